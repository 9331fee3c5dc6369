// Smoothed aggregation for plane elasticity. Each aggregate keeps its three rigid motions, so bending costs no more
// iterations than stretching. The aggregates are those of a scalar matrix on the same nodes.

import { groupByKey } from "../mesh/topology.ts";
import { type Coarsener, type Coarsening, coarsen } from "./aggregation.ts";
import { addRow, type DiffusionMatrix, product, RowBuilder, type SparseMatrix, transpose } from "./sparse.ts";

const MOTIONS = 3;
/** A motion of which less than this part is new in an aggregate is left out. */
const DEPENDENT = 1e-12;

export interface RigidNodes {
  /** A diffusion matrix with a row for each node. */
  readonly graph: DiffusionMatrix;
  /** For each row of the matrix: its node, and its value in each rigid motion. */
  readonly nodes: Int32Array;
  readonly motions: Float64Array;
}

function sumsOf({ rowCount, starts, values }: SparseMatrix): Float64Array {
  const sums = new Float64Array(rowCount);
  for (let row = 0; row < rowCount; row++)
    for (let at = starts[row]; at < starts[row + 1]; at++) sums[row] += values[at];
  return sums;
}

/** The diagonal must come first in each row. */
export const withOwnSums = (matrix: SparseMatrix): DiffusionMatrix => ({ ...matrix, rowSums: sumsOf(matrix) });

/** Orthonormalises the motions on each aggregate, in place. Their coefficients are the motions of the next level. */
function tentative(
  owners: Int32Array,
  count: number,
  motions: Float64Array,
): Omit<RigidNodes, "graph"> & { basis: SparseMatrix } {
  const { starts, items } = groupByKey(owners, count);
  const [columns, nodes, coarse] = [new Int32Array(MOTIONS * count).fill(-1), [] as number[], [] as number[]];
  for (let own = 0; own < count; own++) {
    const rows = items.subarray(starts[own], starts[own + 1]);
    const overlap = (i: number, j: number): number =>
      rows.reduce((total, row) => total + motions[MOTIONS * row + i] * motions[MOTIONS * row + j], 0);
    for (let k = 0; k < MOTIONS; k++) {
      const before = overlap(k, k);
      for (let pass = 0; pass < 2 * k; pass++) {
        const [j, column] = [pass % k, columns[MOTIONS * own + (pass % k)]];
        if (column < 0) continue;
        const share = overlap(j, k);
        coarse[MOTIONS * column + k] += share;
        for (const row of rows) motions[MOTIONS * row + k] -= share * motions[MOTIONS * row + j];
      }
      const length = Math.sqrt(overlap(k, k));
      if (!(length > DEPENDENT * Math.sqrt(before))) continue;
      for (const row of rows) motions[MOTIONS * row + k] /= length;
      columns[MOTIONS * own + k] = nodes.push(own) - 1;
      for (let j = 0; j < MOTIONS; j++) coarse.push(j === k ? length : 0);
    }
  }
  const builder = new RowBuilder(owners.length, nodes.length, MOTIONS * owners.length);
  owners.forEach((own, row) => {
    for (let k = 0; own >= 0 && k < MOTIONS; k++)
      if (columns[MOTIONS * own + k] >= 0 && motions[MOTIONS * row + k] !== 0)
        builder.add(columns[MOTIONS * own + k], motions[MOTIONS * row + k]);
    builder.endRow();
  });
  return { basis: builder.finish(), nodes: Int32Array.from(nodes), motions: Float64Array.from(coarse) };
}

/** One Jacobi step. Each row's damping comes from Gershgorin's bound for the matrix scaled to a unit diagonal. */
function smoothed({ rowCount, starts, columns, values }: SparseMatrix, basis: SparseMatrix): SparseMatrix {
  const builder = new RowBuilder(rowCount, basis.columnCount, 4 * basis.values.length);
  const scales = new Float64Array(rowCount).map((_, row) =>
    values[starts[row]] > 0 ? 1 / Math.sqrt(values[starts[row]]) : 0,
  );
  for (let row = 0; row < rowCount; row++) {
    let reach = 0;
    for (let at = starts[row]; at < starts[row + 1]; at++) reach += Math.abs(values[at]) * scales[columns[at]];
    const damping = reach > 0 ? (1.7 * scales[row]) / reach : 0;
    addRow(builder, basis, row);
    for (let at = starts[row]; at < starts[row + 1]; at++)
      if (values[at] !== 0) addRow(builder, basis, columns[at], -damping * values[at]);
    builder.endRow();
  }
  return builder.finish();
}

/** It uses up the motions, and each call goes one level down. */
export function rigidCoarsener(start: RigidNodes): Coarsener {
  let level = start;
  return (matrix: DiffusionMatrix): Coarsening => {
    const { aggregates, coarse: graph } = coarsen(level.graph);
    const { basis, ...next } = tentative(
      level.nodes.map((node) => Math.max(-1, aggregates[node])),
      graph.rowCount,
      level.motions,
    );
    level = { ...next, graph };
    const prolongation = smoothed(matrix, basis);
    const restriction = transpose(prolongation);
    return {
      prolongation,
      prolongationSums: sumsOf(prolongation),
      restriction,
      coarse: withOwnSums(product(restriction, product(matrix, prolongation), true)),
    };
  };
}
