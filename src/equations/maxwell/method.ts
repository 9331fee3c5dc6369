// The adaptive loop's view of Maxwell's equations.

import type { Backend } from "../../backend/backend.ts";
import type { Demand } from "../../backend/limits.ts";
import type { Clock } from "../../clock.ts";
import { plainIntegrand } from "../../data/simplex/integrand.ts";
import { cellItems, meanSquare, projectOn } from "../../data/simplex/projection.ts";
import { elementOf } from "../../element/simplex/element.ts";
import { modeTotal } from "../../element/simplex/modes.ts";
import { modeSlopeTable } from "../../element/simplex/tables.ts";
import { packedSize } from "../../element/table.ts";
import { sum } from "../../element/vectors.ts";
import { complexOf } from "../../mesh/complex.ts";
import { framesOf, proxyWidth, pullBack, pushForward } from "../../mesh/frames.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import { fromMeshOrder, toMeshOrder } from "../../space/broken.ts";
import { maskOf } from "../../space/numbering.ts";
import { applyTable, resized } from "../../space/records.ts";
import type { ErrorEstimate } from "../diffusion/estimate.ts";
import { firstAccuracy, solveUntilSharp, stepNotes } from "../diffusion/step.ts";
import { noBoundNote } from "../estimators/catalogue.ts";
import type { Certificate, Layout, Method, Outcome } from "../method.ts";
import { checkField, combineMaxwellEstimate } from "./bound.ts";
import { proposeField } from "./equilibrate.ts";
import { inCoulombGauge } from "./gauge.ts";
import { maxwellGeometry } from "./geometry.ts";
import { isTimeHarmonic, type MaxwellModel, type Medium } from "./model.ts";
import { residualEstimate } from "./residual.ts";
import { firstResonance } from "./resonance.ts";
import { type MaxwellSetting, maxwellSetting } from "./setting.ts";
import { type MaxwellSolution, MaxwellSolver } from "./solver.ts";

export interface MaxwellChoice {
  readonly estimator: "equilibrated" | "residual";
  /** Whether H has the solution's degree, and not one more. */
  readonly isCheap: boolean;
  readonly certifyLast: boolean;
  readonly maxIterations: number;
}

export interface MaxwellStep {
  readonly setting: MaxwellSetting;
  readonly outcome: Outcome;
}

export interface MaxwellMethod extends Method {
  lastStep(): MaxwellStep;
}

/** Bytes that stay live for each cell, and for each coefficient of its H. Counted low, to refuse no run that fits. */
const [CELL_BYTES, FIELD_BYTES] = [500, 16];
/** The resonance is looked for again while the mesh has fewer unknowns than this. */
const FEW_UNKNOWNS = 3000;

export function maxwellDemand(
  { precision }: Pick<Backend, "precision">,
  model: MaxwellModel,
  { mesh, degrees }: Layout,
): Demand {
  const [{ complex, fixed }, element] = [maxwellGeometry(model, mesh), elementOf(mesh.dimension, 1, degrees[0])];
  const isFree = maskOf(complex, element, ({ dimension }, part) => !fixed[dimension][part]);
  const bytes =
    mesh.cellCount *
    (CELL_BYTES +
      FIELD_BYTES * elementOf(mesh.dimension, 1, degrees[0] + 1).slots.length +
      (packedSize(element.slots.length) * precision) / 16);
  return { dofs: sum(isFree), bytes, longest: isFree.length + complex.counts[2] };
}

/** The distance from the exact solution in energy, or null if the problem gives none. */
export function maxwellError(
  { model, complex, frames, mediumOf, degree, curlProxy, hasConductors }: MaxwellSetting,
  { values, curls }: MaxwellSolution,
): number | null {
  if (model.media.some(({ exact }) => !exact)) return null;
  const squareOf = (
    key: "value" | "curl",
    own: number,
    computed: Float64Array,
    weightOf: (medium: Medium) => number,
  ): number => {
    const components = key === "value" ? complex.dimension : proxyWidth(complex.dimension, curlProxy);
    const exact = projectOn(cellItems(complex), own, components, (cell) =>
      plainIntegrand((mediumOf(cell).exact as NonNullable<Medium["exact"]>)[key]),
    );
    return sum(
      frames.volumes.map((volume, cell) => volume * weightOf(mediumOf(cell)) * meanSquare(exact, cell, computed)),
    );
  };
  const inFields = hasConductors
    ? squareOf("value", degree, pushForward(frames, "field", values), ({ reaction }) => Math.abs(reaction))
    : 0;
  return Math.sqrt(
    inFields + squareOf("curl", degree - 1, pushForward(frames, curlProxy, curls), ({ reluctivity }) => reluctivity),
  );
}

