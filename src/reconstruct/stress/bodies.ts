// A flat mesh as bodies, whose boundaries let force pass in some directions; and the rigid motions that those leave free.

import { partsOf } from "../../element/simplex/simplex.ts";
import { addScaled, dot, euclidean, sequence, unitVector } from "../../element/vectors.ts";
import { type Complex, outwardSign, piecesOf } from "../../mesh/complex.ts";
import { type Frames, framesOf } from "../../mesh/frames.ts";
import { type Direction, turned } from "../../space/restraints.ts";

/** In how many directions a side is open; if in one, in which; and how far rounding may have turned that. */
export interface Opening {
  readonly count: number;
  readonly direction: Direction;
  readonly slack: number;
}

export const AXES: readonly Direction[] = [
  [1, 0],
  [0, 1],
];

export const openDirections = ({ count, direction }: Opening): readonly Direction[] =>
  count === 2 ? AXES : count === 1 ? [direction] : [];
export const opposite = ({ count, direction, slack }: Opening): Opening => ({
  count: 2 - count,
  direction: turned(direction),
  slack,
});

export interface Body {
  readonly centre: Direction;
  readonly size: number;
  readonly area: number;
  /** Its sides on the boundary. */
  readonly sides: number[];
  /** Orthonormal. (a, b, c) moves the point centre + size × (x, y) by (a - c y, b + c x). */
  readonly motions: readonly Float64Array[];
}

export const cellOfSide = (side: number): number => Math.floor(side / 3);

/** One coordinate of the way from a cell's first vertex to one of its corners. */
export const cornerOffset = ({ jacobians }: Frames, cell: number, corner: number, axis: number): number =>
  corner === 0 ? 0 : jacobians[4 * cell + 2 * axis + corner - 1];

export function cornerPlace({ mesh: { points, cells }, places }: Complex, cell: number, corner: number): Direction {
  const vertex = cells[3 * cell + places[3 * cell + corner]];
  return [points[2 * vertex], points[2 * vertex + 1]];
}

export const sideEnds = (complex: Complex, side: number): Direction[] =>
  partsOf(2, 1)[side % 3].map((corner) => cornerPlace(complex, cellOfSide(side), corner));

/** From a side's first vertex to its second. */
export function sideVector(frames: Frames, side: number): Direction {
  const [cell, from, to] = [cellOfSide(side), (side % 3) >> 1, side % 3 === 0 ? 1 : 2];
  return [
    cornerOffset(frames, cell, to, 0) - cornerOffset(frames, cell, from, 0),
    cornerOffset(frames, cell, to, 1) - cornerOffset(frames, cell, from, 1),
  ];
}

/** Outward, and as long as the side. */
export function sideNormal(complex: Complex, frames: Frames, side: number): Direction {
  const [[x, y], sign] = [sideVector(frames, side), outwardSign(complex, side)];
  return [sign * y, -sign * x];
}

/** The three motions' components along a direction, at a place. */
export const motionsAlong = (
  { centre, size }: Pick<Body, "centre" | "size">,
  [x, y]: Direction,
  [a, b]: Direction,
): Float64Array => Float64Array.of(a, b, (b * (x - centre[0]) - a * (y - centre[1])) / size);

/** The motions on which no row does work. A row that is new by less than its slack is not counted. */
function motionsLeft(rows: { row: Float64Array; slack: number }[]): Float64Array[] {
  const found: Float64Array[] = [];
  const take = (candidates: typeof rows): void => {
    while (found.length < 3) {
      let [best, most] = [candidates[0]?.row, 0];
      for (const { row, slack } of candidates) {
        for (const other of found) addScaled(row, -dot(row, other), other);
        if (euclidean(row) - slack > most) [best, most] = [row, euclidean(row) - slack];
      }
      if (most === 0) return;
      found.push(best.map((own) => own / euclidean(best)));
    }
  };
  take(rows);
  const held = found.length;
  take(sequence(3, (k) => ({ row: unitVector(3, k), slack: 0 })));
  return found.slice(held);
}

/** Every side on the boundary has an opening. */
export function bodiesOf(
  complex: Complex,
  openings: ReadonlyMap<number, Opening>,
): { bodies: Body[]; bodyOf: Int32Array } {
  const [{ sets: bodyOf, count }, { volumes }] = [piecesOf(complex), framesOf(complex)];
  const [sides, areas] = [sequence(count, (): number[] => []), new Float64Array(count)];
  for (const side of openings.keys()) sides[bodyOf[cellOfSide(side)]].push(side);
  for (let cell = 0; cell < complex.cellCount; cell++) areas[bodyOf[cell]] += volumes[cell];
  const bodies = sides.map((own, body): Body => {
    const ends = own.map((side) => sideEnds(complex, side));
    const [low, high] = [Math.min, Math.max].map((pick) =>
      ends.flat().reduce((extreme, [x, y]): Direction => [pick(extreme[0], x), pick(extreme[1], y)]),
    );
    const frame = {
      centre: [(low[0] + high[0]) / 2, (low[1] + high[1]) / 2] as const,
      size: Math.hypot(high[0] - low[0], high[1] - low[1]),
    };
    const rows = own.flatMap((side, k) => {
      const opening = openings.get(side) as Opening;
      return openDirections(opening).flatMap((direction) =>
        ends[k].map((end) => ({ row: motionsAlong(frame, end, direction), slack: 4 * opening.slack + 1e-13 })),
      );
    });
    return { ...frame, area: areas[body], sides: own, motions: motionsLeft(rows) };
  });
  return { bodies, bodyOf };
}
