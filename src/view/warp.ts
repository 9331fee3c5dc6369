// A mesh that its solution displaces. Cells of higher degree bend, so they are cut into facets.

import { modeCount, triangleModes } from "../element/modes.ts";
import { dot } from "../element/vectors.ts";
import { roundStep } from "../io/picture/ticks.ts";
import { boundingBox, boxSize } from "../mesh/geometry.ts";
import type { Mesh } from "../mesh/mesh.ts";
import type { BrokenPolynomial } from "../space/batches.ts";
import type { Point } from "./camera.ts";
import { type Clipped, clip, type Window } from "./clip.ts";

/** Cells are cut until there are about so many facets in all. */
const MOST_FACETS = 6000;
const MOST_DIVISIONS = 8;
/** The automatic scale makes the largest displacement about this part of the domain's size. */
const VISIBLE = 0.06;

/** The same in every cell. */
interface Pattern {
  /** In the reference triangle. */
  readonly nodes: readonly Point[];
  readonly facets: readonly (readonly number[])[];
  /** For each facet, bit k is set if the side opposite corner k is on the cell's. */
  readonly edges: readonly number[];
}

function patternOf(divisions: number): Pattern {
  const [nodes, facets, edges]: [Point[], number[][], number[]] = [[], [], []];
  for (let j = 0; j <= divisions; j++) {
    for (let i = 0; i + j <= divisions; i++) {
      const [here, above] = [nodes.length, nodes.length + divisions + 1 - j];
      nodes.push([i / divisions, j / divisions]);
      if (i + j === divisions) continue;
      facets.push([here, here + 1, above]);
      edges.push(Number(i + j + 1 === divisions) + 2 * Number(i === 0) + 4 * Number(j === 0));
      if (i + j + 1 === divisions) continue;
      facets.push([here + 1, above + 1, above]);
      edges.push(0);
    }
  }
  return { nodes, facets, edges };
}

/** The image of x and y under the map from the reference triangle to the one with these corners. */
function within([ax, ay, bx, by, cx, cy]: readonly number[], x: number, y: number): Point {
  return [ax + x * (bx - ax) + y * (cx - ax), ay + x * (by - ay) + y * (cy - ay)];
}

function cornersOf({ points, cells }: Pick<Mesh, "points" | "cells">, cell: number): number[] {
  const [a, b, c] = [2 * cells[3 * cell], 2 * cells[3 * cell + 1], 2 * cells[3 * cell + 2]];
  return [points[a], points[a + 1], points[b], points[b + 1], points[c], points[c + 1]];
}

export class Warp {
  /** The factor on the displacement. */
  readonly scale: number;
  /** The facets. Each cell has points of its own, since the displacement may jump. */
  readonly points: Float64Array;
  readonly cells: Int32Array;
  readonly cellCount: number;
  private readonly mesh: Mesh;
  private readonly pattern: Pattern;

  constructor({ mesh, degree, modes }: BrokenPolynomial, scale: number | "auto") {
    const most = Math.min(MOST_DIVISIONS, Math.floor(Math.sqrt(MOST_FACETS / mesh.cellCount)));
    const pattern = patternOf(degree > 1 ? Math.max(1, most) : 1);
    const [{ nodes, facets }, size] = [pattern, modeCount(degree)];
    const bases = nodes.map(([x, y]) => triangleModes(degree, x, y, new Float64Array(size)));
    const points = new Float64Array(2 * nodes.length * mesh.cellCount);
    let largest = 0;
    for (let cell = 0, at = 0; cell < mesh.cellCount; cell++) {
      const [along, up] = [modes.subarray(2 * cell * size), modes.subarray((2 * cell + 1) * size)];
      for (const basis of bases) {
        points[at++] = dot(basis, along);
        points[at++] = dot(basis, up);
        largest = Math.max(largest, Math.hypot(points[at - 2], points[at - 1]));
      }
    }
    const visible = (VISIBLE * boxSize(boundingBox(mesh.points))) / largest;
    this.scale = scale !== "auto" ? scale : visible < Infinity ? Number(roundStep(visible, 1).toPrecision(1)) : 1;
    for (let cell = 0, at = 0; cell < mesh.cellCount; cell++) {
      const corners = cornersOf(mesh, cell);
      for (const [x, y] of nodes) {
        for (const own of within(corners, x, y)) {
          points[at] = own + this.scale * points[at];
          at++;
        }
      }
    }
    const local = facets.flat();
    this.cellCount = facets.length * mesh.cellCount;
    this.cells = new Int32Array(3 * this.cellCount).map(
      (_, at) => nodes.length * Math.floor(at / local.length) + local[at % local.length],
    );
    [this.points, this.mesh, this.pattern] = [points, mesh, pattern];
  }

  /** The facets in a window, as parts of the mesh's cells. */
  clip(window: Window): Clipped {
    const { edges } = this.pattern;
    const clipped = clip(
      this,
      new Int32Array(this.cellCount).map((_, facet) => edges[facet % edges.length]),
      window,
    );
    if (edges.length === 1) return clipped;
    const parts = new Map<number, readonly number[]>();
    clipped.cells.forEach((facet, triangle) => {
      const [corners, part] = [this.inCell(facet), clipped.parts.get(triangle)];
      parts.set(triangle, part ? [0, 2, 4].flatMap((at) => within(corners, part[at], part[at + 1])) : corners);
    });
    return { ...clipped, cells: clipped.cells.map((facet) => facet / edges.length), parts };
  }

  /** The point of the body that is moved to this one, or to within `reach` of it; or null. */
  origin([x, y]: Point, reach: number): Point | null {
    const { points, cells } = this;
    let nearest: { gap: number; facet: number; place: Point } | null = null;
    for (let facet = 0; facet < this.cellCount; facet++) {
      const [a, b, c] = [2 * cells[3 * facet], 2 * cells[3 * facet + 1], 2 * cells[3 * facet + 2]];
      if (Math.min(points[a], points[b], points[c]) > x + reach) continue;
      if (Math.max(points[a], points[b], points[c]) < x - reach) continue;
      const corners = cornersOf(this, facet);
      const [ax, ay, bx, by, cx, cy] = corners;
      const determinant = (bx - ax) * (cy - ay) - (cx - ax) * (by - ay);
      const s = ((x - ax) * (cy - ay) - (cx - ax) * (y - ay)) / determinant;
      const t = ((bx - ax) * (y - ay) - (x - ax) * (by - ay)) / determinant;
      const weights = [1 - s - t, s, t].map((own) => Math.max(0, own));
      const total = weights[0] + weights[1] + weights[2];
      const place: Point = [weights[1] / total, weights[2] / total];
      const [nearX, nearY] = within(corners, ...place);
      const gap = Math.min(1 - s - t, s, t) >= 0 ? 0 : Math.hypot(nearX - x, nearY - y);
      // Where the body overlaps itself, the last facet is the one that is seen.
      if (gap <= (nearest?.gap ?? reach)) nearest = { gap, facet, place };
    }
    if (!nearest) return null;
    const cell = Math.floor(nearest.facet / this.pattern.facets.length);
    return within(cornersOf(this.mesh, cell), ...within(this.inCell(nearest.facet), ...nearest.place));
  }

  /** A facet's corners in its cell's reference triangle. */
  private inCell(facet: number): number[] {
    const { nodes, facets } = this.pattern;
    return facets[facet % facets.length].flatMap((node) => nodes[node]);
  }
}
