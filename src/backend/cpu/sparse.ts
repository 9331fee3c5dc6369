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
  const { rowCount, starts, columns, values } = matrix;
  const anchored = matrix.anchored ? 1 : 0;
  const kept = base ?? out.fill(0, 0, rowCount);
  for (let row = 0, at = 0; row < rowCount; row++) {
    const end = starts[row + 1];
    if (at === end) {
      out[row] = kept[row];
      continue;
    }
    const first = x[columns[at]];
    const anchor = first * anchored;
    let sum = values[at] * first;
    for (at++; at + 1 < end; at += 2) {
      sum += values[at] * (x[columns[at]] - anchor) + values[at + 1] * (x[columns[at + 1]] - anchor);
    }
    if (at < end) sum += values[at] * (x[columns[at++]] - anchor);
    out[row] = kept[row] + sign * sum;
  }
}

export function relax(
  matrix: SparseData,
  weights: Float64Array,
  damping: number,
  b: Float64Array,
  x: Float64Array,
  out: Float64Array,
): void {
  const { rowCount, starts, columns, values, anchored } = matrix;
  // The sums of `multiply`, in the same pass as the update, since that saves a quarter of the smoother's time.
  for (let row = 0, at = 0; row < rowCount; row++) {
    const end = starts[row + 1];
    const first = at < end ? x[columns[at]] : 0;
    const anchor = anchored ? first : 0;
    let sum = at < end ? values[at++] * first : 0;
    for (; at + 3 < end; at += 4) {
      sum +=
        values[at] * (x[columns[at]] - anchor) +
        values[at + 1] * (x[columns[at + 1]] - anchor) +
        (values[at + 2] * (x[columns[at + 2]] - anchor) + values[at + 3] * (x[columns[at + 3]] - anchor));
    }
    for (; at < end; at++) sum += values[at] * (x[columns[at]] - anchor);
    out[row] = x[row] + damping * weights[row] * (b[row] - sum);
  }
}

export function relaxFromZero(
  rowCount: number,
  weights: Float64Array,
  damping: number,
  b: Float64Array,
  out: Float64Array,
): void {
  for (let row = 0; row < rowCount; row++) out[row] = damping * weights[row] * b[row];
}

export function sweep({ rowCount, starts, columns, values }: SparseData, x: Float64Array): void {
  for (let row = 0; row < rowCount; row++) {
    const first = starts[row];
    let rest = x[columns[first]];
    for (let at = first + 1, end = starts[row + 1]; at < end; at++) rest -= values[at] * x[columns[at]];
    x[columns[first]] = rest * values[first];
  }
}

export function dot(x: Float64Array, y: Float64Array, length: number): number {
  // Two sums, so that one addition need not wait for the last.
  let even = length % 2 === 1 ? x[length - 1] * y[length - 1] : 0;
  let odd = 0;
  for (let i = 1; i < length; i += 2) {
    even += x[i - 1] * y[i - 1];
    odd += x[i] * y[i];
  }
  return even + odd;
}

export function update(out: Float64Array, x: Float64Array, factor: number, y: Float64Array): void {
  for (let i = 0; i < out.length; i++) out[i] = x[i] + factor * y[i];
}
