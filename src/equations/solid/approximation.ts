// One mesh of tetrahedra: a solver of either method, and the bounds and estimates of what it finds.

import type { Backend } from "../../backend/backend.ts";
import type { Clock } from "../../clock.ts";
import { carryTable } from "../../element/simplex/tables.ts";
import { sum } from "../../element/vectors.ts";
import type { Accuracy } from "../../linear/krylov.ts";
import { averageRecords } from "../../space/numbering.ts";
import { applyTable } from "../../space/records.ts";
import { type ErrorEstimate, withoutBound } from "../estimate.ts";
import { noBoundNote } from "../estimators/catalogue.ts";
import { type CheckedFlux, checkFlux, combineSolidEstimate } from "./bound.ts";
import { estimateOnSolid, type SolidEstimator } from "./estimators.ts";
import { dampingOf, type FluxSpace, fluxOnStars, fluxSpace } from "./flux.ts";
import { energySquares, residualOfField, type SolidResidual } from "./forms.ts";
import { LagrangeSolver, type SolidSolution } from "./lagrange.ts";
import { liftSolidDirichlet, type SolidLifting } from "./lifting.ts";
import { solidLowerBound } from "./lower-bound.ts";
import { nearestPotential } from "./potential.ts";
import type { SolidSetting } from "./setting.ts";
import { VolumeSolver } from "./volumes.ts";

/** A solution with its equilibrated flux and its bound. */
export interface SolidEquilibration extends CheckedFlux {
  readonly setting: SolidSetting;
  readonly solution: SolidApproximation;
  readonly residual: SolidResidual;
  readonly space: FluxSpace;
  readonly lifting: SolidLifting;
  readonly bound: ErrorEstimate;
  lowerBound(): Promise<number | null>;
}

export interface SolidApproximation extends SolidSolution {
  readonly norm: number;
  guarantee(backend: Backend, pause: () => Promise<void>): Promise<SolidEquilibration>;
  estimate(name: SolidEstimator, backend: Backend, pause: () => Promise<void>): Promise<ErrorEstimate>;
}

/** Each call goes on from the last. */
export type SolidSolve = (backend: Backend, accuracy: Accuracy, clock: Clock) => Promise<SolidApproximation>;

/** What the two methods do differently. */
interface Traits {
  /** The distances from a continuous function, or null; and what that function misses of the Dirichlet data. */
  conformity(
    backend: Backend | null,
    pause: () => Promise<void>,
  ): Promise<{ distances: Float64Array | null; lifting: SolidLifting }>;
  /** The Whitney coefficients of a conservative flux on each cell, or null to build one on the stars. */
  readonly fluxes: Float64Array | null;
}

function approximationOf(
  setting: SolidSetting,
  solved: SolidSolution,
  { conformity, fluxes }: Traits,
): SolidApproximation {
  const { degree } = setting;
  const solution: SolidApproximation = {
    ...solved,
    norm: Math.sqrt(sum(energySquares(setting, solved.field))),
    async guarantee(backend: Backend, pause: () => Promise<void>): Promise<SolidEquilibration> {
      const [residual, space, damping] = [
        residualOfField(setting, solved.field),
        fluxSpace(setting, degree + 1),
        dampingOf(setting),
      ];
      const given = fluxes && applyTable(carryTable(3, 2, 1, degree + 1), fluxes);
      const proposed = given
        ? { balanced: averageRecords(space.numbering, given), change: new Float64Array(space.numbering.size) }
        : await fluxOnStars(backend, setting, space, residual, damping, pause);
      const checked = checkFlux(setting, space, residual, proposed, damping);
      const { distances, lifting } = await conformity(backend, pause);
      // A scheme's own flux misses the balance by more than its solver does.
      const norm = given
        ? {
            ...checked.norm,
            parts: { ...checked.norm.parts, algebraic: Math.min(checked.norm.parts.algebraic, solved.residual) },
          }
        : checked.norm;
      const bound = combineSolidEstimate(setting, residual, solution.norm, norm, distances, lifting);
      const lowerBound = async (): Promise<number | null> =>
        given ? null : solidLowerBound(backend, setting, residual, bound, pause);
      return { ...checked, setting, solution, residual, space, lifting, bound, lowerBound };
    },
    async estimate(name: SolidEstimator, backend: Backend, pause: () => Promise<void>): Promise<ErrorEstimate> {
      const residual = residualOfField(setting, solved.field);
      const [norm, { distances, lifting }] = [
        await estimateOnSolid(name, backend, setting, residual, solved.residual),
        await conformity(null, pause),
      ];
      const estimate = combineSolidEstimate(setting, residual, solution.norm, norm, distances, lifting);
      return withoutBound(estimate, noBoundNote(name));
    },
  };
  return solution;
}

/** `start` is a guess, in modes of the setting's degree. */
export function lagrangeSolve(setting: SolidSetting, degrees: Uint8Array, start: Float64Array | null): SolidSolve {
  const solver = new LagrangeSolver(setting, degrees, start);
  return async (backend: Backend, accuracy: Accuracy, clock: Clock) => {
    const [solved, x] = [await solver.solve(backend, accuracy, clock), solver.coefficients.slice()];
    const conformity: Traits["conformity"] = async () => ({
      distances: null,
      lifting: liftSolidDirichlet(setting, solver.numbering, x),
    });
    return clock.time("solve", () => approximationOf(setting, solved, { conformity, fluxes: null }));
  };
}

/** The setting has degree 2, which is that of the postprocessed solution. */
export function volumeSolve(setting: SolidSetting): SolidSolve {
  const solver = new VolumeSolver(setting);
  return async (backend: Backend, accuracy: Accuracy, clock: Clock) => {
    const solved = await solver.solve(backend, accuracy, clock);
    const conformity: Traits["conformity"] = async (own, pause) => {
      const { numbering, coefficients, distances } = await nearestPotential(own, setting, solved.field, pause);
      return { distances, lifting: liftSolidDirichlet(setting, numbering, coefficients) };
    };
    return clock.time("solve", () => approximationOf(setting, solved, { conformity, fluxes: solved.fluxes }));
  };
}
