// A scheme on tiles with convection. It keeps the unknowns and the results of the symmetric one.

import type { Arena, Backend } from "../../backend/backend.ts";
import type { ConvectedProblem } from "../../linear/convected.ts";
import { ConvectedSystem } from "../../linear/convected.ts";
import type { Corrector } from "../../linear/krylov.ts";
import type { RecordMatrix } from "../../linear/records.ts";
import { applyRecords } from "../../linear/records.ts";
import type { TileBatch } from "../../linear/skeleton-system.ts";
import type { SparseMatrix } from "../../linear/sparse.ts";
import { transpose } from "../../linear/sparse.ts";
import type { Space } from "../../space/space.ts";
import type { Scheme } from "../diffusion/tiled/scheme.ts";
import { downwindTiles, edgeFlows, vertexOperator } from "./flow.ts";

/** The residual is load - Gᵀ K (G x + offsets). */
export interface ConvectedForm extends RecordMatrix {
  readonly load: Float64Array;
  readonly offsets: Float64Array | null;
  /** For each tile, the first of its slots and the end of them. */
  readonly slotRanges: Int32Array;
  isFree(unknown: number): boolean;
  /** From the free vertices of degree 1 to the unknowns. */
  prolongation(space: Space): SparseMatrix;
}

export function slotRanges(batches: readonly TileBatch[], count: number): Int32Array {
  const ranges = new Int32Array(2 * count);
  let slot = 0;
  for (const { members, size } of batches) {
    for (const tile of members) {
      ranges[2 * tile] = slot;
      slot += size;
      ranges[2 * tile + 1] = slot;
    }
  }
  return ranges;
}

export function convectedScheme(base: Scheme, form: ConvectedForm): Scheme {
  const { setting } = base;
  const { toSlots, load, offsets, slotRanges: ranges, isFree } = form;
  function assemble(backend: Backend, arena: Arena): Corrector {
    const flows = edgeFlows(setting.model, setting.mesh, 1);
    const [order, isPlaced] = [new Int32Array(load.length), new Uint8Array(load.length)];
    let length = 0;
    for (const tile of downwindTiles(setting.mesh, setting.space.tiling, flows)) {
      for (let at = toSlots.starts[ranges[2 * tile]]; at < toSlots.starts[ranges[2 * tile + 1]]; at++) {
        const unknown = toSlots.columns[at];
        if (!isPlaced[unknown] && isFree(unknown)) order[length++] = unknown;
        isPlaced[unknown] = 1;
      }
    }
    const coarse: ConvectedProblem["coarse"] = () => {
      const { space, ...matrices } = vertexOperator(setting, flows);
      return { ...matrices, restrictions: [transpose(form.prolongation(space))] };
    };
    return new ConvectedSystem(backend, arena, { ...form, order: order.subarray(0, length), coarse });
  }
  return {
    setting,
    levelTiles: base.levelTiles,
    start: () => base.start(),
    residual: (x: Float64Array) =>
      applyRecords(form, x, offsets).map((image, unknown) => (isFree(unknown) ? load[unknown] - image : 0)),
    assemble,
    potentials: (backend: Backend, x: Float64Array) => base.potentials(backend, x),
    numericalFlux: base.numericalFlux?.bind(base),
  };
}
