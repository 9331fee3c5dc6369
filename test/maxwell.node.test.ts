// Maxwell's equations.

import fc from "fast-check";
import { expect, test } from "vitest";
import { rectangleMesh } from "../src/mesh/rectangle.ts";
import { boxMesh } from "../src/mesh/solid/box.ts";
import { discretise, estimate, solve, solveSystem } from "../src/node/index.ts";
import { CUBE_ENERGY } from "../src/problem/papers/chaumont-frelet-vohralik.ts";
import { carve, starredCube } from "../src/problem/papers/solids.ts";
import { backends, run } from "./support/backends.ts";
import { box, maxwellCase, maxwellProblem, spoiltBackend } from "./support/solids.ts";

const cube = {
  equation: "maxwell",
  mesh: starredCube(1),
  source: [0, 0, 1],
  boundary: { "*": { dirichlet: 0 } },
  adapt: "none",
};

test.for(backends)("for a uniform current, curl H is the current and the bound is sharp (%s)", async (backend) => {
  const { norm, upperBound, parts, quantities } = await run(backend, {
    ...cube,
    quantities: { energy: { energy: true } },
  });
  const error = Math.sqrt(CUBE_ENERGY - norm ** 2);
  expect(parts.curlDefect).toBeLessThan(1e-13);
  expect(upperBound).toBeGreaterThanOrEqual(error);
  expect(upperBound).toBeLessThan(1.2 * error);
  expect(quantities.energy.lower).toBeLessThanOrEqual(CUBE_ENERGY);
  expect(quantities.energy.upper).toBeGreaterThanOrEqual(CUBE_ENERGY);
});

test.for(backends)("the bound holds for random media (%s)", async (backend) => {
  const property = fc.asyncProperty(maxwellCase(2), async (given) => {
    const { estimate, error, upperBound } = await run(backend, maxwellProblem({ ...given, hasData: false }));
    expect(upperBound).toBeGreaterThanOrEqual(error);
    expect(estimate).toBe(upperBound);
  });
  await fc.assert(property, { seed: 31, numRuns: backend === "cpu" ? 6 : 1, endOnFailure: true });
});

test("curl H is the current whatever the backend hands back", async () => {
  const { upperBound, norm, parts } = await solve(cube, { backend: spoiltBackend() });
  expect(parts.curlDefect).toBeLessThan(1e-12);
  expect(upperBound).toBeGreaterThan(Math.abs(Math.sqrt(CUBE_ENERGY) - norm));
});

test("a uniform field is reproduced in Coulomb's gauge, through the stages", async () => {
  const problem = { ...cube, source: 0, boundary: { "*": { dirichlet: ["-y / 2", "x / 2", 0] } } };
  const solution = await solveSystem(discretise(problem), { backend: "cpu", reduction: 1e-11 });
  expect(solution.valueAt([0.2, 0.6, 0.5])).toEqual([-0.3, 0.1, 0].map((own) => expect.closeTo(own, 6)));
  expect(solution.fluxAt([0.2, 0.6, 0.5])).toEqual([0, 0, 1].map((own) => expect.closeTo(own, 6)));
  expect((await estimate(solution, { backend: "cpu" })).upperBound).toBeLessThan(1e-8);
});

const isMiddle = (...centre) => centre.every((own) => Math.abs(own - 0.5) < 1 / 6);
const thirds = boxMesh([0, 0, 0], [1, 1, 1], [3, 3, 3]);
const ring = carve(thirds, (x, y) => !isMiddle(x, y));
const round = ["abs(y - 0.5) > abs(x - 0.5) ? sign(0.5 - y) : 0", "abs(y - 0.5) < abs(x - 0.5) ? sign(x - 0.5) : 0", 0];

test.for([
  ["has a divergence", { source: ["x", 0, 0] }, /its divergence is about 1/],
  [
    "ends between regions",
    { mesh: carve(thirds, () => true, { core: isMiddle }), source: { core: [1, 0, 0] } },
    /jumps between two regions/,
  ],
  ["leaves through a natural boundary", { boundary: {} }, /crosses a natural boundary/],
  [
    "passes between separate walls",
    { mesh: box(1), boundary: { back: { dirichlet: 0 }, front: { dirichlet: 0 } } },
    /net current of 1 /,
  ],
  ["circles a ring with natural boundaries", { mesh: ring, source: round, boundary: {} }, /net current of 0.333333 /],
])("a current that %s is refused", async ([, changes, cause]) => {
  const failure = run("cpu", { ...cube, degree: 1, ...changes });
  await expect(failure).rejects.toThrow(/source is not divergence-free/);
  await expect(failure).rejects.toThrow(cause);
});

test.for([
  [{ source: [0, 1] }, /has 2 components, and the mesh has 3 dimensions/],
  [{ source: 1 }, /a value for each axis/],
  [{ reluctivity: 0 }, /must be positive/],
  [{ reaction: "x" }, /depends on the position/],
  [{ diffusion: 1 }, /unknown key "diffusion"/],
  [{ boundary: { "*": { neumann: [1, 0, 0] } } }, /"neumann": 0/],
  [{ reaction: -1, estimator: "equilibrated" }, /there is no bound/],
  [{ quantities: { q: { mean: "*" } } }, /only quantity/],
  [{ source: "manufactured" }, /needs "exact"/],
])("bad input is refused: %j", ([changes, message]) =>
  expect(run("cpu", { ...cube, ...changes })).rejects.toThrow(message),
);

test("the bound sees the charges on a thin layer of source in a poor conductor", async () => {
  const layer = ["abs(x - 0.3) < 0.003 ? 1 : 0", 0];
  const { upperBound, error } = await run("cpu", {
    equation: "maxwell",
    degree: 1,
    reaction: 1,
    source: layer,
    exact: layer,
    adapt: "none",
  });
  expect(upperBound).toBeGreaterThanOrEqual(error);
});

test.for([-1, 1])("the bound allows for what quadrature leaks into a very poor conductor (side %d)", async (side) => {
  const mesh = carve(rectangleMesh([-1, 0], [1, 1], [4, 4]), () => true, { air: (x) => side * x > 0 });
  const { upperBound, error } = await run("cpu", {
    equation: "maxwell",
    mesh,
    reaction: { air: 0, "*": 1e-14 },
    source: "manufactured",
    exact: { air: [0, `x^3 * y^2.3 * (1 - y)^2 * (1 - ${side} * x)^2`], "*": [0, 0] },
    adapt: "none",
  });
  expect(upperBound).toBeGreaterThanOrEqual(error);
});

test("a large gradient in the tangential data does not hide their unresolved curl", async () => {
  const dirichlet = ["30000 * x^2", "30000 * y^2", "30000 * z^2 + sin(60*x) * exp(-60*y)"];
  const { upperBound } = await run("cpu", {
    equation: "maxwell",
    mesh: box(1),
    degree: 1,
    boundary: { "*": { dirichlet } },
    adapt: "none",
  });
  expect(upperBound).toBeNull();
});
