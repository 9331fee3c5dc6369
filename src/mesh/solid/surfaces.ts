// The faces of a mesh that another one must follow: its boundary, tagged faces, and those where regions meet.

import { dot, sequence } from "../../element/vectors.ts";
import { BoxTree } from "../box-tree.ts";
import { boxOf, boxReach } from "../geometry.ts";
import type { Mesh } from "../mesh.ts";
import { AGREEMENT } from "../overlay.ts";
import { cross, faceNormal, faceVertices } from "./faces.ts";

type Point = readonly number[];

const minus = (a: Point, b: Point): Point => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
const moved = (from: Point, factor: number, step: Point): Point => from.map((own, axis) => own + factor * step[axis]);
const lengthOf = (vector: Point): number => Math.sqrt(dot(vector, vector));

export const placeOf = ({ points }: Mesh, vertex: number): Point => sequence(3, (axis) => points[3 * vertex + axis]);

export class Face {
  readonly corners: readonly Point[];
  /** Outward, and of length one. */
  readonly normal: Point;
  readonly area: number;
  readonly diameter: number;

  constructor(mesh: Mesh, side: number) {
    const [corners, normal] = [faceVertices(mesh, side).map((vertex) => placeOf(mesh, vertex)), faceNormal(mesh, side)];
    this.corners = corners;
    this.area = lengthOf(normal) / 2;
    this.normal = normal.map((own) => own / (2 * this.area));
    this.diameter = Math.max(...corners.map((own, k) => lengthOf(minus(own, corners[(k + 1) % 3]))));
  }

  get centre(): Point {
    const [a, b, c] = this.corners;
    return moved(moved(a, 1 / 3, minus(b, a)), 1 / 3, minus(c, a));
  }

  heightOf(point: Point): number {
    return dot(this.normal, minus(point, this.corners[0]));
  }

  /** How far inside an edge a point lies, seen along the normal. */
  depthOf(point: Point, edge: number): number {
    const along = minus(this.corners[(edge + 1) % 3], this.corners[edge]);
    return dot(cross(this.normal, along), minus(point, this.corners[edge])) / lengthOf(along);
  }

  /** The area that it shares with a face that looks the same way, and is within `gap` of its plane there. */
  overlap(other: Face, gap: number): number {
    if (dot(this.normal, other.normal) < 0.999) return 0;
    let polygon = other.corners;
    for (let edge = 0; edge < 3; edge++) {
      const depths = polygon.map((point) => this.depthOf(point, edge));
      polygon = polygon.flatMap((point, k, all) => {
        const [own, following] = [depths[k], depths[(k + 1) % all.length]];
        const cut = moved(point, own / (own - following), minus(all[(k + 1) % all.length], point));
        return [...(own >= 0 ? [point] : []), ...(own >= 0 === following >= 0 ? [] : [cut])];
      });
    }
    if (polygon.some((point) => Math.abs(this.heightOf(point)) > gap)) return 0;
    let area = 0;
    for (let k = 2; k < polygon.length; k++)
      area += dot(this.normal, cross(minus(polygon[k - 1], polygon[0]), minus(polygon[k], polygon[0]))) / 2;
    return area;
  }
}

/** The part of a face that lies on one of the surfaces' faces. */
export interface Overlap {
  readonly item: number;
  readonly area: number;
}

export class Surfaces {
  /** An inner face is listed from both of its cells. Sides of one kind have the same tags, and the same regions beside them. */
  readonly sides: number[] = [];
  readonly kinds: string[] = [];
  readonly faces: readonly Face[];
  /** That of a coordinate. */
  private readonly rounding: number;
  /** The ends of the edges where a surface bends, ends or changes its kind. */
  private readonly creases: number[];
  private readonly trees: Readonly<Record<"vertices" | "creases" | "faces", BoxTree>>;

