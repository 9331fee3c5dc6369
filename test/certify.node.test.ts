import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import schema from "../problem.schema.json";
import {
  certify,
  createMesh,
  createSolution,
  loadProblem,
  loadSolution,
  readSolution,
  refine,
} from "../src/node/index.ts";
import { backends, open, run } from "./support/backends.ts";
import { expectEnclosed } from "./support/enclosures.ts";
import { expectGuaranteed, grid, lShape, manufactured, square } from "./support/problems.ts";
import { randomCase, randomProblem } from "./support/random.ts";

const folder = "test/fixtures/solutions";
const plate = loadProblem(`${folder}/problem.json`);
const check = async (backend, problem, solution) => certify(problem, solution, { backend: await open(backend) });

function expectSharp(result) {
  expectGuaranteed(result);
  expect(result.upperBound).toBeLessThanOrEqual(1.1 * result.lowerBound);
  expect(Math.hypot(...result.indicators) / result.error).toBeCloseTo(1, 0.6);
}

const noise = (k) => Math.sin(12.9898 * k * k);

/** A solution's nodes of degree 1 or 2, in reverse order, with the values changed. */
function resample({ mesh, valueAt }, degree, change = (value) => value, round = (coordinate) => coordinate) {
  const numbers = new Map();
  const [points, values] = [[], []];
  const node = (a, b) => {
    const key = [a, b].sort().join();
    const point = [0, 1].map((axis) => (mesh.points[2 * a + axis] + mesh.points[2 * b + axis]) / 2);
    if (!numbers.has(key)) {
      numbers.set(key, values.push(change(valueAt(point), values.length)) - 1);
      points.push(...point.map(round));
    }
    return numbers.get(key);
  };
  const cells = [];
  for (let cell = mesh.cellCount - 1; cell >= 0; cell--) {
    const [a, b, c] = mesh.cells.subarray(3 * cell, 3 * cell + 3);
    cells.push(node(c, c), node(b, b), node(a, a), ...(degree === 2 ? [node(a, b), node(a, c), node(b, c)] : []));
  }
  return createSolution({ points, cells, values, degree });
}

const sampler = (result) => ({ mesh: result.mesh, valueAt: (point) => result.valueAt(point) });

const FILES = ["dolfinx-1-#.pvd", "dolfinx-2-#_p0_000000.vtu", "freefem-1-#.vtk", "freefem-1-#.vtu", "freefem-2-#.msh"];

test.for(backends.flatMap((backend) => FILES.map((file) => [file, backend])))(
  "%s is certified within a tenth: as it is, with noise, and with a wrong conductivity (%s)",
  async ([file, backend]) => {
    const [right, wrong] = ["right", "wrong"].map((kind) => loadSolution(`${folder}/${file.replace("#", kind)}`, "u"));
    const result = await check(backend, plate, right);
    const noisy = resample(sampler(result), right.degree, (value, k) => value + 0.03 * noise(k));
    const others = [await check(backend, plate, wrong), await check(backend, plate, noisy)];
    for (const own of [result, ...others]) {
      expectSharp(own);
      expectEnclosed(own, "mean", (Math.sin(2) * (Math.sqrt(Math.E) - Math.E / 2)) / 10);
    }
    for (const own of others) expect(own.lowerBound).toBeGreaterThan(result.upperBound);
    expect(result.degree).toBe(Number(file.split("-")[1]));
  },
);

test("any function on a random problem's mesh lies between its bounds", async () => {
  const property = fc.asyncProperty(
    randomCase,
    fc.constantFrom(1, 2),
    fc.constantFrom(0, 1e-3, 1),
    async (given, degree, size) => {
      const problem = { ...randomProblem(given), degree, maxSteps: 1 };
      const solution = resample(
        sampler(await run("cpu", problem)),
        degree,
        (value, k) => value + size * (1 + noise(k)),
      );
      expectGuaranteed(await check("cpu", { ...problem, maxDofs: 500 }, solution));
    },
  );
  await fc.assert(property, { seed: 66, numRuns: 8 });
});

test("a singular solution of our own is read back at its degree, and certified sharply", async () => {
  const own = await run("cpu", { ...lShape, degree: 3, maxSteps: 3, tolerance: 1e-9 });
  const result = await check("cpu", lShape, readSolution(own.toVtu(), { field: "u" }));
  expectSharp(result);
  expect([result.dofs, result.degree]).toEqual([own.dofs, 3]);
  expect(result.error / own.error).toBeCloseTo(1, 2);
});

