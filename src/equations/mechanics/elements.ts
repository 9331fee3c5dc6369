// The elements of one component of u, and of the pressure.

import { type Basis, basisOf, elementOf, type Family } from "../../element/simplex/element.ts";
import { atDegree, derivative } from "../../element/simplex/forms.ts";
import { hatModes, modeSlopes, modeTotal, modeTraces, simplexModes } from "../../element/simplex/modes.ts";
import { embedPoint, partsOf } from "../../element/simplex/simplex.ts";
import { concatenate } from "../../element/table.ts";
import { addScaled, combine, dot, dropRounding, invert, sequence, unitVector } from "../../element/vectors.ts";
import { memo, once } from "../../memo.ts";
import { FACET_NORMALS } from "../../reconstruct/stress/tables.ts";

/** Each list has an item for each slot. The first slot's coefficient in a constant function is that constant. */
export interface ScalarElement extends Basis {
  /** Of the values and traces, and of the gradients. */
  readonly degree: number;
  readonly slopeDegree: number;
  /** How many slots are not inside the cell. */
  readonly shared: number;
  /** The modes that loads work on, the modes that are shown, and the reference gradient. */
  readonly values: readonly Float64Array[];
  readonly shown: readonly Float64Array[];
  readonly slopes: readonly Float64Array[];
  /** For each facet. */
  readonly traces: readonly (readonly Float64Array[])[];
  /** The slot's coefficient in each of the three hat functions. */
  readonly linear: readonly (readonly number[])[];
}

export interface PressureElement extends Basis {
  readonly degree: number;
  readonly values: readonly Float64Array[];
  /** Each slot's coefficient in the constant 1. */
  readonly levels: readonly number[];
}

const scalar = (degree: number): { dimension: number; order: number; degree: number } => ({
  dimension: 2,
  order: 0,
  degree,
});
const sharedOf = ({ families, slots }: Basis): number =>
  slots.filter(({ family }) => families[family].dimension < 2).length;
const hatOf = (vertex: number, degree: number): Float64Array => atDegree(scalar(1), degree, hatModes(2)[vertex]);
const traceOf = (degree: number, facet: number, modes: Float64Array): Float64Array =>
  dropRounding(combine(modeTraces(2, degree, 1, facet), modes), 1);

function polynomialElement(
  families: readonly Family[],
  degree: number,
  values: readonly Float64Array[],
  linear: (slot: number, vertex: number) => number,
): ScalarElement {
  const basis = basisOf(2, families);
  return {
    ...basis,
    degree,
    slopeDegree: degree - 1,
    shared: sharedOf(basis),
    values,
    shown: values,
    slopes: values.map((own) => atDegree({ ...scalar(degree), order: 1 }, degree - 1, derivative(scalar(degree), own))),
    traces: sequence(3, (facet) => values.map((own) => traceOf(degree, facet, own))),
    linear: values.map((_, slot) => sequence(3, (vertex) => linear(slot, vertex))),
  };
}

export const lagrange = memo((degree: number): ScalarElement => {
  const { families, forms } = elementOf(2, 0, degree);
  return polynomialElement(families, degree, forms, (slot, vertex) => Number(slot === vertex));
});

/** Linear functions and the cubic bubble. */
export const mini = once((): ScalarElement => {
  const { families, forms } = elementOf(2, 0, 3);
  return polynomialElement([families[0], families[2]], 3, [...forms.slice(0, 3), forms[9]], (slot, vertex) =>
    Number(slot === vertex),
  );
});

export const crouzeixRaviart = once(
  (): ScalarElement =>
    polynomialElement(
      [{ dimension: 1, role: "whitney", width: 1 }],
      1,
      sequence(3, (facet) => addScaled(unitVector(3, 0), -2, hatOf(2 - facet, 1))),
      (facet, vertex) => (vertex === 2 - facet ? 0 : 0.5),
    ),
);

/**
 * The displacement of Arnold, Falk and Winther's element, of degree k - 1, with its multiplier of degree k on the edges. The
 * stress is eliminated: it is a linear function of the gradient G of degree k that has (G, τ) = -(u, div τ) + ⟨multiplier, τ n⟩.
 */
export const hybrid = memo((degree: number): ScalarElement => {
  const [size, inside, shared] = [modeTotal(2, degree), modeTotal(2, degree - 1), 3 * (degree + 1)];
  const basis = basisOf(2, [
    { dimension: 1, role: "lifting", width: degree + 1 },
    { dimension: 2, role: "lifting", width: inside },
  ]);
  /** Each slot's coefficient in each mode. */
  const moments = basis.slots.map(({ part, rank }, slot) =>
    slot < shared ? Float64Array.from(modeTraces(2, degree, 1, part), (own) => own[rank]) : unitVector(size, rank),
  );
  // What is shown is the polynomial of degree k that fits all those moments best.
  const fit = invert(
    sequence(size, (mode) =>
      combine(
        moments,
        moments.map((own) => own[mode]),
      ),
    ),
  );
  return {
    ...basis,
    degree,
    slopeDegree: degree,
    shared,
    values: moments.map((own, slot) => (slot < shared ? new Float64Array(size) : own)),
    shown: moments.map((own) => dropRounding(combine(fit, own), 1)),
    slopes: basis.slots.map(({ part, rank }, slot) =>
      concatenate(
        sequence(2, (axis) =>
          slot < shared
            ? moments[slot].map((own) => 2 * FACET_NORMALS[part][axis] * own)
            : modeSlopes(2, degree, axis).map((own) => -own[rank]),
        ),
      ),
    ),
    traces: partsOf(2, 1).map((_, facet) =>
      basis.slots.map(({ part, rank }, slot) =>
        unitVector(degree + 1, slot < shared && part === facet ? rank : degree + 1),
      ),
    ),
    linear: moments.map((own) =>
      Array.from(dropRounding(Float64Array.from(sequence(3, (vertex) => dot(own, hatOf(vertex, degree)))), 1)),
    ),
  };
});

/** A nodal basis up to degree 3, since its mass matrix is nearly diagonal. */
export const continuousPressure = memo((degree: number): PressureElement => {
  const { families, slots } = elementOf(2, 0, degree);
  const nodes = slots.map(({ family, part, rank }) => {
    const { dimension } = families[family];
    const point =
      dimension === 1
        ? [1 - (rank + 1) / degree, (rank + 1) / degree]
        : sequence(dimension + 1, () => 1 / (dimension + 1));
    return embedPoint(2, partsOf(2, dimension)[part], point);
  });
  const modes = nodes.map((node) => simplexModes(2, degree, node));
  const values = invert(sequence(slots.length, (mode) => modes.map((own) => own[mode])));
  return { families, slots, degree, values, levels: slots.map(() => 1) };
});

export const brokenPressure = memo((degree: number): PressureElement => {
  const size = modeTotal(2, degree);
  return {
    ...basisOf(2, [{ dimension: 2, role: "lifting", width: size }]),
    degree,
    values: sequence(size, (mode) => unitVector(size, mode)),
    levels: sequence(size, (mode) => Number(mode === 0)),
  };
});
