// What lives on the device, and who frees it.

import { once } from "../../memo.ts";
import type { Arena, CellMap, MapData, Reals, Sparse, SparseData, Triangular } from "../backend.ts";
import { cutFronts } from "./fronts.ts";
import { incidence, interleave, interleaveCodes, paddedLength, sliceRows } from "./layouts.ts";
import type { BufferPool } from "./pool.ts";
import type { CommandQueue } from "./queue.ts";

export interface DeviceReals extends Reals {
  readonly buffer: GPUBuffer;
}

/** Each part is made when a kernel first needs it. */
export interface DeviceMap extends CellMap {
  readonly data: MapData;
  readonly slots: GPUBuffer;
  codes(): GPUBuffer;
  incidence(): { count: number; heads: GPUBuffer; others: GPUBuffer };
  /** Room for one record a cell. */
  products(): DeviceReals;
}

export interface DeviceSparse extends Sparse {
  readonly anchored: boolean;
  readonly parts: readonly { firstRow: number; rows: number; entries: number; buffers: readonly GPUBuffer[] }[];
}

export interface DeviceTriangular extends Triangular {
  readonly parts: readonly { stops: readonly number[]; buffers: readonly GPUBuffer[] }[];
}

/** Mesa's lavapipe ends a thread's loops after 65,535 iterations in all, so longer work is dispatched in parts. */
export const LOOP_BUDGET = 40_000;

export class DeviceArena implements Arena {
  private buffers: GPUBuffer[] = [];
  private readonly children: Arena[] = [];

  constructor(
    private readonly queue: CommandQueue,
    private readonly pool: BufferPool,
    private readonly lanes: number,
  ) {}

  /** Records with any content. */
  scratch(count: number, width: number): DeviceReals {
    return { count, width, buffer: this.take(4 * paddedLength(count, width)) };
  }

  reals(count: number, width: number = 1): DeviceReals {
    const reals = this.scratch(count, width);
    this.queue.openEncoder().clearBuffer(reals.buffer, 0, 4 * paddedLength(count, width));
    return reals;
  }

  upload(values: Float64Array, width: number = 1, scale: number = 1): DeviceReals {
    return { count: values.length / width, width, buffer: this.store(interleave(values, width, scale)) };
  }

  store(words: Float32Array | Int32Array | Uint32Array): GPUBuffer {
    const buffer = this.take(words.byteLength);
    this.queue.write(buffer, words);
    return buffer;
  }

  cellMap(data: MapData): DeviceMap {
    return {
      count: data.count,
      data,
      slots: this.store(data.slots),
      codes: once(() => this.store(interleaveCodes(data))),
      incidence: once(() => {
        const { heads, others } = incidence(data);
        return { count: heads.length / 4, heads: this.store(heads), others: this.store(others) };
      }),
      products: once(() => this.scratch(data.count, data.slots.length)),
    };
  }

  sparse(data: SparseData, scale: number = 1): DeviceSparse {
    const parts = Array.from(
      sliceRows(data, scale, this.pool.largest / 4),
      ({ firstRow, rows, heads, columns, values }) => ({
        firstRow,
        rows,
        entries: rows + values.length,
        buffers: [this.store(heads), this.store(columns), this.store(values)],
      }),
    );
    return { rowCount: data.rowCount, anchored: data.anchored, parts };
  }

  triangular(data: SparseData): DeviceTriangular {
    const parts = Array.from(
      cutFronts(data, this.lanes, this.pool.largest / 4, LOOP_BUDGET),
      ({ stops, fronts, heads, columns, values }) => ({
        stops,
        buffers: [fronts, heads, columns, values].map((words) => this.store(words)),
      }),
    );
    return { rowCount: data.rowCount, parts };
  }

  nested(): Arena {
    const child = new DeviceArena(this.queue, this.pool, this.lanes);
    this.children.push(child);
    return child;
  }

  release(): void {
    for (const child of this.children) child.release();
    this.pool.give(this.buffers);
    this.buffers = [];
  }

  private take(bytes: number): GPUBuffer {
    const buffer = this.pool.take(bytes);
    this.buffers.push(buffer);
    return buffer;
  }
}