test("points with five digits find their places and tags on the problem's mesh", async () => {
  const mesh = grid({ cells: 3, move: (x, y) => [x + y / 7 + 1 / 3, y - x / 9] });
  const problem = {
    ...manufactured("sin(2*x) * y"),
    mesh,
    boundary: { left: { dirichlet: "exact" }, "*": { neumann: "manufactured" } },
  };
  const finer = await run("cpu", { ...problem, mesh: refine(mesh, [0, 1, 2, 3]), adapt: "none" });
  const result = await check(
    "cpu",
    problem,
    resample(sampler(finer), 2, undefined, (coordinate) => Number(coordinate.toPrecision(5))),
  );
  expectGuaranteed(result);
  expect(result.error / finer.error).toBeCloseTo(1, 1);
  expect(result.notes.join()).toMatch(/were moved onto/);
});

const gmsh = (elements, data) =>
  `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n7 0 0 0\n3 1 0 0\n5 1 1 0\n9 0 1 0\n$EndNodes\n$Elements\n${elements.length}\n${elements.join("\n")}\n$EndElements\n${data}`;
const section = (kind, rows, step = 0, width = 1) =>
  `$${kind}\n1\n"u h"\n1\n0.5\n3\n${step}\n${width}\n${rows.length}\n${rows.join("\n")}\n$End${kind}\n`;
const TRIANGLES = ["1 2 0 7 3 5", "2 2 0 7 5 9"];
const CORNERS = ["9 0", "5 1", "3 0", "7 0"];

test("a bilinear function on a square is held exactly, and the last step is taken", async () => {
  const earlier = section("NodeData", ["9 1", "5 1", "3 1", "7 1"]);
  const result = await check(
    "cpu",
    { ...manufactured("x*y"), quantities: { energy: { energy: true }, flux: { flux: "top" } } },
    readSolution(gmsh(["1 3 0 7 3 5 9"], earlier + section("NodeData", CORNERS, 1))),
  );
  expect(result.upperBound).toBeLessThan(1e-9);
  expect(result.converged).toBe(true);
  expect([result.quantities.energy.given, result.quantities.flux.given]).toEqual([
    expect.closeTo(2 / 3, 12),
    expect.closeTo(-0.5, 12),
  ]);
});

test("values by element are read if they agree at the nodes", async () => {
  const file = (last) => gmsh(TRIANGLES, section("ElementNodeData", ["2 3 0 3 2", `1 3 0 1 ${last}`]));
  expect((await check("cpu", manufactured("x + 2*y"), readSolution(file(3)))).upperBound).toBeLessThan(1e-9);
  expect(() => readSolution(file(3.5))).toThrow(/jumps by 0.5 at \(1, 1\)/);
});

test.for([
  [gmsh(TRIANGLES, ""), undefined, /no field with one value a node/],
  [
    gmsh(TRIANGLES, section("NodeData", CORNERS)),
    "T",
    /"T" is not in the file. The fields with one value a node are "u h"/,
  ],
  [gmsh(TRIANGLES, section("NodeData", CORNERS.slice(1))), "u h", /no finite value at \(0, 1\)/],
  [gmsh(TRIANGLES, section("NodeData", ["9 nan"])), "u h", /nan/],
  [gmsh(TRIANGLES, section("NodeData", ["9 0 0 0"], 0, 3)), "u h", /has 3 components/],
  [gmsh(TRIANGLES, section("ElementData", ["1 0", "2 0"])), "u h", /one value a cell/],
  [gmsh(["1 3 0 7 3 5 9"], section("NodeData", CORNERS)).replace("5 1 1 0", "5 1.5 1.2 0"), "u h", /no parallelogram/],
])("a file without a usable solution is refused (%#)", ([file, field, message]) => {
  expect(() => readSolution(file, { field })).toThrow(message);
});

