// The pieces into which adaptive quadrature cuts a cell or an edge. Corners are x, y pairs.

import type { Rule } from "../element/quadrature.ts";
import { type Box, boundingBox, boxReach, boxSize } from "../mesh/geometry.ts";
import type { Points } from "./field.ts";

/** The sums are means over the whole cell or edge, of the field less a first fit. */
export interface Piece {
  readonly corners: Float64Array;
  readonly reference: Float64Array;
  readonly depth: number;
  readonly moments: Float64Array;
  readonly square: number;
  readonly unresolved: number;
  readonly uncertainty: number;
}

/** For edges and for cells: for each child, the pairs of corners whose midpoints are its corners. */
export const CHILDREN: readonly (readonly (readonly number[])[])[] = [
  [
    [0, 0, 0, 1],
    [0, 1, 1, 1],
  ],
  [
    [0, 0, 0, 1, 0, 2],
    [0, 1, 1, 1, 1, 2],
    [0, 2, 1, 2, 2, 2],
    [1, 2, 0, 2, 0, 1],
  ],
];

export function childCorners(corners: Float64Array, pairs: readonly number[]): Float64Array {
  return corners.map((_, k) => (corners[2 * pairs[k & ~1] + (k & 1)] + corners[2 * pairs[k | 1] + (k & 1)]) / 2);
}

/** Whether 64-bit coordinates can still tell the points of a piece's children apart. */
export function canCut(corners: ArrayLike<number>): boolean {
  const box = boundingBox(corners);
  return boxSize(box) > 2 ** 12 * Number.EPSILON * boxReach(box) + 1e-140;
}

/** Lays a rule's points on a piece. */
export function place(rule: Rule, corners: Float64Array, points: Points): Points {
  const { x, y } = points;
  const last = corners.length - 2;
  for (let i = 0; i < rule.count; i++) {
    x[i] = corners[0] + (rule.x[i] * (corners[2] - corners[0]) + rule.y[i] * (corners[last] - corners[0]));
    y[i] = corners[1] + (rule.x[i] * (corners[3] - corners[1]) + rule.y[i] * (corners[last + 1] - corners[1]));
  }
  return points;
}

/**
 * The piece at a point where the field grows faster than 1 / distance, if there is one: there the shells of ever
 * smaller pieces, down to specks, hold more of its square than those before them. At 1 / distance they hold the same,
 * and the square has no integral; but a shell acts on a function of unit energy only in proportion to its size, so
 * those that are never reached do not count.
 */
export function divergingPiece(pieces: readonly Piece[], square: number, floor: number, domain: Box): Piece | null {
  const core = pieces.reduce((a, b) => (b.depth > a.depth || (b.depth === a.depth && b.square > a.square) ? b : a));
  if (core.depth < 14 || boxSize(boundingBox(core.corners)) > 2 ** -28 * boxSize(domain)) return null;
  const shells = (above: number): number =>
    pieces.reduce(
      (sum, piece) =>
        piece.depth <= core.depth - above && piece.depth > core.depth - above - 6 ? sum + piece.square : sum,
      0,
    );
  return shells(2) > 2 * shells(8) && shells(0) > 0.02 * square + floor ? core : null;
}
