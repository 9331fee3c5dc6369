// Algebraic multigrid: the levels are built on the host, and the cycle runs on the backend.

import type { Arena, Backend, Reals } from "../backend/backend.ts";
import { type Coarsener, coarsen } from "./aggregation.ts";
import { factorInverse } from "./direct.ts";
import { anchor, type DiffusionMatrix, plain, transpose } from "./sparse.ts";

/** Writes an image of the first vector into the second. */
export type Operator = (x: Reals, out: Reals) => void;

const DIRECT_SIZE = 120;

/** Two Jacobi steps that make the Chebyshev polynomial for the spectrum's upper part, [1/6, 1]. */
const DAMPINGS: readonly number[] = [1, -1].map((side) => 1 / (7 / 12 + (side * 5) / 12 / Math.SQRT2));

/** The best single step for [1/4, 1]. */
const SINGLE_DAMPING = 8 / 5;

/** 1 / Σ_j |a_ij|. Scaled by these, the matrix has no eigenvalue above one. */
function smootherWeights({ rowCount, starts, values }: DiffusionMatrix): Float64Array {
  const weights = new Float64Array(rowCount);
  for (let row = 0; row < rowCount; row++) {
    let sum = 0;
    for (let at = starts[row]; at < starts[row + 1]; at++) sum += Math.abs(values[at]);
    weights[row] = sum > 0 ? 1 / sum : 0;
  }
  return weights;
}

function directSolver(backend: Backend, arena: Arena, matrix: DiffusionMatrix, scale: number): Operator {
  const { factor, weights } = factorInverse(matrix);
  const up = arena.sparse(plain(transpose(factor)));
  const down = arena.sparse(plain(factor));
  const pivots = arena.upload(weights, 1, 1 / scale);
  const [reduced, scaled] = [arena.reals(matrix.rowCount), arena.reals(matrix.rowCount)];
  return (b: Reals, x: Reals): void => {
    backend.multiply(down, b, reduced);
    backend.relax(down, pivots, 1, reduced, null, scaled);
    backend.multiply(up, scaled, x);
  };
}

/**
 * One symmetric cycle for the matrix times `scale`, on the leading entries of the vectors. It uses up the matrix.
 * A `light` one smooths once and not twice on this level.
 */
export function multigrid(
  backend: Backend,
  arena: Arena,
  matrix: DiffusionMatrix,
  scale: number,
  light: boolean = false,
  coarsener: Coarsener = coarsen,
): Operator {
  const { rowCount } = matrix;
  if (rowCount <= DIRECT_SIZE) return directSolver(backend, arena, matrix, scale);
  const { prolongation, prolongationSums, restriction, coarse } = coarsener(matrix);
  const weights = arena.upload(smootherWeights(matrix), 1, 1 / scale);
  const operator = arena.sparse(anchor(matrix, matrix.rowSums), scale);
  const spare = arena.reals(rowCount);
  const smooth = (b: Reals, start: Reals | null, x: Reals): void => {
    if (!light) backend.relax(operator, weights, DAMPINGS[0], b, start, spare);
    backend.relax(operator, weights, light ? SINGLE_DAMPING : DAMPINGS[1], b, light ? start : spare, x);
  };
  if (coarse.rowCount === 0 || coarse.rowCount > 0.9 * rowCount)
    return (b: Reals, x: Reals): void => smooth(b, null, x);

  const down = arena.sparse(plain(restriction));
  const up = arena.sparse(anchor(prolongation, prolongationSums));
  const [coarseB, coarseX] = [arena.reals(coarse.rowCount), arena.reals(coarse.rowCount)];
  const coarseCycle = multigrid(backend, arena, coarse, scale, false, coarsener);
  return (b: Reals, x: Reals): void => {
    smooth(b, null, x);
    backend.multiply(operator, x, spare, b, -1);
    backend.multiply(down, spare, coarseB);
    coarseCycle(coarseB, coarseX);
    const corrected = light ? spare : x;
    backend.multiply(up, coarseX, corrected, x);
    smooth(b, corrected, x);
  };
}
