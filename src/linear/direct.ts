import { type DiffusionMatrix, RowBuilder, type SparseMatrix } from "./sparse.ts";

/**
 * The inverse of a small matrix as Wᵀ diag(weights) W, which stays positive definite when it is rounded.
 * Pivots are formed from row sums, as Grassmann, Taksar and Heyman do, so a weakly held constant is not lost.
 */
export function factorInverse(matrix: DiffusionMatrix): { factor: SparseMatrix; weights: Float64Array } {
  const { rowCount: size, starts, columns, values } = matrix;
  const dense = new Float64Array(size * size);
  const inverse = new Float64Array(size * size);
  for (let row = 0; row < size; row++) {
    for (let at = starts[row]; at < starts[row + 1]; at++) dense[row * size + columns[at]] = values[at];
    inverse[row * size + row] = 1;
  }
  const sums = matrix.rowSums.slice();
  const weights = new Float64Array(size);
  const builder = new RowBuilder(size, size, (size * size) / 2);
  for (let k = 0; k < size; k++) {
    let pivot = sums[k];
    for (let j = k + 1; j < size; j++) pivot -= dense[k * size + j];
    weights[k] = pivot > 0 ? 1 / pivot : 0;
    for (let i = k + 1; i < size; i++) {
      const factor = dense[k * size + i] * weights[k];
      if (factor === 0) continue;
      sums[i] -= factor * sums[k];
      for (let j = i + 1; j < size; j++) dense[i * size + j] -= factor * dense[k * size + j];
      for (let j = 0; j <= k; j++) inverse[i * size + j] -= factor * inverse[k * size + j];
    }
    for (let j = 0; j <= k; j++) if (inverse[k * size + j] !== 0) builder.add(j, inverse[k * size + j]);
    builder.endRow();
  }
  return { factor: builder.finish(), weights };
}
