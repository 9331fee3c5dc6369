// Meshes from polygons, and boundaries that are picked by position.

import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { qualityOf } from "../src/io/facts/flat.ts";
import { boundaryFacts } from "../src/io/facts/tags.ts";
import { cellArea } from "../src/mesh/geometry.ts";
import { ringArea } from "../src/mesh/polygon/outline.ts";
import { membersOf } from "../src/mesh/tagging.ts";
import { prepare } from "../src/problem/prepare.ts";
import { backends, run } from "./support/backends.ts";
import { square } from "./support/problems.ts";

const meshOf = (mesh) => prepare({ mesh }).mesh;
const box = (left, bottom, right, top) => [
  [left, bottom],
  [right, bottom],
  [right, top],
  [left, top],
];
const circle = (x, y, radius, count) =>
  Array.from({ length: count }, (_, k) => [
    x + radius * Math.cos((2 * Math.PI * k) / count),
    y + radius * Math.sin((2 * Math.PI * k) / count),
  ]);
const area = (mesh, cells = [...Array(mesh.cellCount).keys()]) =>
  cells.reduce((total, cell) => total + cellArea(mesh, cell), 0);
const perimeter = (ring) =>
  ring.reduce((total, [x, y], k) => total + Math.hypot(x - ring.at(k - 1)[0], y - ring.at(k - 1)[1]), 0);
const lengths = (mesh) =>
  Object.fromEntries(boundaryFacts(mesh).tags.map(({ id, name, measure }) => [name ?? id, Number(measure.toFixed(9))]));

test("any star, however spiky, turned, scaled or far away, is filled exactly and has a hole and a region", () => {
  const radii = fc.array(fc.double({ min: 0.5, max: 6, noNaN: true }), { minLength: 5, maxLength: 40 });
  const property = fc.property(
    radii,
    fc.boolean(),
    fc.constantFrom(1, 1e-17, 1e5),
    fc.constantFrom(0, 1e4),
    (list, isClockwise, scale, shift) => {
      const place = (ring) => ring.map((point) => point.map((value) => (value + shift) * scale));
      const star = place(list.map((radius, k) => circle(0, 0, radius, list.length)[k]));
      const hole = place(circle(0.05, 0, 0.1, 7));
      const mesh = meshOf({
        polygon: isClockwise ? star.toReversed() : star,
        holes: [hole],
        regions: { band: place(box(-9, -0.03, 9, 0.31)) },
      });
      expect(area(mesh) / (ringArea(star) - ringArea(hole))).toBeCloseTo(1, 8);
      expect(boundaryFacts(mesh).measure / (perimeter(star) + perimeter(hole))).toBeCloseTo(1, 8);
      expect(mesh.notes).toEqual([]);
      expect(mesh.cellCount).toBeLessThan(50_000);
    },
  );
  fc.assert(property, { seed: 1995, numRuns: 60 });
});

test.for([
  [
    "a plate with holes",
    { polygon: box(0, 0, 3, 1), holes: [circle(1, 0.5, 0.2, 40), circle(2, 0.5, 0.001, 12)], size: 0.2 },
  ],
  ["a thin layer", { polygon: box(0, 0, 1, 1), regions: { coat: box(0, 0.999, 1, 1) }, size: 0.2 }],
  [
    "a slot",
    {
      polygon: [
        [0, 0],
        [1, 0],
        [1, 0.499],
        [0.3, 0.499],
        [0.3, 0.501],
        [1, 0.501],
        [1, 1],
        [0, 1],
      ],
      size: 0.2,
    },
  ],
])("%s gets no angle under 25° and no edge over its size", ([, polygon]) => {
  const { smallestAngle, longestEdge } = qualityOf(meshOf(polygon));
  expect(smallestAngle).toBeGreaterThan(25);
  expect(longestEdge).toBeLessThanOrEqual(0.2);
});

