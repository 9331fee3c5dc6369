// A matrix Gᵀ K G. The sparse G takes the unknowns to slots, and K is a dense matrix for each cell or face.

import type { Arena, Backend, Reals } from "../backend/backend.ts";
import { contract } from "../backend/cpu/contract.ts";
import { multiply } from "../backend/cpu/sparse.ts";
import type { Table } from "../element/table.ts";
import type { Operator } from "./multigrid.ts";
import type { SparseMatrix } from "./sparse.ts";
import { plain, product, RowBuilder, transpose } from "./sparse.ts";

/** Matrices `table(weights)`, by rows, on runs of slots that follow each other. */
export interface RecordBatch {
  readonly table: Table;
  readonly weights: Float64Array;
}

export interface RecordMatrix {
  readonly toSlots: SparseMatrix;
  readonly batches: readonly RecordBatch[];
}

/** The matrix times `scale`, assembled on a backend. */
export function recordOperator(
  backend: Backend,
  arena: Arena,
  { toSlots, batches }: RecordMatrix,
  scale: number,
): Operator {
  const [forth, back] = [toSlots, transpose(toSlots)].map((own) => arena.sparse(plain(own)));
  const [slots, images] = [arena.reals(toSlots.rowCount), arena.reals(toSlots.rowCount)];
  const assembled = batches.map(({ table, weights }) => {
    const [matrices, temporary] = [arena.reals(weights.length / table.terms, table.outputs), backend.arena()];
    backend.contract(table, temporary.upload(weights, table.terms, scale), null, matrices);
    temporary.release();
    return matrices;
  });
  return (x: Reals, y: Reals): void => {
    backend.multiply(forth, x, slots);
    let first = 0;
    for (const matrices of assembled) {
      backend.multiplyRecords(matrices, first, slots, images);
      first += matrices.count * Math.sqrt(matrices.width);
    }
    backend.multiply(back, images, y);
  };
}

/** Calls `visit` with each dense matrix in turn, in 64 bits, and with its first slot. */
function forEachRecord(
  batches: readonly RecordBatch[],
  visit: (matrices: Float64Array, at: number, size: number, first: number) => void,
): void {
  let slot = 0;
  for (const { table, weights } of batches) {
    const [count, size] = [weights.length / table.terms, Math.sqrt(table.outputs)];
    const step = Math.min(count, Math.max(64, Math.floor(2 ** 15 / table.outputs)));
    const matrices = new Float64Array(step * table.outputs);
    for (let first = 0; first < count; first += step) {
      const length = Math.min(step, count - first);
      contract(table, length, weights.subarray(first * table.terms), null, matrices);
      for (let k = 0; k < length; k++, slot += size) visit(matrices, k * table.outputs, size, slot);
    }
  }
}

/** Gᵀ K (G x + offsets), on the host. */
export function applyRecords(
  { toSlots, batches }: RecordMatrix,
  x: Float64Array,
  offsets: Float64Array | null,
): Float64Array {
  const [slots, image] = [new Float64Array(toSlots.rowCount), new Float64Array(x.length)];
  const { starts, columns, values } = toSlots;
  multiply(plain(toSlots), x, slots, offsets, 1);
  forEachRecord(batches, (matrices, from, size, first) => {
    for (let row = first, entry = from; row < first + size; row++) {
      let total = 0;
      for (let j = first; j < first + size; j++) total += matrices[entry++] * slots[j];
      for (let at = starts[row]; at < starts[row + 1]; at++) image[columns[at]] += values[at] * total;
    }
  });
  return image;
}

/** In compressed rows, for a preconditioner. */
export function assembleRecords({ toSlots, batches }: RecordMatrix): SparseMatrix {
  const { rowCount, columnCount, starts, columns, values } = toSlots;
  const builder = new RowBuilder(rowCount, columnCount, 3 * values.length);
  forEachRecord(batches, (matrices, from, size, first) => {
    for (let entry = from; entry < from + size * size; builder.endRow()) {
      for (let slot = first; slot < first + size; slot++) {
        const factor = matrices[entry++];
        for (let at = starts[slot]; factor !== 0 && at < starts[slot + 1]; at++)
          builder.add(columns[at], factor * values[at]);
      }
    }
  });
  return product(transpose(toSlots), builder.finish());
}
