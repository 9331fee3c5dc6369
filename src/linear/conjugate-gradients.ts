// Preconditioned conjugate gradients with the scalars on the device. Each direction is made conjugate to the last
// explicitly (Notay's flexible form), which tolerates a preconditioner that rounding has made slightly unsymmetric.

import type { Arena, Backend, Ratio, Reals } from "../backend/backend.ts";
import type { Operator } from "./multigrid.ts";

/** Iterations between two looks at the residual, unless the end is in sight. */
const BATCH = 8;
const LONGEST_BATCH = 32;
const [CURVATURE, COUPLING, SLOPE] = [0, 1, 2];

export interface Progress {
  readonly iterations: number;
  /** √(r · M r) at the start and at the end: about the energy norm of the error. */
  readonly initial: number;
  readonly final: number;
}

export class ConjugateGradients {
  private readonly preconditioned: Reals;
  private readonly direction: Reals;
  private readonly image: Reals;
  private readonly scalars: Reals;
  private readonly initial: Reals;

  constructor(
    private readonly backend: Backend,
    arena: Arena,
    size: number,
    private readonly operator: Operator,
    private readonly preconditioner: Operator,
  ) {
    this.preconditioned = arena.reals(size);
    this.direction = arena.reals(size);
    this.image = arena.reals(size);
    this.scalars = arena.reals(3);
    this.initial = arena.reals(1);
  }

  /** Adds to x until the residual's norm is below `goal(initial norm)`. The residual is updated in place. */
  async solve(
    residual: Reals,
    x: Reals,
    goal: (initial: number) => number,
    maxIterations: number,
    pause: () => Promise<void>,
  ): Promise<Progress> {
    const { backend, preconditioned, direction, image, scalars } = this;
    const ratio = (numerator: number, sign: 1 | -1): Ratio => ({ scalars, numerator, denominator: CURVATURE, sign });
    this.preconditioner(residual, direction);
    backend.dot(direction, residual, scalars, SLOPE);
    backend.dot(direction, residual, this.initial, 0);

    // On the cpu a look costs nothing.
    const free = backend.name === "cpu";
    let iterations = 0;
    let shortBatches = 0;
    let best = Infinity;
    let bestAt = 0;
    for (let batch = free ? 0 : BATCH; ; ) {
      for (const end = Math.min(maxIterations, iterations + batch); iterations < end; iterations++) {
        this.operator(direction, image);
        backend.dot(direction, image, scalars, CURVATURE);
        backend.update(x, x, ratio(SLOPE, 1), direction);
        backend.update(residual, residual, ratio(SLOPE, -1), image);
        this.preconditioner(residual, preconditioned);
        backend.dot(preconditioned, image, scalars, COUPLING);
        backend.update(direction, preconditioned, ratio(COUPLING, -1), direction);
        backend.dot(direction, residual, scalars, SLOPE);
      }
      const [now, start] = await backend.read([scalars, this.initial]);
      const initial = Math.sqrt(Math.abs(start[0]));
      const final = Math.sqrt(Math.abs(now[SLOPE]));
      const target = goal(initial);
      if (final < best) [best, bestAt] = [final, iterations];
      const stalled = iterations - bestAt > 100;
      if (!(final > target) || iterations >= maxIterations || stalled) return { iterations, initial, final };
      await pause();

      const rate = Math.log(initial / final) / iterations;
      const needed = rate > 0 ? Math.ceil(Math.log(final / target) / rate) : BATCH;
      if (needed < BATCH) shortBatches++;
      batch = free ? 1 : Math.min(LONGEST_BATCH, shortBatches > 2 ? BATCH : needed);
    }
  }
}
