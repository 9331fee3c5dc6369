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

/** A cell is merged if its squared indicator is below this part of a typical one. Merging makes it four times as large. */
const MERGE_BELOW = 1 / 40;
const MOST_MERGES = 3;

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

/**
 * Merges the cells whose indicators are small; or returns null if few are. `room` is how many times larger the squared
 * indicators may be, and `firstNew` the first vertex that the starting mesh did not have.
 */
export function coarserMesh(mesh: Mesh, indicators: Float64Array, room: number, firstNew: number): Merger | null {
  const largest = largestMagnitude(indicators) || 1;
  let squares: Float64Array = indicators.map((own) => (own / largest) ** 2);
  const threshold = (MERGE_BELOW * room * dot(squares, squares)) / sum(squares) || Infinity;
  let merger: Merger = { mesh, ancestry: sameCells(mesh.cellCount) };
  for (let round = 0; round < MOST_MERGES; round++) {
    const merged = mergeCells(
      merger.mesh,
      Uint8Array.from(squares, (square) => Number(square < threshold)),
      firstNew,
    );
    const larger = new Float64Array(merged.mesh.cellCount);
    for (let cell = 0; cell < squares.length; cell++)
      larger[merged.ancestry.parents[cell]] += squares[cell] * (merged.ancestry.paths[cell] > 1 ? 2 : 1);
    [merger, squares] = [{ mesh: merged.mesh, ancestry: descend(merged.ancestry, merger.ancestry) }, larger];
  }
  return merger.mesh.cellCount < 0.97 * mesh.cellCount ? merger : null;
}
