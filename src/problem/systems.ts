// Each equation and method on one mesh, as the stages of stages.ts take it.

import { discretise } from "../equations/diffusion/discretise.ts";
import { diffusionFlux } from "../equations/diffusion/gradients.ts";
import { lagrangeCandidates } from "../equations/diffusion/method.ts";
import { DiffusionSolver } from "../equations/diffusion/solver.ts";
import { tiledCandidates } from "../equations/diffusion/tiled/method.ts";
import { createScheme, schemeDemand, type TiledMethod } from "../equations/diffusion/tiled/schemes.ts";
import type { Candidate, Solver } from "../equations/equation.ts";
import type { EstimatorName } from "../equations/estimators/catalogue.ts";
import type { Layout, Method } from "../equations/method.ts";
import { lagrangeSolve, volumeSolve } from "../equations/solid/approximation.ts";
import { solidCandidates, solidDemand, solidFlux } from "../equations/solid/method.ts";
import { solidSetting } from "../equations/solid/setting.ts";
import { transportCandidates } from "../equations/transport/method.ts";
import { transportDemand, transportSolver } from "../equations/transport/solvers.ts";
import { checkSolid, isPlainLagrange } from "./methods.ts";
import type { PreparedProblem, PreparedSteady } from "./prepare.ts";
import { checkProblem } from "./schema.ts";

export interface Staged extends Pick<Method, "flux"> {
  readonly dofs: number;
  /** Each solver starts afresh. */
  start(): Solver<Candidate>;
  /** Refuses an estimator that cannot serve. */
  choose(estimator: EstimatorName): EstimatorName;
}

/** The count of unknowns is the same on every backend. */
const HOST = { precision: 64 } as const;

function flatSystem(prepared: PreparedProblem, layout: Layout): Pick<Staged, "dofs" | "start"> {
  const [{ model, method, isTransport }, { mesh, degrees }] = [prepared, layout];
  if (isPlainLagrange(prepared)) {
    const setting = discretise(model, mesh, degrees);
    return { dofs: setting.dofs, start: () => lagrangeCandidates(new DiffusionSolver(setting, null), degrees, null) };
  }
  if (isTransport)
    return {
      dofs: transportDemand(HOST, model, prepared, layout).dofs,
      start: () => transportCandidates(transportSolver(model, prepared, layout, null), prepared, degrees, null),
    };
  const scheme = createScheme(model, prepared, layout, null);
  return {
    dofs: schemeDemand(HOST, model, method as TiledMethod, layout).dofs,
    start: () => tiledCandidates(scheme, prepared, degrees, null),
  };
}

function solidSystem({ model, method, degree }: PreparedProblem, layout: Layout): Staged {
  const isVolumes = method === "finite-volume";
  const setting = solidSetting(model, layout.mesh, isVolumes ? 2 : degree);
  return {
    dofs: solidDemand(HOST, model, isVolumes, layout).dofs,
    start: () =>
      solidCandidates(
        setting,
        isVolumes ? volumeSolve(setting) : lagrangeSolve(setting, layout.degrees, null),
        isVolumes,
      ),
    flux: (field) => solidFlux(model, field),
    choose(estimator: EstimatorName): EstimatorName {
      checkSolid({ estimator }, layout.mesh);
      return estimator;
    },
  };
}

function steadySystem(
  { equation: name, formulation: { equation, chooseEstimator } }: PreparedSteady,
  layout: Layout,
): Staged {
  return {
    dofs: equation.demand(HOST, layout).dofs,
    start: () => equation.discretise(layout),
    flux: equation.flux,
    choose: (estimator) => chooseEstimator(checkProblem({ equation: name, estimator }).estimator),
  };
}

export function systemOf(prepared: PreparedProblem | PreparedSteady, layout: Layout): Staged {
  if (prepared.equation !== "diffusion") return steadySystem(prepared, layout);
  if (layout.mesh.dimension === 3) return solidSystem(prepared, layout);
  return {
    ...flatSystem(prepared, layout),
    flux: (field) => diffusionFlux(prepared.model, field),
    choose: (estimator) => estimator,
  };
}
