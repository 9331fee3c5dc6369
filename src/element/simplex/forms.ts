// Differential forms with polynomial coefficients on a reference simplex: functions (order 0), Nédélec's fields
// (order 1), fluxes (order dimension - 1) and densities (order dimension). A form is the modes of each of its
// components in turn, and the components are the rising lists of `order` axes.

import { addScaled, dropRounding } from "../vectors.ts";
import { hatProducts, modeSlopes, modeTotal, modeTraces } from "./modes.ts";
import { determinant, hatSlope, partsOf, subsets } from "./simplex.ts";

/** Which forms are meant. */
export interface Shape {
  readonly dimension: number;
  readonly order: number;
  readonly degree: number;
}

export const componentCount = ({ dimension, order }: Omit<Shape, "degree">): number => subsets(dimension, order).length;
export const formWidth = (shape: Shape): number => componentCount(shape) * modeTotal(shape.dimension, shape.degree);

/** Adds factor × the image of one component under a map that is given mode by mode. */
function addImage(
  target: Float64Array,
  factor: number,
  images: readonly Float64Array[],
  form: Float64Array,
  component: number,
): void {
  for (let mode = 0; factor !== 0 && mode < images.length; mode++) {
    const value = form[component * images.length + mode];
    if (value !== 0) addScaled(target, factor * value, images[mode]);
  }
}

/** Builds a form component by component. */
function build(
  shape: Shape,
  fill: (target: Float64Array, axes: readonly number[], component: number) => void,
): Float64Array {
  const [form, size] = [new Float64Array(formWidth(shape)), modeTotal(shape.dimension, shape.degree)];
  subsets(shape.dimension, shape.order).forEach((axes, k) => {
    fill(form.subarray(k * size, (k + 1) * size), axes, k);
  });
  return dropRounding(form);
}

/** Σ_i dx_i ∧ (something of the form), where `add` adds that for one axis and component. */
function wedgeAxes(
  shape: Shape,
  add: (target: Float64Array, sign: number, axis: number, component: number) => void,
): Float64Array {
  const lower = subsets(shape.dimension, shape.order).map(String);
  return build({ ...shape, order: shape.order + 1 }, (target, axes) =>
    axes.forEach((axis, k) => {
      add(target, 1 - 2 * (k & 1), axis, lower.indexOf(String(axes.filter((own) => own !== axis))));
    }),
  );
}

/** The gradient, curl or divergence, in modes of the same degree. */
export function derivative(shape: Shape, form: Float64Array): Float64Array {
  return wedgeAxes(shape, (target, sign, axis, component) =>
    addImage(target, sign, modeSlopes(shape.dimension, shape.degree, axis), form, component),
  );
}

/** dλ ∧ form for the barycentric coordinate λ of a vertex: a cross or a dot product with its gradient. */
export function wedgeHat(shape: Shape, vertex: number, form: Float64Array): Float64Array {
  const size = modeTotal(shape.dimension, shape.degree);
  return wedgeAxes(shape, (target, sign, axis, component) =>
    addScaled(target, sign * hatSlope(vertex, axis), form.subarray(component * size, (component + 1) * size)),
  );
}

/** λ × form, one degree up. */
export function timesHat(shape: Shape, vertex: number, form: Float64Array): Float64Array {
  const products = hatProducts(shape.dimension, shape.degree, vertex);
  return build({ ...shape, degree: shape.degree + 1 }, (target, _, component) =>
    addImage(target, 1, products, form, component),
  );
}

/** The form on a part of the simplex, in that part's own coordinates. */
export function trace(
  { dimension, order, degree }: Shape,
  partDimension: number,
  part: number,
  form: Float64Array,
): Float64Array {
  const [traces, vertices] = [
    modeTraces(dimension, degree, partDimension, part),
    partsOf(dimension, partDimension)[part],
  ];
  const tangent = (own: number, axis: number): number =>
    Number(vertices[own + 1] === axis + 1) - Number(vertices[0] === axis + 1);
  return build({ dimension: partDimension, order, degree }, (target, ownAxes) =>
    subsets(dimension, order).forEach((axes, component) => {
      addImage(
        target,
        determinant(ownAxes.map((own) => axes.map((axis) => tangent(own, axis)))),
        traces,
        form,
        component,
      );
    }),
  );
}

/** The same form in the modes of another degree. A lower one projects. */
export function atDegree(shape: Shape, degree: number, form: Float64Array): Float64Array {
  const [size, kept] = [shape.degree, Math.min(degree, shape.degree)].map((own) => modeTotal(shape.dimension, own));
  return build({ ...shape, degree }, (target, _, component) =>
    target.set(form.subarray(component * size, component * size + kept)),
  );
}
