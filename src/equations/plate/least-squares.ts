// Lowers a sum of squares by a few conjugate gradients on a backend. Every choice of the unknowns is admissible, so a
// bound holds however wrong or unfinished the answer is.

import { type Backend, withArena } from "../../backend/backend.ts";
import { gramTable, type Images, rowsTable, transposed } from "../../element/simplex/tables.ts";
import { addScaled, dot, zeroNonFinite } from "../../element/vectors.ts";
import { CellSystem } from "../../linear/cell-system.ts";
import { masked } from "../../space/numbering.ts";
import { applyTable, sideBySide } from "../../space/records.ts";
import { addAt, entriesAt } from "./element.ts";
import { applyFactors, type Factors, metricsFrom } from "./factors.ts";

/** The iterations end when the residual is this part of the first. */
const REDUCTION = 0.03;
const MOST_ITERATIONS = 40;

/** |gaps + factors × Σ unknown × image|² on each cell. */
export interface Squares {
  readonly images: Images;
  readonly factors: Factors;
  readonly gaps: Float64Array;
}

/** Returns each cell's unknowns, and leaves the new gaps in the terms. */
export async function lowerSquares(
  backend: Backend,
  codes: Int32Array,
  isFree: Uint8Array,
  terms: readonly Squares[],
  pause: () => Promise<void>,
): Promise<Float64Array> {
  const [tables, loads] = [terms.map(({ images }) => rowsTable(images.fields)), new Float64Array(isFree.length)];
  const size = tables[0].inputs;
  terms.forEach(({ factors, gaps }, k) => {
    addAt(codes, applyTable(transposed(tables[k]), applyFactors(factors, gaps, true)), loads);
  });
  // The excess keeps the matrix definite when it is rounded.
  const table = gramTable(
    terms.map(({ images }) => images),
    1e-6,
  );
  const weights = sideBySide(
    terms.map(({ factors }) => metricsFrom(factors)),
    codes.length / size,
  );
  const matrix = { length: loads.length, batches: [{ table, weights, codes, size, keep: size, differences: 0 }] };
  const { correction } = await withArena(backend, (arena) =>
    new CellSystem(backend, arena, matrix, { isSmoothed: isFree, magnitude: 1 }).solve(masked(loads, isFree), {
      goal: (initial: number) => REDUCTION * initial,
      maxIterations: MOST_ITERATIONS,
      pause,
    }),
  );
  zeroNonFinite(correction);
  const unknowns = entriesAt(codes, masked(correction, isFree));
  const changes = terms.map(({ factors }, k) => applyFactors(factors, applyTable(tables[k], unknowns)));
  // The best step along the answer, which thus never does harm.
  const [slope, curvature] = [terms.map(({ gaps }) => gaps), changes].map((fields) =>
    fields.reduce((total, own, k) => total + dot(own, changes[k]), 0),
  );
  const step = curvature > 0 && Number.isFinite(curvature) ? -slope / curvature : 0;
  if (step !== 0) for (const [k, { gaps }] of terms.entries()) addScaled(gaps, step, changes[k]);
  return unknowns.map((own) => step * own);
}
