// Plates: large meshes, singular corners, and more random ones.

import fc from "fast-check";
import { expect, test } from "vitest";
import "../src/node/index.ts";
import { backends, run } from "./support/backends.ts";
import { dentedPlate, expectHolds, plateCase, platedRing, THIN_SQUARE, uniformPlate } from "./support/plates.ts";
import { expectGuaranteed, lShape, slope, square } from "./support/problems.ts";

const quantities = { energy: { energy: true } };

test.for(backends)("iterations grow by at most half from 5,000 to 300,000 unknowns (%s)", async (backend) => {
  const problem = { ...uniformPlate(1e-4), adapt: "none", quantities };
  const [small, large] = [
    await run(backend, { ...problem, mesh: square(30) }),
    await run(backend, { ...problem, mesh: square(226) }),
  ];
  expect(large.dofs).toBeGreaterThan(3e5);
  expect(large.steps[0].iterations).toBeLessThanOrEqual(1.5 * small.steps[0].iterations);
  expect(large.valueAt([0.5, 0.5]) / THIN_SQUARE.deflection).toBeCloseTo(1, 3);
  expectHolds(large.quantities.energy, THIN_SQUARE.compliance);
});

test.for(backends)("an L-shaped plate converges at the optimal adaptive rate (%s)", async (backend) => {
  const { steps } = await run(backend, { ...uniformPlate(1e-3), mesh: lShape.mesh, maxDofs: 40_000 });
  expect(slope(steps.slice(-5), "upperBound")).toBeLessThan(-0.47);
});

test.for(backends)(
  "a narrow load that jumps is found, and bounded as soon as it is integrated (%s)",
  async (backend) => {
    const { steps } = await run(backend, { ...dentedPlate(1e-3, 0.02), maxDofs: 2500 });
    expectGuaranteed({ steps: steps.slice(2) });
    for (const { upperBound, error } of steps) expect(upperBound ?? Infinity).toBeGreaterThanOrEqual(error);
    expect(steps.at(-1).error).toBeLessThan(steps[2].error / 3);
  },
);

test("the intervals of both elements overlap where forces pass between sections", async () => {
  const corners = (from, to) => [from, to, to, from].map((x, k) => [x, k < 2 ? from : to]);
  const mesh = { polygon: corners(0, 1), regions: { panel: corners(0.2, 0.6) }, holes: [corners(0.75, 0.8)] };
  const problem = { equation: "plate", mesh, source: 1, thickness: { panel: 0.02, "*": 0.1 }, quantities };
  const intervals = [];
  for (const keys of [{ maxDofs: 40_000 }, { method: "linear", maxDofs: 40_000 }, { adapt: "none" }])
    intervals.push((await run("cpu", { ...problem, ...keys })).quantities.energy);
  expect(Math.max(...intervals.map(({ lower }) => lower))).toBeLessThan(
    Math.min(...intervals.map(({ upper }) => upper)),
  );
  expect(intervals[0].upper).toBeLessThan(1.02 * intervals[0].lower);
});

test.for(backends)("the bound holds for many random plates (%s)", async (backend) => {
  const property = fc.asyncProperty(plateCase, async (given) =>
    expectGuaranteed(await run(backend, platedRing(given))),
  );
  await fc.assert(property, { seed: 77, numRuns: backend === "cpu" ? 100 : 20, endOnFailure: true });
});
