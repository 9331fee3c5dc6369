// Maxwell's equations, as the loop takes them.

import type { Backend } from "../../backend/backend.ts";
import type { Demand } from "../../backend/limits.ts";
import type { Clock } from "../../clock.ts";
import { plainIntegrand } from "../../data/simplex/integrand.ts";
import { addWork, cellItems, meanSquare, projectOn } from "../../data/simplex/projection.ts";
import { Tally } from "../../data/tally.ts";
import { elementOf } from "../../element/simplex/element.ts";
import { modeTotal } from "../../element/simplex/modes.ts";
import { modeSlopeTable } from "../../element/simplex/tables.ts";
import { packedSize } from "../../element/table.ts";
import { sum } from "../../element/vectors.ts";
import type { Accuracy } from "../../linear/krylov.ts";
import { complexOf } from "../../mesh/complex.ts";
import { framesOf, proxyWidth, pullBack, pushForward } from "../../mesh/frames.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import { fromMeshOrder, toMeshOrder } from "../../space/broken.ts";
import { maskOf } from "../../space/numbering.ts";
import { applyTable, resized } from "../../space/records.ts";
import type { Equation, Solved, Solver } from "../equation.ts";
import { type ErrorEstimate, withoutBound } from "../estimate.ts";
import { type EstimatorName, noBoundNote } from "../estimators/catalogue.ts";
import type { Layout } from "../method.ts";
import { checkField, combineMaxwellEstimate } from "./bound.ts";
import { proposeField } from "./equilibrate.ts";
import { inCoulombGauge } from "./gauge.ts";
import { maxwellGeometry } from "./geometry.ts";
import { isTimeHarmonic, type MaxwellModel, type Medium } from "./model.ts";
import { residualEstimate } from "./residual.ts";
import { firstResonance } from "./resonance.ts";
import { type MaxwellSetting, maxwellSetting } from "./setting.ts";
import { type MaxwellSolution, MaxwellSolver } from "./solver.ts";

/** Bytes that stay live for each cell, and for each coefficient of its H. Counted low, to refuse no run that fits. */
const [CELL_BYTES, FIELD_BYTES] = [500, 16];
/** The resonance is looked for again while the mesh has fewer unknowns than this. */
const FEW_UNKNOWNS = 3000;

function maxwellDemand(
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
function maxwellError(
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

async function judgeMaxwell(
  backend: Backend,
  setting: MaxwellSetting,
  { matrices: { numbering } }: MaxwellSolver,
  solution: MaxwellSolution,
  { estimator, keepsDegree }: { readonly estimator: EstimatorName; readonly keepsDegree: boolean },
  pause: () => Promise<void>,
): Promise<ErrorEstimate> {
  if (estimator === "equilibrated") {
    const proposed = await proposeField(backend, setting, solution, setting.degree + Number(!keepsDegree), pause);
    return combineMaxwellEstimate(setting, numbering, solution, checkField(setting, solution, proposed));
  }
  const estimate = combineMaxwellEstimate(setting, numbering, solution, residualEstimate(setting, solution));
  const note = isTimeHarmonic(setting.model)
    ? 'There is no upperBound: with a negative "reaction" the residual bounds the error only up to an unknown constant.'
    : noBoundNote("residual");
  return withoutBound(estimate, note);
}

/** The solution as users see it. */
async function gaugedField(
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
function curlOf({ mesh, degree, modes }: BrokenPolynomial): Float64Array {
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

/** With zero tangential data, |||u|||² = 2 (f, u_h) - |||u_h|||² + |||u - u_h|||² for any u_h. */
function workOf({ complex, frames, sources, dirichlet, model }: MaxwellSetting, field: BrokenPolynomial): Tally | null {
  if (dirichlet || isTimeHarmonic(model)) return null;
  return addWork(
    new Tally(complex.cellCount),
    sources,
    fromMeshOrder(complex, field.degree, field.modes),
    frames.volumes,
  );
}

/** With `keepsDegree`, H has the solution's degree, and not one more. */
export function maxwellEquation(model: MaxwellModel, keepsDegree: boolean): Equation {
  let resonance: number | null = null;

  function discretise(layout: Layout): Solver {
    const setting = maxwellSetting(model, layout.mesh, layout.degrees[0]);
    const solver = new MaxwellSolver(setting);
    async function remarks(backend: Backend, { pause }: Clock): Promise<string[]> {
      if (!isTimeHarmonic(model)) return [];
      if (resonance === null || maxwellDemand(backend, model, layout).dofs < FEW_UNKNOWNS)
        resonance = await firstResonance(backend, setting, solver.matrices, pause);
      return resonance === null ? [] : [resonanceNote(resonance)];
    }
    async function solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<Solved> {
      const solution = await solver.solve(backend, accuracy, clock);
      let gauged: Promise<BrokenPolynomial> | undefined;
      const field: Solved["field"] = (own, ownClock) => {
        gauged ??= gaugedField(own, setting, solution, ownClock);
        return gauged;
      };
      return {
        ...solution,
        field,
        remarks,
        judge: (own, estimator, { pause }) =>
          judgeMaxwell(own, setting, solver, solution, { estimator, keepsDegree }, pause),
        errors: () => ({ error: maxwellError(setting, solution) }),
        energy: async (own, bound, ownClock) => ({
          norm: solution.norm,
          bound,
          work: workOf(setting, await field(own, ownClock)),
        }),
      };
    }
    return { solve };
  }

  return { discretise, demand: (backend, layout) => maxwellDemand(backend, model, layout), flux: curlOf };
}
