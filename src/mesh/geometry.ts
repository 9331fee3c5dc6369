import { type Mesh, next } from "./mesh.ts";

export interface Box {
  minX: number;
  maxX: number;
  minY: number;
  maxY: number;
  /** Of a box in space. */
  minZ?: number;
  maxZ?: number;
}

/** The bounding box of points given as x, y pairs. */
export function boundingBox(points: ArrayLike<number>): Box {
  const box: Box = { minX: Infinity, maxX: -Infinity, minY: Infinity, maxY: -Infinity };
  for (let i = 0; 2 * i < points.length; i++) {
    const x = points[2 * i];
    const y = points[2 * i + 1];
    if (x < box.minX) box.minX = x;
    if (x > box.maxX) box.maxX = x;
    if (y < box.minY) box.minY = y;
    if (y > box.maxY) box.maxY = y;
  }
  return box;
}

/** The bounding box of points with two or three coordinates each. */
export function boxOf(points: ArrayLike<number>, dimension: number): Box {
  if (dimension === 2) return boundingBox(points);
  const [low, high] = [Infinity, -Infinity].map((own) => [own, own, own]);
  for (let at = 0; at < points.length; at++) {
    if (points[at] < low[at % 3]) low[at % 3] = points[at];
    if (points[at] > high[at % 3]) high[at % 3] = points[at];
  }
  return { minX: low[0], maxX: high[0], minY: low[1], maxY: high[1], minZ: low[2], maxZ: high[2] };
}

/** The coordinates of some vertices, one after the other. */
export function placesOf(
  { points, dimension }: Pick<Mesh, "points" | "dimension">,
  vertices: ArrayLike<number>,
): Float64Array {
  const places = new Float64Array(dimension * vertices.length);
  for (let k = 0, at = 0; k < vertices.length; k++)
    for (let axis = 0; axis < dimension; axis++) places[at++] = points[dimension * vertices[k] + axis];
  return places;
}

export const verticesOf = ({ cells, dimension }: Pick<Mesh, "cells" | "dimension">, cell: number): Int32Array =>
  cells.subarray((dimension + 1) * cell, (dimension + 1) * (cell + 1));

/** The cell that a corner or a side belongs to, on either kind of mesh. */
export const ownerCell = ({ dimension }: { readonly dimension: number }, side: number): number =>
  Math.floor(side / (dimension + 1));

/** x, y and z. */
export function boxCentre({ minX, maxX, minY, maxY, minZ = 0, maxZ = 0 }: Box): number[] {
  return [(minX + maxX) / 2, (minY + maxY) / 2, (minZ + maxZ) / 2];
}

export function boxSize(box: Box): number {
  return Math.max(box.maxX - box.minX, box.maxY - box.minY, (box.maxZ ?? 0) - (box.minZ ?? 0));
}

/** The largest coordinate in the box, which sets the spacing of 64-bit numbers there. */
export function boxReach(box: Box): number {
  return Math.max(-box.minX, box.maxX, -box.minY, box.maxY, -(box.minZ ?? 0), box.maxZ ?? 0);
}

export function cellArea({ points, cells }: Mesh, cell: number): number {
  const a = 2 * cells[3 * cell];
  const b = 2 * cells[3 * cell + 1];
  const c = 2 * cells[3 * cell + 2];
  const x = points[a];
  const y = points[a + 1];
  return ((points[b] - x) * (points[c + 1] - y) - (points[c] - x) * (points[b + 1] - y)) / 2;
}

export function edgeLength({ points, cells }: Mesh, halfEdge: number): number {
  const a = 2 * cells[halfEdge];
  const b = 2 * cells[next(halfEdge)];
  return Math.hypot(points[b] - points[a], points[b + 1] - points[a + 1]);
}

/** Writes the x, y pairs of a cell's three corners. */
export function cellCorners({ points, cells }: Mesh, cell: number, out: Float64Array): void {
  for (let k = 0; k < 3; k++) {
    out[2 * k] = points[2 * cells[3 * cell + k]];
    out[2 * k + 1] = points[2 * cells[3 * cell + k] + 1];
  }
}

/** Writes the x, y pairs of a half-edge's start and end. */
export function edgeCorners({ points, cells }: Mesh, halfEdge: number, out: Float64Array): void {
  const a = 2 * cells[halfEdge];
  const b = 2 * cells[next(halfEdge)];
  out[0] = points[a];
  out[1] = points[a + 1];
  out[2] = points[b];
  out[3] = points[b + 1];
}

/** Whether 64-bit coordinates are too coarse to cut a cell further. */
export function isTooSmall(mesh: Mesh, cell: number): boolean {
  const box = boxOf(placesOf(mesh, verticesOf(mesh, cell)), mesh.dimension);
  return boxSize(box) < 2 ** 16 * Number.EPSILON * boxReach(box) + (mesh.dimension === 2 ? 1e-100 : 1e-40);
}

/** How far along a half-edge, from 0 to 1, its point nearest to (x, y) is. */
export function nearestOnEdge({ points, cells }: Mesh, halfEdge: number, x: number, y: number): number {
  const [a, b] = [2 * cells[halfEdge], 2 * cells[next(halfEdge)]];
  const [dx, dy] = [points[b] - points[a], points[b + 1] - points[a + 1]];
  return Math.min(1, Math.max(0, ((x - points[a]) * dx + (y - points[a + 1]) * dy) / (dx * dx + dy * dy)));
}

export function distanceToEdge(mesh: Mesh, halfEdge: number, x: number, y: number): number {
  const { points, cells } = mesh;
  const [a, b] = [2 * cells[halfEdge], 2 * cells[next(halfEdge)]];
  const t = nearestOnEdge(mesh, halfEdge, x, y);
  return Math.hypot(
    points[a] - x + t * (points[b] - points[a]),
    points[a + 1] - y + t * (points[b + 1] - points[a + 1]),
  );
}

/** The box with a margin on all sides. */
export function widened({ minX, maxX, minY, maxY, minZ, maxZ }: Box, margin: number): Box {
  const flat = { minX: minX - margin, maxX: maxX + margin, minY: minY - margin, maxY: maxY + margin };
  return minZ === undefined || maxZ === undefined ? flat : { ...flat, minZ: minZ - margin, maxZ: maxZ + margin };
}
