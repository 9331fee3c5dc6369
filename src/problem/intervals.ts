// A quantity as it is reported, and as it is printed: with no digit that its interval does not support.

import type { Enclosure } from "../equations/quantity.ts";
import { showNumber } from "../errors.ts";

export interface Interval {
  /** The middle of the interval. */
  readonly value: number;
  /** The exact solution's quantity lies between these. Where that is not guaranteed they are null, and `note` says why. */
  readonly lower: number | null;
  readonly upper: number | null;
  /** `upper` - `lower`, or an estimate of it. Null for a point value. */
  readonly width: number | null;
  readonly note: string | null;
  /** At a point of a vector or a tensor, whose length is the `value`. */
  readonly components?: Readonly<Record<string, number>>;
  /** From `certify`: the same quantity of the given solution, as it stands. */
  readonly given?: number;
}

export function intervalOf({ value, radius, caveat }: Enclosure): Interval {
  const [lower, upper] = caveat === null ? [value - radius, value + radius] : [null, null];
  return { value, lower, upper, width: 2 * radius, note: caveat };
}

/** A whole number of units of 10^place, with all its digits. */
function showUnits(units: number, place: number): string {
  if (units === 0) return "0";
  const digits = String(Math.abs(units)).length;
  const value = Number(`${units}e${place}`);
  return place > 0 || place + digits < -3 ? value.toExponential(digits - 1) : value.toFixed(-place);
}

const unitsOf = (value: number, place: number): number => value / Number(`1e${place}`);

/** The lowest decimal place that 64 bits can still count. */
const finestPlace = (size: number): number => Math.max(-300, Math.floor(Math.log10(size)) - 14);

/** The value, down to the last place whose unit is at least the width; or null if that leaves no digit. */
function supportedDigits(value: number, width: number): string | null {
  const place = Math.max(Math.ceil(Math.log10(width)), finestPlace(Math.abs(value)));
  const units = unitsOf(value, place);
  if (width === 0 && value === 0) return "0";
  return Math.abs(units) >= 1 ? showUnits(Math.round(units), place) : null;
}

/** The value's last printed digit is off by at most one, and the ends are rounded outwards. */
export function showInterval({ value, lower, upper, width, note, components }: Interval): string {
  const each = components && Object.entries(components).map(([name, own]) => `${name} = ${showNumber(own)}`);
  if (width === null) return `${each?.join(", ") ?? showNumber(value)}, not guaranteed: ${note}`;
  const digits = supportedDigits(value, width);
  if (lower === null || upper === null) return `about ${digits ?? value.toPrecision(1)}, not guaranteed: ${note}`;
  const place = Math.max(Math.floor(Math.log10(width)) - 1, finestPlace(Math.max(-lower, upper)));
  const outwards = (end: number, side: 1 | -1): string => {
    const units = Math.round(unitsOf(end, place));
    return showUnits(side * Number(`${units}e${place}`) >= side * end ? units : units + side, place);
  };
  return `${digits === null ? "" : `${digits}, `}guaranteed between ${outwards(lower, -1)} and ${outwards(upper, 1)}`;
}
