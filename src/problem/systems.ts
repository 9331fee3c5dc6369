// Each equation and method on one mesh, as the stages of stages.ts take it.

import type { Backend } from "../backend/backend.ts";
import type { Clock } from "../clock.ts";
import { boundError } from "../equations/diffusion/bound.ts";
import { discretise as discretiseModel } from "../equations/diffusion/discretise.ts";
import { diffusionFlux } from "../equations/diffusion/gradients.ts";
import { withLowerBound } from "../equations/diffusion/method.ts";
import type { Approximation } from "../equations/diffusion/solver.ts";
import { DiffusionSolver } from "../equations/diffusion/solver.ts";
import { assess, type Bounded, type Subject } from "../equations/diffusion/step.ts";
import { boundTiled } from "../equations/diffusion/tiled/bound.ts";
import { inFull } from "../equations/diffusion/tiled/method.ts";
import type { TiledMethod } from "../equations/diffusion/tiled/schemes.ts";
import { createScheme, schemeDemand } from "../equations/diffusion/tiled/schemes.ts";
import { TiledSolver } from "../equations/diffusion/tiled/solver.ts";
import { trueError } from "../equations/diffusion/true-error.ts";
import type { ErrorEstimate } from "../equations/estimate.ts";
import type { EstimatorName } from "../equations/estimators/catalogue.ts";
import type { Layout } from "../equations/method.ts";
import type { SolidEstimator } from "../equations/solid/estimators.ts";
import { solidError } from "../equations/solid/forms.ts";
import { publicField, solidDemand, solidFlux } from "../equations/solid/method.ts";
import { solidSetting } from "../equations/solid/setting.ts";
import { lagrangeSolve, volumeSolve } from "../equations/solid/step.ts";
import { boundTransport } from "../equations/transport/bound.ts";
import { transportDemand, transportSolver } from "../equations/transport/solvers.ts";
import type { Accuracy } from "../linear/krylov.ts";
import type { BrokenPolynomial } from "../space/batches.ts";
import { substituteFor } from "./equations.ts";
import { checkSolid, isPlainLagrange } from "./methods.ts";
import type { PreparedProblem, PreparedSteady } from "./prepare.ts";
import { checkProblem } from "./schema.ts";

export interface Solved {
  readonly field: BrokenPolynomial;
  readonly norm: number;
  readonly iterations: number;
  flux(): Float64Array;
  error(): number | null;
  judge(
    backend: Backend,
    estimator: EstimatorName,
    clock: Clock,
  ): Promise<{ bound: ErrorEstimate; lowerBound: number | null }>;
}

export interface Staged<Result = Solved> {
  readonly dofs: number;
  solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<Result>;
}

/** A scalar solution on triangles, with the means to bound its error. */
interface FlatSolved {
  readonly approximation: Approximation;
  readonly subject: Subject;
  bound(backend: Backend, pause: () => Promise<void>, isFunctional: boolean): Promise<Bounded>;
}

function lagrangeSystem({ model }: PreparedProblem, { mesh, degrees }: Layout): Staged<FlatSolved> {
  const discretisation = discretiseModel(model, mesh, degrees);
  async function solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<FlatSolved> {
    const approximation = await new DiffusionSolver(discretisation, null).solve(backend, accuracy, clock);
    const bound: FlatSolved["bound"] = async (own, pause) =>
      withLowerBound(own, discretisation, await boundError(own, approximation, pause), pause);
    return { approximation, subject: { solution: approximation, orders: degrees, isPlain: true }, bound };
  }
  return { dofs: discretisation.dofs, solve };
}

function tiledSystem(prepared: PreparedProblem, layout: Layout): Staged<FlatSolved> {
  const { model, method } = prepared;
  const scheme = createScheme(model, prepared, layout, null);
  async function solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<FlatSolved> {
    const solution = await new TiledSolver(scheme).solve(backend, accuracy, clock);
    const bound: FlatSolved["bound"] = (own, pause) => boundTiled(own, solution, prepared, pause);
    return {
      approximation: inFull(solution, prepared),
      subject: { solution, orders: layout.degrees, isPlain: false },
      bound,
    };
  }
  return { dofs: schemeDemand({ precision: 64 }, model, method as TiledMethod, layout).dofs, solve };
}

