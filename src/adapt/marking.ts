import { euclidean, largestMagnitude, sum } from "../element/vectors.ts";
import { InputError } from "../errors.ts";
import { ownerCell } from "../mesh/geometry.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { type Tiling, tileNorms } from "../mesh/tiling.ts";
import { groupByKey } from "../mesh/topology.ts";
import { type LoopSettings, MARKING_RULES, type MarkingRule } from "./settings.ts";

/** The cells that reach a threshold. Those that tie with it, up to 32-bit rounding, count, so that a symmetric problem keeps a symmetric mesh. */
function reaching(indicators: Float64Array, threshold: number): Int32Array {
  const marked = new Int32Array(indicators.length);
  let count = 0;
  for (let cell = 0; cell < indicators.length; cell++)
    if (indicators[cell] >= threshold * (1 - 1e-4)) marked[count++] = cell;
  return marked.slice(0, count);
}

/** Dörfler's marking: the fewest cells whose squared indicators make up `bulk` of the sum. */
export function markBulk(indicators: Float64Array, bulk: number = 0.5): Int32Array {
  if (!(bulk > 0 && bulk <= 1)) throw new InputError(`The bulk to mark is ${bulk}. It must be above 0 and at most 1.`);
  const sorted = indicators.slice().sort();
  const largest = sorted[sorted.length - 1];
  let total = 0;
  for (let i = 0; i < sorted.length; i++) total += (sorted[i] / largest) ** 2;
  let last = sorted.length - 1;
  for (let taken = 1; last > 0 && taken < bulk * total; ) taken += (sorted[--last] / largest) ** 2;
  return reaching(indicators, sorted[last]);
}

/**
 * The cells to refine. For `dorfler`, `part` is the bulk. `maximum` marks the cells that reach that part of the largest
 * indicator, and `equidistribution` those that reach it of their root mean square. It is 0.5 by default, and 1 for the last.
 */
export function mark(indicators: Float64Array, part?: number, rule: MarkingRule = "dorfler"): Int32Array {
  if (rule === "dorfler") return markBulk(indicators, part);
  if (!MARKING_RULES.includes(rule))
    throw new InputError(`The marking is ${JSON.stringify(rule)}. It must be one of ${MARKING_RULES.join(", ")}.`);
  const [factor, largest] = [part ?? (rule === "maximum" ? 0.5 : 1), largestMagnitude(indicators)];
  if (!(factor > 0 && factor <= 1))
    throw new InputError(`The marking's threshold is ${factor}. It must be above 0 and at most 1.`);
  const typical =
    rule === "maximum" || largest === 0
      ? 1
      : euclidean(indicators.map((own) => own / largest)) / Math.sqrt(indicators.length);
  return reaching(indicators, factor * typical * largest);
}

type Marking = Pick<LoopSettings, "marking" | "bulk" | "markingThreshold">;

/** The part of the squared estimate that the marking takes. hp strategies mark patches up to that. */
export function markedBulk({ marking, bulk, markingThreshold }: Marking, indicators: Float64Array): number {
  if (marking === "dorfler") return bulk;
  const marked = Float64Array.from(mark(indicators, markingThreshold, marking), (cell) => indicators[cell]);
  return Math.min(1, (euclidean(marked) / euclidean(indicators)) ** 2 || 1);
}

/** Marks by tiles, if there are any: all cells of each marked one. */
export function markCells(
  tiling: Tiling | undefined,
  indicators: Float64Array,
  part?: number,
  rule?: MarkingRule,
): Int32Array {
  if (!tiling) return mark(indicators, part, rule);
  const isMarked = new Uint8Array(tiling.count);
  for (const tile of mark(tileNorms(tiling, indicators), part, rule)) isMarked[tile] = 1;
  return tiling.tileOf.map((_, cell) => cell).filter((cell) => isMarked[tiling.tileOf[cell]]);
}

/** A vertex with the cells round it, and the root of the sum of their squared indicators. */
export interface Patch {
  readonly vertex: number;
  readonly cells: Int32Array;
  readonly indicator: number;
}

/** Takes vertices in falling order of their patches' indicators until their cells make up `bulk` of the squared sum. */
export function markVertices(mesh: Mesh, indicators: Float64Array, bulk: number): Patch[] {
  const [{ cells, vertexCount }, cellOf] = [mesh, (corner: number): number => ownerCell(mesh, corner)];
  const largest = largestMagnitude(indicators) || 1;
  const squares = indicators.map((indicator) => (indicator / largest) ** 2);
  const sums = new Float64Array(vertexCount);
  for (let corner = 0; corner < cells.length; corner++) sums[cells[corner]] += squares[cellOf(corner)];
  const { starts, items } = groupByKey(cells, vertexCount);
  const patches: Patch[] = [];
  let missing = bulk * sum(squares);
  for (const vertex of Int32Array.from(sums.keys()).sort((a, b) => sums[b] - sums[a])) {
    const own = items.slice(starts[vertex], starts[vertex + 1]).map(cellOf);
    patches.push({ vertex, cells: own, indicator: largest * Math.sqrt(sums[vertex]) });
    for (const cell of own) {
      missing -= squares[cell];
      squares[cell] = 0;
    }
    if (missing <= 0) break;
  }
  return patches;
}
