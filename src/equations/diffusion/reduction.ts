// The guaranteed bound on the factor by which the next step reduces the error; docs/hp.md derives it.

import type { Outcome } from "../method.ts";

/** Closer than this to the rounding of the solution, two errors cannot be compared. */
const LEAST_ERROR_IN_FLOORS = 1000;

/**
 * With E the last error, new Dirichlet values add at most `shift` to it, and a step along the liftings then takes
 * gain² from its square. This is the largest √((E + shift)² - gain²) / E for an E between the two bounds.
 */
export function reductionBound(
  { lowerBound, upperBound, floor, parts }: Outcome,
  gain: number,
  shift: number,
): number | null {
  if (upperBound === null || upperBound <= LEAST_ERROR_IN_FLOORS * floor) return null;
  const sureGain = Math.max(0, gain - parts.quadrature - floor);
  if (shift <= floor) return Math.sqrt(Math.max(0, 1 - (sureGain / upperBound) ** 2));
  if (sureGain <= shift) return null;
  const worst = Math.min(upperBound, Math.max(lowerBound, (sureGain ** 2 - shift ** 2) / shift));
  const factor = Math.sqrt(Math.max(0, (worst + shift) ** 2 - sureGain ** 2)) / worst;
  return factor <= 1 ? factor : null;
}
