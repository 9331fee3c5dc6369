// From a prepared problem to the method that solves it, and the goals of its quantities.

import type { Goal } from "../adapt/aim.ts";
import type { Backend } from "../backend/backend.ts";
import type { Clock } from "../clock.ts";
import { diffusionQuantity } from "../equations/diffusion/enclosure.ts";
import { type DiffusionMethod, lagrangeDiffusion } from "../equations/diffusion/method.ts";
import { hasFlow } from "../equations/diffusion/model.ts";
import { tiledDiffusion } from "../equations/diffusion/tiled/method.ts";
import { isCheap } from "../equations/estimators/catalogue.ts";
import type { Layout, Method, Outcome } from "../equations/method.ts";
import { solidQuantity } from "../equations/solid/enclosure.ts";
import { type SolidMethod, solidDiffusion } from "../equations/solid/method.ts";
import { steadyMethod } from "../equations/steady.ts";
import { withBounds } from "../equations/step.ts";
import { transportMethod } from "../equations/transport/method.ts";
import { isPlainLagrange } from "./methods.ts";
import type { PreparedProblem, PreparedSteady } from "./prepare.ts";

export interface Approach<Own extends Method = Method> {
  readonly method: Own;
  readonly goals: readonly Goal[];
}

/** Lagrange triangles with a goal for each quantity. The method must take each step before the goals do. */
export function flatPrimal({ model, quantities, maxIterations }: PreparedProblem): Approach<DiffusionMethod> {
  const method = lagrangeDiffusion(model, withBounds(maxIterations), "primal");
  return {
    method,
    goals: quantities.map(({ functional, label, ...rest }) => ({
      ...rest,
      quantity: diffusionQuantity(model, method, functional, label, maxIterations),
    })),
  };
}

/** The same on tetrahedra. */
export function solidPrimal({ model, quantities, maxIterations }: PreparedProblem): Approach<SolidMethod> {
  const method = solidDiffusion(model, withBounds(maxIterations), "primal");
  return {
    method,
    goals: quantities.map(({ functional, label, ...rest }) => ({
      ...rest,
      quantity: solidQuantity(model, method, functional, label, maxIterations),
    })),
  };
}

function chooseOwnMethod(prepared: PreparedProblem): Method {
  const { mesh, model, method, isTransport } = prepared;
  if (mesh.dimension === 3) return solidDiffusion(model, prepared, "alone", method === "finite-volume");
  return (isPlainLagrange(prepared) ? lagrangeDiffusion : isTransport ? transportMethod : tiledDiffusion)(
    model,
    prepared,
  );
}

/** The intervals are of the exact solution, so beside any other method or estimator, Lagrange elements on the same mesh give them. */
function diffusionApproach(prepared: PreparedProblem): Approach {
  if (prepared.quantities.length === 0 || hasFlow(prepared.model))
    return { method: chooseOwnMethod(prepared), goals: [] };
  const primal = (prepared.mesh.dimension === 3 ? solidPrimal : flatPrimal)(prepared);
  if (isPlainLagrange(prepared) && !isCheap(prepared.estimator)) return primal;
  const own = chooseOwnMethod(prepared);
  async function step(backend: Backend, layout: Layout, clock: Clock): Promise<Outcome> {
    await clock.time("quantities", () => primal.method.step(backend, layout, clock.untimed()));
    return own.step(backend, layout, clock);
  }
  return { method: { ...own, step }, goals: primal.goals };
}

export function approachTo(prepared: PreparedProblem | PreparedSteady): Approach {
  if (prepared.equation === "diffusion") return diffusionApproach(prepared);
  const method = steadyMethod(prepared.formulation.equation, prepared);
  return { method, goals: prepared.quantities.map((own) => ({ ...own, quantity: method.energy })) };
}
