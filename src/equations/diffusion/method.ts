// The adaptive loop's view of Lagrange triangles.

import type { Backend } from "../../backend/backend.ts";
import type { Demand } from "../../backend/limits.ts";
import type { Clock } from "../../clock.ts";
import type { Accuracy } from "../../linear/krylov.ts";
import { type Ancestry, descend } from "../../mesh/bisect.ts";
import { cutPatches, inBatches, type Patchwork } from "../../mesh/patchwork.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import { slopeNorms, topModes } from "../../space/evaluate.ts";
import type { Judgement, Solver } from "../equation.ts";
import type { Layout, Method, Outcome } from "../method.ts";
import { firstAccuracy } from "../sharpen.ts";
import { type Judging, type Role, takeStep } from "../step.ts";
import { boundError, type Equilibration } from "./bound.ts";
import { type FlatCandidate, flatCandidate } from "./candidate.ts";
import type { Coefficients } from "./coefficients.ts";
import { diffusionDemand } from "./demand.ts";
import { discretise, type Setting } from "./discretise.ts";
import { coarseGaps, diffusionFlux } from "./gradients.ts";
import { addLiftings, liftLocally, patchEnergies } from "./local-solves.ts";
import { boundErrorBelow } from "./lower-bound.ts";
import type { DiffusionModel } from "./model.ts";
import { midpointShift, reductionBound } from "./reduction.ts";
import { DiffusionSolver, type DiscreteSolution } from "./solver.ts";
import type { TrueError } from "./true-error.ts";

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

/** It holds on to the patches alone, and leaves the flux's memory to the lower bound. */
function withLowerBound(
  backend: Backend,
  setting: Setting,
  { sharpest, patched }: Equilibration,
  pause: () => Promise<void>,
): Judgement {
  return { ...sharpest, lowerBound: () => boundErrorBelow(backend, setting, sharpest, patched, pause) };
}

/** `keep` is given each equilibrated flux. */
export function lagrangeCandidates(
  solver: DiffusionSolver,
  orders: Uint8Array,
  parent: Parameters<typeof flatCandidate>[1],
  role: Role = "alone",
  keep?: (equilibration: Equilibration) => void,
): Solver<FlatCandidate<DiscreteSolution>> {
  async function solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<FlatCandidate<DiscreteSolution>> {
    const solution = await solver.solve(backend, accuracy, clock);
    async function bound(own: Backend, pause: () => Promise<void>): Promise<Judgement> {
      const whole = await boundError(own, solution, pause);
      if (role !== "alone") keep?.(whole);
      return role === "dual" ? whole.sharpest : withLowerBound(own, solution.discretisation, whole, pause);
    }
    return flatCandidate({ solution, shown: solution, orders, isPlain: true, bound }, parent);
  }
  return { solve };
}

export function lagrangeDiffusion(model: DiffusionModel, judging: Judging, role: Role = "alone"): DiffusionMethod {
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
    const own = prepared?.layout === layout ? prepared.solver : await clock.time("discretise", () => solverFor(layout));
    prepared = null;
    equilibration = null;
    const { dofs, coefficients } = own.discretisation;
    const first = firstAccuracy(parent?.outcome, judging.maxIterations);
    const solver = lagrangeCandidates(own, layout.degrees, parent, role, (whole) => {
      equilibration = whole;
    });
    const { solved, outcome, certify } = await takeStep(backend, { layout, dofs, solver, first }, judging, clock);
    last = { outcome, coefficients, field: outcome.field, known: solved.trueError() };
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
