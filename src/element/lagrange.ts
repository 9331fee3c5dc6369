// The hierarchical Lagrange basis of a triangle.
//
// Its order is 1, λ₁, λ₂; then degree - 1 functions for each edge; then the bubbles. The first three carry
// u₀, u₁ - u₀ and u₂ - u₀, so that a large constant in the solution never meets a rounded matrix.

import { memo } from "../memo.ts";
import { curl, onEquilateral } from "./fields.ts";
import { barycentric, degreeOfMode, expand, intervalModes, modeCount, triangleModes } from "./modes.ts";
import { lobattoPoints } from "./quadrature.ts";
import { makeTable, type Table } from "./table.ts";
import { dropRounding, invert, orthonormalise, sequence } from "./vectors.ts";

/** The functions that are not bubbles. */
export function skeletonSize(degree: number): number {
  return 3 * degree;
}

/** ∫₀ᵗ of Legendre mode order - 1. It vanishes at both ends, and reversing t multiplies it by (-1)^order. */
export function edgeProfile(order: number, t: number): number {
  const modes = intervalModes(order, t, new Float64Array(order + 1));
  const difference = modes[order] / Math.sqrt(2 * order + 1) - modes[order - 2] / Math.sqrt(2 * order - 3);
  return difference / (2 * Math.sqrt(2 * order - 1));
}

/** The profile of this order on one edge, zero on the other two, in the modes up to `degree`. */
export function edgeFunction(degree: number, edge: number, order: number): Float64Array {
  return expand(degree, (x, y) => {
    const end = barycentric(edge + 1, x, y);
    const both = barycentric(edge, x, y) + end;
    return both ** order * edgeProfile(order, end / both);
  });
}

/** The bubbles, orthonormal in energy on an equilateral triangle so that eliminating them is stable in 32 bits. */
export const bubbles = memo((degree: number): Float64Array[] => {
  const functions = sequence(modeCount(degree - 3), (mode) =>
    expand(degree, (x, y, modes) => x * y * (1 - x - y) * modes[mode]),
  );
  orthonormalise(functions, (polynomial) => onEquilateral(curl(polynomial)));
  return functions.map((polynomial) => dropRounding(polynomial));
});

export const lagrangeBasis = memo((degree: number): Float64Array[] => [
  Float64Array.from({ length: modeCount(degree) }, (_, mode) => (mode === 0 ? 1 : 0)),
  expand(degree, (x) => x),
  expand(degree, (_, y) => y),
  ...sequence(3, (edge) => sequence(degree - 1, (k) => edgeFunction(degree, edge, k + 2))).flat(),
  ...bubbles(degree),
]);

/** From a cell's coefficients to its modes. */
export const lagrangeToModes = memo((degree: number): Table => {
  const basis = lagrangeBasis(degree);
  return makeTable(1, basis.length, basis.length, (_, i) => basis[i]);
});

/** From a cell's modes to its coefficients. */
export const modesToLagrange = memo((degree: number): Table => {
  const rows = invert(lagrangeBasis(degree));
  return makeTable(1, rows.length, rows.length, (_, mode) => dropRounding(rows[mode]));
});

/** From the modes of a polynomial to its modes on a triangle with these corners, as x, y pairs. */
export const restrictModes = memo((degree: number, ...corners: number[]): Table => {
  const size = modeCount(degree);
  const [ax, ay, bx, by, cx, cy] = corners;
  const modesAt = memo(
    (x: number, y: number): Float64Array =>
      triangleModes(
        degree,
        ax + x * (bx - ax) + y * (cx - ax),
        ay + x * (by - ay) + y * (cy - ay),
        new Float64Array(size),
      ),
  );
  return makeTable(1, size, size, (_, mode) =>
    mode === 0 ? [1] : expand(degree, (x, y) => modesAt(x, y)[mode]).subarray(0, modeCount(degreeOfMode(mode))),
  );
});

/** Row k gives the coefficient of profile k + 2 from values at the inner Lobatto points, when both ends are zero. */
export const profilesFromValues = memo((degree: number): Float64Array[] => {
  const points = lobattoPoints(degree);
  return invert(sequence(degree - 1, (i) => sequence(degree - 1, (k) => edgeProfile(k + 2, points[i + 1]))));
});
