// Data given as a JavaScript function. Nothing is known of it but its values.

import { InputError } from "../errors.ts";
import { type Box, boxReach, boxSize } from "../mesh/geometry.ts";
import { type Features, findFeatures } from "./features.ts";
import { coordinatesOf, type Field, type Points } from "./field.ts";

export type PlaneFunction = (x: number, y: number) => number;
/** In the plane it depends on the time if it declares a third parameter. In space that is z. */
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

const SOLID_SCAN = 64;

/** The same in space, on a coarser grid, where a second difference must be larger to mean as much. */
function scanSolid(value: TimeFunction, domain: Box): Features[] {
  const { minX, maxX, minY, maxY, minZ = 0, maxZ = 0 } = domain;
  const strides = [1, SOLID_SCAN, SOLID_SCAN ** 2];
  const placeOf = (at: number, axis: number, low: number, high: number): number =>
    low + ((high - low) * ((Math.floor(at / strides[axis]) % SOLID_SCAN) + 0.5)) / SOLID_SCAN;
  const values = new Float64Array(SOLID_SCAN ** 3).map((_, at) => {
    try {
      return value(placeOf(at, 0, minX, maxX), placeOf(at, 1, minY, maxY), placeOf(at, 2, minZ, maxZ));
    } catch {
      return Number.NaN;
    }
  });
  const finite = values.filter(Number.isFinite);
  const [low, high] = [
    finite.reduce((a, b) => Math.min(a, b), Infinity),
    finite.reduce((a, b) => Math.max(a, b), -Infinity),
  ];
  const limit = 0.1 * (high - low) + 1e-12 * Math.max(-low, high);
  const isRough = (at: number): boolean =>
    strides.some(
      (stride) =>
        (Math.floor(at / stride) + 1) % SOLID_SCAN > 1 &&
        Math.abs(values[at - stride] - 2 * values[at] + values[at + stride]) > limit,
    );
  const rough = new Int32Array(values.length).map((_, at) => at).filter(isRough);
  const holds = (box: Box, at: number): boolean => {
    const [x, y, z] = [placeOf(at, 0, minX, maxX), placeOf(at, 1, minY, maxY), placeOf(at, 2, minZ, maxZ)];
    return x > box.minX && x < box.maxX && y > box.minY && y < box.maxY && z > (box.minZ ?? 0) && z < (box.maxZ ?? 0);
  };
  return findFeatures(
    "steep",
    domain,
    (box) => boxSize(box) > (1.5 * boxSize(domain)) / SOLID_SCAN && rough.some((at) => holds(box, at)),
  ).features;
}

export function functionField(label: string, value: TimeFunction, domain: Box): Field {
  let features: Features[] | undefined;
  return {
    label,
    constant: null,
    isOpaque: true,
    evaluate({ count, x, y, z }: Points, out: Float64Array): void {
      for (let i = 0; i < count; i++) {
        const result: unknown = z ? value(x[i], y[i], z[i]) : (value as PlaneFunction)(x[i], y[i]);
        if (typeof result !== "number")
          throw new InputError(`${label} returned ${typeof result}. It must return a number.`);
        out[i] = result;
      }
    },
    features(): readonly Features[] {
      features ??= domain.minZ === undefined ? scan(value as PlaneFunction, domain) : scanSolid(value, domain);
      return features;
    },
  };
}

/**
 * A partial derivative by differences of fourth order. The step is a small part of the points' spread, so that it
 * shrinks with the cells and does not reach across an interface or a singular corner.
 */
export function differenceField(field: Field, axis: number, domain: Box): Field {
  return {
    label: `the gradient of ${field.label}`,
    constant: null,
    features: (edge?: Float64Array) => field.features(edge),
    evaluate(points: Points, out: Float64Array): void {
      const [{ count }, coordinates] = [points, coordinatesOf(points)];
      const spread = Math.hypot(...coordinates.map((own) => own[count - 1] - own[0])) || boxSize(domain);
      const reach = Math.min(
        boxReach(domain),
        coordinates.reduce((total, own) => total + Math.abs(own[0]), 0) + spread,
      );
      const step = 2 ** Math.floor(Math.log2(Math.max(spread / (16 * count), 4 * Number.EPSILON * reach)));
      const values = new Float64Array(count);
      out.fill(0, 0, count);
      for (const [offset, weight] of [
        [1, 8],
        [-1, -8],
        [2, -1],
        [-2, 1],
      ]) {
        const moved = coordinates[axis].map((coordinate) => coordinate + offset * step);
        field.evaluate({ ...points, ["xyz"[axis]]: moved }, values);
        for (let i = 0; i < count; i++) out[i] += weight * values[i];
      }
      for (let i = 0; i < count; i++) out[i] /= 12 * step;
    },
  };
}
