// Lagrange elements with streamline diffusion (Hughes and Brooks, 1979).

import { multiply } from "../../backend/cpu/sparse.ts";
import { coarseMatrix } from "../../linear/skeleton-maps.ts";
import { addRow, plain, RowBuilder, transpose } from "../../linear/sparse.ts";
import type { Space } from "../../space/space.ts";
import type { HybridScheme } from "../diffusion/tiled/hybrid.ts";
import type { Scheme } from "../diffusion/tiled/scheme.ts";
import { convectedScheme, slotRanges } from "./scheme.ts";
import { convectedTiles } from "./tile-terms.ts";

export function streamlineScheme(base: HybridScheme): Scheme {
  const { setting } = base;
  const { skeleton, batches: plainBatches, toSlots: toKept } = base.problem;
  const { batches, loads } = convectedTiles(setting, "lagrange", plainBatches, true);
  const { length } = base.levelTiles;
  const builder = new RowBuilder(loads.length, length, 2 * loads.length);
  for (const { members, size, keep, firstKept, firstInner } of plainBatches) {
    for (let i = 0, kept = firstKept, inner = skeleton.length + firstInner; i < members.length; i++) {
      for (let k = 0; k < size; k++, builder.endRow()) {
        if (k < keep) addRow(builder, toKept, kept++);
        else builder.add(inner++, 1);
      }
    }
  }
  const [toSlots, load] = [builder.finish(), base.residual(new Float64Array(length))];
  multiply(plain(transpose(toSlots)), loads, load, load, 1);
  return convectedScheme(base, {
    toSlots,
    batches,
    load,
    offsets: null,
    slotRanges: slotRanges(plainBatches, setting.space.tiling.count),
    isFree: (unknown: number) => unknown < skeleton.freeCount || unknown >= skeleton.length,
    prolongation: (space: Space) => coarseMatrix(skeleton, space),
  });
}
