// The user's data: functions of position, evaluated on the host in 64 bits.

import { InputError, showPoint } from "../errors.ts";
import { type Box, boxReach } from "../mesh/geometry.ts";
import type { Features } from "./features.ts";

/** Points of one cell or one boundary edge. */
export interface Points {
  count: number;
  x: Float64Array;
  y: Float64Array;
  /** In space. */
  z?: Float64Array;
  /** The outward normal, on an edge or a face. */
  nx: number;
  ny: number;
  nz?: number;
  /** For an expression that still has the time in it. */
  t?: number;
  /** The cell's or edge's modes at the points, point after point, for fields that involve the solution. */
  modes(): Float64Array;
}

export interface Field {
  /** What messages call it, such as `the source in "copper"`. */
  readonly label: string;
  /** The value, if it is the same everywhere. */
  readonly constant: number | null;
  /** Set if it holds for one instant only. */
  readonly isMomentary?: boolean;
  /** Set for a function, whose switches no search can find. */
  readonly isOpaque?: boolean;
  evaluate(points: Points, out: Float64Array): void;
  /** Where samples could miss something: in the domain, or on the edge with these two ends. */
  features(edge?: Float64Array): readonly Features[];
  /** The derivative along an axis, if it is known exactly. */
  slope?(axis: number): Field;
  /** False only if it is continuous inside the box. */
  mayJump?(box: Box): boolean;
}

export function makePoints(count: number, dimension: number = 2): Points {
  return {
    ...(dimension === 3 && { z: new Float64Array(count), nz: 0 }),
    count,
    x: new Float64Array(count),
    y: new Float64Array(count),
    nx: 0,
    ny: 0,
    modes: () => new Float64Array(0),
  };
}

export const coordinatesOf = ({ x, y, z }: Points): Float64Array[] => (z ? [x, y, z] : [x, y]);
const showPointOf = (points: Points, index: number): string =>
  showPoint(...coordinatesOf(points).map((own) => own[index]));

export function constantField(label: string, value: number): Field {
  return {
    label,
    constant: value,
    evaluate: (points: Points, out: Float64Array): void => void out.fill(value, 0, points.count),
    features: () => [],
    mayJump: () => false,
  };
}

/** Evaluates a field and refuses values that are not finite. */
export function sample(field: Field, points: Points, out: Float64Array): void {
  field.evaluate(points, out);
  for (let i = 0; i < points.count; i++) {
    if (Number.isFinite(out[i])) continue;
    throw new InputError(
      `${field.label} is ${out[i]} at ${showPointOf(points, i)}. It must be a finite number there; ` +
        "look for a division by zero, or a root or logarithm of a negative number.",
    );
  }
}

/** A field computed at each point from the values of others. */
export function derivedField(
  label: string,
  parts: readonly Field[],
  value: (values: readonly Float64Array[], index: number, points: Points) => number,
): Field {
  let values: Float64Array[] = parts.map(() => new Float64Array(0));
  return {
    label,
    constant: null,
    evaluate(points: Points, out: Float64Array): void {
      if (values[0].length < points.count) values = parts.map(() => new Float64Array(points.count));
      for (let k = 0; k < parts.length; k++) parts[k].evaluate(points, values[k]);
      for (let i = 0; i < points.count; i++) out[i] = value(values, i, points);
    },
    features: (edge?: Float64Array) => parts.flatMap((part) => part.features(edge)),
  };
}

export function productField(label: string, first: Field, second: Field): Field {
  if (first.constant !== null && second.constant !== null)
    return constantField(label, first.constant * second.constant);
  return derivedField(label, [first, second], ([a, b], i) => a[i] * b[i]);
}

export function scaledField(field: Field, factor: number): Field {
  if (field.constant !== null) return constantField(field.label, factor * field.constant);
  const { slope } = field;
  return {
    ...derivedField(field.label, [field], ([values], i) => factor * values[i]),
    slope: slope && ((axis: number): Field => scaledField(slope(axis), factor)),
  };
}

/** The same field, but an error wherever it is negative. */
export function nonNegative(field: Field): Field {
  const refuse = (value: number, place: string): never => {
    throw new InputError(`${field.label} is ${value}${place}. It must not be negative.`);
  };
  if (field.constant !== null) return field.constant < 0 ? refuse(field.constant, "") : field;
  return derivedField(field.label, [field], ([values], i, points) =>
    values[i] < 0 ? refuse(values[i], ` at ${showPointOf(points, i)}`) : values[i],
  );
}

/**
 * How much of each value is rounding, for points in this box: the change when the point moves by a few units in the
 * last place, plus a third difference over a short way, in which a smooth function cancels and noise does not.
 * Of two opposite directions the calmer one counts, so that a jump is not mistaken for noise.
 */
export function roundingNoise(field: Field, points: Points, values: Float64Array, box: Box): Float64Array {
  const noise = new Float64Array(points.count);
  const probe = (dx: number, dy: number, stencil: readonly number[]): void => {
    const [ahead, behind] = [1, -1].map((side) => {
      const difference = new Float64Array(points.count);
      const moved = new Float64Array(points.count);
      stencil.forEach((weight, k) => {
        const steps = side * (k + 1);
        field.evaluate(
          { ...points, x: points.x.map((x) => x + steps * dx), y: points.y.map((y) => y + steps * dy) },
          moved,
        );
        for (let i = 0; i < moved.length; i++) difference[i] += weight * (moved[i] - values[i]);
      });
      return difference;
    });
    for (let i = 0; i < noise.length; i++) noise[i] += Math.min(Math.abs(ahead[i]), Math.abs(behind[i])) || 0;
  };
  const lastPlaces = 16 * Number.EPSILON * boxReach(box);
  probe(lastPlaces, 0, [1]);
  probe(0, lastPlaces, [1]);
  const last = points.count - 1;
  probe((points.x[last] - points.x[0]) * 2 ** -15, (points.y[last] - points.y[0]) * 2 ** -15, [3, -3, 1]);
  return noise;
}

/** Points at the given parts of the way along a segment, with its normal. */
export function pointsAlong([ax, ay, bx, by]: Float64Array, parts: ArrayLike<number>): Points {
  const points = makePoints(parts.length);
  for (let i = 0; i < parts.length; i++) {
    const t = parts[i];
    points.x[i] = t < 0.5 ? ax + t * (bx - ax) : bx - (1 - t) * (bx - ax);
    points.y[i] = t < 0.5 ? ay + t * (by - ay) : by - (1 - t) * (by - ay);
  }
  const length = Math.hypot(bx - ax, by - ay);
  return { ...points, nx: (by - ay) / length, ny: (ax - bx) / length };
}
