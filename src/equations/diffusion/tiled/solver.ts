// Solves a scheme. As for Lagrange triangles, the unknowns stay in 64 bits on the host and the backend proposes corrections.

import { type Backend, withArena } from "../../../backend/backend.ts";
import type { Clock } from "../../../clock.ts";
import { addScaled, dot, sum, zeroNonFinite } from "../../../element/vectors.ts";
import { type Accuracy, type Corrector, MOST_CORRECTIONS, Stages } from "../../../linear/krylov.ts";
import { type BrokenPolynomial, padded } from "../../../space/batches.ts";
import { slopeNorms } from "../../../space/evaluate.ts";
import { onCells, type TileModes } from "../../../space/tiles.ts";
import { dirichletLevels } from "../dirichlet.ts";
import { addSinkEnergies } from "../energy.ts";
import { energyOf } from "../functional.ts";
import { centre } from "../pieces.ts";
import type { Approximation } from "../solver.ts";
import type { NumericalFlux, Scheme } from "./scheme.ts";
import type { TileSetting } from "./setting.ts";

/** `field` stops at the highest degree that the bounds can take, and `whole` has all of the solution. */
export interface TiledSolution extends Approximation {
  readonly discretisation: TileSetting;
  readonly whole: BrokenPolynomial;
  readonly modes: TileModes;
  readonly numericalFlux: NumericalFlux | null;
}

function energyNorm(setting: TileSetting, field: BrokenPolynomial): number {
  const { coefficients } = setting;
  if ((coefficients.reaction?.width ?? 1) > 1 || coefficients.transfer.width > 1)
    return Math.sqrt(Math.max(0, energyOf(setting, field).value));
  return Math.sqrt(
    sum(
      addSinkEnergies(
        slopeNorms(field, coefficients.metrics).map((norm) => norm * norm),
        coefficients,
        field,
      ),
    ),
  );
}

export class TiledSolver {
  private readonly x: Float64Array;
  /** For each unknown, the piece whose constant it is part of, or -1. */
  private readonly levelPieces: Int32Array;
  private iterations = 0;

  constructor(private readonly scheme: Scheme) {
    const { pieces, dirichlet, cellOfTile } = scheme.setting;
    this.levelPieces = scheme.levelTiles.map((tile) => (tile < 0 ? -1 : pieces.ofCell[cellOfTile[tile]]));
    this.x = scheme.start();
    this.addLevels(dirichletLevels(dirichlet, pieces.ofCell, pieces.list.length));
  }

  /** Goes on from where the last call ended. */
  async solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<TiledSolution> {
    const { scheme, x } = this;
    const { setting } = scheme;
    const residual = await withArena(backend, async (arena) => {
      const system = await clock.time("assemble", () => scheme.assemble(backend, arena));
      return clock.time("solve", () =>
        this.correct(system, new Stages(backend, accuracy), accuracy.maxIterations, clock.pause),
      );
    });
    return clock.time("solve", async () => {
      const { modes, deviation } = await scheme.potentials(backend, x);
      const whole = { ...onCells(setting.mesh, setting.space.tiling, modes), deviation };
      centre(setting.pieces, setting.coefficients.areas, whole);
      const field = padded(whole, Math.max(...setting.coefficients.patchDegrees.present));
      const numericalFlux = scheme.numericalFlux?.(x) ?? null;
      return {
        discretisation: setting,
        field,
        whole,
        modes,
        numericalFlux,
        norm: energyNorm(setting, field),
        iterations: this.iterations,
        residual,
      };
    });
  }

  private async correct(
    system: Corrector,
    stages: Stages,
    maxIterations: number,
    pause: () => Promise<void>,
  ): Promise<number> {
    let residual = this.levelledResidual();
    for (let round = 1, before = Infinity; ; round++) {
      const { correction, iterations, initial, final } = await system.solve(residual, {
        goal: stages.goal,
        maxIterations: maxIterations - this.iterations,
        pause,
      });
      this.iterations += iterations;
      zeroNonFinite(correction);
      const work = Math.abs(dot(residual, correction));
      addScaled(this.x, 1, correction);
      residual = this.levelledResidual();
      const faithful = Math.abs(dot(residual, correction)) <= 0.01 * work;
      if (
        (final <= stages.target && faithful) ||
        this.iterations >= maxIterations ||
        !(initial <= 0.7 * before) ||
        round === MOST_CORRECTIONS
      )
        return final;
      before = initial;
    }
  }

  /** First adds to each piece that only sinks hold the constant that balances it. A weak sink hides that from 32 bits. */
  private levelledResidual(): Float64Array {
    const { scheme, levelPieces, x } = this;
    const { list } = scheme.setting.pieces;
    const residual = scheme.residual(x);
    if (!list.some(({ hold }) => hold === "sink")) return residual;
    const totals = new Float64Array(list.length);
    for (let dof = 0; dof < x.length; dof++) if (levelPieces[dof] >= 0) totals[levelPieces[dof]] += residual[dof];
    this.addLevels(totals.map((total, piece) => (list[piece].hold === "sink" ? total / list[piece].sink : 0)));
    return scheme.residual(x);
  }

  private addLevels(levels: Float64Array): void {
    const { levelPieces, x } = this;
    for (let dof = 0; dof < x.length; dof++) if (levelPieces[dof] >= 0) x[dof] += levels[levelPieces[dof]];
  }
}
