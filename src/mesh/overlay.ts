// Lays a mesh over another one of the same domain, and gives it that one's tags.

import { showNumber, showPoint } from "../errors.ts";
import { BoxTree } from "./box-tree.ts";
import { boundingBox, boxReach, cellArea, distanceToEdge, edgeLength, nearestOnEdge } from "./geometry.ts";
import { createLocator } from "./locate.ts";
import { leastHeights } from "./measures.ts";
import { cellOf, type Mesh, next } from "./mesh.ts";

/** A vertex moves by at most this part of the least height of its cells. */
export const MOST_MOVE = 0.1;
/** Lengths and areas must agree to this part of themselves. */
export const AGREEMENT = 1e-9;

/** The half-edges that another mesh must follow: the boundary, tagged lines, and where regions meet. */
function lineEdges({ twins, regions, boundaries }: Mesh): number[] {
  const found: number[] = [];
  for (let halfEdge = 0; halfEdge < twins.length; halfEdge++) {
    const twin = twins[halfEdge];
    if (
      twin < 0 ||
      boundaries.labels[halfEdge] > 0 ||
      regions.labels[cellOf(twin)] !== regions.labels[cellOf(halfEdge)]
    )
      found.push(halfEdge);
  }
  return found;
}

class Lines {
  private readonly halfEdges: number[];
  private readonly tree: BoxTree;

  constructor(private readonly mesh: Mesh) {
    this.halfEdges = lineEdges(mesh);
    this.tree = new BoxTree(
      mesh.points,
      this.halfEdges.flatMap((halfEdge) => [mesh.cells[halfEdge], mesh.cells[next(halfEdge)]]),
      2,
    );
  }

  /** The nearest half-edge within the slack that passes the test, or -1. */
  nearest(x: number, y: number, slack: number, test: (halfEdge: number) => boolean = () => true): number {
    let [best, least] = [-1, slack];
    this.tree.search([x, y], slack, (item) => {
      const distance = distanceToEdge(this.mesh, this.halfEdges[item], x, y);
      if (distance <= least && test(this.halfEdges[item])) [best, least] = [this.halfEdges[item], distance];
      return false;
    });
    return best;
  }
}

/** Moves each vertex that rounding may have displaced back onto a vertex or a line of the base. */
function snap(
  mesh: Mesh,
  base: Mesh,
  lines: Lines,
  resolution: number,
): { points: Float64Array; isOnLine: Uint8Array } {
  const [points, isOnLine, heights] = [mesh.points.slice(), new Uint8Array(mesh.vertexCount), leastHeights(mesh)];
  const vertices = new BoxTree(
    base.points,
    Int32Array.from({ length: base.vertexCount }, (_, vertex) => vertex),
    1,
  );
  for (let vertex = 0; vertex < mesh.vertexCount; vertex++) {
    const [x, y] = points.subarray(2 * vertex, 2 * vertex + 2);
    const slack = Math.min(resolution, MOST_MOVE * heights[vertex]);
    const line = lines.nearest(x, y, slack);
    if (line >= 0) {
      const [t, from, to] = [nearestOnEdge(base, line, x, y), 2 * base.cells[line], 2 * base.cells[next(line)]];
      // A point that is on its line already keeps its last digits.
      const isOff = distanceToEdge(base, line, x, y) > 4 * Number.EPSILON * boxReach(boundingBox([x, y]));
      for (let axis = 0; isOff && axis < 2; axis++)
        points[2 * vertex + axis] = base.points[from + axis] + t * (base.points[to + axis] - base.points[from + axis]);
      isOnLine[vertex] = 1;
    }
    let least = slack;
    vertices.search([x, y], slack, (other) => {
      const distance = Math.hypot(base.points[2 * other] - x, base.points[2 * other + 1] - y);
      if (distance <= least) points.set(base.points.subarray(2 * other, 2 * other + 2), 2 * vertex);
      least = Math.min(least, distance);
      return false;
    });
  }
  return { points, isOnLine };
}

