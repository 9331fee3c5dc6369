import type { Mesh } from "../mesh.ts";
import { createSolidMesh } from "./create.ts";

/** The orders in which a path along three edges can cross a box. */
const PATHS = [
  [0, 1, 2],
  [0, 2, 1],
  [1, 0, 2],
  [1, 2, 0],
  [2, 0, 1],
  [2, 1, 0],
] as const;

/** In order of their numbers: each side's name, axis and end. The first four are those of the rectangle. */
const SIDES = [
  ["bottom", 1, 0],
  ["right", 0, 1],
  ["top", 1, 1],
  ["left", 0, 0],
  ["back", 2, 0],
  ["front", 2, 1],
] as const;

/** A box of smaller ones, each cut into six tetrahedra round its rising diagonal. */
export function boxMesh(min: readonly number[], max: readonly number[], counts: readonly number[]): Mesh {
  const strides = [1, counts[0] + 1, (counts[0] + 1) * (counts[1] + 1)];
  const indexOf = (node: number, axis: number): number => Math.floor(node / strides[axis]) % (counts[axis] + 1);
  const points = new Float64Array(3 * strides[2] * (counts[2] + 1));
  const cells = new Int32Array(24 * counts[0] * counts[1] * counts[2]);
  const facets = SIDES.map((): number[] => []);
  for (let node = 0, at = 0; 3 * node < points.length; node++) {
    const indices = [0, 1, 2].map((axis) => indexOf(node, axis));
    indices.forEach((index, axis) => {
      points[3 * node + axis] =
        index === counts[axis] ? max[axis] : min[axis] + (max[axis] - min[axis]) * (index / counts[axis]);
    });
    const hasRoom = indices.map((index, axis) => index < counts[axis]);
    for (const path of hasRoom.includes(false) ? [] : PATHS) {
      cells[at++] = node;
      for (let k = 0; k < 3; k++, at++) cells[at] = cells[at - 1] + strides[path[k]];
    }
    SIDES.forEach(([, axis, end], side) => {
      const [one, other] = [(axis + 1) % 3, (axis + 2) % 3];
      if (indices[axis] !== end * counts[axis] || !hasRoom[one] || !hasRoom[other]) return;
      const far = node + strides[one] + strides[other];
      facets[side].push(node, node + strides[one], far, node, node + strides[other], far);
    });
  }
  const boundaries = SIDES.map(([name], side) => ({ id: side + 1, name, facets: facets[side] }));
  return createSolidMesh({ name: "the box", points, cells, boundaries });
}
