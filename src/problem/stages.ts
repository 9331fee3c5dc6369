// The stages of the loop one by one, for people who write their own.

import { Clock } from "../clock.ts";
import type { BoundParts } from "../equations/estimate.ts";
import type { EstimatorName } from "../equations/estimators/catalogue.ts";
import { FIRST_REDUCTION } from "../equations/sharpen.ts";
import { InputError } from "../errors.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { cutCells } from "../mesh/tiling.ts";
import { prepareAny } from "./prepare.ts";
import type { Problem } from "./problem.ts";
import { checkProblem, DEFAULTS } from "./schema.ts";
import { Solution } from "./solution.ts";
import { type BackendOptions, withBackend } from "./solve.ts";
import { type Solved, type Staged, systemOf } from "./systems.ts";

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

export interface EstimateOptions extends BackendOptions {
  /** In the place of the problem's. */
  readonly estimator?: Exclude<EstimatorName, "functional">;
}

// The insides stay out of the public types, so that they are free to change.
const systems = new WeakMap<System, Staged & { readonly degrees: Uint8Array; readonly estimator: EstimatorName }>();
const solutions = new WeakMap<Solution, Solved & { readonly estimator: EstimatorName }>();

/** Projects the data and numbers the unknowns on the problem's mesh. */
export function discretise(problem: Problem): System {
  const prepared = prepareAny(problem);
  if (problem.time) throw new InputError('discretise takes a steady problem. Use solve for one with "time".');
  const { mesh, degree, tiling, estimator } = prepared;
  const degrees = new Uint8Array(mesh.cellCount).fill(degree);
  const staged = systemOf(prepared, { mesh, degrees, tiling, ancestry: null });
  const system = { mesh, dofs: staged.dofs };
  systems.set(system, { ...staged, degrees, estimator });
  return system;
}

export async function solveSystem(system: System, options: SystemOptions = {}): Promise<SystemSolution> {
  const known = systems.get(system);
  if (!known) throw new InputError("solveSystem takes what discretise returns.");
  const { reduction: relative = FIRST_REDUCTION, maxIterations = DEFAULTS.maxIterations } = options;
  const solved = await withBackend(options, (backend) =>
    known.solve(backend, { relative, maxIterations }, new Clock(options.signal)),
  );
  const { field, norm, iterations, flux } = solved;
  const solution = Object.assign(new Solution(field, known.degrees, flux, null), { norm, iterations });
  solutions.set(solution, { ...solved, estimator: known.estimator });
  return solution;
}

/** Bounds the error of a solution, however early its solver was stopped; or estimates it, if the estimator gives no bound. */
export async function estimate(solution: SystemSolution, options: EstimateOptions = {}): Promise<Estimate> {
  const solved = solutions.get(solution);
  if (!solved) throw new InputError("estimate takes what solveSystem returns.");
  const { estimator = solved.estimator } = checkProblem({ estimator: options.estimator });
  if (estimator === "functional" && solved.estimator !== estimator)
    throw new InputError('The estimator "functional" must be chosen in the problem that discretise is given.');
  const { bound, lowerBound } = await withBackend(options, (backend) =>
    solved.judge(backend, estimator, new Clock(options.signal)),
  );
  const { estimate, upperBound, parts, indicators, notes } = bound;
  return { estimate, upperBound, lowerBound: lowerBound ?? 0, error: solved.error(), parts, indicators, notes };
}

/** Cuts each marked cell in four by bisection, and as many others as keep the mesh conforming. */
export function refine(mesh: Mesh, marked: ArrayLike<number>): Mesh {
  const stray = Array.from(marked).find((cell) => !Number.isInteger(cell) || cell < 0 || cell >= mesh.cellCount);
  if (stray !== undefined)
    throw new InputError(`Cell ${stray} is marked, but the cells of ${mesh.name} are 0 to ${mesh.cellCount - 1}.`);
  return cutCells(mesh, undefined, Int32Array.from(marked), 2).mesh;
}
