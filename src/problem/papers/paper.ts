// A paper's experiments, as `equiflux papers` repeats them.

import type { Backend } from "../../backend/backend.ts";
import type { Problem } from "../problem.ts";
import type { Figures, Result } from "../result.ts";

export interface Experiment {
  readonly title: string;
  /** A heading that begins with "their" has the paper's figure. */
  readonly rows: readonly Readonly<Record<string, string | number | null>>[];
  /** Why ours differ. */
  readonly remark?: string;
}

export type Solver = (problem: Problem) => Promise<Result>;

export interface Paper {
  readonly title: string;
  repeat(solver: Solver, backend: Backend): AsyncGenerator<Experiment>;
}

export const effectivity = ({ estimate, error }: Figures): number => estimate / (error as number);

/** The least upperBound / error over the steps: at least 1 if the guarantee held, and 0 if a step had none. */
export const leastEffectivity = ({ steps }: Result): number =>
  Math.min(...steps.map(({ upperBound, error }) => (upperBound ?? 0) / (error as number)));

/** A tolerance that is never met, so that a limit ends the run. */
export const ENDLESS = 1e-12;

export const solvedBy = (exact: string): Problem => ({
  exact,
  source: "manufactured",
  boundary: { "*": { dirichlet: "exact" } },
});

/** How fast the error falls with the unknowns, from the last step with at most the final ones over `factor`. */
export function convergenceRate(steps: readonly Figures[], factor: number = 4): number {
  const { dofs, error } = steps[steps.length - 1];
  const earlier = steps.filter((step) => step.dofs <= dofs / factor).at(-1) ?? steps[0];
  return Math.log((earlier.error as number) / (error as number)) / Math.log(dofs / earlier.dofs);
}
