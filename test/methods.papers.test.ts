// Every method on singular problems, and the four benchmarks of Dolejší, Ern and Vohralík with hanging nodes.

import { expect, test } from "vitest";
import { nistProblems } from "../src/node/index.ts";
import { backends, run } from "./support/backends.ts";
import { cases, METHODS, SINGULAR } from "./support/methods.ts";
import { expectGuaranteed, slope } from "./support/problems.ts";

test.for(cases(["webgpu"]))("%s converges at its order on the L-shape (%s)", async ([name, backend]) => {
  const result = await run(backend, { ...SINGULAR["the L-shape"], ...METHODS[name], tolerance: 1e-9, maxDofs: 6000 });
  expectGuaranteed(result);
  expect(slope(result.steps.slice(-5), "error")).toBeLessThan(-0.45 * result.degree);
});

test.for(cases(backends))("%s is certified on Kellogg's problem (%s)", async ([name, backend]) => {
  const result = await run(backend, {
    ...SINGULAR["Kellogg's problem"],
    ...METHODS[name],
    tolerance: backend === "cpu" ? 0.1 : 0.5,
  });
  expectGuaranteed(result);
  expect(result.converged).toBe(true);
});

for (const hpStrategy of ["graded", "projection", "param", "prior"]) {
  test.for(
    cases(hpStrategy === "graded" ? backends : ["cpu"], ["corner-270", "mild-front", "mild-peak", "line-singularity"]),
  )(`${hpStrategy} certifies %s to 1e-4 (%s)`, async ([name, backend]) => {
    const result = await run(backend, { ...nistProblems()[name], method: "iipg", tolerance: 1e-4, hpStrategy });
    expectGuaranteed(result);
    expect(result.converged).toBe(true);
    // The correlation of the error's logarithm with the cube root of the unknowns.
    const [xs, ys] = [
      result.steps.map(({ dofs }) => Math.cbrt(dofs)),
      result.steps.map(({ error }) => Math.log(error)),
    ];
    const mean = (values) => values.reduce((a, b) => a + b) / values.length;
    const covariance = (a, b) => mean(a.map((own, k) => own * b[k])) - mean(a) * mean(b);
    const correlation = covariance(xs, ys) / Math.sqrt(covariance(xs, xs) * covariance(ys, ys));
    console.log(hpStrategy, name, backend, result.dofs, result.steps.length, correlation.toFixed(3));
    expect(correlation).toBeLessThan(-0.9);
  });
}
