// The guaranteed lower bound; docs/bound.md derives it. For any w that vanishes on the Dirichlet edges,
//
//   error ≥ residual(w) / |||w|||.

import type { Backend } from "../../backend/backend.ts";
import { ceilingOf } from "../../data/projection.ts";
import { degreeOfMode, trace } from "../../element/modes.ts";
import { dot } from "../../element/vectors.ts";
import { edgeLength } from "../../mesh/geometry.ts";
import { liftResidual } from "../../reconstruct/lift.ts";
import type { ErrorEstimate } from "../estimate.ts";
import type { PatchedResidual } from "./bound.ts";
import type { Setting } from "./discretise.ts";

/** The mean square of a polynomial less its mean. */
const variance = (modes: Float64Array): number => dot(modes.subarray(1), modes.subarray(1));

export async function boundErrorBelow(
  backend: Backend,
  { mesh, coefficients }: Setting,
  { parts, floor }: ErrorEstimate,
  { residual, chunks }: PatchedResidual,
  pause: () => Promise<void>,
): Promise<number> {
  // Data that cannot be integrated prove nothing.
  if (residual.doubts.length > 0) return 0;
  const { areas, reaction, transfer, boundary } = coefficients;
  const { sourceRemainders, inflowRemainders } = residual;
  const robinAt = new Map(boundary.robin.halfEdges.map((halfEdge, i) => [halfEdge, i]));
  /** The most that the data's remainders, whose means are zero, can take from residual(w). */
  let missed = 0;
  /** At least ∫ c w² + ∮ α w². */
  let sinkEnergy = 0;
  const visit = (cells: Int32Array, modes: Float64Array): void => {
    const size = modes.length / cells.length;
    const degree = degreeOfMode(size - 1);
    for (let i = 0; i < cells.length; i++) {
      const cell = cells[i];
      let spread = 0;
      for (let at = i * size + 1; at < (i + 1) * size; at++) spread += modes[at] * modes[at];
      if (sourceRemainders) missed += areas[cell] * sourceRemainders[cell] * Math.sqrt(spread);
      if (reaction) sinkEnergy += areas[cell] * ceilingOf(reaction, cell, 2, degree) * (spread + modes[i * size] ** 2);
      for (let halfEdge = 3 * cell; halfEdge < 3 * cell + 3; halfEdge++) {
        if (mesh.twins[halfEdge] >= 0) continue;
        const [along, length] = [
          trace(modes.subarray(i * size, (i + 1) * size), halfEdge % 3),
          edgeLength(mesh, halfEdge),
        ];
        const robin = robinAt.get(halfEdge);
        missed += length * (inflowRemainders.get(halfEdge) ?? 0) * Math.sqrt(variance(along));
        if (robin !== undefined) sinkEnergy += length * ceilingOf(transfer, robin, 1, degree) * dot(along, along);
      }
    }
  };
  const isPlain = !reaction && !sourceRemainders && inflowRemainders.size === 0 && robinAt.size === 0;
  const { work, energy } = await liftResidual(backend, residual, chunks, isPlain ? null : visit, pause);
  const bound = (work - missed) / Math.sqrt(energy + sinkEnergy) - parts.quadrature - floor;
  return bound > 0 && bound < Infinity ? bound : 0;
}
