// Plane elasticity and Stokes flow.

import fc from "fast-check";
import { expect, test } from "vitest";
import { modeTotal } from "../src/element/simplex/modes.ts";
import { rowOf } from "../src/element/simplex/tables.ts";
import { sequence, sum } from "../src/element/vectors.ts";
import { createMesh, discretise, estimate, solve, solveSystem, validate } from "../src/node/index.ts";
import { liftingTable, variationTables } from "../src/reconstruct/stress/tables.ts";
import { applyTable } from "../src/space/records.ts";
import { backends, run } from "./support/backends.ts";
import { ELASTIC, FLUID, knownCase, smoothFlow, smoothSolid, square } from "./support/mechanics.ts";
import { spoiltBackend } from "./support/solids.ts";

const closeTo = (values, digits = 7) => values.map((own) => expect.closeTo(own, digits));
const solid = { equation: "elasticity", mesh: square(2), adapt: "none" };
const fluid = { ...solid, equation: "stokes" };

test.for([2, 3])(
  "a lifted stress of degree %d has the mean that its tractions give it, and a bubble has none",
  (degree) => {
    const size = modeTotal(2, degree);
    const means = (stress) =>
      sequence(3, (component) => sum(sequence(3, (piece) => stress[(3 * component + piece) * size])) / Math.sqrt(3));
    // The tractions of σ = [[2, 3], [3, 5]].
    const data = new Float64Array(liftingTable(degree).inputs);
    for (const [k, own] of [-3, -5, -2, -3, 5, 8].entries()) data[k * (degree + 1)] = own;
    expect(means(applyTable(liftingTable(degree), data))).toEqual(closeTo([2, 3, 5], 12));
    const { values } = variationTables(degree);
    // As many as Hsieh, Clough and Tocher's element of two degrees more has inside.
    expect(values.inputs - 6 * (degree + 1)).toBe((3 * degree * (degree - 1)) / 2);
    expect(means(rowOf(values, values.inputs - 1))).toEqual(closeTo([0, 0, 0], 12));
  },
);

test.for(ELASTIC.filter(([, degree]) => degree < 3))(
  "%s of degree %d stretches a block on rollers exactly",
  async ([method, degree]) => {
    const boundary = { left: { roller: true }, bottom: { dirichlet: [null, 0] }, right: { neumann: [6, 0] } };
    for (const [plane, stretch, across] of [
      ["stress", [3, -0.75], 0],
      ["strain", [3 * 0.9375, -0.75 * 1.25], 1.5],
    ]) {
      const result = await run("cpu", { ...solid, method, degree, plane, young: 2, poisson: 0.25, boundary });
      expect(result.valueAt([1, 1])).toEqual(closeTo(stretch));
      expect(result.fluxAt([0.3, 0.4])).toEqual(closeTo([6, 0, 0, across]));
      expect(result.estimate).toBeLessThan(1e-7);
    }
  },
);

test.for(FLUID.filter(([, degree]) => degree < 3))(
  "%s reproduces a shear flow under a lid that is pulled",
  async ([method]) => {
    const boundary = { top: { neumann: [3, -2] }, "*": { dirichlet: ["2*y", 0] } };
    const result = await run("cpu", { ...fluid, method, viscosity: 1.5, boundary });
    expect(result.valueAt([0.4, 1])).toEqual(closeTo([2, 0]));
    expect(result.fluxAt([0.3, 0.4])).toEqual(closeTo([-2, -2, 3], 6));
    expect(result.upperBound).toBeLessThan(1e-6);
  },
);

test.for(backends)("the bounds of a solid and of a fluid are sharp (%s)", async (backend) => {
  for (const problem of [smoothSolid, smoothFlow]) {
    const { upperBound, error } = await run(backend, { ...problem, adapt: "none" });
    expect(upperBound).toBeGreaterThanOrEqual(error);
    expect(upperBound).toBeLessThan(1.5 * error);
  }
});

