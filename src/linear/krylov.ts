// What the Krylov methods share: when to look at the residual, and when to stop.

import type { Arena, Backend, Reals } from "../backend/backend.ts";

/** Iterations between two looks at the residual, unless the end is in sight. */
const BATCH = 8;
const LONGEST_BATCH = 32;

export interface Progress {
  readonly iterations: number;
  /** √(r · M r) at the start and at the end: about the energy norm of the error. */
  readonly initial: number;
  readonly final: number;
}

export interface Limits {
  /** The norm to reach, given the first. */
  goal(initial: number): number;
  readonly maxIterations: number;
  pause(): Promise<void>;
  /** Whether to stop, after so many iterations have left this part of the first norm. */
  givesUp?(iterations: number, reduction: number): boolean;
}

export interface Iteration {
  step(count: number): void;
  /** r · M r at the start and now. */
  look(): Promise<[number, number]>;
}

export async function iterate(
  backend: Backend,
  { step, look }: Iteration,
  { goal, maxIterations, pause, givesUp }: Limits,
): Promise<Progress> {
  // On the cpu a look costs nothing.
  const free = backend.name === "cpu";
  let iterations = 0;
  let shortBatches = 0;
  let best = Infinity;
  let bestAt = 0;
  for (let batch = free ? 0 : BATCH; ; ) {
    for (const end = Math.min(maxIterations, iterations + batch); iterations < end; iterations++) step(iterations);
    const [initial, final] = (await look()).map((square) => Math.sqrt(Math.abs(square)));
    const target = goal(initial);
    if (final < best) [best, bestAt] = [final, iterations];
    const stalled = iterations - bestAt > 100 || givesUp?.(iterations, final / initial);
    if (!(final > target) || iterations >= maxIterations || stalled) return { iterations, initial, final };
    await pause();
    const rate = Math.log(initial / final) / iterations;
    const needed = rate > 0 ? Math.ceil(Math.log(final / target) / rate) : BATCH;
    if (needed < BATCH) shortBatches++;
    batch = free ? 1 : Math.min(LONGEST_BATCH, shortBatches > 2 ? BATCH : needed);
  }
}

/** Runs a solve on a backend that holds the matrix times `matrixScale` and the residual times `scale`. */
export async function inEnergyUnits(
  matrixScale: number,
  scale: number,
  limits: Limits,
  solve: (limits: Limits) => Promise<Progress>,
): Promise<Progress> {
  const unit = Math.sqrt(matrixScale) / scale;
  const { iterations, initial, final } = await solve({
    ...limits,
    goal: (first: number): number => limits.goal(first * unit) / unit,
  });
  return { iterations, initial: initial * unit, final: final * unit };
}

export const NO_PROGRESS: Progress = { iterations: 0, initial: 0, final: 0 };

/** Solves for a correction in the backend's precision. The limits and the progress are in energy units. */
export interface Corrector {
  solve(residual: Float64Array, limits: Limits): Promise<Progress & { correction: Float64Array }>;
}

/** When to stop: at the larger of an energy norm of the error and a part of the first one. */
export interface Accuracy {
  readonly absolute?: number;
  readonly relative?: number;
  /** How far one correction in 32 bits can reduce the residual; by default 1e-5. */
  readonly reach?: number;
  /** In all, over every call. */
  readonly maxIterations: number;
}

/** Shares the way to an accuracy among several corrections, since one in 32 bits can be trusted only so far. */
export class Stages {
  target = Number.NaN;
  private readonly reach: number;
  private readonly rounding: number;

  constructor(
    { precision }: Backend,
    private readonly accuracy: Accuracy,
  ) {
    this.reach = precision === 32 ? (accuracy.reach ?? 1e-5) : 1e-12;
    this.rounding = precision === 32 ? 2 ** -23 : Number.EPSILON;
  }

  /** A nearly exact preconditioner takes the recurrence's residual below the rounding of the correction itself. */
  left({ initial, final }: Progress): number {
    return Math.max(final, this.rounding * initial);
  }

  readonly goal = (initial: number): number => {
    const {
      reach,
      accuracy: { absolute = 0, relative = 0 },
    } = this;
    if (Number.isNaN(this.target)) this.target = Math.max(absolute, relative * initial);
    // Equal parts of the way, so that no solve is spent on a last digit.
    const solves = Math.ceil(Math.log(Math.max(this.target / initial, 1e-16)) / Math.log(reach));
    return solves > 1 ? initial * Math.max(reach, (this.target / initial) ** (1 / solves)) : this.target;
  };
}

export const MOST_CORRECTIONS = 12;

/** Gives x += sign × y. */
export function adder(backend: Backend, arena: Arena): (x: Reals, y: Reals, sign?: 1 | -1) => void {
  const scalars = arena.upload(Float64Array.of(1));
  return (x: Reals, y: Reals, sign: 1 | -1 = 1): void =>
    backend.update(x, x, { scalars, numerator: 0, denominator: 0, sign }, y);
}
