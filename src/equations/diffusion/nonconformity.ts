// How far a solution that may jump is from the gradients of continuous functions.

import { modeCount } from "../../element/modes.ts";
import { addScaled } from "../../element/vectors.ts";
import { addFieldMoments, sumAcrossEdges } from "../../reconstruct/moments.ts";
import type { Potential } from "../../reconstruct/potential.ts";
import type { Residual } from "../../reconstruct/residual.ts";
import { type BrokenPolynomial, padded } from "../../space/batches.ts";
import { slopeSquares } from "../../space/evaluate.ts";
import type { Coefficients } from "./coefficients.ts";
import { addSinkEnergies } from "./energy.ts";

/** On each cell, the square of the energy norm of the potential less the solution. */
export function distanceSquares(
  coefficients: Coefficients,
  field: BrokenPolynomial,
  { squares, correction }: Potential,
): Float64Array {
  if (!field.deviation && !coefficients.reaction && coefficients.boundary.robin.halfEdges.length === 0) return squares;
  const change = correction();
  if (!field.deviation) return addSinkEnergies(squares.slice(), coefficients, change);
  const { modes } = padded({ ...field, modes: field.deviation }, change.degree);
  const deviation = addScaled(new Float64Array(modes.length), -1, modes);
  return addSinkEnergies(slopeSquares({ ...change, deviation }, coefficients.metrics), coefficients, change);
}

/** A mismatch's residual, with the curl and the tangential jumps of a mixed method's deviation added. */
export function withDeviation(residual: Residual, { degree, deviation }: BrokenPolynomial): Residual {
  if (!deviation) return residual;
  const [{ mesh }, size] = [residual, modeCount(degree)];
  const [sources, jumps] = [residual.sources.slice(), new Float64Array(residual.jumps.length)];
  const turned = new Float64Array(deviation.length);
  for (let first = 0; first < turned.length; first += 2 * size) {
    for (let at = first; at < first + size; at++) {
      turned[at] = -deviation[at + size];
      turned[at + size] = deviation[at];
    }
  }
  addFieldMoments(degree, null, turned, sources, jumps);
  sumAcrossEdges(mesh.twins, jumps);
  return { ...residual, sources, jumps: addScaled(jumps, 1, residual.jumps) };
}
