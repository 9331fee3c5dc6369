// Sparse products and vector updates. The meaning of each kernel is in ../backend.ts.

import type { SparseData } from "../backend.ts";

/** out = base + sign × A x */
export function multiply(
  matrix: SparseData,
  x: Float64Array,
  out: Float64Array,
  base: Float64Array | null,
  sign: number,
): void {
  const { rowCount, starts, columns, values, anchored } = matrix;
  for (let row = 0, at = 0; row < rowCount; row++) {
    const end = starts[row + 1];
    let sum = 0;
    let anchor = 0;
    if (anchored && at < end) {
      anchor = x[columns[at]];
      sum = values[at++] * anchor;
    }
    for (; at < end; at++) sum += values[at] * (x[columns[at]] - anchor);
    out[row] = base === null ? sign * sum : base[row] + sign * sum;
  }
}

export function relax(
  matrix: SparseData,
  weights: Float64Array,
  damping: number,
  b: Float64Array,
  x: Float64Array | null,
  out: Float64Array,
): void {
  const { rowCount } = matrix;
  if (x === null) {
    for (let row = 0; row < rowCount; row++) out[row] = damping * weights[row] * b[row];
    return;
  }
  multiply(matrix, x, out, b, -1);
  for (let row = 0; row < rowCount; row++) out[row] = x[row] + damping * weights[row] * out[row];
}

export function dot(x: Float64Array, y: Float64Array, length: number): number {
  let sum = 0;
  for (let i = 0; i < length; i++) sum += x[i] * y[i];
  return sum;
}

export function update(out: Float64Array, x: Float64Array, factor: number, y: Float64Array): void {
  for (let i = 0; i < out.length; i++) out[i] = x[i] + factor * y[i];
}
