// The equation of docs/architecture.md, through the product's own loop.

import { describe, expect, test } from "vitest";
import { prepareSteady } from "../src/problem/prepare.ts";
import { solvePrepared } from "../src/problem/solve.ts";
import { readExample } from "./example/reader.ts";
import { backends, open } from "./support/backends.ts";
import { expectGuaranteed, slope } from "./support/problems.ts";

const smooth = { reaction: 4, source: "4 * exp(x + y)", exact: "exp(x + y)", tolerance: 1e-12, maxSteps: 4 };

describe.for(backends)("c u = f (%s)", (name) => {
  const run = async (problem) =>
    solvePrepared(problem, prepareSteady(problem, readExample), { backend: await open(name) });

  test.for([1, 2])("degree %i converges one order faster in L², and the bound is the error", async (degree) => {
    const result = await run({ ...smooth, degree, adapt: "uniform" });
    expectGuaranteed(result);
    expect(-2 * slope(result.steps.slice(2), "error")).toBeGreaterThan(degree + 0.9);
    expect(result.upperBound / result.error).toBeLessThan(1.01);
    expect(result.valueAt([0.3, 0.4])).toBeCloseTo(Math.exp(0.7), 2);
  });

  test("the bound and the energy's interval hold wherever the solver stops", async () => {
    const energy = (Math.E ** 2 - 1) ** 2;
    for (const maxIterations of [1, 100]) {
      const result = await run({ ...smooth, maxIterations, maxSteps: 2, quantities: { own: { energy: true } } });
      expectGuaranteed(result);
      expect(result.quantities.own.lower).toBeLessThanOrEqual(energy);
      expect(result.quantities.own.upper).toBeGreaterThanOrEqual(energy);
    }
  });

  test("the same code serves on tetrahedra", async () => {
    const result = await run({ ...smooth, mesh: { shape: "box", cells: [1, 1, 1] }, tolerance: 2e-3, maxSteps: 20 });
    expectGuaranteed(result);
    expect(result.converged).toBe(true);
  });

  test("a source without finite energy gets no bound", async () => {
    const { upperBound, notes } = await run({ source: "r^-1.5", adapt: "none" });
    expect(upperBound).toBeNull();
    expect(notes.join()).toMatch(/not square integrable/);
  });
});