/** The length of each kind of line and the area of each region, with a place on each. */
function measures(mesh: Mesh): Map<string, { size: number; corner: number }> {
  const found = new Map<string, { size: number; corner: number }>();
  const add = (key: string, size: number, corner: number): void => {
    found.set(key, { size: size + (found.get(key)?.size ?? 0), corner });
  };
  const { twins, regions, boundaries } = mesh;
  for (const halfEdge of lineEdges(mesh)) {
    const beyond = twins[halfEdge] < 0 ? "outside" : regions.labels[cellOf(twins[halfEdge])];
    add(
      `a boundary or interface has the length:${boundaries.labels[halfEdge]} ${regions.labels[cellOf(halfEdge)]} ${beyond}`,
      edgeLength(mesh, halfEdge),
      halfEdge,
    );
  }
  const areas = new Float64Array(regions.sets.length);
  for (let cell = 0; cell < mesh.cellCount; cell++) areas[regions.labels[cell]] += cellArea(mesh, cell);
  areas.forEach((area, label) => {
    if (area > 0) add(`a region has the area:${label}`, area, 3 * regions.labels.indexOf(label));
  });
  return found;
}

const showCorner = ({ points, cells }: Mesh, corner: number): string =>
  showPoint(points[2 * cells[corner]], points[2 * cells[corner] + 1]);

/**
 * The mesh with the tags of the base, and with the cells in the same order; or why it does not fit. Its coordinates
 * may be off by `resolution`. It may be finer or coarser, but must follow the base's boundaries and interfaces.
 */
export function overlay(mesh: Mesh, base: Mesh, resolution: number): Mesh | string {
  const lines = new Lines(base);
  const { points, isOnLine } = snap(mesh, base, lines, resolution);
  const { cells, twins } = mesh;
  const laid: Mesh = {
    ...mesh,
    name: base.name,
    notes: base.notes,
    points,
    regions: { ...base.regions, labels: new Int32Array(mesh.cellCount) },
    boundaries: { ...base.boundaries, labels: new Int32Array(cells.length) },
  };
  const locate = createLocator(base);
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    const [x, y] = [0, 1].map(
      (axis) =>
        (points[2 * cells[3 * cell] + axis] +
          points[2 * cells[3 * cell + 1] + axis] +
          points[2 * cells[3 * cell + 2] + axis]) /
        3,
    );
    const location = locate(x, y);
    if (!location) return `its cell at ${showPoint(x, y)} lies outside`;
    laid.regions.labels[cell] = base.regions.labels[location.cell];
  }
  const rounding = 16 * Number.EPSILON * boxReach(boundingBox(points));
  for (let halfEdge = 0; halfEdge < cells.length; halfEdge++) {
    const [from, to, twin] = [cells[halfEdge], cells[next(halfEdge)], twins[halfEdge]];
    let line = -1;
    if (isOnLine[from] && isOnLine[to]) {
      const [dx, dy] = [points[2 * to] - points[2 * from], points[2 * to + 1] - points[2 * from + 1]];
      const runsAlong = (other: number): boolean => {
        const [a, b] = [2 * base.cells[other], 2 * base.cells[next(other)]];
        return (
          dx * (base.points[b] - base.points[a]) + dy * (base.points[b + 1] - base.points[a + 1]) >
          0.999 * Math.hypot(dx, dy) * edgeLength(base, other)
        );
      };
      line = lines.nearest(
        points[2 * from] + dx / 2,
        points[2 * from + 1] + dy / 2,
        AGREEMENT * Math.hypot(dx, dy) + rounding,
        runsAlong,
      );
    }
    if (twin < 0 && (line < 0 || base.twins[line] >= 0))
      return `its boundary at ${showCorner(laid, halfEdge)} is not on that one's`;
    if (line >= 0) laid.boundaries.labels[halfEdge] = base.boundaries.labels[line];
    else if (laid.regions.labels[cellOf(twin)] !== laid.regions.labels[cellOf(halfEdge)])
      return `its cells near ${showCorner(laid, halfEdge)} reach across two regions`;
  }
  const own = measures(laid);
  for (const [key, { size, corner }] of measures(base)) {
    const other = own.get(key)?.size ?? 0;
    if (Math.abs(other - size) > AGREEMENT * size + 100 * rounding * (key.includes("area") ? Math.sqrt(size) : 1))
      return `near ${showCorner(base, corner)} ${key.split(":")[0]} ${showNumber(size)}, and the solution's cells make it ${showNumber(other)}`;
  }
  return laid;
}
