// From the norm of the residual and the distance from the continuous functions to the estimate that is reported:
//
//   estimate² = residual² + Σ_K (distance_K + Dirichlet lifting_K)² + rounding²

import type { Doubt } from "../../data/projection.ts";
import { modeCount } from "../../element/modes.ts";
import { euclidean, largestMagnitude, sum } from "../../element/vectors.ts";
import { InputError, showList, showNumber, showPoint } from "../../errors.ts";
import { boundingBox, boxSize } from "../../mesh/geometry.ts";
import { cellOf } from "../../mesh/mesh.ts";
import type { Jump } from "./dirichlet.ts";
import type { Setting } from "./discretise.ts";
import type { Lifting } from "./lifting.ts";
import type { DiffusionResidual } from "./residual.ts";
import type { Approximation } from "./solver.ts";
import { typicalConductivity } from "./solver.ts";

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

/** Rounding in forming the residual and the boundary values (`allowance`), and in storing the solution (`floor`). */
export function roundingLevels({
  discretisation,
  field,
  norm,
}: Pick<Approximation, "discretisation" | "field" | "norm">): { allowance: number; floor: number } {
  const { metrics, boundary } = discretisation.coefficients;
  const { degree, modes } = field;
  const size = modeCount(degree);
  const levelEnergy = (cell: number): number => (metrics[3 * cell] + metrics[3 * cell + 2]) * modes[cell * size] ** 2;
  let slopes = 0;
  let levels = 0;
  for (let cell = 0; 3 * cell < metrics.length; cell++) {
    let variation = 0;
    for (let k = cell * size + 1; k < (cell + 1) * size; k++) variation += modes[k] * modes[k];
    const stiffness = metrics[3 * cell] + metrics[3 * cell + 2];
    slopes += stiffness * variation;
    levels += stiffness * modes[cell * size] * modes[cell * size];
  }
  const boundaryLevels = sum(boundary.dirichlet.halfEdges.map((halfEdge) => levelEnergy(cellOf(halfEdge))));
  const allowance =
    Number.EPSILON *
    Math.hypot(64 * degree ** 2 * Math.sqrt(slopes), 8 * degree * Math.sqrt(boundaryLevels), 64 * norm);
  return { allowance, floor: Math.hypot(allowance, 4 * degree * Number.EPSILON * Math.sqrt(levels)) };
}

/** Below this size, the squares of a flux's or a value's rounding errors underflow, and the bound would be zero. */
const LEAST_SIZE = 1e-130;

export function refuseUnderflow(
  { discretisation: { model }, field }: Approximation,
  { sources, jumps }: DiffusionResidual,
): void {
  const conductivity = typicalConductivity(model);
  refuseTinyFlux(
    Math.max(conductivity * largestMagnitude(field.modes), largestMagnitude(sources), largestMagnitude(jumps)),
    conductivity,
  );
}

export function refuseTinyFlux(flux: number, conductivity: number): void {
  if (flux > 0 && Math.min(flux, flux / conductivity) < LEAST_SIZE)
    throw new InputError(
      "the solution's energy underflows 64-bit numbers. Choose units that bring the data nearer to one.",
    );
}

export function jumpNote(jumps: readonly { place: readonly number[]; values: readonly number[] }[]): string {
  const places = jumps.map(
    ({ place, values }) => `${showPoint(...place)} between ${values.map(showNumber).join(" and ")}`,
  );
  return (
    `There is no upperBound: the Dirichlet data jump at ${showList([...new Set(places)], 8)}, so the solution has ` +
    "infinite energy. The estimate weighs the error by the distance from the jumps. To get a bound, make the data " +
    "continuous or leave an insulated gap."
  );
}

/** Near a jump the indicators never fall, so each is scaled by its cell's distance from the nearest one. */
export function weighByDistance({ mesh }: Setting, jumps: readonly Jump[], indicators: Float64Array): void {
  const { points, cells } = mesh;
  const range = boxSize(boundingBox(points)) / 4;
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    let nearest = range * range;
    for (const { x, y } of jumps) {
      let furthest = 0;
      for (let corner = 3 * cell; corner < 3 * cell + 3; corner++) {
        furthest = Math.max(furthest, (points[2 * cells[corner]] - x) ** 2 + (points[2 * cells[corner] + 1] - y) ** 2);
      }
      nearest = Math.min(nearest, furthest);
    }
    indicators[cell] *= Math.sqrt(nearest) / range;
  }
}

/** `distances` are by cell, or null for a continuous solution. */
export function combineEstimate(
  solution: Approximation,
  residual: Pick<DiffusionResidual, "doubts">,
  norm: ResidualNorm,
  distances: Float64Array | null,
  lifting: Lifting,
): ErrorEstimate {
  const levels = roundingLevels(solution);
  // Jumps are differences of rounded values.
  const { allowance, floor } = distances ? { ...levels, allowance: levels.floor } : levels;
  const { indicators } = norm;
  const apart = distances?.slice() ?? new Float64Array(indicators.length);
  for (const [cell, own] of lifting.norms) apart[cell] += own;
  let apartSquare = 0;
  for (const cell of distances ? apart.keys() : lifting.norms.keys()) {
    indicators[cell] = Math.sqrt(indicators[cell] ** 2 + apart[cell] ** 2);
    apartSquare += apart[cell] ** 2;
  }
  let estimate = Math.hypot(norm.total, Math.sqrt(apartSquare), allowance);

  const doubts = [...residual.doubts, ...lifting.doubts, ...norm.doubts];
  const notes = doubts.length > 0 ? [`There is no upperBound: ${doubts[0].reason}.`] : [];
  if (lifting.jumps.length > 0) {
    notes.push(jumpNote(lifting.jumps.map(({ x, y, values }) => ({ place: [x, y], values }))));
    weighByDistance(solution.discretisation, lifting.jumps, indicators);
    estimate = euclidean(indicators);
  }
  const { flux, oscillation, quadrature, algebraic, ...others } = norm.parts;
  const dirichlet = euclidean([...lifting.norms.values()]);
  return {
    estimate,
    upperBound: notes.length === 0 ? estimate : null,
    parts: {
      flux,
      oscillation,
      quadrature,
      dirichlet,
      algebraic,
      rounding: allowance,
      ...(distances && { nonconformity: euclidean(distances) }),
      ...others,
    },
    indicators,
    unresolved: doubts.map(({ cell }) => cell),
    floor,
    notes,
  };
}
