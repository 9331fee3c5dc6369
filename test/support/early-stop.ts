import { expect } from "vitest";
import { run } from "./backends.ts";
import { expectGuaranteed, kellogg, lShape, manufactured, mixedConditions, sine, square } from "./problems.ts";

/** The bounds hold when the solver stops after two iterations. */
export async function checkEarlyStop(backend, degree) {
  const robinOnly = {
    ...manufactured("exp(x) * cos(2*y)"),
    mesh: square(20),
    boundary: { "*": mixedConditions.right },
  };
  for (const problem of [{ ...sine, mesh: square(20) }, robinOnly, lShape, kellogg]) {
    const result = await run(backend, { ...problem, degree, maxIterations: 2, tolerance: 1e-9, maxSteps: 3 });
    expectGuaranteed(result);
    for (const { iterations } of result.steps) expect(iterations).toBeLessThanOrEqual(2);
  }
}
