// Lowers a sum of squares by a few conjugate gradients on a backend. Every choice of the unknowns is admissible, so a
// bound holds however wrong or unfinished the answer is.

import { type Backend, withArena } from "../../backend/backend.ts";
import { gramTable, type Images, rowsTable, transposed } from "../../element/simplex/tables.ts";
import { addScaled, dot, sum } from "../../element/vectors.ts";
import type { CellMatrix } from "../../linear/cell-matrix.ts";
import { CellSystem } from "../../linear/cell-system.ts";
import { masked } from "../../space/numbering.ts";
import { applyTable, sideBySide } from "../../space/records.ts";
import { addAt, entriesAt } from "./element.ts";
import { applyFactors, type Factors, metricsFrom } from "./factors.ts";

/** A round ends when the residual is this part of the norm at its start. Another follows if the sum has halved. */
const TOLERANCE = 0.015;
const [MOST_ITERATIONS, MOST_ROUNDS] = [80, 4];

/** |gaps + factors × Σ unknown × image|² on each cell. */
export interface Squares {
  readonly images: Images;
  readonly factors: Factors;
  readonly gaps: Float64Array;
}

function matrixOf(terms: readonly Squares[], codes: Int32Array, length: number): CellMatrix {
  const size = terms[0].images.fields.length;
  // The excess keeps the matrix definite when it is rounded.
  const table = gramTable(
    terms.map(({ images }) => images),
    1e-6,
  );
  const weights = sideBySide(
    terms.map(({ factors }) => metricsFrom(factors)),
    codes.length / size,
  );
  return { length, batches: [{ table, weights, codes, size, keep: size, differences: 0 }] };
}

/** Returns each cell's unknowns, and leaves the new gaps in the terms. */
export function lowerSquares(
  backend: Backend,
  codes: Int32Array,
  isFree: Uint8Array,
  terms: readonly Squares[],
  pause: () => Promise<void>,
): Promise<Float64Array> {
  const tables = terms.map(({ images }) => rowsTable(images.fields));
  const product = (one: readonly Float64Array[], other: readonly Float64Array[]): number =>
    sum(one.map((own, k) => dot(own, other[k])));
  return withArena(backend, async (arena) => {
    const matrix = matrixOf(terms, codes, isFree.length);
    const system = new CellSystem(backend, arena, matrix, { isSmoothed: isFree, magnitude: 1 });
    const [gaps, unknowns] = [terms.map((term) => term.gaps), new Float64Array(codes.length)];
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const [square, loads] = [product(gaps, gaps), new Float64Array(isFree.length)];
      for (const [k, { factors }] of terms.entries())
        addAt(codes, applyTable(transposed(tables[k]), applyFactors(factors, gaps[k], true)), loads);
      const { correction } = await system.solve(masked(loads, isFree), {
        goal: () => TOLERANCE * Math.sqrt(square),
        maxIterations: MOST_ITERATIONS,
        pause,
      });
      const direction = entriesAt(codes, masked(correction, isFree));
      const changes = terms.map(({ factors }, k) => applyFactors(factors, applyTable(tables[k], direction)));
      // The best step along the answer, which thus never does harm.
      const slope = product(gaps, changes);
      const step = -slope / product(changes, changes);
      if (!Number.isFinite(step)) break;
      addScaled(unknowns, step, direction);
      for (const [k, own] of gaps.entries()) addScaled(own, step, changes[k]);
      if (-step * slope < square / 2) break;
    }
    return unknowns;
  });
}
