// The experiments on tetrahedra and on Maxwell's equations.

import { expect, test } from "vitest";
import { discretise, solveSystem } from "../src/node/index.ts";
import { backends, open, repeatPaper, run } from "./support/backends.ts";
import { checkRandomMedia, checkRandomQuantities, checkRandomSolids } from "./support/solid-facts.ts";
import { box, fichera } from "./support/solids.ts";

const poisson = { source: 1, boundary: { "*": { dirichlet: 0 } }, tolerance: 1e-12 };

/** Of the upper bound, over the last factor of eight in the cells. The unknowns leave out the boundary, so they grow faster at first. */
function rateOf({ steps, cells, upperBound }) {
  const earlier = steps.findLast((step) => step.cells <= cells / 8);
  return Math.log(earlier.upperBound / upperBound) / Math.log(cells / earlier.cells);
}

test.for(backends)("the Fichera corner converges at the optimal rate (%s)", async (backend) => {
  const result = await run(backend, { ...poisson, mesh: fichera(), degree: 1, maxDofs: 40_000 });
  expect(rateOf(result)).toBeGreaterThan(0.32);
  expect(result.upperBound).toBeLessThan(1.4 * result.lowerBound);
});

test.for(backends)("hp encloses the cube's energy to 1e-5 with fewer unknowns than degree 2 (%s)", async (backend) => {
  const problem = {
    ...poisson,
    mesh: box(2),
    tolerance: undefined,
    quantities: { energy: { energy: true, tolerance: 1e-5 } },
  };
  const { quantities, converged, dofs } = await run(backend, { ...problem, adapt: "hp" });
  expect(converged).toBe(true);
  expect(quantities.energy.lower).toBeLessThanOrEqual(0.02016850025);
  expect(quantities.energy.upper).toBeGreaterThanOrEqual(0.02016850015);
  expect((await run("cpu", { ...problem, maxDofs: dofs })).converged).toBe(false);
});

test.for(backends)("Chaumont-Frelet and Vohralík (%s)", async (backend) => {
  const [uniform, sines, [prism]] = await repeatPaper("chaumont-frelet-vohralik", backend);
  for (const row of uniform) {
    expect(row["‖j - curl H‖"]).toBeLessThan(1e-12);
    expect(Math.min(row.effectivity, row.cheap)).toBeGreaterThanOrEqual(1);
    expect(row.effectivity).toBeLessThanOrEqual(1.2);
  }
  for (const { degree, order } of [sines[2], sines[5]]) expect(order).toBeGreaterThan(degree - 0.2);
  for (const { effectivity } of sines) expect(effectivity).toBeGreaterThanOrEqual(1);
  expect(prism.rate).toBeGreaterThan(0.62);
  expect(prism.least).toBeGreaterThanOrEqual(1);
});

test.for(backends)("Cochez-Dhondt (%s)", async (backend) => {
  const [layers, reactions, jumps] = await repeatPaper("cochez-dhondt", backend);
  for (const rows of [...[1, 2, 3].map((own) => layers.filter(({ example }) => example === own)), reactions]) {
    const ratios = rows.map(({ residual }) => residual);
    expect(Math.max(...ratios) / Math.min(...ratios)).toBeLessThan(3);
  }
  for (const { bound } of [...layers, ...reactions, ...jumps]) expect(bound).toBeGreaterThanOrEqual(1);
});

test.for(backends)("Maxwell's iterations grow by at most half from 5,000 to 500,000 unknowns (%s)", async (backend) => {
  for (const [degree, sides] of [
    [1, [9, 42]],
    [2, [5, 24]],
  ]) {
    for (const reaction of [0, 1]) {
      const counts = [];
      for (const side of sides) {
        const system = discretise({
          ...poisson,
          equation: "maxwell",
          mesh: box(side),
          source: [0, 0, 1],
          reaction,
          degree,
        });
        counts.push((await solveSystem(system, { backend: await open(backend) })).iterations);
      }
      expect(counts[1]).toBeLessThanOrEqual(1.5 * counts[0]);
    }
  }
});

test.for(backends)("many random problems keep their bounds and intervals (%s)", async (backend) => {
  const runs = backend === "cpu" ? 4 : 1;
  await checkRandomSolids(backend, 51, 25 * runs);
  await checkRandomMedia(backend, 52, 40 * runs);
  await checkRandomQuantities(backend, 53, 3 * runs);
});
