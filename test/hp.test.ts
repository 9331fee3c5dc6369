// A degree for each cell, the strategies that choose it, and the bound on the error's reduction.

import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { markVertices } from "../src/adapt/marking.ts";
import { Clock } from "../src/clock.ts";
import { lagrangeDiffusion } from "../src/equations/diffusion/method.ts";
import { withBounds } from "../src/equations/step.ts";
import { AbortError, nistProblems, solve } from "../src/index.ts";
import { cutPatches } from "../src/mesh/patchwork.ts";
import { prepare } from "../src/problem/prepare.ts";
import { backends, open, run } from "./support/backends.ts";
import {
  expectGuaranteed,
  grid,
  lShape,
  manufactured,
  mixedConditions,
  paperProblems,
  sine,
  square,
} from "./support/problems.ts";
import { randomCase, randomProblem } from "./support/random.ts";

/** One step with the given degrees. */
async function stepWith(backend, problem, degreeOf) {
  const { model, mesh, maxIterations } = prepare(problem);
  const method = lagrangeDiffusion(model, withBounds(maxIterations));
  const degrees = Uint8Array.from({ length: mesh.cellCount }, (_, cell) => degreeOf(cell));
  return {
    method,
    mesh,
    degrees,
    outcome: await method.step(await open(backend), { mesh, degrees, ancestry: null }, new Clock()),
  };
}

const column = ({ steps }, figure) => steps.map(figure);

