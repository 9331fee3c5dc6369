// A solution's gradient, weighed by the material.

import type { BrokenPolynomial } from "../../space/batches.ts";
import { distanceFromOne } from "../../space/coarsen.ts";
import { transformedGradient } from "../../space/evaluate.ts";
import { type DiffusionModel, type Material, materialOf } from "./model.ts";

export function diffusionFlux({ materials }: DiffusionModel, field: BrokenPolynomial): Float64Array {
  const matrices = materials.map(({ tensor: [xx, xy, yy] }) => [-xx, -xy, -xy, -yy]);
  return transformedGradient(field, (cell) => matrices[field.mesh.regions.labels[cell]]);
}

/** The rows of a matrix M with Mᵀ M = A. */
export function squareRoot({ tensor: [xx, xy, yy] }: Material): number[] {
  return [Math.sqrt(xx), xy / Math.sqrt(xx), 0, Math.sqrt(yy - xy * (xy / xx))];
}

/** As `Method.coarseGaps`. */
export function coarseGaps(
  model: DiffusionModel,
  field: BrokenPolynomial,
  groups: readonly Int32Array[],
  degrees: readonly number[],
): Float64Array {
  const roots = model.materials.map(squareRoot);
  const slopes = transformedGradient(field, (cell) => roots[field.mesh.regions.labels[cell]]);
  return Float64Array.from(groups, (cells, k) =>
    distanceFromOne(field, slopes, cells, degrees[k], squareRoot(materialOf(model, field.mesh, cells[0]))),
  );
}
