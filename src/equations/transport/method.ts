// The adaptive loop's view of the methods for transport.

import type { Backend } from "../../backend/backend.ts";
import type { Demand } from "../../backend/limits.ts";
import type { Clock } from "../../clock.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import { slopeNorms } from "../../space/evaluate.ts";
import { coarseGaps, diffusionFlux } from "../diffusion/gradients.ts";
import type { DiffusionModel } from "../diffusion/model.ts";
import { assess, type Bounded, type Substitute } from "../diffusion/step.ts";
import type { TrueError } from "../diffusion/true-error.ts";
import { trueError } from "../diffusion/true-error.ts";
import type { Layout, Method, Outcome } from "../method.ts";
import { firstAccuracy, solveUntilSharp, stepNotes } from "../sharpen.ts";
import type { TransportChoice, TransportSolution } from "./bound.ts";
import { boundTransport } from "./bound.ts";
import { transportDemand, transportSolver } from "./solvers.ts";

export function transportMethod(
  model: DiffusionModel,
  choice: TransportChoice,
  maxIterations: number,
  substitute: Substitute | null,
): Method {
  let last: { readonly solution: TransportSolution; readonly known: TrueError | null } | null = null;

  async function step(backend: Backend, layout: Layout, clock: Clock): Promise<Outcome> {
    const parent = last &&
      layout.ancestry && {
        coefficients: last.solution.discretisation.coefficients,
        known: last.known,
        ancestry: layout.ancestry,
      };
    const [solver, { dofs }] = await clock.time(
      "discretise",
      () => [transportSolver(model, choice, layout, parent), transportDemand(backend, model, choice, layout)] as const,
    );
    const { solution, bound, certify } = await solveUntilSharp(
      firstAccuracy(undefined, maxIterations),
      async (accuracy) => {
        const own = await solver.solve(backend, accuracy, clock);
        const subject = { solution: own, orders: layout.degrees, isPlain: false, energy: own.energy };
        const guarantee = async (): Promise<Bounded> => ({
          bound: await boundTransport(backend, own, choice, clock.pause),
          lowerBound: async () => null,
        });
        return {
          solution: own,
          hidden: own.residual,
          ...(await assess(backend, subject, substitute, clock, guarantee)),
        };
      },
    );
    const { field, norm, iterations, energy } = solution;
    const known = await clock.time("error", () => trueError({ discretisation: energy.setting, field }, parent));
    const error = known?.error ?? null;
    last = { solution, known };
    const notes = stepNotes(solution, bound, error, solution.residual);
    return {
      ...bound,
      notes,
      field,
      degrees: layout.degrees,
      tiling: layout.tiling,
      dofs,
      norm,
      lowerBound: null,
      error,
      iterations,
      certify,
    };
  }

  const solved = (): TransportSolution => (last as NonNullable<typeof last>).solution;
  return {
    step,
    topNorms: (): Float64Array =>
      slopeNorms(solved().tops?.() ?? solved().field, solved().discretisation.coefficients.metrics),
    coarseGaps: (groups: readonly Int32Array[], degrees: readonly number[]): Float64Array =>
      coarseGaps(model, solved().field, groups, degrees),
    demand: (backend: Backend, layout: Layout): Demand => transportDemand(backend, model, choice, layout),
    flux: (field: BrokenPolynomial): Float64Array => diffusionFlux(model, field),
  };
}
