import fc from "fast-check";
import { CpuBackend } from "../../src/backend/cpu/backend.ts";
import { createMesh } from "../../src/index.ts";
import { rectangleMesh } from "../../src/mesh/rectangle.ts";
import { boxMesh } from "../../src/mesh/solid/box.ts";
import { faceVertices } from "../../src/mesh/solid/faces.ts";
import { membersOf } from "../../src/mesh/tagging.ts";
import { carve, cellsWhere } from "../../src/problem/papers/solids.ts";

export const box = (side, min = [0, 0, 0], max = [1, 1, 1]) => ({ shape: "box", min, max, cells: [side, side, side] });

/** The unit cube with its inner vertices moved, and all of them numbered at random. Its right half is the region "right". */
export function jumbledBox(side, seed) {
  let state = seed % 2147483646;
  const random = () => {
    state = ((state + 1) * 48271) % 2147483647;
    return state / 2147483647;
  };
  const mesh = boxMesh([0, 0, 0], [1, 1, 1], [side, side, side]);
  const order = Array.from({ length: mesh.vertexCount }, (_, vertex) => [random(), vertex]).sort((a, b) => a[0] - b[0]);
  const [places, points] = [[], []];
  for (const [place, [, vertex]] of order.entries()) {
    places[vertex] = place;
    for (const [axis, own] of mesh.points.subarray(3 * vertex, 3 * vertex + 3).entries())
      points.push(own % 1 === 0 || (axis === 0 && own === 0.5) ? own : own + (0.4 * (random() - 0.5)) / side);
  }
  return createMesh({
    dimension: 3,
    points,
    cells: mesh.cells.map((vertex) => places[vertex]),
    regions: [{ name: "right", cells: cellsWhere(mesh, (x) => x > 0.5) }],
    boundaries: mesh.boundaries.tags.map((tag, k) => ({
      ...tag,
      facets: membersOf(mesh.boundaries, k).flatMap((own) => faceVertices(mesh, own).map((vertex) => places[vertex])),
    })),
  });
}

export const fichera = (side = 2) =>
  carve(boxMesh([-1, -1, -1], [1, 1, 1], [side, side, side]), (x, y, z) => Math.min(x, y, z) < 0);

const between = (min, max) => fc.integer({ min: 0, max: 1000 }).map((k) => min + ((max - min) * k) / 1000);
const power = (min, max) => between(min, max).map((exponent) => 10 ** exponent);
const SIDES = ["left", "right", "bottom", "top", "back", "front"];
const common = {
  seed: fc.nat(),
  contrast: power(-4, 4),
  waves: fc.tuple(between(0, 6), between(0, 6), between(0, 6)),
  maxIterations: fc.constantFrom(0, 2, 2000, 2000),
};

export const solidCase = (mostDegree) =>
  fc.record({
    ...common,
    degree: fc.integer({ min: 1, max: mostDegree }),
    skew: between(-0.6, 0.6),
    reaction: fc.oneof(fc.constant(0), power(-3, 5), fc.constant("5 * (1 + sin(4*x*y + z))")),
    transfer: fc.oneof(power(-3, 4), fc.constant("2 + cos(5*x + y - z)")),
    level: fc.constantFrom(0, 300),
    kinds: fc.array(fc.constantFrom("dirichlet", "neumann", "robin"), { minLength: 6, maxLength: 6 }),
  });

/** Two materials meet on x = 1/2. The solution is w / contrast on the right, with w zero on that plane. */
export function solidProblem({
  seed,
  contrast,
  waves: [a, b, c],
  maxIterations,
  degree,
  skew,
  reaction,
  transfer,
  level,
  kinds,
}) {
  const w = `(x - 0.5) * cos(${a}*x + ${b}*y - ${c}*z)`;
  const tensor = [
    [1, skew, 0],
    [skew, 2, skew],
    [0, skew, 1],
  ];
  const conditions = {
    dirichlet: { dirichlet: "exact" },
    neumann: { neumann: "manufactured" },
    robin: { robin: { coefficient: transfer, ambient: "manufactured" } },
  };
  return {
    mesh: jumbledBox(2, seed),
    diffusion: { right: tensor.map((row) => row.map((entry) => contrast * entry)), "*": tensor },
    exact: { right: `${level} + ${w} / ${contrast}`, "*": `${level} + ${w}` },
    source: "manufactured",
    reaction,
    boundary: Object.fromEntries(SIDES.map((side, k) => [side, conditions[kinds[k]]])),
    degree,
    maxIterations,
    adapt: "none",
  };
}

export const maxwellCase = (mostDegree) =>
  fc.record({
    ...common,
    degree: fc.integer({ min: 1, max: mostDegree }),
    isFlat: fc.boolean(),
    isOpen: fc.boolean(),
    equilibration: fc.constantFrom("full", "cheap"),
    reactions: fc.array(fc.oneof(fc.constant(0), power(-4, 4)), { minLength: 2, maxLength: 2 }),
  });

/**
 * The field is w / χ along y, and w is flat on x = 1/2, so that χ curl u and the current pass through. If it is open, the
 * left side is natural, where w is flat too.
 */
export function maxwellProblem({
  seed,
  contrast,
  waves: [a, b, c],
  maxIterations,
  degree,
  isFlat,
  isOpen,
  equilibration,
  reactions,
  hasData = seed % 2 === 0,
}) {
  const w = `(x - 0.5)^3 * ${isOpen ? "x^3" : "x"} * ${hasData ? "" : `(1 - x) * ${isFlat ? "" : "z * (1 - z) * "}`}cos(${a}*x + ${b}*y - ${c}*z)`;
  const along = (value) => (isFlat ? [0, value] : [0, value, 0]);
  return {
    equation: "maxwell",
    mesh: isFlat
      ? carve(rectangleMesh([0, 0], [1, 1], [4, 3]), () => true, { right: (x) => x > 0.5 })
      : jumbledBox(2, seed),
    reluctivity: { right: contrast, "*": 1 },
    reaction: { right: reactions[0], "*": reactions[1] },
    exact: { right: along(`${w} / ${contrast}`), "*": along(w) },
    source: "manufactured",
    boundary: { ...(isOpen && { open: { where: "x < 1e-9", neumann: 0 } }), "*": { dirichlet: hasData ? "exact" : 0 } },
    degree,
    equilibration,
    maxIterations,
    adapt: "none",
  };
}

/** The cpu backend with every result that it hands back spoilt. */
export function spoiltBackend() {
  const backend = new CpuBackend();
  backend.read = async (...given) =>
    (await CpuBackend.prototype.read.apply(backend, given)).map((values) =>
      values.length > 16 ? values.map((own, k) => own * (1 + 0.1 * Math.sin(k)) + 1e-4 * Math.cos(k)) : values,
    );
  return backend;
}
