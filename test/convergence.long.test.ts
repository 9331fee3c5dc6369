import { describe, expect, test } from "vitest";
import "../src/node/index.ts";
import { backends, run } from "./support/backends.ts";
import { expectGuaranteed, kellogg, lShape, slope } from "./support/problems.ts";

describe.for(backends)("convergence at singular points (%s)", (backend) => {
  test.for([1, 2, 3])("adaptivity restores the rate dofs^(-p/2) at the L-shape's corner for p = %i", async (degree) => {
    const result = await run(backend, { ...lShape, degree, tolerance: 1e-12, maxDofs: 10_000 });
    expectGuaranteed(result);
    const late = result.steps.filter(({ dofs }) => dofs > 1500);
    expect(slope(late, "error")).toBeLessThan(-0.95 * (degree / 2));
    expect(slope(late, "upperBound")).toBeLessThan(-0.95 * (degree / 2));
  });

  test("Kellogg's problem is certified to 5% within 50,000 unknowns", async () => {
    const result = await run(backend, { ...kellogg, degree: 2, tolerance: 0.05, maxDofs: 50_000 });
    expectGuaranteed(result);
    expect(result.converged).toBe(true);
    expect(Math.abs(result.norm - 0.5650115)).toBeLessThan(result.upperBound);
  });
});
