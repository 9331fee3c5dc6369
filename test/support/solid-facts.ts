// The longer tests on tetrahedra, as functions of the backend and of how much to spend.

import fc from "fast-check";
import { expect } from "vitest";
import { run } from "./backends.ts";
import { maxwellCase, maxwellProblem, solidCase, solidProblem } from "./solids.ts";

export function expectBounds({ steps }) {
  for (const { lowerBound, error, upperBound } of steps) {
    expect(lowerBound ?? 0).toBeLessThanOrEqual(error);
    expect(upperBound).toBeGreaterThanOrEqual(error);
  }
}

export function checkRandomSolids(backend, seed, numRuns) {
  const property = fc.asyncProperty(solidCase(4), fc.nat(3), async (given, pick) => {
    const changes = [
      { method: "finite-volume", degree: 1 },
      { adapt: "hp", maxSteps: 2, tolerance: 1e-9, degree: Math.min(2, given.degree) },
    ][pick];
    expectBounds(await run(backend, { ...solidProblem(given), ...changes }));
  });
  return fc.assert(property, { seed, numRuns, endOnFailure: true });
}

/** Tangential data that the mesh does not resolve leave no bound, and say so. */
export function checkRandomMedia(backend, seed, numRuns) {
  const property = fc.asyncProperty(maxwellCase(4), async (given) => {
    const result = await run(backend, maxwellProblem(given));
    if (result.upperBound === null) expect(result.notes.join()).toMatch(/do not resolve the tangential data/);
    else expectBounds(result);
  });
  return fc.assert(property, { seed, numRuns, endOnFailure: true });
}

/** Each interval must overlap that of a fine solution. */
export function checkRandomQuantities(backend, seed, numRuns) {
  const property = fc.asyncProperty(solidCase(2), async (given) => {
    const problem = solidProblem({
      ...given,
      kinds: given.kinds.map((kind, k) => (k > 1 && kind === "dirichlet" ? "robin" : kind)),
    });
    const quantities = {
      mean: { mean: "right", weight: "1 + y" },
      out: { flux: "left" },
      top: { integral: "top" },
      left: { mean: "left" },
      energy: { energy: true },
    };
    const fine = await run("cpu", { ...problem, quantities, degree: 4, maxIterations: 2000 });
    for (const [name, { lower, upper }] of Object.entries(
      (await run(backend, { ...problem, quantities })).quantities,
    )) {
      expect(lower, name).toBeLessThanOrEqual(fine.quantities[name].upper);
      expect(upper, name).toBeGreaterThanOrEqual(fine.quantities[name].lower);
    }
  });
  return fc.assert(property, { seed, numRuns, endOnFailure: true });
}
