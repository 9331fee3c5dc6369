// A scalar solution on triangles or tiles, as a step takes it. Each method brings its own bound, and all share the rest.

import type { Backend } from "../../backend/backend.ts";
import { once } from "../../memo.ts";
import type { Candidate, Judgement } from "../equation.ts";
import { type EstimatorName, estimateCheaply, isCheap } from "../estimators/catalogue.ts";
import type { Subject } from "../estimators/evidence.ts";
import { type TrueError, trueError } from "./true-error.ts";

export interface FlatCandidate<Own extends Subject["solution"]> extends Candidate {
  readonly solution: Own;
  /** The next step's can reuse it. */
  trueError(): TrueError | null;
}

export interface Findings<Own extends Subject["solution"]> extends Subject {
  readonly solution: Own;
  /** The function that is shown, with the setting that measures its error. */
  readonly shown: Parameters<typeof trueError>[0];
  bound(backend: Backend, pause: () => Promise<void>, estimator: EstimatorName): Promise<Judgement>;
}

export function flatCandidate<Own extends Subject["solution"]>(
  { shown, bound, ...subject }: Findings<Own>,
  parent: Parameters<typeof trueError>[1],
): FlatCandidate<Own> {
  const [{ solution, isPlain }, known] = [subject, once(() => trueError(shown, parent))];
  const { norm, iterations, residual } = solution;
  return {
    solution,
    norm,
    iterations,
    residual,
    // The solver's error shows in the jumps as well, where it cannot be told from the rest.
    hidden: isPlain ? 0 : residual,
    judge: (backend, estimator, { pause }) =>
      isCheap(estimator) ? estimateCheaply(estimator, backend, subject, pause) : bound(backend, pause, estimator),
    field: async () => shown.field,
    trueError: known,
    errors: () => ({ error: known()?.error ?? null }),
  };
}
