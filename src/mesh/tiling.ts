// Triangles and rectangles with hanging nodes, as groups of the cells of a conforming triangle mesh.
//
// A rectangle is two triangles that share their first edge. Two bisections of both give its four children, so one
// newest vertex bisection refines the tiles and keeps the mesh under them conforming. No cell lies more than two
// bisections below its tile, which leaves at most one hanging node on a side.

import { memo } from "../memo.ts";
import { type Ancestry, bisect, descend, sameCells } from "./bisect.ts";
import { cellOf, type Mesh } from "./mesh.ts";
import { bisectSolid } from "./solid/bisect.ts";

export const [TRIANGLE, RECTANGLE] = [0, 1];

export interface Tiling {
  readonly count: number;
  readonly shapes: Uint8Array;
  /** For each cell: its tile; and its path of bisection, from 1 to 7, plus 8 in a rectangle's second half. */
  readonly tileOf: Int32Array;
  readonly places: Uint8Array;
}

export const PLACE_COUNT = 16;

/** A cell's corners, as x, y pairs in its tile's reference triangle or unit square. */
export const placeCorners = memo((shape: number, place: number): number[] => {
  if (place % 8 === 1)
    return shape === TRIANGLE ? [0, 0, 1, 0, 0, 1] : place < 8 ? [1, 0, 0, 1, 0, 0] : [0, 1, 1, 0, 1, 1];
  const [ax, ay, bx, by, cx, cy] = placeCorners(shape, (place & 8) + ((place % 8) >> 1));
  return [...(place % 2 === 0 ? [cx, cy, ax, ay] : [bx, by, cx, cy]), (ax + bx) / 2, (ay + by) / 2];
});

/** A tile for each cell. */
export function plainTiling({ cellCount }: Mesh): Tiling {
  return {
    count: cellCount,
    shapes: new Uint8Array(cellCount),
    tileOf: sameCells(cellCount).parents,
    places: new Uint8Array(cellCount).fill(1),
  };
}

/** A pair may miss a parallelogram by this part of its diagonal. The bounds hold whatever it misses. */
const SKEW = 1e-6;

/**
 * Joins each two cells of a region that make a parallelogram along their first edge, unless a file had them as
 * triangles. With `isAnyShape`, a file's quadrilateral need only be convex.
 */
export function findRectangles(mesh: Mesh, isAnyShape: boolean = false): Tiling {
  const { points, cells, twins, regions, boundaries, halves } = mesh;
  const { shapes, tileOf, places } = plainTiling(mesh);
  const fits = (own: number, twin: number): boolean => {
    const along = (from: number, to: number, axis: number): number =>
      points[2 * cells[to] + axis] - points[2 * cells[from] + axis];
    const turn = (corner: number, to: number, from: number): number =>
      along(corner, to, 0) * along(corner, from, 1) - along(corner, to, 1) * along(corner, from, 0);
    if (isAnyShape && halves) return turn(own, twin + 2, own + 2) > 0 && turn(own + 1, own + 2, twin + 2) > 0;
    const miss = [0, 1].map((axis) => along(own, own + 2, axis) + along(own + 1, twin + 2, axis));
    return Math.hypot(miss[0], miss[1]) <= SKEW * Math.hypot(along(own, own + 1, 0), along(own, own + 1, 1));
  };
  let count = 0;
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    if (places[cell] > 8) continue;
    const twin = twins[3 * cell];
    const other = cellOf(twin);
    tileOf[cell] = count++;
    if (
      other <= cell ||
      twin % 3 !== 0 ||
      boundaries.labels[twin] > 0 ||
      regions.labels[other] !== regions.labels[cell]
    )
      continue;
    if ((halves && !(halves[cell] && halves[other])) || !fits(3 * cell, twin)) continue;
    [shapes[tileOf[cell]], tileOf[other], places[other]] = [RECTANGLE, tileOf[cell], 9];
  }
  return { count, shapes: shapes.subarray(0, count), tileOf, places };
}

