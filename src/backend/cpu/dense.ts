// Small dense matrices, one to a record. The meaning of each kernel is in ../backend.ts.

import { packedSize } from "../../element/table.ts";
import type { Blocks } from "../backend.ts";
import { elimination, expansion, reduction } from "../unrolled/dense.ts";
import { runUnrolled } from "./unrolled/generate.ts";

export function eliminate(matrices: Float64Array, count: number, size: number, keep: number, negative: number): void {
  if (keep === size || runUnrolled(() => elimination(size, keep, negative), count, matrices)) return;
  const width = packedSize(size);
  for (let base = 0; base < count * width; base += width) {
    for (let k = size - 1; k >= keep; k--) {
      const pivotRow = base + ((k * (k + 1)) >> 1);
      const pivot = matrices[pivotRow + k];
      const reciprocal = (k < size - negative ? pivot : -pivot) > 0 ? 1 / pivot : 0;
      // Going up, row i still finds the pivot row's entries 0 to i unscaled.
      for (let i = k - 1; i >= 0; i--) {
        const factor = matrices[pivotRow + i] * reciprocal;
        const row = base + ((i * (i + 1)) >> 1);
        for (let j = 0; j <= i; j++) matrices[row + j] -= factor * matrices[pivotRow + j];
        matrices[pivotRow + i] = factor;
      }
      matrices[pivotRow + k] = reciprocal;
    }
  }
}

export function reduce(
  matrices: Float64Array,
  count: number,
  size: number,
  keep: number,
  vectors: Float64Array,
  width: number,
): void {
  if (keep === size || runUnrolled(() => reduction(size, keep, width), count, matrices, vectors)) return;
  for (let cell = 0; cell < count; cell++) {
    for (let base = cell * width; base < (cell + 1) * width; base += size) {
      for (let k = size - 1; k >= keep; k--) {
        const row = cell * packedSize(size) + ((k * (k + 1)) >> 1);
        const value = vectors[base + k];
        for (let j = 0; j < k; j++) vectors[base + j] -= matrices[row + j] * value;
      }
    }
  }
}

export function expand(matrices: Float64Array, count: number, size: number, keep: number, vectors: Float64Array): void {
  if (keep === size || runUnrolled(() => expansion(size, keep), count, matrices, vectors)) return;
  for (let cell = 0, base = 0; cell < count; cell++, base += size) {
    for (let k = keep; k < size; k++) {
      const row = cell * packedSize(size) + ((k * (k + 1)) >> 1);
      let value = vectors[base + k] * matrices[row + k];
      for (let j = 0; j < k; j++) value -= matrices[row + j] * vectors[base + j];
      vectors[base + k] = value;
    }
  }
}

export function cellNorms(
  metrics: Float64Array,
  count: number,
  fields: Float64Array,
  width: number,
  out: Float64Array,
): void {
  const half = width >> 1;
  for (let cell = 0; cell < count; cell++) {
    // As a sum of squares, xx (x + slope y)² + rest y², which cannot cancel on a thin cell.
    const xx = metrics[3 * cell];
    const slope = metrics[3 * cell + 1] / xx;
    const rest = Math.max(0, metrics[3 * cell + 2] - slope * metrics[3 * cell + 1]);
    let along = 0;
    let across = 0;
    for (let at = cell * width, end = at + half; at < end; at++) {
      const y = fields[at + half];
      const mixed = fields[at] + slope * y;
      along += mixed * mixed;
      across += y * y;
    }
    out[cell] = (xx * along + rest * across) / 2;
  }
}

/** Gauss-Jordan in place; positive definite blocks need no row exchanges. */
export function invertBlocks({ count, size, offset }: Blocks, matrices: Float64Array): void {
  for (let block = 0, base = offset; block < count; block++, base += size * size) {
    for (let k = 0; k < size; k++) {
      const pivotRow = base + k * size;
      const reciprocal = matrices[pivotRow + k] > 0 ? 1 / matrices[pivotRow + k] : 0;
      matrices[pivotRow + k] = 1;
      for (let j = 0; j < size; j++) matrices[pivotRow + j] *= reciprocal;
      for (let row = base; row < base + size * size; row += size) {
        if (row === pivotRow) continue;
        const factor = matrices[row + k];
        matrices[row + k] = 0;
        for (let j = 0; j < size; j++) matrices[row + j] -= factor * matrices[pivotRow + j];
      }
    }
  }
}

export function multiplyBlocks(
  { count, size, offset, first }: Blocks,
  matrices: Float64Array,
  x: Float64Array,
  y: Float64Array,
): void {
  if (size === 1) {
    for (let i = 0; i < count; i++) y[first + i] = matrices[offset + i] * x[first + i];
    return;
  }
  for (let start = first, at = offset; start < first + count * size; start += size) {
    for (let i = 0; i < size; i++) {
      let sum = 0;
      for (let j = 0; j < size; j++) sum += matrices[at++] * x[start + j];
      y[start + i] = sum;
    }
  }
}
