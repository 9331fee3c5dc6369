// From the norm of the residual and the distance from the continuous functions to the estimate that is reported:
//
//   estimate² = residual² + Σ_K (distance_K + Dirichlet lifting_K)² + rounding²

import { modeCount } from "../../element/modes.ts";
import { euclidean, largestMagnitude, sum } from "../../element/vectors.ts";
import { boundingBox, boxSize } from "../../mesh/geometry.ts";
import { cellOf } from "../../mesh/mesh.ts";
import { conclude, type ErrorEstimate, jumpNote, type ResidualNorm, refuseTinyFlux } from "../estimate.ts";
import type { Jump } from "./dirichlet.ts";
import type { Setting } from "./discretise.ts";
import type { Lifting } from "./lifting.ts";
import type { DiffusionResidual } from "./residual.ts";
import type { Approximation } from "./solver.ts";
import { typicalConductivity } from "./solver.ts";

/** Rounding in forming the residual and the boundary values (`allowance`), and in storing the solution (`floor`). */
export function roundingLevels({
  discretisation,
  field,
  norm,
}: Pick<Approximation, "discretisation" | "field" | "norm">): { allowance: number; floor: number } {
  const { metrics, boundary } = discretisation.coefficients;
  const { degree, modes } = field;
  const size = modeCount(degree);
  const levelEnergy = (cell: number): number => (metrics[3 * cell] + metrics[3 * cell + 2]) * modes[cell * size] ** 2;
  let slopes = 0;
  let levels = 0;
  for (let cell = 0; 3 * cell < metrics.length; cell++) {
    let variation = 0;
    for (let k = cell * size + 1; k < (cell + 1) * size; k++) variation += modes[k] * modes[k];
    const stiffness = metrics[3 * cell] + metrics[3 * cell + 2];
    slopes += stiffness * variation;
    levels += stiffness * modes[cell * size] * modes[cell * size];
  }
  const boundaryLevels = sum(boundary.dirichlet.halfEdges.map((halfEdge) => levelEnergy(cellOf(halfEdge))));
  const allowance =
    Number.EPSILON *
    Math.hypot(64 * degree ** 2 * Math.sqrt(slopes), 8 * degree * Math.sqrt(boundaryLevels), 64 * norm);
  return { allowance, floor: Math.hypot(allowance, 4 * degree * Number.EPSILON * Math.sqrt(levels)) };
}

export function refuseUnderflow(
  { discretisation: { model }, field }: Approximation,
  { sources, jumps }: DiffusionResidual,
): void {
  const conductivity = typicalConductivity(model);
  refuseTinyFlux(
    Math.max(conductivity * largestMagnitude(field.modes), largestMagnitude(sources), largestMagnitude(jumps)),
    conductivity,
  );
}

/** Near a jump the indicators never fall, so each is scaled by its cell's distance from the nearest one. */
export function weighByDistance(
  { mesh }: Pick<Setting, "mesh">,
  jumps: readonly Jump[],
  indicators: Float64Array,
): void {
  const { points, cells } = mesh;
  const range = boxSize(boundingBox(points)) / 4;
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    let nearest = range * range;
    for (const { x, y } of jumps) {
      let furthest = 0;
      for (let corner = 3 * cell; corner < 3 * cell + 3; corner++) {
        furthest = Math.max(furthest, (points[2 * cells[corner]] - x) ** 2 + (points[2 * cells[corner] + 1] - y) ** 2);
      }
      nearest = Math.min(nearest, furthest);
    }
    indicators[cell] *= Math.sqrt(nearest) / range;
  }
}

/** `distances` are by cell, or null for a continuous solution. */
export function combineEstimate(
  solution: Approximation,
  residual: Pick<DiffusionResidual, "doubts">,
  norm: ResidualNorm,
  distances: Float64Array | null,
  lifting: Lifting,
): ErrorEstimate {
  const levels = roundingLevels(solution);
  // Jumps are differences of rounded values.
  const { allowance, floor } = distances ? { ...levels, allowance: levels.floor } : levels;
  const { indicators } = norm;
  const apart = distances?.slice() ?? new Float64Array(indicators.length);
  for (const [cell, own] of lifting.norms) apart[cell] += own;
  let apartSquare = 0;
  for (const cell of distances ? apart.keys() : lifting.norms.keys()) {
    indicators[cell] = Math.sqrt(indicators[cell] ** 2 + apart[cell] ** 2);
    apartSquare += apart[cell] ** 2;
  }
  let estimate = Math.hypot(norm.total, Math.sqrt(apartSquare), allowance);

  const doubts = [...residual.doubts, ...lifting.doubts, ...norm.doubts];
  const flaws: string[] = [];
  if (lifting.jumps.length > 0) {
    flaws.push(jumpNote(lifting.jumps.map(({ x, y, values }) => ({ place: [x, y], values }))));
    weighByDistance(solution.discretisation, lifting.jumps, indicators);
    estimate = euclidean(indicators);
  }
  const parts = {
    dirichlet: euclidean([...lifting.norms.values()]),
    rounding: allowance,
    ...(distances && { nonconformity: euclidean(distances) }),
  };
  return conclude(norm, { estimate, indicators, floor, parts, doubts, flaws });
}
