// The unknowns stay in 64 bits on the host, and a backend proposes corrections for the residual that the host forms.

import type { Arena, Backend } from "../backend/backend.ts";
import { withArena } from "../backend/backend.ts";
import type { Clock } from "../clock.ts";
import { addScaled, dot, zeroNonFinite } from "../element/vectors.ts";
import type { Accuracy, Corrector } from "./krylov.ts";
import { MOST_CORRECTIONS, Stages } from "./krylov.ts";

/** Groups of unknowns whose common level only sinks hold. A weak sink hides that level from 32 bits. */
export interface Levels {
  /** For each unknown its group, or -1. */
  readonly groups: Int32Array;
  /** For each group, the energy of the level 1; or zero to leave it alone. */
  readonly sinks: readonly number[];
}

export const NO_LEVELS: Levels = { groups: new Int32Array(0), sinks: [] };

export class OuterIteration {
  iterations = 0;

  constructor(
    readonly x: Float64Array,
    private readonly residualOf: (x: Float64Array) => Float64Array,
    private readonly levels: Levels,
  ) {}

  /** Assembles afresh, which leaves the memory to the bound afterwards. */
  solve(backend: Backend, assemble: (arena: Arena) => Corrector, accuracy: Accuracy, clock: Clock): Promise<number> {
    return withArena(backend, async (arena) => {
      const system = await clock.time("assemble", () => assemble(arena));
      return clock.time("solve", () =>
        this.correct(system, new Stages(backend, accuracy), accuracy.maxIterations, clock.pause),
      );
    });
  }

  /** Returns the solver's own idea of the norm that is left. */
  async correct(system: Corrector, stages: Stages, maxIterations: number, pause: () => Promise<void>): Promise<number> {
    let residual = this.levelledResidual();
    for (let round = 1, before = Infinity; ; round++) {
      const { correction, ...progress } = await system.solve(residual, {
        goal: stages.goal,
        maxIterations: maxIterations - this.iterations,
        pause,
      });
      this.iterations += progress.iterations;
      const left = stages.left(progress);
      zeroNonFinite(correction);
      const work = Math.abs(dot(residual, correction));
      addScaled(this.x, 1, correction);
      residual = this.levelledResidual();
      const faithful = Math.abs(dot(residual, correction)) <= 0.01 * work;
      if (
        (left <= stages.target && faithful) ||
        this.iterations >= maxIterations ||
        !(progress.initial <= 0.7 * before) ||
        round === MOST_CORRECTIONS
      )
        return left;
      before = progress.initial;
    }
  }

  /** Adds to each group's unknowns its number. */
  addLevels(shifts: Float64Array): void {
    const {
      levels: { groups },
      x,
    } = this;
    for (let dof = 0; dof < x.length; dof++) if (groups[dof] >= 0) x[dof] += shifts[groups[dof]];
  }

  private levelledResidual(): Float64Array {
    const {
      levels: { groups, sinks },
      x,
    } = this;
    const residual = this.residualOf(x);
    if (!sinks.some((sink) => sink > 0)) return residual;
    const totals = new Float64Array(sinks.length);
    for (let dof = 0; dof < x.length; dof++) if (groups[dof] >= 0) totals[groups[dof]] += residual[dof];
    this.addLevels(totals.map((total, group) => (sinks[group] > 0 ? total / sinks[group] : 0)));
    return this.residualOf(x);
  }
}
