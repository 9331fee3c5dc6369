// The two reference tiles: the triangle with P_p and the unit square with Q_p. On both the modes are orthonormal for
// the mean, and a lower degree is a prefix. Side k runs anticlockwise from corner k.

import { memo } from "../memo.ts";
import { lagrangeBasis } from "./lagrange.ts";
import { fromProfiles, slopeEntry } from "./legendre.ts";
import {
  barycentric,
  derivative,
  EDGE_NORMALS,
  expand,
  intervalModes,
  modeCount,
  trace,
  triangleModes,
} from "./modes.ts";
import { intervalRule, type Rule, triangleRule } from "./quadrature.ts";
import { dropRounding, largestMagnitude, sequence } from "./vectors.ts";

export interface Shape {
  readonly area: number;
  /** Outward, times the side's length. */
  readonly normals: readonly (readonly number[])[];
  size(degree: number): number;
  totalDegree(degree: number): number;
  modesAt(degree: number, x: number, y: number): Float64Array;
  /** Exact to degree 2 × side - 1. */
  rule(side: number): Rule;
  derivative(modes: Float64Array, axis: number): Float64Array;
  trace(modes: Float64Array, side: number): Float64Array;
  /** The corners' hats, each side's profiles, and the bubbles. */
  lagrange(degree: number): Float64Array[];
  /** C with Σ_sides (mean of (S∇v·N)²) / (N·SN) ≤ C ∫ S∇v·∇v for every metric S (Warburton and Hesthaven, 2003). */
  traceConstant(degree: number): number;
}

const triangle: Shape = {
  area: 0.5,
  normals: EDGE_NORMALS,
  size: modeCount,
  totalDegree: (degree: number) => degree,
  modesAt: (degree: number, x: number, y: number) => triangleModes(degree, x, y, new Float64Array(modeCount(degree))),
  rule: triangleRule,
  derivative,
  trace,
  lagrange: (degree: number) => [
    ...sequence(3, (corner) => expand(degree, (x, y) => barycentric(corner, x, y))),
    ...lagrangeBasis(degree).slice(3),
  ],
  traceConstant: (degree: number) => 3 * degree * (degree + 1),
};

/** The number of the mode ℓ_i(x) ℓ_j(y). */
const tensorMode = (i: number, j: number): number => (j < i ? i * i + j : j * j + j + i);

function tensor(degree: number, entry: (i: number, j: number) => number): Float64Array {
  const modes = new Float64Array((degree + 1) ** 2);
  for (let i = 0; i <= degree; i++) for (let j = 0; j <= degree; j++) modes[tensorMode(i, j)] = entry(i, j);
  return modes;
}

const degreeOf = (modes: Float64Array): number => Math.sqrt(modes.length) - 1;
const reversed = (modes: Float64Array): Float64Array => modes.map((value, n) => (n % 2 === 1 ? -value : value));

const square: Shape = {
  area: 1,
  normals: [
    [0, -1],
    [1, 0],
    [0, 1],
    [-1, 0],
  ],
  size: (degree: number) => (degree + 1) ** 2,
  totalDegree: (degree: number) => 2 * degree,
  modesAt(degree: number, x: number, y: number): Float64Array {
    const [across, up] = [x, y].map((t) => intervalModes(degree, t, new Float64Array(degree + 1)));
    return tensor(degree, (i, j) => across[i] * up[j]);
  },
  rule: memo((side: number): Rule => {
    const { x, weights } = intervalRule(side);
    const table = (value: (i: number, j: number) => number): Float64Array =>
      Float64Array.from({ length: side * side }, (_, k) => value(k % side, Math.floor(k / side)));
    return {
      count: side * side,
      x: table((i) => x[i]),
      y: table((_, j) => x[j]),
      weights: table((i, j) => weights[i] * weights[j]),
    };
  }),
  derivative(modes: Float64Array, axis: number): Float64Array {
    const degree = degreeOf(modes);
    const slope = (i: number, j: number): number => {
      let total = 0;
      for (let n = 0; n <= degree; n++)
        total += axis === 0 ? slopeEntry(n, i) * modes[tensorMode(n, j)] : slopeEntry(n, j) * modes[tensorMode(i, n)];
      return total;
    };
    return dropRounding(tensor(degree, slope), largestMagnitude(modes));
  },
  trace(modes: Float64Array, side: number): Float64Array {
    const degree = degreeOf(modes);
    const across = intervalModes(degree, Number(side === 1 || side === 2), new Float64Array(degree + 1));
    const along = across.map((_, n) =>
      across.reduce((total, own, k) => total + own * modes[side % 2 === 0 ? tensorMode(n, k) : tensorMode(k, n)], 0),
    );
    return dropRounding(side < 2 ? along : reversed(along), largestMagnitude(modes));
  },
  lagrange(degree: number): Float64Array[] {
    const [falling, rising] = [fromProfiles(1, 0, []), fromProfiles(0, 1, [])];
    const profiles = sequence(degree - 1, (k) =>
      fromProfiles(
        0,
        0,
        sequence(k + 1, (n) => Number(n === k)),
      ),
    );
    const product = (across: Float64Array, up: Float64Array): Float64Array =>
      tensor(degree, (i, j) => (across[i] ?? 0) * (up[j] ?? 0));
    return [
      ...[product(falling, falling), product(rising, falling), product(rising, rising), product(falling, rising)],
      ...profiles.map((own) => product(own, falling)),
      ...profiles.map((own) => product(rising, own)),
      ...profiles.map((own) => product(reversed(own), rising)),
      ...profiles.map((own) => product(falling, reversed(own))),
      ...profiles.flatMap((across) => profiles.map((up) => product(across, up))),
    ];
  },
  traceConstant: (degree: number) => 2 * (degree + 1) * (degree + 2),
};

/** By a tile's shape number. */
export const SHAPES: readonly Shape[] = [triangle, square];
