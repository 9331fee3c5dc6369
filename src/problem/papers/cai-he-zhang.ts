import type { EstimatorName } from "../../equations/estimators/catalogue.ts";
import { cellCorners } from "../../mesh/geometry.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import { kellogg } from "../nist.ts";
import type { Problem } from "../problem.ts";
import type { Experiment, Paper, Solver } from "./paper.ts";
import { convergenceRate, ENDLESS, effectivity } from "./paper.ts";

/** Their second counter-example. The solution is linear on each material, so the computed one is exact. */
export const twoMaterials = (contrast: number): Problem => ({
  mesh: {
    polygon: [
      [-1, -1],
      [1, -1],
      [1, 1],
      [-1, 1],
    ],
    regions: {
      upper: [
        [-1, 0],
        [1, 0],
        [1, 1],
        [-1, 1],
      ],
    },
    size: 0.4,
  },
  diffusion: { upper: contrast, "*": 1 },
  exact: { upper: "x + y", "*": `x + ${contrast} * y` },
  boundary: { "*": { dirichlet: "exact" } },
  degree: 1,
  adapt: "none",
});

/** The part of the cells that touch an axis and are over 30 times their size away from the origin. */
function onInterfaces(mesh: Mesh): number {
  const corners = new Float64Array(6);
  let count = 0;
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    cellCorners(mesh, cell, corners);
    const size = Math.hypot(corners[2] - corners[0], corners[3] - corners[1]);
    if (corners.includes(0) && Math.hypot(corners[0], corners[1]) > 30 * size) count++;
  }
  return count / mesh.cellCount;
}

const COMPARED: readonly EstimatorName[] = [
  "zz",
  "zz-flux",
  "improved-zz",
  "improved-zz-edges",
  "improved-zz-implicit",
  "improved-zz-bdm",
  "improved-zz-bdm-edges",
  "improved-zz-bdm-implicit",
];

export const caiHeZhang: Paper = {
  title: "Cai, He and Zhang (2016): improved ZZ estimators",
  async *repeat(solver: Solver): AsyncGenerator<Experiment> {
    const exact = [];
    for (const estimator of [...COMPARED, "l2-recovery", "hdiv-recovery"] as const) {
      const { estimate, error, norm } = await solver({ ...twoMaterials(100), estimator });
      exact.push({ estimator, "error / norm": (error as number) / norm, "estimate / norm": estimate / norm });
    }
    yield { title: "Two materials with the contrast 100, where the computed solution is exact", rows: exact };

    const rows = [];
    for (const estimator of COMPARED) {
      const result = await solver({
        ...kellogg("0.1"),
        estimator,
        degree: 1,
        adapt: "h",
        tolerance: ENDLESS,
        bulk: 0.25,
        maxDofs: 20_000,
      });
      rows.push({
        estimator,
        unknowns: result.dofs,
        "error / norm": (result.error as number) / result.norm,
        rate: convergenceRate(result.steps),
        effectivity: effectivity(result),
        "cells along the interfaces": onInterfaces(result.mesh),
      });
    }
    yield {
      title: "Kellogg's problem with the exponent 0.1, degree 1, marking half of the estimate",
      rows,
      remark: "The paper finds the rate 0.5 for its estimators, and the interfaces over-refined by the classical ones.",
    };
  },
};
