// One step of the adaptive loop, the same for every steady equation and method.

import type { Backend } from "../backend/backend.ts";
import type { Clock } from "../clock.ts";
import type { Accuracy } from "../linear/krylov.ts";
import type { Candidate, Judgement, Solver } from "./equation.ts";
import type { EstimatorName } from "./estimators/catalogue.ts";
import type { Certificate, Layout, Outcome } from "./method.ts";
import { solveUntilSharp, stepNotes } from "./sharpen.ts";

export interface Judging {
  readonly estimator: EstimatorName;
  /** Whether the last step gets the equilibrated bound beside another estimator. */
  readonly certifyLast: boolean;
  readonly maxIterations: number;
}

export interface Task<Own extends Candidate> {
  readonly layout: Layout;
  readonly dofs: number;
  readonly solver: Solver<Own>;
  readonly first: Accuracy;
}

/** `certify` holds on to the whole solution, so it stands apart from the outcome, which a method may keep. */
export interface Taken<Own extends Candidate> extends Pick<Outcome, "certify"> {
  readonly solved: Own;
  readonly outcome: Outcome;
}

export async function takeStep<Own extends Candidate>(
  backend: Backend,
  { layout: { degrees, tiling }, dofs, solver, first }: Task<Own>,
  { estimator, certifyLast }: Judging,
  clock: Clock,
): Promise<Taken<Own>> {
  const judge = (own: Own, name: EstimatorName): Promise<Judgement> =>
    clock.time("estimate", () => own.judge(backend, name, clock.untimed()));
  const below = async ({ lowerBound }: Judgement): Promise<number | null> =>
    lowerBound ? clock.time("lowerBound", lowerBound) : null;

  const { solution: solved, bound } = await solveUntilSharp(first, async (accuracy) => {
    const solution = await solver.solve(backend, accuracy, clock);
    return { solution, bound: await judge(solution, estimator), hidden: solution.hidden };
  });
  const lowerBound = await below(bound);
  const errors = await clock.time("error", () => solved.errors());
  const remarks = (await clock.time("estimate", () => solved.remarks?.(backend, clock.untimed()))) ?? [];
  const notesOf = (own: Judgement): string[] => [...stepNotes(solved, own, errors.error, solved.hidden), ...remarks];
  const field = await clock.time("solve", () => solved.field(backend, clock.untimed()));
  const { norm, iterations } = solved;

  async function certify(): Promise<Certificate> {
    const own = await judge(solved, "equilibrated");
    const { upperBound, augmentedBound } = own;
    return { upperBound, augmentedBound, lowerBound: await below(own), notes: notesOf(own) };
  }
  return {
    solved,
    outcome: { ...bound, ...errors, field, degrees, tiling, dofs, norm, lowerBound, iterations, notes: notesOf(bound) },
    ...(certifyLast && { certify }),
  };
}

/** A primal and a dual problem keep their equilibrated fluxes for each other. A dual one needs no lower bound. */
export type Role = "alone" | "primal" | "dual";

/** How such a problem is judged. */
export const withBounds = (maxIterations: number): Judging => ({
  estimator: "equilibrated",
  certifyLast: false,
  maxIterations,
});
