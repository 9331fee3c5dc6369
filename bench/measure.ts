// Times the product, in any runtime.

import type { Backend, Traffic } from "../src/backend/backend.ts";
import { createBackend, requireAdapter } from "../src/backend/select.ts";
import { RECORDS_BEFORE_UNROLLING } from "../src/backend/webgpu/unrolled.ts";
import { type Problem, solve } from "../src/index.ts";
import { cubeInput, type MeshInput, problemOf, squareInput } from "./workloads.ts";

/** Times are in seconds. A peer has the fields that apply to it. */
export interface Measurement extends Partial<Traffic> {
  readonly dofs: number;
  readonly norm: number;
  readonly total: number;
  /** The mesh's topology, the space and the data. */
  readonly setup: number;
  readonly assemble: number;
  readonly solve: number;
  /** Equilibration, indicators and the 64-bit check. */
  readonly bound?: number;
  /** The liftings of the lower bound. */
  readonly lower?: number;
  readonly upperBound?: number | null;
  readonly iterations?: number;
  /** How long the host's own thread is busy. */
  readonly hostSeconds?: number;
  readonly peakBytes?: number;
  readonly lastStepSeconds?: number;
  /** Of each estimator, over assembly and solve. */
  readonly costs?: Readonly<Record<string, number>>;
}

/** A device within WebGPU's default limits, with timestamp queries if the adapter has them. */
export async function openBackend(name: "cpu" | "webgpu"): Promise<{ backend: Backend; close(): void }> {
  const adapter = name === "webgpu" ? await requireAdapter() : null;
  const device = await adapter?.requestDevice({
    requiredFeatures: adapter.features.has("timestamp-query") ? ["timestamp-query"] : [],
  });
  const backend = await createBackend(device ?? "cpu");
  return {
    backend,
    close: (): void => {
      backend.destroy();
      device?.destroy();
    },
  };
}

/** A smaller solve first compiles the shaders, as the peers' forms are compiled before their clocks start. */
export async function warmUp(
  backend: Backend,
  degree: number,
  changes: Problem = {},
  dimension: number = 2,
): Promise<void> {
  const input = dimension === 3 ? cubeInput(8) : squareInput((RECORDS_BEFORE_UNROLLING / 2) * degree ** 2, degree);
  await solve({ ...problemOf(input, degree), ...changes, adapt: "none" }, { backend });
}

/**
 * From mesh arrays in memory to the checked bound. `changes` may turn the single solve into an adaptive run. Without
 * `threadSeconds` the host's time is the whole less the waits, which is too much where submitting blocks.
 */
export async function measure(
  backend: Backend,
  input: MeshInput,
  degree: number,
  changes: Problem = {},
  threadSeconds: (() => number) | null = null,
): Promise<Measurement> {
  const busyBefore = threadSeconds?.() ?? 0;
  const before = { ...backend.traffic };
  const start = performance.now();
  const { dofs, norm, upperBound, steps } = await solve({ ...problemOf(input, degree), ...changes }, { backend });
  const total = (performance.now() - start) / 1000;
  const busy = threadSeconds && threadSeconds() - busyBefore;
  const traffic = { ...backend.traffic };
  for (const key of Object.keys(traffic) as (keyof Traffic)[]) traffic[key] -= before[key];
  const { seconds, iterations } = steps[steps.length - 1];
  const phases = {
    assemble: seconds.assemble,
    solve: seconds.solve,
    bound: seconds.estimate,
    lower: seconds.lowerBound,
  };
  return {
    dofs,
    norm,
    upperBound,
    iterations,
    total,
    setup: total - phases.assemble - phases.solve - phases.bound - phases.lower,
    ...phases,
    lastStepSeconds: seconds.total,
    ...(backend.name === "webgpu" ? { ...traffic, hostSeconds: busy ?? total - traffic.waitSeconds } : {}),
  };
}

/** Field by field. */
export function median(runs: readonly Measurement[]): Measurement {
  const middle = (key: keyof Measurement): number => {
    const sorted = runs.map((run) => run[key] as number).sort((a, b) => a - b);
    return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
  };
  const keys = (Object.keys(runs[0]) as (keyof Measurement)[]).filter((key) => typeof runs[0][key] === "number");
  return { ...runs[0], ...Object.fromEntries(keys.map((key) => [key, middle(key)])) };
}
