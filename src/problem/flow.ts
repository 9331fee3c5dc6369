// The divergence of a velocity.

import type { Field, Points } from "../data/field.ts";
import { constantField, derivedField, makePoints } from "../data/field.ts";
import type { Box } from "../mesh/geometry.ts";
import { boxReach, boxSize } from "../mesh/geometry.ts";

/** A divergence this small beside its terms is rounding: of an expression, and of a function's differences. */
const [EXPRESSION_ROUNDING, FUNCTION_ROUNDING] = [1e-13, 1e-7];

/** The middles of the boxes in one row of a grid. */
export function gridRow({ minX, maxX, minY, maxY }: Box, side: number, row: number): Points {
  const points = makePoints(side);
  points.y.fill(minY + ((row + 0.47) / side) * (maxY - minY));
  for (let k = 0; k < side; k++) points.x[k] = minX + ((k + 0.53) / side) * (maxX - minX);
  return points;
}

/** The sum of two slopes. It is the constant zero if it is zero on a grid and has no narrow feature. */
export function divergenceField(
  label: string,
  velocity: readonly Field[],
  slopes: readonly Field[],
  isByDifferences: boolean,
  domain: Box,
): Field {
  const [first, second] = slopes.map(({ constant }) => constant);
  const rounding = isByDifferences ? FUNCTION_ROUNDING : EXPRESSION_ROUNDING;
  const clean = (a: number, b: number, noise: number): number =>
    Math.abs(a + b) <= rounding * (Math.abs(a) + Math.abs(b)) + noise ? 0 : a + b;
  if (first !== null && second !== null) return constantField(label, clean(first, second, 0));
  const field = derivedField(label, [...slopes, ...velocity], ([a, b, u, v], i, { count, x, y }) => {
    // Slopes that cancel within themselves leave the rounding of the speed over the size of the cell.
    const spread = Math.hypot(x[count - 1] - x[0], y[count - 1] - y[0]) || boxSize(domain);
    const speed = Math.abs(u[i]) + Math.abs(v[i]);
    const size = isByDifferences ? count * (speed + (Math.abs(a[i]) + Math.abs(b[i])) * boxReach(domain)) : speed;
    return clean(a[i], b[i], (1024 * Number.EPSILON * size) / spread);
  });
  if (isByDifferences) return field;
  const values = new Float64Array(24);
  for (let row = 0; row < values.length; row++) {
    field.evaluate(gridRow(domain, values.length, row), values);
    if (values.some((value) => value !== 0)) return field;
  }
  return slopes.some((own) => own.features().length > 0) ? field : constantField(label, 0);
}
