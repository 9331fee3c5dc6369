// The adaptive loop's view of diffusion on tetrahedra.

import type { Backend } from "../../backend/backend.ts";
import type { Demand } from "../../backend/limits.ts";
import type { Clock } from "../../clock.ts";
import { elementOf } from "../../element/simplex/element.ts";
import { modeTotal } from "../../element/simplex/modes.ts";
import { packedSize } from "../../element/table.ts";
import { largestMagnitude } from "../../element/vectors.ts";
import type { Accuracy } from "../../linear/krylov.ts";
import { complexOf } from "../../mesh/complex.ts";
import { framesOf } from "../../mesh/frames.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import { fromMeshOrder, onChildren, toMeshOrder } from "../../space/broken.ts";
import { recordSquares, resized } from "../../space/records.ts";
import type { DiffusionModel } from "../diffusion/model.ts";
import type { Candidate, Judgement, Solver } from "../equation.ts";
import type { EstimatorName } from "../estimators/catalogue.ts";
import type { Layout, Method, Outcome } from "../method.ts";
import { firstAccuracy } from "../sharpen.ts";
import { type Judging, type Role, takeStep } from "../step.ts";
import { lagrangeSolve, type SolidEquilibration, type SolidSolve, volumeSolve } from "./approximation.ts";
import type { SolidEstimator } from "./estimators.ts";
import { fluxModes, type Piecewise, slopesOf, solidError } from "./forms.ts";
import { innerMask, presentMask } from "./lagrange.ts";
import { type SolidSetting, solidSetting, sortSides } from "./setting.ts";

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

function publicField(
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
function carriedOver(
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

export interface SolidCandidate extends Candidate {
  readonly modes: Piecewise;
}

/** `keep` is given each equilibrated flux. */
export function solidCandidates(
  setting: SolidSetting,
  solveOnce: SolidSolve,
  mayJump: boolean,
  role: Role = "alone",
  keep?: (equilibration: SolidEquilibration) => void,
): Solver<SolidCandidate> {
  async function solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<SolidCandidate> {
    const { field, norm, iterations, residual, estimate, guarantee } = await solveOnce(backend, accuracy, clock);
    async function judge(own: Backend, estimator: EstimatorName, { pause }: Clock): Promise<Judgement> {
      if (estimator !== "equilibrated") return estimate(estimator as SolidEstimator, own, pause);
      const whole = await guarantee(own, pause);
      if (role !== "alone") keep?.(whole);
      return role === "dual" ? whole.bound : { ...whole.bound, lowerBound: whole.lowerBound };
    }
    return {
      modes: field,
      norm,
      iterations,
      residual,
      judge,
      field: async () => publicField(setting, field, mayJump),
      errors: () => ({ error: solidError(setting, field) }),
    };
  }
  return { solve };
}

export function solidDiffusion(
  model: DiffusionModel,
  judging: Judging,
  role: Role = "alone",
  isVolumes: boolean = false,
): SolidMethod {
  let equilibration: SolidEquilibration | null = null;
  let last: { readonly setting: SolidSetting; readonly field: Piecewise; readonly outcome: Outcome } | null = null;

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
    const first = firstAccuracy(layout.ancestry ? last?.outcome : undefined, judging.maxIterations);
    last = null;
    equilibration = null;
    const solver = solidCandidates(setting, solve, isVolumes, role, (whole) => {
      equilibration = whole;
    });
    const { dofs } = solidDemand(backend, model, isVolumes, layout);
    const { solved, outcome, certify } = await takeStep(backend, { layout, dofs, solver, first }, judging, clock);
    last = { setting, field: solved.modes, outcome };
    return { ...outcome, certify };
  }

  return {
    step,
    demand: (backend: Backend, layout: Layout): Demand => solidDemand(backend, model, isVolumes, layout),
    equilibration: (): SolidEquilibration => equilibration as SolidEquilibration,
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
