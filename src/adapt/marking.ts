import { InputError } from "../errors.ts";

/**
 * Dörfler's marking: the fewest cells whose squared indicators make up `bulk` of the sum. Cells that tie with the
 * last one, up to 32-bit rounding, are marked too, so that a symmetric problem keeps a symmetric mesh.
 */
export function markBulk(indicators: Float64Array, bulk: number = 0.5): Int32Array {
  if (!(bulk > 0 && bulk <= 1)) throw new InputError(`The bulk to mark is ${bulk}. It must be above 0 and at most 1.`);
  const sorted = indicators.slice().sort();
  const largest = sorted[sorted.length - 1];
  let total = 0;
  for (let i = 0; i < sorted.length; i++) total += (sorted[i] / largest) ** 2;
  let last = sorted.length - 1;
  for (let taken = 1; last > 0 && taken < bulk * total; ) taken += (sorted[--last] / largest) ** 2;
  const threshold = sorted[last] * (1 - 1e-4);
  const marked = new Int32Array(indicators.length);
  let count = 0;
  for (let cell = 0; cell < indicators.length; cell++) if (indicators[cell] >= threshold) marked[count++] = cell;
  return marked.slice(0, count);
}
