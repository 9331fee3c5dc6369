// What is integrated over a simplex: one or more values at each point.

import type { Features } from "../features.ts";
import { type Field, type Points, sample } from "../field.ts";

export interface SimplexPoints extends Points {
  /** Of each point, in the simplex that is integrated over: its barycentric coordinates, and the modes. */
  barycentric: readonly Float64Array[];
  basis: readonly Float64Array[];
}

export interface Integrand {
  readonly label: string;
  /** The value of each component, if they are the same all over the simplex. */
  readonly constants: readonly number[] | null;
  features(): readonly Features[];
  sample(points: SimplexPoints, out: readonly Float64Array[]): void;
}

function integrandOf(fields: readonly Field[]): Integrand {
  let features: Features[] | undefined;
  return {
    label: fields[0].label,
    constants: fields.every(({ constant }) => constant !== null)
      ? fields.map(({ constant }) => constant as number)
      : null,
    features(): readonly Features[] {
      features ??= [...new Set(fields)].flatMap((field) => field.features());
      return features;
    },
    sample(points: SimplexPoints, out: readonly Float64Array[]): void {
      for (let k = 0; k < fields.length; k++) sample(fields[k], points, out[k]);
    },
  };
}

const ofLists = new WeakMap<object, Integrand>();

/** The same integrand for the same field or list, so that its features are gathered once. */
export function plainIntegrand(fields: Field | readonly Field[]): Integrand {
  if (!ofLists.has(fields)) ofLists.set(fields, integrandOf([fields].flat()));
  return ofLists.get(fields) as Integrand;
}

let spare = new Float64Array(0);

/** Component i is rows[i] · the fields. A zero factor hides a field that is not finite. */
export function mixedIntegrand(fields: readonly Field[], rows: readonly (readonly number[])[]): Integrand {
  const plain = plainIntegrand(fields);
  const { constants } = plain;
  return {
    ...plain,
    constants: constants && rows.map((row) => row.reduce((total, factor, k) => total + factor * constants[k], 0)),
    sample(points: SimplexPoints, out: readonly Float64Array[]): void {
      if (spare.length < points.count) spare = new Float64Array(points.count);
      for (const own of out) own.fill(0, 0, points.count);
      fields.forEach((field, k) => {
        if (rows.every((row) => row[k] === 0)) return;
        sample(field, points, spare);
        rows.forEach((row, component) => {
          for (let i = 0; i < points.count; i++) out[component][i] += row[k] * spare[i];
        });
      });
    },
  };
}

/** The values of a polynomial at the points. Its degree must be at most the projection's. */
export function polynomialValues(
  { count, basis }: SimplexPoints,
  modes: Float64Array,
  first: number,
  size: number,
): Float64Array {
  const values = new Float64Array(count);
  for (let i = 0; i < count; i++) for (let k = 0, own = basis[i]; k < size; k++) values[i] += modes[first + k] * own[k];
  return values;
}
