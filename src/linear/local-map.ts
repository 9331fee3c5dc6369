// An embedding that gives every cell slots of its own, each a short sum of shared unknowns. The slots can then be
// differences, or lie in a turned frame, without the kernels knowing.

import { contract } from "../backend/cpu/contract.ts";
import { packedIndex } from "../element/table.ts";
import { type CellMatrix, splitBatch } from "./cell-matrix.ts";
import { RowBuilder, transpose } from "./sparse.ts";

export interface LocalShape {
  readonly cellCount: number;
  /** A cell's slots from `keep` up to `size` are unknowns of that cell alone. Those of all cells come first. */
  readonly size: number;
  readonly keep: number;
  /** All unknowns, and the slots that follow the cells'. */
  readonly unknowns: number;
  readonly extras?: number;
}

export interface LocalMap extends Required<Pick<CellMatrix, "length" | "embedding">> {
  readonly codes: Int32Array;
}

/** `write` gives a row for each kept slot of each cell in turn, and then for each extra slot. */
export function localMap(
  { cellCount, size, keep, unknowns, extras = 0 }: LocalShape,
  write: (rows: RowBuilder) => void,
): LocalMap {
  const [inner, length] = [size - keep, cellCount * size + extras];
  const rows = new RowBuilder(length, unknowns, 3 * length);
  for (let entry = 0; entry < cellCount * inner; entry++) {
    rows.add(entry, 1);
    rows.endRow();
  }
  write(rows);
  const [forth, codes] = [rows.finish(), new Int32Array(cellCount * size)];
  for (let cell = 0, at = 0; cell < cellCount; cell++)
    for (let slot = 0; slot < size; slot++)
      codes[at++] = 2 * (slot < keep ? cellCount * inner + cell * keep + slot : cell * inner + slot - keep);
  return { length, codes, embedding: { forth, back: transpose(forth) } };
}

/** The diagonal of such a matrix in the shared unknowns, before condensation. */
export function embeddedDiagonal({ batches, embedding }: CellMatrix): Float64Array {
  const { starts, columns, values, columnCount } = (embedding as LocalMap["embedding"]).forth;
  // For each unknown its latest entry in this cell; for each entry its slot, its place, and the one before it.
  const [diagonal, latest] = [new Float64Array(columnCount), new Int32Array(columnCount).fill(-1)];
  const [slots, places, earlier] = [[], [], []] as number[][];
  for (const batch of batches) {
    const { table, size, keep } = batch;
    const matrices = new Float64Array(256 * table.outputs);
    for (const { codes, weights } of splitBatch(batch, 256)) {
      contract(table, codes.length / size, weights, null, matrices);
      for (let first = 0, from = 0; first < codes.length; first += size, from += table.outputs) {
        let count = 0;
        for (let slot = 0; slot < keep; slot++) {
          for (let row = codes[first + slot] >> 1, at = starts[row]; at < starts[row + 1]; at++) {
            const column = columns[at];
            let total = values[at] * matrices[from + packedIndex(slot, slot)];
            for (let other = latest[column]; other >= 0; other = earlier[other])
              total += 2 * values[places[other]] * matrices[from + packedIndex(slot, slots[other])];
            diagonal[column] += values[at] * total;
            slots[count] = slot;
            places[count] = at;
            earlier[count] = latest[column];
            latest[column] = count++;
          }
        }
        for (let k = 0; k < count; k++) latest[columns[places[k]]] = -1;
      }
    }
  }
  return diagonal;
}
