// Cuts a mesh down to a window, in 64 bits. What is left is all of the window's size or less, so 32 bits can draw it
// at any zoom.

import { modeCount, triangleModes } from "../element/modes.ts";
import { lagrangeNodes, nodalFunctions } from "../element/nodes.ts";
import { addScaled, dot } from "../element/vectors.ts";
import type { Mesh } from "../mesh/mesh.ts";
import type { Camera } from "./camera.ts";

export type Window = Pick<Camera, "centre" | "pixel" | "width" | "height">;

export interface Clipped {
  readonly count: number;
  /** For each triangle: its cell; its corners, in pixels from the centre; and which sides are edges of the mesh. */
  readonly cells: Int32Array;
  readonly corners: Float32Array<ArrayBuffer>;
  readonly sides: Uint32Array<ArrayBuffer>;
  /** For each triangle that is only a part of its cell, its corners in the reference triangle. */
  readonly parts: ReadonlyMap<number, readonly number[]>;
}

/** x and y in the window and in the reference triangle; and 1 if the side that starts here is an edge of the mesh. */
type Corner = readonly number[];

/** Keeps the part of a convex polygon with sign × coordinate ≤ limit (Sutherland and Hodgman, 1974). */
function cut(polygon: readonly Corner[], axis: number, sign: number, limit: number): Corner[] {
  return polygon.flatMap((from, k) => {
    const to = polygon[(k + 1) % polygon.length];
    const [room, roomAfter] = [limit - sign * from[axis], limit - sign * to[axis]];
    if (room >= 0 === roomAfter >= 0) return room >= 0 ? [from] : [];
    // From the nearer end, which may be the only one that is known to a pixel.
    const [near, far, part] =
      Math.abs(room) < Math.abs(roomAfter)
        ? [from, to, room / (room - roomAfter)]
        : [to, from, roomAfter / (roomAfter - room)];
    const crossing = [0, 1, 2, 3].map((at) => near[at] + part * (far[at] - near[at]));
    return room >= 0 ? [from, [...crossing, 0]] : [[...crossing, from[4]]];
  });
}

/** `edges` are as `elementEdges` gives them. */
export function clip(
  { points, cells, cellCount }: Pick<Mesh, "points" | "cells" | "cellCount">,
  edges: Int32Array | null,
  { centre, pixel, width, height }: Window,
): Clipped {
  const places = points.map((value, at) => (value - centre[at & 1]) / pixel);
  const limits = [width / 2 + 1, height / 2 + 1];
  const outside = new Uint8Array(points.length / 2);
  for (let at = 0; at < places.length; at++) {
    if (Math.abs(places[at]) > limits[at & 1]) outside[at >> 1] |= 1 << (2 * (at & 1) + Number(places[at] > 0));
  }
  const whole: number[] = [];
  const pieces: { cell: number; ring: Corner[]; sides: number }[] = [];
  for (let cell = 0; cell < cellCount; cell++) {
    const [a, b, c] = [cells[3 * cell], cells[3 * cell + 1], cells[3 * cell + 2]];
    if (outside[a] & outside[b] & outside[c]) continue;
    if (!(outside[a] | outside[b] | outside[c])) {
      whole.push(cell);
      continue;
    }
    let polygon: Corner[] = [a, b, c].map((vertex, k) => [
      places[2 * vertex],
      places[2 * vertex + 1],
      Number(k === 1),
      Number(k === 2),
      edges ? (edges[cell] >> ((k + 2) % 3)) & 1 : 1,
    ]);
    for (let side = 0; side < 4; side++) polygon = cut(polygon, side >> 1, side & 1 ? 1 : -1, limits[side >> 1]);
    for (let k = 1; k + 1 < polygon.length; k++) {
      const sides =
        polygon[k][4] + (k + 2 === polygon.length ? 2 * polygon[k + 1][4] : 0) + (k === 1 ? 4 * polygon[0][4] : 0);
      pieces.push({ cell, ring: [polygon[0], polygon[k], polygon[k + 1]], sides });
    }
  }
  const count = whole.length + pieces.length;
  const clipped = {
    count,
    cells: new Int32Array(count),
    corners: new Float32Array(6 * count),
    sides: new Uint32Array(count).fill(7),
    parts: new Map<number, number[]>(),
  };
  clipped.cells.set(whole);
  if (edges) clipped.sides.set(whole.map((cell) => edges[cell]));
  for (let at = 0; at < 6 * whole.length; at++)
    clipped.corners[at] = places[2 * cells[3 * whole[(at / 6) | 0] + ((at % 6) >> 1)] + (at & 1)];
  pieces.forEach(({ cell, ring, sides }, k) => {
    const triangle = whole.length + k;
    clipped.cells[triangle] = cell;
    clipped.sides[triangle] = sides;
    clipped.corners.set(
      ring.flatMap((corner) => corner.slice(0, 2)),
      6 * triangle,
    );
    clipped.parts.set(
      triangle,
      ring.flatMap((corner) => corner.slice(2, 4)),
    );
  });
  return clipped;
}

/** The modes on each triangle of the polynomials that `modes` has on the cells, `components` to a cell. */
export function restrict(
  { count, cells, parts }: Clipped,
  modes: Float64Array,
  degree: number,
  components: number,
): Float64Array {
  const size = modeCount(degree);
  const width = size * components;
  const restricted = new Float64Array(count * width);
  for (let triangle = 0; triangle < count; triangle++) {
    for (let k = 0, from = cells[triangle] * width; k < width; k++) restricted[triangle * width + k] = modes[from + k];
  }
  const [nodes, functions] = [lagrangeNodes(degree), nodalFunctions(degree)];
  const bases = nodes.map(() => new Float64Array(size));
  for (const [triangle, [ax, ay, bx, by, cx, cy]] of parts) {
    for (const [k, [i, j]] of nodes.entries()) {
      const [s, t] = [i / degree, j / degree];
      triangleModes(degree, ax + s * (bx - ax) + t * (cx - ax), ay + s * (by - ay) + t * (cy - ay), bases[k]);
    }
    for (let first = triangle * width; first < (triangle + 1) * width; first += size) {
      const result = restricted.subarray(first, first + size);
      const values = bases.map((basis) => dot(result, basis));
      result.fill(0);
      for (let k = 1; k < size; k++) addScaled(result, values[k] - values[0], functions[k]);
      result[0] += values[0];
    }
  }
  return restricted;
}
