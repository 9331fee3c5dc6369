// The range of values that the colours cover, from samples of the polynomials.

import { modeTotal, simplexModes } from "../element/simplex/modes.ts";
import { sum } from "../element/vectors.ts";
import { isLevel } from "../io/colour-scale.ts";
import { latticePoints } from "../space/broken.ts";

/** The values at the two ends of the colour scale. Above an open one there are more. */
export interface Scale {
  readonly kind: "linear" | "open" | "logarithmic" | "whole" | "regions";
  readonly low: number;
  readonly high: number;
  readonly isOpenBelow?: boolean;
}

/** A flux may be infinite at a corner, so the scale of a length covers only this part of the area, or of the volume. */
const COVERED: Readonly<Record<number, number>> = { 2: 0.995, 3: 0.9995 };
const MOST_SAMPLING = 2e7;

/** Visits the values on a lattice in each of the polynomials. */
function sample(modes: Float64Array, dimension: number, degree: number, visit: (values: Float64Array) => void): void {
  const size = modeTotal(dimension, degree);
  const divisions = Math.max(
    1,
    Math.min(2 * degree - 1, Math.floor((MOST_SAMPLING / modes.length) ** (1 / dimension))),
  );
  const [basis, values] = [new Float64Array(size), new Float64Array(modes.length / size)];
  for (const point of latticePoints(dimension, divisions)) {
    simplexModes(dimension, degree, point, basis);
    for (let item = 0, at = 0; item < values.length; item++) {
      let value = 0;
      for (let k = 0; k < size; k++) value += modes[at++] * basis[k];
      values[item] = value;
    }
    visit(values);
  }
}

export function valueScale(modes: Float64Array, dimension: number, degree: number): Scale {
  let [low, high] = modes.length > 0 ? [Infinity, -Infinity] : [0, 0];
  sample(modes, dimension, degree, (values) => {
    for (let k = 0; k < values.length; k++) {
      if (values[k] < low) low = values[k];
      if (values[k] > high) high = values[k];
    }
  });
  return { kind: "linear", low, high: isLevel(low, high) ? low : high };
}

/** Of a scalar on triangles with these areas. An end stops short of a peak that would take a fifth of the colours. */
export function peakedScale(modes: Float64Array, degree: number, areas: Float64Array): Scale {
  const whole = valueScale(modes, 2, degree);
  if (whole.low === whole.high) return whole;
  const [below, above] = [-1, 1].map((sign) => {
    const tops = areas.map(() => -Infinity);
    sample(modes, 2, degree, (values) => {
      for (let k = 0; k < tops.length; k++) tops[k] = Math.max(tops[k], sign * values[k]);
    });
    let spare = (1 - COVERED[2]) * sum(areas);
    const first = Int32Array.from(tops.keys())
      .sort((a, b) => tops[b] - tops[a])
      .find((triangle) => {
        spare -= areas[triangle];
        return spare < 0;
      });
    return sign * tops[first ?? 0];
  });
  const slack = above > below ? (above - below) / 4 : Infinity;
  const [isOpenBelow, isOpen] = [below - whole.low > slack, whole.high - above > slack];
  return {
    kind: isOpen ? "open" : "linear",
    low: isOpenBelow ? below : whole.low,
    high: isOpen ? above : whole.high,
    isOpenBelow,
  };
}

/** Of the length of a vector field on cells with these areas or volumes. */
export function lengthScale(modes: Float64Array, dimension: number, degree: number, measures: Float64Array): Scale {
  // The measure in each eighth of an octave.
  const bins = new Map<number, number>();
  let [total, largest] = [0, 0];
  sample(modes, dimension, degree, (values) => {
    for (let cell = 0, at = 0, components = values.length / measures.length; cell < measures.length; cell++) {
      let squares = 0;
      for (let k = 0; k < components; k++) squares += values[at++] ** 2;
      const bin = Math.ceil(4 * Math.log2(squares));
      bins.set(bin, measures[cell] + (bins.get(bin) ?? 0));
      total += measures[cell];
      largest = Math.max(largest, Math.sqrt(squares));
    }
  });
  let covered = 0;
  const top = [...bins]
    .sort(([a], [b]) => a - b)
    .find(([, measure]) => {
      covered += measure;
      return covered >= COVERED[dimension] * total;
    });
  const high = Math.min(largest, 2 ** ((top?.[0] ?? 0) / 8));
  return { kind: high < largest ? "open" : "linear", low: 0, high };
}
