// Finds the cell that holds a point.

import { BoxTree } from "./box-tree.ts";
import { boundingBox, boxReach, boxSize } from "./geometry.ts";
import type { Mesh } from "./mesh.ts";

/** A cell, and coordinates in its reference triangle. */
export interface Location {
  readonly cell: number;
  readonly x: number;
  readonly y: number;
}

/** Returns null for a point outside the mesh by more than rounding. */
export function createLocator({ points, cells }: Mesh): (x: number, y: number) => Location | null {
  const domain = boundingBox(points);
  const slack = 1e-12 * boxSize(domain) + 4 * Number.EPSILON * boxReach(domain);
  const tree = new BoxTree(points, cells, 3);
  return (x: number, y: number): Location | null => {
    let best: Location | null = null;
    let bestDepth = -slack;
    tree.search([x, y], slack, (cell) => {
      // Twice the area between the point and each edge, and the least distance inside an edge.
      const areas = [0, 0, 0];
      let depth = Infinity;
      for (let k = 0; k < 3; k++) {
        const [from, to] = [2 * cells[3 * cell + k], 2 * cells[3 * cell + ((k + 1) % 3)]];
        const [dx, dy] = [points[to] - points[from], points[to + 1] - points[from + 1]];
        areas[k] = dx * (y - points[from + 1]) - dy * (x - points[from]);
        depth = Math.min(depth, areas[k] / Math.hypot(dx, dy));
      }
      if (depth <= bestDepth) return false;
      const [first, second, third] = areas.map((area) => Math.max(0, area));
      best = { cell, x: third / (first + second + third), y: first / (first + second + third) };
      bestDepth = depth;
      return depth >= 0;
    });
    return best;
  };
}
