// Bisection of marked tetrahedra (Arnold, Mukherjee and Pouly, 2000). It starts from any conforming mesh, and a cell's
// descendants have at most 72 shapes.
//
// A cell (a, b, c, d) is cut at ab. Each face has a marked edge, which for abc and abd is ab. The cell's mark holds the
// corner that the marked edge of acd lacks, then that of bcd in the next two bits, and then a flag.

import type { Refinement } from "../bisect.ts";
import type { Mesh } from "../mesh.ts";
import { groupByKey } from "../topology.ts";
import { FaceIndex, spanVolume, squaredDistance } from "./faces.ts";

const FLAG = 16;
/** Edges are known by lower × SPAN + higher vertex. */
const SPAN = 2 ** 26;
const EDGES = [0, 1, 0, 2, 0, 3, 1, 2, 1, 3, 2, 3] as const;

/** Reorders each cell to be right-handed with its longest edge first, and marks each face's longest edge. */
export function markLongestEdges(points: Float64Array, cells: Int32Array): Uint8Array {
  const marks = new Uint8Array(cells.length / 4);
  // Ties go by vertex numbers, so that neighbours agree.
  const isLonger = (a: number, b: number, c: number, d: number): boolean =>
    (squaredDistance(points, a, b) - squaredDistance(points, c, d) ||
      Math.min(a, b) - Math.min(c, d) ||
      Math.max(a, b) - Math.max(c, d)) > 0;
  const lacking = (own: number, corner: number, c: number, d: number): number => {
    if (isLonger(own, c, own, d)) return isLonger(own, c, c, d) ? 3 : corner;
    return isLonger(own, d, c, d) ? 2 : corner;
  };
  for (let at = 0; at < cells.length; at += 4) {
    let best = 0;
    for (let k = 2; k < 12; k += 2)
      if (
        isLonger(cells[at + EDGES[k]], cells[at + EDGES[k + 1]], cells[at + EDGES[best]], cells[at + EDGES[best + 1]])
      )
        best = k;
    const a = cells[at + EDGES[best]];
    const b = cells[at + EDGES[best + 1]];
    const one = cells[at + EDGES[10 - best]];
    const other = cells[at + EDGES[11 - best]];
    const c = spanVolume(points, a, b, one, other) > 0 ? one : other;
    const d = one + other - c;
    cells[at] = a;
    cells[at + 1] = b;
    cells[at + 2] = c;
    cells[at + 3] = d;
    marks[at >> 2] = lacking(a, 0, c, d) | (lacking(b, 1, c, d) << 2);
  }
  return marks;
}

/** Whether a list of the numbers 0 to 3 is an odd permutation. */
function isOdd([a, b, c, d]: readonly number[]): boolean {
  return (b - a) * (c - a) * (d - a) * (c - b) * (d - b) * (d - c) < 0;
}

/** A child's corners and mark. Corners are the parent's, with the midpoint in the place of the end that it lacks. */
function childOf(mark: number, end: 0 | 1): { corners: number[]; mark: number } {
  const [lacked, middle] = [[mark & 3, (mark >> 2) & 3], 1 - end];
  const isPlanar = lacked[0] === lacked[1];
  const edge = [end, 2, 3].filter((corner) => corner !== lacked[end]);
  const corners = [...edge, lacked[end], middle];
  if (isOdd(corners)) corners.splice(2, 2, middle, lacked[end]);
  // The faces that keep part of the parent's have the edge away from the midpoint. So has the new face, unless the
  // parent is planar and flagged.
  const lacking = (own: number): number => (own !== end && isPlanar && mark & FLAG ? lacked[end] : middle);
  const [first, second] = edge.map((own) => corners.indexOf(lacking(own)));
  return { corners, mark: first | (second << 2) | (isPlanar && !(mark & FLAG) ? FLAG : 0) };
}

const CHILDREN = Array.from({ length: 2 * FLAG }, (_, mark) =>
  (mark & 3) === 1 || (mark & 12) === 0 ? [] : [childOf(mark, 0), childOf(mark, 1)],
);

