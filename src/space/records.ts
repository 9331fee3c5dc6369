// Arithmetic on one record a cell, on the host in 64 bits.

import { contract } from "../backend/cpu/contract.ts";
import { packedIndex, packedSize, type Table } from "../element/table.ts";

/** Records that a pass over a large mesh holds at a time. */
const RUN = 2048;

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

/** The records of the listed cells, among those of `count`. */
export function pick(records: Float64Array, count: number, cells: ArrayLike<number>): Float64Array {
  const width = records.length / count;
  const picked = new Float64Array(cells.length * width);
  for (let item = 0, at = 0; item < cells.length; item++)
    for (let k = cells[item] * width, end = k + width; k < end; k++) picked[at++] = records[k];
  return picked;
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

/** Fields of so many components, each times its packed symmetric metric. */
export function weigh(metrics: Float64Array, components: number, fields: Float64Array): Float64Array {
  const count = metrics.length / packedSize(components);
  const [out, size] = [new Float64Array(fields.length), fields.length / count / components];
  for (let item = 0, first = 0; item < count; item++, first += components * size) {
    for (let i = 0; i < components; i++) {
      for (let j = 0; j < components; j++) {
        const entry = metrics[item * packedSize(components) + packedIndex(i, j)];
        for (let k = 0, to = first + i * size, from = first + j * size; k < size; k++)
          out[to + k] += entry * fields[from + k];
      }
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
