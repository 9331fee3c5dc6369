// The experiments of `equiflux papers` on the estimators that give no bound.

import { expect, test } from "vitest";
import { backends, repeatPaper } from "./support/backends.ts";
import { expectClose } from "./support/estimators.ts";

test.for(backends)(
  "Cai, He and Zhang: classical ZZ refines the interfaces, and theirs the origin (%s)",
  async (backend) => {
    for (const row of (await repeatPaper("cai-he-zhang", backend))[1]) {
      const isClassical = row.estimator.startsWith("zz");
      expect(row["cells along the interfaces"] > 0.2).toBe(isClassical);
      if (isClassical) expect(row.rate).toBeLessThan(0.35);
      else expect(row.rate).toBeGreaterThan(0.45);
    }
  },
);

test.for(backends)("Cai and Zhang's effectivities (%s)", async (backend) => {
  for (const row of (await repeatPaper("cai-zhang", backend))[0]) {
    if (row["their effectivity"]) expectClose(row.effectivity, row["their effectivity"], 0.2, row.problem);
    expect(row.effectivity).toBeLessThan(row.residual);
    if (row.estimator === "hdiv-recovery") expect(row["at most"]).toBeLessThan(1.5 * row["iterations at 300"]);
  }
});

test.for(backends)("Creusé and Nicaise: a superconvergent gradient and steady effectivities (%s)", async (backend) => {
  const [stated, fitted, adaptive] = await repeatPaper("creuse-nicaise", backend);
  for (const rows of [stated, fitted]) {
    const [before, last] = rows.slice(-2);
    expect(Math.log2(before.error / last.error)).toBeCloseTo(1, 1);
    expect(Math.log2(before.recovered / last.recovered)).toBeGreaterThan(1.5);
  }
  // A superconvergent recovery makes the estimator exact in the limit.
  expectClose(stated.at(-1).effectivity, 1, 0.05);
  for (const row of fitted) {
    expectClose(row.error, row["their error"], 0.15);
    expectClose(row["with η_NC unweighted"], row["their effectivity"], 0.15);
  }
  for (const { least, most, problem } of adaptive)
    expect(most / least, problem).toBeLessThan(problem === "boundary layer" ? 2 : 1.25);
});
