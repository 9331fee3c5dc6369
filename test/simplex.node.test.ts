import fc from "fast-check";
import { expect, test } from "vitest";
import { elementOf } from "../src/element/simplex/element.ts";
import { derivative, trace } from "../src/element/simplex/forms.ts";
import { expandPolynomials, modeTotal, simplexModes } from "../src/element/simplex/modes.ts";
import { partsOf } from "../src/element/simplex/simplex.ts";
import { carry, derivativeTable, interpolant, rowOf } from "../src/element/simplex/tables.ts";
import { addScaled, combine, largestMagnitude, sequence, sum, unitVector } from "../src/element/vectors.ts";
import { createMesh } from "../src/index.ts";
import { complexOf, partsWithin } from "../src/mesh/complex.ts";
import { framesOf, plainDiameters } from "../src/mesh/frames.ts";
import { bisectSolid } from "../src/mesh/solid/bisect.ts";
import { boxMesh } from "../src/mesh/solid/box.ts";
import { faceNormal, spanVolume } from "../src/mesh/solid/faces.ts";
import { jumbledBox } from "./support/solids.ts";

const distance = (a, b) => largestMagnitude(addScaled(Float64Array.from(a), -1, b));
const shapes = [2, 3].flatMap((dimension) => sequence(dimension + 1, (order) => [dimension, order]));

test("the modes of a tetrahedron are orthonormal", () => {
  const size = modeTotal(3, 6);
  const products = expandPolynomials(3, 6, size, (point) => simplexModes(3, 6, point));
  for (let k = 0; k < size; k++) expect(distance(products[k], unitVector(size, k))).toBeLessThan(1e-13);
});

test("the elements have the dimensions of Lagrange, Nédélec and Raviart-Thomas", () => {
  const sizes = (dimension, order) => [1, 2, 3, 4].map((degree) => elementOf(dimension, order, degree).slots.length);
  expect(sizes(3, 0)).toEqual([4, 10, 20, 35]);
  expect(sizes(3, 1)).toEqual([6, 20, 45, 84]);
  expect(sizes(3, 2)).toEqual([4, 15, 36, 70]);
  expect(sizes(2, 1)).toEqual([3, 8, 15, 24]);
});

test.for(shapes)(
  "in dimension %i, forms of order %i are conforming, nested and follow the exact sequence",
  ([dimension, order]) => {
    const [element, lower] = [elementOf(dimension, order, 4), elementOf(dimension, order, 3)];
    element.forms.forEach((form, k) => {
      const [unit, { family, part, rank }] = [unitVector(element.forms.length, k), element.slots[k]];
      expect(distance(interpolant(element, 4, form), unit)).toBeLessThan(1e-10);
      if (order === dimension) return;
      const slope = combine(elementOf(dimension, order + 1, 4).forms, rowOf(derivativeTable(element), k));
      expect(distance(derivative(element, form), slope)).toBeLessThan(1e-10);
      // On a facet, a function is the facet's own of the same rank, or zero.
      const onFacet = elementOf(dimension - 1, order, 4);
      partsOf(dimension, dimension - 1).forEach((_, facet) => {
        const own = partsWithin(dimension, dimension - 1, facet, element.families[family].dimension).indexOf(part);
        const slot = onFacet.slots.findIndex(
          (other) => other.family === family && other.part === own && other.rank === rank,
        );
        expect(distance(trace(element, dimension - 1, facet, form), onFacet.forms[slot] ?? [])).toBeLessThan(1e-10);
      });
    });
    lower.forms.forEach((form, k) => {
      expect(
        distance(interpolant(element, 3, form), carry(lower, element, unitVector(lower.forms.length, k))),
      ).toBeLessThan(1e-10);
    });
  },
);

const areaOf = (mesh, test) =>
  sum(Array.from(mesh.twins, (twin, side) => (test(twin, side) ? Math.hypot(...faceNormal(mesh, side)) / 2 : 0)));

function worstShape(mesh) {
  const frames = framesOf(complexOf(mesh));
  return Math.max(...plainDiameters(frames).map((diameter, cell) => diameter ** 3 / frames.volumes[cell]));
}

test("bisection keeps any mesh conforming, right-handed and tagged", () => {
  fc.assert(
    fc.property(fc.nat(), fc.array(fc.nat(), { minLength: 6, maxLength: 6 }), (seed, picks) => {
      let mesh = jumbledBox(2, seed);
      for (const pick of picks) mesh = bisectSolid(mesh, [pick % mesh.cellCount], 1 + (pick % 3)).mesh;
      const volumes = sequence(
        mesh.cellCount,
        (cell) => spanVolume(mesh.points, ...mesh.cells.subarray(4 * cell, 4 * cell + 4)) / 6,
      );
      expect(Math.min(...volumes)).toBeGreaterThan(0);
      expect(sum(volumes)).toBeCloseTo(1, 12);
      // A hanging node would leave faces without a twin.
      expect(areaOf(mesh, (twin) => twin < 0)).toBeCloseTo(6, 12);
      expect(areaOf(mesh, (_, side) => mesh.boundaries.labels[side] === 2)).toBeCloseTo(1, 12);
    }),
    { seed: 11, numRuns: 40 },
  );
});

test("shapes stop getting worse after a few bisections", () => {
  for (const start of [boxMesh([0, 0, 0], [1, 1, 1], [1, 1, 1]), jumbledBox(2, 5)]) {
    let mesh = start;
    const shapes = sequence(45, () => {
      const marked = sequence(mesh.cellCount, (cell) => cell).filter((cell) =>
        mesh.cells.subarray(4 * cell, 4 * cell + 4).includes(3),
      );
      mesh = bisectSolid(mesh, marked, 1).mesh;
      return worstShape(mesh);
    });
    expect(Math.max(...shapes)).toBeLessThan(1.0001 * Math.max(...shapes.slice(0, 15)));
    expect(Math.max(...shapes)).toBeLessThan(8 * worstShape(start));
    expect(mesh.cellCount).toBeLessThan(45 * 200);
  }
});

test("a solid mesh is mended or refused", () => {
  const points = [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, 1, 1, 1, -1, 0, 0, 0, -1, 0, 0, 0, -1, 0.1, 0.1, 0.1, 1, 1, 0];
  const make = (...cells) => createMesh({ dimension: 3, points, cells: cells.flat() });
  expect(make([0, 1, 2, 3], [1, 2, 3, 4], [1, 0, 2, 3])).toMatchObject({ cellCount: 2, vertexCount: 5 });
  const touching = make([0, 1, 2, 3], [0, 5, 6, 7]);
  expect(touching.vertexCount).toBe(8);
  expect(touching.notes.join()).toMatch(/only a point or an edge/);
  expect(() => make([0, 1, 2, 3], [8, 1, 2, 3])).toThrow(/overlap/);
  expect(() => make([0, 1, 2, 9])).toThrow(/zero volume/);
  expect(() => make([0, 1, 2, 10])).toThrow(/nodes run from 0 to 9/);
});
