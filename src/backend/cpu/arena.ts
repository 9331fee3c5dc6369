// Records on the host lie one after the other in a Float64Array.
import type { Arena, CellMap, MapData, Reals, SparseData } from "../backend.ts";

export interface HostReals extends Reals {
  readonly values: Float64Array;
  /** Set once the array has been handed to a reader, who then owns it. */
  isRead: boolean;
}

/** Fresh memory costs ten times as much as clearing used memory, so work in chunks reuses these sizes. */
const REUSED_BYTES = { least: 2 ** 16, inAll: 2 ** 26 } as const;

export function scaled(values: Float64Array, scale: number): Float64Array {
  return scale === 1 ? values : values.map((value) => value * scale);
}

export class HostArena implements Arena {
  private taken: HostReals[] = [];
  private readonly children: Arena[] = [];

  /** `spare` is shared by the arenas of a backend. */
  constructor(private readonly spare: ArrayBufferLike[]) {}

  reals(count: number, width: number = 1): HostReals {
    const bytes = 8 * count * width;
    if (bytes < REUSED_BYTES.least) return { count, width, values: new Float64Array(count * width), isRead: false };
    const found = this.spare.findIndex(({ byteLength }) => byteLength >= bytes && byteLength <= 2 * bytes);
    // A little room, since the next chunk may be larger. Pages that are never touched cost nothing.
    const buffer = found < 0 ? new ArrayBuffer(8 * Math.ceil(bytes / 7)) : this.spare.splice(found, 1)[0];
    const values = new Float64Array(buffer, 0, count * width);
    const reals = { count, width, values: found < 0 ? values : values.fill(0), isRead: false };
    this.taken.push(reals);
    return reals;
  }

  upload(values: Float64Array, width: number = 1, scale: number = 1): HostReals {
    return { count: values.length / width, width, values: scaled(values, scale), isRead: false };
  }

  cellMap(data: MapData): CellMap {
    return data;
  }

  sparse(data: SparseData, scale: number = 1): SparseData {
    return { ...data, values: scaled(data.values, scale) };
  }

  triangular(data: SparseData): SparseData {
    return data;
  }

  nested(): Arena {
    const child = new HostArena(this.spare);
    this.children.push(child);
    return child;
  }

  release(): void {
    for (const child of this.children) child.release();
    const { spare } = this;
    for (const { values, isRead } of this.taken) {
      if (!isRead && values.buffer.byteLength < REUSED_BYTES.inAll / 2) spare.push(values.buffer);
    }
    this.taken = [];
    let bytes = spare.reduce((total, { byteLength }) => total + byteLength, 0);
    while (bytes > REUSED_BYTES.inAll) bytes -= spare.shift()?.byteLength ?? 0;
  }
}