describe.for(backends)("hp (%s)", (backend) => {
  test("degrees from 3 to 12 side by side reproduce a cubic", async () => {
    const problem = { ...manufactured("x^3 - 2*x*y^2 + y"), boundary: mixedConditions, reaction: 2, mesh: square(3) };
    const { outcome } = await stepWith(backend, problem, (cell) => [3, 12, 3, 3, 4, 3][cell % 6]);
    expect(outcome.upperBound).toBeLessThan(1e-9 * outcome.norm);
  });

  test("the bounds enclose the error for random degrees on random problems", async () => {
    const degrees = fc.array(fc.integer({ min: 1, max: 5 }), { minLength: 3, maxLength: 20 });
    const property = fc.asyncProperty(randomCase, degrees, async (choice, list) => {
      const { outcome } = await stepWith(backend, randomProblem(choice), (cell) => list[(cell >> 1) % list.length]);
      expectGuaranteed({ steps: [outcome] });
    });
    await fc.assert(property, { seed: 20181, endOnFailure: true, numRuns: backend === "cpu" ? 60 : 10 });
  });

  test("both bounds and the reduction bound hold for random problems, strategies and iteration limits", async () => {
    const strategy = fc.constantFrom("graded", "residual-lifting", "prior", "param");
    let forecasts = 0;
    const property = fc.asyncProperty(randomCase, strategy, async (choice, hpStrategy) => {
      const result = await run(backend, {
        ...randomProblem({ ...choice, degree: 1 + (choice.degree % 3) }),
        adapt: "hp",
        hpStrategy,
        maxSteps: 3,
      });
      expectGuaranteed(result);
      forecasts += result.steps.filter(({ reductionBound }) => reductionBound !== null && reductionBound < 0.99).length;
    });
    await fc.assert(property, { seed: 20182, endOnFailure: true, numRuns: backend === "cpu" ? 40 : 8 });
    expect(forecasts).toBeGreaterThan(0);
  });

  test("a lifting on the whole mesh, one degree up, has the energy that the solution of that degree gains", async () => {
    const problem = {
      mesh: square(2),
      source: "1 + x",
      reaction: 1,
      boundary: { left: { dirichlet: 0 }, top: { neumann: 1 } },
    };
    const { method, mesh, degrees, outcome } = await stepWith(backend, problem, () => 2);
    const whole = cutPatches(mesh, [Int32Array.from(degrees.keys())]);
    const [gain] = await method.gains(
      await open(backend),
      whole,
      degrees.map(() => 3),
      async () => {},
    );
    const { norm } = await run(backend, { ...problem, degree: 3, adapt: "none" });
    expect(gain / (norm ** 2 - outcome.norm ** 2)).toBeCloseTo(1, 3);
  });

  test("residual-lifting starts as in the paper's Table 1", async () => {
    const result = await run(backend, { ...paperProblems.gaussian, hpStrategy: "residual-lifting", maxSteps: 6 });
    expectGuaranteed(result);
    expect(column(result, ({ cells }) => cells)).toEqual([256, 256, 256, 256, 264, 264]);
    expect(column(result, ({ degree }) => degree)).toEqual([1, 2, 3, 4, 4, 4]);
    expect(column(result, ({ decisions }) => decisions && Object.values(decisions)).slice(0, 4)).toEqual([
      [1, 0, 8, 0],
      [1, 0, 8, 0],
      [1, 0, 8, 0],
      [1, 8, 0, 0],
    ]);
    for (const { reductionBound } of result.steps.slice(0, -1)) expect(reductionBound).toBeLessThan(0.95);
  });

  test("residual-lifting starts as in the paper's Table 3", async () => {
    const result = await run(backend, { ...paperProblems.lShape, hpStrategy: "residual-lifting", maxSteps: 7 });
    expectGuaranteed(result);
    expect(column(result, ({ cells }) => cells)).toEqual([192, 192, 192, 192, 192, 198, 204]);
    expect(column(result, ({ degree }) => degree)).toEqual([1, 2, 3, 4, 5, 5, 5]);
    expect(
      column(result, ({ decisions }) => decisions && [decisions.vertices, decisions.h, decisions.p]).slice(0, 5),
    ).toEqual([
      [1, 0, 6],
      [1, 0, 6],
      [1, 0, 6],
      [2, 0, 12],
      [2, 6, 6],
    ]);
  });

  test("the default strategy needs a third of the unknowns of degree 2, with a low degree at the corner", async () => {
    const problem = { mesh: lShape.mesh, source: 1, boundary: { "*": { dirichlet: 0 } }, tolerance: 1e-3 };
    const result = await run(backend, { ...problem, adapt: "hp" });
    expect(result.dofs).toBeLessThan((await run("cpu", problem)).dofs / 3);
    // By Galerkin orthogonality, from the known energy.
    const steps = result.steps.map((step) => ({ ...step, error: Math.sqrt(0.21407580269 - step.norm ** 2) }));
    expectGuaranteed({ steps });
    const { cells, points } = result.mesh;
    const atCorner = result.degrees.filter((_, cell) =>
      cells.slice(3 * cell, 3 * cell + 3).some((vertex) => points[2 * vertex] === 0 && points[2 * vertex + 1] === 0),
    );
    expect([Math.max(...atCorner), result.degree > 4]).toEqual([2, true]);
  });

  test.for(["solvePatches", "expand", "multiplyCells"])(
    "every bound holds when the kernel %s is broken",
    async (kernel) => {
      const broken = Object.create(await open(backend), { [kernel]: { value: () => {} }, precision: { value: 32 } });
      const problem = {
        ...sine,
        mesh: square(2),
        adapt: "hp",
        hpStrategy: "residual-lifting",
        maxSteps: 3,
        tolerance: 1e-9,
        maxIterations: 8,
      };
      expectGuaranteed(await solve(problem, { backend: broken }));
    },
  );
});

test.for([
  { hpStrategy: "prior" },
  { hpStrategy: "param", hpThreshold: 0.6 },
  { hpStrategy: "apriori", singularPoints: [[0, 0]] },
])("$hpStrategy both cuts and raises, and beats degree 2", async (keys) => {
  const problem = { mesh: lShape.mesh, source: 1, boundary: { "*": { dirichlet: 0 } }, tolerance: 1e-3 };
  const result = await run("cpu", { ...problem, adapt: "hp", ...keys });
  expect([result.converged, result.degree > 3, result.cells > lShape.mesh.cellCount]).toEqual([true, true, true]);
  expect(result.dofs).toBeLessThan((await run("cpu", problem)).dofs);
});

test("apriori without singular points cuts no cell until the degree is 12", async () => {
  const problem = { ...sine, mesh: square(2), adapt: "hp", hpStrategy: "apriori", singularPoints: [], tolerance: 1e-6 };
  const { cells, converged } = await run("cpu", problem);
  expect([cells, converged]).toEqual([8, true]);
});

