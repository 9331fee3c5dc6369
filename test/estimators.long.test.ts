// The estimators that give no bound, with every method, with hp, and on growing meshes.

import fc from "fast-check";
import { expect, test } from "vitest";
import { CHEAP_ESTIMATORS } from "../src/equations/estimators/catalogue.ts";
import { backends, run } from "./support/backends.ts";
import { estimates, expectClose } from "./support/estimators.ts";
import { boxes, METHODS, smooth } from "./support/methods.ts";
import { kellogg, lShape, sine, slope, square } from "./support/problems.ts";
import { randomCase, randomProblem } from "./support/random.ts";

const TRIED = {
  "lagrange of degree 1": { degree: 1 },
  "lagrange of degree 3": { degree: 3 },
  "crouzeix-raviart": METHODS["crouzeix-raviart"],
  mixed: METHODS.mixed,
  "sipg rectangles with a velocity": { ...METHODS["sipg rectangles"], velocity: [1, 0], degree: 1 },
};

test.for(Object.keys(TRIED))(
  "every estimator of %s is the same on both backends, and near the error",
  async (method) => {
    const problem = { ...smooth, mesh: boxes({ cells: 4, isWhole: (x) => x < 0.5 }), ...TRIED[method] };
    const [cpu, webgpu] = [await estimates("cpu", problem), await estimates("webgpu", problem)];
    for (const name of CHEAP_ESTIMATORS) {
      const { estimate, error, indicators } = cpu[name];
      expectClose(webgpu[name].estimate, estimate, 1e-2, name);
      expectClose(Math.hypot(...indicators), estimate, 0.05, name);
      expect(estimate / error, name).toBeGreaterThan(0.1);
      // The robust variant multiplies its terms by 3 + M, and M is 1 here.
      expect(estimate / error / (name.endsWith("robust") ? 4 : 1), name).toBeLessThan(30);
    }
  },
);

test.for(["crouzeix-raviart", "mixed", "mixed-bdm", "hanging iipg"])(
  "the residual and the averaging estimator lead %s to its best rate on the L-shape",
  async (method) => {
    for (const estimator of ["residual", "averaging"]) {
      const { steps } = await run("cpu", {
        ...lShape,
        ...METHODS[method],
        degree: 1,
        estimator,
        tolerance: 1e-9,
        maxDofs: 8000,
      });
      const ratios = steps.slice(-5).map(({ estimate, error }) => estimate / error);
      expect(slope(steps.slice(-5), "error"), estimator).toBeLessThan(-0.45);
      expect(Math.max(...ratios) / Math.min(...ratios), estimator).toBeLessThan(1.15);
    }
  },
);

test.for(["maximum", "equidistribution"])("%s marking reaches the best rate on the L-shape", async (marking) => {
  const { steps } = await run("cpu", { ...lShape, degree: 1, marking, tolerance: 1e-9, maxDofs: 8000 });
  expect(
    slope(
      steps.filter(({ dofs }) => dofs > 500),
      "error",
    ),
  ).toBeLessThan(-0.45);
});

test.for(["residual", "averaging", "improved-zz-bdm", "hdiv-recovery"])("%s can lead an hp run", async (estimator) => {
  const result = await run("cpu", { ...lShape, adapt: "hp", estimator, tolerance: 1e-4, certifyLast: true });
  expect(result.degree).toBeGreaterThan(3);
  expect(result.dofs).toBeLessThan(12_000);
  expect(result.error).toBeLessThanOrEqual(result.upperBound);
  expect(result.upperBound / result.norm).toBeLessThan(5e-4);
});

test.for(backends)("the H(div) solver takes no more iterations on finer meshes (%s)", async (backend) => {
  const counts = [];
  for (const cells of [24, 96]) {
    const { recoveryIterations } = await run(backend, {
      ...sine,
      mesh: square(cells),
      degree: 1,
      estimator: "hdiv-recovery",
      adapt: "none",
    });
    counts.push(recoveryIterations);
  }
  expect(counts[1]).toBeLessThanOrEqual(counts[0] + 4);
  const { steps } = await run("cpu", { ...kellogg, degree: 1, estimator: "hdiv-recovery", maxDofs: 3000 });
  expect(Math.max(...steps.map((step) => step.recoveryIterations))).toBeLessThan(40);
});

test.for(backends)("a certified last step holds on random problems, wherever the solver stops (%s)", (backend) => {
  const methods = [{}, METHODS["crouzeix-raviart"], METHODS.sipg, METHODS.mixed, METHODS["hanging iipg"]];
  return fc.assert(
    fc.asyncProperty(
      randomCase,
      fc.constantFrom(...methods),
      fc.constantFrom(...CHEAP_ESTIMATORS),
      async (drawn, method, estimator) => {
        const problem = { ...randomProblem(drawn), degree: Math.min(drawn.degree, 3), ...method };
        const { error, lowerBound, upperBound } = await run(backend, { ...problem, estimator, certifyLast: true });
        expect(upperBound).toBeGreaterThanOrEqual(error);
        expect(lowerBound).toBeLessThanOrEqual(error);
      },
    ),
    { seed: 10, numRuns: backend === "cpu" ? 40 : 6 },
  );
});
