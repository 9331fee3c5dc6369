// The adaptive loop's view of the methods on tiles.

import type { Backend } from "../../../backend/backend.ts";
import type { Demand } from "../../../backend/limits.ts";
import type { Clock } from "../../../clock.ts";
import { SHAPES } from "../../../element/shapes.ts";
import type { Accuracy } from "../../../linear/krylov.ts";
import type { BrokenPolynomial } from "../../../space/batches.ts";
import { slopeNorms } from "../../../space/evaluate.ts";
import { onCells, type TileModes, totalDegrees } from "../../../space/tiles.ts";
import type { Judgement, Solver } from "../../equation.ts";
import type { Layout, Method, Outcome } from "../../method.ts";
import { firstAccuracy } from "../../sharpen.ts";
import { type Judging, takeStep } from "../../step.ts";
import { type FlatCandidate, flatCandidate } from "../candidate.ts";
import type { Coefficients } from "../coefficients.ts";
import { coarseGaps, diffusionFlux } from "../gradients.ts";
import type { DiffusionModel } from "../model.ts";
import type { TrueError } from "../true-error.ts";
import { boundTiled } from "./bound.ts";
import type { Scheme } from "./scheme.ts";
import type { TiledMethod } from "./schemes.ts";
import { createScheme, type MethodChoice, schemeDemand } from "./schemes.ts";
import { type TiledSolution, TiledSolver } from "./solver.ts";

/** All of a solution, at its own degrees, as it is measured and shown. */
export function inFull(solution: TiledSolution, { method }: MethodChoice): TiledSolution {
  const { discretisation, whole, modes } = solution;
  const { tiling } = discretisation.space;
  const field = {
    ...whole,
    mayJump: method !== "lagrange",
    tileOf: tiling.count < whole.mesh.cellCount ? tiling.tileOf : undefined,
  };
  return { ...solution, field, discretisation: { ...discretisation, degrees: totalDegrees(tiling, modes.degrees) } };
}

interface LastStep {
  readonly outcome: Outcome;
  readonly coefficients: Coefficients;
  readonly known: TrueError | null;
  /** The solution's modes from its tiles' own degrees on. */
  tops(): BrokenPolynomial;
}

export function topTileModes(
  { space: { mesh, tiling, degrees } }: TiledSolution["discretisation"],
  modes: TileModes,
): () => BrokenPolynomial {
  return (): BrokenPolynomial => {
    const values = modes.values.slice();
    for (let tile = 0; tile < tiling.count; tile++)
      values.fill(0, tile * modes.stride, tile * modes.stride + SHAPES[tiling.shapes[tile]].size(degrees[tile] - 1));
    return onCells(mesh, tiling, { ...modes, values });
  };
}

export function tiledCandidates(
  scheme: Scheme,
  choice: MethodChoice,
  orders: Uint8Array,
  parent: Parameters<typeof flatCandidate>[1],
): Solver<FlatCandidate<TiledSolution>> {
  const solver = new TiledSolver(scheme);
  async function solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<FlatCandidate<TiledSolution>> {
    const solution = await solver.solve(backend, accuracy, clock);
    const bound = (own: Backend, pause: () => Promise<void>): Promise<Judgement> =>
      boundTiled(own, solution, choice, pause);
    return flatCandidate({ solution, shown: inFull(solution, choice), orders, isPlain: false, bound }, parent);
  }
  return { solve };
}

export function tiledDiffusion(model: DiffusionModel, choice: MethodChoice & Judging): Method {
  const demand = (backend: Backend, layout: Layout): Demand =>
    schemeDemand(backend, model, choice.method as TiledMethod, layout);
  let last: LastStep | null = null;

  async function step(backend: Backend, layout: Layout, clock: Clock): Promise<Outcome> {
    const parent = last && layout.ancestry && { ...last, ancestry: layout.ancestry };
    const solver = await clock.time("discretise", () =>
      tiledCandidates(createScheme(model, choice, layout, parent), choice, layout.degrees, parent),
    );
    const { dofs } = await clock.time("discretise", () => demand(backend, layout));
    const first = firstAccuracy(parent?.outcome, choice.maxIterations);
    const { solved, outcome, certify } = await takeStep(backend, { layout, dofs, solver, first }, choice, clock);
    const { discretisation, modes } = solved.solution;
    last = {
      outcome,
      coefficients: discretisation.coefficients,
      known: solved.trueError(),
      tops: topTileModes(discretisation, modes),
    };
    return { ...outcome, certify };
  }

  return {
    step,
    topNorms: (): Float64Array => slopeNorms((last as LastStep).tops(), (last as LastStep).coefficients.metrics),
    coarseGaps: (groups: readonly Int32Array[], degrees: readonly number[]): Float64Array =>
      coarseGaps(model, (last as LastStep).outcome.field, groups, degrees),
    demand,
    flux: (field: BrokenPolynomial): Float64Array => diffusionFlux(model, field),
  };
}
