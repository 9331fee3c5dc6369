// The stages of the loop one by one, for people who write their own.

import { Clock } from "../clock.ts";
import type { Candidate } from "../equations/equation.ts";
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
import { type Staged, systemOf } from "./systems.ts";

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
type Inside = Staged & { readonly degrees: Uint8Array; readonly estimator: EstimatorName };
const systems = new WeakMap<System, Inside>();
const solutions = new WeakMap<Solution, { readonly solved: Candidate } & Pick<Inside, "estimator" | "choose">>();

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
  const { start, flux, degrees, estimator, choose } = known;
  const clock = new Clock(options.signal);
  const [solved, field] = await withBackend(options, async (backend) => {
    const own = await start().solve(backend, { relative, maxIterations }, clock);
    return [own, await own.field(backend, clock)] as const;
  });
  const { norm, iterations } = solved;
  const solution = Object.assign(new Solution(field, degrees, () => flux(field), null), { norm, iterations });
  solutions.set(solution, { solved, estimator, choose });
  return solution;
}

/** Bounds the error of a solution, however early its solver was stopped; or estimates it, if the estimator gives no bound. */
export async function estimate(solution: SystemSolution, options: EstimateOptions = {}): Promise<Estimate> {
  const known = solutions.get(solution);
  if (!known) throw new InputError("estimate takes what solveSystem returns.");
  const { estimator = known.estimator } = checkProblem({ estimator: options.estimator });
  if (estimator === "functional" && known.estimator !== estimator)
    throw new InputError('The estimator "functional" must be chosen in the problem that discretise is given.');
  return withBackend(options, async (backend) => {
    const bound = await known.solved.judge(backend, known.choose(estimator), new Clock(options.signal));
    const { estimate, upperBound, parts, indicators, notes } = bound;
    const lowerBound = (await bound.lowerBound?.()) ?? 0;
    return { estimate, upperBound, lowerBound, error: known.solved.errors().error, parts, indicators, notes };
  });
}

/** Cuts each marked cell in four by bisection, and as many others as keep the mesh conforming. */
export function refine(mesh: Mesh, marked: ArrayLike<number>): Mesh {
  const stray = Array.from(marked).find((cell) => !Number.isInteger(cell) || cell < 0 || cell >= mesh.cellCount);
  if (stray !== undefined)
    throw new InputError(`Cell ${stray} is marked, but the cells of ${mesh.name} are 0 to ${mesh.cellCount - 1}.`);
  return cutCells(mesh, undefined, Int32Array.from(marked), 2).mesh;
}
