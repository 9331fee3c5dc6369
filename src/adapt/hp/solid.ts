// The strategy on tetrahedra. Their singularities are mostly edges, which no single vertex stands for, so each marked cell
// decides alone: it is cut if one more degree would gain little, and else raised.

import { markBulk, markVertices } from "../marking.ts";
import type { LoopSettings } from "../settings.ts";
import { Plan, type Situation, type Strategy } from "./plan.ts";

/** A cell is rough if its indicator is above this part of its top modes. */
const ROUGH = 0.7;

export function solidStrategy({ mostDegree }: LoopSettings): Strategy {
  return async ({ guide, bulk }: Situation): Promise<Plan> => {
    const { mesh, degrees, indicators } = guide;
    const [plan, tops, marked] = [
      new Plan(guide, markVertices(mesh, indicators, bulk), mostDegree),
      guide.topNorms(),
      markBulk(indicators, bulk),
    ];
    const isRough = (cell: number): boolean =>
      degrees[cell] === mostDegree || (degrees[cell] > 1 && indicators[cell] > ROUGH * tops[cell]);
    plan.refine(marked.filter(isRough), "h", 2);
    // An edge has the lowest degree of all its cells, so those that lag are raised with a marked one.
    const wanted = new Uint8Array(mesh.vertexCount);
    for (const cell of marked) {
      const degree = isRough(cell) ? degrees[cell] : degrees[cell] + 1;
      for (const vertex of mesh.cells.subarray(4 * cell, 4 * cell + 4))
        wanted[vertex] = Math.max(wanted[vertex], degree);
    }
    for (let cell = 0; cell < mesh.cellCount; cell++)
      if (mesh.cells.subarray(4 * cell, 4 * cell + 4).filter((vertex) => wanted[vertex] > degrees[cell]).length > 1)
        plan.refine([cell], "p");
    return plan;
  };
}
