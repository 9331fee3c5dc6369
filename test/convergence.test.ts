// convergence.long.test.ts has the singular problems.

import { describe, expect, test } from "vitest";

import { backends, run } from "./support/backends.ts";
import { expectGuaranteed, manufactured, mixedConditions, nafemsT4, sine, square } from "./support/problems.ts";

describe.for(backends)("convergence (%s)", (backend) => {
  test.for([1, 2, 3, 4, 5, 6, 7, 8])(
    "degree %i has its order, and the bound ends below 1.15 times the error",
    async (degree) => {
      const maxSteps = degree <= 2 ? 5 : 4;
      const problem = { ...manufactured("sin(2*pi*x) * sin(2*pi*y)"), mesh: square(4), degree };
      const result = await run(backend, {
        ...problem,
        adapt: "uniform",
        tolerance: 1e-15,
        maxSteps: degree > 6 ? 3 : maxSteps,
      });
      expectGuaranteed(result);
      const [before, last] = result.steps.slice(-2);
      expect(Math.abs(Math.log2(before.error / last.error) - degree)).toBeLessThan(0.15);
      expect(last.upperBound / last.error).toBeLessThan(1.15);
    },
  );

  test.for([1, 2, 3])(
    "a tensor, a varying reaction and every kind of condition keep the order at degree %i",
    async (degree) => {
      const problem = {
        ...manufactured("exp(x) * cos(2*y) + x*y"),
        boundary: mixedConditions,
        diffusion: [
          [2, 0.5],
          [0.5, 1],
        ],
        reaction: "1 + x*y",
      };
      const result = await run(backend, {
        ...problem,
        mesh: square(2),
        degree,
        adapt: "uniform",
        tolerance: 1e-15,
        maxSteps: 5,
      });
      expectGuaranteed(result);
      const [before, last] = result.steps.slice(-2);
      expect(Math.abs(Math.log2(before.error / last.error) - degree)).toBeLessThan(0.15);
      expect(last.upperBound / last.error).toBeLessThan(1.15);
    },
  );

  test("NAFEMS T4 has the temperature 18.254 at its point", async () => {
    const result = await run(backend, { ...nafemsT4, degree: 3, tolerance: 1e-4 });
    expect(result.converged).toBe(true);
    expect(result.valueAt([0.6, 0.2])).toBeCloseTo(18.25376, 4);
  });

  test("a smooth problem is certified to 1e-8", async () => {
    const result = await run(backend, { ...sine, degree: 6, tolerance: 1e-8 });
    expectGuaranteed(result);
    expect(result.upperBound).toBeLessThanOrEqual(1e-8 * result.norm);
  });
});
