// The tiles in batches with the weights of their matrices, and the system on their skeleton.

import { SHAPES } from "../../../element/shapes.ts";
import { hatMatrix } from "../../../linear/host-operator.ts";
import { coarseMatrix, slotMatrix } from "../../../linear/skeleton-maps.ts";
import type { SkeletonProblem, TileBatch } from "../../../linear/skeleton-system.ts";
import { transpose } from "../../../linear/sparse.ts";
import { groupByKey } from "../../../mesh/topology.ts";
import type { Skeleton } from "../../../space/skeleton.ts";
import { createSpace } from "../../../space/space.ts";
import { batchLimit, makeBatches } from "../discretise.ts";
import { type FormName, formOf, formTable } from "./forms.ts";
import type { TileSetting } from "./setting.ts";

/** What the matrices need. */
export type TileMatrices = Pick<
  TileSetting,
  | "model"
  | "mesh"
  | "coefficients"
  | "pieces"
  | "space"
  | "metrics"
  | "conductivities"
  | "pins"
  | "reaction"
  | "transfers"
>;

/** Every form has the tiles in the same order. `ownWeight` gives those that follow the metric. */
export function tileBatches(
  setting: TileMatrices,
  name: FormName,
  ownWeight: (tile: number, k: number) => number = () => 0,
): TileBatch[] {
  const {
    space: { tiling, degrees },
    metrics,
    conductivities,
    pins,
    reaction,
    transfers,
  } = setting;
  const keys = degrees.map((degree, tile) => 4 * degree + 2 * tiling.shapes[tile]);
  for (const side of transfers.keys()) keys[side >> 2] |= 1;
  const { starts, items } = groupByKey(keys, 256);
  const batches: TileBatch[] = [];
  for (let key = 0, firstKept = 0, firstInner = 0; key < 256; key++) {
    if (starts[key] === starts[key + 1]) continue;
    const [degree, shape] = [key >> 2, (key >> 1) & 1];
    const { functions, keep, negative, entries } = formOf(name, shape, degree);
    // A preconditioner needs only the means.
    const highest = name === "hybrid" ? 0 : 2 * degree;
    const reactionModes = Math.min(reaction?.stride ?? 0, SHAPES[shape].size(highest));
    const robinModes = key & 1 ? Math.min(setting.coefficients.transfer.width, highest + 1) : 0;
    const table = formTable(name, shape, degree, reactionModes, robinModes);
    const most = batchLimit(Math.max(table.outputs, table.terms));
    for (let first = starts[key]; first < starts[key + 1]; first += most) {
      const members = items.subarray(first, Math.min(starts[key + 1], first + most));
      const weights = new Float64Array(members.length * table.terms);
      for (let i = 0, at = 0; i < members.length; i++) {
        const tile = members[i];
        for (let k = 0; k < entries.length; k++) weights[at++] = k < 3 ? metrics[3 * tile + k] : ownWeight(tile, k - 3);
        weights[at++] = pins.size > 0 && pins.has(tile) ? conductivities[tile] : 0;
        for (let k = 0; reaction && k < reactionModes; k++) weights[at++] = reaction.values[tile * reaction.stride + k];
        for (let side = 0; robinModes > 0 && side < SHAPES[shape].normals.length; side++, at += robinModes)
          weights.set(transfers.get(4 * tile + side)?.subarray(0, robinModes) ?? [], at);
      }
      batches.push({
        shape,
        degree,
        members,
        table,
        weights,
        size: functions.length,
        keep,
        negative,
        firstKept,
        firstInner,
      });
      firstKept += members.length * keep;
      firstInner += members.length * (functions.length - keep);
    }
  }
  return batches;
}

export const innerCount = (batches: readonly TileBatch[]): number =>
  batches.reduce((count, { members, size, keep }) => count + members.length * (size - keep), 0);

export function skeletonProblem(
  { mesh, coefficients, pieces }: TileMatrices,
  skeleton: Skeleton,
  batches: readonly TileBatch[],
  restoresLevel: boolean,
): SkeletonProblem {
  const tiles = new Int32Array(skeleton.space.tiling.count);
  batches.reduce((at, { members }) => {
    tiles.set(members, at);
    return at + members.length;
  }, 0);
  const toSlots = slotMatrix(skeleton, tiles);
  const coarse: SkeletonProblem["coarse"] = () => {
    const pins = pieces.list.filter(({ hold }) => hold === "floating").map(({ vertex }) => vertex);
    const space = createSpace(
      mesh,
      new Uint8Array(mesh.cellCount).fill(1),
      coefficients.boundary.dirichlet.halfEdges,
      pins,
    );
    return {
      matrix: hatMatrix(space, makeBatches(space, coefficients)),
      prolongation: coarseMatrix(skeleton, space),
    };
  };
  return {
    skeleton,
    batches,
    toSlots,
    fromSlots: transpose(toSlots),
    innerCount: innerCount(batches),
    restoresLevel,
    coarse,
  };
}
