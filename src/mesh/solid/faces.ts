// The faces of tetrahedra.

import type { Mesh } from "../mesh.ts";
import { type Groups, groupByKey } from "../topology.ts";

/** The corners of the face opposite each corner, anticlockwise from outside a right-handed cell. */
export const FACES: readonly (readonly number[])[] = [
  [1, 2, 3],
  [0, 3, 2],
  [0, 1, 3],
  [0, 2, 1],
];

export function faceVertices({ cells }: Pick<Mesh, "cells">, side: number): number[] {
  return FACES[side & 3].map((corner) => cells[(side & ~3) + corner]);
}

/** The outward normal of a side, twice as long as its area. */
export function faceNormal(mesh: Pick<Mesh, "cells" | "points">, side: number): number[] {
  const [a, b, c] = faceVertices(mesh, side);
  const [u, v] = [b, c].map((to) => [0, 1, 2].map((axis) => mesh.points[3 * to + axis] - mesh.points[3 * a + axis]));
  return cross(u, v);
}

export function cross(u: ArrayLike<number>, v: ArrayLike<number>): number[] {
  return [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
}

/** Six times the signed volume. */
export function spanVolume(points: Float64Array, a: number, b: number, c: number, d: number): number {
  const x = points[3 * a];
  const y = points[3 * a + 1];
  const z = points[3 * a + 2];
  const cx = points[3 * c] - x;
  const cy = points[3 * c + 1] - y;
  const cz = points[3 * c + 2] - z;
  const dx = points[3 * d] - x;
  const dy = points[3 * d + 1] - y;
  const dz = points[3 * d + 2] - z;
  return (
    (points[3 * b] - x) * (cy * dz - cz * dy) +
    (points[3 * b + 1] - y) * (cz * dx - cx * dz) +
    (points[3 * b + 2] - z) * (cx * dy - cy * dx)
  );
}

export function squaredDistance(points: ArrayLike<number>, a: number, b: number): number {
  return (
    (points[3 * a] - points[3 * b]) ** 2 +
    (points[3 * a + 1] - points[3 * b + 1]) ** 2 +
    (points[3 * a + 2] - points[3 * b + 2]) ** 2
  );
}

/** Finds sides by their three vertices. */
export class FaceIndex {
  /** By least vertex. */
  private readonly sides: Groups;
  private readonly middles: Int32Array;
  private readonly greatest: Int32Array;

  constructor(cells: Int32Array, vertexCount: number) {
    const least = new Int32Array(cells.length);
    [this.middles, this.greatest] = [new Int32Array(cells.length), new Int32Array(cells.length)];
    for (let side = 0; side < cells.length; side++) {
      const a = cells[side ^ 1];
      const b = cells[side ^ 2];
      const c = cells[side ^ 3];
      least[side] = Math.min(a, b, c);
      this.greatest[side] = Math.max(a, b, c);
      this.middles[side] = a + b + c - least[side] - this.greatest[side];
    }
    this.sides = groupByKey(least, vertexCount);
  }

  /** The sides with these vertices, in any order. */
  find(vertices: readonly number[]): number[] {
    const [a, b, c] = [...vertices].sort((one, other) => one - other);
    const { starts, items } = this.sides;
    return [...items.subarray(starts[a], starts[a + 1])].filter(
      (side) => this.middles[side] === b && this.greatest[side] === c,
    );
  }

  /** Visits each pair of sides that have the same vertices. */
  forEachPair(visit: (earlier: number, side: number) => void): void {
    const {
      sides: { starts, items },
      middles,
      greatest,
    } = this;
    // Chains of the sides with one least and one middle vertex.
    const [latest, before] = [new Int32Array(starts.length).fill(-1), new Int32Array(items.length)];
    for (let vertex = 0; vertex + 1 < starts.length; vertex++) {
      for (let at = starts[vertex]; at < starts[vertex + 1]; at++) {
        const side = items[at];
        let other = latest[middles[side]];
        before[at] = other;
        latest[middles[side]] = at;
        for (; other >= starts[vertex]; other = before[other])
          if (greatest[items[other]] === greatest[side]) visit(items[other], side);
      }
    }
  }

  twins(): Int32Array {
    const twins = new Int32Array(this.middles.length).fill(-1);
    this.forEachPair((earlier, side) => {
      twins[earlier] = side;
      twins[side] = earlier;
    });
    return twins;
  }
}
