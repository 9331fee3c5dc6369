// How far the linear solver goes: until its share of the bound is small.

import type { Accuracy } from "../linear/krylov.ts";
import type { ErrorEstimate } from "./estimate.ts";

/** The reduction of the residual on a first mesh, where nothing is known of the error. */
export const FIRST_REDUCTION = 1e-8;
/** On later meshes, the solver's error as a part of the last estimate. */
const PART_OF_LAST_ESTIMATE = 3e-5;
/** The solver goes on while its share of the bound is above this. */
const ALGEBRAIC_SHARE = 0.01;
const MOST_RESOLVES = 4;

export function firstAccuracy(last: ErrorEstimate | undefined, maxIterations: number, caution: number = 1): Accuracy {
  return {
    absolute: (PART_OF_LAST_ESTIMATE * (last?.estimate ?? 0)) / caution,
    relative: FIRST_REDUCTION / caution,
    maxIterations,
  };
}

interface Attempt {
  readonly solution: { readonly iterations: number };
  readonly bound: ErrorEstimate;
  /** An estimate of the solver's error, if the bound's algebraic part may miss it. */
  readonly hidden?: number;
}

export async function solveUntilSharp<Result extends Attempt>(
  first: Accuracy,
  attempt: (accuracy: Accuracy) => Promise<Result>,
): Promise<Result> {
  const { maxIterations } = first;
  for (let accuracy = first, resolves = 0, before = Infinity; ; resolves++) {
    const result = await attempt(accuracy);
    const { solution, bound, hidden = 0 } = result;
    const algebraic = Math.max(bound.parts.algebraic, hidden);
    const enough = algebraic <= ALGEBRAIC_SHARE * bound.estimate || algebraic <= bound.floor;
    if (enough || solution.iterations >= maxIterations || algebraic > before / 2 || resolves === MOST_RESOLVES)
      return result;
    before = algebraic;
    // While the solver's error rules the estimate, there is no telling how far down the rest lies.
    const share = algebraic / bound.estimate;
    accuracy = { relative: share > 0.5 ? 1e-5 : (0.1 * ALGEBRAIC_SHARE) / share, maxIterations };
  }
}

/** A true error above the bound can only come from a wrong exact solution. */
export function exactNotes(
  { upperBound, floor }: Pick<ErrorEstimate, "upperBound" | "floor">,
  error: number | null,
): string[] {
  return error !== null && upperBound !== null && error > 1.001 * upperBound + floor
    ? ['The distance from "exact" is above the bound, so check that "exact" solves the problem as it is posed.']
    : [];
}

export function stepNotes(
  { iterations, residual }: { readonly iterations: number; readonly residual: number },
  bound: ErrorEstimate,
  error: number | null,
  hidden: number = 0,
): string[] {
  const notes = [...bound.notes];
  if (
    Math.max(bound.parts.algebraic, hidden) > Math.max(0.1 * bound.estimate, 10 * bound.floor) &&
    residual > 1e-3 * bound.estimate
  )
    notes.push(
      `The linear solver stopped early, after ${iterations} iterations. Its error is counted, and is a large part of the estimate.`,
    );
  return [...notes, ...exactNotes(bound, error)];
}
