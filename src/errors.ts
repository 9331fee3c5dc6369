/** Something the user gave is wrong. The message names the place, the cause and the remedy. */
export class InputError extends Error {
  override name = "InputError";
}

/** A run that ended before its time. */
export class Interruption<Result = unknown> extends Error {
  /** The last finished step, if there is one. */
  result: Result | null = null;
}

/** The GPU is missing, ran out of memory or was lost. */
export class DeviceError<Result = unknown> extends Interruption<Result> {
  override name = "DeviceError";
}

/** The caller's signal cancelled the run. */
export class AbortError<Result = unknown> extends Interruption<Result> {
  override name = "AbortError";
}

/** A number for a message: six digits at most. */
export function showNumber(value: number): string {
  return String(Number(value.toPrecision(6)));
}

export function showBytes(bytes: number): string {
  return bytes < 2 ** 30 ? `${Math.ceil(bytes / 2 ** 20)} MiB` : `${(bytes / 2 ** 30).toFixed(1)} GiB`;
}

export function showPoint(...coordinates: readonly number[]): string {
  return `(${coordinates.map((own) => Number(own.toPrecision(10))).join(", ")})`;
}

/** "a", "a and b", "a, b and c". A long list is cut. */
export function showList(items: readonly string[], most: number = 30): string {
  if (items.length > most) return `${items.slice(0, most).join(", ")} and ${items.length - most} more`;
  if (items.length < 2) return items.join("");
  return `${items.slice(0, -1).join(", ")} and ${items[items.length - 1]}`;
}

/** Rounds upwards, so that a printed upper bound is still one. */
export function roundUp(value: number, digits: number): number {
  const nearest = Number(value.toPrecision(digits));
  if (nearest >= value) return nearest;
  const exponent = Number(value.toExponential().split("e")[1]);
  return Number((nearest + 10 ** (exponent - digits + 1)).toPrecision(digits));
}

/** Bounds for people, each rounded to its safe side. */
export function showUpper(bound: number, digits: number = 4): string {
  return roundUp(bound, digits).toExponential(digits - 1);
}

export function showLower(bound: number | null): string {
  return bound === null ? "-" : (-roundUp(-bound, 4)).toExponential(3);
}
