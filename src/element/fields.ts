// Polynomial vector fields on the reference triangle: the modes of the x component, then those of y.

import { derivative, EDGE_NORMALS, trace } from "./modes.ts";
import { concatenate } from "./table.ts";
import { combine, dot, dropRounding, largestMagnitude } from "./vectors.ts";

export function components(field: Float64Array): [Float64Array, Float64Array] {
  return [field.subarray(0, field.length / 2), field.subarray(field.length / 2)];
}

export function gradient(polynomial: Float64Array): Float64Array {
  return concatenate([derivative(polynomial, 0), derivative(polynomial, 1)]);
}

/** (∂y, -∂x): free of divergence, and its outward flux is the polynomial's anticlockwise derivative. */
export function curl(polynomial: Float64Array): Float64Array {
  return concatenate([derivative(polynomial, 1), derivative(polynomial, 0).map((value) => -value)]);
}

export function divergence(field: Float64Array): Float64Array {
  const [x, y] = components(field);
  return dropRounding(combine([derivative(x, 0), derivative(y, 1)], [1, 1]), largestMagnitude(field));
}

/** The integrals of the outward flux against the Legendre modes of a reference edge. */
export function outflowMoments(field: Float64Array, edge: number): Float64Array {
  return trace(combine(components(field), EDGE_NORMALS[edge]), edge);
}

/** A symmetric tensor is its entries xx, xy and yy. This is the field times the tensor with only that entry 1. */
export function timesUnitTensor(term: number, field: Float64Array): Float64Array {
  const [x, y] = components(field);
  const zero = new Float64Array(x.length);
  return concatenate(term === 0 ? [x, zero] : term === 1 ? [y, x] : [zero, y]);
}

/** ∫ a · T b over the reference triangle, for the unit tensor T of `term`. */
export function fieldProduct(term: number, a: Float64Array, b: Float64Array): number {
  const [ax, ay] = components(a);
  const [bx, by] = components(b);
  return (term === 0 ? dot(ax, bx) : term === 1 ? dot(ax, by) + dot(ay, bx) : dot(ay, by)) / 2;
}

/** The field carried to an equilateral triangle, scaled so that its dot product is the L² product there. */
export function onEquilateral(field: Float64Array): Float64Array {
  const [x, y] = components(field);
  const scale = 3 ** -0.25;
  return concatenate([combine([x, y], [scale, scale / 2]), y.map((value) => (value * scale * Math.sqrt(3)) / 2)]);
}

/** For each cell, ∫ a · metric b over the reference triangle. The fields follow each other, cell after cell. */
export function metricProducts(metrics: Float64Array, a: Float64Array, b: Float64Array): Float64Array {
  const products = new Float64Array(metrics.length / 3);
  const size = a.length / products.length / 2;
  for (let cell = 0; cell < products.length; cell++) {
    let [xx, xy, yy] = [0, 0, 0];
    for (let x = 2 * cell * size, y = x + size, end = y; x < end; x++, y++) {
      xx += a[x] * b[x];
      xy += a[x] * b[y] + a[y] * b[x];
      yy += a[y] * b[y];
    }
    products[cell] = (metrics[3 * cell] * xx + metrics[3 * cell + 1] * xy + metrics[3 * cell + 2] * yy) / 2;
  }
  return products;
}
