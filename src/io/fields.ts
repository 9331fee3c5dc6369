// The fields of a solution by name, as points, lines, files and pictures take them.

import { modeTotal } from "../element/simplex/modes.ts";
import { euclidean } from "../element/vectors.ts";
import { InputError, showList } from "../errors.ts";
import { once } from "../memo.ts";
import type { BrokenPolynomial } from "../space/batches.ts";

export interface FieldShape {
  readonly name: string;
  /** Such as "x" and "y", or "xx", "yy" and "xy". A scalar has none. */
  readonly components: readonly string[];
}

/** By default the solution itself, with all its components. */
export interface FieldChoice {
  readonly field?: string;
  readonly component?: string;
}

export interface OutputField extends FieldShape {
  /** On each cell, the modes of each component in turn, at the solution's degree. */
  modes(): Float64Array;
  /** Set for a scalar that is the length of so many polynomials. */
  readonly lengthOf?: number;
}

/** A polynomial on each cell or triangle; or, if `components` is above 0, so many, of which the length counts. */
export interface Polynomials<Modes = Float64Array> {
  readonly degree: number;
  readonly components: number;
  readonly modes: Modes;
}

type Shapes = Readonly<Record<string, readonly string[]>>;

const [VECTOR, TENSOR] = [
  ["x", "y"],
  ["xx", "yy", "xy"],
];
/** What the equations that name their fields will give. */
const NAMED: Readonly<Record<string, Shapes>> = {
  elasticity: { displacement: VECTOR, stress: [...TENSOR, "zz"], vonMises: [] },
  stokes: { velocity: VECTOR, stress: TENSOR, pressure: [] },
  plate: { deflection: [], moment: TENSOR, rotation: VECTOR, shear: VECTOR },
};

/** Before anything is solved. */
export function shapesOf(equation: string, dimension: number): FieldShape[] {
  const axes = [...VECTOR, "z"].slice(0, dimension);
  const plain: Shapes = equation === "maxwell" ? { u: axes, curl: dimension === 3 ? axes : [] } : { u: [], flux: axes };
  return Object.entries(NAMED[equation] ?? plain).map(([name, components]) => ({ name, components }));
}

/** The field whose k-th component is the sum of the given one's with the factors in row k. */
function combined(modes: Float64Array, size: number, rows: readonly (readonly number[])[]): Float64Array {
  const [from, to] = [rows[0].length * size, rows.length * size];
  const result = new Float64Array((modes.length / from) * to);
  for (const [k, row] of rows.entries()) {
    for (const [j, factor] of row.entries()) {
      if (factor === 0) continue;
      for (let at = k * size, source = j * size; at < result.length; at += to, source += from)
        for (let mode = 0; mode < size; mode++) result[at + mode] += factor * modes[source + mode];
    }
  }
  return result;
}

/** Of a stress xx, yy, xy, zz, von Mises' is the root of ¾ (xx − yy)² + (½ (xx + yy) − zz)² + 3 xy². */
const VON_MISES = [
  [Math.sqrt(0.75), -Math.sqrt(0.75), 0, 0],
  [0.5, 0.5, 0, -1],
  [0, 0, Math.sqrt(3), 0],
];

const sizeOf = ({ mesh, degree }: BrokenPolynomial): number => modeTotal(mesh.dimension, degree);

/** The solution comes first, and its flux second. */
export function outputFields(field: BrokenPolynomial, flux: () => Float64Array): OutputField[] {
  const { mesh, modes, name, components, others = [] } = field;
  const [own, second] = shapesOf(components ? "maxwell" : "diffusion", mesh.dimension);
  const first = { ...own, name: name ?? own.name, modes: (): Float64Array => modes };
  if (name === undefined) return [first, { ...second, modes: once(flux) }];
  const derived = others
    .filter((other) => other.name === "stress" && other.components.includes("zz"))
    .map((stress) => ({
      name: "vonMises",
      components: [],
      lengthOf: VON_MISES.length,
      modes: once(() => combined(stress.modes, sizeOf(field), VON_MISES)),
    }));
  return [first, ...others.map((other) => ({ ...other, modes: (): Float64Array => other.modes })), ...derived];
}

/** Refuses a field or a component that is not there. `prefix` leads the two keys in a message. */
export function findField<Field extends FieldShape>(
  fields: readonly Field[],
  { field = fields[0].name, component }: FieldChoice,
  prefix: string = "",
): Field {
  const show = (names: readonly string[]): string => showList(names.map((name) => JSON.stringify(name)));
  const found = fields.find(({ name }) => name === field);
  if (!found)
    throw new InputError(
      `${prefix}field is ${show([field])}. The fields of this equation are ${show(fields.map(({ name }) => name))}.`,
    );
  if (component === undefined || found.components.includes(component)) return found;
  const owner = fields.find(({ components }) => components.includes(component));
  const known = found.components.length > 0 ? `has the components ${show(found.components)}` : "is a scalar";
  throw new InputError(
    `${prefix}component is ${show([component])}, but ${show([field])} ${known}.${owner ? ` Did you mean "field": ${show([owner.name])}?` : ""}`,
  );
}

/** In the norm of a symmetric tensor, an entry off the diagonal counts twice. */
const weightOf = (component: string): number => (component === "xy" ? Math.SQRT2 : 1);

/** The one number that stands for the values of a field's polynomials: itself, or its length. */
export function scalarOf({ components, lengthOf }: OutputField, values: readonly number[]): number {
  if (lengthOf) return euclidean(values);
  return components.length > 0 ? euclidean(values.map((value, k) => value * weightOf(components[k]))) : values[0];
}

/** What a picture shows of a field: one component, or what `scalarOf` gives. */
export function polynomialsOfField(solution: BrokenPolynomial, field: OutputField, component?: string): Polynomials {
  const [{ degree }, { components, lengthOf = components.length }] = [solution, field];
  if (component === undefined && !components.includes("xy"))
    return { degree, components: lengthOf, modes: field.modes() };
  const rows = (component === undefined ? components : [component]).map((taken) =>
    components.map((own) => (own !== taken ? 0 : component === undefined ? weightOf(own) : 1)),
  );
  const modes = combined(field.modes(), sizeOf(solution), rows);
  return { degree, components: component === undefined ? rows.length : 0, modes };
}
