// The experiments of Daniel, Ern, Smears and Vohralík (2018), and NIST's problems.

import { describe, expect, test } from "vitest";
import { nistProblems } from "../src/node/index.ts";
import { backends, run } from "./support/backends.ts";
import { expectGuaranteed, paperProblems } from "./support/problems.ts";

describe.for(backends)("hp-adaptivity (%s)", (backend) => {
  test.for([
    ["residual-lifting", "gaussian", 1e-3, 2300],
    ["residual-lifting", "lShape", 1e-5, 8200],
    ["graded", "lShape", 1e-5, 5200],
  ])("%s certifies the %s to %f within %i unknowns", async ([hpStrategy, name, tolerance, maxDofs]) => {
    const result = await run(backend, { ...paperProblems[name], hpStrategy, tolerance, maxDofs });
    expectGuaranteed(result);
    expect(result.converged).toBe(true);
    expect(result.upperBound / result.error).toBeLessThan(1.2);
  });

  test.for(Object.entries(nistProblems()))("NIST's problem %s is certified", async ([_, problem]) => {
    const result = await run(backend, problem);
    expectGuaranteed(result);
    expect(result.converged).toBe(true);
  });
});
