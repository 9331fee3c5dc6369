// The methods for transport on one mesh.

import type { Backend } from "../../backend/backend.ts";
import type { Demand } from "../../backend/limits.ts";
import type { Clock } from "../../clock.ts";
import type { Accuracy } from "../../linear/krylov.ts";
import { OuterIteration } from "../../linear/outer.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import { cellOf } from "../../mesh/mesh.ts";
import { plainTiling } from "../../mesh/tiling.ts";
import type { projectCoefficients } from "../diffusion/coefficients.ts";
import { dirichletLevels } from "../diffusion/dirichlet.ts";
import type { Setting } from "../diffusion/discretise.ts";
import type { DiffusionModel } from "../diffusion/model.ts";
import { hasFlow } from "../diffusion/model.ts";
import { centre } from "../diffusion/pieces.ts";
import type { HybridScheme } from "../diffusion/tiled/hybrid.ts";
import { inFull, topTileModes } from "../diffusion/tiled/method.ts";
import { PenaltyScheme } from "../diffusion/tiled/penalty.ts";
import { createScheme, schemeDemand } from "../diffusion/tiled/schemes.ts";
import { TiledSolver } from "../diffusion/tiled/solver.ts";
import type { Layout } from "../method.ts";
import type { TransportChoice, TransportSolution } from "./bound.ts";
import { energyNormOf, normOf } from "./norm.ts";
import { streamlineScheme } from "./streamline.ts";
import { upwindScheme } from "./upwind.ts";
import { findDiamonds } from "./volumes/diamonds.ts";
import { conservativeVolumes, VolumeEquations, volumeDemand, volumeSetting } from "./volumes/equations.ts";
import { volumeOperator, volumeSystem } from "./volumes/operator.ts";
import { quadraticSolution } from "./volumes/postprocess.ts";

export interface TransportSolver {
  readonly setting: Setting;
  /** Goes on from where the last call ended. */
  solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<TransportSolution>;
}

type Previous = Parameters<typeof projectCoefficients>[3];

/** The residual over the root of the diagonal is about the error's energy norm at worst, times the mesh's width in cells. */
const inEnergy = (residual: number, { cellCount }: Mesh): number => residual * Math.sqrt(cellCount);

function tiledSolver(
  model: DiffusionModel,
  choice: TransportChoice,
  layout: Layout,
  previous: Previous,
): TransportSolver {
  const base = createScheme(model, choice, layout, previous);
  const { setting } = base;
  const scheme = !hasFlow(model)
    ? base
    : base instanceof PenaltyScheme
      ? upwindScheme(base)
      : streamlineScheme(base as HybridScheme);
  const energy = energyNormOf(setting);
  const solver = new TiledSolver(scheme, (field) => normOf(energy.setting, field));
  const { tiling } = setting.space;
  async function solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<TransportSolution> {
    const solution = await solver.solve(backend, accuracy, clock);
    const { numericalFlux, residual } = solution;
    const degrees = setting.degrees.map((own) => own - choice.fluxDrop);
    return {
      ...solution,
      field: inFull(solution, choice).field,
      residual: scheme === base ? residual : inEnergy(residual, setting.mesh),
      energy,
      tops: topTileModes(setting, solution.modes),
      conservative: numericalFlux && {
        degrees,
        tileOf: tiling.tileOf,
        outflows: numericalFlux.outflows,
        values: null,
        imbalances: null,
      },
    };
  }
  return { setting, solve };
}

function volumeSolver(
  model: DiffusionModel,
  { mesh, tiling = plainTiling(mesh) }: Layout,
  previous: Previous,
): TransportSolver {
  const setting = volumeSetting(model, mesh, previous);
  const { coefficients, pieces, dirichlet } = setting;
  const diamonds = findDiamonds(model, mesh, tiling, coefficients.boundary.dirichlet.halfEdges);
  const operator = volumeOperator(setting, diamonds);
  const [equations, energy] = [new VolumeEquations(setting, operator), energyNormOf(setting)];
  // The volumes of a piece are one group, and its vertices another.
  const groups = new Int32Array(diamonds.length);
  for (let corner = 0; corner < mesh.cells.length; corner++) {
    const [piece, unknown] = [pieces.ofCell[cellOf(corner)], diamonds.vertexUnknowns[mesh.cells[corner]]];
    groups[tiling.tileOf[cellOf(corner)]] = 2 * piece;
    if (unknown >= 0) groups[unknown] = 2 * piece + 1;
  }
  const levels = dirichletLevels(dirichlet, pieces.ofCell, pieces.list.length);
  const x = equations.hold(Float64Array.from(groups, (group) => levels[group >> 1]));
  const residualOf = equations.residual();
  const outer = new OuterIteration(x, residualOf, {
    groups,
    sinks: pieces.list.flatMap(({ hold, sink }) => Array(2).fill(hold === "sink" ? sink : 0)),
  });
  async function solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<TransportSolution> {
    const residual = await outer.solve(
      backend,
      (arena) => volumeSystem(backend, arena, setting, operator, 0),
      accuracy,
      clock,
    );
    return clock.time("solve", () => {
      const fluxes = equations.fluxes(x);
      const field = quadraticSolution(setting, diamonds, x, fluxes);
      const means = centre(pieces, coefficients.areas, field);
      for (let halfEdge = 0; halfEdge < fluxes.values.length; halfEdge++)
        fluxes.values[halfEdge] -= means[pieces.ofCell[cellOf(halfEdge)]];
      const conservative = conservativeVolumes(diamonds, fluxes, residualOf(x));
      return {
        discretisation: setting,
        field,
        norm: normOf(energy.setting, field),
        iterations: outer.iterations,
        residual: inEnergy(residual, mesh),
        energy,
        conservative,
      };
    });
  }
  return { setting, solve };
}

export function transportSolver(
  model: DiffusionModel,
  choice: TransportChoice,
  layout: Layout,
  previous: Previous,
): TransportSolver {
  return choice.method === "finite-volume"
    ? volumeSolver(model, layout, previous)
    : tiledSolver(model, choice, layout, previous);
}

export function transportDemand(
  backend: Pick<Backend, "precision">,
  model: DiffusionModel,
  { method }: TransportChoice,
  layout: Layout,
): Demand {
  if (method === "finite-volume") return volumeDemand(model, layout, false);
  // The matrices are not symmetric, and the preconditioner holds them once more.
  const demand = schemeDemand(backend, model, method, layout);
  return { ...demand, bytes: 2 * demand.bytes, longest: 2 * demand.longest };
}
