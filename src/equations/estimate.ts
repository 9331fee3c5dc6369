// What every equation reports of its error.

import type { Doubt } from "../data/projection.ts";
import { InputError, showList, showNumber, showPoint } from "../errors.ts";

/** The terms of the bound, each as a norm over the whole mesh. */
export interface BoundParts {
  /** The distance between the solution's flux and the equilibrated one. */
  readonly flux: number;
  /** What polynomials miss of the source and of the Neumann and Robin data. */
  readonly oscillation: number;
  /** An allowance for errors in the integrals of those data. */
  readonly quadrature: number;
  /** What the solution misses of the Dirichlet data. */
  readonly dirichlet: number;
  /** The share of `flux` that is owed to the inexact solve and to 32-bit rounding. */
  readonly algebraic: number;
  /** An allowance for 64-bit rounding. */
  readonly rounding: number;
  /** Unless the elements are Lagrange triangles: the distance between the solution and a continuous function. */
  readonly nonconformity?: number;
  /** Where sinks matter: what they take in place of the flux. */
  readonly damped?: number;
  /** The terms of the cellwise bound for transport, and of the unsteady one. docs/transport.md and docs/time.md define them. */
  readonly residual?: number;
  readonly diffusiveFlux?: number;
  readonly convection?: number;
  readonly divergence?: number;
  readonly upwinding?: number;
  readonly reactionQuadrature?: number;
  readonly neumann?: number;
  readonly imbalance?: number;
  readonly cellwise?: number;
  readonly initial?: number;
  readonly space?: number;
  readonly time?: number;
  readonly transfer?: number;
  /** Further terms of the estimators that give no bound. docs/estimators.md defines them. */
  readonly interfaces?: number;
  readonly jumps?: number;
  readonly stars?: number;
  readonly hats?: number;
  /** Of Maxwell's equations; docs/maxwell.md defines them. */
  readonly current?: number;
  readonly curlDefect?: number;
  readonly irrotational?: number;
  readonly solenoidal?: number;
  /** From `certify`, where the other parts are those of the reference solution: the distance from that. */
  readonly distance?: number;
}

export interface ErrorEstimate {
  readonly estimate: number;
  /** Null if `notes` give a reason why the estimate is not guaranteed. */
  readonly upperBound: number | null;
  /** Of a conservative method with a velocity: the same for the augmented norm. */
  readonly augmentedBound?: number | null;
  /** Of an estimator that solves for a flux over the whole mesh. */
  readonly recoveryIterations?: number;
  readonly parts: BoundParts;
  /** Each cell's share: their squares sum to about the square of the estimate. */
  readonly indicators: Float64Array;
  /** Cells that must be refined before a bound can be given. */
  readonly unresolved: readonly number[];
  /** The error that storing the solution in 64 bits may cause. No refinement gets below it. */
  readonly floor: number;
  readonly notes: readonly string[];
}

/** At least the residual's largest value on a function of unit energy. */
export interface ResidualNorm {
  readonly total: number;
  readonly indicators: Float64Array;
  readonly parts: Omit<BoundParts, "dirichlet" | "rounding">;
  readonly doubts: readonly Doubt[];
}

/** What joins a residual's norm in an estimate. */
export interface Conclusion extends Pick<ErrorEstimate, "estimate" | "indicators" | "floor"> {
  readonly parts: Pick<BoundParts, "dirichlet" | "rounding" | "nonconformity">;
  /** Data that could not be integrated. */
  readonly doubts: readonly Doubt[];
  /** Notes on any other reason why the estimate is no bound. */
  readonly flaws: readonly string[];
}

/** The estimate is called `upperBound` only if nothing is in doubt. */
export function conclude(
  { parts: { flux, oscillation, quadrature, algebraic, ...others } }: Pick<ResidualNorm, "parts">,
  { estimate, indicators, floor, parts: { dirichlet, ...rest }, doubts, flaws }: Conclusion,
): ErrorEstimate {
  const notes = [...doubts.slice(0, 1).map(({ reason }) => `There is no upperBound: ${reason}.`), ...flaws];
  return {
    estimate,
    upperBound: notes.length === 0 ? estimate : null,
    parts: { flux, oscillation, quadrature, dirichlet, algebraic, ...rest, ...others },
    indicators,
    unresolved: doubts.map(({ cell }) => cell),
    floor,
    notes,
  };
}

/** The same figures as an estimate only. The notes say why. */
export function withoutBound(estimate: ErrorEstimate, ...notes: string[]): ErrorEstimate {
  return { ...estimate, upperBound: null, notes: [...notes, ...estimate.notes] };
}

/** Data may be out of balance by this part of their size, beyond what quadrature explains. */
export const BALANCE = 1e-6;

/** Below this size, the squares of a flux's or a value's rounding errors underflow, and the bound would be zero. */
const LEAST_SIZE = 1e-130;

export function refuseTinyFlux(flux: number, conductivity: number): void {
  if (flux > 0 && Math.min(flux, flux / conductivity) < LEAST_SIZE)
    throw new InputError(
      "the solution's energy underflows 64-bit numbers. Choose units that bring the data nearer to one.",
    );
}

export function refuseOverflow(total: number): void {
  if (!Number.isFinite(total))
    throw new InputError(
      "the solution's energy overflows 64-bit numbers. Choose units that bring the data nearer to one.",
    );
}

export function jumpNote(
  jumps: readonly { place: readonly number[]; values: readonly number[] }[],
  kind: string = "an insulated",
): string {
  const places = jumps.map(
    ({ place, values }) => `${showPoint(...place)} between ${values.map(showNumber).join(" and ")}`,
  );
  return (
    `There is no upperBound: the Dirichlet data jump at ${showList([...new Set(places)], 8)}, so the solution has ` +
    "infinite energy. The estimate weighs the error by the distance from the jumps. To get a bound, make the data " +
    `continuous or leave ${kind} gap.`
  );
}