export interface TileRefinement {
  readonly mesh: Mesh;
  readonly tiling: Tiling;
  readonly ancestry: Ancestry;
  /** For each new cell, how often its tile was cut. */
  readonly cuts: Uint8Array;
}

/** For a cell two bisections below its tile, by its place: which child it lies in, and in which half of that. */
function childOf(shape: number, half: number, path: number): [number, number] {
  if (shape === TRIANGLE) return [path - 4, 0];
  return path === 4 || path === 7 ? [half, Number(path === 7)] : path === 5 ? [2 + half, 0] : [3 - half, 1];
}

/** Cuts each marked tile in four, and as many others as keep the cells near their tiles. */
export function refineTiles(start: Mesh, tiling: Tiling, marked: Iterable<number>): TileRefinement {
  let [mesh, ancestry, { count, shapes, tileOf }] = [start, sameCells(start.cellCount), tiling];
  let paths: Int32Array = Int32Array.from(tiling.places, (place) => place % 8);
  let halves = tiling.places.map((place) => place >> 3);
  let cuts = new Uint8Array(start.cellCount);
  let isCut = new Uint8Array(count);
  for (const tile of marked) isCut[tile] = 1;

  while (isCut.includes(1)) {
    const shallow: number[] = [];
    for (let cell = 0; cell < paths.length; cell++) if (isCut[tileOf[cell]] && paths[cell] < 4) shallow.push(cell);
    if (shallow.length > 0) {
      const refined = bisect(mesh, shallow, 1);
      const { parents } = refined;
      const [oldTiles, oldHalves, oldCuts] = [tileOf, halves, cuts];
      ({ mesh } = refined);
      ({ paths } = descend({ parents: tileOf, paths }, refined));
      ancestry = descend(ancestry, refined);
      tileOf = parents.map((parent) => oldTiles[parent]);
      halves = Uint8Array.from(parents, (parent) => oldHalves[parent]);
      cuts = Uint8Array.from(parents, (parent) => oldCuts[parent]);
      continue;
    }
    const numbers = new Int32Array(4 * count).fill(-1);
    const [newShapes, newCuts] = [new Uint8Array(4 * count), new Uint8Array(4 * count)];
    count = 0;
    tileOf = tileOf.map((tile, cell) => {
      let child = 0;
      if (isCut[tile]) {
        const below = 29 - Math.clz32(paths[cell]);
        [child, halves[cell]] = childOf(shapes[tile], halves[cell], paths[cell] >> below);
        paths[cell] = (1 << below) + (paths[cell] % (1 << below));
        cuts[cell]++;
      }
      if (numbers[4 * tile + child] < 0) numbers[4 * tile + child] = count++;
      const number = numbers[4 * tile + child];
      newShapes[number] = shapes[tile];
      if (paths[cell] >= 8) newCuts[number] = 1;
      return number;
    });
    [shapes, isCut] = [newShapes.slice(0, count), newCuts.slice(0, count)];
  }
  return {
    mesh,
    ancestry,
    cuts,
    tiling: { count, shapes, tileOf, places: halves.map((half, cell) => 8 * half + paths[cell]) },
  };
}

/** Bisects cells once or twice; or, if there are tiles, cuts theirs in four. */
export function cutCells(
  mesh: Mesh,
  tiling: Tiling | undefined,
  cells: Int32Array,
  times: number,
): Pick<TileRefinement, "mesh" | "ancestry"> & Partial<TileRefinement> {
  if (tiling)
    return refineTiles(
      mesh,
      tiling,
      cells.map((cell) => tiling.tileOf[cell]),
    );
  const { mesh: finer, ...ancestry } =
    mesh.dimension === 3 ? bisectSolid(mesh, cells, times) : bisect(mesh, cells, times > 1 ? 2 : 1);
  return { mesh: finer, ancestry };
}

/** For each tile, the root of the sum of its cells' squares. */
export function tileNorms({ count, tileOf }: Tiling, norms: Float64Array): Float64Array {
  const squares = new Float64Array(count);
  for (let cell = 0; cell < norms.length; cell++) squares[tileOf[cell]] += norms[cell] ** 2;
  return squares.map(Math.sqrt);
}
