// The bounds enclose the error, however unkind the circumstances.

import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createMesh, solve } from "../src/index.ts";
import { backends, open, run } from "./support/backends.ts";
import { checkEarlyStop } from "./support/early-stop.ts";
import { expectGuaranteed, manufactured, mixedConditions, sine, square } from "./support/problems.ts";
import { randomCase, randomProblem } from "./support/random.ts";

describe.for(backends)("the bound holds (%s)", (backend) => {
  test("for random meshes, coefficients, data and iteration limits", async () => {
    const property = fc.asyncProperty(randomCase, async (choice) =>
      expectGuaranteed(await run(backend, randomProblem(choice))),
    );
    await fc.assert(property, { seed: 20240612, endOnFailure: true, numRuns: backend === "cpu" ? 40 : 8 });
  });

  test.for([1, 2])("when the solver stops after two iterations, at degree %i", (degree) =>
    checkEarlyStop(backend, degree),
  );

  test("for NIST's narrow peak, started from a 4 × 4 mesh", async () => {
    const peak = manufactured("exp(-1e5 * ((x - 0.51)^2 + (y - 0.117)^2))");
    const result = await run(backend, { ...peak, mesh: square(4), tolerance: 0.01 });
    expectGuaranteed(result);
    expect(result.converged).toBe(true);
    // A Gaussian's energy is π, whatever its width.
    expect(Math.abs(result.norm - Math.sqrt(Math.PI))).toBeLessThan(result.upperBound);
    expect(result.steps[0].error).toBeGreaterThan(0.99 * Math.sqrt(Math.PI));
  });

  test("for a peak that hides on a smooth background, given as an expression or as a function", async () => {
    const bump = (x, y) => 1e5 * ((x - 0.51) ** 2 + (y - 0.117) ** 2);
    const sources = [
      (x, y) =>
        4e5 * (1 - bump(x, y)) * Math.exp(-bump(x, y)) +
        2 * Math.PI ** 2 * Math.sin(Math.PI * x) * Math.sin(Math.PI * y),
      "manufactured",
    ];
    for (const source of sources) {
      const exact = `${sine.exact} + exp(-1e5 * ((x - 0.51)^2 + (y - 0.117)^2))`;
      const result = await run(backend, { ...sine, exact, source, mesh: square(4), adapt: "none" });
      expect(result.error).toBeGreaterThan(0.99 * Math.sqrt(Math.PI));
      expectGuaranteed(result);
    }
  });

  test("for a source on a disc far smaller than the cells", async () => {
    // Between radii 1e-4 and 0.3 alone, a unit source gives the energy log(3000) / 2π.
    const source = "(x - 0.37)^2 + (y - 0.52)^2 < 1e-8 ? 1e8 / pi : 0";
    const { norm, upperBound } = await run(backend, { source, boundary: sine.boundary, adapt: "none" });
    expect(norm ** 2 + upperBound ** 2).toBeGreaterThan(Math.log(3000) / (2 * Math.PI));
  });

  test("when all the error comes from the data on a boundary", async () => {
    const exact = "exp(-20*y) * sin(20*x)";
    for (const bottom of [{ dirichlet: "exact" }, { neumann: "manufactured" }, mixedConditions.right]) {
      expectGuaranteed(
        await run(backend, {
          exact,
          boundary: { bottom, "*": { dirichlet: "exact" } },
          mesh: square(1),
          degree: 1,
          maxSteps: 4,
        }),
      );
    }
  });

  test("for Dirichlet data whose derivative is not square integrable", async () => {
    const result = await run(backend, {
      exact: "r^0.25 * cos(0.25*theta)",
      boundary: { "*": { dirichlet: "exact" } },
      tolerance: 0.05,
    });
    expectGuaranteed(result);
    expect(result.converged).toBe(true);
  });

  test("on a wheel of 100 cells round one vertex", async () => {
    const rim = Array.from({ length: 100 }, (_, k) => [Math.cos(0.02 * Math.PI * k), Math.sin(0.02 * Math.PI * k)]);
    const mesh = createMesh({
      points: [0, 0, ...rim.flat()],
      cells: rim.flatMap((_, k) => [0, k + 1, ((k + 1) % 100) + 1]),
    });
    const problem = { ...manufactured("sin(2*x) * exp(y)"), mesh, degree: 5, adapt: "none" };
    const result = await run(backend, problem);
    expectGuaranteed(result);
    expect(result.upperBound / (await run("cpu", problem)).upperBound).toBeCloseTo(1, 2);
  });

  test.for(["solvePatches", "expand", "cellNorms", "multiplyCells"])("when the kernel %s is broken", async (kernel) => {
    const healthy = await open(backend);
    // The cpu backend's own norms are the check.
    const broken = Object.create(healthy, { [kernel]: { value: () => {} }, precision: { value: 32 } });
    const problem = { ...sine, degree: 3, maxSteps: 2, tolerance: 1e-9, maxIterations: 50 };
    expectGuaranteed(await solve(problem, { backend: broken }));
  });
});
