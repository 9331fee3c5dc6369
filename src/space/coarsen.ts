// How far a broken polynomial is from being one polynomial on several cells.

import { slopeEntry } from "../element/legendre.ts";
import { intervalModes, modeCount, triangleModes } from "../element/modes.ts";
import { triangleRule } from "../element/quadrature.ts";
import { addScaled, dot, orthonormalise, sequence } from "../element/vectors.ts";
import { boundingBox, cellArea, cellCorners } from "../mesh/geometry.ts";
import type { BrokenPolynomial } from "./batches.ts";

/**
 * The least ‖M∇(u - q)‖ over the cells for polynomials q of this degree. `slopes` are the modes of M∇u. The q are
 * products of Legendre polynomials on the cells' box, in the first cell's own axes so that thin cells do no harm.
 */
export function distanceFromOne(
  { mesh, degree: highest }: BrokenPolynomial,
  slopes: Float64Array,
  cells: Int32Array,
  degree: number,
  matrix: readonly number[],
): number {
  const [rule, size, corners] = [triangleRule(degree + 1), modeCount(highest), new Float64Array(6)];
  cellCorners(mesh, cells[0], corners);
  const [x, y, ax, ay, bx, by] = corners.map((own, at) => (at < 2 ? own : own - corners[at % 2]));
  const inverse = [by, -bx, -ay, ax].map((entry) => entry / (ax * by - ay * bx));
  const [places, weights, rest]: number[][] = [[], [], []];
  const modes = sequence(rule.count, (k) => triangleModes(highest, rule.x[k], rule.y[k], new Float64Array(size)));
  for (const cell of cells) {
    cellCorners(mesh, cell, corners);
    for (let k = 0; k < rule.count; k++) {
      const [dx, dy] = [x, y].map(
        (origin, axis) =>
          corners[axis] -
          origin +
          rule.x[k] * (corners[2 + axis] - corners[axis]) +
          rule.y[k] * (corners[4 + axis] - corners[axis]),
      );
      const weight = Math.sqrt(cellArea(mesh, cell) * rule.weights[k]);
      places.push(inverse[0] * dx + inverse[1] * dy, inverse[2] * dx + inverse[3] * dy);
      weights.push(weight);
      for (const axis of [0, 1]) rest.push(weight * dot(modes[k], slopes.subarray((2 * cell + axis) * size)));
    }
  }
  const { minX, maxX, minY, maxY } = boundingBox(places);
  const [lows, spans] = [
    [minX, minY],
    [maxX - minX, maxY - minY],
  ];
  const values = places.map((own, at) =>
    intervalModes(degree, (own - lows[at % 2]) / spans[at % 2], new Float64Array(degree + 1)),
  );
  const rates = values.map((own, at) =>
    own.map((_, n) => own.reduce((total, value, k) => total + slopeEntry(n, k) * value, 0) / spans[at % 2]),
  );
  const basis = sequence(degree + 1, (i) =>
    sequence(degree + 1 - i, (j) => {
      const slope = new Float64Array(rest.length);
      for (let at = 0; at < slope.length; at += 2) {
        const [across, up] = [rates[at][i] * values[at + 1][j], values[at][i] * rates[at + 1][j]];
        const [alongX, alongY] = [inverse[0] * across + inverse[2] * up, inverse[1] * across + inverse[3] * up];
        slope[at] = weights[at / 2] * (matrix[0] * alongX + matrix[1] * alongY);
        slope[at + 1] = weights[at / 2] * (matrix[2] * alongX + matrix[3] * alongY);
      }
      return slope;
    }),
  )
    .flat()
    .slice(1);
  orthonormalise(basis, (own) => own);
  const left = Float64Array.from(rest);
  for (const own of basis) addScaled(left, -dot(left, own), own);
  return Math.sqrt(dot(left, left));
}
