// Finds the cell that holds a point, with a tree of bounding boxes; a grid would not suit a graded mesh.

import { boundingBox, boxReach, boxSize } from "./geometry.ts";
import type { Mesh } from "./mesh.ts";

/** A cell, and coordinates in its reference triangle. */
export interface Location {
  readonly cell: number;
  readonly x: number;
  readonly y: number;
}

const LEAF = 8;

/** Returns null for a point outside the mesh by more than rounding. */
export function createLocator({ points, cells, cellCount }: Mesh): (x: number, y: number) => Location | null {
  const domain = boundingBox(points);
  const slack = 1e-12 * boxSize(domain) + 4 * Number.EPSILON * boxReach(domain);
  // Runs of consecutive cells are the leaves: refinement keeps a cell's children together.
  const leaves = 2 ** Math.ceil(Math.log2(Math.ceil(cellCount / LEAF)));
  const boxes = new Float64Array(8 * leaves).fill(Infinity);
  // A box is stored as minX, minY, -maxX, -maxY, so that joining two is four minima.
  for (let corner = 0; corner < cells.length; corner++) {
    const at = 4 * (leaves + Math.floor(corner / (3 * LEAF)));
    for (let k = 0; k < 4; k++)
      boxes[at + k] = Math.min(boxes[at + k], (k < 2 ? 1 : -1) * points[2 * cells[corner] + (k % 2)]);
  }
  for (let at = 4 * leaves - 1; at >= 4; at--)
    boxes[at] = Math.min(boxes[2 * at - (at % 4)], boxes[2 * at - (at % 4) + 4]);

  return (x: number, y: number): Location | null => {
    let best: Location | null = null;
    let bestDepth = -slack;
    for (const stack = [1]; stack.length > 0 && bestDepth < 0; ) {
      const node = stack.pop() as number;
      const inside = [x, y, -x, -y].every((value, k) => value >= boxes[4 * node + k] - slack);
      if (inside && node < leaves) stack.push(2 * node, 2 * node + 1);
      if (!inside || node < leaves) continue;
      for (let cell = (node - leaves) * LEAF; cell < Math.min(cellCount, (node - leaves + 1) * LEAF); cell++) {
        // Twice the area between the point and each edge, and the least distance inside an edge.
        const areas = [0, 0, 0];
        let depth = Infinity;
        for (let k = 0; k < 3; k++) {
          const [from, to] = [2 * cells[3 * cell + k], 2 * cells[3 * cell + ((k + 1) % 3)]];
          const [dx, dy] = [points[to] - points[from], points[to + 1] - points[from + 1]];
          areas[k] = dx * (y - points[from + 1]) - dy * (x - points[from]);
          depth = Math.min(depth, areas[k] / Math.hypot(dx, dy));
        }
        if (depth <= bestDepth) continue;
        const [first, second, third] = areas.map((area) => Math.max(0, area));
        best = { cell, x: third / (first + second + third), y: first / (first + second + third) };
        bestDepth = depth;
      }
    }
    return best;
  };
}
