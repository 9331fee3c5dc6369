// The adaptive loop's view of Lagrange triangles.

import type { Backend } from "../../backend/backend.ts";
import type { Demand } from "../../backend/limits.ts";
import type { Clock } from "../../clock.ts";
import { type Ancestry, descend } from "../../mesh/bisect.ts";
import { cutPatches, inBatches, type Patchwork } from "../../mesh/patchwork.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import { slopeNorms, topModes } from "../../space/evaluate.ts";
import type { Layout, Method, Outcome } from "../method.ts";
import { firstAccuracy, solveUntilSharp, stepNotes } from "../sharpen.ts";
import { boundError, type Equilibration } from "./bound.ts";
import type { Coefficients } from "./coefficients.ts";
import { diffusionDemand } from "./demand.ts";
import { discretise, type Setting } from "./discretise.ts";
import { coarseGaps, diffusionFlux } from "./gradients.ts";
import { addLiftings, liftLocally, patchEnergies } from "./local-solves.ts";
import { boundErrorBelow } from "./lower-bound.ts";
import type { DiffusionModel } from "./model.ts";
import { midpointShift, reductionBound } from "./reduction.ts";
import { DiffusionSolver } from "./solver.ts";
import { assess, type Bounded, type Substitute } from "./step.ts";
import { type TrueError, trueError } from "./true-error.ts";

/** A primal and a dual problem keep their equilibrated fluxes for each other. A dual one needs no lower bound. */
type Purpose = "alone" | "primal" | "dual";

export interface DiffusionMethod extends Method {
  /** That of the last step, unless the role is "alone". */
  equilibration(): Equilibration;
}

/** What the next step and the local problems reuse. */
interface LastStep {
  readonly outcome: Outcome;
  readonly coefficients: Coefficients;
  readonly field: BrokenPolynomial;
  readonly known: TrueError | null;
}

export function withLowerBound(
  backend: Backend,
  setting: Setting,
  { sharpest, patched }: Equilibration,
  pause: () => Promise<void>,
): Bounded {
  return { bound: sharpest, lowerBound: () => boundErrorBelow(backend, setting, sharpest, patched, pause) };
}

export function lagrangeDiffusion(
  model: DiffusionModel,
  maxIterations: number,
  role: Purpose = "alone",
  substitute: Substitute | null = null,
): DiffusionMethod {
  let equilibration: Equilibration | null = null;
  let last: LastStep | null = null;
  /** The solver that a forecast has already moved along its liftings. */
  let prepared: { readonly layout: Layout; readonly solver: DiffusionSolver } | null = null;
  const parentOf = ({ ancestry }: Layout): (LastStep & { ancestry: Ancestry }) | null =>
    last && ancestry && { ...last, ancestry };
  const solverFor = (layout: Layout): DiffusionSolver =>
    new DiffusionSolver(discretise(model, layout.mesh, layout.degrees, parentOf(layout)), parentOf(layout));

  async function step(backend: Backend, layout: Layout, clock: Clock): Promise<Outcome> {
    const parent = parentOf(layout);
    const solver =
      prepared?.layout === layout ? prepared.solver : await clock.time("discretise", () => solverFor(layout));
    prepared = null;
    equilibration = null;
    const {
      solution,
      bound,
      lowerBound: below,
      certify,
    } = await solveUntilSharp(firstAccuracy(parent?.outcome, maxIterations), async (accuracy) => {
      const own = await solver.solve(backend, accuracy, clock);
      const guarantee = async (): Promise<Bounded> => {
        const whole = await boundError(backend, own, clock.pause);
        // A flux that no one needs is let go here, to leave its memory to the lower bound.
        if (role !== "alone") equilibration = whole;
        return withLowerBound(backend, own.discretisation, whole, clock.pause);
      };
      const subject = { solution: own, orders: layout.degrees, isPlain: true };
      return { solution: own, ...(await assess(backend, subject, substitute, clock, guarantee)) };
    });
    const lowerBound = role === "dual" ? 0 : await clock.time("lowerBound", below);
    const { field, norm, iterations } = solution;
    const known = await clock.time("error", () => trueError(solution, parent));
    const error = known?.error ?? null;
    const notes = stepNotes(solution, bound, error);
    const { dofs, coefficients } = solver.discretisation;
    const outcome = { ...bound, notes, field, degrees: layout.degrees, dofs, norm, lowerBound, error, iterations };
    last = { outcome, coefficients, field, known };
    return { ...outcome, certify };
  }

  async function gains(
    backend: Backend,
    trials: Patchwork,
    degrees: Uint8Array,
    pause: () => Promise<void>,
  ): Promise<Float64Array> {
    const { coefficients, field } = last as LastStep;
    return patchEnergies(
      await liftLocally(backend, model, trials, degrees, coefficients, { field, ancestry: trials.ancestry }, pause),
    );
  }

  async function forecast(
    backend: Backend,
    layout: Layout,
    patches: readonly Int32Array[],
    pause: () => Promise<void>,
  ): Promise<number | null> {
    const { outcome, field, ancestry, coefficients: before } = parentOf(layout) as LastStep & { ancestry: Ancestry };
    const isNested = layout.degrees.every((degree, cell) => degree >= outcome.degrees[ancestry.parents[cell]]);
    if (!isNested || outcome.upperBound === null) return null;
    const solver = solverFor(layout);
    prepared = { layout, solver };
    const { coefficients, space } = solver.discretisation;
    const direction = new Float64Array(space.size);
    for (const batch of inBatches(layout.mesh, patches, (cells) => cells.length)) {
      const patchwork = cutPatches(layout.mesh, batch);
      const degrees = Uint8Array.from(patchwork.ancestry.parents, (cell) => layout.degrees[cell]);
      const start = { field, ancestry: descend(ancestry, patchwork.ancestry) };
      addLiftings(await liftLocally(backend, model, patchwork, degrees, coefficients, start, pause), space, direction);
    }
    const shift = solver.dirichletShift() + midpointShift(layout.mesh, ancestry, slopeNorms(field, before.metrics));
    return reductionBound(outcome, solver.stepAlong(direction), shift);
  }

  return {
    step,
    gains,
    forecast,
    equilibration: (): Equilibration => equilibration as Equilibration,
    topNorms(): Float64Array {
      const { field, outcome, coefficients } = last as LastStep;
      return slopeNorms(topModes(field, outcome.degrees), coefficients.metrics);
    },
    coarseGaps: (groups: readonly Int32Array[], degrees: readonly number[]): Float64Array =>
      coarseGaps(model, (last as LastStep).field, groups, degrees),
    demand: (backend: Backend, { mesh, degrees }: Layout): Demand => diffusionDemand(backend, model, mesh, degrees),
    flux: (field: BrokenPolynomial): Float64Array => diffusionFlux(model, field),
  };
}
