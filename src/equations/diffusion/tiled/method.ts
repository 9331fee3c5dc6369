// The adaptive loop's view of the methods on tiles.

import type { Backend } from "../../../backend/backend.ts";
import type { Demand } from "../../../backend/limits.ts";
import type { Clock } from "../../../clock.ts";
import { SHAPES } from "../../../element/shapes.ts";
import type { BrokenPolynomial } from "../../../space/batches.ts";
import { slopeNorms } from "../../../space/evaluate.ts";
import { onCells, type TileModes, totalDegrees } from "../../../space/tiles.ts";
import type { Layout, Method, Outcome } from "../../method.ts";
import { firstAccuracy, solveUntilSharp, stepNotes } from "../../sharpen.ts";
import type { Coefficients } from "../coefficients.ts";
import { coarseGaps, diffusionFlux } from "../gradients.ts";
import type { DiffusionModel } from "../model.ts";
import { assess, type Substitute } from "../step.ts";
import { type TrueError, trueError } from "../true-error.ts";
import { boundTiled } from "./bound.ts";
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

export function tiledDiffusion(
  model: DiffusionModel,
  choice: MethodChoice,
  maxIterations: number,
  substitute: Substitute | null,
): Method {
  let last: LastStep | null = null;

  async function step(backend: Backend, layout: Layout, clock: Clock): Promise<Outcome> {
    const parent = last && layout.ancestry && { ...last, ancestry: layout.ancestry };
    const [solver, { dofs }] = await clock.time(
      "discretise",
      () =>
        [
          new TiledSolver(createScheme(model, choice, layout, parent)),
          schemeDemand(backend, model, choice.method as TiledMethod, layout),
        ] as const,
    );
    const {
      solution,
      bound,
      lowerBound: below,
      certify,
    } = await solveUntilSharp(firstAccuracy(parent?.outcome, maxIterations), async (accuracy) => {
      const own = await solver.solve(backend, accuracy, clock);
      // The solver's error shows in the jumps as well, where it cannot be told from the rest.
      return {
        solution: own,
        hidden: own.residual,
        ...(await assess(backend, { solution: own, orders: layout.degrees, isPlain: false }, substitute, clock, () =>
          boundTiled(backend, own, choice, clock.pause),
        )),
      };
    });
    const lowerBound = await clock.time("lowerBound", below);
    const full = inFull(solution, choice);
    const known = await clock.time("error", () => trueError(full, parent));
    const { field, norm, iterations, discretisation, modes } = full;
    const error = known?.error ?? null;
    const notes = stepNotes(solution, bound, error, solution.residual);
    const outcome = {
      ...bound,
      notes,
      field,
      degrees: layout.degrees,
      tiling: layout.tiling,
      dofs,
      norm,
      lowerBound,
      error,
      iterations,
    };
    last = { outcome, coefficients: discretisation.coefficients, known, tops: topTileModes(discretisation, modes) };
    return { ...outcome, certify };
  }

  return {
    step,
    topNorms: (): Float64Array => slopeNorms((last as LastStep).tops(), (last as LastStep).coefficients.metrics),
    coarseGaps: (groups: readonly Int32Array[], degrees: readonly number[]): Float64Array =>
      coarseGaps(model, (last as LastStep).outcome.field, groups, degrees),
    demand: (backend: Backend, layout: Layout): Demand =>
      schemeDemand(backend, model, choice.method as TiledMethod, layout),
    flux: (field: BrokenPolynomial): Float64Array => diffusionFlux(model, field),
  };
}