test("sides and holes have their names, and a region inside another is cut out of it", () => {
  const mesh = meshOf({
    polygon: [...box(0, 0, 4, 2), [0, 0]],
    sides: ["floor", null, "roof", null],
    holes: [box(3, 0.5, 3.5, 1), { polygon: box(3, 1.2, 3.2, 1.4), name: "pipe" }],
    regions: { core: box(0.5, 0.5, 1, 1), left: box(0, 0, 2, 2) },
  });
  expect(lengths(mesh)).toEqual({ floor: 4, 2: 2, roof: 4, 4: 2, hole1: 2, pipe: 0.8 });
  expect([0, 1].map((tag) => area(mesh, membersOf(mesh.regions, tag)))).toEqual([
    expect.closeTo(0.25, 12),
    expect.closeTo(3.75, 12),
  ]);
});

test.for([
  [
    {
      polygon: [
        [0, 0],
        [1, 1],
        [1, 0],
        [0, 1],
      ],
    },
    /crosses or touches itself at \(0.5, 0.5\)/,
  ],
  [
    {
      polygon: [
        [0, 0],
        [1, 0],
        [2, 0],
      ],
    },
    /itself|no area/,
  ],
  [
    {
      polygon: [
        [1, 1],
        [1, 1],
        [1, 1],
      ],
    },
    /no area/,
  ],
  [
    {
      polygon: [
        [0, 0],
        [1, 0],
      ],
    },
    /at least three points/,
  ],
  [{ polygon: box(0, 0, 1, 1), holes: [box(0.5, 0.5, 2, 0.6)] }, /hole 1 of the mesh|meets/],
  [{ polygon: box(0, 0, 1, 1), holes: [box(2, 2, 3, 3)] }, /hole 1 of the mesh lies outside/],
  [{ polygon: box(0, 0, 9, 9), holes: [box(1, 1, 8, 8), box(2, 2, 3, 3)] }, /hole 2 of the mesh lies inside hole 1/],
  [{ polygon: box(0, 0, 1, 1), regions: { far: box(2, 2, 3, 3) } }, /"far" lies outside/],
  [{ polygon: box(0, 0, 1, 1), sides: ["one"] }, /1 names.*4 sides/],
  [{ polygon: box(0, 0, 1, 1), size: 1e-6 }, /more than 1000000 nodes/],
])("a bad polygon is refused with its cause (%#)", ([polygon, message]) => {
  expect(() => meshOf(polygon)).toThrow(message);
});

const picked = (mesh, where, key = "picked") =>
  lengths(prepare({ mesh, boundary: { [key]: { where, dirichlet: 0 } } }).mesh);

test("an expression picks straight sides, parts of them and the chords of a circle", () => {
  expect(picked(square(4), "x < 1e-9").picked).toBe(1);
  expect(picked(square(4), "ny > 0.5 && x > 0.5").picked).toBe(0.5);
  expect(picked(square(1), "x < 1e-9 || x > 1 - 1e-9").picked).toBe(2);
  expect(picked(square(4), (x, y) => x + y < 0.25).picked).toBe(0.5);
  expect(picked(square(4), "x < 0.5", "top")["part of top"]).toBe(0.5);
  const hole = circle(0, 0, 0.5, 24);
  expect(picked({ polygon: box(-2, -2, 2, 2), holes: [hole] }, "abs(r - 0.5) < 1e-9").picked).toBeCloseTo(
    perimeter(hole),
    8,
  );
});

test("a test that picks nothing, or an edge with another condition, is an error", () => {
  expect(() => picked(square(2), "x > 2")).toThrow(/holds on no edge.*x runs from 0 to 1/);
  const boundary = { left: { dirichlet: 0 }, low: { where: "y < 0.5", neumann: 1 } };
  expect(() => prepare({ mesh: square(2), boundary })).toThrow(/different values to "left" and "low"/);
});

describe.for(backends)("on a polygon (%s)", (backend) => {
  test("two layers in series carry the heat that their resistances allow", async () => {
    const { norm, upperBound } = await run(backend, {
      mesh: { polygon: box(0, 0, 2, 1), regions: { poor: box(-1, -1, 1, 2) } },
      diffusion: { poor: 1, "*": 3 },
      boundary: [
        { where: "x < 1e-9", dirichlet: 0 },
        { where: "x > 2 - 1e-9", dirichlet: 1 },
      ],
    });
    expect(norm ** 2).toBeCloseTo(1 / (1 + 1 / 3), 9);
    expect(upperBound).toBeLessThan(1e-7);
  });
});
