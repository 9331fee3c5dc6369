// The stages of the loop one by one, for people who write their own.

import { Clock } from "../clock.ts";
import { type BoundParts, boundError } from "../equations/diffusion/bound.ts";
import { type Discretisation, discretise as discretiseModel } from "../equations/diffusion/discretise.ts";
import { boundErrorBelow } from "../equations/diffusion/lower-bound.ts";
import { diffusionFlux, FIRST_REDUCTION } from "../equations/diffusion/method.ts";
import { DiffusionSolver, type DiscreteSolution } from "../equations/diffusion/solver.ts";
import { trueError } from "../equations/diffusion/true-error.ts";
import { InputError } from "../errors.ts";
import { bisect } from "../mesh/bisect.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { prepare } from "./prepare.ts";
import type { Problem } from "./problem.ts";
import { DEFAULTS } from "./schema.ts";
import { Solution } from "./solution.ts";
import { type BackendOptions, withBackend } from "./solve.ts";

/** A problem on one mesh. */
export interface System {
  readonly mesh: Mesh;
  readonly dofs: number;
}

export type SystemSolution = Solution & { readonly norm: number; readonly iterations: number };

export interface SystemOptions extends BackendOptions {
  /** By how much to reduce the residual; by default 1e-8. */
  readonly reduction?: number;
  readonly maxIterations?: number;
}

export interface Estimate {
  readonly estimate: number;
  readonly upperBound: number | null;
  readonly lowerBound: number;
  readonly error: number | null;
  readonly parts: BoundParts;
  readonly indicators: Float64Array;
  readonly notes: readonly string[];
}

// The insides stay out of the public types, so that they are free to change.
const discretisations = new WeakMap<System, Discretisation>();
const solutions = new WeakMap<Solution, DiscreteSolution>();

/** Projects the data and numbers the unknowns on the problem's mesh. */
export function discretise(problem: Problem): System {
  const { model, mesh, degree } = prepare(problem);
  const discretisation = discretiseModel(model, mesh, new Uint8Array(mesh.cellCount).fill(degree));
  const system = { mesh, dofs: discretisation.dofs };
  discretisations.set(system, discretisation);
  return system;
}

export async function solveSystem(system: System, options: SystemOptions = {}): Promise<SystemSolution> {
  const discretisation = discretisations.get(system);
  if (!discretisation) throw new InputError("solveSystem takes what discretise returns.");
  const { reduction: relative = FIRST_REDUCTION, maxIterations = DEFAULTS.maxIterations } = options;
  const discrete = await withBackend(options, (backend) =>
    new DiffusionSolver(discretisation, null).solve(backend, { relative, maxIterations }, new Clock(options.signal)),
  );
  const { field, norm, iterations } = discrete;
  const solution = Object.assign(
    new Solution(field, discretisation.space.degrees, () => diffusionFlux(discretisation.model, field), null),
    {
      norm,
      iterations,
    },
  );
  solutions.set(solution, discrete);
  return solution;
}

/** Bounds the error of a solution, however early its solver was stopped. */
export async function estimate(solution: SystemSolution, options: BackendOptions = {}): Promise<Estimate> {
  const discrete = solutions.get(solution);
  if (!discrete) throw new InputError("estimate takes what solveSystem returns.");
  const { pause } = new Clock(options.signal);
  return withBackend(options, async (backend) => {
    const { bound, patched } = await boundError(backend, discrete, pause);
    const lowerBound = await boundErrorBelow(backend, discrete.discretisation, bound, patched, pause);
    const { estimate, upperBound, parts, indicators, notes } = bound;
    return { estimate, upperBound, lowerBound, error: trueError(discrete)?.error ?? null, parts, indicators, notes };
  });
}

/** Cuts each marked cell in four by newest vertex bisection, and as many others as keep the mesh conforming. */
export function refine(mesh: Mesh, marked: ArrayLike<number>): Mesh {
  const stray = Array.from(marked).find((cell) => !Number.isInteger(cell) || cell < 0 || cell >= mesh.cellCount);
  if (stray !== undefined)
    throw new InputError(`Cell ${stray} is marked, but the cells of ${mesh.name} are 0 to ${mesh.cellCount - 1}.`);
  return bisect(mesh, marked).mesh;
}
