// Orthonormal polynomials: Legendre's on [0, 1] and Dubiner's on the reference triangle.
//
// They are orthonormal for the mean, so mode 0 is the constant 1, and they come in order of degree, so a
// lower degree is a prefix. Every other polynomial in the program is a vector of coefficients in them.

import { memo } from "../memo.ts";
import { intervalRule, type Rule, triangleRule } from "./quadrature.ts";
import { combine, dot, dropRounding, sequence } from "./vectors.ts";

/** The dimension of the polynomials of this degree in two variables. */
export function modeCount(degree: number): number {
  return degree < 0 ? 0 : ((degree + 1) * (degree + 2)) / 2;
}

export function degreeOfMode(mode: number): number {
  return Math.floor((Math.sqrt(8 * mode + 1) - 1) / 2);
}

/** Writes the Legendre modes 0 to `degree` at t. */
export function intervalModes(degree: number, t: number, out: Float64Array, at: number = 0): Float64Array {
  for (let n = 0, before = 0, value = 1; n <= degree; n++) {
    out[at + n] = value * Math.sqrt(2 * n + 1);
    const following = ((2 * n + 1) * (2 * t - 1) * value - n * before) / (n + 1);
    before = value;
    value = following;
  }
  return out;
}

/** For each mode, in the order in which they are made: its norm's factor, and the three of Jacobi's recurrence. */
const dubinerFactors = memo(
  (degree: number): Float64Array =>
    Float64Array.from(
      sequence(degree + 1, (i) =>
        sequence(degree + 1 - i, (j) => {
          const [a, s] = [2 * i + 1, 2 * (i + j) + 3];
          const divisor = 2 * (j + 1) * (j + 1 + a) * (s - 2);
          return [
            Math.sqrt(a * (i + j + 1)),
            ((s - 1) * s * (s - 2)) / divisor,
            ((s - 1) * a * a) / divisor,
            (2 * (j + a) * j * s) / divisor,
          ];
        }),
      ).flat(2),
    ),
);

/** Writes the Dubiner modes up to `degree` at (x, y). */
export function triangleModes(degree: number, x: number, y: number, out: Float64Array, at: number = 0): Float64Array {
  const width = 1 - y;
  const height = 2 * y - 1;
  const factors = dubinerFactors(degree);
  // `across` is width^i P_i(2x / width - 1), and `up` is P_j^(2i+1, 0)(2y - 1).
  for (let i = 0, k = 0, acrossBefore = 0, across = 1; i <= degree; i++) {
    const a = 2 * i + 1;
    for (let j = 0, upBefore = 0, up = 1; i + j <= degree; j++, k += 4) {
      out[at + (((i + j) * (i + j + 1)) >> 1) + j] = across * up * factors[k];
      const following = (factors[k + 1] * height + factors[k + 2]) * up - factors[k + 3] * upBefore;
      upBefore = up;
      up = following;
    }
    const following = (a * (2 * x - width) * across - i * width * width * acrossBefore) / (i + 1);
    acrossBefore = across;
    across = following;
  }
  return out;
}

/** The value at (x, y) of a polynomial on the triangle. */
export function polynomialAt(coefficients: Float64Array, x: number, y: number): number {
  const degree = degreeOfMode(coefficients.length - 1);
  return dot(coefficients, triangleModes(degree, x, y, new Float64Array(coefficients.length)));
}

const modesAtRule = memo((degree: number): { rule: Rule; modes: Float64Array[] } => {
  const rule = triangleRule(degree + 1);
  const modes = sequence(rule.count, (k) =>
    triangleModes(degree, rule.x[k], rule.y[k], new Float64Array(modeCount(degree))),
  );
  return { rule, modes };
});

/** The coefficients of a polynomial of at most this degree. It is handed the modes at each point as well. */
export function expand(degree: number, value: (x: number, y: number, modes: Float64Array) => number): Float64Array {
  const { rule, modes } = modesAtRule(degree);
  const weighted = rule.weights.map((weight, k) => weight * value(rule.x[k], rule.y[k], modes[k]));
  return dropRounding(combine(modes, weighted));
}

/** The Legendre coefficients of a polynomial of at most this degree on [0, 1]. */
export function expandOnInterval(degree: number, value: (t: number, modes: Float64Array) => number): Float64Array {
  const rule = intervalRule(degree + 1);
  const modes = sequence(rule.count, (k) => intervalModes(degree, rule.x[k], new Float64Array(degree + 1)));
  const weighted = rule.weights.map((weight, k) => weight * value(rule.x[k], modes[k]));
  return dropRounding(combine(modes, weighted));
}

/** The point at t along reference edge k, which runs from vertex k to vertex k + 1. */
export function edgePoint(edge: number, t: number): [number, number] {
  return edge === 0 ? [t, 0] : edge === 1 ? [1 - t, t] : [0, 1 - t];
}

/** The outward normal of each reference edge, times the edge's length. */
export const EDGE_NORMALS: readonly (readonly [number, number])[] = [
  [0, -1],
  [1, 1],
  [-1, 0],
];

export function barycentric(vertex: number, x: number, y: number): number {
  return [1 - x - y, x, y][vertex % 3];
}

const modeTraces = memo((degree: number, edge: number): Float64Array[] => {
  const values = new Float64Array(modeCount(degree));
  return sequence(values.length, (mode) =>
    expandOnInterval(degree, (t) => triangleModes(degree, ...edgePoint(edge, t), values)[mode]),
  );
});

/** The Legendre coefficients of a polynomial along a reference edge. */
export function trace(coefficients: Float64Array, edge: number): Float64Array {
  const traces = modeTraces(degreeOfMode(coefficients.length - 1), edge);
  return dropRounding(combine(traces, coefficients), Math.sqrt(dot(coefficients, coefficients)));
}

// By parts, the mean of m_i ∂m_j is 2 ∮ m_i m_j n when m_i has the lower degree, and zero otherwise.
const modeDerivatives = memo((degree: number, axis: number): Float64Array[] => {
  const traces = sequence(3, (edge) => modeTraces(degree, edge));
  return sequence(modeCount(degree), (j) => {
    const derivative = new Float64Array(modeCount(degree));
    for (let i = 0; i < modeCount(degreeOfMode(j) - 1); i++) {
      for (let edge = 0; edge < 3; edge++) {
        derivative[i] += 2 * EDGE_NORMALS[edge][axis] * dot(traces[edge][i], traces[edge][j]);
      }
    }
    return dropRounding(derivative);
  });
});

/** The derivative along a reference axis, with as many coefficients as it was given. */
export function derivative(coefficients: Float64Array, axis: number): Float64Array {
  const derivatives = modeDerivatives(degreeOfMode(coefficients.length - 1), axis);
  return dropRounding(combine(derivatives, coefficients), Math.sqrt(dot(coefficients, coefficients)));
}

/** The coefficients at another degree: cut, which is the L² projection, or padded with zeros. */
export function atDegree(coefficients: Float64Array, degree: number): Float64Array {
  const resized = new Float64Array(modeCount(degree));
  resized.set(coefficients.subarray(0, resized.length));
  return resized;
}
