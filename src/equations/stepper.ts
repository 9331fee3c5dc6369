// What the loop in time needs of an unsteady equation and its discretisation.

import type { Backend } from "../backend/backend.ts";
import type { Demand } from "../backend/limits.ts";
import type { Clock } from "../clock.ts";
import type { Merger } from "../mesh/merge.ts";
import type { BrokenPolynomial } from "../space/batches.ts";
import type { BoundParts } from "./estimate.ts";
import type { Layout } from "./method.ts";

/** A step takes the bound B to √(B² + square) + linear. */
export interface Growth {
  readonly square: number;
  readonly linear: number;
}

export const grown = (bound: number, { square, linear }: Growth): number => Math.sqrt(bound * bound + square) + linear;

export interface NormForecast {
  readonly norm: number;
  /** About the part of the run over which that norm builds up. */
  readonly evenness: number;
}

/** The solution at one time. */
export interface State {
  readonly time: number;
  readonly layout: Layout;
  readonly field: BrokenPolynomial;
  readonly dofs: number;
  /** The integral of the solution. */
  readonly mass: number;
  /** What the way onto this mesh adds to the bound, or at the start the error of the initial values; and by cell. */
  readonly jump: number;
  readonly jumps: Float64Array;
  /** Tries a step up to a later time. */
  attempt(time: number, clock: Clock): Promise<Attempt>;
  /** On a mesh that refines this one, or that this one refines. */
  refined(layout: Layout, clock: Clock): Promise<State>;
  coarsened(merger: Merger, clock: Clock): Promise<State>;
  /** An estimate of the solution's norm over the whole run, from a few steps on this mesh. */
  forecastNorm(clock: Clock): Promise<NormForecast>;
  /** Frees what the backend holds for this mesh. */
  release(): void;
}

export interface Attempt {
  readonly state: State;
  /** All of it, and what it would be without the errors in time. */
  readonly growth: Growth;
  readonly spaceGrowth: Growth;
  /** The squares of what is added to the bound once, at its end; and of the solution's norm over the step. */
  readonly outsideSquare: number;
  readonly normSquare: number;
  /** Of the error that rounding may cause over the step. */
  readonly floorSquare: number;
  /** By cell, of the error in space. */
  readonly indicators: Float64Array;
  /** The squares of the bound's terms over the step. */
  readonly parts: Readonly<Partial<Record<keyof BoundParts, number>>>;
  readonly iterations: number;
  /** Why there is no bound, or null; and the cells where refinement may cure that. */
  readonly caveat: string | null;
  readonly unresolved: readonly number[];
  /** For a step that is kept: the squares of the true error, and of the augmented bound's own term. Either may be null. */
  measure(clock: Clock): Promise<{ readonly errorSquare: number | null; readonly augmentedSquare: number | null }>;
}

export interface Stepper {
  readonly end: number;
  start(backend: Backend, layout: Layout, clock: Clock): Promise<State>;
  demand(backend: Backend, layout: Layout): Demand;
}
