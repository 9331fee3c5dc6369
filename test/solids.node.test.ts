// Diffusion on tetrahedra.

import fc from "fast-check";
import { expect, test } from "vitest";
import { discretise, estimate, mark, refine, solve, solveSystem, validate } from "../src/node/index.ts";
import { backends, run } from "./support/backends.ts";
import { box, solidCase, solidProblem, spoiltBackend } from "./support/solids.ts";

const CUBE = 0.0201685002;
const poisson = { mesh: box(2), source: 1, boundary: { "*": { dirichlet: 0 } }, adapt: "none" };

test.for(backends)("the energy of -Δu = 1 on the cube is enclosed (%s)", async (backend) => {
  const { norm, lowerBound, upperBound, quantities } = await run(backend, {
    ...poisson,
    quantities: { integral: { integral: "*" } },
  });
  const error = Math.sqrt(CUBE - norm ** 2);
  expect(lowerBound).toBeLessThanOrEqual(error);
  expect(upperBound).toBeGreaterThanOrEqual(error);
  expect(upperBound).toBeLessThan(1.4 * error);
  expect(quantities.integral.lower).toBeLessThanOrEqual(CUBE);
  expect(quantities.integral.upper).toBeGreaterThanOrEqual(CUBE);
});

test.for(backends)("the bounds hold on random solids (%s)", async (backend) => {
  const property = fc.asyncProperty(solidCase(2), async (given) => {
    const { lowerBound, error, upperBound } = await run(backend, solidProblem(given));
    expect(lowerBound).toBeLessThanOrEqual(error);
    expect(upperBound).toBeGreaterThanOrEqual(error);
  });
  await fc.assert(property, { seed: 21, numRuns: backend === "cpu" ? 5 : 1, endOnFailure: true });
});

test("the bounds hold whatever the backend hands back", async () => {
  const { norm, upperBound, lowerBound, quantities } = await solve(
    { ...poisson, quantities: { energy: { energy: true } } },
    { backend: spoiltBackend() },
  );
  expect(upperBound).toBeGreaterThan(Math.max(lowerBound, Math.abs(Math.sqrt(CUBE) - norm)));
  expect(quantities.energy.lower).toBeLessThanOrEqual(CUBE);
  expect(quantities.energy.upper).toBeGreaterThanOrEqual(CUBE);
});

test.for(["lagrange", "finite-volume"])("%s reproduces a linear function, with its values and flux", async (method) => {
  const exact = (x, y, z) => 300 + x - 2 * y + 3 * z;
  const result = await run("cpu", {
    mesh: box(2),
    diffusion: 2,
    boundary: { "*": { dirichlet: exact } },
    method,
    degree: 1,
    lines: { up: { from: [0, 0, 0], to: [0, 0, 1], samples: 2 } },
  });
  expect(result.upperBound).toBeLessThan(1e-7);
  expect(result.valueAt([0.3, 0.4, 0.9])).toBeCloseTo(exact(0.3, 0.4, 0.9), 7);
  expect(result.fluxAt([0.3, 0.4, 0.9])).toEqual([-2, 4, -6].map((own) => expect.closeTo(own, 6)));
  expect(result.lines.up).toMatchObject({ z: [0, 1], value: [expect.closeTo(300, 7), expect.closeTo(303, 7)] });
});

test("the stages make a loop on tetrahedra", async () => {
  const solution = await solveSystem(discretise({ ...poisson, degree: 1 }), { backend: "cpu" });
  const { upperBound, indicators } = await estimate(solution, { backend: "cpu" });
  expect(upperBound).toBeGreaterThanOrEqual(Math.sqrt(CUBE - solution.norm ** 2));
  const finer = await solveSystem(
    discretise({ ...poisson, degree: 1, mesh: refine(solution.mesh, mark(indicators)) }),
    { backend: "cpu" },
  );
  expect(finer.norm).toBeGreaterThan(solution.norm);
});

test.for([[{ top: { dirichlet: 1 }, "*": { dirichlet: 0 } }], [{ top: { dirichlet: "x + z / 9 < 0.3 ? 1 : 0" } }]])(
  "Dirichlet data that jump give no bound: %j",
  async ([boundary]) => {
    const { upperBound, notes } = await run("cpu", { mesh: box(1), boundary, degree: 1, adapt: "none" });
    expect(upperBound).toBeNull();
    expect(notes.join()).toMatch(/Dirichlet data jump at \(.*, 1, /);
  },
);

test.for([
  [{ velocity: [1, 0, 0] }, /"velocity", which is for flat meshes/],
  [{ time: { end: 1 } }, /"time", which is for flat meshes/],
  [{ method: "sipg" }, /Choose "lagrange" or "finite-volume"/],
  [{ estimator: "zz" }, /"improved-zz"/],
  [{ degree: 5 }, /on tetrahedra it must be at most 4/],
  [
    {
      diffusion: [
        [1, 0],
        [0, 1],
      ],
    },
    /has 2 rows, and the mesh has 3 dimensions/,
  ],
  [
    {
      diffusion: [
        [1, 0, 2],
        [0, 1, 0],
        [2, 0, 1],
      ],
    },
    /not positive definite/,
  ],
  [{ diffusion: "1 + z" }, /depends on the position/],
  [{ quantities: { p: { point: [0.5, 0.5] } } }, /has 2 coordinates/],
  [{ boundary: [{ where: "z > 2", dirichlet: 0 }] }, /holds on no face/],
  [{ mesh: { shape: "box", cells: [2, 2] } }, /three whole numbers/],
])("what tetrahedra cannot take is refused: %j", ([changes, message]) => {
  expect(() => validate({ ...poisson, ...changes })).toThrow(message);
});
