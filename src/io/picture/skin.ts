// What can be seen of a solid: its outer faces and, where a part is cut away, the sections of its cells.

import { boxOf, boxReach } from "../../mesh/geometry.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import { cross, FACES } from "../../mesh/solid/faces.ts";

/** The points with sign × (coordinate − position) ≥ 0. */
export interface HalfSpace {
  readonly axis: number;
  readonly position: number;
  readonly sign: 1 | -1;
}

/** Triangles, each anticlockwise from outside. */
export interface Skin {
  readonly count: number;
  readonly cells: Int32Array;
  /** The side of the mesh that each lies in, or -1 if it runs through its cell. */
  readonly faces: Int32Array;
  /** 1 for those on a cut. */
  readonly isCut: Uint8Array;
  /** For each corner: its four barycentric coordinates in the cell, and its x, y and z. */
  readonly weights: Float64Array;
  readonly places: Float64Array;
  /** Bit k is set if the side opposite corner k lies in an edge or, on a cut, in a face of the mesh. */
  readonly sides: Uint32Array<ArrayBuffer>;
}

/** Barycentric coordinates; and 1 if the side that starts here is to be drawn. */
type Corner = readonly number[];

const VERTICES: readonly Corner[] = [0, 1, 2, 3].map((k) => [0, 1, 2, 3, 4].map((at) => Number(at === k || at === 4)));
const WHOLE_FACES: readonly Corner[][] = FACES.map((face) => face.map((k) => VERTICES[k]));

const between = (from: Corner, to: Corner, part: number, isEdge: number): Corner => [
  ...[0, 1, 2, 3].map((k) => (1 - part) * from[k] + part * to[k]),
  isEdge,
];

/** The part of a convex polygon where a linear function, given at the cell's vertices, is negative; or the rest. */
function partOf(polygon: readonly Corner[], heights: readonly number[], isNegative: boolean): Corner[] {
  const values = polygon.map((corner) => heights.reduce((total, height, k) => total + height * corner[k], 0));
  return polygon.flatMap((from, k) => {
    const after = (k + 1) % polygon.length;
    const [isKept, isKeptAfter] = [values[k] < 0 === isNegative, values[after] < 0 === isNegative];
    if (isKept === isKeptAfter) return isKept ? [from] : [];
    const part = values[k] / (values[k] - values[after]);
    if (isKept) return part === 0 ? [[...from.slice(0, 4), 0]] : [from, between(from, polygon[after], part, 0)];
    return part === 1 ? [] : [between(from, polygon[after], part, from[4])];
  });
}

/** The polygon in which a linear function that changes its sign in a cell is zero. */
function sectionOf(heights: readonly number[]): Corner[] {
  const [below, above] = [true, false].map((isBelow) => [0, 1, 2, 3].filter((k) => heights[k] < 0 === isBelow));
  const ring = below.flatMap((from, k) =>
    (k === 1 ? above.toReversed() : above).map((to) =>
      between(VERTICES[from], VERTICES[to], heights[from] / (heights[from] - heights[to]), 1),
    ),
  );
  // Several edges may end at one vertex in the plane.
  return ring.filter((corner, k) => corner.some((own, at) => own !== ring[(k + 1) % ring.length][at]));
}

/** The points that are in all of the half-spaces are cut away. Without any, the solid is whole. */
export function skinOf(mesh: Mesh, removed: readonly HalfSpace[]): Skin {
  const { points, cells, twins, cellCount, vertexCount } = mesh;
  const rounding = 16 * Number.EPSILON * boxReach(boxOf(points, 3));
  const levels = removed.map(({ axis, position, sign }) =>
    new Float64Array(vertexCount).map((_, vertex) => {
      const height = sign * (points[3 * vertex + axis] - position);
      return Math.abs(height) > rounding ? height : 0;
    }),
  );
  const heightsIn = (cell: number): number[][] =>
    levels.map((level) => [0, 1, 2, 3].map((k) => level[cells[4 * cell + k]]));
  const placeOf = (cell: number, corner: Corner, axis: number): number => {
    let place = 0;
    for (let k = 0; k < 4; k++) place += corner[k] * points[3 * cells[4 * cell + k] + axis];
    return place;
  };
  const [owners, faces, isCut, weights, places, sides]: number[][] = [[], [], [], [], [], []];
  const add = (cell: number, face: number, onCut: boolean, ring: readonly Corner[]): void => {
    for (let k = 1; k + 1 < ring.length; k++) {
      owners.push(cell);
      faces.push(face);
      isCut.push(Number(onCut));
      sides.push(ring[k][4] + (k + 2 === ring.length ? 2 * ring[k + 1][4] : 0) + (k === 1 ? 4 * ring[0][4] : 0));
      for (const corner of [ring[0], ring[k], ring[k + 1]]) {
        weights.push(corner[0], corner[1], corner[2], corner[3]);
        places.push(placeOf(cell, corner, 0), placeOf(cell, corner, 1), placeOf(cell, corner, 2));
      }
    }
  };

  for (let side = twins.indexOf(-1); side >= 0; side = twins.indexOf(-1, side + 1)) {
    let rest = WHOLE_FACES[side & 3];
    if (removed.length === 0) add(side >> 2, side, false, rest);
    for (const heights of heightsIn(side >> 2)) {
      const isWhole = heights.every((height) => height < 0);
      add(side >> 2, side, false, isWhole ? rest : partOf(rest, heights, true));
      if (isWhole) break;
      rest = partOf(rest, heights, false);
    }
  }
  removed.forEach(({ axis, sign }, plane) => {
    for (let cell = 0, level = levels[plane]; cell < cellCount; cell++) {
      let below = 0;
      for (let k = 0; k < 4; k++) if (level[cells[4 * cell + k]] < 0) below++;
      if (below === 0 || below === 4) continue;
      const all = heightsIn(cell);
      let ring = sectionOf(all[plane]);
      if (ring.length < 3) continue;
      const [one, other] = [ring[1], ring[2]].map((to) =>
        [0, 1, 2].map((along) => placeOf(cell, to, along) - placeOf(cell, ring[0], along)),
      );
      if (sign * cross(one, other)[axis] < 0) ring.reverse();
      for (const heights of all) if (heights !== all[plane]) ring = partOf(ring, heights, false);
      const isFace = all[plane].filter((height) => height === 0).length === 3;
      add(cell, isFace ? 4 * cell + all[plane].findIndex((height) => height < 0) : -1, true, ring);
    }
  });
  return {
    count: owners.length,
    cells: Int32Array.from(owners),
    faces: Int32Array.from(faces),
    isCut: Uint8Array.from(isCut),
    weights: Float64Array.from(weights),
    places: Float64Array.from(places),
    sides: Uint32Array.from(sides),
  };
}
