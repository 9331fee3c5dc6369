// What a steady equation must supply. `steadyMethod` makes a method for the adaptive loop of it.

import type { Backend } from "../backend/backend.ts";
import type { Demand } from "../backend/limits.ts";
import type { Clock } from "../clock.ts";
import type { Tally } from "../data/tally.ts";
import type { Accuracy } from "../linear/krylov.ts";
import type { BrokenPolynomial } from "../space/batches.ts";
import type { ErrorEstimate } from "./estimate.ts";
import type { EstimatorName } from "./estimators/catalogue.ts";
import type { Errors, Layout } from "./method.ts";

export interface Equation {
  demand(backend: Pick<Backend, "precision">, layout: Layout): Demand;
  /** Projects the data and numbers the unknowns. */
  discretise(layout: Layout): Solver;
  /** What `fluxAt` gives: on each cell, the modes of each component in turn. */
  flux(field: BrokenPolynomial): Float64Array;
  /** By how much the first solve on a mesh goes further than usual, if the bound magnifies the solver's error. */
  readonly caution?: number;
}

export interface Solver<Own extends Candidate = Solved> {
  /** Each call goes on from the last. */
  solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<Own>;
}

/** A function v and its distance from the solution u, which enclose the energy of u. */
export interface EnergyEvidence {
  readonly norm: number;
  readonly bound: ErrorEstimate;
  /** Twice the work of the loads on v, if |||u|||² = that - |||v|||² + |||u - v|||². Else null. */
  readonly work: Tally | null;
}

export interface Judgement extends ErrorEstimate {
  /** It is asked for once the solver has gone far enough. */
  readonly lowerBound?: () => Promise<number | null>;
}

/** A solution on one mesh, however early its solver stopped. */
export interface Candidate {
  readonly norm: number;
  readonly iterations: number;
  /** The solver's own idea of its error. */
  readonly residual: number;
  /** The same, if the estimate's algebraic part may miss that error. */
  readonly hidden?: number;
  judge(backend: Backend, estimator: EstimatorName, clock: Clock): Promise<Judgement>;
  /** The solution as users see it. */
  field(backend: Backend, clock: Clock): Promise<BrokenPolynomial>;
  errors(): Errors;
  /** Further notes on a step. */
  remarks?(backend: Backend, clock: Clock): Promise<string[]>;
}

export interface Solved extends Candidate {
  /** `bound` is what the step's estimator gave. */
  energy(backend: Backend, bound: ErrorEstimate, clock: Clock): Promise<EnergyEvidence>;
}
