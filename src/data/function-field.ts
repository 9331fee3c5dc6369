// Data given as a JavaScript function. Nothing is known of it but its values.

import { InputError } from "../errors.ts";
import { type Box, boxReach, boxSize } from "../mesh/geometry.ts";
import { type Features, findFeatures } from "./features.ts";
import type { Field, Points } from "./field.ts";

export type PlaneFunction = (x: number, y: number) => number;
/** It depends on the time if it declares a third parameter. */
export type TimeFunction = (x: number, y: number, t: number) => number;

const SCAN = 512;
/** The scan is judged in tiles of this many points a side. */
const TILE = 4;

/** Scans the domain's box once for spots that are far rougher than the field is on the whole. */
function scan(value: PlaneFunction, domain: Box): Features[] {
  const [dx, dy] = [(domain.maxX - domain.minX) / SCAN, (domain.maxY - domain.minY) / SCAN];
  const values = new Float64Array(SCAN * SCAN).fill(Number.NaN);
  for (let j = 0; j < SCAN; j++) {
    for (let i = 0; i < SCAN; i++) {
      try {
        values[j * SCAN + i] = value(domain.minX + (i + 0.5) * dx, domain.minY + (j + 0.5) * dy);
      } catch {
        // The box reaches outside the domain, where the function need not be defined.
      }
    }
  }
  // Second differences above a thousandth of the range mean structure under about a tenth of the domain.
  let [low, high] = [Infinity, -Infinity];
  for (const sample of values) {
    if (!Number.isFinite(sample)) continue;
    low = Math.min(low, sample);
    high = Math.max(high, sample);
  }
  const limit = 1e-3 * (high - low) + 1e-12 * Math.max(-low, high);
  const tiles = SCAN / TILE;
  // A summed-area table of the rough points in each tile.
  const rough = new Int32Array((tiles + 1) * (tiles + 1));
  for (let j = 1; j < SCAN - 1; j++) {
    for (let i = 1, at = j * SCAN + 1; i < SCAN - 1; i++, at++) {
      const bend =
        Math.abs(values[at - 1] - 2 * values[at] + values[at + 1]) +
        Math.abs(values[at - SCAN] - 2 * values[at] + values[at + SCAN]);
      if (bend > limit) rough[(Math.floor(j / TILE) + 1) * (tiles + 1) + Math.floor(i / TILE) + 1]++;
    }
  }
  for (let at = tiles + 1; at < rough.length; at++) {
    if (at % (tiles + 1) > 0) rough[at] += rough[at - 1] + rough[at - tiles - 1] - rough[at - tiles - 2];
  }
  return findFeatures("steep", domain, (box) => {
    const [i0, i1] = [box.minX, box.maxX].map((x) => Math.round((x - domain.minX) / dx / TILE));
    const [j0, j1] = [box.minY, box.maxY].map((y) => Math.round((y - domain.minY) / dy / TILE) * (tiles + 1));
    const wideEnough = boxSize(box) > (0.75 * boxSize(domain)) / tiles;
    return wideEnough && rough[j1 + i1] - rough[j1 + i0] - rough[j0 + i1] + rough[j0 + i0] > 0;
  }).features;
}

export function functionField(label: string, value: PlaneFunction, domain: Box): Field {
  let features: Features[] | undefined;
  return {
    label,
    constant: null,
    isOpaque: true,
    evaluate({ count, x, y }: Points, out: Float64Array): void {
      for (let i = 0; i < count; i++) {
        const result: unknown = value(x[i], y[i]);
        if (typeof result !== "number")
          throw new InputError(`${label} returned ${typeof result}. It must return a number.`);
        out[i] = result;
      }
    },
    features(): readonly Features[] {
      features ??= scan(value, domain);
      return features;
    },
  };
}

/**
 * A partial derivative by differences of fourth order. The step is a small part of the points' spread, so that it
 * shrinks with the cells and does not reach across an interface or a singular corner.
 */
export function differenceField(field: Field, axis: 0 | 1, domain: Box): Field {
  return {
    label: `the gradient of ${field.label}`,
    constant: null,
    features: (edge?: Float64Array) => field.features(edge),
    evaluate(points: Points, out: Float64Array): void {
      const { count, x, y } = points;
      const spread = Math.hypot(x[count - 1] - x[0], y[count - 1] - y[0]) || boxSize(domain);
      const reach = Math.min(boxReach(domain), Math.abs(x[0]) + Math.abs(y[0]) + spread);
      const step = 2 ** Math.floor(Math.log2(Math.max(spread / (16 * count), 4 * Number.EPSILON * reach)));
      const values = new Float64Array(count);
      out.fill(0, 0, count);
      for (const [offset, weight] of [
        [1, 8],
        [-1, -8],
        [2, -1],
        [-2, 1],
      ]) {
        const moved = (axis === 0 ? x : y).map((coordinate) => coordinate + offset * step);
        field.evaluate(axis === 0 ? { ...points, x: moved } : { ...points, y: moved }, values);
        for (let i = 0; i < count; i++) out[i] += weight * values[i];
      }
      for (let i = 0; i < count; i++) out[i] /= 12 * step;
    },
  };
}
