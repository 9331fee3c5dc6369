// How the supports of a body share a load on the whole of it.

import { addScaled, combine, dot, euclidean, sequence, sum, unitVector } from "../../element/vectors.ts";
import { framesOf } from "../../mesh/frames.ts";
import { cellOfSide, cornerPlace, sideVector } from "./bodies.ts";
import { CLOSED, channelsOf, costOf, LeastSquares, middleOf, moved, type Structure } from "./structure.ts";

/** The part of a load that rounding may keep the supports from taking. */
const MISSED = 1e-6;

export interface Reaction {
  readonly side: number;
  readonly unit: readonly number[];
  /** Its multiple for each unit of force, and of moment about the body's centre. */
  readonly factors: readonly number[];
}

/** The least reactions that carry all of a load but its work on the free motions. Null if the supports hold too weakly for that. */
export function reactionsOf(structure: Structure, body: number): Reaction[] | null {
  const { complex, isFlux, isEnclosed, bodies } = structure;
  if (isFlux && isEnclosed[body]) return [];
  const [{ sides, centre, size, motions }, frames] = [bodies[body], framesOf(complex)];
  const open = sides.flatMap((side) => {
    const [corner, middle] = [cornerPlace(complex, cellOfSide(side), 0), middleOf(frames, side)];
    const place = sequence(2, (axis) => corner[axis] - centre[axis] + middle[axis]);
    const weight = Math.hypot(...sideVector(frames, side)) / costOf(structure, side);
    return channelsOf(structure, side).flatMap(({ unit, ease }) =>
      ease > CLOSED ? [{ side, unit, place, weight: ease * weight }] : [],
    );
  });
  // About the supports' own centroid, a small one is as well conditioned as a large one.
  const total = sum(open.map(({ weight }) => weight));
  const [x, y] = sequence(2, (axis) => sum(open.map(({ place, weight }) => (place[axis] * weight) / total)));
  const scaled = ([a, b, moment]: readonly number[]): Float64Array => Float64Array.of(a, b, moment / size);
  const [rows, system] = [
    open.map(({ unit, place }) => scaled(moved(unit, x - place[0], y - place[1]))),
    new LeastSquares(),
  ];
  const free = isFlux ? [unitVector(3, 0), unitVector(3, 1)] : motions;
  const responses = sequence(3, (k) => {
    const [a, b, turn] = free.reduce((left, motion) => addScaled(left, -motion[k], motion), unitVector(3, k));
    const load = scaled(moved([a, b, turn * size], x, y));
    for (const [item, row] of rows.entries()) system.add(row, open[item].weight);
    for (const own of free) system.add([own[0] - (own[2] * y) / size, own[1] + (own[2] * x) / size, own[2]], total);
    system.loads.set(load);
    const multipliers = system.solve();
    const amounts = rows.map((row, item) => open[item].weight * dot(row, multipliers));
    const missed = euclidean(rows.length > 0 ? addScaled(load, -1, combine(rows, amounts)) : load);
    return missed <= MISSED ? amounts.map((own) => (k < 2 ? own : own / size)) : null;
  });
  return responses.includes(null)
    ? null
    : open.map(({ side, unit }, item) => ({ side, unit, factors: responses.map((own) => (own as number[])[item]) }));
}