/** Bisects the marked cells so many times, and others as often as keeps the mesh conforming. Vertices keep their numbers. */
export function bisectSolid(mesh: Mesh, marked: ArrayLike<number>, times: number): Refinement {
  const start = mesh.marks ? mesh : remarked(mesh);
  const [points, cells, labels, marks] = [
    start.points,
    start.cells,
    start.boundaries.labels,
    start.marks as Uint8Array,
  ].map((own) => Array.from(own));
  const parents = Array.from({ length: mesh.cellCount }, (_, cell) => cell);
  const [paths, wanted] = [1, 0].map((value) => parents.map(() => value));
  for (let k = 0; k < marked.length; k++) wanted[marked[k]] = times;
  const midpoints = new Map<number, number>();
  /** For each vertex, the last pass in which an edge at it was cut. */
  const touched = new Array<number>(mesh.vertexCount).fill(-2);
  const keyOf = (a: number, b: number): number => Math.min(a, b) * SPAN + Math.max(a, b);
  const hangs = (cell: number, since: number): boolean => {
    for (let k = 0; k < 12; k += 2) {
      const a = cells[4 * cell + EDGES[k]];
      const b = cells[4 * cell + EDGES[k + 1]];
      if (touched[a] >= since && touched[b] >= since && midpoints.has(keyOf(a, b))) return true;
    }
    return false;
  };
  const cut = (cell: number, pass: number): void => {
    const [own, ownLabels] = [cells.slice(4 * cell, 4 * cell + 4), labels.slice(4 * cell, 4 * cell + 4)];
    let middle = midpoints.get(keyOf(own[0], own[1]));
    if (middle === undefined) {
      middle = touched.push(-2) - 1;
      midpoints.set(keyOf(own[0], own[1]), middle);
      for (let axis = 0; axis < 3; axis++) points.push((points[3 * own[0] + axis] + points[3 * own[1] + axis]) / 2);
      touched[own[0]] = touched[own[1]] = pass;
    }
    const [children, path, left] = [CHILDREN[marks[cell]], paths[cell], wanted[cell] - 1];
    for (let end = 0; end < 2; end++) {
      const place = end === 0 ? cell : parents.push(parents[cell]) - 1;
      children[end].corners.forEach((corner, k) => {
        cells[4 * place + k] = corner === 1 - end ? middle : own[corner];
        labels[4 * place + k] = corner === end ? 0 : ownLabels[corner];
      });
      [marks[place], paths[place], wanted[place]] = [children[end].mark, 2 * path + end, left];
    }
  };
  for (let pass = 0, before = -1; before < midpoints.size + parents.length; pass++) {
    before = midpoints.size + parents.length;
    for (let cell = 0, old = parents.length; cell < parents.length; cell++) {
      for (let since = cell < old ? pass - 1 : -1; wanted[cell] > 0 || hangs(cell, since); since = -1) cut(cell, pass);
    }
  }

  const { items: order } = groupByKey(parents, mesh.cellCount);
  const inOrder = (values: readonly number[], width: number): Int32Array => {
    const sorted = new Int32Array(values.length);
    for (let at = 0; at < order.length; at++)
      for (let k = 0; k < width; k++) sorted[width * at + k] = values[width * order[at] + k];
    return sorted;
  };
  const [children, origins] = [inOrder(cells, 4), inOrder(parents, 1)];
  return {
    mesh: {
      ...mesh,
      vertexCount: touched.length,
      cellCount: order.length,
      points: Float64Array.from(points),
      cells: children,
      twins: new FaceIndex(children, touched.length).twins(),
      marks: Uint8Array.from(inOrder(marks, 1)),
      regions: { ...mesh.regions, labels: origins.map((parent) => mesh.regions.labels[parent]) },
      boundaries: { ...mesh.boundaries, labels: inOrder(labels, 4) },
    },
    parents: origins,
    paths: inOrder(paths, 1),
  };
}

/** For a mesh that was put together field by field. */
function remarked(mesh: Mesh): Mesh {
  const cells = mesh.cells.slice();
  const marks = markLongestEdges(mesh.points, cells);
  const labels = cells.map((vertex, side) => mesh.boundaries.labels[mesh.cells.indexOf(vertex, side & ~3)]);
  return { ...mesh, cells, marks, boundaries: { ...mesh.boundaries, labels } };
}