test("the bound holds for random problems, wherever the solver stops", async () => {
  const property = fc.asyncProperty(
    knownCase.filter(({ degree }) => degree < 3),
    async (problem) => {
      const { upperBound, error } = await run("cpu", problem);
      expect(upperBound).toBeGreaterThanOrEqual(error);
    },
  );
  await fc.assert(property, { seed: 12, numRuns: 8, endOnFailure: true });
});

test("the bound holds whatever the backend hands back", async () => {
  for (const problem of [smoothSolid, smoothFlow]) {
    const { upperBound, error } = await solve({ ...problem, adapt: "none" }, { backend: spoiltBackend() });
    expect(upperBound).toBeGreaterThanOrEqual(error);
  }
});

test("a turned block on turned rollers has the turned displacement", async () => {
  const turn = ([x, y]) => [0.8 * x - 0.6 * y, 0.6 * x + 0.8 * y];
  const mesh = {
    polygon: [
      [0, 0],
      [2, 0],
      [2, 1],
      [0, 1],
    ].map(turn),
    sides: ["a", "pulled", null, "b"],
  };
  const boundary = { a: { roller: true }, b: { roller: true }, pulled: { neumann: ["nx", "ny"] } };
  for (const method of ["lagrange", "mixed"]) {
    const result = await run("cpu", { ...solid, mesh, method, plane: "stress", boundary, estimator: "equilibrated" });
    expect(result.valueAt(turn([1.5, 0.5]))).toEqual(closeTo(turn([1.5, -0.15])));
    expect(result.upperBound).toBeLessThan(1e-6);
  }
  expect(() => validate({ ...solid, mesh, method: "kouhia-stenberg", boundary })).toThrow(
    /rollers must run along x or y/,
  );
});

test("a free body in balance is solved about its centroid, and one out of balance is refused", async () => {
  const result = await run("cpu", {
    ...solid,
    plane: "stress",
    boundary: { left: { neumann: [-1, 0] }, right: { neumann: [1, 0] } },
  });
  expect(result.valueAt([1, 1])).toEqual(closeTo([0.5, -0.15]));
  expect(result.notes[0]).toMatch(/rigid motion free/);
  expect(() => validate({ ...solid, source: [0, -2] })).toThrow(
    /free to move under an unbalanced load.*force of \(0, -2\)/,
  );
  expect(() => validate({ ...solid, boundary: { left: { neumann: [0, -1] }, right: { neumann: [0, 1] } } })).toThrow(
    /holds a net moment of 1 /,
  );
  const sliding = { ...solid, boundary: { bottom: { roller: true } } };
  expect(() => validate({ ...sliding, source: [1, -2] })).toThrow(/force of \(1, 0\)/);
  expect((await run("cpu", { ...sliding, source: [0, -2] })).upperBound).toBeLessThan(0.1);
});

test("a triangle that hangs on one level edge does not swing in Kouhia and Stenberg's element", async () => {
  const mesh = createMesh({ points: [0, 0, 1, 0, 1, 1, 0, 1, 0.5, 2], cells: [0, 1, 2, 0, 2, 3, 3, 2, 4] });
  const problem = { ...solid, mesh, source: [0, "x"], boundary: [{ where: "y < 1e-9", dirichlet: 0 }] };
  const [own, best] = [
    await run("cpu", { ...problem, method: "kouhia-stenberg" }),
    await run("cpu", { ...problem, degree: 3 }),
  ];
  expect(Math.hypot(...own.valueAt([0.8, 1.1]))).toBeLessThan(3 * Math.hypot(...best.valueAt([0.8, 1.1])));
});

test("a net inflow is refused unless there is an outlet", async () => {
  const boundary = { left: { dirichlet: ["6*y*(1-y)", 0] }, "*": { dirichlet: 0 } };
  expect(() => validate({ ...fluid, boundary })).toThrow(/net inflow of 1,/);
  const result = await run("cpu", { ...fluid, boundary: { ...boundary, right: { dirichlet: [null, 0] } } });
  expect(result.valueAt([1, 0.5])).toEqual(closeTo([1.5, 0]));
  expect(result.fieldAt("pressure", [0.25, 0.5])).toEqual(closeTo([9], 6));
});

