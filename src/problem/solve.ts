import { adaptiveLoop } from "../adapt/loop.ts";
import type { Backend } from "../backend/backend.ts";
import { type BackendChoice, createBackend } from "../backend/select.ts";
import { Clock } from "../clock.ts";
import { lagrangeDiffusion } from "../equations/diffusion/method.ts";
import { InputError, Interruption } from "../errors.ts";
import { prepare } from "./prepare.ts";
import type { Problem } from "./problem.ts";
import { figuresOf, Result, type Step } from "./result.ts";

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

export interface SolveOptions extends BackendOptions {
  /** Called, and awaited, after each step, with the result as it stands. */
  readonly onStep?: (step: Step, result: Result) => unknown;
}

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
 * Refines until the estimate is within the tolerance or a limit is reached. If the run is cancelled or the device
 * fails, the error's `result` is the last finished step.
 */
export async function solve(problem: Problem, options: SolveOptions = {}): Promise<Result> {
  const prepared = prepare(problem);
  const method = lagrangeDiffusion(prepared.model, prepared.maxIterations);
  return withBackend(options, async (backend) => {
    const loop = adaptiveLoop(backend, method, prepared.mesh, prepared, new Clock(options.signal));
    const steps: Step[] = [];
    let report: ((...notes: string[]) => Result) | null = null;
    try {
      for (;;) {
        const next = await loop.next();
        if (next.done) {
          const asked = prepared.adapt !== "none" || problem.tolerance !== undefined;
          const notes =
            next.value && asked ? [`The tolerance ${prepared.tolerance} was not reached: ${next.value}.`] : [];
          return (report as (...notes: string[]) => Result)(...notes);
        }
        const { outcome, converged, ...rest } = next.value;
        steps.push({ ...figuresOf(outcome), iterations: outcome.iterations, ...rest });
        report = (...notes) =>
          new Result(backend, method, outcome, converged, [...prepared.notes, ...outcome.notes, ...notes], [...steps]);
        await options.onStep?.(steps[steps.length - 1], report());
      }
    } catch (error) {
      if (error instanceof Interruption) error.result = report?.(error.message) ?? null;
      throw error;
    }
  });
}
