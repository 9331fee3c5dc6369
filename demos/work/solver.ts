// The worker that solves and certifies.

import { expose } from "comlink";
import {
  certify,
  createBackend,
  DeviceError,
  type OpenBackend,
  type Result,
  type ResultData,
  readSolution,
  type Step,
  solve,
} from "equiflux";
import type { Draft, Given } from "../draft/draft.ts";
import { pose } from "./pose.ts";

export interface Job {
  readonly draft: Draft;
  readonly given: Given | null;
  readonly backend: "webgpu" | "cpu";
}

/** Kept open, so that shaders compile once. */
const backends = new Map<Job["backend"], OpenBackend>();
let ending = new AbortController();

const solver = {
  /** Waits for `onStep`, which is how the page pauses it. */
  async run({ draft, given, backend: name }: Job, onStep: (data: ResultData) => Promise<void>): Promise<ResultData> {
    ending = new AbortController();
    const { signal } = ending;
    const problem = pose(draft);
    const backend = backends.get(name) ?? (await createBackend(name));
    backends.set(name, backend);
    const options = { backend, signal, onStep: (_: Step, result: Result) => onStep(result.toData()) };
    try {
      if (!given) return (await solve(problem, options)).toData();
      const solution = readSolution(
        given.files.map(({ bytes }) => bytes),
        { field: given.field, name: given.files[0].name },
      );
      return (await certify(problem, solution, options)).toData();
    } catch (error) {
      if (error instanceof DeviceError) {
        backends.delete(name);
        backend.destroy();
      }
      throw error;
    }
  },

  stop(): void {
    ending.abort();
  },
};

export type Solver = typeof solver;
expose(solver);
