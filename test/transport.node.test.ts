// transport.long.test.ts has more random problems, and transport.papers.test.ts the papers' experiments and the large meshes.

import { expect, test } from "vitest";
import { GpuBackend } from "../src/backend/webgpu/backend.ts";
import { createMeshWithHalves } from "../src/mesh/create.ts";
import { checkKernels, createMesh, discretise, estimate, solveSystem, validate } from "../src/node/index.ts";
import { innerLayer } from "../src/problem/papers/ern-stephansen-vohralik.ts";
import { backends, open, run } from "./support/backends.ts";
import { expectGuaranteed, grid, manufactured, sine, square } from "./support/problems.ts";
import { checkFlowOrder, checkRandomFlows, FLOW_CASES, smooth } from "./support/transport.ts";

test.for(FLOW_CASES.quick)(
  "%s converges at its order with a varying velocity and every kind of boundary (%s)",
  checkFlowOrder,
);

test.for(backends)("no bound fails on a random flow, wherever the solver stops (%s)", (backend) =>
  checkRandomFlows(backend, { seed: 19, numRuns: backend === "cpu" ? 15 : 2 }),
);

test.for(backends)("the first rows of Ern, Stephansen and Vohralík's tables come out (%s)", async (backend) => {
  const problem = {
    ...innerLayer(1e-4),
    mesh: square(8),
    method: "sipg",
    degree: 1,
    reconstruction: "cellwise",
    adapt: "none",
  };
  const [lowest, full] = [await run(backend, { ...problem, fluxDegree: 0 }), await run(backend, problem)];
  const found = [
    lowest.error,
    lowest.upperBound,
    lowest.parts.upwinding,
    lowest.parts.residual,
    full.parts.residual,
    full.parts.convection,
  ];
  for (const [k, theirs] of [1.7e-3, 1.34e-1, 6.91e-2, 6.62e-2, 1.6e-2, 6.4e-2].entries())
    expect(Math.abs(found[k] / theirs - 1)).toBeLessThan(0.04);
  expect(lowest.parts.convection).toBeLessThan(1e-12);
});

test.for(backends)("the bound stays within 3 of the error however much reaction dominates (%s)", async (backend) => {
  for (const diffusion of [1, 1e-2, 1e-4, 1e-6, 1e-8]) {
    const width = Math.sqrt(diffusion);
    const ends = { left: { dirichlet: "exact" }, right: { dirichlet: "exact" } };
    const problems = [
      sine,
      {
        source: 1,
        exact: `1 - (exp(-x / ${width}) + exp((x - 1) / ${width})) / (1 + exp(-1 / ${width}))`,
        boundary: ends,
      },
      // The error is all in a layer at a kink, which no polynomial flux can follow.
      { source: "abs(x - 0.5)", exact: `abs(x - 0.5) + ${width} * exp(-abs(x - 0.5) / ${width})`, boundary: ends },
    ];
    for (const problem of problems) {
      const result = await run(backend, {
        ...problem,
        diffusion,
        reaction: 1,
        degree: 1,
        tolerance: 1e-9,
        maxSteps: 2,
      });
      expectGuaranteed(result);
      for (const { upperBound, error } of result.steps) expect(upperBound / error).toBeLessThan(3);
    }
  }
});

/** Equilateral triangles in a rhombus, a little shaken. */
function acuteMesh(count) {
  const node = (i, j) => j * (count + 1) + i;
  const points = Array.from({ length: (count + 1) ** 2 }, (_, k) =>
    [(k % (count + 1)) + Math.floor(k / (count + 1)) / 2 + 0.05 * Math.sin(k), 0.866 * Math.floor(k / (count + 1))].map(
      (own) => own / count,
    ),
  ).flat();
  const cells = Array.from({ length: count * count }, (_, k) => [k % count, Math.floor(k / count)]).flatMap(
    ([i, j]) => [node(i, j), node(i + 1, j), node(i, j + 1), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)],
  );
  return createMesh({ points, cells });
}

test.for(backends)(
  "finite volumes have two-point fluxes on admissible meshes, and find a linear solution on any (%s)",
  async (backend) => {
    const quadrilaterals = createMeshWithHalves(
      { points: [0, 0, 1, 0, 2.2, 0, 0, 1, 1.1, 1.2, 2, 1], cells: [0, 1, 4, 0, 4, 3, 1, 2, 4, 2, 5, 4] },
      [0, 1, 2, 3],
    );
    const meshes = [
      [{ mesh: acuteMesh(4) }, 32, 32],
      [{ cellShape: "rectangle" }, 16, 16],
      [{}, 32, 41],
      [{ mesh: quadrilaterals, cellShape: "rectangle" }, 2, 2],
      [
        {
          cellShape: "rectangle",
          diffusion: [
            [2, 1],
            [1, 1],
          ],
        },
        16,
        25,
      ],
    ];
    for (const [keys, cells, dofs] of meshes) {
      const result = await run(backend, {
        ...manufactured("300 + 2*x - y"),
        ...keys,
        method: "finite-volume",
        tolerance: 1e-6,
      });
      expect([result.cells, result.dofs, result.steps.length]).toEqual([cells, dofs, 1]);
      expect(result.valueAt([0.6, 0.3])).toBeCloseTo(300.9, 6);
    }
    const [coarse, fine] = [
      await run(backend, {
        ...smooth,
        diffusion: 1,
        mesh: acuteMesh(8),
        boundary: manufactured().boundary,
        method: "finite-volume",
        adapt: "none",
      }),
      await run(backend, {
        ...smooth,
        diffusion: 1,
        mesh: acuteMesh(16),
        boundary: manufactured().boundary,
        method: "finite-volume",
        adapt: "none",
      }),
    ];
    expectGuaranteed(fine);
    expect(coarse.error / fine.error).toBeGreaterThan(1.7);
  },
);

