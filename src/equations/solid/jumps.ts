// Looks for a jump of Dirichlet data on a face, which their derivatives do not show.

import { coordinatesOf, type Field, makePoints } from "../../data/field.ts";
import { sequence } from "../../element/vectors.ts";
import type { Complex } from "../../mesh/complex.ts";
import { framesOf, partPlaces, sideGeometry } from "../../mesh/frames.ts";
import { boxOf, boxReach, boxSize } from "../../mesh/geometry.ts";

export interface SolidJump {
  readonly place: readonly number[];
  readonly values: readonly number[];
}

/** Triangles that are followed: while the face is covered, while some hide features, and from then on. */
const [FIRST_LEVELS, MOST_HIDING, KEPT] = [3, 256, 8];
const MOST_LEVELS = 36;
/** The three corners of each quarter, among a triangle's corners and then the middles of its sides. */
const QUARTERS = [
  [0, 3, 5],
  [3, 1, 4],
  [5, 4, 2],
  [3, 4, 5],
] as const;

/** It follows the triangles on which the data are furthest from linear. At a jump that distance does not fall. */
export function findJump(complex: Complex, side: number, field: Field, noise: number): SolidJump | null {
  const places = partPlaces(complex, side >> 2, 2, side & 3);
  const [box, { normal }] = [boxOf(places, 3), sideGeometry(framesOf(complex), side)];
  const levels = Math.min(MOST_LEVELS, Math.floor(Math.log2(boxSize(box) / (256 * Number.EPSILON * boxReach(box)))));
  let triangles = [sequence(3, (k) => [...places.subarray(3 * k, 3 * k + 3)])];
  for (let level = 0, earlier = 0; ; level++) {
    const nodes = triangles.map((own) => [
      ...own,
      ...own.map((corner, k) => corner.map((value, axis) => (value + own[(k + 1) % 3][axis]) / 2)),
    ]);
    const [points, values] = [makePoints(6 * nodes.length, 3), new Float64Array(6 * nodes.length)];
    [points.nx, points.ny, points.nz] = normal;
    for (const [axis, out] of coordinatesOf(points).entries()) out.set(nodes.flat().map((node) => node[axis]));
    field.evaluate(points, values);
    const ranked = nodes
      .map((own, k) => {
        const found = values.subarray(6 * k, 6 * k + 6);
        const bend =
          Math.max(...[0, 1, 2].map((edge) => Math.abs(found[edge] + found[(edge + 1) % 3] - 2 * found[3 + edge]))) ||
          0;
        return { own, found, bend, hides: field.features().some(({ hides }) => hides(boxOf(own.flat(), 3))) };
      })
      .sort((a, b) => b.bend - a.bend);
    const [worst, hiding] = [ranked[0], ranked.filter(({ hides }, k) => hides && k >= KEPT).slice(0, MOST_HIDING)];
    if (level >= FIRST_LEVELS && worst.bend <= noise && !ranked.some(({ hides }) => hides)) return null;
    if (level === Math.floor((3 * levels) / 4)) earlier = worst.bend;
    if (level >= levels)
      return worst.bend > 0.7 * earlier
        ? { place: worst.own[0], values: [Math.min(...worst.found), Math.max(...worst.found)] }
        : null;
    const kept = level < FIRST_LEVELS ? ranked : [...ranked.slice(0, KEPT), ...hiding];
    triangles = kept.flatMap(({ own }) => QUARTERS.map((quarter) => quarter.map((k) => own[k])));
  }
}
