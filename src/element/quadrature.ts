// Quadrature on [0, 1] and on the triangle (0, 0), (1, 0), (0, 1). Weights sum to one, so rules give means.

import { memo } from "../memo.ts";

export interface Rule {
  readonly count: number;
  readonly x: Float64Array;
  /** Zero on the interval. */
  readonly y: Float64Array;
  readonly weights: Float64Array;
}

/** The Jacobi polynomial P_n^(a,b) on [-1, 1]. */
function jacobi(n: number, a: number, b: number, x: number): number {
  let before = 1;
  let value = n === 0 ? 1 : ((a + b + 2) * x + a - b) / 2;
  for (let k = 2; k <= n; k++) {
    const s = 2 * k + a + b;
    const following =
      ((s - 1) * (s * (s - 2) * x + a * a - b * b) * value - 2 * (k + a - 1) * (k + b - 1) * s * before) /
      (2 * k * (k + a + b) * (s - 2));
    before = value;
    value = following;
  }
  return value;
}

function jacobiSlope(n: number, a: number, b: number, x: number): number {
  return ((n + a + b + 1) / 2) * jacobi(n - 1, a + 1, b + 1, x);
}

/** The roots in rising order, by Newton's method with the earlier roots divided out. */
function jacobiRoots(n: number, a: number, b: number): number[] {
  const roots: number[] = [];
  for (let k = 0; k < n; k++) {
    let x = -Math.cos(((2 * k + 1) * Math.PI) / (2 * n));
    if (k > 0) x = (x + roots[k - 1]) / 2;
    for (let round = 0, step = 1; round < 100 && Math.abs(step) > 2e-16; round++) {
      const value = jacobi(n, a, b, x);
      const poles = roots.reduce((total, root) => total + 1 / (x - root), 0);
      step = value / (jacobiSlope(n, a, b, x) - poles * value);
      x -= step;
    }
    roots.push(x);
  }
  return roots;
}

/** Gauss's rule for the weight (1 - t)^power on [0, 1]. */
export function gaussJacobi(count: number, power: number): Rule {
  const roots = jacobiRoots(count, power, 0);
  const weights = Float64Array.from(roots, (x) => 1 / ((1 - x * x) * jacobiSlope(count, power, 0, x) ** 2));
  const total = weights.reduce((a, b) => a + b);
  return {
    count,
    x: Float64Array.from(roots, (x) => (x + 1) / 2),
    y: new Float64Array(count),
    weights: weights.map((weight) => weight / total),
  };
}

/** Exact to degree 2 × count - 1. */
export const intervalRule = memo((count: number): Rule => gaussJacobi(count, 0));

/** side² points on a square collapsed to the triangle; exact to degree 2 × side - 1. */
export const triangleRule = memo((side: number): Rule => {
  const across = intervalRule(side);
  const up = gaussJacobi(side, 1);
  const table = (value: (i: number, j: number) => number): Float64Array =>
    Float64Array.from({ length: side * side }, (_, k) => value(k % side, Math.floor(k / side)));
  return {
    count: side * side,
    x: table((i, j) => across.x[i] * (1 - up.x[j])),
    y: table((_, j) => up.x[j]),
    weights: table((i, j) => across.weights[i] * up.weights[j]),
  };
});

/** The degree + 1 Gauss-Lobatto points of [0, 1], ends included. */
export const lobattoPoints = memo(
  (degree: number): Float64Array => Float64Array.from([-1, ...jacobiRoots(degree - 1, 1, 1), 1], (x) => (x + 1) / 2),
);
