// The guaranteed bound on the factor by which the next step reduces the error; docs/hp.md derives it.

import type { Ancestry } from "../../mesh/bisect.ts";
import { boundingBox, boxReach, boxSize, cellArea, cellCorners } from "../../mesh/geometry.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import type { Outcome } from "../method.ts";

/** Closer than this to the rounding of the solution, two errors cannot be compared. */
const LEAST_ERROR_IN_FLOORS = 1000;

/**
 * Midpoints are rounded, so a cut cell is distorted by about ε × coordinate / height, and so is the last solution on
 * it. This allows for the energy of that change; `slopes` are the solution's energy norms on the parents.
 */
export function midpointShift(mesh: Mesh, { parents, paths }: Ancestry, slopes: Float64Array): number {
  const corners = new Float64Array(6);
  let square = 0;
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    if (paths[cell] === 1) continue;
    cellCorners(mesh, cell, corners);
    const box = boundingBox(corners);
    square += ((slopes[parents[cell]] * boxReach(box) * boxSize(box)) / cellArea(mesh, cell)) ** 2;
  }
  return 4 * Number.EPSILON * Math.sqrt(square);
}

/**
 * With E the last error, the move to the new mesh adds at most `shift` to it, and a step along the liftings then takes
 * gain² from its square. This is the largest √((E + shift)² - gain²) / E for an E between the two bounds.
 */
export function reductionBound(
  { lowerBound, upperBound, floor, parts }: Outcome,
  gain: number,
  shift: number,
): number | null {
  if (upperBound === null || upperBound <= LEAST_ERROR_IN_FLOORS * floor) return null;
  const sureGain = Math.max(0, gain - parts.quadrature - floor);
  // No step gains more than the error, so such a gain is rounding.
  if (sureGain > upperBound) return null;
  if (shift <= floor) return Math.sqrt(1 - (sureGain / upperBound) ** 2);
  if (sureGain <= shift) return null;
  const worst = Math.min(upperBound, Math.max(lowerBound ?? 0, (sureGain ** 2 - shift ** 2) / shift));
  const factor = Math.sqrt((worst + shift) ** 2 - sureGain ** 2) / worst;
  return factor <= 1 ? factor : null;
}
