// The kernels in 64-bit TypeScript.

import type { Table } from "../../element/table.ts";
import type {
  Arena,
  Backend,
  Blocks,
  CellMap,
  FanData,
  MapData,
  Ratio,
  Reals,
  Sparse,
  SparseData,
  Triangular,
} from "../backend.ts";
import { noTraffic, type Traffic } from "../backend.ts";
import { HostArena, type HostReals, scaled } from "./arena.ts";
import * as cells from "./cells.ts";
import { contract } from "./contract.ts";
import * as dense from "./dense.ts";
import { solvePatches } from "./patches.ts";
import { rotate } from "./rotate.ts";
import * as sparse from "./sparse.ts";

function valuesOf(reals: Reals): Float64Array {
  return (reals as HostReals).values;
}

function optional(reals: Reals | null): Float64Array | null {
  return reals && valuesOf(reals);
}

export class CpuBackend implements Backend {
  readonly name = "cpu";
  readonly description: string = "64-bit arithmetic on the processor";
  readonly precision = 64;
  readonly capacity: number = 2 ** 29;
  readonly chunk: number = 2 ** 21;
  readonly traffic: Traffic = noTraffic();

  private readonly spare: ArrayBufferLike[] = [];

  arena(): Arena {
    return new HostArena(this.spare);
  }

  scaleFor(): number {
    return 1;
  }

  async read(sources: readonly Reals[], scale: number = 1): Promise<Float64Array[]> {
    for (const source of sources) (source as HostReals).isRead = true;
    return sources.map((source) => scaled(valuesOf(source), scale));
  }

  contract(table: Table, weights: Reals | null, inputs: Reals | null, out: Reals, add: boolean = false): void {
    contract(table, out.count, optional(weights), optional(inputs), valuesOf(out), add);
  }

  eliminate(matrices: Reals, size: number, keep: number, negative: number = 0): void {
    dense.eliminate(valuesOf(matrices), matrices.count, size, keep, negative);
  }

  reduce(matrices: Reals, size: number, keep: number, vectors: Reals): void {
    dense.reduce(valuesOf(matrices), matrices.count, size, keep, valuesOf(vectors), vectors.width);
  }

  expand(matrices: Reals, size: number, keep: number, vectors: Reals): void {
    dense.expand(valuesOf(matrices), matrices.count, size, keep, valuesOf(vectors));
  }

  cellNorms(metrics: Reals, fields: Reals, out: Reals): void {
    dense.cellNorms(valuesOf(metrics), fields.count, valuesOf(fields), fields.width, valuesOf(out));
  }

  solvePatches(fans: FanData, mass: Reals, loads: Reals, spokes: Reals, out: Reals): void {
    solvePatches(fans, valuesOf(mass), valuesOf(loads), loads.width, valuesOf(spokes), valuesOf(out));
  }

  gather(map: CellMap, vector: Reals, records: Reals): void {
    cells.gather(map as MapData, valuesOf(vector), valuesOf(records), records.width);
  }

  scatter(map: CellMap, records: Reals, vector: Reals): void {
    cells.scatter(map as MapData, valuesOf(records), records.width, valuesOf(vector));
  }

  multiplyCells(map: CellMap, matrices: Reals, x: Reals, y: Reals): void {
    cells.multiplyCells(map as MapData, valuesOf(matrices), matrices.width, valuesOf(x), valuesOf(y));
  }

  multiplyRecords(matrices: Reals, first: number, x: Reals, y: Reals): void {
    dense.multiplyBlocks(
      { count: matrices.count, size: Math.sqrt(matrices.width), offset: 0, first },
      valuesOf(matrices),
      valuesOf(x),
      valuesOf(y),
    );
  }

  sweep(matrix: Triangular, x: Reals): void {
    sparse.sweep(matrix as SparseData, valuesOf(x));
  }

  invertBlocks(blocks: Blocks, matrices: Reals): void {
    dense.invertBlocks(blocks, valuesOf(matrices));
  }

  multiplyBlocks(blocks: Blocks, matrices: Reals, x: Reals, y: Reals): void {
    dense.multiplyBlocks(blocks, valuesOf(matrices), valuesOf(x), valuesOf(y));
  }

  multiply(matrix: Sparse, x: Reals, out: Reals, base: Reals | null = null, sign: 1 | -1 = 1): void {
    sparse.multiply(matrix as SparseData, valuesOf(x), valuesOf(out), optional(base), sign);
  }

  relax(matrix: Sparse, weights: Reals, damping: number, b: Reals, x: Reals | null, out: Reals): void {
    if (x) sparse.relax(matrix as SparseData, valuesOf(weights), damping, valuesOf(b), valuesOf(x), valuesOf(out));
    else sparse.relaxFromZero(matrix.rowCount, valuesOf(weights), damping, valuesOf(b), valuesOf(out));
  }

  clear(vector: Reals): void {
    valuesOf(vector).fill(0);
  }

  dot(x: Reals, y: Reals, scalars: Reals, slot: number): void {
    valuesOf(scalars)[slot] = sparse.dot(valuesOf(x), valuesOf(y), x.count);
  }

  update(out: Reals, x: Reals, { scalars, numerator, denominator, sign }: Ratio, y: Reals): void {
    const values = valuesOf(scalars);
    const factor = values[denominator] > 0 ? (sign * values[numerator]) / values[denominator] : 0;
    sparse.update(valuesOf(out), valuesOf(x), factor, valuesOf(y));
  }

  rotate(scalars: Reals): void {
    rotate(valuesOf(scalars));
  }

  destroy(): void {
    this.spare.length = 0;
  }
}
