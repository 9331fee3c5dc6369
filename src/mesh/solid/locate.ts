// Finds the tetrahedron that holds a point.

import { dot } from "../../element/vectors.ts";
import { BoxTree } from "../box-tree.ts";
import { boxOf, boxReach, boxSize } from "../geometry.ts";
import type { Mesh } from "../mesh.ts";
import { faceNormal } from "./faces.ts";

/** A cell, and barycentric coordinates in it. */
export interface Site {
  readonly cell: number;
  readonly point: readonly number[];
}

/** How far a point is inside each face of a cell, and its barycentric coordinates. */
export function depthsIn(mesh: Mesh, cell: number, place: ArrayLike<number>): { depths: number[]; point: number[] } {
  const normals = [0, 1, 2, 3].map((face) => faceNormal(mesh, 4 * cell + face));
  const volumes = normals.map((normal, face) =>
    dot(
      normal,
      [0, 1, 2].map((axis) => mesh.points[3 * mesh.cells[(4 * cell + face) ^ 1] + axis] - place[axis]),
    ),
  );
  const whole = volumes[0] + volumes[1] + volumes[2] + volumes[3];
  return {
    depths: volumes.map((own, face) => own / Math.hypot(...normals[face])),
    point: volumes.map((own) => own / whole),
  };
}

/** Returns null for a point outside the mesh by more than rounding and `tolerance`. */
export function createSolidLocator(mesh: Mesh, tolerance: number = 0): (place: ArrayLike<number>) => Site | null {
  const domain = boxOf(mesh.points, 3);
  const slack = tolerance + 1e-12 * boxSize(domain) + 4 * Number.EPSILON * boxReach(domain);
  const tree = new BoxTree(mesh.points, mesh.cells, 4, 3);
  return (place: ArrayLike<number>): Site | null => {
    let best: Site | null = null;
    let bestDepth = -slack;
    tree.search(place, slack, (cell) => {
      const { depths, point } = depthsIn(mesh, cell, place);
      const depth = Math.min(...depths);
      if (depth > bestDepth) [best, bestDepth] = [{ cell, point }, depth];
      return depth >= 0;
    });
    return best;
  };
}
