// Reading and placing solutions on tetrahedra. certify-solid.long.test.ts has the tests of the bounds.

import { expect, test } from "vitest";
import { lattice } from "../src/element/simplex/simplex.ts";
import {
  certify,
  createMesh,
  createSolution,
  problemMesh,
  readSolution,
  refine,
  solutionFields,
} from "../src/index.ts";
import { boundaryFacts, regionFacts } from "../src/io/facts/tags.ts";
import { boxMesh } from "../src/mesh/solid/box.ts";
import { overlaySolid } from "../src/mesh/solid/overlay.ts";
import { carve, starredCube } from "../src/problem/papers/solids.ts";
import { valuesAtSite } from "../src/space/sample.ts";
import { interpolant, nodalArrays, noise, tilted, toDigits } from "./support/solid-solutions.ts";
import { box, jumbledBox } from "./support/solids.ts";

const cube = (...cells) => boxMesh([0, 0, 0], [1, 1, 1], cells);
const check = (problem, solution) => certify(problem, solution, { backend: "cpu" });

/** At a point of each cell that is no node. */
function expectFunction({ mesh, degree, field }, valueAt) {
  const { dimension, points, cells } = mesh;
  const point = dimension === 3 ? [0.1, 0.2, 0.3, 0.4] : [0.2, 0.35, 0.45];
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    const place = Array.from({ length: dimension }, (_, axis) =>
      point.reduce((total, own, k) => total + own * points[dimension * cells[point.length * cell + k] + axis], 0),
    );
    expect(valuesAtSite(mesh, degree, field.modes, { cell, point })[0]).toBeCloseTo(valueAt(place), 10);
  }
}

test.for([1, 2, 3, 4])("nodes of degree %i are told by their place", (degree) => {
  const valueAt = ([x, y, z]) => (x + 2 * y - z) ** degree + y;
  const solution = interpolant(jumbledBox(2, degree), degree, valueAt);
  expect([solution.degree, solution.mesh.vertexCount, solution.notes]).toEqual([degree, 27, []]);
  expectFunction(solution, valueAt);
});

test("DOLFINx's uneven nodes hold the same polynomial, on a tetrahedron and on a triangle", () => {
  // By a node's steps in falling order: the coordinate that each count of steps has in Basix.
  const WARPED = {
    "4,0,0,0": { 4: 1 },
    "3,1,0,0": { 3: 0.8273268353539885, 1: 0.17267316464601146 },
    "2,2,0,0": { 2: 0.5 },
    "2,1,1,0": { 2: 0.5515512235693256, 1: 0.22422438821533716 },
    "1,1,1,1": { 1: 0.25 },
  };
  const valueAt = ([x, y, z = 0]) => (x + 2 * y - z) ** 4;
  for (const dimension of [2, 3]) {
    const nodes = [...lattice(3, 4)]
      .filter((steps) => dimension === 3 || steps[3] === 0)
      .sort((one, other) => other.includes(4) - one.includes(4))
      .map((steps) => steps.slice(1, dimension + 1).map((count) => WARPED[[...steps].sort().reverse()][count] ?? 0));
    const arrays = { points: nodes.flat(), cells: [...nodes.keys()], values: nodes.map(valueAt) };
    const solution = createSolution({ ...arrays, dimension, degree: 4 });
    expect(solution.notes).toEqual([]);
    expectFunction(solution, valueAt);
  }
});

test("cells with points of their own are joined, and must agree", () => {
  const valueAt = ([x, y, z]) => x * y + z;
  const { points, cells, values } = nodalArrays(cube(1, 1, 1), 2, valueAt);
  const apart = {
    dimension: 3,
    degree: 2,
    // Each cell rounds the coordinates in its own way.
    points: cells.flatMap((node, k) => points.slice(3 * node, 3 * node + 3).map((own) => own + 4e-16 * noise(k))),
    cells: [...cells.keys()],
    values: cells.map((node) => values[node]),
  };
  expect(createSolution(apart).mesh.vertexCount).toBe(8);
  expectFunction(createSolution(apart), valueAt);
  const middle = cells.findIndex((node) => String(points.slice(3 * node, 3 * node + 3)) === "0.5,0.5,0.5");
  expect(() => createSolution({ ...apart, values: apart.values.with(middle, 1) })).toThrow(
    /jumps by 0.25 at \(0.5, 0.5, 0.5\)/,
  );
});

test("curved cells are straightened with a note, unless their nodes are far off", () => {
  const valueAt = ([x, y, z]) => x * y + z;
  const bulging = (height) =>
    interpolant(cube(1, 1, 1), 2, valueAt, ([x, y, z]) => [x, y, z + height * z * x * (1 - x)]);
  expect(bulging(0.3).notes.join()).toMatch(/curved cells.*polyhedron/);
  expectFunction(bulging(0.3), valueAt);
  expect(() => bulging(9)).toThrow(/too far from their places/);
});

