// Runs, pauses and stops the solver, and keeps the steps of its last run.

import { proxy } from "comlink";
import { type Result, type ResultData, restoreResult } from "equiflux";
import type { Job, Solver } from "./solver.ts";
import { startSolver, Thread } from "./thread.ts";

export type State = "idle" | "running" | "paused" | "done" | "stopped" | "failed";

/** A solver that has not stopped by itself after this many milliseconds is ended. */
const GRACE = 1500;
/** The earliest steps' fields are let go beyond this. */
const MOST_KEPT_BYTES = 2 ** 29;

const MOST_FRAMES = 200;

/** Every second one of the steps that lie closer together than the average. */
function crowdedSteps(kept: readonly number[]): number[] {
  const spacing = (kept[kept.length - 1] - kept[0]) / (kept.length - 1);
  return kept.filter((_, k) => k % 2 === 1 && kept[k + 1] - kept[k - 1] <= 2 * spacing);
}

/** The fields and the mesh; on a solid, as much as a vector and its curl take. */
function bytesOf({ mesh, degree, fields }: Result): number {
  const polynomials = fields.reduce((total, { components }) => total + (components.length || 1), 0);
  return (
    mesh.cellCount * ((mesh.dimension === 3 ? 8 * (degree + 1) : 4 * polynomials) * (degree + 2) * (degree + 3) + 70)
  );
}

/** Fires "change" whenever its state or its results do. */
export class Runner extends EventTarget {
  state: State = "idle";
  job: Job | null = null;
  /** One for each step; null if it was let go. */
  results: (Result | null)[] = [];
  /** What the device did to this run. */
  mishap = "";
  failure: Error | null = null;
  private readonly thread = new Thread<Solver>(startSolver);
  /** Ends the present run, and so silences its reports. */
  private ending = new AbortController();
  private settled: Promise<void> = Promise.resolve();
  private pauses = false;
  private release: () => void = () => undefined;

  get isActive(): boolean {
    return this.state === "running" || this.state === "paused";
  }

  /** With `pauses`, it waits after each step. */
  start(job: Job, pauses: boolean): void {
    this.clear();
    const ending = new AbortController();
    Object.assign(this, { job, pauses, ending });
    this.enter("running");
    this.settled = this.settled.then(() => this.attempt(job, ending.signal, 0));
  }

  resume(pauses: boolean): void {
    this.pauses = pauses;
    this.release();
    this.enter("running");
  }

  /** The finished steps stay. */
  stop(): void {
    if (!this.isActive) return;
    this.ending.abort();
    this.thread.call((solver) => solver.stop()).catch(() => undefined);
    this.release();
    const timer = setTimeout(() => this.thread.end(), GRACE);
    this.settled = this.settled.then(() => clearTimeout(timer));
    this.enter("stopped");
  }

  clear(): void {
    this.stop();
    Object.assign(this, { job: null, results: [], mishap: "", failure: null });
    this.enter("idle");
  }

  private enter(state: State): void {
    this.state = state;
    this.dispatchEvent(new Event("change"));
  }

  private keep(data: ResultData): Result {
    const result = restoreResult(data);
    const { results } = this;
    results.length = result.steps.length - 1;
    const kept = results.flatMap((own, step) => (own ? [step] : []));
    let bytes = kept.reduce((total, step) => total + bytesOf(results[step] as Result), bytesOf(result));
    // An animation loses frames where they are closest, and a steady run its coarsest meshes.
    const isUnsteady = result.time !== undefined;
    const isFull = bytes > MOST_KEPT_BYTES || (isUnsteady && kept.length > MOST_FRAMES);
    for (const step of !isFull ? [] : isUnsteady ? crowdedSteps(kept) : kept) {
      if (bytes <= MOST_KEPT_BYTES && !isUnsteady) break;
      bytes -= bytesOf(results[step] as Result);
      results[step] = null;
    }
    this.results.push(result);
    return result;
  }

  /** A failed device is replaced once, and then the cpu takes over. */
  private async attempt(job: Job, signal: AbortSignal, losses: number): Promise<void> {
    if (signal.aborted) return;
    const onStep = async (data: ResultData): Promise<void> => {
      if (signal.aborted) return;
      const { converged } = this.keep(data);
      const waits = this.pauses && !(converged && !job.given);
      this.enter(waits ? "paused" : "running");
      if (waits) await new Promise<void>((release) => Object.assign(this, { release }));
    };
    try {
      const data = await this.thread.call((solver) => solver.run(job, proxy(onStep)));
      if (signal.aborted) return;
      this.keep(data);
      this.enter("done");
    } catch (error) {
      if (signal.aborted) return;
      const failure = error as Error;
      if (failure.name === "DeviceError" && job.backend === "webgpu") {
        this.mishap = `${failure.message} The run was started again on ${losses === 0 ? "a new device" : "the cpu backend"}.`;
        return this.attempt(losses === 0 ? job : { ...job, backend: "cpu" }, signal, losses + 1);
      }
      this.failure = failure;
      this.enter("failed");
    }
  }
}
