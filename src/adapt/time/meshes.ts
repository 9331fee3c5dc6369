// The meshes of an unsteady run: finer where the error is made, and coarser where it no longer is.

import type { Demand } from "../../backend/limits.ts";
import { dot, largestMagnitude, sum } from "../../element/vectors.ts";
import type { Layout } from "../../equations/method.ts";
import { descend, sameCells } from "../../mesh/bisect.ts";
import { isTooSmall } from "../../mesh/geometry.ts";
import type { Merger } from "../../mesh/merge.ts";
import { mergeCells } from "../../mesh/merge.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import { cutCells } from "../../mesh/tiling.ts";
import { markCells } from "../marking.ts";
import type { LoopSettings } from "../settings.ts";

const MOST_MERGES = 6;

export interface MeshLimits extends Pick<LoopSettings, "adapt" | "maxDofs"> {
  demand(layout: Layout): Demand;
  lacks(demand: Demand): string | null;
}

/** A refinement that should leave about the part `goal` of the squared indicators; or why there is none. */
export function finerLayout(
  { mesh, tiling }: Layout,
  indicators: Float64Array,
  unresolved: readonly number[],
  goal: number,
  { adapt, maxDofs, demand, lacks }: MeshLimits,
): Layout | string {
  if (adapt === "none") return '"adapt" is "none"';
  const isUniform = adapt === "uniform";
  // One bisection halves a cell's share, and two quarter it.
  const times = goal < 0.3 || tiling ? 2 : 1;
  for (let bulk = Math.min(0.85, Math.max(0.25, (1 - goal) / (times === 1 ? 0.5 : 0.75))); ; bulk /= 4) {
    const marked = isUniform
      ? markCells(
          tiling,
          indicators.map(() => 1),
          1,
        )
      : markCells(tiling, indicators, bulk);
    const cells = Int32Array.from([...marked, ...unresolved]).filter((cell) => !isTooSmall(mesh, cell));
    if (cells.length < marked.length / 2 || cells.length === 0)
      return "the cells are as small as 64-bit coordinates allow";
    const finer = cutCells(mesh, tiling, cells, isUniform ? 2 : times);
    const layout = {
      mesh: finer.mesh,
      tiling: finer.tiling,
      ancestry: finer.ancestry,
      degrees: new Uint8Array(finer.mesh.cellCount).fill(1),
    };
    const size = demand(layout);
    const obstacle = size.dofs > maxDofs ? `"maxDofs" is ${maxDofs}` : lacks(size);
    if (!obstacle) return layout;
    if (isUniform || bulk < 0.2) return obstacle;
  }
}

/** Merges the cells whose squared indicators are under a threshold, and says what their sum will then be. */
function mergeBelow(mesh: Mesh, given: Float64Array, threshold: number, firstNew: number): Merger & { total: number } {
  let [merger, squares]: [Merger, Float64Array] = [{ mesh, ancestry: sameCells(mesh.cellCount) }, given];
  for (let round = 0; round < MOST_MERGES; round++) {
    const merged = mergeCells(
      merger.mesh,
      Uint8Array.from(squares, (square) => Number(square <= threshold)),
      firstNew,
    );
    if (merged.mesh.cellCount === merger.mesh.cellCount) break;
    const larger = new Float64Array(merged.mesh.cellCount);
    // A merged pair has twice the sum of its squares.
    for (let cell = 0; cell < squares.length; cell++)
      larger[merged.ancestry.parents[cell]] += squares[cell] * (merged.ancestry.paths[cell] > 1 ? 2 : 1);
    [merger, squares] = [{ mesh: merged.mesh, ancestry: descend(merged.ancestry, merger.ancestry) }, larger];
  }
  return { ...merger, total: sum(squares) };
}

/**
 * Merges the cells whose indicators are small; or returns null if few are. `room` is how many times larger the sum of
 * their squares may get, and `firstNew` the first vertex that the starting mesh did not have.
 */
export function coarserMesh(mesh: Mesh, indicators: Float64Array, room: number, firstNew: number): Merger | null {
  const largest = largestMagnitude(indicators) || 1;
  const squares = indicators.map((own) => (own / largest) ** 2);
  const total = sum(squares);
  // At first, what leaves a merged cell half as large as a typical one may be.
  for (let threshold = (room * dot(squares, squares)) / total / 8 || 0; ; threshold /= 3) {
    const merger = mergeBelow(mesh, squares, threshold, firstNew);
    if (merger.mesh.cellCount > 0.95 * mesh.cellCount) return null;
    if (!(merger.total > room * total)) return merger;
  }
}
