import { expect, test } from "vitest";
import { discretise, solveSystem } from "../src/node/index.ts";
import { cellsNearPeak, travellingGaussian } from "../src/problem/papers/chalhoub.ts";
import { backends, open, run } from "./support/backends.ts";
import { cases } from "./support/methods.ts";
import { grid, sine, square } from "./support/problems.ts";
import {
  checkFlowOrder,
  checkMass,
  checkRandomFlows,
  checkRandomRuns,
  FLOW_CASES,
  TRANSPORT_METHODS,
} from "./support/transport.ts";

test.for(FLOW_CASES.long)(
  "%s converges at its order with a varying velocity and every kind of boundary (%s)",
  checkFlowOrder,
);

test.for(backends)("no bound fails on a random flow, wherever the solver stops (%s)", (backend) =>
  checkRandomFlows(backend, { seed: 9, numRuns: backend === "cpu" ? 60 : 8 }),
);

test.for(backends)("the bound never fails on a random unsteady problem (%s)", (backend) =>
  checkRandomRuns(backend, { seed: 9, numRuns: backend === "cpu" ? 14 : 2 }),
);

const LOOP = ["(2*y - 1) * (1 - (2*x - 1)^2)", "(1 - 2*x) * (1 - (2*y - 1)^2)"];

test.for(cases(backends, ["streamline", "sipg", "volumes"]))(
  "%s needs few iterations at any Péclet number, round closed streamlines too (%s)",
  async ([name, backend]) => {
    for (const [velocity, diffusion] of [
      [[1, 0.6], 1],
      [[1, 0.6], 1e-6],
      [LOOP, 1e-6],
    ]) {
      const system = discretise({
        mesh: square(20),
        source: 1,
        boundary: sine.boundary,
        velocity,
        diffusion,
        ...TRANSPORT_METHODS[name],
      });
      expect((await solveSystem(system, { backend: await open(backend) })).iterations).toBeLessThan(100);
    }
  },
);

const inlet = { left: { dirichlet: 0 } };

test.for([
  { velocity: ["y < 0.43 ? 1 : 3", 0] },
  { velocity: ["abs(y - 0.3)", 0] },
  { velocity: ["1 + x", 0], reaction: 0.5 },
  {
    velocity: ["2 - ((x + 1)^2 - y^2) / ((x + 1)^2 + y^2)^2", "-2 * (x + 1) * y / ((x + 1)^2 + y^2)^2"],
    boundary: { "*": { dirichlet: 0 } },
  },
  { velocity: [-1, 0], boundary: { ...inlet, right: { robin: { coefficient: 0.5 } } } },
  {
    mesh: grid({ cells: 2, region: (x) => (x < 0.5 ? "slow" : "fast") }),
    velocity: { fast: [0, 2] },
    boundary: { bottom: { dirichlet: 0 } },
  },
  { velocity: ["sin(pi*x) * cos(pi*y)", "-cos(pi*x) * sin(pi*y)"], source: "x - 0.5", boundary: {} },
  {
    velocity: [
      (x, y) => Math.sin(Math.PI * x) * Math.cos(Math.PI * y),
      (x, y) => -Math.cos(Math.PI * x) * Math.sin(Math.PI * y),
    ],
  },
])("%j is just within the conditions, and the methods agree within their bounds", async (keys) => {
  const results = [];
  for (const method of ["lagrange", "sipg", "finite-volume"])
    results.push(await run("cpu", { source: 1, boundary: inlet, tolerance: 0.1, maxSteps: 8, method, ...keys }));
  for (const { upperBound, norm, converged } of results) {
    expect([typeof upperBound, converged]).toEqual(["number", true]);
    expect(Math.abs(norm - results[0].norm)).toBeLessThanOrEqual(upperBound + results[0].upperBound);
  }
});

test("boundary values with a kink cost no more for shorter steps", async () => {
  const bound = async (step) =>
    (
      await run("cpu", {
        boundary: { left: { dirichlet: "min(1, 10*t) * max(0, 1 - abs(y - 0.4) / 0.2)" } },
        time: { end: 0.4, step },
        adapt: "none",
      })
    ).upperBound;
  expect(await bound(0.0125)).toBeLessThan(await bound(0.1));
});

test("the mesh follows a drifting peak and coarsens behind it", async () => {
  const result = await run("cpu", {
    ...travellingGaussian(0.001, 0.9),
    exact: undefined,
    boundary: { "*": { dirichlet: 0 } },
    time: { end: 0.9, initial: "exp(-50 * ((x - 0.33)^2 + (y - 1.125)^2)) * min(1, 20*x)" },
    tolerance: 9,
  });
  expect(result.converged).toBe(true);
  expect(cellsNearPeak(result, 0.9)).toBeGreaterThan(4 * cellsNearPeak(result, 0));
});

test("mass is conserved while the mesh is refined and coarsened, on the shaders too", () => checkMass("webgpu"));
