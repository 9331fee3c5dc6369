// Arithmetic on one record a cell, on the host in 64 bits.

import { contract } from "../backend/cpu/contract.ts";
import { packedIndex, packedSize, type Table } from "../element/table.ts";

/** Records that a pass over a large mesh holds at a time. */
const RUN = 512;

/** Visits the numbers below a count, a run at a time. */
export function inRuns(count: number, visit: (run: Int32Array) => void, length: number = RUN): void {
  for (let first = 0; first < count; first += length)
    visit(new Int32Array(Math.min(length, count - first)).map((_, k) => first + k));
}

export function applyTable(table: Table, inputs: Float64Array, weights: Float64Array | null = null): Float64Array {
  const count = inputs.length / table.inputs;
  const out = new Float64Array(count * table.outputs);
  contract(table, count, weights, inputs, out);
  return out;
}

/** The first `width` numbers of some records that lie `stride` apart. */
export function pickRecords(
  records: Float64Array,
  stride: number,
  picked: ArrayLike<number>,
  width: number = stride,
): Float64Array {
  const values = new Float64Array(picked.length * width);
  for (let i = 0, at = 0; i < picked.length; i++) {
    for (let k = 0, from = picked[i] * stride; k < width; k++) values[at++] = records[from + k];
  }
  return values;
}

/** The reverse of `pickRecords`. */
export function placeRecords(values: Float64Array, picked: Int32Array, records: Float64Array, stride: number): void {
  const width = values.length / picked.length;
  for (let i = 0, at = 0; i < picked.length; i++)
    for (let k = 0, to = picked[i] * stride; k < width; k++) records[to + k] = values[at++];
}

/** The records of the listed cells, among those of `count`. */
export function pick(records: Float64Array, count: number, cells: ArrayLike<number>): Float64Array {
  return pickRecords(records, records.length / count, cells);
}

/** Each of `count` lists of modes, cut or padded with zeros to a new length. */
export function resized(modes: Float64Array, count: number, size: number): Float64Array {
  const [width, out] = [modes.length / count, new Float64Array(count * size)];
  for (let item = 0; item < count; item++)
    for (let k = 0; k < width && k < size; k++) out[item * size + k] = modes[item * width + k];
  return out;
}

/** The records of several arrays, side by side. */
export function sideBySide(arrays: readonly Float64Array[], count: number): Float64Array {
  if (arrays.length === 1) return arrays[0];
  const joined = new Float64Array(arrays.reduce((total, own) => total + own.length, 0));
  for (let item = 0, at = 0; item < count; item++)
    for (const own of arrays)
      for (let width = own.length / count, k = 0; k < width; k++) joined[at++] = own[item * width + k];
  return joined;
}

/** Multiplies each record by its factor, in place. */
export function scaleRecords(records: Float64Array, count: number, factorOf: (item: number) => number): Float64Array {
  const width = records.length / count;
  for (let item = 0; item < count; item++)
    for (let at = item * width, factor = factorOf(item); at < (item + 1) * width; at++) records[at] *= factor;
  return records;
}

/** Fields of up to three components, each times its packed symmetric metric. */
export function weigh(
  metrics: Float64Array,
  components: number,
  fields: Float64Array,
  out: Float64Array = new Float64Array(fields.length),
): Float64Array {
  const stride = packedSize(components);
  const size = (fields.length * stride) / metrics.length / components;
  for (let from = 0, first = 0; from < metrics.length; from += stride, first += components * size) {
    const xx = metrics[from];
    for (let at = first; components === 1 && at < first + size; at++) out[at] = xx * fields[at];
    if (components === 1) continue;
    const xy = metrics[from + 1];
    const yy = metrics[from + 2];
    const xz = components === 3 ? metrics[from + 3] : 0;
    const yz = components === 3 ? metrics[from + 4] : 0;
    for (let at = first; at < first + size; at++) {
      const x = fields[at];
      const y = fields[at + size];
      const z = components === 3 ? fields[at + 2 * size] : 0;
      out[at] = xx * x + xy * y + xz * z;
      out[at + size] = xy * x + yy * y + yz * z;
      if (components === 3) out[at + 2 * size] = xz * x + yz * y + metrics[from + 5] * z;
    }
  }
  return out;
}

/** The dot product of each of `count` pairs of records. */
export function recordProducts(one: Float64Array, other: Float64Array, count: number): Float64Array {
  const [products, width] = [new Float64Array(count), one.length / count];
  for (let item = 0, at = 0; item < count; item++)
    for (const end = at + width; at < end; at++) products[item] += one[at] * other[at];
  return products;
}

/** The squared norm of each field in its metric. */
export function recordSquares(metrics: Float64Array, components: number, fields: Float64Array): Float64Array {
  const squares = recordProducts(fields, weigh(metrics, components, fields), metrics.length / packedSize(components));
  for (let item = 0; item < squares.length; item++) squares[item] = Math.max(0, squares[item]);
  return squares;
}

/** The trace of each packed metric. */
export function metricTraces(metrics: Float64Array, components: number): Float64Array {
  const traces = new Float64Array(metrics.length / packedSize(components));
  for (let item = 0; item < traces.length; item++)
    for (let k = 0; k < components; k++) traces[item] += metrics[item * packedSize(components) + packedIndex(k, k)];
  return traces;
}
