import fc from "fast-check";
import { expect, test } from "vitest";
import { createMesh, mark, refine } from "../src/index.ts";
import { cellArea, edgeLength } from "../src/mesh/geometry.ts";
import { createLocator } from "../src/mesh/locate.ts";
import { grid } from "./support/problems.ts";

const start = grid({
  cells: 3,
  keep: (x, y) => x !== 0.5 || y !== 0.5,
  region: (x) => (x < 0.3 ? "a" : "b"),
  move: (x, y) => [x + 0.3 * y * y, y],
});
const picks = fc.array(fc.array(fc.nat(), { minLength: 1, maxLength: 5 }), { minLength: 1, maxLength: 8 });
const refineBy = (rounds) =>
  rounds.reduce(
    (mesh, cells) =>
      refine(
        mesh,
        cells.map((cell) => cell % mesh.cellCount),
      ),
    start,
  );

function measures(mesh) {
  const totals = {};
  const add = ({ tags, sets, labels }, item, measure) => {
    for (const tag of sets[labels[item]]) totals[tags[tag].name] = (totals[tags[tag].name] ?? 0) + measure;
  };
  for (let cell = 0; cell < mesh.cellCount; cell++) add(mesh.regions, cell, cellArea(mesh, cell));
  mesh.twins.forEach((twin, halfEdge) => {
    add(mesh.boundaries, halfEdge, edgeLength(mesh, halfEdge));
    if (twin < 0) totals.outline = (totals.outline ?? 0) + edgeLength(mesh, halfEdge);
  });
  return totals;
}

const worstShape = (mesh) =>
  Math.max(
    ...Array.from(
      { length: mesh.cellCount },
      (_, cell) => Math.max(...[0, 1, 2].map((k) => edgeLength(mesh, 3 * cell + k))) ** 2 / cellArea(mesh, cell),
    ),
  );

test("bisection keeps the mesh conforming, the measure of every tag, and the shapes", () => {
  const all = Array.from({ length: start.cellCount }, (_, cell) => cell);
  // Each cell has at most four shapes of descendants, and two rounds of refinement show them all.
  const shapes = Math.max(...all.map((cell) => worstShape(refineBy([[cell]]))));
  const property = fc.property(picks, (rounds) => {
    const mesh = refineBy(rounds);
    const found = measures(mesh);
    // A hanging node would add to the outline.
    for (const [name, measure] of Object.entries(measures(start))) expect(found[name]).toBeCloseTo(measure, 12);
    expect(worstShape(mesh)).toBeLessThan(2 * shapes);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test("every point of a cell is found, and none in a hole", () => {
  const property = fc.property(picks, fc.nat(), (rounds, pick) => {
    const mesh = refineBy(rounds);
    const cell = pick % mesh.cellCount;
    const [x, y] = [0, 1].map((axis) =>
      [0.5, 0.2, 0.3].reduce((sum, weight, k) => sum + weight * mesh.points[2 * mesh.cells[3 * cell + k] + axis], 0),
    );
    const locate = createLocator(mesh);
    expect(locate(x, y)).toEqual({ cell, x: expect.closeTo(0.2, 9), y: expect.closeTo(0.3, 9) });
    expect(locate(0.58, 0.5)).toBeNull();
  });
  fc.assert(property, { seed: 2, numRuns: 40 });
});

test("marking takes the bulk, and no cell that it could spare", () => {
  const property = fc.property(
    fc.uniqueArray(fc.integer({ min: 1, max: 1000 }), { minLength: 1 }),
    fc.integer({ min: 1, max: 99 }),
    (sizes, percent) => {
      const squares = Array.from(mark(Float64Array.from(sizes), percent / 100), (cell) => sizes[cell] ** 2);
      const [taken, bulk] = [
        squares.reduce((a, b) => a + b),
        (percent / 100) * sizes.reduce((sum, size) => sum + size * size, 0),
      ];
      expect(taken).toBeGreaterThanOrEqual(bulk * (1 - 1e-12));
      expect(taken - Math.min(...squares)).toBeLessThan(bulk * (1 + 1e-12));
    },
  );
  fc.assert(property, { seed: 3 });
});

test("a cell of zero area is refused with its place", () => {
  expect(() => createMesh({ points: [0, 0, 1, 0, 2, 0, 1, 1], cells: [0, 1, 3, 0, 1, 2] })).toThrow(
    /area.*\(2, 0\)|\(2, 0\).*area/,
  );
});
