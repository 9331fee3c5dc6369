import type { Verdict } from "../adapt/aim.ts";
import type { Backend } from "../backend/backend.ts";
import { type BackendChoice, createBackend } from "../backend/select.ts";
import type { Outcome } from "../equations/method.ts";
import { InputError } from "../errors.ts";
import { approachTo } from "./equations.ts";
import { type PreparedProblem, type PreparedSteady, prepareAny } from "./prepare.ts";
import type { Problem } from "./problem.ts";
import { asksTolerance } from "./quantities.ts";
import type { Result } from "./result.ts";
import { type Purpose, type RunOptions, run } from "./run.ts";
import { runUnsteady } from "./unsteady.ts";

/** An open backend, from `createBackend`. Reusing one saves compiling the shaders again. */
export type OpenBackend = Pick<Backend, "name" | "description" | "destroy">;

export interface BackendOptions {
  /** By default `auto`. */
  readonly backend?: BackendChoice | OpenBackend;
  /** A device of the caller's. It is left open. */
  readonly device?: GPUDevice;
  /** Cancels the work, which then rejects with an AbortError. */
  readonly signal?: AbortSignal;
}

export interface SolveOptions<Sample = number> extends BackendOptions, RunOptions<Sample> {}

type VectorProblem = Problem & { readonly equation: "maxwell" | "elasticity" | "stokes" };

/** Runs some work on the chosen backend, and closes that if it was opened for the purpose. */
export async function withBackend<Outcome>(
  { backend: choice = "auto", device }: BackendOptions,
  work: (backend: Backend) => Promise<Outcome>,
): Promise<Outcome> {
  if (device && choice !== "auto" && choice !== "webgpu")
    throw new InputError("A device was given beside another backend. Give one of them.");
  if (typeof choice === "object" && "arena" in choice) return work(choice as Backend);
  const backend = await createBackend(device ?? (choice as BackendChoice));
  try {
    return await work(backend);
  } finally {
    backend.destroy();
  }
}

/**
 * Refines until every tolerance is met or a limit is reached. If the run is cancelled or the device
 * fails, the error's `result` is the last finished step.
 */
export function solve(problem: VectorProblem, options?: SolveOptions<number[]>): Promise<Result<number[]>>;
export function solve(problem: VectorProblem, options?: SolveOptions): Promise<Result<number[]>>;
export function solve(problem: Problem, options?: SolveOptions): Promise<Result>;
export async function solve(
  problem: Problem,
  given: SolveOptions | SolveOptions<number[]> = {},
): Promise<Result<unknown>> {
  return solvePrepared(problem, prepareAny(problem), given as SolveOptions);
}

export function solvePrepared(
  problem: Problem,
  prepared: PreparedProblem | PreparedSteady,
  options: SolveOptions,
): Promise<Result> {
  if (problem.time && prepared.equation === "diffusion")
    return withBackend(options, (backend) => runUnsteady(backend, problem, prepared, options));
  const { tolerance } = prepared;
  const purpose: Purpose = {
    ...approachTo(prepared),
    target: ({ norm }: Outcome) => (tolerance < Infinity ? tolerance * norm : Infinity),
    view: (outcome: Outcome, { converged }: Verdict) => ({ outcome, converged }),
    shortfall: asksTolerance(problem) ? `The tolerance ${tolerance} was not reached` : null,
  };
  return withBackend(options, (backend) => run(backend, problem, prepared, purpose, options));
}
