// Judges a step against what was asked for: an energy error, intervals for quantities, or both.

import type { Backend } from "../backend/backend.ts";
import type { Clock } from "../clock.ts";
import type { Layout, Method, Outcome } from "../equations/method.ts";
import type { Enclosure, Quantity } from "../equations/quantity.ts";
import { energyGuide, type Guide, mixedGuide, type Need } from "./guide.ts";

/** A quantity's interval must be narrower than `tolerance` × |value| or than `absoluteTolerance`. Both may be zero. */
export interface Goal {
  readonly quantity: Quantity;
  readonly tolerance: number;
  readonly absoluteTolerance: number;
}

export interface Aim {
  readonly goals: readonly Goal[];
  /** The estimate of the energy error that will do. It may be infinite. */
  target(outcome: Outcome, layout: Layout): number;
}

export interface Verdict {
  readonly converged: boolean;
  readonly isEnergyMet: boolean;
  /** For each goal. One without a tolerance is always met. */
  readonly enclosures: readonly (Enclosure & { readonly isMet: boolean })[];
  /** Whether all that is not met is down to rounding. */
  readonly isAtFloor: boolean;
  readonly guide: Guide;
}

/** A quantity near zero must not silence all others. */
const MOST_EXCESS = 1e20;

/** A solution without energy has no relative error: it is level, and as accurate as 64 bits allow. */
function isLevel({ norm, estimate, floor }: Outcome): boolean {
  return Math.max(norm, estimate) <= 10 * floor;
}

function allowedRadius({ tolerance, absoluteTolerance }: Goal, { value }: Enclosure): number {
  return tolerance + absoluteTolerance > 0 ? Math.max(tolerance * Math.abs(value), absoluteTolerance) / 2 : Infinity;
}

export async function judge(
  backend: Backend,
  method: Method,
  aim: Aim,
  layout: Layout,
  outcome: Outcome,
  clock: Clock,
): Promise<Verdict> {
  const target = aim.target(outcome, layout);
  const isEnergyMet = outcome.estimate <= target || isLevel(outcome);
  let isAtFloor = isEnergyMet || outcome.estimate <= 4 * outcome.floor;
  const enclosures: Verdict["enclosures"][number][] = [];
  const needs: Need[] = [];
  for (const goal of aim.goals) {
    const enclosure = await clock.time("quantities", () => goal.quantity.enclose(backend, layout, clock.untimed()));
    const { value, radius, floor, shares, isInfinite = false } = enclosure;
    const allowed = allowedRadius(goal, enclosure);
    const isExhausted = isInfinite || radius <= 4 * floor;
    // A quantity that is zero has no relative error either.
    const isMet = isInfinite
      ? allowed === Infinity
      : radius <= allowed || (isExhausted && Math.abs(value) <= radius && goal.tolerance > 0);
    enclosures.push({ ...enclosure, isMet });
    isAtFloor &&= isMet || isExhausted;
    if (allowed < Infinity && !isExhausted) needs.push({ excess: Math.min(radius / allowed, MOST_EXCESS), shares });
  }
  const unresolved = [...outcome.unresolved, ...enclosures.flatMap((enclosure) => enclosure.unresolved)];
  const energy = {
    excess: isEnergyMet ? 0 : Math.min((outcome.estimate / target) ** 2, MOST_EXCESS),
    shares: [{ fraction: 1, indicators: outcome.indicators, method }],
  };
  const plain = { ...energyGuide(method, outcome, Math.min(target, outcome.estimate)), unresolved };
  const converged = isEnergyMet && enclosures.every(({ isMet }) => isMet);
  return {
    converged,
    isEnergyMet,
    enclosures,
    isAtFloor: isAtFloor && !converged,
    guide: needs.length > 0 ? mixedGuide(plain, [energy, ...needs]) : plain,
  };
}
