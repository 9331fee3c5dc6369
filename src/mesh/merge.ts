// Undoes newest vertex bisections (Chen and Zhang, 2010). A vertex can go if it is the newest of every cell round it.

import type { Ancestry } from "./bisect.ts";
import { cellOf, type Mesh } from "./mesh.ts";
import { HalfEdgeIndex } from "./topology.ts";

export interface Merger {
  readonly mesh: Mesh;
  /** Where each cell of the finer mesh lies in this one. */
  readonly ancestry: Ancestry;
}

/** Removes the vertices from `firstNew` on whose cells are all marked. Cells and vertices keep their order. */
export function mergeCells(mesh: Mesh, isMarked: Uint8Array, firstNew: number): Merger {
  const { cells, cellCount, points, regions, boundaries } = mesh;
  const goes = new Uint8Array(mesh.vertexCount).fill(1, firstNew);
  for (let corner = 0; corner < cells.length; corner++)
    if (corner % 3 < 2 || !isMarked[cellOf(corner)]) goes[cells[corner]] = 0;
  const [numbers, kept] = [new Int32Array(mesh.vertexCount), new Float64Array(points.length)];
  let vertexCount = 0;
  for (let vertex = 0; vertex < goes.length; vertex++) {
    if (goes[vertex]) continue;
    kept.set(points.subarray(2 * vertex, 2 * vertex + 2), 2 * vertexCount);
    numbers[vertex] = vertexCount++;
  }
  const [merged, edgeLabels, cellLabels] = [
    new Int32Array(cells.length),
    new Int32Array(cells.length),
    new Int32Array(cellCount),
  ];
  const [parents, paths] = [new Int32Array(cellCount), new Int32Array(cellCount).fill(1)];
  let count = 0;
  for (let cell = 0; cell < cellCount; cell++, count++) {
    const first = 3 * cell;
    // The children (c, a, m) and (b, c, m) of (a, b, c) follow each other.
    const isPair = goes[cells[first + 2]] === 1;
    const corners = isPair ? [first + 1, first + 3, first] : [first, first + 1, first + 2];
    for (let k = 0; k < 3; k++) {
      merged[3 * count + k] = numbers[cells[corners[k]]];
      edgeLabels[3 * count + k] = boundaries.labels[corners[k]];
    }
    [cellLabels[count], parents[cell]] = [regions.labels[cell], count];
    if (!isPair) continue;
    paths[cell++] = 2;
    [parents[cell], paths[cell]] = [count, 3];
  }
  const corners = merged.slice(0, 3 * count);
  return {
    mesh: {
      ...mesh,
      vertexCount,
      cellCount: count,
      points: kept.slice(0, 2 * vertexCount),
      cells: corners,
      twins: new HalfEdgeIndex(corners, vertexCount).twins(),
      regions: { ...regions, labels: cellLabels.slice(0, count) },
      boundaries: { ...boundaries, labels: edgeLabels.slice(0, 3 * count) },
    },
    ancestry: { parents, paths },
  };
}
