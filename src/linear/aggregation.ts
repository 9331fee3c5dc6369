// One coarsening step of smoothed aggregation (Vaněk, Mandel and Brezina, 1996).

import { type DiffusionMatrix, product, RowBuilder, type SparseMatrix, transpose, withRowSums } from "./sparse.ts";

/** A coupling is strong if -a_ij is at least this part of √(m_i m_j), for the largest couplings m of the two rows. */
const STRENGTH = 0.25;
const LEFT_OUT = -2;

export interface Coarsening {
  readonly prolongation: SparseMatrix;
  readonly prolongationSums: Float64Array;
  readonly restriction: SparseMatrix;
  readonly coarse: DiffusionMatrix;
}

export type Coarsener = (matrix: DiffusionMatrix) => Coarsening;

function strongCouplings({ rowCount, starts, columns, values }: DiffusionMatrix): Uint8Array {
  const roots = new Float64Array(rowCount);
  for (let row = 0; row < rowCount; row++) {
    let largest = 0;
    for (let at = starts[row] + 1; at < starts[row + 1]; at++) if (-values[at] > largest) largest = -values[at];
    roots[row] = Math.sqrt(STRENGTH * largest);
  }
  const strong = new Uint8Array(values.length);
  for (let row = 0; row < rowCount; row++) {
    for (let at = starts[row] + 1; at < starts[row + 1]; at++) {
      if (-values[at] > roots[row] * roots[columns[at]]) strong[at] = 1;
    }
  }
  return strong;
}

/** The aggregate of each row. Rows that their diagonal dominates are left to the smoother. */
function aggregate(matrix: DiffusionMatrix, strong: Uint8Array): { aggregates: Int32Array; count: number } {
  const { rowCount, starts, columns, values, rowSums } = matrix;
  const aggregates = new Int32Array(rowCount).fill(-1);
  for (let row = 0; row < rowCount; row++) if (rowSums[row] >= 0.8 * values[starts[row]]) aggregates[row] = LEFT_OUT;

  // A row whose strong neighbours are all still free starts an aggregate with them.
  let count = 0;
  for (let row = 0; row < rowCount; row++) {
    if (aggregates[row] !== -1) continue;
    let neighbours = 0;
    for (let at = starts[row] + 1; at < starts[row + 1] && neighbours >= 0; at++) {
      if (strong[at]) neighbours = aggregates[columns[at]] >= 0 ? -1 : neighbours + 1;
    }
    if (neighbours <= 0) continue;
    aggregates[row] = count;
    for (let at = starts[row] + 1; at < starts[row + 1]; at++) {
      if (strong[at] && aggregates[columns[at]] === -1) aggregates[columns[at]] = count;
    }
    count++;
  }

  // The others join their strongest neighbour's.
  const seeded = aggregates.slice();
  for (let row = 0; row < rowCount; row++) {
    if (aggregates[row] !== -1) continue;
    let strongest = 0;
    for (let at = starts[row] + 1; at < starts[row + 1]; at++) {
      const pull = strong[at] ? -values[at] : -values[at] * STRENGTH;
      if (seeded[columns[at]] < 0 || pull <= strongest) continue;
      strongest = pull;
      aggregates[row] = seeded[columns[at]];
    }
    if (aggregates[row] === -1) aggregates[row] = count++;
  }
  return { aggregates, count };
}

/** The aggregates' indicator functions after one Jacobi step with the strong couplings alone. */
function smoothedProlongation(
  { rowCount, starts, columns, values, rowSums }: DiffusionMatrix,
  strong: Uint8Array,
  aggregates: Int32Array,
  count: number,
): { prolongation: SparseMatrix; shortfalls: Float64Array } {
  const builder = new RowBuilder(rowCount, count, 3 * rowCount);
  // One less the row's sum, formed so that it is exactly zero where the constant is kept.
  const shortfalls = new Float64Array(rowCount);
  for (let row = 0; row < rowCount; row++) {
    const sink = Math.max(0, rowSums[row]);
    let couplings = 0;
    for (let at = starts[row] + 1; at < starts[row + 1]; at++) if (strong[at]) couplings -= values[at];
    const damping = couplings > 0 ? 2 / 3 / (couplings + sink) : 0;
    const own = 1 - damping * (couplings + sink);
    shortfalls[row] = damping * sink;
    if (aggregates[row] >= 0) builder.add(aggregates[row], own);
    else shortfalls[row] += own;
    for (let at = starts[row] + 1; at < starts[row + 1]; at++) {
      if (!strong[at]) continue;
      if (aggregates[columns[at]] >= 0) builder.add(aggregates[columns[at]], -damping * values[at]);
      else shortfalls[row] -= damping * values[at];
    }
    builder.endRow();
  }
  return { prolongation: builder.finish(), shortfalls };
}

/** A row that is left to the smoother has a negative aggregate. */
export function coarsen(matrix: DiffusionMatrix): Coarsening & { aggregates: Int32Array } {
  const { rowCount, starts, columns, values, rowSums } = matrix;
  const strong = strongCouplings(matrix);
  const { aggregates, count } = aggregate(matrix, strong);
  const { prolongation, shortfalls } = smoothedProlongation(matrix, strong, aggregates, count);
  const restriction = transpose(prolongation);

  // The coarse row sums are Pᵀ A (P 1), with A applied to differences.
  const coarseSums = new Float64Array(count);
  for (let row = 0; row < rowCount; row++) {
    let image = rowSums[row] * (1 - shortfalls[row]);
    for (let at = starts[row] + 1; at < starts[row + 1]; at++)
      image += values[at] * (shortfalls[row] - shortfalls[columns[at]]);
    for (let at = prolongation.starts[row]; at < prolongation.starts[row + 1]; at++) {
      coarseSums[prolongation.columns[at]] += prolongation.values[at] * image;
    }
  }
  return {
    aggregates,
    prolongation,
    prolongationSums: shortfalls.map((shortfall) => 1 - shortfall),
    restriction,
    coarse: withRowSums(product(restriction, product(matrix, prolongation), true), coarseSums),
  };
}