test("two-point finite volumes keep between their boundary values at any Péclet number", async () => {
  for (const diffusion of [1, 0.02, 1e-6]) {
    const result = await run("cpu", {
      mesh: square(12),
      cellShape: "rectangle",
      method: "finite-volume",
      adapt: "none",
      diffusion,
      velocity: [1, 0.7],
      boundary: { "*": { dirichlet: "max(0, 1 - 2*x) * min(1, 4*y)" } },
    });
    for (let k = 0; k < 144; k++) {
      // The rule of the edges' middles gives a quadratic's mean on each half of a box.
      const [x, y] = [k % 12, Math.floor(k / 12)];
      const mean = [
        [1, 0],
        [2, 1],
        [1, 2],
        [0, 1],
        [1.001, 1],
        [0.999, 1],
        [1, 1.001],
        [1, 0.999],
      ].reduce(
        (total, [i, j], n) =>
          total +
          result.valueAt([(x + 0.5 + 0.4999 * (i - 1)) / 12, (y + 0.5 + 0.4999 * (j - 1)) / 12]) / (n < 4 ? 6 : 12),
        0,
      );
      expect(Math.abs(mean - 0.5)).toBeLessThan(0.501);
    }
  }
});

test("a triangular solve gives the same with many lanes, as a hardware GPU runs it", async () => {
  const backend = new GpuBackend((await open("webgpu")).device, "many lanes", false, 16);
  const checks = await checkKernels({ backend });
  backend.destroy();
  expect(checks.find(({ kernel }) => kernel === "triangular solves").passed).toBe(true);
});

const sides = { left: { dirichlet: 0 } };
const halves = grid({ cells: 2, region: (x) => (x < 0.5 ? "slow" : "fast") });

test.for([
  [{ velocity: ["1 + x", 0], reaction: 0.4 }, /c - div\(b\)\/2 is -0.1/],
  [{ velocity: ["1 + exp(-1e4 * ((x - 0.4)^2 + (y - 0.6)^2))", 0], reaction: 10 }, /c - div\(b\)\/2 is -/],
  [{ velocity: [(x) => 1 + x * x, 0] }, /c - div\(b\)\/2 is -/],
  [{ velocity: ["2*x / r^2", "2*y / r^2"] }, /infinite at \(0, 0\)/],
  [
    { velocity: ["1 + 0.01 * (x - 0.3) / hypot(x - 0.3, y - 0.4)^2", "0.01 * (y - 0.4) / hypot(x - 0.3, y - 0.4)^2"] },
    /infinite at \(0.3, 0.4\)/,
  ],
  [{ velocity: [1, 0.01] }, /the flow enters at \(.*, 0\)/],
  [{ velocity: [-1, 0], boundary: { ...sides, right: { robin: { coefficient: 0.49 } } } }, /the flow enters at \(1, /],
  [{ velocity: ["x < 0.43 ? 1 : 1.01", 0] }, /jumps across a line at \(0.43/],
  [{ velocity: [(x) => (x < 0.43 ? 1 : 2), 0] }, /jumps across a line/],
  [{ mesh: halves, velocity: { slow: [1, 0], fast: [2, 0] } }, /jumps across a line at \(0.5/],
])("%j gets an estimate and the reason, and no upperBound", async ([keys, reason]) => {
  const {
    upperBound,
    estimate: size,
    notes,
  } = await run("cpu", { source: 1, boundary: sides, adapt: "none", ...keys });
  expect([upperBound, size > 0]).toEqual([null, true]);
  expect(notes.join()).toMatch(reason);
});

test("with a velocity a quantity has its value and no interval, and the stages give what a solve does", async () => {
  const [problem, options] = [{ ...smooth, adapt: "none", degree: 4 }, { backend: await open("cpu") }];
  const whole = await run("cpu", { ...problem, quantities: { mean: { mean: "*" } } });
  expect(whole.quantities.mean).toMatchObject({
    lower: null,
    upper: null,
    value: expect.closeTo(((Math.cos(1) - Math.cos(3)) * Math.sinh(1)) / 4, 4),
  });
  const { upperBound, error } = await estimate(await solveSystem(discretise(problem), options), options);
  expect([upperBound, error]).toEqual([whole.upperBound, whole.error]);
});

test.for([
  [{ velocity: [1, 0], method: "mixed" }, /takes no velocity/],
  [{ velocity: 1 }, /two values/],
  [{ velocity: [1, 0], degree: 9 }, /with a velocity it must be at most 8/],
  [{ velocity: [1, 0], method: "sipg", degree: 3, fluxDegree: 1 }, /must be 2 or 3/],
  [{ velocity: [1, 0], quantities: { mean: { mean: "*", tolerance: 0.1 } } }, /no intervals/],
  [{ velocity: ["t", 0] }, /the problem is steady/],
  [{ method: "finite-volume", degree: 2 }, /must be 1/],
  [{ time: { end: 1 }, method: "sipg" }, /solved by "finite-volume"/],
  [{ time: { initial: 0 } }, /time.end is missing/],
])("%j is refused", ([problem, message]) => {
  expect(() => validate(problem)).toThrow(message);
});
