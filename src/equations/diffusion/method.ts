// Lagrange elements for diffusion: solve, bound, and solve on until the solver's share of the bound is small.

import type { Backend } from "../../backend/backend.ts";
import type { Demand } from "../../backend/limits.ts";
import type { Clock } from "../../clock.ts";
import type { Ancestry } from "../../mesh/bisect.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import { transformedGradient } from "../../space/evaluate.ts";
import type { Method, Outcome } from "../method.ts";
import { boundError, type ErrorEstimate } from "./bound.ts";
import type { Coefficients } from "./coefficients.ts";
import { diffusionDemand } from "./demand.ts";
import { discretise } from "./discretise.ts";
import type { DiffusionModel } from "./model.ts";
import { type Accuracy, DiffusionSolver, type DiscreteSolution } from "./solver.ts";
import { type TrueError, trueError } from "./true-error.ts";

/** The reduction of the residual on a first mesh, where nothing is known of the error. */
export const FIRST_REDUCTION = 1e-8;
/** On later meshes, the solver's error as a part of the last estimate. */
const PART_OF_LAST_ESTIMATE = 3e-5;
/** The solver goes on while its share of the bound is above this. */
const ALGEBRAIC_SHARE = 0.005;
const MOST_RESOLVES = 4;

export function diffusionFlux({ materials }: DiffusionModel, field: BrokenPolynomial): Float64Array {
  const matrices = materials.map(({ tensor: [xx, xy, yy] }) => [-xx, -xy, -xy, -yy]);
  return transformedGradient(field, (cell) => matrices[field.mesh.regions.labels[cell]]);
}

async function solveAndBound(
  backend: Backend,
  solver: DiffusionSolver,
  clock: Clock,
  first: Accuracy,
): Promise<{ solution: DiscreteSolution; bound: ErrorEstimate }> {
  const { maxIterations } = first;
  for (let accuracy = first, resolves = 0, before = Infinity; ; resolves++) {
    const solution = await solver.solve(backend, accuracy, clock);
    const { correction: _, ...bound } = await clock.time("estimate", () => boundError(backend, solution, clock.pause));
    const { algebraic } = bound.parts;
    const enough = algebraic <= ALGEBRAIC_SHARE * bound.estimate || algebraic <= bound.floor;
    if (enough || solution.iterations >= maxIterations || algebraic > before / 2 || resolves === MOST_RESOLVES) {
      return { solution, bound };
    }
    before = algebraic;
    // While the solver's error rules the estimate, there is no telling how far down the rest lies.
    const share = algebraic / bound.estimate;
    accuracy = { relative: share > 0.5 ? 1e-5 : (0.1 * ALGEBRAIC_SHARE) / share, maxIterations };
  }
}

export function lagrangeDiffusion(model: DiffusionModel, degree: number, maxIterations: number): Method {
  let last: { coefficients: Coefficients; field: BrokenPolynomial; estimate: number; known: TrueError | null } | null =
    null;

  async function step(backend: Backend, mesh: Mesh, ancestry: Ancestry | null, clock: Clock): Promise<Outcome> {
    const parent = last && ancestry ? { ...last, ancestry } : null;
    const degrees = new Uint8Array(mesh.cellCount).fill(degree);
    const discretisation = await clock.time("discretise", () => discretise(model, mesh, degrees, parent));
    const solver = await clock.time("assemble", () => new DiffusionSolver(discretisation, parent));
    const { solution, bound } = await solveAndBound(backend, solver, clock, {
      absolute: PART_OF_LAST_ESTIMATE * (parent?.estimate ?? 0),
      relative: FIRST_REDUCTION,
      maxIterations,
    });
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
    last = { coefficients: discretisation.coefficients, field, estimate: bound.estimate, known };
    return { ...bound, notes, field, dofs: discretisation.dofs, norm, error, iterations };
  }

  return {
    step,
    demand: (backend: Backend, mesh: Mesh): Demand =>
      diffusionDemand(backend, model, mesh, new Uint8Array(mesh.cellCount).fill(degree)),
    flux: (field: BrokenPolynomial): Float64Array => diffusionFlux(model, field),
  };
}