function transportSystem(prepared: PreparedProblem, layout: Layout): Staged<FlatSolved> {
  const { model } = prepared;
  async function solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<FlatSolved> {
    const solution = await transportSolver(model, prepared, layout, null).solve(backend, accuracy, clock);
    const bound: FlatSolved["bound"] = async (own, pause, isFunctional) => ({
      bound: await boundTransport(own, solution, { ...prepared, isFunctional }, pause),
      lowerBound: async () => null,
    });
    const { energy } = solution;
    return {
      approximation: { ...solution, discretisation: energy.setting },
      subject: { solution, orders: layout.degrees, isPlain: false, energy },
      bound,
    };
  }
  return { dofs: transportDemand({ precision: 64 }, model, prepared, layout).dofs, solve };
}

function flatSystem(prepared: PreparedProblem, layout: Layout): Staged {
  const own = (isPlainLagrange(prepared) ? lagrangeSystem : prepared.isTransport ? transportSystem : tiledSystem)(
    prepared,
    layout,
  );
  async function solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<Solved> {
    const { approximation, subject, bound } = await own.solve(backend, accuracy, clock);
    const { field, norm, iterations, discretisation } = approximation;
    const judge: Solved["judge"] = async (later, estimator, laterClock) => {
      const guarantee = (): Promise<Bounded> => bound(later, laterClock.pause, estimator === "functional");
      const found = await assess(
        later,
        subject,
        substituteFor({ estimator, certifyLast: false }),
        laterClock,
        guarantee,
      );
      return { bound: found.bound, lowerBound: await found.lowerBound() };
    };
    return {
      field,
      norm,
      iterations,
      judge,
      flux: () => diffusionFlux(discretisation.model, field),
      error: () => trueError(approximation)?.error ?? null,
    };
  }
  return { dofs: own.dofs, solve };
}

function solidSystem({ model, method, degree }: PreparedProblem, layout: Layout): Staged {
  const isVolumes = method === "finite-volume";
  const setting = solidSetting(model, layout.mesh, isVolumes ? 2 : degree);
  async function solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<Solved> {
    const solution = await (isVolumes ? volumeSolve(setting) : lagrangeSolve(setting, layout.degrees, null))(
      backend,
      accuracy,
      clock,
    );
    const judge: Solved["judge"] = async (later, estimator, { pause }) => {
      checkSolid({ estimator }, layout.mesh);
      if (estimator !== "equilibrated")
        return { bound: await solution.estimate(estimator as SolidEstimator, later, pause), lowerBound: null };
      const { bound, lowerBound } = await solution.guarantee(later, pause);
      return { bound, lowerBound: await lowerBound() };
    };
    const field = publicField(setting, solution.field, isVolumes);
    return {
      ...solution,
      field,
      judge,
      flux: () => solidFlux(model, field),
      error: () => solidError(setting, solution.field),
    };
  }
  return { dofs: solidDemand({ precision: 64 }, model, isVolumes, layout).dofs, solve };
}

function steadySystem(
  { equation: name, formulation: { equation, chooseEstimator } }: PreparedSteady,
  layout: Layout,
): Staged {
  async function solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<Solved> {
    const solved = await equation.discretise(layout).solve(backend, accuracy, clock);
    const judge: Solved["judge"] = async (later, estimator, laterClock) => {
      checkProblem({ equation: name, estimator });
      return { bound: await solved.judge(later, chooseEstimator(estimator), laterClock), lowerBound: null };
    };
    const field = await solved.field(backend, clock);
    return { ...solved, field, judge, flux: () => equation.flux(field), error: () => solved.errors().error };
  }
  return { dofs: equation.demand({ precision: 64 }, layout).dofs, solve };
}

export function systemOf(prepared: PreparedProblem | PreparedSteady, layout: Layout): Staged {
  if (prepared.equation !== "diffusion") return steadySystem(prepared, layout);
  return (layout.mesh.dimension === 3 ? solidSystem : flatSystem)(prepared, layout);
}
