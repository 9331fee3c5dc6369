// The sizes of cells and sides, on either kind of mesh.

import { cellArea, edgeLength, verticesOf } from "./geometry.ts";
import type { Mesh } from "./mesh.ts";
import { faceNormal, spanVolume } from "./solid/faces.ts";

/** An area or a volume. */
export function cellMeasure(mesh: Mesh, cell: number): number {
  if (mesh.dimension === 2) return cellArea(mesh, cell);
  const { points, cells } = mesh;
  return spanVolume(points, cells[4 * cell], cells[4 * cell + 1], cells[4 * cell + 2], cells[4 * cell + 3]) / 6;
}

/** A length or an area. */
export function sideMeasure(mesh: Mesh, side: number): number {
  return mesh.dimension === 2 ? edgeLength(mesh, side) : Math.hypot(...faceNormal(mesh, side)) / 2;
}

/** For each vertex, the least height of its cells. */
export function leastHeights(mesh: Mesh): Float64Array {
  const { dimension } = mesh;
  const heights = new Float64Array(mesh.vertexCount).fill(Infinity);
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    let widest = 0;
    for (let k = 0; k <= dimension; k++) widest = Math.max(widest, sideMeasure(mesh, (dimension + 1) * cell + k));
    const height = (dimension * cellMeasure(mesh, cell)) / widest;
    for (const vertex of verticesOf(mesh, cell)) heights[vertex] = Math.min(heights[vertex], height);
  }
  return heights;
}
