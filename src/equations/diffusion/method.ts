// Lagrange elements for diffusion: solve, bound, and solve on until the solver's share of the bound is small.

import type { Backend } from "../../backend/backend.ts";
import type { Demand } from "../../backend/limits.ts";
import type { Clock } from "../../clock.ts";
import { type Ancestry, descend } from "../../mesh/bisect.ts";
import { cutPatches, inBatches, type Patchwork } from "../../mesh/patchwork.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import { slopeNorms, topModes, transformedGradient } from "../../space/evaluate.ts";
import type { Layout, Method, Outcome } from "../method.ts";
import { boundError, type Equilibration, type ErrorEstimate } from "./bound.ts";
import type { Coefficients } from "./coefficients.ts";
import { diffusionDemand } from "./demand.ts";
import { discretise } from "./discretise.ts";
import { addLiftings, liftLocally, patchEnergies } from "./local-solves.ts";
import { boundErrorBelow } from "./lower-bound.ts";
import type { DiffusionModel } from "./model.ts";
import { midpointShift, reductionBound } from "./reduction.ts";
import { type Accuracy, DiffusionSolver, type DiscreteSolution } from "./solver.ts";
import { type TrueError, trueError } from "./true-error.ts";

/** The reduction of the residual on a first mesh, where nothing is known of the error. */
export const FIRST_REDUCTION = 1e-8;
/** On later meshes, the solver's error as a part of the last estimate. */
const PART_OF_LAST_ESTIMATE = 3e-5;
/** The solver goes on while its share of the bound is above this. */
const ALGEBRAIC_SHARE = 0.01;
const MOST_RESOLVES = 4;

export function diffusionFlux({ materials }: DiffusionModel, field: BrokenPolynomial): Float64Array {
  const matrices = materials.map(({ tensor: [xx, xy, yy] }) => [-xx, -xy, -xy, -yy]);
  return transformedGradient(field, (cell) => matrices[field.mesh.regions.labels[cell]]);
}

/** A primal and a dual problem keep their equilibrated fluxes for each other. A dual one needs no lower bound. */
export type Role = "alone" | "primal" | "dual";

export interface DiffusionMethod extends Method {
  /** That of the last step, unless the role is "alone". */
  equilibration(): Equilibration;
}

async function solveAndBound(
  backend: Backend,
  solver: DiffusionSolver,
  clock: Clock,
  first: Accuracy,
  role: Role,
): Promise<{ solution: DiscreteSolution; bound: ErrorEstimate; lowerBound: number; kept: Equilibration | null }> {
  const { maxIterations } = first;
  for (let accuracy = first, resolves = 0, before = Infinity; ; resolves++) {
    const solution = await solver.solve(backend, accuracy, clock);
    // A flux that no one needs is let go here, to leave its memory to the lower bound.
    const { bound, patched, kept } = await clock.time("estimate", () =>
      boundError(backend, solution, clock.pause).then((whole) => ({
        bound: whole.bound,
        patched: whole.patched,
        kept: role === "alone" ? null : whole,
      })),
    );
    const { algebraic } = bound.parts;
    const enough = algebraic <= ALGEBRAIC_SHARE * bound.estimate || algebraic <= bound.floor;
    if (enough || solution.iterations >= maxIterations || algebraic > before / 2 || resolves === MOST_RESOLVES) {
      const lowerBound =
        role === "dual"
          ? 0
          : await clock.time("lowerBound", () =>
              boundErrorBelow(backend, solution.discretisation, bound, patched, clock.pause),
            );
      return { solution, bound, lowerBound, kept };
    }
    before = algebraic;
    // While the solver's error rules the estimate, there is no telling how far down the rest lies.
    const share = algebraic / bound.estimate;
    accuracy = { relative: share > 0.5 ? 1e-5 : (0.1 * ALGEBRAIC_SHARE) / share, maxIterations };
  }
}

/** What the next step and the local problems reuse. */
interface LastStep {
  readonly outcome: Outcome;
  readonly coefficients: Coefficients;
  readonly field: BrokenPolynomial;
  readonly known: TrueError | null;
}

export function lagrangeDiffusion(model: DiffusionModel, maxIterations: number, role: Role = "alone"): DiffusionMethod {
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
    const { solution, bound, lowerBound, kept } = await solveAndBound(
      backend,
      solver,
      clock,
      {
        absolute: PART_OF_LAST_ESTIMATE * (parent?.outcome.estimate ?? 0),
        relative: FIRST_REDUCTION,
        maxIterations,
      },
      role,
    );
    equilibration = kept;
    const { field, norm, iterations } = solution;
    const known = await clock.time("error", () => trueError(solution, parent));
    const error = known?.error ?? null;
    const notes = [...bound.notes];
    if (
      bound.parts.algebraic > Math.max(0.1 * bound.estimate, 10 * bound.floor) &&
      solution.residual > 1e-3 * bound.estimate
    ) {
      notes.push(
        `The linear solver stopped early, after ${iterations} iterations. Its error is counted, and is a large part of the estimate.`,
      );
    }
    if (error !== null && bound.upperBound !== null && error > 1.001 * bound.upperBound + bound.floor) {
      notes.push(
        'The distance from "exact" is above the bound, so check that "exact" solves the problem as it is posed.',
      );
    }
    const { dofs, coefficients } = solver.discretisation;
    const outcome = { ...bound, notes, field, degrees: layout.degrees, dofs, norm, lowerBound, error, iterations };
    last = { outcome, coefficients, field, known };
    return outcome;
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
    demand: (backend: Backend, { mesh, degrees }: Layout): Demand => diffusionDemand(backend, model, mesh, degrees),
    flux: (field: BrokenPolynomial): Float64Array => diffusionFlux(model, field),
  };
}