test("vertex marking takes the fewest leading vertices whose cells hold the bulk", () => {
  const mesh = grid({ cells: 3 });
  const values = fc.array(fc.double({ min: 1e-3, max: 1, noNaN: true }), { minLength: 36, maxLength: 36 });
  const property = fc.property(values, fc.double({ min: 0.01, max: 0.99, noNaN: true }), (indicators, bulk) => {
    const patches = markVertices(mesh, Float64Array.from(indicators), bulk);
    const held = (list) =>
      [...new Set(list.flatMap(({ cells }) => [...cells]))].reduce((sum, cell) => sum + indicators[cell] ** 2, 0);
    const wanted = bulk * Math.hypot(...indicators) ** 2;
    expect(held(patches)).toBeGreaterThanOrEqual(wanted * (1 - 1e-12));
    expect(held(patches.slice(0, -1))).toBeLessThan(wanted * (1 + 1e-12));
  });
  fc.assert(property, { seed: 20183 });
});

test("an hp run that is cancelled while it plans still hands over the step before", async () => {
  const control = new AbortController();
  const cpu = await open("cpu");
  // The second system that is assembled is that of the first step's local problems.
  let systems = 0;
  const invertBlocks = (...args) => {
    if (++systems > 1) control.abort();
    cpu.invertBlocks(...args);
  };
  const backend = Object.create(cpu, { invertBlocks: { value: invertBlocks } });
  const error = await solve({ ...lShape, adapt: "hp", tolerance: 1e-9 }, { backend, signal: control.signal }).catch(
    (caught) => caught,
  );
  expect(error).toBeInstanceOf(AbortError);
  expect(error.result.steps).toHaveLength(1);
});

test("Kellogg's built-in problem has its published energy, and the slit domain a bound", async () => {
  const problems = nistProblems();
  const { norm, error } = await run("cpu", { ...problems.kellogg, maxSteps: 1 });
  // u is harmonic, so the energies differ by the error's, but for the interpolation of the boundary data.
  expect(Math.sqrt(norm ** 2 - error ** 2)).toBeCloseTo(0.5650115, 2);
  const slit = await run("cpu", { ...problems["corner-360"], tolerance: 0.03 });
  expectGuaranteed(slit);
  expect([slit.converged, slit.notes]).toEqual([true, []]);
});

test("rounded midpoints far from the origin are not taken for a reduction of the error", async () => {
  const mesh = { shape: "rectangle", min: [5000000.1, 5000000.1], max: [5000001.1, 5000001.1], cells: [3, 3] };
  const problem = { mesh, reaction: 1, boundary: { left: { dirichlet: 0 }, right: { dirichlet: 1 } }, degree: 6 };
  const { steps } = await run("cpu", {
    ...problem,
    adapt: "hp",
    hpStrategy: "param",
    hpThreshold: 1e-4,
    tolerance: 1e-13,
    maxSteps: 4,
  });
  expect(steps).toHaveLength(4);
  steps.slice(1).forEach(({ lowerBound }, k) => {
    expect(steps[k].reductionBound ?? 1).toBeGreaterThanOrEqual(lowerBound / steps[k].upperBound);
  });
});

test.for(["graded", "residual-lifting", "param"])(
  "%s stops, and says why, when nothing can be cut or raised",
  async (hpStrategy) => {
    const mesh = grid({
      cells: 2,
      min: [-1, -1],
      keep: (x, y) => x < 0 || y > 0,
      move: (x, y) => [x + 1e11, y + 1e11],
    });
    const problem = {
      mesh,
      source: 1,
      boundary: { "*": { dirichlet: 0 } },
      degree: 11,
      adapt: "hp",
      hpStrategy,
      tolerance: 1e-6,
    };
    const { notes, steps } = await run("cpu", problem);
    expect(notes.join()).toMatch(/as small as 64-bit coordinates allow/);
    expect(new Set(steps.map(({ dofs }) => dofs)).size).toBe(steps.length);
  },
);