const POINTS = "0 0 0,1 0 0,0 1 0,0 0 1,.5 0 0,.5 .5 0,0 .5 0,0 0 .5,0 .5 .5,.5 0 .5,0 0 -1".split(",");
const plane = ([x, y, z]) => x + 2 * y + 4 * z;
const VALUES = POINTS.map((point) => plane(point.split(" ").map(Number)));
const gmsh = (kind, rows) => `$MeshFormat\n2.2 0 8\n$EndMeshFormat
$Nodes\n11\n${POINTS.map((point, k) => `${k + 1} ${point}`).join("\n")}\n$EndNodes
$Elements\n4\n1 9 1 7 1 2 4 5 10 8\n2 11 1 1 1 2 3 4 5 6 7 8 9 10\n3 11 1 2 1 2 3 4 5 6 7 8 9 10\n4 4 1 1 1 2 3 11\n$EndElements
$${kind}\n1\n"u"\n0\n3\n0\n1\n${rows.length}\n${rows.join("\n")}\n$End${kind}\n`;
const vtk = (type, data = `SCALARS u double\nLOOKUP_TABLE default\n${VALUES.join(" ")}`) =>
  `# vtk DataFile Version 3.0\nu\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 11 double\n${POINTS.join("\n")}
CELLS 1 11\n10 0 1 2 3 4 5 6 7 9 8\nCELL_TYPES 1\n${type}\nPOINT_DATA 11\n${data}\n`;

test.for([
  gmsh(
    "NodeData",
    VALUES.map((value, k) => `${k + 1} ${value}`),
  ),
  gmsh("ElementNodeData", ["4 4 0 1 2 -4", ...[2, 3].map((number) => `${number} 10 ${VALUES.slice(0, 10).join(" ")}`)]),
  vtk(24),
])("a file may have faces, repeated cells and cells of several degrees (%#)", (file) => {
  expect(solutionFields(file)).toEqual(["u"]);
  expect(readSolution(file).degree).toBe(2);
  expectFunction(readSolution(file), plane);
});

test("what is no scalar on Lagrange tetrahedra is refused", async () => {
  const vectors = vtk(24, `VECTORS u double\n${POINTS.join(" ")}`);
  expect(() => readSolution(vectors)).toThrow(/"u" is a vector field, and only a scalar/);
  expect(() => readSolution(vectors, { field: "u" })).toThrow(/has 3 components, and only a scalar/);
  expect(() => readSolution(vtk(78))).toThrow(/Bézier/);
  expect(() => interpolant(cube(1, 1, 1), 5, plane)).toThrow(/has 56 nodes.*degree 1 to 4/);
  expect(() => createSolution({ ...nodalArrays(cube(1, 1, 1), 1, plane), dimension: 2 })).toThrow(/dimension: 3/);
  const solution = readSolution(vtk(24));
  await expect(check({ equation: "maxwell", mesh: box(1) }, solution)).rejects.toThrow(/scalar.*"maxwell"/);
  await expect(check({ mesh: { shape: "rectangle" } }, solution)).rejects.toThrow(
    /on tetrahedra, and the rectangle has triangles/,
  );
});

const measures = (mesh) =>
  [...regionFacts(mesh).tags, ...boundaryFacts(mesh).tags].map(({ name, measure }) => [name, measure.toFixed(9)]);

test.for([
  ["finer", refine(refine(jumbledBox(2, 3), [0, 9, 30]), [2, 40, 50]), jumbledBox(2, 3)],
  ["coarser", cube(2, 1, 1), jumbledBox(4, 1)],
  ["unrelated", starredCube(2), jumbledBox(2, 7)],
])("a mesh that is %s takes the problem's tags, though its points have five digits", ([, own, base]) => {
  const { mesh, resolution } = interpolant(tilted(own), 1, plane, toDigits(5));
  expect(measures(overlaySolid(mesh, tilted(base), resolution))).toEqual(measures(tilted(base)));
});

test("a mesh that does not follow the problem's is told where", () => {
  const reason = (own, base) => overlaySolid(own, base, 1e-9);
  expect(reason(cube(1, 1, 1), boxMesh([0, 0, 0], [2, 1, 1], [1, 1, 1]))).toMatch(/boundary at \(1, .* is not on/);
  expect(reason(boxMesh([0, 0, 0], [2, 1, 1], [2, 1, 1]), cube(1, 1, 1))).toMatch(/lies outside/);
  expect(reason(cube(3, 1, 1), jumbledBox(2, 1))).toMatch(/reaches across the rim/);
  const cored = carve(cube(3, 3, 3), () => true, { core: (...place) => place.every((x) => Math.abs(x - 0.5) < 1 / 6) });
  expect(reason(cube(2, 2, 2), cored)).toMatch(/do not follow the interface/);
  const hollow = carve(cube(3, 3, 3), (...place) => place.some((x) => Math.abs(x - 0.5) > 1 / 6));
  expect(reason(cube(3, 3, 3), hollow)).toMatch(/do not follow the boundary/);
  // The other diagonal gives the tag the right area in the wrong place.
  const halved = problemMesh({ mesh: box(1), boundary: { half: { where: "z == 0 && x > y", dirichlet: 0 } } });
  const { points, cells } = cube(1, 1, 1);
  const mirrored = createMesh({ dimension: 3, cells, points: points.map((own, at) => (at % 3 ? own : 1 - own)) });
  expect(reason(mirrored, halved)).toMatch(/reaches across the rim/);
});