  constructor(private readonly mesh: Mesh) {
    const { points, twins, regions, boundaries } = mesh;
    twins.forEach((twin, side) => {
      const [own, beyond] = [regions.labels[side >> 2], twin < 0 ? -1 : regions.labels[twin >> 2]];
      if (own === beyond && boundaries.labels[side] === 0) return;
      this.sides.push(side);
      this.kinds.push(`${boundaries.labels[side]} ${Math.min(own, beyond)} ${Math.max(own, beyond)}`);
    });
    this.faces = this.sides.map((side) => new Face(mesh, side));
    this.rounding = 16 * Number.EPSILON * boxReach(boxOf(points, 3));
    this.creases = this.findCreases();
    const corners = this.sides.flatMap((side) => faceVertices(mesh, side));
    this.trees = {
      vertices: new BoxTree(
        points,
        new Int32Array(mesh.vertexCount).map((_, vertex) => vertex),
        1,
        3,
      ),
      creases: new BoxTree(points, this.creases, 2, 3),
      faces: new BoxTree(points, corners, 3, 3),
    };
  }

  /** By how much a face's area may seem to be off. */
  slackOf(face: Face): number {
    return 4 * this.gapOf(face) * face.diameter;
  }

  /** The mesh's vertex within the slack, or else the nearest point of a crease or of a surface, or else the place itself. */
  settle(place: Point, given: number): { place: Point; isOnSurface: boolean } {
    const { mesh, creases, faces, trees } = this;
    const slack = Math.max(given, this.rounding);
    const nearest = (tree: BoxTree, footOf: (item: number) => Point | null): Point | null => {
      let [best, least]: [Point | null, number] = [null, slack];
      tree.search(place, slack, (item) => {
        const foot = footOf(item);
        const distance = foot ? lengthOf(minus(foot, place)) : Infinity;
        if (distance <= least) [best, least] = [foot, distance];
        return distance === 0;
      });
      return best;
    };
    const foot =
      nearest(trees.creases, (item) => {
        const [from, to] = [0, 1].map((end) => placeOf(mesh, creases[2 * item + end]));
        const along = minus(to, from);
        return moved(from, Math.min(1, Math.max(0, dot(minus(place, from), along) / dot(along, along))), along);
      }) ??
      nearest(trees.faces, (item) => {
        const face = faces[item];
        const isOver = [0, 1, 2].every((edge) => face.depthOf(place, edge) >= -this.gapOf(face));
        return isOver ? moved(place, -face.heightOf(place), face.normal) : null;
      });
    // A point that is in its place already keeps its last digits.
    const isOff = foot !== null && lengthOf(minus(foot, place)) > 4 * Number.EPSILON * Math.max(...place.map(Math.abs));
    return {
      place: nearest(trees.vertices, (vertex) => placeOf(mesh, vertex)) ?? (isOff ? foot : place),
      isOnSurface: foot !== null,
    };
  }

  /** What a face shares with the outer faces, or with the inner ones. */
  overlaps(face: Face, isOuter: boolean): Overlap[] {
    const within = (radius: number): Overlap[] => {
      const found: Overlap[] = [];
      this.trees.faces.search(face.centre, radius, (item) => {
        const own = this.faces[item];
        const area =
          this.mesh.twins[this.sides[item]] < 0 === isOuter
            ? own.overlap(face, Math.max(this.gapOf(own), this.gapOf(face)))
            : 0;
        if (area > 0) found.push({ item, area });
        return false;
      });
      return found;
    };
    // Most faces lie in a single one.
    const near = within(this.gapOf(face));
    return near.some(({ area }) => area >= face.area - this.slackOf(face)) ? near : within(face.diameter);
  }

  private gapOf({ diameter }: Face): number {
    return AGREEMENT * diameter + this.rounding;
  }

  private findCreases(): number[] {
    const { mesh, sides, kinds, faces } = this;
    const edges = new Map<number, number[]>();
    sides.forEach((side, item) => {
      if (mesh.twins[side] > side) return;
      faceVertices(mesh, side).forEach((from, k, all) => {
        const key = Math.min(from, all[(k + 1) % 3]) * mesh.vertexCount + Math.max(from, all[(k + 1) % 3]);
        edges.set(key, [...(edges.get(key) ?? []), item]);
      });
    });
    return [...edges].flatMap(([key, [one, other, third]]) =>
      other !== undefined &&
      third === undefined &&
      kinds[one] === kinds[other] &&
      lengthOf(cross(faces[one].normal, faces[other].normal)) < AGREEMENT / 10
        ? []
        : [Math.floor(key / mesh.vertexCount), key % mesh.vertexCount],
    );
  }
}
