// The bounds of another program's solution on tetrahedra.

import { expect, test } from "vitest";
import { boxMesh } from "../src/mesh/solid/box.ts";
import { certify, createSolution, loadProblem, loadSolution, readSolution, refine } from "../src/node/index.ts";
import { backends, open, run } from "./support/backends.ts";
import { expectEnclosed } from "./support/enclosures.ts";
import { expectGuaranteed, manufactured } from "./support/problems.ts";
import { interpolant, nodalArrays, noise, tilted, toDigits } from "./support/solid-solutions.ts";
import { box, jumbledBox } from "./support/solids.ts";

const folder = "test/fixtures/solutions";
const check = async (backend, problem, solution) => certify(problem, solution, { backend: await open(backend) });
const cube = (...cells) => boxMesh([0, 0, 0], [1, 1, 1], cells);

function expectSharp(result) {
  expectGuaranteed(result);
  expect(result.upperBound).toBeLessThanOrEqual(1.1 * result.lowerBound);
  expect(Math.hypot(...result.indicators) / result.error).toBeCloseTo(1, 0.6);
}

test.for(backends)("DOLFINx's solution has the error that DOLFINx integrates (%s)", async (backend) => {
  const result = await check(backend, loadProblem(`${folder}/cube.json`), loadSolution(`${folder}/dolfinx-cube.pvd`));
  expectSharp(result);
  expect([result.degree, result.dofs, result.error]).toEqual([2, 18, expect.closeTo(0.1984778, 6)]);
  expectEnclosed(result, "mean", ((Math.E - 1) * Math.sin(2)) / 4);
});

const wave = {
  ...manufactured("exp(x) * cos(y + z)"),
  mesh: box(1),
  boundary: { left: { dirichlet: "exact" }, "*": { neumann: "manufactured" } },
};

test.for(backends.flatMap((backend) => [1, 2, 3, 4].map((degree) => [degree, backend])))(
  "a solution of our own of degree %i is certified within a tenth, as it is and with noise (%s)",
  async ([degree, backend]) => {
    const own = await run("cpu", { ...wave, degree, adapt: "none" });
    const result = await check(backend, wave, readSolution(own.toVtu(), { field: "u" }));
    expect([result.degree, result.dofs, result.error / own.error]).toEqual([degree, own.dofs, expect.closeTo(1, 2)]);
    const noisy = interpolant(own.mesh, degree, (place, k) => own.valueAt(place) + 3 * own.error * noise(k));
    const other = await check(backend, wave, noisy);
    for (const each of [result, other]) expectSharp(each);
    expect(other.lowerBound).toBeGreaterThan(result.upperBound);
  },
);

const valueAt = ([x, y, z]) => (x - 0.5) * Math.sin(y + 2 * z);
const TENSOR = [
  [2, 0.5, 0],
  [0.5, 1, 0.2],
  [0, 0.2, 3],
];

test.for([
  ["a matrix", { diffusion: TENSOR }],
  ["a varying reaction", { reaction: "20 + 10*x*y" }],
  ["Robin sides", { boundary: { "*": { robin: { coefficient: "3 + z", ambient: "manufactured" } } } }],
  ["no level", { boundary: { "*": { neumann: "manufactured" } } }],
  [
    "two materials",
    {
      diffusion: { right: 100, "*": 1 },
      exact: { right: "(x - 0.5) * sin(y + 2*z) / 100", "*": "(x - 0.5) * sin(y + 2*z)" },
    },
  ],
])("a function that misses the boundary values lies between its bounds, with %s", async ([, changes]) => {
  const problem = { ...manufactured("(x - 0.5) * sin(y + 2*z)"), mesh: jumbledBox(2, 4), ...changes, maxDofs: 500 };
  for (const size of [0, 0.05]) {
    const solution = interpolant(cube(2, 1, 1), 2, (place, k) => valueAt(place) + size * (1 + noise(k)));
    const result = await check("cpu", problem, solution);
    expectGuaranteed(result);
    expect(result.upperBound).toBeLessThan(1.5 * result.lowerBound);
  }
});

test("points with five digits find their places, and their move widens both bounds", async () => {
  const problem = { ...manufactured("x + 2*y - z"), mesh: tilted(cube(1, 1, 1)) };
  const finer = tilted(refine(cube(1, 1, 1), [0, 1, 2]));
  const sinks = { reaction: 1e5, boundary: { "*": { robin: { coefficient: 1e4, ambient: "manufactured" } } } };
  // The file's function is the exact solution, on its own points.
  const arrays = nodalArrays(finer, 1, () => 0, toDigits(5));
  const values = arrays.values.map(
    (_, k) => arrays.points[3 * k] + 2 * arrays.points[3 * k + 1] - arrays.points[3 * k + 2],
  );
  for (const changes of [{}, sinks]) {
    const result = await check("cpu", { ...problem, ...changes }, createSolution({ ...arrays, values }));
    expect(result.notes.join()).toMatch(/were moved onto/);
    expect(result.lowerBound).toBe(0);
    expect(result.upperBound).toBeGreaterThan(result.error);
    expect(result.upperBound).toBeLessThan(1e-3 * result.norm);
  }
});

test("the given solution has its own quantities, and an offset gets a note", async () => {
  const quantities = { energy: { energy: true }, mean: { mean: "*" }, out: { flux: "top" } };
  // Without a mesh, the unit cube has the box's names.
  const problem = { ...manufactured("x*y + z"), quantities };
  const result = await check(
    "cpu",
    problem,
    interpolant(cube(1, 1, 1), 2, ([x, y, z]) => x * y + z + 273.15),
  );
  expect(Object.values(result.quantities).map(({ given }) => given)).toEqual(
    [5 / 3, 273.9, -0.5].map((value) => expect.closeTo(value, 9)),
  );
  expect(result.notes.join()).toMatch(/The solution is 27\d.15 at .* where the Dirichlet value is/);
  expect([result.lowerBound, result.upperBound]).toEqual([0, expect.closeTo(0, 6)]);
});
