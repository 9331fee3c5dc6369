// transport.long.test.ts has the random problems, the drifting peak, and the mass on the shaders.

import "../src/node/index.ts";
import fc from "fast-check";
import { expect, test } from "vitest";
import { bisect } from "../src/mesh/bisect.ts";
import { mergeCells } from "../src/mesh/merge.ts";
import { backends, run } from "./support/backends.ts";
import { expectGuaranteed, grid, manufactured, square } from "./support/problems.ts";
import { checkMass } from "./support/transport.ts";

const heat = {
  ...manufactured("exp(-2 * pi^2 * t) * sin(pi*x) * sin(pi*y)"),
  source: 0,
  boundary: { "*": { dirichlet: 0 } },
};

test.for(backends)("a run meets its tolerance, with a bound under 1.5 times the error (%s)", async (backend) => {
  const result = await run(backend, { ...heat, time: { end: 0.05 }, tolerance: 0.25 });
  expectGuaranteed(result);
  expect([result.converged, result.time]).toEqual([true, 0.05]);
  expect(result.upperBound).toBeLessThanOrEqual(0.25 * result.norm);
  expect(result.upperBound / result.error).toBeLessThan(1.5);
  expect(result.augmentedBound).toBeGreaterThan(2 * result.upperBound);
  // ∫ ‖∇u‖² dt = (‖u(0)‖² - ‖u(T)‖²) / 2
  expect(Math.abs(result.norm - Math.sqrt((1 - Math.exp(-0.2 * Math.PI ** 2)) / 8))).toBeLessThan(result.error);
});

test("the errors in space and in time are told apart", async () => {
  const parts = async (cells, step) =>
    (await run("cpu", { ...heat, mesh: square(cells), time: { end: 0.04, step }, adapt: "none" })).parts;
  const [coarse, finer, shorter] = [await parts(8, 0.01), await parts(16, 0.01), await parts(8, 0.0025)];
  expect(coarse.space / finer.space).toBeCloseTo(2, 0);
  expect(coarse.space / shorter.space).toBeCloseTo(1, 0);
  expect(coarse.time / shorter.time).toBeGreaterThan(2);
});

test.for([
  ["the source", "exp(-((t - 0.37) / 1e-4)^2) * sin(pi*x) * sin(pi*y)"],
  ["the boundary values", "exp(-((t - 0.37) / 2e-3)^2) * x"],
  ["data that vanish at every step", "sin(64 * pi * t) * x * y"],
])("what happens between two steps is counted: a pulse in %s", async ([, exact]) => {
  const problem = { ...manufactured(exact), time: { end: 1, step: 0.25 }, adapt: "none" };
  const result = await run("cpu", problem);
  // The computed solution is all but zero, so the error is the exact one's norm.
  const width = Number(/\/ ([\d.e-]+)\)/.exec(exact)?.[1]);
  const error = Math.sqrt(
    Number.isNaN(width) ? 1 / 3 : width * Math.sqrt(Math.PI / 2) * (exact.endsWith("x") ? 1 : Math.PI ** 2 / 2),
  );
  expect(result.upperBound).toBeGreaterThan(error + result.norm);
});

const spot = "(hypot(x - 0.3, y - 0.3) < 0.04)";

// Each mass is a lower bound of ‖u(1)‖ on the insulated unit square, and the bound holds for that error too.
test.for([
  [`${spot} * (t > 0.26) * (t < 0.31)`, 0.05 * Math.PI * 0.04 ** 2],
  [`${spot} * (mod(t, 0.0625) > 0.02 && mod(t, 0.0625) < 0.05)`, 0.48 * Math.PI * 0.04 ** 2],
  ["x > 0.5 && t > 0.28 && t < 0.2801", 0.5e-4],
  ["exp(-x^2 - ((t - 0.28) / 1e-5)^2)", 1.3e-5],
  ["exp(-((x - 0.3)^2 + (y - 0.6)^2 + (t - 0.28)^2) / 1e-5)", (1e-5 * Math.PI) ** 1.5],
  ["hypot(hypot(x - 0.3, y - 0.6), t - 0.8) < 0.01", 4e-6],
])("a small, short source that no step meets is counted: %s", async ([source, mass]) => {
  const result = await run("cpu", { source, time: { end: 1, step: 0.25 }, adapt: "none" });
  expect(result.mass).toBeLessThan(mass / 100);
  expect(result.upperBound).toBeGreaterThan(mass);
});

test("mass is conserved while the mesh is refined and coarsened", () => checkMass("cpu"));

test("merging undoes any bisections, tags and all", () => {
  fc.assert(
    fc.property(fc.array(fc.nat(), { maxLength: 15 }), (picks) => {
      const start = grid({ cells: 2, region: (x) => (x < 0.5 ? "west" : "east") });
      let mesh = start;
      for (const pick of picks) ({ mesh } = bisect(mesh, [pick % mesh.cellCount], 1 + (pick % 2)));
      for (let round = 0; round < 40; round++)
        ({ mesh } = mergeCells(mesh, new Uint8Array(mesh.cellCount).fill(1), start.vertexCount));
      expect(mesh).toEqual(start);
    }),
    { seed: 9, numRuns: 20 },
  );
});

test("a function gets the time as its third argument, and quantities follow the run", async () => {
  const quantities = { total: { integral: "*", weight: "1 + t" }, middle: { point: [0.5, 0.5] } };
  const starts = [];
  const result = await run(
    "cpu",
    { source: (_x, _y, t) => (t > 0.5 ? 2 : 0), time: { end: 1, initial: 3, step: 0.25 }, adapt: "none", quantities },
    {
      onStart: (solution) => starts.push(solution),
    },
  );
  expect(starts[0].valueAt([0.2, 0.2])).toBeCloseTo(3, 10);
  expect(result.steps.map(({ time }) => time)).toEqual([0.25, 0.5, 0.75, 1]);
  expect([result.quantities.total.value, result.quantities.middle.value]).toEqual([
    expect.closeTo(8, 7),
    expect.closeTo(4, 7),
  ]);
});

test("a level solution converges on the first mesh, and a run that is cut short says so", async () => {
  const level = await run("cpu", { time: { end: 1, initial: 300 }, boundary: { left: { dirichlet: 300 } } });
  expect([level.converged, level.cells, level.steps.length]).toEqual([true, 32, 8]);
  const short = await run("cpu", { ...heat, time: { end: 1 }, tolerance: 0.5, maxSteps: 2 });
  expect([short.converged, short.notes.at(-1)]).toEqual([
    false,
    expect.stringMatching(/stopped at t = .*"maxSteps" is 2/),
  ]);
});

test.for([
  [["cos(6*t)", 0], /the flow enters/],
  [["(t > 0.1 && t < 0.3) * (x < 0.5 ? 1 : 20)", 0], /jumps across a line/],
])("the velocity %j leaves no upperBound, though it is harmless at first", async ([velocity, reason]) => {
  const { upperBound, notes } = await run("cpu", {
    velocity,
    source: 1,
    boundary: { left: { dirichlet: 0 } },
    time: { end: 1, step: 0.25 },
    adapt: "none",
  });
  expect([upperBound, notes.join()]).toEqual([null, expect.stringMatching(reason)]);
});
