/** Something the user gave is wrong. The message names the place, the cause and the remedy. */
export class InputError extends Error {
  override name = "InputError";
}

/** The GPU is missing, ran out of memory or was lost. */
export class DeviceError extends Error {
  override name = "DeviceError";
}

/** A number for a message: six digits at most. */
export function showNumber(value: number): string {
  return String(Number(value.toPrecision(6)));
}

export function showPoint(x: number, y: number): string {
  return `(${Number(x.toPrecision(10))}, ${Number(y.toPrecision(10))})`;
}

/** "a", "a and b", "a, b and c". A long list is cut. */
export function showList(items: readonly string[], most: number = 30): string {
  if (items.length > most) return `${items.slice(0, most).join(", ")} and ${items.length - most} more`;
  if (items.length < 2) return items.join("");
  return `${items.slice(0, -1).join(", ")} and ${items[items.length - 1]}`;
}
