// A broken polynomial's gradient, its norms, and its highest modes.

import { contract } from "../backend/cpu/contract.ts";
import { cellNorms } from "../backend/cpu/dense.ts";
import { gradient, metricProducts } from "../element/fields.ts";
import { modeCount } from "../element/modes.ts";
import { makeTable, type Table } from "../element/table.ts";
import { unitVector } from "../element/vectors.ts";
import { memo } from "../memo.ts";
import { cellCorners } from "../mesh/geometry.ts";
import type { BrokenPolynomial } from "./batches.ts";

const gradientTable = memo((degree: number): Table => {
  const size = modeCount(degree);
  return makeTable(1, size, 2 * size, (_, mode) => gradient(unitVector(size, mode)));
});

/** For each cell, the modes of the x component of M ∇u and then those of y, for a matrix M given by rows. */
export function transformedGradient(
  field: BrokenPolynomial,
  matrixOf: (cell: number) => readonly number[],
): Float64Array {
  const { mesh } = field;
  const size = modeCount(field.degree);
  const result = referenceGradients(field);
  const corners = new Float64Array(6);
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    cellCorners(mesh, cell, corners);
    const [ax, ay, bx, by] = [
      corners[2] - corners[0],
      corners[3] - corners[1],
      corners[4] - corners[0],
      corners[5] - corners[1],
    ];
    const determinant = ax * by - ay * bx;
    const matrix = matrixOf(cell);
    for (let at = 2 * size * cell, end = at + size; at < end; at++) {
      const x = (by * result[at] - ay * result[at + size]) / determinant;
      const y = (ax * result[at + size] - bx * result[at]) / determinant;
      result[at] = matrix[0] * x + matrix[1] * y;
      result[at + size] = matrix[2] * x + matrix[3] * y;
    }
  }
  return result;
}

function referenceGradients({ mesh, degree, modes, deviation }: BrokenPolynomial): Float64Array {
  const gradients = deviation?.slice() ?? new Float64Array(2 * modes.length);
  contract(gradientTable(degree), mesh.cellCount, null, modes, gradients, true);
  return gradients;
}

/** For each cell, the norm of the gradient in the cell's metric. */
export function slopeNorms(field: BrokenPolynomial, metrics: Float64Array): Float64Array {
  return slopeSquares(field, metrics).map(Math.sqrt);
}

export function slopeSquares(field: BrokenPolynomial, metrics: Float64Array): Float64Array {
  const { cellCount } = field.mesh;
  const squares = new Float64Array(cellCount);
  cellNorms(metrics, cellCount, referenceGradients(field), 2 * modeCount(field.degree), squares);
  return squares;
}

/** For each cell, the product in its metric of the gradients of two functions of one degree. */
export function slopeProducts(first: BrokenPolynomial, second: BrokenPolynomial, metrics: Float64Array): Float64Array {
  return metricProducts(metrics, referenceGradients(first), referenceGradients(second));
}

/** On each cell, the modes of its own degree: the function less its projection one degree down. */
export function topModes(field: BrokenPolynomial, degrees: Uint8Array): BrokenPolynomial {
  const size = modeCount(field.degree);
  const modes = new Float64Array(field.modes.length);
  degrees.forEach((own, cell) => {
    for (let at = cell * size + modeCount(own - 1); at < cell * size + modeCount(own); at++)
      modes[at] = field.modes[at];
  });
  return { ...field, modes };
}