test("a solution on another domain is refused, unless the problem has no mesh", async () => {
  const solution = loadSolution(`${folder}/dolfinx-1-right.pvd`);
  const attempt = (mesh) => check("cpu", { ...manufactured("x"), mesh }, solution);
  await expect(attempt({ ...square(2), max: [2, 1] })).rejects.toThrow(/does not fit the rectangle: its boundary at/);
  await expect(attempt({ ...square(2), max: [0.5, 1] })).rejects.toThrow(/lies outside/);
  await expect(
    attempt({
      ...plate.mesh,
      regions: {
        strip: [
          [0.4, 0],
          [1, 0],
          [1, 1],
          [0.4, 1],
        ],
      },
    }),
  ).rejects.toThrow(/reach across two regions/);
  const slit = createMesh({
    points: [0, 0, 1, 0, 1, 1, 0, 1, 0.5, 0, 0.5, 0, 0.5, 0.4],
    cells: [0, 4, 6, 5, 1, 6, 1, 2, 6, 2, 3, 6, 3, 0, 6],
  });
  await expect(attempt(slit)).rejects.toThrow(/has the length 4.8/);
  const wide = createSolution({ points: [0, 0, 2, 0, 0, 1], cells: [0, 1, 2], values: [0, 2, 0] });
  expect((await check("cpu", manufactured("x"), wide)).upperBound).toBeLessThan(1e-9);
});

test("the pieces of a parallel run are joined", () => {
  const pieces = TRIANGLES.map((triangle) => gmsh([triangle], section("NodeData", CORNERS)));
  expect(readSolution(pieces).mesh).toMatchObject({ cellCount: 2, vertexCount: 4 });
  expect(readSolution(readFileSync(`${folder}/freefem-1-right.vtu`)).mesh.boundaries.tags.map(({ id }) => id)).toEqual([
    1, 2, 3,
  ]);
});

test("a `where` picks the same edges as in a solve, however much finer the solution's mesh is", async () => {
  const boundary = { inlet: { where: "x < 1e-9 && y < 0.3", neumann: 1 }, right: { dirichlet: 0 } };
  const problem = { mesh: { shape: "rectangle" }, boundary, quantities: { out: { flux: "right" } } };
  const solved = await run("cpu", problem);
  const result = await check("cpu", problem, readSolution(solved.toVtu(), { field: "u" }));
  expect(result.quantities.out.value).toBeCloseTo(0.25, 9);
  expect(result.lowerBound).toBeLessThanOrEqual(solved.upperBound);
});

test("round coordinates far from the origin do not pass for few digits", () => {
  const [points, cells] = [
    [0, 0, 4, 0, 0, 4, 0, 2, 2, 0, 2, 2].map((value, k) => (k % 2 ? value : value + 1000)),
    [0, 1, 2, 3, 4, 5],
  ];
  const values = [0, 4, 0, 0, 2, 2];
  const { field, notes } = createSolution({ points, cells, values, degree: 2 });
  expect(Math.hypot(...field.modes.subarray(3))).toBeLessThan(1e-12);
  expect(notes).toEqual([]);
  expect(createSolution({ points: points.with(9, 0.5), cells, values, degree: 2 }).notes[0]).toMatch(/curved/);
});

test("the rounding of points is allowed for in the Robin and reaction terms too", async () => {
  const mesh = { shape: "rectangle", cells: [3, 3] };
  const problem = {
    mesh,
    exact: "x",
    reaction: 1e5,
    source: "manufactured",
    boundary: { "*": { robin: { coefficient: 1e4, ambient: "manufactured" } } },
  };
  const { points, cells } = (await run("cpu", { ...problem, adapt: "none" })).mesh;
  const rounded = points.map((value) => Number(value.toFixed(6)));
  // The file's function is exactly x.
  const values = rounded.filter((_, k) => k % 2 === 0);
  expect((await check("cpu", problem, createSolution({ points: rounded, cells, values }))).lowerBound).toBe(0);
});

test("a solution in kelvin for a problem in °C gets a note", async () => {
  const problem = { source: 1, boundary: { left: { dirichlet: 0 } } };
  const solved = sampler(await run("cpu", problem));
  expect(
    (
      await check(
        "cpu",
        problem,
        resample(solved, 2, (value) => value + 273.15),
      )
    ).notes.join(),
  ).toMatch(/is 273.15 at/);
  expect((await check("cpu", problem, resample(solved, 2))).notes).toEqual([]);
});

test("only a solution of the diffusion equation is certified", async () => {
  const solution = createSolution({ points: [0, 0, 1, 0, 0, 1], cells: [0, 1, 2], values: [0, 1, 0] });
  for (const equation of schema.properties.equation.enum.filter((name) => name !== "diffusion"))
    await expect(check("cpu", { equation }, solution)).rejects.toThrow(`this one has "equation": "${equation}"`);
});
