// The least and the greatest value of data on each cell or edge, from the samples that adaptive quadrature takes.

import { cellCorners, edgeCorners } from "../mesh/geometry.ts";
import type { Mesh } from "../mesh/mesh.ts";
import type { Field } from "./field.ts";
import { derivedField, makePoints, pointsAlong } from "./field.ts";
import { projectOnCells, projectOnEdges } from "./projection.ts";

/** What the samples may have missed, as a part of their spread. */
const MARGIN = 0.25;
/** The corners are sampled from this far inside, since data may jump there. */
const INSET = 1e-6;

export interface Ranges {
  /** Neither is below zero. */
  readonly floors: Float64Array;
  readonly ceilings: Float64Array;
  /** The least sample, if it is negative. */
  readonly negative: { readonly value: number; readonly x: number; readonly y: number } | null;
}

/** On the listed half-edges, or without a list on the cells. */
export function findRanges(mesh: Mesh, halfEdges: readonly number[] | null, fieldOf: (item: number) => Field): Ranges {
  const count = halfEdges?.length ?? mesh.cellCount;
  const [lows, highs] = [new Float64Array(count).fill(Infinity), new Float64Array(count).fill(-Infinity)];
  let [current, negative]: [number, Ranges["negative"]] = [0, null];
  const note = (value: number, x: number, y: number): void => {
    if (value < lows[current]) lows[current] = value;
    if (value > highs[current]) highs[current] = value;
    if (value < (negative?.value ?? 0)) negative = { value, x, y };
  };
  const watched = new Map<Field, Field>();
  const watch = (item: number): Field => {
    const field = fieldOf(item);
    current = item;
    if (field.constant !== null) return field;
    const known =
      watched.get(field) ??
      derivedField(field.label, [field], ([values], i, { x, y }) => {
        note(values[i], x[i], y[i]);
        return values[i];
      });
    watched.set(field, known);
    return known;
  };
  if (halfEdges) projectOnEdges(mesh, halfEdges, watch, 0);
  else projectOnCells(mesh, watch, 0);

  const [corners, points, values] = [new Float64Array(halfEdges ? 4 : 6), makePoints(3), new Float64Array(3)];
  for (let item = 0; item < count; item++) {
    const field = watch(item);
    if (halfEdges) edgeCorners(mesh, halfEdges[item], corners);
    else cellCorners(mesh, item, corners);
    if (field.constant !== null) note(field.constant, corners[0], corners[1]);
    else if (halfEdges) field.evaluate(pointsAlong(corners, [INSET, 1 - INSET]), values);
    else {
      for (let k = 0; k < 6; k++)
        (k % 2 === 0 ? points.x : points.y)[k >> 1] =
          corners[k] + INSET * (corners[(k + 2) % 6] + corners[(k + 4) % 6] - 2 * corners[k]);
      field.evaluate(points, values);
    }
  }
  const widened = (ends: Float64Array, side: 1 | -1): Float64Array =>
    ends.map((end, item) => Math.max(0, end + side * MARGIN * (highs[item] - lows[item])));
  return { floors: widened(lows, -1), ceilings: widened(highs, 1), negative };
}
