// Ruppert's Delaunay refinement (J. Algorithms 18, 1995), in rounds: each triangulates all points afresh, and adds
// as many new ones as do not disturb each other.

import Delaunator from "delaunator";
import { boundingBox, boxReach, boxSize } from "../geometry.ts";
import { cellOf, next, previous } from "../mesh.ts";
import type { Outline } from "./outline.ts";

/** The smallest angle that is aimed for. Sharper corners of the outline stay, with thin cells in them. */
const LEAST_SINE = Math.sin((26 * Math.PI) / 180);
const MOST_ROUNDS = 400;

/** A part of one of the outline's segments. */
export interface Piece {
  readonly from: number;
  readonly to: number;
  readonly segment: number;
}

export interface Triangulation {
  readonly points: readonly number[];
  /** Three points for each triangle, those outside the domain too. */
  readonly triangles: Uint32Array;
  /** For each triangle, what `zoneAt` says of its part of the plane. */
  readonly zones: Int32Array;
  readonly pieces: readonly Piece[];
}

/** The points so far and their Delaunay triangulation. */
class Refiner {
  readonly points: number[];
  pieces: Piece[];
  triangles: Uint32Array = new Uint32Array(0);
  zones: Int32Array = new Int32Array(0);
  private twins: Int32Array = new Int32Array(0);
  /** For each half-edge, the piece that it is, or -1. */
  private pieceAt: Int32Array = new Int32Array(0);
  /** For each point that was put on a segment, that segment. */
  private readonly homes = new Map<number, number>();
  private readonly cornerCount: number;
  private readonly finest: number;

  constructor(
    private readonly outline: Outline,
    private readonly zoneAt: (x: number, y: number) => number,
    private readonly size: number,
  ) {
    const box = boundingBox(outline.points);
    const [left, right, bottom, top] = [box.minX, box.maxX, box.minY, box.maxY].map(
      (value, k) => value + (k % 2 === 0 ? -2 : 2) * boxSize(box),
    );
    this.cornerCount = outline.points.length / 2;
    // A frame keeps the outline off the hull, where nearly collinear points would make slivers.
    this.points = [...outline.points, left, bottom, right, bottom, right, top, left, top];
    this.pieces = outline.segments.map(({ from, to }, segment) => ({ from, to, segment }));
    this.finest = 1e-9 * boxSize(box) + 2 ** 12 * Number.EPSILON * boxReach(box);
  }

  /** Says whether it added points. */
  round(): boolean {
    const before = this.points.length;
    const missing = this.triangulate();
    if (missing.size > 0) this.split(missing);
    else {
      this.findZones();
      const encroached = new Set<number>();
      this.pieceAt.forEach((piece, halfEdge) => {
        const apex = 2 * this.triangles[previous(halfEdge)];
        if (
          piece >= 0 &&
          this.zones[cellOf(halfEdge)] >= 0 &&
          this.encroaches(piece, this.points[apex], this.points[apex + 1])
        )
          encroached.add(piece);
      });
      this.split(encroached.size > 0 ? encroached : this.insertCentres());
    }
    return this.points.length > before;
  }

  private distance(a: number, b: number): number {
    const { points } = this;
    return Math.hypot(points[2 * a] - points[2 * b], points[2 * a + 1] - points[2 * b + 1]);
  }

  /** Returns the pieces that are not edges. */
  private triangulate(): Set<number> {
    // Delaunator has a fixed tolerance for equal points. A power of two changes no digit.
    const scale = 2 ** -Math.round(Math.log2(this.finest));
    const { triangles, halfedges } = new Delaunator(Float64Array.from(this.points, (value) => value * scale));
    const key = (a: number, b: number): number => Math.min(a, b) * this.points.length + Math.max(a, b);
    const pieces = new Map(this.pieces.map(({ from, to }, piece) => [key(from, to), piece]));
    const missing = new Set(pieces.values());
    [this.triangles, this.twins] = [triangles, halfedges];
    this.pieceAt = halfedges.map(
      (_, halfEdge) => pieces.get(key(triangles[halfEdge], triangles[next(halfEdge)])) ?? -1,
    );
    for (const piece of this.pieceAt) if (piece >= 0) missing.delete(piece);
    return missing;
  }

  /** The pieces part the triangles into zones, and one point decides each. */
  private findZones(): void {
    const { triangles, twins, pieceAt, points } = this;
    const UNSEEN = -2;
    const zones = new Int32Array(triangles.length / 3).fill(UNSEEN);
    for (let seed = 0; seed < zones.length; seed++) {
      if (zones[seed] !== UNSEEN) continue;
      const [x, y] = [0, 1].map(
        (axis) => [0, 1, 2].reduce((total, k) => total + points[2 * triangles[3 * seed + k] + axis], 0) / 3,
      );
      zones[seed] = this.zoneAt(x, y);
      for (const stack = [seed]; stack.length > 0; ) {
        const cell = stack.pop() as number;
        for (let halfEdge = 3 * cell; halfEdge < 3 * cell + 3; halfEdge++) {
          if (twins[halfEdge] < 0 || pieceAt[halfEdge] >= 0 || zones[cellOf(twins[halfEdge])] !== UNSEEN) continue;
          zones[cellOf(twins[halfEdge])] = zones[seed];
          stack.push(cellOf(twins[halfEdge]));
        }
      }
    }
    this.zones = zones;
  }

