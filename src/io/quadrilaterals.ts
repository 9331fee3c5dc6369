// Cuts the quadrilaterals of a mixed mesh into triangles.

import { InputError, showPoint } from "../errors.ts";
import { showCount } from "./text.ts";

export interface Triangles {
  /** Three nodes for each triangle. */
  readonly cells: Int32Array;
  /** For each triangle, the cell it came from. */
  readonly parents: Int32Array;
}

/** `corners` has four nodes for each cell. A cell in which two neighbouring corners are one node is a triangle. */
export function splitQuadrilaterals(
  points: Float64Array,
  corners: Int32Array,
  name: string,
  notes: string[],
): Triangles {
  const cellCount = corners.length / 4;
  let splitCount = 0;
  for (let cell = 0; cell < cellCount; cell++) if (repeatedCorner(corners, cell) < 0) splitCount++;
  if (splitCount > 0) notes.push(`${name} has ${showCount(splitCount, "quadrilateral")}, each cut into two triangles.`);

  const cells = new Int32Array(3 * (cellCount + splitCount));
  const parents = new Int32Array(cellCount + splitCount);
  const ring = new Int32Array(4);
  let count = 0;
  const add = (parent: number, a: number, b: number, c: number): void => {
    cells[3 * count] = a;
    cells[3 * count + 1] = b;
    cells[3 * count + 2] = c;
    parents[count++] = parent;
  };
  for (let cell = 0; cell < cellCount; cell++) {
    if (corners[4 * cell + 3] === corners[4 * cell + 2]) {
      add(cell, corners[4 * cell], corners[4 * cell + 1], corners[4 * cell + 2]);
      continue;
    }
    for (let k = 0; k < 4; k++) ring[k] = corners[4 * cell + k];
    const repeated = repeatedCorner(corners, cell);
    if (repeated >= 0) {
      add(cell, ring[(repeated + 1) % 4], ring[(repeated + 2) % 4], ring[(repeated + 3) % 4]);
      continue;
    }
    const from = bestDiagonal(points, ring);
    if (from < 0) {
      const shown = Array.from(ring, (node) => showPoint(points[2 * node], points[2 * node + 1])).join(" ");
      throw new InputError(
        `${name}: the quadrilateral ${shown} crosses itself or has zero area. List its corners in order round it, ` +
          "or mesh again.",
      );
    }
    add(cell, ring[from], ring[(from + 1) % 4], ring[(from + 2) % 4]);
    add(cell, ring[from], ring[(from + 2) % 4], ring[(from + 3) % 4]);
  }
  return { cells, parents };
}

/** The corner that equals the one before it, or -1. */
function repeatedCorner(corners: Int32Array, cell: number): number {
  for (let k = 3; k >= 0; k--) if (corners[4 * cell + k] === corners[4 * cell + ((k + 3) % 4)]) return k;
  return -1;
}

/** The corner where the diagonal that leaves the better triangles starts, or -1 if neither diagonal lies inside. */
function bestDiagonal(points: Float64Array, ring: Int32Array): number {
  // Starting from the lowest node cuts every copy of a repeated cell alike, wherever its list starts.
  let lowest = 0;
  for (let k = 1; k < 4; k++) if (ring[k] < ring[lowest]) lowest = k;
  const a = ring[lowest];
  const b = ring[(lowest + 1) % 4];
  const c = ring[(lowest + 2) % 4];
  const d = ring[(lowest + 3) % 4];
  const first = worseShape(shape(points, a, b, c), shape(points, a, d, c));
  const second = worseShape(shape(points, b, a, d), shape(points, b, c, d));
  // The margin keeps rounding from choosing between the equal diagonals of a rectangle.
  if (second > first * (1 + 1e-6)) return (lowest + 1) % 4;
  return first > 0 ? lowest : -1;
}

/** A diagonal lies inside when the other two corners are on opposite sides of it. Otherwise it scores zero. */
function worseShape(one: number, other: number): number {
  return one * other < 0 ? Math.min(Math.abs(one), Math.abs(other)) : 0;
}

/** Twice the signed area over the sum of the squared sides: largest for an equilateral triangle. */
function shape(points: Float64Array, a: number, b: number, c: number): number {
  const ax = points[2 * a] - points[2 * b];
  const ay = points[2 * a + 1] - points[2 * b + 1];
  const cx = points[2 * c] - points[2 * b];
  const cy = points[2 * c + 1] - points[2 * b + 1];
  return (cx * ay - ax * cy) / (ax * ax + ay * ay + (cx * cx + cy * cy) + ((cx - ax) ** 2 + (cy - ay) ** 2));
}
