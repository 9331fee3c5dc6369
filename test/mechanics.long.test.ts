// Orders, locking and adaptive rates of elasticity and Stokes flow.

import "../src/node/index.ts";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { backends, run } from "./support/backends.ts";
import {
  adaptiveOrder,
  cornerFlow,
  ELASTIC,
  example,
  FLUID,
  knownCase,
  loadedCase,
  orderOf,
  smoothFlow,
  smoothSolid,
  square,
  vortex,
} from "./support/mechanics.ts";

const spread = (values) => Math.max(...values) / Math.min(...values);

describe.for(backends)("(%s)", (backend) => {
  test.for([...ELASTIC.map((own) => ["a solid", ...own]), ...FLUID.map((own) => ["a fluid", ...own])])(
    "in %s, %s has order %d and a sharp bound",
    async ([kind, method, degree]) => {
      const problem = kind === "a solid" ? smoothSolid : smoothFlow;
      const result = await run(backend, {
        ...problem,
        method,
        degree,
        mesh: square(degree > 1 ? 4 : 8),
        estimator: "equilibrated",
        adapt: "uniform",
        maxSteps: 2,
        tolerance: 1e-12,
      });
      expect(orderOf(result)).toBeGreaterThan(degree - 0.25);
      for (const { upperBound, error } of result.steps) {
        expect(upperBound).toBeGreaterThanOrEqual(error);
        expect(upperBound).toBeLessThan(2 * error);
      }
    },
  );

  test("Cook's membrane has its deflection and its compliance", async () => {
    const { quantities, steps } = await run(backend, example("cook-membrane"));
    expect(quantities.deflection.value).toBeCloseTo(23.968, 3);
    for (const step of steps) {
      expect(step.quantities.compliance.lower).toBeLessThan(24.04165);
      expect(step.quantities.compliance.upper).toBeGreaterThan(24.04155);
    }
    expect(quantities.compliance.value).toBeCloseTo(24.0416, 4);
  });

  test("the bracket converges at the best rate, with a bound under twice the error", async () => {
    const result = await run(backend, example("l-bracket"));
    expect(adaptiveOrder(result, "upperBound")).toBeGreaterThan(1.85);
    const { lower, upper } = result.quantities.compliance;
    for (const { upperBound, norm } of result.steps.slice(0, -4)) {
      expect(upperBound).toBeGreaterThanOrEqual(Math.sqrt(lower - norm ** 2));
      expect(upperBound).toBeLessThan(2 * Math.sqrt(upper - norm ** 2));
    }
  });

  test("flow round a corner converges at the best rate", async () => {
    const { exact, exactPressure, ...rest } = cornerFlow;
    const result = await run(backend, { ...rest, boundary: { "*": { dirichlet: exact } }, tolerance: 8e-3 });
    expect(adaptiveOrder(result, "upperBound")).toBeGreaterThan(1.85);
    const { upperBound, error } = await run(backend, { ...cornerFlow, mesh: result.mesh, adapt: "none" });
    expect(upperBound).toBeGreaterThanOrEqual(error);
    expect(upperBound).toBeLessThan(1.5 * error);
  });

  test.for([
    ["lagrange", 1],
    ["lagrange", 2],
    ["kouhia-stenberg", 1],
    ["mixed", 1],
    ["mixed", 2],
  ])("as ν nears 1/2, the estimators of %s of degree %d follow the stress error", async ([method, degree]) => {
    for (const estimator of ["residual", "averaging"]) {
      const results = [];
      for (const poisson of [0.3, 0.499, 0.49999])
        results.push(
          await run(backend, {
            ...vortex,
            equation: "elasticity",
            mesh: square(8),
            method,
            degree,
            poisson,
            estimator,
            adapt: "none",
          }),
        );
      expect(spread(results.map(({ estimate, stressError }) => estimate / stressError))).toBeLessThan(3);
      if (method !== "lagrange") expect(spread(results.map(({ stressError }) => stressError))).toBeLessThan(1.5);
    }
  });

  test("a slender beam takes hardly more iterations than a block, and bends as beam theory says", async () => {
    const beam = (length) => ({
      equation: "elasticity",
      plane: "stress",
      young: 2e11,
      mesh: { shape: "rectangle", max: [length, 1], cells: [2 * length, 2] },
      boundary: { left: { dirichlet: 0 }, right: { neumann: [0, 1000] } },
      adapt: "none",
    });
    const [short, long] = [await run(backend, beam(10)), await run(backend, beam(100))];
    expect(long.valueAt([100, 0.5])[1] / ((4 * 1000 * 100 ** 3) / 2e11)).toBeCloseTo(1, 2);
    expect(long.steps[0].iterations).toBeLessThan(3 * short.steps[0].iterations);
  });

  test("the bound holds for many random problems", async () => {
    const property = fc.asyncProperty(knownCase, async (problem) => {
      const { upperBound, error } = await run(backend, problem);
      expect(upperBound).toBeGreaterThanOrEqual(error);
    });
    await fc.assert(property, { seed: 13, numRuns: backend === "cpu" ? 40 : 8, endOnFailure: true });
  });

  test("on rollers and in two materials, each interval of the compliance meets a much narrower one", async () => {
    const property = fc.asyncProperty(loadedCase, async (problem) => {
      const rough = (await run(backend, problem)).quantities.compliance;
      const fine = (await run("cpu", { ...problem, degree: 4, maxIterations: 2000 })).quantities.compliance;
      expect(rough.lower).toBeLessThanOrEqual(fine.upper);
      expect(rough.upper).toBeGreaterThanOrEqual(fine.lower);
    });
    await fc.assert(property, { seed: 14, numRuns: backend === "cpu" ? 15 : 4, endOnFailure: true });
  });
});
