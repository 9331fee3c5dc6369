// Between the stresses of a mesh and those of the reference triangle.

import { modeTotal } from "../../element/simplex/modes.ts";
import type { Frames } from "../../mesh/frames.ts";
import { applyTable } from "../../space/records.ts";
import { congruence, dataCount, shareTable, tractionCount } from "./tables.ts";

/** The metrics of ∫ cost × (|dev σ|² + share × (tr σ)² / 2). */
export function stressMetrics(
  { jacobians, determinants, volumes }: Frames,
  costs: Float64Array,
  shareOf: (cell: number) => number,
): Float64Array {
  const metrics = new Float64Array(6 * volumes.length);
  for (let cell = 0, at = 0; cell < volumes.length; cell++) {
    const [a, b, c, d] = jacobians.subarray(4 * cell, 4 * cell + 4).map((own) => own / determinants[cell]);
    const [map, share] = [congruence(a, b, c, d), shareOf(cell)];
    for (let i = 0; i < 3; i++)
      for (let j = 0; j <= i; j++)
        metrics[at++] =
          volumes[cell] *
          costs[cell] *
          (((map[i] - map[6 + i]) * (map[j] - map[6 + j])) / 2 +
            2 * map[3 + i] * map[3 + j] +
            (share * (map[i] + map[6 + i]) * (map[j] + map[6 + j])) / 2);
  }
  return metrics;
}

/** Modes of two components on each side, of σ n |side|; and on each cell, of div σ. Each may have any degree. */
export interface StressData {
  readonly tractions: Float64Array;
  readonly divergences: Float64Array;
}

/** The reference data of a degree, for all cells, or for the listed ones that the data are of. */
export function referenceData(
  { inverses, determinants }: Frames,
  { tractions, divergences }: StressData,
  degree: number,
  cells: ArrayLike<number> | null = null,
): Float64Array {
  const [count, width, lower] = [cells?.length ?? determinants.length, dataCount(degree), modeTotal(2, degree - 1)];
  const data = new Float64Array(count * width);
  const pull = (
    cell: number,
    factor: number,
    modes: Float64Array,
    from: number,
    given: number,
    to: number,
    kept: number,
  ): void => {
    for (let axis = 0, row = 4 * cell; axis < 2; axis++, row += 2)
      for (let mode = 0; mode < given && mode < kept; mode++)
        data[to + axis * kept + mode] =
          factor * (inverses[row] * modes[from + mode] + inverses[row + 1] * modes[from + given + mode]);
  };
  const [onSide, inside] = [tractions.length / count / 6, divergences.length / count / 2];
  for (let item = 0; item < count; item++) {
    const cell = cells ? cells[item] : item;
    const factor = Math.abs(determinants[cell]);
    for (let facet = 0; facet < 3; facet++)
      pull(
        cell,
        factor,
        tractions,
        2 * (3 * item + facet) * onSide,
        onSide,
        item * width + 2 * facet * (degree + 1),
        degree + 1,
      );
    pull(cell, factor * factor, divergences, 2 * item * inside, inside, item * width + tractionCount(degree), lower);
  }
  return data;
}

/** For each corner, the data's work on its hat function times each rigid motion: a force, and a moment about the corner. */
export function cornerShares(frames: Frames, data: StressData): Float64Array {
  // The test functions are quadratic.
  const [{ jacobians, determinants }, shares] = [frames, applyTable(shareTable(3), referenceData(frames, data, 3))];
  for (let at = 0; at < shares.length; at += 3) {
    const cell = Math.floor(at / 9);
    const [x, y] = [shares[at] / Math.abs(determinants[cell]), shares[at + 1] / Math.abs(determinants[cell])];
    for (let axis = 0; axis < 2; axis++)
      shares[at + axis] = jacobians[4 * cell + 2 * axis] * x + jacobians[4 * cell + 2 * axis + 1] * y;
    shares[at + 2] *= Math.sign(determinants[cell]);
  }
  return shares;
}
