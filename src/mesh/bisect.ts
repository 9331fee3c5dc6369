// Newest vertex bisection. Cell (a, b, c) with m the midpoint of ab has the children (c, a, m) and (b, c, m).

import { cellOf, type Mesh, next } from "./mesh.ts";
import { HalfEdgeIndex } from "./topology.ts";

/** Where each cell of a refined mesh comes from. */
export interface Ancestry {
  readonly parents: Int32Array;
  /** 1 for the parent itself; the children of path n are 2n and 2n + 1. */
  readonly paths: Int32Array;
}

export interface Refinement extends Ancestry {
  readonly mesh: Mesh;
}

/**
 * Bisects the marked cells once, or twice so that all their edges are halved, and as many others as keep
 * the mesh conforming. Children follow each other in their parents' order, and vertices keep their numbers.
 */
export function bisect(mesh: Mesh, marked: ArrayLike<number>, times: 1 | 2 = 2): Refinement {
  const { cells, twins } = mesh;
  const split = closeMarks(mesh, marked, times);

  const midpoints = new Int32Array(cells.length).fill(-1);
  let vertexCount = mesh.vertexCount;
  let cellCount = mesh.cellCount;
  for (let halfEdge = 0; halfEdge < cells.length; halfEdge++) {
    if (!split[halfEdge]) continue;
    const twin = twins[halfEdge];
    midpoints[halfEdge] = twin >= 0 && twin < halfEdge ? midpoints[twin] : vertexCount++;
    cellCount++;
  }
  const points = new Float64Array(2 * vertexCount);
  points.set(mesh.points);
  for (let halfEdge = 0; halfEdge < cells.length; halfEdge++) {
    if (!split[halfEdge]) continue;
    for (let axis = 0; axis < 2; axis++) {
      const sum = points[2 * cells[halfEdge] + axis] + points[2 * cells[next(halfEdge)] + axis];
      points[2 * midpoints[halfEdge] + axis] = sum / 2;
    }
  }

  const children = new Int32Array(3 * cellCount);
  const edgeLabels = new Int32Array(3 * cellCount);
  const cellLabels = new Int32Array(cellCount);
  const parents = new Int32Array(cellCount);
  const paths = new Int32Array(cellCount);
  let count = 0;
  let parent = 0;
  /** Adds the cell (a, b, c), whose edges have the labels ab, bc and ca; or its children if ab has a midpoint. */
  const add = (path: number, a: number, b: number, c: number, ab: number, bc: number, ca: number): void => {
    const midpoint = path < 4 ? midpoints[3 * parent + (path === 1 ? 0 : 4 - path)] : -1;
    if (midpoint >= 0) {
      add(2 * path, c, a, midpoint, ca, ab, 0);
      add(2 * path + 1, b, c, midpoint, bc, 0, ab);
      return;
    }
    children[3 * count] = a;
    children[3 * count + 1] = b;
    children[3 * count + 2] = c;
    edgeLabels[3 * count] = ab;
    edgeLabels[3 * count + 1] = bc;
    edgeLabels[3 * count + 2] = ca;
    cellLabels[count] = mesh.regions.labels[parent];
    parents[count] = parent;
    paths[count++] = path;
  };
  const { labels } = mesh.boundaries;
  for (; parent < mesh.cellCount; parent++) {
    const h = 3 * parent;
    add(1, cells[h], cells[h + 1], cells[h + 2], labels[h], labels[h + 1], labels[h + 2]);
  }

  return {
    mesh: {
      ...mesh,
      ...(mesh.halves && { halves: undefined }),
      vertexCount,
      cellCount,
      points,
      cells: children,
      twins: new HalfEdgeIndex(children, vertexCount).twins(),
      regions: { ...mesh.regions, labels: cellLabels },
      boundaries: { ...mesh.boundaries, labels: edgeLabels },
    },
    parents,
    paths,
  };
}

/** The half-edges to split. A cell with any split edge must split its first one. */
function closeMarks({ twins }: Mesh, marked: ArrayLike<number>, times: 1 | 2): Uint8Array {
  const split = new Uint8Array(twins.length);
  for (let i = 0; i < marked.length; i++) {
    for (let k = 0; k < (times === 1 ? 1 : 3); k++) {
      for (let halfEdge = 3 * marked[i] + k; !split[halfEdge]; ) {
        split[halfEdge] = 1;
        const twin = twins[halfEdge];
        if (twin < 0) break;
        split[twin] = 1;
        halfEdge = 3 * cellOf(twin);
      }
    }
  }
  return split;
}

/** The ancestry over two refinements, which together must have at most 30 levels. */
export function descend(first: Ancestry, second: Ancestry): Ancestry {
  const paths = second.paths.map((path, cell) => {
    const levels = 31 - Math.clz32(path);
    return ((first.paths[second.parents[cell]] - 1) << levels) + path;
  });
  return { parents: second.parents.map((parent) => first.parents[parent]), paths };
}

/** The corners of the first and of the second child, as x, y pairs in the parent's reference triangle. */
export const CHILD_CORNERS: readonly (readonly number[])[] = [
  [0, 1, 0, 0, 0.5, 0],
  [1, 0, 0, 1, 0.5, 0],
];

/** The ancestry of a mesh in itself. */
export function sameCells(cellCount: number): Ancestry {
  const parents = new Int32Array(cellCount);
  for (let cell = 0; cell < cellCount; cell++) parents[cell] = cell;
  return { parents, paths: new Int32Array(cellCount).fill(1) };
}
