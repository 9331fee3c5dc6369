// The reference functions of the plate: quadratics for rotations and potentials, and Whitney's fields for the shear.

import { type Element, elementOf } from "../../element/simplex/element.ts";
import { expandPolynomials } from "../../element/simplex/modes.ts";
import { partsOf } from "../../element/simplex/simplex.ts";
import { modeSlopeTable, rowsTable } from "../../element/simplex/tables.ts";
import type { Table } from "../../element/table.ts";
import { sum } from "../../element/vectors.ts";
import { once } from "../../memo.ts";
import type { Complex } from "../../mesh/complex.ts";
import { applyTable, resized } from "../../space/records.ts";

/** The numbers of linear, quadratic and cubic modes. */
export const [LINEAR, QUADRATIC, CUBIC] = [3, 6, 10];

/** The two corners of each edge of a cell. An edge runs from the first to the second. */
export const EDGES = partsOf(2, 1);

export const whitney = (): Element => elementOf(2, 1, 1);

/** The modes of the three hat functions, and of a bubble on each edge whose mean there is 1. */
export const quadratics: () => readonly Float64Array[] = once(() =>
  expandPolynomials(2, 2, QUADRATIC, (point) => [...point, ...EDGES.map(([i, j]) => 6 * point[i] * point[j])]),
);

export const quadraticTable: () => Table = once(() => rowsTable(quadratics()));

/** The same functions, then an odd cubic on each edge, and the cell's bubble. */
export const cubics: () => readonly Float64Array[] = once(() =>
  expandPolynomials(2, 3, CUBIC, (point) => [
    ...point,
    ...EDGES.map(([i, j]) => 6 * point[i] * point[j]),
    ...EDGES.map(([i, j]) => 6 * point[i] * point[j] * (point[j] - point[i])),
    27 * point[0] * point[1] * point[2],
  ]),
);

/** From quadratic modes to the linear modes of the reference gradient, one function after another. */
export const gradientsOf = (modes: Float64Array): Float64Array => applyTable(modeSlopeTable(2, 0, 2), modes);

/** Linear modes as quadratic ones. */
export const raised = (modes: Float64Array): Float64Array => resized(modes, modes.length / LINEAR, QUADRATIC);

/** The first and the second half of each record. */
export function componentsOf(records: Float64Array, count: number): Float64Array[] {
  const size = records.length / count / 2;
  return [0, size].map((first) => {
    const half = new Float64Array(count * size);
    for (let item = 0, at = 0; item < count; item++)
      for (let k = 0; k < size; k++) half[at++] = records[2 * size * item + first + k];
    return half;
  });
}

/** Fields of `size` modes a component, as the components from `first` on of larger ones. */
export function placed(
  fields: readonly Float64Array[],
  size: number,
  components: number,
  first: number,
): Float64Array[] {
  return fields.map((field) => {
    const larger = new Float64Array(components * size);
    larger.set(field, first * size);
    return larger;
  });
}

/** Numbers continuous functions of degree 2 or 3, one after another. Each has its unknowns in the order above. */
export function numberFunctions(
  { cellCount, counts, parts }: Complex,
  degrees: readonly number[],
): { codes: Int32Array; length: number } {
  const dimensions = degrees.flatMap((degree) => (degree === 2 ? [0, 1] : [0, 1, 1, 2]));
  const size = sum(dimensions.map((own) => parts[own].length)) / cellCount;
  const codes = new Int32Array(cellCount * size);
  let [slot, length] = [0, 0];
  for (const dimension of dimensions) {
    const [own, width] = [parts[dimension], parts[dimension].length / cellCount];
    for (let cell = 0; cell < cellCount; cell++)
      for (let k = 0; k < width; k++) codes[cell * size + slot + k] = 2 * (length + own[cell * width + k]);
    slot += width;
    length += counts[dimension];
  }
  return { codes, length };
}

/** The entries of a vector that some codes refer to. */
export function entriesAt(codes: Int32Array, vector: Float64Array): Float64Array {
  const entries = new Float64Array(codes.length);
  for (let at = 0; at < codes.length; at++) entries[at] = vector[codes[at] >> 1];
  return entries;
}

/** The transpose of that. */
export function addAt(codes: Int32Array, entries: Float64Array, vector: Float64Array): Float64Array {
  for (let at = 0; at < codes.length; at++) vector[codes[at] >> 1] += entries[at];
  return vector;
}