test("a driven lid has infinite energy, so it gets no bound", async () => {
  const { upperBound, notes } = await run("cpu", {
    ...fluid,
    boundary: { top: { dirichlet: [1, 0] }, "*": { dirichlet: 0 } },
  });
  expect(upperBound).toBeNull();
  expect(notes.join()).toMatch(/jump at \(0, 1\)/);
});

test("an estimator gives no bound, but the stages can ask for one", async () => {
  const solution = await solveSystem(discretise({ ...smoothSolid, method: "kouhia-stenberg" }), { backend: "cpu" });
  for (const estimator of [undefined, "averaging"]) {
    const found = await estimate(solution, { backend: "cpu", estimator });
    expect(found.upperBound).toBeNull();
    expect(Math.abs(Math.log(found.estimate / found.error))).toBeLessThan(Math.log(4));
  }
  const { upperBound, error } = await estimate(solution, { backend: "cpu", estimator: "equilibrated" });
  expect(upperBound).toBeGreaterThanOrEqual(error);
});

test.for([
  [{ poisson: 0.5 }, /In plane strain it must be below/],
  [{ poisson: -1 }, /between -1 and 0.5/],
  [{ young: "x" }, /constant on each region/],
  [{ method: "kouhia-stenberg", degree: 2 }, /must be 1/],
  [{ equation: "stokes", degree: 1 }, /from 2 to 4/],
  [{ equation: "stokes", viscosity: 0 }, /must be positive/],
  [{ mesh: { shape: "box" } }, /for flat meshes/],
  [{ boundary: { left: { dirichlet: [null, null] } } }, /one may be null/],
  [{ source: 1 }, /two values/],
])("%j is refused", ([changes, message]) => {
  expect(() => validate({ ...solid, ...changes })).toThrow(message);
});

test("on a small support, the bound allows for the quadrature of a load that jumps", async () => {
  const { upperBound, error } = await run("cpu", {
    ...solid,
    mesh: {
      polygon: [
        [0, 0],
        [1e-5, 0],
        [1, 0],
        [1, 1],
        [0, 1],
      ],
      sides: ["foot", null, null, null, null],
    },
    exact: ["max(0, x + 0.3*y - 0.57)^2", 0],
    source: "manufactured",
    boundary: { foot: { dirichlet: 0 }, "*": { neumann: "exact" } },
  });
  expect(upperBound).toBeGreaterThanOrEqual(error);
});

test("a roller whose points are rounded is straight, and an outlet that is only just open gives no bound", async () => {
  const slope = {
    polygon: [
      [0, 0],
      [1, 0.5000001],
      [2, 1],
      [2, 2],
      [0, 2],
    ],
    sides: ["slope", "slope", null, null, null],
  };
  expect(() => validate({ ...solid, mesh: slope, source: [0, -1], boundary: { slope: { roller: true } } })).toThrow(
    /free to move/,
  );
  const { upperBound, notes } = await run("cpu", {
    ...fluid,
    mesh: {
      polygon: [
        [0, 0],
        [1, 0],
        [1.000009, 1],
        [0, 1],
      ],
      sides: [null, "out", null, "in"],
    },
    boundary: { in: { dirichlet: ["y*(1-y)", 0] }, out: { dirichlet: [0, null] }, "*": { dirichlet: 0 } },
    maxIterations: 20,
  });
  expect(upperBound).toBeNull();
  expect(notes.join()).toMatch(/so weakly/);
});

test("the bound stays sharp on cells a hundred times as long as high", async () => {
  const { upperBound, error } = await run("cpu", {
    ...solid,
    mesh: { ...square(3), max: [1, 0.01] },
    exact: ["x^3 - 3*x*y^2", "y^3 - 3*x^2*y"],
    source: "manufactured",
    boundary: { left: { dirichlet: "exact" }, "*": { neumann: "exact" } },
  });
  expect(upperBound).toBeGreaterThanOrEqual(error);
  expect(upperBound).toBeLessThan(1.5 * error);
});
