// Places in the picture that a pointer means: the finest vertex near it, and the point of a tilted surface under it.

import { cellArea } from "../mesh/geometry.ts";
import type { Mesh } from "../mesh/mesh.ts";
import type { Result } from "../problem/result.ts";
import { Solution } from "../problem/solution.ts";
import type { Camera, Point } from "./camera.ts";
import { polynomialsOf, type Shown } from "./layers.ts";
import type { Scale } from "./scales.ts";

const RAY_STEPS = 160;

/** Of the vertices within a distance, the one whose cells are the smallest on average; with their size. */
export function finestVertex(mesh: Mesh, [x, y]: Point, distance: number): { point: Point; size: number } | null {
  const { points, cells, vertexCount } = mesh;
  const areas = new Float64Array(vertexCount);
  const shares = new Float64Array(vertexCount);
  for (let corner = 0; corner < cells.length; corner++) {
    const vertex = cells[corner];
    if (Math.abs(points[2 * vertex] - x) > distance || Math.abs(points[2 * vertex + 1] - y) > distance) continue;
    areas[vertex] += cellArea(mesh, (corner / 3) | 0);
    shares[vertex]++;
  }
  let [best, least] = [-1, Infinity];
  for (let vertex = 0; vertex < vertexCount; vertex++) {
    if (areas[vertex] / shares[vertex] < least) [best, least] = [vertex, areas[vertex] / shares[vertex]];
  }
  return best < 0 ? null : { point: [points[2 * best], points[2 * best + 1]], size: Math.sqrt(2 * least) };
}

/** Follows the line of sight downwards until it crosses the surface of a field, or of its length. */
export function surfacePoint(
  result: Result<unknown>,
  { low, high }: Scale,
  camera: Camera,
  place: Point,
  shown: Shown = "solution",
): Point | null {
  const field = polynomialsOf(result, shown);
  const clearance = (level: number): number => {
    const point = camera.unproject(place, level);
    const [x, y] = point;
    if (!camera.holds({ minX: x, maxX: x, minY: y, maxY: y }) || result.cellAt(point) === null) return Number.NaN;
    const sample = Solution.sample(result, field.modes, point);
    const value = field.components > 0 ? Math.min(high, Math.hypot(...sample)) : sample[0];
    return level - (high > low ? (value - low) / (high - low) : 0.5);
  };
  for (let step = RAY_STEPS + 1, above = Number.NaN; step >= -1; step--) {
    const here = clearance(step / RAY_STEPS);
    if (here * above <= 0) return camera.unproject(place, (step + (here / (here - above) || 0)) / RAY_STEPS);
    above = here;
  }
  return null;
}
