// From one step's outcome to the next mesh and degrees.

import { largestMagnitude } from "../element/vectors.ts";
import type { Layout } from "../equations/method.ts";
import { showPoint } from "../errors.ts";
import { isTooSmall, placesOf, verticesOf } from "../mesh/geometry.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { cutCells } from "../mesh/tiling.ts";
import { groupByKey } from "../mesh/topology.ts";
import type { Guide } from "./guide.ts";
import { apriori, param, prior } from "./hp/cellwise.ts";
import { graded } from "./hp/graded.ts";
import type { Decisions, Situation, Strategy } from "./hp/plan.ts";
import { projection } from "./hp/projection.ts";
import { residualLifting } from "./hp/residual-lifting.ts";
import { solidStrategy } from "./hp/solid.ts";
import { markCells, markedBulk } from "./marking.ts";
import type { HpStrategy, LoopSettings } from "./settings.ts";

export interface Refined {
  readonly layout: Layout;
  /** Of an hp step: what was decided, and each marked patch as cells of the new mesh. */
  readonly hp?: { readonly decisions: Decisions; readonly patches: readonly Int32Array[] };
}

/** Gives the refinement, or why there is none. */
export type Refiner = (situation: Omit<Situation, "bulk">) => Promise<Refined | string>;

const STRATEGIES: Readonly<Record<HpStrategy, (settings: LoopSettings) => Strategy>> = {
  graded,
  "residual-lifting": residualLifting,
  prior,
  param,
  apriori,
  projection,
};

function tooSmallNear(mesh: Mesh, cell: number): string {
  const place = showPoint(...placesOf(mesh, verticesOf(mesh, cell).subarray(0, 1)));
  return `the cells near ${place} are as small as 64-bit coordinates allow. Moving that point to the origin helps`;
}

function refineMesh(guide: Guide, { adapt, marking, bulk, markingThreshold, degree }: LoopSettings): Refined | string {
  const { mesh, tiling, indicators, unresolved } = guide;
  const marked =
    adapt === "uniform"
      ? markCells(tiling, new Float64Array(mesh.cellCount).fill(1), 1)
      : markCells(tiling, indicators, marking === "dorfler" ? bulk : markingThreshold, marking);
  const canCut = (cell: number): boolean => !isTooSmall(mesh, cell);
  const large = marked.filter(canCut);
  if (large.length < marked.length / 2) return tooSmallNear(mesh, marked.find((cell) => !canCut(cell)) as number);
  const cells = unresolved.length > 0 ? Int32Array.from([...large, ...unresolved.filter(canCut)]) : large;
  const {
    mesh: finer,
    tiling: tiles,
    ancestry,
  } = cutCells(mesh, tiling, cells, adapt === "uniform" ? mesh.dimension : 2);
  return { layout: { mesh: finer, tiling: tiles, ancestry, degrees: new Uint8Array(finer.cellCount).fill(degree) } };
}

async function refineMeshAndDegrees(
  situation: Situation,
  strategy: Strategy,
  mostDegree: number,
): Promise<Refined | string> {
  const { mesh, unresolved, degrees, indicators } = situation.guide;
  const worst = indicators.indexOf(largestMagnitude(indicators));
  if (degrees[worst] === mostDegree && isTooSmall(mesh, worst)) return tooSmallNear(mesh, worst);
  const plan = await strategy(situation);
  plan.refine(unresolved, "h", 2);
  const layout = plan.layout();
  const isUnchanged =
    layout.mesh === mesh &&
    layout.tiling === situation.guide.tiling &&
    layout.degrees.every((degree, cell) => degree === degrees[cell]);
  if (isUnchanged) return tooSmallNear(mesh, plan.patches[0].cells[0]);
  const { starts, items } = groupByKey(layout.ancestry.parents, mesh.cellCount);
  const patches = plan.patches.map(({ cells }) =>
    Int32Array.from([...cells].flatMap((cell) => [...items.subarray(starts[cell], starts[cell + 1])])),
  );
  return { layout, hp: { decisions: plan.decisions(), patches } };
}

export function createRefiner(settings: LoopSettings, dimension: number): Refiner {
  if (settings.adapt !== "hp") return async ({ guide }) => refineMesh(guide, settings);
  const strategy = (dimension === 3 ? solidStrategy : STRATEGIES[settings.hpStrategy])(settings);
  return (situation) =>
    refineMeshAndDegrees(
      { ...situation, bulk: markedBulk(settings, situation.guide.indicators) },
      strategy,
      settings.mostDegree,
    );
}
