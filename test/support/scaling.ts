import { expect } from "vitest";
import "../../src/node/index.ts";
import { run } from "./backends.ts";
import { square } from "./problems.ts";

/** ∫ u for -Δu = 1 on the unit square, from its Fourier series. */
const ENERGY = 0.035144253738788;

export async function checkMillion([degree, backend]) {
  const problem = (side) => ({
    mesh: square(side / degree),
    source: 1,
    boundary: { "*": { dirichlet: 0 } },
    degree,
    adapt: "none",
  });
  const [small, large] = [await run(backend, problem(100)), await run(backend, problem(1004))];
  expect(large.dofs).toBeGreaterThan(1e6);
  expect(large.steps[0].iterations).toBeLessThanOrEqual(1.5 * small.steps[0].iterations);
  expect(large.upperBound).toBeLessThan(small.upperBound / 9);
  expect(Math.abs(large.norm - Math.sqrt(ENERGY))).toBeLessThan(large.upperBound);
}
