// The disc round a boundary point in which the domain is a sector between Dirichlet edges. There Hardy's inequality
// holds: ‖v / r‖ ≤ opening / π × ‖∇v‖ for every v that vanishes on those edges.

import { boundingBox, boxReach, distanceToEdge } from "../../mesh/geometry.ts";
import { cellOf, next, previous } from "../../mesh/mesh.ts";
import type { ProjectedModel } from "./loads.ts";

export interface Sector {
  readonly radius: number;
  readonly opening: number;
  /** The extreme eigenvalues of A in the disc. */
  readonly least: number;
  readonly most: number;
  /** The corners of cells that lie at the point. */
  readonly corners: readonly number[];
  /** For each cell, the least and the largest distance from the point. */
  readonly near: Float64Array;
  readonly far: Float64Array;
}

/** An edge counts as a ray if it is seen under a smaller angle. The opening has a margin for that. */
const STRAIGHT = 1e-9;
const MARGIN = 1.01;

/** The disc's radius is at most `limit`. It is zero if another kind of boundary meets the point. */
export function findSector({ model, mesh, coefficients }: ProjectedModel, x: number, y: number, limit: number): Sector {
  const { points, cells, twins, cellCount, regions } = mesh;
  const offset = (corner: number): [number, number] => [
    points[2 * cells[corner]] - x,
    points[2 * cells[corner] + 1] - y,
  ];
  const [near, far] = [new Float64Array(cellCount).fill(Infinity), new Float64Array(cellCount)];
  const corners: number[] = [];
  let opening = 0;
  for (let corner = 0; corner < cells.length; corner++) {
    const [cell, distance] = [cellOf(corner), Math.hypot(...offset(corner))];
    near[cell] = Math.min(near[cell], distanceToEdge(mesh, corner, x, y));
    far[cell] = Math.max(far[cell], distance);
    if (distance > 0) continue;
    corners.push(corner);
    const [[ax, ay], [bx, by]] = [offset(next(corner)), offset(previous(corner))];
    opening += Math.atan2(ax * by - ay * bx, ax * bx + ay * by);
  }

  const rounding = 8 * Number.EPSILON * boxReach(boundingBox([x, y]));
  const spans: [number, number][] = [];
  const isRay = new Uint8Array(twins.length);
  for (const halfEdge of coefficients.boundary.dirichlet.halfEdges) {
    const [[ax, ay], [bx, by]] = [offset(halfEdge), offset(next(halfEdge))];
    const [a, b] = [Math.hypot(ax, ay), Math.hypot(bx, by)];
    if (Math.abs(ax * by - ay * bx) > STRAIGHT * a * b + rounding * (a + b) || ax * bx + ay * by < 0) continue;
    isRay[halfEdge] = 1;
    spans.push([Math.min(a, b), Math.max(a, b)]);
  }
  // Every circle must cross a ray, and no other boundary.
  const reach = spans.sort(([a], [b]) => a - b).reduce((end, [from, to]) => (from <= end ? Math.max(end, to) : end), 0);
  let radius = Math.min(limit, reach);
  for (let halfEdge = 0; halfEdge < twins.length; halfEdge++) {
    if (twins[halfEdge] < 0 && !isRay[halfEdge]) radius = Math.min(radius, distanceToEdge(mesh, halfEdge, x, y));
  }

  const ranges = model.materials.map(({ tensor: [xx, xy, yy] }) => {
    const most = (xx + yy) / 2 + Math.hypot((xx - yy) / 2, xy);
    return { most, least: (xx / most) * (yy - xy * (xy / xx)) };
  });
  const own = corners.map((corner) => ranges[regions.labels[cellOf(corner)]]);
  const [least, most] = [Math.min(...own.map((range) => range.least)), Math.max(...own.map((range) => range.most))];
  for (let cell = 0; cell < cellCount; cell++) {
    const range = ranges[regions.labels[cell]];
    if (range.least < least || range.most > most) radius = Math.min(radius, near[cell]);
  }
  return { radius, opening: MARGIN * opening, least, most, corners, near, far };
}
