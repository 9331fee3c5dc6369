// Solves a scheme on tiles.

import type { Backend } from "../../../backend/backend.ts";
import type { Clock } from "../../../clock.ts";
import { meanOf } from "../../../data/projection.ts";
import { modeCount } from "../../../element/modes.ts";
import { sum } from "../../../element/vectors.ts";
import type { Accuracy } from "../../../linear/krylov.ts";
import { OuterIteration } from "../../../linear/outer.ts";
import { edgeLength } from "../../../mesh/geometry.ts";
import { cellOf } from "../../../mesh/mesh.ts";
import { type BrokenPolynomial, padded } from "../../../space/batches.ts";
import { slopeSquares } from "../../../space/evaluate.ts";
import { onCells, type TileModes } from "../../../space/tiles.ts";
import { dirichletLevels } from "../dirichlet.ts";
import type { Setting } from "../discretise.ts";
import { addSinkEnergies } from "../energy.ts";
import { energyOf } from "../functional.ts";
import { centre } from "../pieces.ts";
import { netLoads } from "../residual.ts";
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

function energyNorm(setting: Setting, field: BrokenPolynomial): number {
  const { coefficients } = setting;
  if ((coefficients.reaction?.width ?? 1) > 1 || coefficients.transfer.width > 1)
    return Math.sqrt(Math.max(0, energyOf(setting, field).value));
  return Math.sqrt(sum(addSinkEnergies(slopeSquares(field, coefficients.metrics), coefficients, field)));
}

/** A postprocessed potential loses other amounts to a varying sink than the computed one did. A constant mends that. */
function balanceSinks(setting: Setting, field: BrokenPolynomial): void {
  const {
    mesh,
    pieces: { list, ofCell },
    coefficients: { areas },
  } = setting;
  if (!list.some(({ hold }) => hold === "sink")) return;
  const [{ source, inflows }, totals] = [netLoads(setting, field), new Float64Array(list.length)];
  for (let cell = 0; cell < areas.length; cell++) totals[ofCell[cell]] += areas[cell] * meanOf(source, cell);
  for (const { halfEdges, data } of inflows)
    for (const [i, halfEdge] of halfEdges.entries())
      totals[ofCell[cellOf(halfEdge)]] += edgeLength(mesh, halfEdge) * meanOf(data, i);
  for (let cell = 0; cell < areas.length; cell++)
    if (list[ofCell[cell]].hold === "sink")
      field.modes[cell * modeCount(field.degree)] += totals[ofCell[cell]] / list[ofCell[cell]].sink;
}

export class TiledSolver {
  private readonly outer: OuterIteration;

  constructor(
    private readonly scheme: Scheme,
    private readonly normOf: (field: BrokenPolynomial) => number = (field) => energyNorm(scheme.setting, field),
  ) {
    const { pieces, dirichlet, cellOfTile } = scheme.setting;
    this.outer = new OuterIteration(scheme.start(), (x) => scheme.residual(x), {
      groups: scheme.levelTiles.map((tile) => (tile < 0 ? -1 : pieces.ofCell[cellOfTile[tile]])),
      sinks: pieces.list.map(({ hold, sink }) => (hold === "sink" ? sink : 0)),
    });
    this.outer.addLevels(dirichletLevels(dirichlet, pieces.ofCell, pieces.list.length));
  }

  /** Goes on from where the last call ended. */
  async solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<TiledSolution> {
    const { scheme, outer } = this;
    const [{ setting }, { x }] = [scheme, outer];
    const residual = await outer.solve(backend, (arena) => scheme.assemble(backend, arena), accuracy, clock);
    return clock.time("solve", async () => {
      const { modes, deviation } = await scheme.potentials(backend, x);
      const whole = { ...onCells(setting.mesh, setting.space.tiling, modes), deviation };
      centre(setting.pieces, setting.coefficients.areas, whole);
      if (deviation) balanceSinks(setting, whole);
      const field = padded(whole, Math.max(...setting.coefficients.patchDegrees.present));
      const numericalFlux = scheme.numericalFlux?.(x) ?? null;
      return {
        discretisation: setting,
        field,
        whole,
        modes,
        numericalFlux,
        norm: this.normOf(field),
        iterations: outer.iterations,
        residual,
      };
    });
  }
}
