// The sides of tiles, and what lies across each. Side k of a tile has the number 4 × tile + k.

import { FIRST_HALF, SECOND_HALF, WHOLE } from "../element/legendre.ts";
import { memo } from "../memo.ts";
import { type Mesh, next } from "./mesh.ts";
import { placeCorners, type Tiling, TRIANGLE } from "./tiling.ts";

export interface Sides {
  /** Two for each side: its half-edges in order. The second is -1 if one is all, and both for a triangle's fourth side. */
  readonly halfEdges: Int32Array;
  /** For each half-edge, its side, or -1 inside a tile. */
  readonly sideOf: Int32Array;
  /** The side across: -1 on the boundary and on a held line, and LONG where there are two. */
  readonly partners: Int32Array;
  /** Which part of its partner a side is. */
  readonly parts: Uint8Array;
  /** 1 for a side on a held line. */
  readonly isHeld: Uint8Array;
}

export const LONG = -2;

/** For each edge of a cell at this place: twice its tile's side, plus one if it begins in the middle of that; or -1. */
const slotsAt = memo((shape: number, place: number): number[] => {
  const corners = placeCorners(shape, place);
  const ring = shape === TRIANGLE ? [0, 0, 1, 0, 0, 1, 0, 0] : [0, 0, 1, 0, 1, 1, 0, 1, 0, 0];
  return [0, 2, 4].map((at) => {
    for (let side = 0; side + 2 < ring.length; side += 2) {
      const [x, y, toX, toY] = ring.slice(side);
      const isOn = (own: number): boolean => (corners[own] - x) * (toY - y) === (corners[own + 1] - y) * (toX - x);
      if (isOn(at) && isOn((at + 2) % 6)) return side + Number(corners[at] !== x || corners[at + 1] !== y);
    }
    return -1;
  });
});

/** `held` are the half-edges with given values, across which nothing is joined. */
export function findSides(
  { twins, cellCount }: Mesh,
  { count, shapes, tileOf, places }: Tiling,
  held: readonly number[],
): Sides {
  const halfEdges = new Int32Array(8 * count).fill(-1);
  const sideOf = new Int32Array(twins.length).fill(-1);
  const known: number[][] = [];
  for (let cell = 0; cell < cellCount; cell++) {
    const key = 2 * places[cell] + shapes[tileOf[cell]];
    known[key] ??= slotsAt(key & 1, places[cell]);
    for (let k = 0; k < 3; k++) {
      if (known[key][k] < 0) continue;
      halfEdges[8 * tileOf[cell] + known[key][k]] = 3 * cell + k;
      sideOf[3 * cell + k] = 4 * tileOf[cell] + (known[key][k] >> 1);
    }
  }
  const [partners, parts, isHeld] = [
    new Int32Array(4 * count).fill(-1),
    new Uint8Array(4 * count),
    new Uint8Array(4 * count),
  ];
  for (const halfEdge of held) isHeld[sideOf[halfEdge]] = 1;
  for (let side = 0; side < partners.length; side++) {
    const twin = halfEdges[2 * side] < 0 || isHeld[side] ? -1 : twins[halfEdges[2 * side]];
    if (twin < 0) continue;
    const other = sideOf[twin];
    const [isCut, isOtherCut] = [halfEdges[2 * side + 1] >= 0, halfEdges[2 * other + 1] >= 0];
    partners[side] = isCut && !isOtherCut ? LONG : other;
    parts[side] = isCut || !isOtherCut ? WHOLE : twin === halfEdges[2 * other] ? FIRST_HALF : SECOND_HALF;
  }
  return { halfEdges, sideOf, partners, parts, isHeld };
}

/** The side whose unknowns this one shares: a long one, or the first of two equals. */
export function ownerOf({ partners, parts }: Sides, side: number): number {
  const partner = partners[side];
  return partner >= 0 && (parts[side] !== WHOLE || partner < side) ? partner : side;
}

/** The vertices at a side's start and end. */
export function startVertex({ cells }: Mesh, { halfEdges }: Sides, side: number): number {
  return cells[halfEdges[2 * side]];
}

export function endVertex({ cells }: Mesh, { halfEdges }: Sides, side: number): number {
  return cells[next(halfEdges[2 * side + Number(halfEdges[2 * side + 1] >= 0)])];
}

/** Which part of its side a half-edge is. */
export function partOf({ halfEdges, sideOf }: Sides, halfEdge: number): number {
  const second = halfEdges[2 * sideOf[halfEdge] + 1];
  return second < 0 ? WHOLE : second === halfEdge ? SECOND_HALF : FIRST_HALF;
}

/** For each vertex, the long side in whose middle it hangs, or -1. */
export function hangingSides(mesh: Mesh, { halfEdges, partners }: Sides): Int32Array {
  const sides = new Int32Array(mesh.vertexCount).fill(-1);
  for (let side = 0; side < partners.length; side++)
    if (partners[side] === LONG) sides[mesh.cells[halfEdges[2 * side + 1]]] = side;
  return sides;
}
