// The adaptive loop's view of diffusion on tetrahedra.

import type { Backend } from "../../backend/backend.ts";
import type { Demand } from "../../backend/limits.ts";
import type { Clock } from "../../clock.ts";
import { elementOf } from "../../element/simplex/element.ts";
import { modeTotal } from "../../element/simplex/modes.ts";
import { packedSize } from "../../element/table.ts";
import { largestMagnitude } from "../../element/vectors.ts";
import { complexOf } from "../../mesh/complex.ts";
import { framesOf } from "../../mesh/frames.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import { fromMeshOrder, onChildren, toMeshOrder } from "../../space/broken.ts";
import { recordSquares, resized } from "../../space/records.ts";
import type { DiffusionModel } from "../diffusion/model.ts";
import type { Certificate, Layout, Method, Outcome } from "../method.ts";
import { firstAccuracy, solveUntilSharp, stepNotes } from "../sharpen.ts";
import type { SolidEstimator } from "./estimators.ts";
import { fluxModes, type Piecewise, slopesOf, solidError } from "./forms.ts";
import { innerMask, presentMask } from "./lagrange.ts";
import { type SolidSetting, solidSetting, sortSides } from "./setting.ts";
import { lagrangeSolve, type SolidEquilibration, type SolidSolve, volumeSolve } from "./step.ts";

export interface SolidChoice {
  readonly isVolumes: boolean;
  /** In the place of the bound, and whether the last step gets that after all. */
  readonly estimator: SolidEstimator | null;
  readonly certifyLast: boolean;
  readonly maxIterations: number;
  /** A primal and a dual problem keep their equilibrated fluxes for each other. A dual one needs no lower bound. */
  readonly role: "alone" | "primal" | "dual";
}

export interface SolidMethod extends Method {
  /** That of the last step, unless the role is "alone". */
  equilibration(): SolidEquilibration;
}

/** Bytes that stay live for each cell, and for each coefficient of its flux. Counted low, to refuse no run that fits. */
const [CELL_BYTES, FLUX_BYTES] = [500, 16];

export function solidDemand(
  { precision }: Pick<Backend, "precision">,
  model: DiffusionModel,
  isVolumes: boolean,
  { mesh, degrees }: Layout,
): Demand {
  const [complex, degree] = [complexOf(mesh), isVolumes ? 2 : largestMagnitude(degrees)];
  const element = elementOf(3, 0, degree);
  const bytes =
    mesh.cellCount *
    (CELL_BYTES +
      FLUX_BYTES * elementOf(3, 2, degree + 1).slots.length +
      (packedSize(element.slots.length) * precision) / 8);
  if (isVolumes) return { dofs: mesh.cellCount, bytes, longest: mesh.cellCount + 3 * complex.counts[2] };
  const isInner = innerMask(complex, element, sortSides(model, complex).fixed.sides);
  return {
    dofs: presentMask(complex, element, degrees).reduce((total, own, entry) => total + own * isInner[entry], 0),
    bytes,
    longest: isInner.length,
  };
}

export function publicField(
  { mesh, complex }: SolidSetting,
  { degree, modes }: Piecewise,
  mayJump: boolean,
): BrokenPolynomial {
  return { mesh, degree, modes: toMeshOrder(complex, degree, modes), ...(mayJump && { mayJump }) };
}

export function solidFlux(model: DiffusionModel, { mesh, degree, modes }: BrokenPolynomial): Float64Array {
  const complex = complexOf(mesh);
  const flux = fluxModes(
    { model, mesh, frames: framesOf(complex) },
    { degree, modes: fromMeshOrder(complex, degree, modes) },
  );
  return toMeshOrder(complex, degree, resized(flux, 3 * mesh.cellCount, modeTotal(3, degree)));
}

/** A function of the last step on the cells of the next, in modes of that one's degree. */
export function carriedOver(
  before: SolidSetting,
  { degree, modes }: Piecewise,
  setting: SolidSetting,
  parents: Int32Array,
): Float64Array {
  return resized(
    onChildren(before.complex, setting.complex, parents, degree, modes),
    parents.length,
    modeTotal(3, setting.degree),
  );
}

export function solidDiffusion(
  model: DiffusionModel,
  { isVolumes, estimator, certifyLast, maxIterations, role }: SolidChoice,
): SolidMethod {
  let last: {
    setting: SolidSetting;
    field: Piecewise;
    outcome: Outcome;
    equilibration: SolidEquilibration | null;
  } | null = null;

  function prepareStep({ mesh, degrees, ancestry }: Layout): [SolidSetting, SolidSolve] {
    const setting = solidSetting(model, mesh, isVolumes ? 2 : largestMagnitude(degrees));
    if (isVolumes) return [setting, volumeSolve(setting)];
    return [
      setting,
      lagrangeSolve(
        setting,
        degrees,
        last && ancestry && carriedOver(last.setting, last.field, setting, ancestry.parents),
      ),
    ];
  }

  async function step(backend: Backend, layout: Layout, clock: Clock): Promise<Outcome> {
    const [setting, solve] = await clock.time("discretise", () => prepareStep(layout));
    const first = firstAccuracy(layout.ancestry ? last?.outcome : undefined, maxIterations);
    last = null;
    const { solution, bound, equilibration } = await solveUntilSharp(first, async (accuracy) => {
      const own = await solve(backend, accuracy, clock);
      return clock.time("estimate", async () => {
        if (estimator)
          return { solution: own, bound: await own.estimate(estimator, backend, clock.pause), equilibration: null };
        const found = await own.guarantee(backend, clock.pause);
        return { solution: own, bound: found.bound, equilibration: found };
      });
    });
    const lowerBound =
      equilibration && role !== "dual" ? await clock.time("lowerBound", equilibration.lowerBound) : null;
    const error = await clock.time("error", () => solidError(setting, solution.field));
    async function certify(): Promise<Certificate> {
      const own = await clock.time("estimate", () => solution.guarantee(backend, clock.pause));
      return {
        upperBound: own.bound.upperBound,
        lowerBound: await clock.time("lowerBound", own.lowerBound),
        notes: stepNotes(solution, own.bound, error),
      };
    }
    const outcome = {
      ...bound,
      field: publicField(setting, solution.field, isVolumes),
      degrees: layout.degrees,
      dofs: solidDemand(backend, model, isVolumes, layout).dofs,
      norm: solution.norm,
      lowerBound,
      error,
      iterations: solution.iterations,
      notes: stepNotes(solution, bound, error),
      ...(estimator && certifyLast && { certify }),
    };
    last = { setting, field: solution.field, outcome, equilibration: role === "alone" ? null : equilibration };
    return outcome;
  }

  return {
    step,
    demand: (backend: Backend, layout: Layout): Demand => solidDemand(backend, model, isVolumes, layout),
    equilibration: (): SolidEquilibration => last?.equilibration as SolidEquilibration,
    topNorms(): Float64Array {
      const { setting, field, outcome } = last as NonNullable<typeof last>;
      const size = modeTotal(3, field.degree);
      const modes = field.modes.map((own, at) =>
        at % size < modeTotal(3, outcome.degrees[Math.floor(at / size)] - 1) ? 0 : own,
      );
      return recordSquares(setting.stiffness, 3, slopesOf({ ...field, modes })).map(Math.sqrt);
    },
    flux: (field: BrokenPolynomial): Float64Array => solidFlux(model, field),
  };
}
