import { markBulk } from "../../adapt/marking.ts";
import type { EstimatorName } from "../../equations/estimators/catalogue.ts";
import { kellogg } from "../nist.ts";
import { buildMesh } from "../prepare.ts";
import type { Problem } from "../problem.ts";
import type { Figures, Result } from "../result.ts";
import type { Experiment, Paper, Solver } from "./paper.ts";
import { convergenceRate, ENDLESS, effectivity, solvedBy } from "./paper.ts";
import { RedGreenMeshes } from "./red-green.ts";

/** They mark half of the estimate, a quarter of its square. */
const ADAPTIVE: Problem = { adapt: "h", bulk: 0.25, tolerance: ENDLESS, maxDofs: 10_000 };

const circularLayer: Problem = {
  ...solvedBy("tanh(100 * (x^2 + y^2 - 1/4)) - 1"),
  mesh: { shape: "rectangle", min: [-1, -1], cells: [2, 2] },
  diffusion: 1e-4,
  reaction: 1,
};

/** The steps of a run, and its last result. */
type Run = (solver: Solver, problem: Problem) => Promise<readonly [readonly Figures[], Result]>;

const bisected: Run = async (solver, problem) => {
  const result = await solver(problem);
  return [result.steps, result];
};

const redGreen: Run = async (solver, problem) => {
  const [meshes, steps] = [new RedGreenMeshes(buildMesh(problem.mesh)), [] as Figures[]];
  for (;;) {
    const result = await solver({ ...problem, mesh: meshes.mesh(), adapt: "none" });
    steps.push(...result.steps);
    if (result.dofs > (problem.maxDofs as number)) return [steps, result];
    meshes.refine(markBulk(result.indicators, problem.bulk));
  }
};

const layer: Problem = { ...circularLayer, ...ADAPTIVE, maxDofs: 30_000, degree: 1, estimator: "l2-recovery" };

/** Each with their effectivity. */
const RUNS: readonly (readonly [string, Run, Problem, number | null])[] = [
  ["exponent 0.5", bisected, { ...kellogg("0.5"), ...ADAPTIVE, degree: 2, estimator: "hdiv-recovery" }, 1.35],
  ["exponent 0.25", bisected, { ...kellogg("0.25"), ...ADAPTIVE, degree: 1, estimator: "hdiv-recovery" }, 1.4],
  ["exponent 0.25", bisected, { ...kellogg("0.25"), ...ADAPTIVE, degree: 1, estimator: "hdiv-recovery-cycle" }, 1.4],
  ["circular layer, red-green", redGreen, layer, 2.3],
  ["circular layer, bisected", bisected, layer, null],
];

/** On one row of rectangles between insulated walls, the computed solution is that of one dimension. */
const onStrip = (exact: string, cells: number, degree: number): Problem => ({
  ...solvedBy(exact),
  mesh: { shape: "rectangle", max: [1, 1 / cells], cells: [cells, 1] },
  boundary: { left: { dirichlet: 0 }, right: { dirichlet: 0 } },
  cellShape: "rectangle",
  degree,
  adapt: "none",
});

export const STRIPS: Readonly<Record<string, Problem>> = {
  "x^5 (1 - x), degree 2, 10 cells": onStrip("x^5 * (1 - x)", 10, 2),
  "a sine of 16 periods, degree 1, 2 cells": onStrip("sin(32*pi*x) / (32*pi)^2", 2, 1),
};

const ON_STRIPS: Readonly<Record<string, EstimatorName>> = {
  χ: "improved-zz-implicit",
  ζ: "l2-recovery",
  ξ: "hdiv-recovery",
  η: "hdiv-recovery-eta",
};

export const caiZhang: Paper = {
  title: "Cai and Zhang (2010): flux recovery for conforming elements",
  async *repeat(solver: Solver): AsyncGenerator<Experiment> {
    const rows = [];
    for (const [name, run, problem, theirs] of RUNS) {
      const [steps, result] = await run(solver, problem);
      const counts = steps.filter(({ dofs }) => dofs >= 300).map((step) => step.recoveryIterations as number);
      rows.push({
        problem: name,
        degree: result.degree,
        estimator: problem.estimator as string,
        unknowns: result.dofs,
        rate: convergenceRate(steps),
        effectivity: effectivity(result),
        "their effectivity": theirs,
        residual: effectivity(await solver({ ...problem, mesh: result.mesh, adapt: "none", estimator: "residual" })),
        "iterations at 300": counts[0],
        "at most": Math.max(...counts),
      });
    }
    yield {
      title: "Four quadrants, and a circular layer for the diffusion 1e-4, refined adaptively",
      rows,
      remark:
        "The residual estimator's effectivity is on the same last mesh. The iterations are the recovery's, from 300 unknowns on.\nThe paper refines the layer by red-green rules. On bisected meshes the recovered flux follows the divergence less well.",
    };

    const strips = [];
    for (const [name, problem] of Object.entries(STRIPS)) {
      const row: Record<string, string | number> = { solution: name };
      for (const [symbol, estimator] of Object.entries(ON_STRIPS))
        row[symbol] = effectivity(await solver({ ...problem, estimator }));
      strips.push(row);
    }
    yield {
      title: "Their examples in one dimension, on a strip: effectivities on the first mesh",
      rows: strips,
      remark: "χ is the plain recovery, without a term for the residual. η is the error in a stronger norm.",
    };
  },
};
