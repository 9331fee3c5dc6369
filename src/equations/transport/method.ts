// The adaptive loop's view of the methods for transport.

import type { Backend } from "../../backend/backend.ts";
import type { Demand } from "../../backend/limits.ts";
import type { Clock } from "../../clock.ts";
import type { Accuracy } from "../../linear/krylov.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import { slopeNorms } from "../../space/evaluate.ts";
import { type Findings, type FlatCandidate, flatCandidate } from "../diffusion/candidate.ts";
import { coarseGaps, diffusionFlux } from "../diffusion/gradients.ts";
import type { DiffusionModel } from "../diffusion/model.ts";
import type { TrueError } from "../diffusion/true-error.ts";
import type { Solver } from "../equation.ts";
import type { Layout, Method, Outcome } from "../method.ts";
import { firstAccuracy } from "../sharpen.ts";
import { type Judging, takeStep } from "../step.ts";
import type { TransportChoice, TransportSolution } from "./bound.ts";
import { boundTransport } from "./bound.ts";
import { type TransportSolver, transportDemand, transportSolver } from "./solvers.ts";

export function transportCandidates(
  solver: TransportSolver,
  choice: TransportChoice,
  orders: Uint8Array,
  parent: Parameters<typeof flatCandidate>[1],
): Solver<FlatCandidate<TransportSolution>> {
  async function solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<FlatCandidate<TransportSolution>> {
    const solution = await solver.solve(backend, accuracy, clock);
    const { field, energy } = solution;
    const bound: Findings<TransportSolution>["bound"] = (own, pause, estimator) =>
      boundTransport(own, solution, { ...choice, isFunctional: estimator === "functional" }, pause);
    const shown = { discretisation: energy.setting, field };
    return flatCandidate({ solution, shown, orders, isPlain: false, energy, bound }, parent);
  }
  return { solve };
}

export function transportMethod(model: DiffusionModel, choice: TransportChoice & Judging): Method {
  const demand = (backend: Backend, layout: Layout): Demand => transportDemand(backend, model, choice, layout);
  let last: { readonly solution: TransportSolution; readonly known: TrueError | null } | null = null;

  async function step(backend: Backend, layout: Layout, clock: Clock): Promise<Outcome> {
    const parent = last &&
      layout.ancestry && {
        coefficients: last.solution.discretisation.coefficients,
        known: last.known,
        ancestry: layout.ancestry,
      };
    const solver = await clock.time("discretise", () =>
      transportCandidates(transportSolver(model, choice, layout, parent), choice, layout.degrees, parent),
    );
    const { dofs } = await clock.time("discretise", () => demand(backend, layout));
    const first = firstAccuracy(undefined, choice.maxIterations);
    const { solved, outcome, certify } = await takeStep(backend, { layout, dofs, solver, first }, choice, clock);
    last = { solution: solved.solution, known: solved.trueError() };
    return { ...outcome, certify };
  }

  const latest = (): TransportSolution => (last as NonNullable<typeof last>).solution;
  return {
    step,
    topNorms: (): Float64Array =>
      slopeNorms(latest().tops?.() ?? latest().field, latest().discretisation.coefficients.metrics),
    coarseGaps: (groups: readonly Int32Array[], degrees: readonly number[]): Float64Array =>
      coarseGaps(model, latest().field, groups, degrees),
    demand,
    flux: (field: BrokenPolynomial): Float64Array => diffusionFlux(model, field),
  };
}
