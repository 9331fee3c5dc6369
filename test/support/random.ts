// Random problems with known solutions, for property tests.

import fc from "fast-check";
import { grid } from "./problems.ts";

const between = (min, max) => fc.integer({ min: 0, max: 1000 }).map((k) => min + ((max - min) * k) / 1000);
const power = (min, max) => between(min, max).map((exponent) => 10 ** exponent);

export const randomCase = fc.record({
  cells: fc.integer({ min: 1, max: 3 }),
  wobble: between(0, 0.1),
  stretch: power(-1.5, 0),
  contrast: power(-5, 5),
  anisotropy: power(0, 2),
  skew: between(-0.9, 0.9),
  reaction: fc.oneof(fc.constant(0), power(-3, 5), fc.constant("5 * (1 + sin(4*x*y))")),
  transfer: fc.oneof(power(-3, 4), fc.constant("2 + cos(5*x + y)")),
  waves: fc.tuple(between(0, 12), between(0, 12), between(0, 6)),
  level: fc.constantFrom(0, 300),
  kinds: fc.array(fc.constantFrom("dirichlet", "neumann", "robin"), { minLength: 4, maxLength: 4 }),
  degree: fc.integer({ min: 1, max: 5 }),
  maxIterations: fc.constantFrom(0, 1, 3, 2000, 2000),
});

/** Two materials meet on x = 0. The solution is w / contrast on the right, with w zero on that line. */
export function randomProblem({
  cells,
  wobble,
  stretch,
  contrast,
  anisotropy,
  skew,
  reaction,
  transfer,
  waves: [a, b, phase],
  level,
  kinds,
  degree,
  maxIterations,
}) {
  const shake = (x, y) => (wobble * Math.sin(37 * x + 91 * y * y + phase)) / cells;
  const tensor = [
    [anisotropy, skew * Math.sqrt(anisotropy)],
    [skew * Math.sqrt(anisotropy), 1],
  ];
  const wave = `x * (sin(${a}*x + ${phase}) * cos(${b}*y) + exp(y))`;
  const condition = (kind) => ({
    [kind]: kind === "robin" ? { coefficient: transfer, ambient: "manufactured" } : "manufactured",
  });
  return {
    mesh: grid({
      cells: 2 * cells,
      min: [-1, -1],
      region: (x) => (x < 0 ? "west" : "east"),
      move: (x, y) => [x === 0 ? 0 : x + shake(x, y), stretch * (y + shake(y, x))],
    }),
    diffusion: { west: tensor, east: tensor.map((row) => row.map((entry) => contrast * entry)) },
    exact: { west: `${level} + ${wave}`, east: `${level} + ${wave} / ${contrast}` },
    source: "manufactured",
    boundary: Object.fromEntries(["left", "bottom", "right", "top"].map((side, k) => [side, condition(kinds[k])])),
    reaction,
    degree,
    maxIterations,
    tolerance: 1e-12,
    maxSteps: 2,
  };
}
