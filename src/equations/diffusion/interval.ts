// The parts of a quantity's interval that do not depend on the shape of the cells.

import type { Doubt } from "../../data/projection.ts";
import type { Tally } from "../../data/tally.ts";
import { InputError } from "../../errors.ts";
import type { ErrorEstimate } from "../estimate.ts";
import type { Method } from "../method.ts";
import type { Enclosure, Share } from "../quantity.ts";

/** The primal or the dual problem, once it is solved and bounded. */
export interface Settled {
  readonly solution: { readonly norm: number };
  readonly bound: ErrorEstimate;
  /** What of the residual sinks take. */
  readonly imbalance: number;
}

export interface Remainder {
  readonly centre: number;
  readonly radius: number;
  /** Where the primal and the dual error lie. */
  readonly sides: readonly Pick<Share, "indicators" | "factors">[];
  readonly caveat: string | null;
  readonly unresolved: readonly number[];
}

/** What a residual has beside δ. */
function besideFlux({ bound: { parts, floor }, imbalance }: Settled): number {
  return parts.oscillation + parts.quadrature + imbalance + floor;
}

/**
 * The product of the errors. It is at most that of the bounds. And the primal error lies on a sphere round -δ/2
 * (Prager and Synge), which halves the interval where the data are resolved. Both hold, so the overlap does.
 * `product` is (δ, δ*).
 */
export function productRemainder(primal: Settled, dual: Settled, product: number): Remainder {
  const [{ estimate, parts }, star] = [primal.bound, dual.bound];
  const whole = (estimate + primal.bound.floor) * (star.estimate + star.floor);
  const centre = product / 2;
  const radius =
    star.parts.flux * (parts.flux / 2 + Math.hypot(besideFlux(primal), parts.dirichlet)) +
    besideFlux(dual) * (estimate + primal.bound.floor);
  const [low, high] = [Math.max(-whole, centre - radius), Math.min(whole, centre + radius)];
  return {
    centre: (low + high) / 2,
    radius: Math.abs(high - low) / 2 + (estimate + parts.dirichlet) * star.parts.dirichlet,
    sides: [{ indicators: primal.bound.indicators }, { indicators: star.indicators }],
    caveat: null,
    unresolved: [],
  };
}

export function guessedRemainder(primal: Settled, dual: Settled, caveat: string): Remainder {
  const sides = [primal, dual].map(({ bound }) => ({ indicators: bound.indicators }));
  return { centre: 0, radius: primal.bound.estimate * dual.bound.estimate, sides, caveat, unresolved: [] };
}

/** From the terms that are computed, and the remainder. */
export function closeInterval(
  tally: Tally,
  remainder: Remainder,
  [primal, dual]: readonly Settled[],
  methods: readonly Method[],
  ownDoubts: readonly Doubt[],
): Enclosure {
  // Stored in 64 bits, each solution is continuous only up to its floor.
  const floor =
    tally.rounding +
    primal.bound.floor * (dual.solution.norm + dual.bound.estimate) +
    dual.bound.floor * (primal.solution.norm + primal.bound.estimate);
  const partOf = (size: number): number => (size > 0 ? size / (remainder.radius + tally.quadrature) : 0);
  const shares: Share[] = [
    ...methods.map((method, k) => ({ ...remainder.sides[k], method, fraction: partOf(remainder.radius) / 2 })),
    { fraction: partOf(tally.quadrature), indicators: tally.allowances.map(Math.sqrt), method: null },
  ];
  const doubts = [...ownDoubts, ...tally.doubts];
  return {
    value: tally.value + remainder.centre,
    radius: remainder.radius + tally.quadrature + floor,
    caveat: remainder.caveat ?? doubts[0]?.reason ?? null,
    floor,
    shares,
    unresolved: [...remainder.unresolved, ...doubts.map(({ cell }) => cell)],
  };
}

export function withoutFiniteValue(enclosure: Enclosure, place: string): Enclosure {
  const caveat = `it has no finite value, since the Dirichlet data jump at ${place}`;
  return { ...enclosure, radius: Math.max(enclosure.radius, Math.abs(enclosure.value)), caveat, isInfinite: true };
}

/** The interval of a mean, from those of the two integrals. */
export function divide(enclosure: Enclosure, weight: Tally, label: string): Enclosure {
  const [total, slack] = [weight.value, weight.quadrature + weight.rounding];
  if (Math.abs(total) <= 4 * weight.rounding)
    throw new InputError(`${label} has a weight whose integral is zero, so there is no mean. Ask for the "integral".`);
  const value = enclosure.value / total;
  const isSure = Math.abs(total) > 2 * slack;
  const least = Math.abs(total) - (isSure ? slack : 0);
  const radius = (enclosure.radius + Math.abs(value) * slack) / least;
  const fraction = radius > 0 ? (Math.abs(value) * weight.quadrature) / least / radius : 0;
  return {
    value,
    radius,
    caveat: enclosure.caveat ?? (isSure ? null : "the integral of its weight cannot be told from zero"),
    floor: (enclosure.floor + Math.abs(value) * weight.rounding) / least,
    shares: [
      ...enclosure.shares.map((share) => ({ ...share, fraction: (1 - fraction) * share.fraction })),
      { fraction, indicators: weight.allowances.map(Math.sqrt), method: null },
    ],
    unresolved: enclosure.unresolved,
  };
}
