// Strategies that judge each marked cell on its own: PRIOR, PARAM and APRIORI of Mitchell and McClain (2014), as
// Daniel, Ern, Smears and Vohralík apply them.

import { cellCorners } from "../../mesh/geometry.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import { markVertices } from "../marking.ts";
import type { LoopSettings } from "../settings.ts";
import { lowestCells, Plan, type Situation, type Strategy } from "./plan.ts";

/** A cell that is not cut is raised only if it has the lowest degree of a marked patch. */
function cellwise({ mostDegree }: LoopSettings, judge: (situation: Situation) => (cell: number) => boolean): Strategy {
  return async (situation: Situation): Promise<Plan> => {
    const { guide, bulk } = situation;
    const plan = new Plan(guide, markVertices(guide.mesh, guide.indicators, bulk), mostDegree);
    const isRough = judge(situation);
    for (const patch of plan.patches) {
      plan.refine(
        patch.cells.filter((cell) => isRough(cell) || guide.degrees[cell] === mostDegree),
        "h",
      );
      plan.refine(
        lowestCells(guide, patch, mostDegree).filter((cell) => !isRough(cell)),
        "p",
      );
    }
    return plan;
  };
}

/** Judges by the indicator over the norm of the top modes, which is the indicator one degree down. Degree 1 has none. */
function byDecay(settings: LoopSettings, isSlow: (ratio: number, degree: number) => boolean): Strategy {
  return cellwise(settings, ({ guide }) => {
    const { degrees, indicators } = guide;
    const tops = guide.topNorms();
    return (cell) => degrees[cell] > 1 && isSlow(indicators[cell] / tops[cell], degrees[cell]);
  });
}

export function param(settings: LoopSettings): Strategy {
  return byDecay(settings, (ratio) => ratio > settings.hpThreshold);
}

/** A solution in H^s has an error like p^(1 - s). The cell is cut if p > s - 1. */
export function prior(settings: LoopSettings): Strategy {
  return byDecay(settings, (ratio, degree) => degree > -Math.log(ratio) / Math.log(degree / (degree - 1)));
}

/** Whether a point lies in a cell or on its edge, up to a millionth of the cell. */
function touches(mesh: Mesh, cell: number, [x, y]: readonly number[]): boolean {
  const corners = new Float64Array(6);
  cellCorners(mesh, cell, corners);
  const areas = [0, 2, 4].map(
    (at) => (corners[at] - x) * (corners[(at + 3) % 6] - y) - (corners[at + 1] - y) * (corners[(at + 2) % 6] - x),
  );
  return Math.min(...areas) >= -1e-6 * (areas[0] + areas[1] + areas[2]);
}

export function apriori(settings: LoopSettings): Strategy {
  return cellwise(
    settings,
    ({ guide }) =>
      (cell) =>
        settings.singularPoints.some((point) => touches(guide.mesh, cell, point)),
  );
}
