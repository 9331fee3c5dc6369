// Turns host arrays into the layouts that the shaders read.

import type { Table } from "../../element/table.ts";
import type { MapData, SparseData } from "../backend.ts";

/** Records are interleaved in tiles of this many; see shaders/prelude.wgsl. */
export const TILE = 32;

export function paddedLength(count: number, width: number): number {
  return Math.ceil(count / TILE) * TILE * width;
}

function recordStart(record: number, width: number): number {
  return (record >> 5) * width * TILE + (record & 31);
}

export function interleave(values: Float64Array, width: number, scale: number): Float32Array<ArrayBuffer> {
  const count = values.length / width;
  const tiled = new Float32Array(paddedLength(count, width));
  for (let record = 0, from = 0; record < count; record++) {
    for (let k = 0, to = recordStart(record, width); k < width; k++, to += TILE) tiled[to] = values[from++] * scale;
  }
  return tiled;
}

export function separate(tiled: Float32Array, count: number, width: number, scale: number): Float64Array {
  const values = new Float64Array(count * width);
  for (let record = 0, to = 0; record < count; record++) {
    for (let k = 0, from = recordStart(record, width); k < width; k++, from += TILE) values[to++] = tiled[from] * scale;
  }
  return values;
}

export function interleaveCodes({ count, slots, codes, stride }: MapData): Uint32Array<ArrayBuffer> {
  const width = slots.length;
  const tiled = new Uint32Array(paddedLength(count, width));
  for (let cell = 0; cell < count; cell++) {
    for (let k = 0, to = recordStart(cell, width); k < width; k++, to += TILE) tiled[to] = codes[cell * stride + k];
  }
  return tiled;
}

/** A map turned round, for shaders/scatter.wgsl. */
export function incidence(map: MapData): { heads: Int32Array<ArrayBuffer>; others: Int32Array<ArrayBuffer> } {
  const { count, codes, stride, length } = map;
  const width = map.slots.length;
  const places = new Int32Array(length);
  let [entryCount, fourCount] = [0, 0];
  for (let cell = 0; cell < count; cell++) {
    for (let at = cell * stride, end = at + width; at < end; at++) {
      if (codes[at] >> 1 >= length) continue;
      const before = places[codes[at] >> 1]++;
      if (before === 0) entryCount++;
      if (before % 4 === 2) fourCount++;
    }
  }
  const heads = new Int32Array(4 * entryCount).fill(-1);
  const others = new Int32Array(4 * fourCount).fill(-1);
  /** For each entry, how many of its sources are still to come. They are filled in from the last to the first. */
  const left = new Int32Array(entryCount);
  for (let index = 0, entry = 0, four = 0; index < length; index++) {
    const sharers = places[index];
    if (sharers === 0) continue;
    heads[4 * entry] = index;
    if (sharers > 2) heads[4 * entry + 3] = four;
    four += (sharers + 1) >> 2;
    left[entry] = sharers;
    places[index] = entry++;
  }
  for (let cell = count - 1; cell >= 0; cell--) {
    for (let k = width - 1; k >= 0; k--) {
      const code = codes[cell * stride + k];
      if (code >> 1 >= length) continue;
      const entry = places[code >> 1];
      const place = --left[entry];
      const source = (cell << 10) | (k << 1) | (code & 1);
      if (place < 2) heads[4 * entry + 1 + place] = source;
      else others[4 * heads[4 * entry + 3] + place - 2] = source;
    }
  }
  for (let entry = 0, end = fourCount; entry < entryCount; entry++) {
    const first = heads[4 * (entryCount - 1 - entry) + 3];
    if (first < 0) continue;
    others[4 * end - 1] |= 1 << 31;
    end = first;
  }
  return { heads, others };
}

/** A table in groups of eight outputs, for shaders/contract.wgsl. */
export function groupOutputs({ terms, inputs, outputs, values }: Table): Float32Array<ArrayBuffer> {
  const depth = terms * inputs;
  const grouped = new Float32Array(8 * Math.ceil(outputs / 8) * depth);
  for (let row = 0; row < depth; row++) {
    for (let k = 0; k < outputs; k++) grouped[((k >> 3) * depth + row) * 8 + (k & 7)] = values[row * outputs + k];
  }
  return grouped;
}

/** Consecutive rows of a sparse matrix, for shaders/sparse.wgsl. */
export interface SlicedRows {
  readonly firstRow: number;
  readonly rows: number;
  readonly heads: Uint32Array<ArrayBuffer>;
  readonly columns: Uint32Array<ArrayBuffer>;
  readonly values: Float32Array<ArrayBuffer>;
}

/** Cuts a matrix into parts of at most `capacity` stored entries. */
export function* sliceRows(matrix: SparseData, scale: number, capacity: number): Generator<SlicedRows> {
  const { rowCount, starts } = matrix;
  for (let firstRow = 0, endRow = 0; firstRow < rowCount; firstRow = endRow) {
    const slices = [0];
    while (endRow < rowCount) {
      const end = Math.min(rowCount, endRow + TILE);
      let longest = 0;
      for (let row = endRow; row < end; row++) longest = Math.max(longest, starts[row + 1] - starts[row]);
      const total = slices[slices.length - 1] + ((longest + 2) >> 2) * TILE;
      if (4 * Math.max(total, end - firstRow) > capacity && endRow > firstRow) break;
      slices.push(total);
      endRow = end;
    }
    const heads = new Uint32Array(4 * (endRow - firstRow));
    const firstValues = new Float32Array(heads.buffer);
    const columns = new Uint32Array(4 * slices[slices.length - 1]);
    const values = new Float32Array(columns.length);
    for (let row = firstRow, head = 0; row < endRow; row++, head += 4) {
      const from = starts[row];
      const others = starts[row + 1] - from - 1;
      if (others < 0) continue;
      const start = slices[(row - firstRow) >> 5] + (row & 31);
      heads[head] = matrix.columns[from];
      firstValues[head + 1] = matrix.values[from] * scale;
      heads[head + 2] = start;
      heads[head + 3] = start + ((others + 3) >> 2) * TILE;
      for (let k = 0; k < others; k++) {
        const to = 4 * (start + (k >> 2) * TILE) + (k & 3);
        columns[to] = matrix.columns[from + 1 + k];
        values[to] = matrix.values[from + 1 + k] * scale;
      }
    }
    yield { firstRow, rows: endRow - firstRow, heads, columns, values };
  }
}
