// A scalar solution's bounds, or the estimate of an estimator that stands in for them.

import type { Backend } from "../../backend/backend.ts";
import type { Clock } from "../../clock.ts";
import type { ErrorEstimate } from "../estimate.ts";
import type { Certificate, Outcome } from "../method.ts";
import { stepNotes } from "../sharpen.ts";
import type { Sinks } from "./cutoffs.ts";
import type { Setting } from "./discretise.ts";
import type { Approximation } from "./solver.ts";

export interface Bounded {
  readonly bound: ErrorEstimate;
  /** Takes about as long as the upper bound. */
  lowerBound(): Promise<number | null>;
}

/** A solution, as an estimator sees it. */
export interface Subject {
  readonly solution: Approximation;
  /** Each cell's order of convergence. */
  readonly orders: Uint8Array;
  /** Whether the elements are Lagrange triangles, which have the interpolated Dirichlet values and do not jump. */
  readonly isPlain: boolean;
  /** Where the energy is not that of the solution's own setting. */
  readonly energy?: { readonly setting: Setting; readonly sinks: Sinks; readonly caveat: string | null };
}

/** An estimator in the place of the bound. */
export interface Substitute {
  /** Whether the last step is to get its bounds after all. */
  readonly certifies: boolean;
  estimate(backend: Backend, subject: Subject, pause: () => Promise<void>): Promise<ErrorEstimate>;
}

/** The bounds of a solution, or the substitute's estimate. */
export async function assess(
  backend: Backend,
  subject: Subject,
  substitute: Substitute | null,
  clock: Clock,
  guarantee: () => Promise<Bounded>,
): Promise<Bounded & Pick<Outcome, "certify">> {
  if (!substitute) return clock.time("estimate", guarantee);
  const bound = await clock.time("estimate", () => substitute.estimate(backend, subject, clock.pause));
  async function certify(error: number | null): Promise<Certificate> {
    const { bound: own, lowerBound } = await clock.time("estimate", guarantee);
    const { upperBound, augmentedBound } = own;
    return {
      upperBound,
      augmentedBound,
      lowerBound: await clock.time("lowerBound", lowerBound),
      notes: stepNotes(subject.solution, own, error),
    };
  }
  return { bound, lowerBound: async () => null, ...(substitute.certifies && { certify }) };
}
