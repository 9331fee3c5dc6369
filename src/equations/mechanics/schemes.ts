// The methods for elasticity and for Stokes flow.

import { memo } from "../../memo.ts";
import {
  brokenPressure,
  continuousPressure,
  crouzeixRaviart,
  hybrid,
  lagrange,
  mini,
  type PressureElement,
  type ScalarElement,
} from "./elements.ts";
import type { MechanicalModel } from "./model.ts";

/** Each method's lowest and highest degree. The first method is the default. */
export const ELASTIC_METHODS = { lagrange: [1, 4], "kouhia-stenberg": [1, 1], mixed: [1, 3] } as const;
export const FLUID_METHODS = {
  "taylor-hood": [2, 4],
  mini: [1, 1],
  "p2-p0": [1, 1],
  "crouzeix-raviart": [1, 1],
  "kouhia-stenberg": [1, 1],
} as const;

export type MechanicalMethod = keyof typeof ELASTIC_METHODS | keyof typeof FLUID_METHODS;

export interface Scheme {
  readonly method: MechanicalMethod;
  /** The order of convergence. */
  readonly order: number;
  /** Of the two components. They have the same degrees. */
  readonly elements: readonly ScalarElement[];
  /** In a solid it holds all of div u, so that it changes nothing but the solver's speed. */
  readonly pressure: PressureElement;
  /** Whether its test functions include the continuous quadratics, which equilibration on vertex patches needs. */
  readonly isEquilibrable: boolean;
}

function elementsOf(method: MechanicalMethod, order: number): ScalarElement[] {
  if (method === "kouhia-stenberg") return [lagrange(1), crouzeixRaviart()];
  const own =
    method === "mini"
      ? mini()
      : method === "crouzeix-raviart"
        ? crouzeixRaviart()
        : method === "mixed"
          ? hybrid(order)
          : lagrange(method === "p2-p0" ? 2 : order);
  return [own, own];
}

export const schemeOf = memo((method: MechanicalMethod, order: number): Scheme => {
  const elements = elementsOf(method, order);
  return {
    method,
    order,
    elements,
    pressure:
      method === "mini" || method === "taylor-hood"
        ? continuousPressure(Math.max(1, order - 1))
        : brokenPressure(method === "p2-p0" ? 0 : elements[0].slopeDegree),
    isEquilibrable: method === "p2-p0" || (order > 1 && method !== "mixed"),
  };
});

/** Above this λ / μ, Lagrange elements below degree 4 lose much of their accuracy. */
const LOCKING = 100;
export const locksLagrange = ({ isFluid, materials }: MechanicalModel): boolean =>
  !isFluid && materials.some(({ lame, shear }) => lame > LOCKING * shear);

/** A scheme of a higher order, through whose solution the error of one that is not equilibrable is bounded. */
export const companionOf = ({ order }: Scheme, model: MechanicalModel): Scheme =>
  schemeOf(model.isFluid ? "taylor-hood" : "lagrange", locksLagrange(model) ? 4 : order + 1);
