// Data that are rough, singular or easy to miss.

import { describe, expect, test } from "vitest";
import { backends, run } from "./support/backends.ts";
import { expectGuaranteed, grid, lShape } from "./support/problems.ts";

const held = { "*": { dirichlet: 0 } };
const weakSink = (coefficient) => ({ right: { robin: { coefficient } } });

describe.for(backends)("awkward data (%s)", (backend) => {
  test("the error in integrating a rough source is counted, however weak the sink that must take it", async () => {
    const problem = {
      source: "sqrt(x)",
      exact: "2/3 * 1e8 + 4/15 * (1 - x^2.5)",
      boundary: weakSink(1e-8),
      tolerance: 1e-12,
      maxSteps: 3,
    };
    expectGuaranteed(await run(backend, problem));
    expectGuaranteed(
      await run(backend, {
        ...problem,
        degree: 4,
        source: "-log(x)",
        exact: "1e5 + 3/4 - x^2 * (3/4 - log(x)/2)",
        boundary: weakSink(1e-5),
      }),
    );
    const mesh = grid({ cells: 2, region: (x) => (x < 0.5 ? "metal" : "air") });
    const made = (2 / 3) * 0.5 ** 1.5;
    const exact = { metal: `${made / 2} + 4e-8/15 * (0.5^2.5 - x^2.5)`, air: `${made} * (1 - x)` };
    expectGuaranteed(
      await run(backend, {
        ...problem,
        mesh,
        exact,
        diffusion: { metal: 1e8, air: 1 },
        source: { metal: "sqrt(x)" },
        boundary: { right: held["*"] },
      }),
    );
  });

  test("so is that of a singular inflow", async () => {
    const result = await run(backend, { boundary: { ...weakSink(1e-8), left: { neumann: "y^-0.25" } }, adapt: "none" });
    // All of the inflow, 4/3, leaves on the right, where u is level but for a part in 1e9.
    expect(result.upperBound).toBeGreaterThan(1e-4 * Math.abs(result.valueAt([1, 0.5]) - 4e8 / 3));
  });

  test.for([
    { source: "(abs(x - 0.7) < 5e-5) * (abs(y - 0.3) < 5e-5) * 1e8", boundary: held },
    { source: "max(abs(x - 0.7), abs(y - 0.3)) < 5e-6 ? 1e10 : 0", boundary: held },
    { source: "(x < 0.3 ? 1e-3 : 0) + (hypot(x - 0.7, y - 0.3) < 1e-6 ? 1e12 / pi : 0)", boundary: held },
    { source: "abs(y - 0.3) < 5e-7 ? 1e6 : 0", boundary: held },
    { source: "abs(y - 0.3) < 5e-4 ? 1e3 : 0", boundary: held },
    { source: "1e-3 + 1e6 / sqrt(pi) * exp(-1e12 * (y - 0.3)^2)", boundary: held },
    { boundary: { left: { neumann: "abs(y - 0.3) < 5e-6 ? 1e5 : 0" }, right: held["*"] } },
  ])("a unit load on a speck or a thin line is counted, or else there is no bound (%#)", async (problem) => {
    const { norm, upperBound, notes } = await run(backend, { ...problem, adapt: "none" });
    // Testing with sin πx sin πy, or with 1 - x, shows the energy norm to be above 0.2 in each case.
    if (upperBound === null) expect(notes.join()).toMatch(/too thin/);
    else expect(norm + upperBound).toBeGreaterThan(0.2);
  });

  test("a narrow step in Dirichlet data is found", async () => {
    const { upperBound, notes } = await run(backend, {
      boundary: { left: { dirichlet: "abs(y - 0.3) < 1e-6 ? 1 : 0" } },
      adapt: "none",
    });
    expect([upperBound, notes.join()]).toEqual([null, expect.stringMatching(/jump at .*\(0, 0.299999\)/)]);
  });

  test.for([
    { ...lShape, boundary: { "*": { neumann: "manufactured" } } },
    { source: "r^-0.9", boundary: held, maxSteps: 8 },
    { source: "x^-0.25", boundary: held, maxSteps: 3 },
    { source: "abs(x - 0.3) < 1e-12 ? 1 : sin(x - 0.3) / (x - 0.3)", boundary: held },
    { source: 1, reaction: "x < 0.3 ? 10 : 0", boundary: held },
    { boundary: { top: { dirichlet: "sqrt(sin(pi*x))" }, ...held }, maxSteps: 5 },
    { boundary: { "*": { dirichlet: "(293.15 + x*y) - 293.15" } } },
    { boundary: { "*": { dirichlet: "1 - cos(1e-3*x)" } } },
  ])("data that are singular or noisy, but fit for a bound, get one on every step (%#)", async (problem) => {
    const { steps, notes } = await run(backend, problem);
    for (const { upperBound, error } of steps) expect(upperBound, notes.join()).toBeGreaterThan(error ?? 0);
  });

  test("a small imbalance is not put down to quadrature", async () => {
    await expect(run(backend, { source: "cos(pi*x) + 0.1*cos(40*pi*x) + 0.001", tolerance: 0.1 })).rejects.toThrow(
      /incompatible/,
    );
  });
});