export async function judgeMaxwell(
  backend: Backend,
  setting: MaxwellSetting,
  { matrices: { numbering } }: MaxwellSolver,
  solution: MaxwellSolution,
  { estimator, isCheap }: Pick<MaxwellChoice, "estimator" | "isCheap">,
  pause: () => Promise<void>,
): Promise<ErrorEstimate> {
  if (estimator === "equilibrated") {
    const proposed = await proposeField(backend, setting, solution, setting.degree + Number(!isCheap), pause);
    return combineMaxwellEstimate(setting, numbering, solution, checkField(setting, solution, proposed));
  }
  const estimate = combineMaxwellEstimate(setting, numbering, solution, residualEstimate(setting, solution));
  const note = isTimeHarmonic(setting.model)
    ? 'There is no upperBound: with a negative "reaction" the residual bounds the error only up to an unknown constant.'
    : noBoundNote("residual");
  return { ...estimate, upperBound: null, notes: [note, ...estimate.notes] };
}

/** The solution as users see it. */
export async function gaugedField(
  backend: Backend,
  setting: MaxwellSetting,
  { values }: MaxwellSolution,
  clock: Clock,
): Promise<BrokenPolynomial> {
  const { mesh, complex, frames, degree } = setting;
  const modes = pushForward(frames, "field", await inCoulombGauge(backend, setting, values, clock.untimed()));
  return { mesh, degree, modes: toMeshOrder(complex, degree, modes), components: mesh.dimension, mayJump: true };
}

/** curl u, in modes of the field's degree. */
export function curlOf({ mesh, degree, modes }: BrokenPolynomial): Float64Array {
  const [complex, { dimension }] = [complexOf(mesh), mesh];
  const [frames, proxy] = [framesOf(complex), dimension === 3 ? "flux" : "density"] as const;
  const curls = pushForward(
    frames,
    proxy,
    applyTable(modeSlopeTable(dimension, 1, degree), pullBack(frames, "field", fromMeshOrder(complex, degree, modes))),
  );
  return toMeshOrder(
    complex,
    degree,
    resized(curls, proxyWidth(dimension, proxy) * mesh.cellCount, modeTotal(dimension, degree)),
  );
}

function resonanceNote(ratio: number): string {
  const place = `The first resonance is at about ${Number(ratio.toPrecision(3))} times this "reaction"`;
  return ratio > 1
    ? `${place}. The estimator's constant grows as that nears 1.`
    : `${place}, so the problem lies above it. There the estimator may fall far short of the error.`;
}

export function maxwellMethod(model: MaxwellModel, choice: MaxwellChoice): MaxwellMethod {
  let last: MaxwellStep | null = null;
  let resonance: number | null = null;

  async function step(backend: Backend, layout: Layout, clock: Clock): Promise<Outcome> {
    const first = firstAccuracy(last?.outcome, choice.maxIterations);
    last = null;
    const setting = await clock.time("discretise", () => maxwellSetting(model, layout.mesh, layout.degrees[0]));
    const solver = await clock.time("discretise", () => new MaxwellSolver(setting));
    const { dofs } = await clock.time("discretise", () => maxwellDemand(backend, model, layout));
    const { solution, bound } = await solveUntilSharp(first, async (accuracy) => {
      const own = await solver.solve(backend, accuracy, clock);
      return {
        solution: own,
        bound: await clock.time("estimate", () => judgeMaxwell(backend, setting, solver, own, choice, clock.pause)),
      };
    });
    if (isTimeHarmonic(model) && (resonance === null || dofs < FEW_UNKNOWNS))
      resonance = await clock.time("estimate", () => firstResonance(backend, setting, solver.matrices, clock.pause));
    const error = await clock.time("error", () => maxwellError(setting, solution));
    async function certify(): Promise<Certificate> {
      const own = await clock.time("estimate", () =>
        judgeMaxwell(backend, setting, solver, solution, { ...choice, estimator: "equilibrated" }, clock.pause),
      );
      return { upperBound: own.upperBound, lowerBound: null, notes: stepNotes(solution, own, error) };
    }
    const outcome = {
      ...bound,
      field: await clock.time("solve", () => gaugedField(backend, setting, solution, clock)),
      degrees: layout.degrees,
      dofs,
      norm: solution.norm,
      lowerBound: null,
      error,
      iterations: solution.iterations,
      notes: [...stepNotes(solution, bound, error), ...(resonance === null ? [] : [resonanceNote(resonance)])],
      ...(choice.certifyLast && { certify }),
    };
    last = { setting, outcome };
    return outcome;
  }

  return {
    step,
    lastStep: (): MaxwellStep => last as MaxwellStep,
    demand: (backend: Backend, layout: Layout): Demand => maxwellDemand(backend, model, layout),
    flux: curlOf,
  };
}
