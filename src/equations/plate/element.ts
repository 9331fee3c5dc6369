// The reference functions of the plate: quadratics for rotations and potentials, and Whitney's fields for the shear.

import { type Element, elementOf } from "../../element/simplex/element.ts";
import { expandPolynomials } from "../../element/simplex/modes.ts";
import { partsOf } from "../../element/simplex/simplex.ts";
import { type Images, modeSlopeTable, rowsTable } from "../../element/simplex/tables.ts";
import type { Table } from "../../element/table.ts";
import { sequence } from "../../element/vectors.ts";
import { once } from "../../memo.ts";
import type { Complex } from "../../mesh/complex.ts";
import { applyTable } from "../../space/records.ts";

/** The numbers of linear and of quadratic modes. */
export const [LINEAR, QUADRATIC] = [3, 6];

/** The two corners of each edge of a cell. An edge runs from the first to the second. */
export const EDGES = partsOf(2, 1);

export const whitney = (): Element => elementOf(2, 1, 1);

/** The modes of the three hat functions, and of a bubble on each edge whose mean there is 1. */
export const quadratics: () => readonly Float64Array[] = once(() =>
  expandPolynomials(2, 2, QUADRATIC, (point) => [...point, ...EDGES.map(([i, j]) => 6 * point[i] * point[j])]),
);

export const quadraticTable: () => Table = once(() => rowsTable(quadratics()));

/** From quadratic modes to the linear modes of the reference gradient, one function after another. */
export const gradientsOf = (modes: Float64Array): Float64Array => applyTable(modeSlopeTable(2, 0, 2), modes);

/** Images of `size` modes a component for several functions, and the component at which those of each begin, if any. */
export function placedImages(
  images: readonly Float64Array[],
  size: number,
  components: number,
  places: readonly (number | null)[],
): Images {
  const fields = places.flatMap((place) =>
    images.map((image) => {
      const field = new Float64Array(components * size);
      if (place !== null) field.set(image, place * size);
      return field;
    }),
  );
  return { components, fields };
}

/** The codes of several continuous quadratics. Each has its values at the vertices, and then its bubbles. */
export function quadraticCodes({ cellCount, counts, parts }: Complex, functions: number): Int32Array {
  const [codes, starts] = [
    new Int32Array(cellCount * functions * QUADRATIC),
    sequence(functions, (k) => k * (counts[0] + counts[1])),
  ];
  for (let cell = 0, at = 0; cell < cellCount; cell++) {
    for (const start of starts) {
      for (let k = 0; k < 3; k++) codes[at++] = 2 * (start + parts[0][3 * cell + k]);
      for (let k = 0; k < 3; k++) codes[at++] = 2 * (start + counts[0] + parts[1][3 * cell + k]);
    }
  }
  return codes;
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
