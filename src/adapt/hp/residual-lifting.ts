// The strategy of Daniel, Ern, Smears and Vohralík (2018): on each marked patch, try both refinements.

import { bisect, descend } from "../../mesh/bisect.ts";
import { cutPatches, inBatches } from "../../mesh/patchwork.ts";
import { markVertices, type Patch } from "../marking.ts";
import type { LoopSettings } from "../settings.ts";
import { lowestCells, Plan, type Situation, type Strategy } from "./plan.ts";

/** For each patch, whether raising its lowest degree lifts more of the residual than bisecting its cells does. */
async function prefersDegree(
  { backend, guide, pause }: Situation,
  patches: readonly Patch[],
  mostDegree: number,
): Promise<boolean[]> {
  const count = patches.length;
  const copies = cutPatches(
    guide.mesh,
    [...patches, ...patches].map(({ cells }) => cells),
  );
  const refined = bisect(copies.mesh, Int32Array.from(copies.patchOf.keys()).subarray(0, copies.mesh.cellCount / 2), 1);
  const ancestry = descend(copies.ancestry, refined);
  const patchOf = refined.parents.map((cell) => copies.patchOf[cell]);
  const raised = patches.map((patch) => lowestCells(guide, patch, mostDegree));
  const degrees = Uint8Array.from(
    ancestry.parents,
    (parent, cell) =>
      guide.degrees[parent] + Number(patchOf[cell] >= count && raised[patchOf[cell] - count].includes(parent)),
  );
  const gains = await guide.gains(backend, { ...copies, mesh: refined.mesh, ancestry, patchOf }, degrees, pause);

  return raised.map((cells, k) => cells.length > 0 && gains[count + k] > gains[k]);
}

export function residualLifting({ mostDegree }: LoopSettings): Strategy {
  return async (situation: Situation): Promise<Plan> => {
    const { guide, bulk } = situation;
    const plan = new Plan(guide, markVertices(guide.mesh, guide.indicators, bulk), mostDegree);
    for (const patches of inBatches(guide.mesh, plan.patches, ({ cells }) => cells.length)) {
      (await prefersDegree(situation, patches, mostDegree)).forEach((isRaised, k) => {
        if (isRaised) plan.refine(lowestCells(guide, patches[k], mostDegree), "p");
        else plan.refine(patches[k].cells, "h");
      });
    }
    return plan;
  };
}