  /** Whether a point lies inside the circle that has the piece as its diameter. */
  private encroaches(piece: number, x: number, y: number): boolean {
    const { points } = this;
    const { from, to } = this.pieces[piece];
    const length = this.distance(from, to);
    const product =
      (points[2 * from] - x) * (points[2 * to] - x) + (points[2 * from + 1] - y) * (points[2 * to + 1] - y);
    return product < -1e-9 * length * length && length > this.finest;
  }

  /** Next to a corner a piece is cut at a power of two from it, so that the sides of a sharp corner are cut alike. */
  private split(chosen: ReadonlySet<number>): void {
    const { points } = this;
    this.pieces = this.pieces.flatMap((piece, index) => {
      if (!chosen.has(index)) return [piece];
      const [near, far] = [Math.min(piece.from, piece.to), Math.max(piece.from, piece.to)];
      const length = this.distance(near, far);
      const part =
        near < this.cornerCount && far >= this.cornerCount ? 2 ** Math.round(Math.log2(length / 2)) / length : 0.5;
      const middle =
        points.push(
          ...[0, 1].map((axis) => points[2 * near + axis] + part * (points[2 * far + axis] - points[2 * near + axis])),
        ) /
          2 -
        1;
      this.homes.set(middle, piece.segment);
      return [
        { ...piece, to: middle },
        { ...piece, from: middle },
      ];
    });
  }

  /** The centre's x and y, and the radius. */
  private circumcircle(cell: number): [number, number, number] {
    const { points, triangles } = this;
    const [a, b, c] = [2 * triangles[3 * cell], 2 * triangles[3 * cell + 1], 2 * triangles[3 * cell + 2]];
    const [bx, by, cx, cy] = [
      points[b] - points[a],
      points[b + 1] - points[a + 1],
      points[c] - points[a],
      points[c + 1] - points[a + 1],
    ];
    const [first, second, twice] = [bx * bx + by * by, cx * cx + cy * cy, 2 * (bx * cy - by * cx)];
    const [x, y] = [(cy * first - by * second) / twice, (bx * second - cx * first) / twice];
    return [points[a] + x, points[a + 1] + y, Math.hypot(x, y)];
  }

  /** Whether an edge joins two segments at equal distances from a corner that they share (Miller, Pav and Walkington). */
  private spansCorner(a: number, b: number): boolean {
    const [one, other] = [a, b].map((point) => this.outline.segments[this.homes.get(point) ?? -1]);
    if (!one || !other || one === other) return false;
    const corner = [one.from, one.to].find((end) => end === other.from || end === other.to);
    if (corner === undefined) return false;
    const reach = this.distance(corner, a);
    return Math.abs(this.distance(corner, b) / reach - 1) < 1e-3 && this.distance(a, b) < reach;
  }

  private isBad(cell: number, radius: number): boolean {
    const corners = this.triangles.subarray(3 * cell, 3 * cell + 3);
    const lengths = [0, 1, 2].map((k) => this.distance(corners[k], corners[(k + 1) % 3]));
    if (Math.max(...lengths) > this.size) return true;
    const shortest = lengths.indexOf(Math.min(...lengths));
    return (
      lengths[shortest] < 2 * radius * LEAST_SINE &&
      lengths[shortest] > this.finest &&
      !this.spansCorner(corners[shortest], corners[(shortest + 1) % 3])
    );
  }

  /** Adds the centres of bad triangles' circles. One that would encroach is dropped, and its pieces are returned. */
  private insertCentres(): Set<number> {
    const { twins, pieceAt, zones } = this;
    const circles = Array.from(zones, (_, cell) => this.circumcircle(cell));
    const bad = [...zones.keys()].filter((cell) => zones[cell] >= 0 && this.isBad(cell, circles[cell][2]));
    const isTaken = new Uint8Array(zones.length);
    const encroached = new Set<number>();
    for (const cell of bad.sort((a, b) => circles[b][2] - circles[a][2])) {
      const [x, y] = circles[cell];
      // The triangles that the new point would replace.
      const cavity = new Set([cell]);
      const hit: number[] = [];
      let isFree = true;
      for (const member of cavity) {
        isFree &&= !isTaken[member];
        for (let halfEdge = 3 * member; isFree && halfEdge < 3 * member + 3; halfEdge++) {
          const beyond = cellOf(twins[halfEdge]);
          if (pieceAt[halfEdge] >= 0) {
            if (this.encroaches(pieceAt[halfEdge], x, y)) hit.push(pieceAt[halfEdge]);
          } else if (Math.hypot(circles[beyond][0] - x, circles[beyond][1] - y) < circles[beyond][2] * (1 + 1e-9))
            cavity.add(beyond);
        }
      }
      if (!isFree) continue;
      for (const member of cavity) isTaken[member] = 1;
      for (const piece of hit) encroached.add(piece);
      if (hit.length === 0) this.points.push(x, y);
    }
    return encroached;
  }
}

/** `zoneAt` is negative outside the domain, and no edge gets longer than `size`. Null if that takes too many points. */
export function triangulate(
  outline: Outline,
  zoneAt: (x: number, y: number) => number,
  size: number,
  mostPoints: number,
): Triangulation | null {
  const refiner = new Refiner(outline, zoneAt, size);
  for (let round = 0; round < MOST_ROUNDS && refiner.points.length <= 2 * mostPoints; round++) {
    if (!refiner.round()) return refiner;
  }
  return null;
}
