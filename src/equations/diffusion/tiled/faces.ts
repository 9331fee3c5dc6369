// The terms of an interior penalty method on the faces, as two sparse matrices round the tiles' traces. A face is the
// whole of the shorter of two sides, or a side with Dirichlet values. With j the jump and a the weighted average of
// A∇u·n, the terms are ⟨π j(u) - a(u), j(v)⟩ - θ ⟨j(u), a(v)⟩.

import { partModes, WHOLE } from "../../../element/legendre.ts";
import { SHAPES } from "../../../element/shapes.ts";
import type { TileBatch } from "../../../linear/skeleton-system.ts";
import { RowBuilder, type SparseMatrix, transpose } from "../../../linear/sparse.ts";
import { LONG, ownerOf } from "../../../mesh/sides.ts";
import type { TileSetting } from "./setting.ts";

/** The least penalty, times the length, that is sure to keep a tile's hybrid form positive. */
export function leastPenalty({ space: { tiling, degrees }, metrics }: TileSetting, tile: number, side: number): number {
  const shape = SHAPES[tiling.shapes[tile]];
  const [x, y] = shape.normals[side];
  return (
    shape.traceConstant(degrees[tile]) *
    (metrics[3 * tile] * x * x + 2 * metrics[3 * tile + 1] * x * y + metrics[3 * tile + 2] * y * y)
  );
}

export interface Faces {
  readonly count: number;
  /** For each face: the side whose direction and normal it has; that side's weight in the average; and π × length. */
  readonly sides: Int32Array;
  readonly weights: Float64Array;
  readonly penalties: Float64Array;
  /** A face has a jump and an average for each of its modes, from `starts[face]` on. */
  readonly starts: Int32Array;
  /** From the traces to those; and from those to what acts on the test function's traces. */
  readonly fromTraces: SparseMatrix;
  readonly toTraces: SparseMatrix;
  /** Where each batch's traces begin. For each side, a tile has the modes of u and then the moments of A∇u·n. */
  readonly firstTraces: readonly number[];
  /** For each of the traces, 1 if it is a mode of u. */
  readonly isValue: Uint8Array;
}

/**
 * Each side weighs inversely to its own least penalty, and so to its conductivity along the normal (Ern, Stephansen
 * and Zunino, 2009). The face's least is then the two in series, and π is `margin` times that.
 */
export function createFaces(setting: TileSetting, batches: readonly TileBatch[], margin: number, theta: number): Faces {
  const { tiling, degrees, sides: all } = setting.space;
  const traceOf = new Int32Array(tiling.count);
  let length = 0;
  const firstTraces = batches.map(({ shape, degree, members }) => {
    const [first, width] = [length, 2 * SHAPES[shape].normals.length * (degree + 1)];
    for (let i = 0; i < members.length; i++, length += width) traceOf[members[i]] = length;
    return first;
  });
  const sides = all.partners
    .map((_, side) => side)
    .filter((side) => all.isHeld[side] || (all.partners[side] !== LONG && ownerOf(all, side) !== side));
  const isValue = new Uint8Array(length);
  for (const [index, { degree }] of batches.entries())
    for (let at = firstTraces[index]; at < (firstTraces[index + 1] ?? length); at += 2 * (degree + 1))
      isValue.fill(1, at, at + degree + 1);
  const count = sides.length;
  const starts = new Int32Array(count + 1);
  for (let face = 0; face < count; face++)
    starts[face + 1] =
      starts[face] + 2 + 2 * Math.max(degrees[sides[face] >> 2], degrees[all.partners[sides[face]] >> 2] ?? 0);
  const [weights, penalties] = [new Float64Array(count), new Float64Array(count)];
  const [forth, back] = [2, 3].map((entries) => new RowBuilder(starts[count], length, entries * starts[count]));
  for (let face = 0; face < count; face++) {
    const [own, other, part] = [sides[face], all.partners[sides[face]], all.parts[sides[face]]];
    const share = part === WHOLE ? 1 : 0.5;
    const least = leastPenalty(setting, own >> 2, own % 4);
    const weight = other < 0 ? 1 : 1 / (1 + least / (share * leastPenalty(setting, other >> 2, other % 4)));
    const rest = other < 0 ? 0 : 1 / (1 + (share * leastPenalty(setting, other >> 2, other % 4)) / least);
    [weights[face], penalties[face]] = [weight, margin * weight * least];
    const [width, otherWidth] = [degrees[own >> 2] + 1, other < 0 ? 0 : degrees[other >> 2] + 1];
    const [first, otherFirst] = [
      traceOf[own >> 2] + 2 * width * (own % 4),
      traceOf[other >> 2] + 2 * otherWidth * (other % 4),
    ];
    const seen = part === WHOLE ? null : partModes(otherWidth - 1, part, true);
    /** Adds mode n of the jump, or with `isAverage` of the average. */
    const add = (builder: RowBuilder, n: number, isAverage: boolean, factor: number): void => {
      if (n < width) builder.add(first + n + (isAverage ? width : 0), isAverage ? factor * weight : factor);
      const [from, across] = isAverage ? [otherFirst + otherWidth, -factor * rest * share] : [otherFirst, -factor];
      if (!seen && n < otherWidth) builder.add(from + n, n % 2 === 1 ? -across : across);
      for (let k = n; seen && k < otherWidth; k++) builder.add(from + k, across * seen[n][k]);
    };
    for (let n = 0; n < Math.max(width, otherWidth); n++) {
      add(forth, n, false, 1);
      forth.endRow();
      add(forth, n, true, 1);
      forth.endRow();
      add(back, n, false, penalties[face]);
      if (theta !== 0) add(back, n, true, -theta);
      back.endRow();
      add(back, n, false, -1);
      back.endRow();
    }
  }
  return {
    count,
    sides,
    weights,
    penalties,
    starts,
    firstTraces,
    isValue,
    fromTraces: forth.finish(),
    toTraces: transpose(back.finish()),
  };
}
