// Multigrid for convection and diffusion on the functions of degree 1. Each level gets just the artificial diffusion
// that keeps its couplings negative (Kuzmin and Turek, 2002), and is smoothed by incomplete factors in downwind order.

import type { Arena, Backend, Reals } from "../backend/backend.ts";
import { addScaled } from "../element/vectors.ts";
import { coarsen } from "./aggregation.ts";
import { downwindOrder } from "./downwind.ts";
import type { Factors } from "./incomplete.ts";
import { incompleteFactors, substitution } from "./incomplete.ts";
import { adder } from "./krylov.ts";
import type { Operator } from "./multigrid.ts";
import type { DiffusionMatrix, SparseMatrix } from "./sparse.ts";
import { plain, product, RowBuilder, transpose, withRowSums } from "./sparse.ts";

const DIRECT_SIZE = 200;
const THRESHOLD = 0.02;

export interface ConvectedMatrix {
  readonly diffusion: DiffusionMatrix;
  /** Its pattern is symmetric. */
  readonly convection: SparseMatrix;
}

/** The diffusion with the artificial part, the whole operator, and the flows between the unknowns. */
function upwind({ diffusion, convection }: ConvectedMatrix): {
  smoothed: DiffusionMatrix;
  whole: SparseMatrix;
  flows: SparseMatrix;
} {
  const { rowCount } = diffusion;
  const builder = new RowBuilder(rowCount, rowCount, convection.values.length);
  const matrices = [diffusion, convection, transpose(convection)];
  for (let row = 0; row < rowCount; row++) {
    builder.add(row, 0);
    for (const { starts, columns } of matrices)
      for (let at = starts[row]; at < starts[row + 1]; at++) builder.add(columns[at], 0);
    builder.endRow();
  }
  const pattern = builder.finish();
  const { starts, columns } = pattern;
  const places = new Int32Array(rowCount);
  const [spread, forth, back] = matrices.map(() => new Float64Array(columns.length));
  const rowSums = diffusion.rowSums.slice();
  for (let row = 0; row < rowCount; row++) {
    for (let at = starts[row]; at < starts[row + 1]; at++) places[columns[at]] = at;
    [spread, forth, back].forEach((values, k) => {
      const own = matrices[k];
      for (let at = own.starts[row]; at < own.starts[row + 1]; at++) values[places[own.columns[at]]] = own.values[at];
    });
    let carried = forth[starts[row]];
    for (let at = starts[row] + 1; at < starts[row + 1]; at++) {
      spread[at] -= Math.max(0, Math.max(forth[at], back[at]) + Math.min(0, spread[at]));
      carried += forth[at];
    }
    // The same for the couplings to Dirichlet values.
    rowSums[row] = Math.max(rowSums[row], -carried);
  }
  const smoothed = withRowSums({ ...pattern, values: spread }, rowSums);
  return {
    smoothed,
    whole: { ...pattern, values: addScaled(spread.slice(), 1, forth) },
    flows: { ...pattern, values: addScaled(forth, -1, back) },
  };
}

/** One cycle for the matrices times `scale`. */
export function upwindMultigrid(backend: Backend, arena: Arena, matrices: ConvectedMatrix, scale: number): Operator {
  const { smoothed, whole, flows } = upwind(matrices);
  const { rowCount } = whole;
  const scaled = { ...whole, values: whole.values.map((value) => scale * value) };
  const smooth = substitution(
    backend,
    arena,
    incompleteFactors(scaled, downwindOrder(flows), rowCount > DIRECT_SIZE ? THRESHOLD : 0) as Factors,
  );
  const add = adder(backend, arena);
  const level = rowCount > DIRECT_SIZE ? coarsen(smoothed) : null;
  if (!level || level.coarse.rowCount === 0 || level.coarse.rowCount > 0.9 * rowCount) {
    return (b: Reals, x: Reals): void => {
      backend.clear(x);
      add(x, b);
      smooth(x);
    };
  }
  const { prolongation, restriction, coarse } = level;
  const cycle = upwindMultigrid(
    backend,
    arena,
    { diffusion: coarse, convection: product(restriction, product(matrices.convection, prolongation)) },
    scale,
  );
  const [operator, down, up] = [scaled, restriction, prolongation].map((own) => arena.sparse(plain(own)));
  const [rest, coarseB, coarseX] = [rowCount, coarse.rowCount, coarse.rowCount].map((length) => arena.reals(length));
  return (b: Reals, x: Reals): void => {
    backend.multiply(down, b, coarseB);
    cycle(coarseB, coarseX);
    backend.multiply(up, coarseX, x);
    backend.multiply(operator, x, rest, b, -1);
    smooth(rest);
    add(x, rest);
  };
}
