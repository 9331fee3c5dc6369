// The default strategy. It raises the degree wherever the modes fall fast, and cuts the cells where they do not.
// A vertex whose error hardly falls from cut to cut is singular: its cells go back to a low degree, and are cut
// many times in one step. The rings that this leaves are raised as they need it, which grades the degree too.

import { isTooSmall } from "../../mesh/geometry.ts";
import { cellOf, type Mesh } from "../../mesh/mesh.ts";
import type { Guide } from "../guide.ts";
import { markVertices } from "../marking.ts";
import type { LoopSettings } from "../settings.ts";
import { Plan, type Situation, type Strategy } from "./plan.ts";

/** A cell is rough if its indicator is above this part of its top modes: one more degree would gain little. */
const ROUGH = 0.7;
/** Cells under this part of their patch's largest indicator are left as they are. */
const SIGNIFICANT = 0.3;
/** One bisection scales the error round a vertex by 2^(-α/2) at a singularity r^α, and by at most 1/2 elsewhere. */
const SLOW_RATE = 0.6;
/** So many slow cuts in a row make a vertex singular. */
const SLOW_CUTS = 2;
const SINGULAR_DEGREE = 2;
const MOST_LEVELS = 12;

/** The last cut round a vertex. */
interface Cut {
  readonly indicator: number;
  readonly levels: number;
  readonly slowCuts: number;
}

function squareOn(cells: Iterable<number>, indicators: Float64Array): number {
  let square = 0;
  for (const cell of cells) square += indicators[cell] ** 2;
  return square;
}

/** Near the tolerance, no more is marked than should reach it. */
function bulkFor({ estimate, target }: Guide, bulk: number): number {
  return Math.min(bulk, Math.max(0.1, 1.5 * (1 - (target / estimate) ** 2)));
}

/** Cuts as often as brings the vertex's error well below that of the rest, trusting the rate that it has shown. */
function nextCut(last: Cut | undefined, indicator: number, { estimate, target, tiling }: Guide): Cut {
  // A tile is cut two levels at a time.
  const stride = tiling ? 2 : 1;
  const rate = last ? (indicator / last.indicator) ** (1 / last.levels) : 0;
  const slowCuts = last && rate > SLOW_RATE ? last.slowCuts + 1 : 0;
  if (!last || slowCuts < SLOW_CUTS) return { indicator, levels: stride, slowCuts };
  const goal = Math.max(Math.min(indicator / 2, estimate / 8), target / 5);
  const levels = Math.round(Math.log(goal / indicator) / Math.log(Math.min(rate, 0.99)));
  return {
    indicator,
    levels: stride * Math.max(1, Math.round(Math.min(levels, 3 * last.levels, MOST_LEVELS) / stride)),
    slowCuts,
  };
}

/** The cells round each singular vertex. */
function singularPatches({ cells }: Mesh, cuts: ReadonlyMap<number, Cut>): Map<number, number[]> {
  const patches = new Map<number, number[]>();
  for (const [vertex, { slowCuts }] of cuts) if (slowCuts >= SLOW_CUTS) patches.set(vertex, []);
  for (let corner = 0; corner < cells.length; corner++) patches.get(cells[corner])?.push(cellOf(corner));
  return patches;
}

export function graded(settings: LoopSettings): Strategy {
  // Vertices keep their numbers from mesh to mesh.
  const cuts = new Map<number, Cut>();
  return async ({ guide, bulk }: Situation): Promise<Plan> => {
    const { degrees, indicators, mesh } = guide;
    const plan = new Plan(guide, markVertices(mesh, indicators, bulkFor(guide, bulk)), settings.mostDegree);
    const tops = guide.topNorms();
    const singular = singularPatches(mesh, cuts);
    const atSingular = new Set([...singular.values()].flat());
    const cutRound = (vertex: number, indicator: number, cells: Iterable<number>): void => {
      const cut = nextCut(cuts.get(vertex), indicator, guide);
      cuts.set(vertex, cut);
      plan.refine(cells, "h");
      if (cut.slowCuts >= SLOW_CUTS) plan.tips.set(vertex, cut.levels);
    };

    const significant = new Set<number>();
    const smooth: number[] = [];
    for (const { vertex, cells, indicator } of plan.patches) {
      const largest = cells.reduce((most, cell) => Math.max(most, indicators[cell]), 0);
      const large = cells.filter((cell) => indicators[cell] >= SIGNIFICANT * largest);
      for (const cell of large) significant.add(cell);
      const others = cells.filter((cell) => !atSingular.has(cell));
      const rough = others.filter((cell) => degrees[cell] > 1 && indicators[cell] > ROUGH * tops[cell]);
      if (squareOn(rough, indicators) > squareOn(others, indicators) / 2) cutRound(vertex, indicator, rough);
      else smooth.push(...large.filter((cell) => !atSingular.has(cell)));
    }
    for (const [vertex, cells] of singular) {
      if (cells.some((cell) => significant.has(cell))) cutRound(vertex, Math.sqrt(squareOn(cells, indicators)), cells);
    }
    for (const cell of smooth.filter((cell) => plan.levels[cell] === 0)) {
      // An edge has the lower degree of its two cells, so a cell waits for the neighbours that lag.
      const neighbours = [...mesh.twins.subarray(3 * cell, 3 * cell + 3)].filter((twin) => twin >= 0).map(cellOf);
      const lagging = neighbours.filter((other) => degrees[other] < degrees[cell] && !atSingular.has(other));
      plan.refine(lagging.length > 0 ? lagging : [cell], "p");
    }
    for (const cell of [...singularPatches(mesh, cuts).values()].flat()) {
      if (!isTooSmall(mesh, cell))
        plan.degrees[cell] = Math.min(plan.degrees[cell], Math.max(SINGULAR_DEGREE, settings.leastDegree ?? 1));
    }
    return plan;
  };
}
