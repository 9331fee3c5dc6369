// Plates: orders, robustness in the thickness, and the bound on hard data.

import fc from "fast-check";
import { expect, test } from "vitest";
import "../src/node/index.ts";
import { backends, run } from "./support/backends.ts";
import { dentedPlate, expectHolds, plateCase, platedRing, spread, squarePlate } from "./support/plates.ts";
import { expectGuaranteed, square } from "./support/problems.ts";

test.for(backends)(
  "the error, the effectivity and the iterations hardly depend on the thickness (%s)",
  async (backend) => {
    const results = [];
    for (const thickness of [1e-1, 1e-2, 1e-3, 1e-4])
      results.push(await run(backend, { ...squarePlate(thickness), mesh: square(16), adapt: "none" }));
    results.forEach(expectGuaranteed);
    expect(spread(results.map(({ error }) => error))).toBeLessThan(2);
    for (const { upperBound, error } of results) expect(upperBound).toBeLessThan(1.5 * error);
    expect(spread(results.map(({ steps }) => steps[0].iterations))).toBeLessThan(1.5);
  },
);

const ELEMENTS = [
  ["duran-liberman", 1e-4],
  ["linear", 0.1],
];

test.for(backends.flatMap((backend) => ELEMENTS.map((own) => [...own, backend])))(
  "%s has order 1 at the thickness %s (%s)",
  async ([method, thickness, backend]) => {
    const problem = { ...squarePlate(thickness), method, adapt: "none", quantities: { energy: { energy: true } } };
    const [coarse, fine] = [
      await run(backend, { ...problem, mesh: square(12) }),
      await run(backend, { ...problem, mesh: square(24) }),
    ];
    [coarse, fine].forEach(expectGuaranteed);
    expect(Math.log2(coarse.error / fine.error)).toBeCloseTo(1, 0.7);
    // ‖φ‖² = D ‖Δu‖² and ‖γ‖² / S = (D² / S) ‖∇Δu‖² for the polynomial u whose gradient is φ.
    const energy = (149 / 104053950 + (thickness ** 2 / 3.5) * (76 / 525525)) / 10.92;
    for (const { quantities } of [coarse, fine]) expectHolds(quantities.energy, energy);
  },
);

test("the linear element locks, and the bound says by how much", async () => {
  const { error, norm, upperBound } = await run("cpu", {
    ...squarePlate(1e-4),
    method: "linear",
    mesh: square(12),
    adapt: "none",
  });
  expect(error).toBeGreaterThan(10 * norm);
  expect(upperBound).toBeGreaterThanOrEqual(error);
  expect(upperBound).toBeLessThan(1.1 * error);
});

test.for(backends)("the bound holds for random plates with a hole (%s)", async (backend) => {
  const property = fc.asyncProperty(plateCase, async (given) =>
    expectGuaranteed(await run(backend, platedRing(given))),
  );
  await fc.assert(property, { seed: 5, numRuns: 8, endOnFailure: true });
});

test.for(backends)("the bound holds for a load that jumps inside cells (%s)", async (backend) => {
  expectGuaranteed(await run(backend, { ...dentedPlate(1e-3, 0.1), maxSteps: 3 }));
});
