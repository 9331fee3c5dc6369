import { createMesh } from "./create.ts";
import type { Mesh } from "./mesh.ts";

type Pair = readonly [number, number];

/** A rectangle of nx × ny boxes, each cut along its rising diagonal. Sides are 1 to 4, anticlockwise from the bottom. */
export function rectangleMesh(min: Pair, max: Pair, [nx, ny]: Pair): Mesh {
  const node = (i: number, j: number): number => j * (nx + 1) + i;
  const along = (axis: number, part: number): number =>
    part === 1 ? max[axis] : min[axis] + (max[axis] - min[axis]) * part;
  const points = new Float64Array(2 * (nx + 1) * (ny + 1));
  for (let j = 0; j <= ny; j++) {
    for (let i = 0; i <= nx; i++) {
      points[2 * node(i, j)] = along(0, i / nx);
      points[2 * node(i, j) + 1] = along(1, j / ny);
    }
  }
  const cells = new Int32Array(6 * nx * ny);
  for (let j = 0, at = 0; j < ny; j++) {
    for (let i = 0; i < nx; i++, at += 6) {
      cells[at] = cells[at + 3] = node(i, j);
      cells[at + 1] = node(i + 1, j);
      cells[at + 2] = cells[at + 4] = node(i + 1, j + 1);
      cells[at + 5] = node(i, j + 1);
    }
  }
  const side = (count: number, nodeAt: (k: number) => number): Int32Array =>
    Int32Array.from({ length: 2 * count }, (_, k) => nodeAt((k + 1) >> 1));
  return createMesh({
    name: "the rectangle",
    points,
    cells,
    boundaries: [
      { id: 1, name: "bottom", facets: side(nx, (i) => node(i, 0)) },
      { id: 2, name: "right", facets: side(ny, (j) => node(nx, j)) },
      { id: 3, name: "top", facets: side(nx, (i) => node(i, ny)) },
      { id: 4, name: "left", facets: side(ny, (j) => node(0, j)) },
    ],
  });
}
