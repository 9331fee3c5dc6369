// Between cell records and global vectors. The meaning of each kernel is in ../backend.ts.

import type { MapData } from "../backend.ts";
import { unrolledMultiplyCells } from "./unrolled/cells.ts";
import { LAST_INDEX, LEAST_RECORDS } from "./unrolled/generate.ts";

export function gather(map: MapData, vector: Float64Array, records: Float64Array, width: number): void {
  const { count, slots, codes, stride, length, differences } = map;
  for (let cell = 0, base = 0; cell < count; cell++, base += width) {
    for (let k = 0; k < slots.length; k++) {
      const code = codes[cell * stride + k];
      records[base + slots[k]] = code >> 1 < length ? vector[code >> 1] * (1 - 2 * (code & 1)) : 0;
    }
    for (let k = 1; k <= differences; k++) records[base + k] -= records[base];
  }
}

export function scatter(map: MapData, records: Float64Array, width: number, vector: Float64Array): void {
  const { count, slots, codes, stride, length, differences } = map;
  for (let cell = 0, base = 0; cell < count; cell++, base += width) {
    for (let k = 0; k < slots.length; k++) {
      const code = codes[cell * stride + k];
      if (code >> 1 >= length) continue;
      let value = records[base + slots[k]];
      for (let other = 1; k === 0 && other <= differences; other++) value -= records[base + other];
      vector[code >> 1] += value * (1 - 2 * (code & 1));
    }
  }
}

export function multiplyCells(
  map: MapData,
  matrices: Float64Array,
  width: number,
  x: Float64Array,
  y: Float64Array,
): void {
  const { count, codes, stride, length, differences } = map;
  const size = map.slots.length;
  const unrolled =
    count >= LEAST_RECORDS &&
    Math.max(matrices.length, codes.length) <= LAST_INDEX &&
    unrolledMultiplyCells(size, differences);
  if (unrolled) {
    unrolled(count, codes, stride, length, matrices, width, x, y);
    return;
  }
  const local = new Float64Array(size);
  const product = new Float64Array(size);
  for (let cell = 0; cell < count; cell++) {
    const first = cell * stride;
    for (let k = 0; k < size; k++) {
      const code = codes[first + k];
      local[k] = code >> 1 < length ? x[code >> 1] * (1 - 2 * (code & 1)) : 0;
    }
    for (let k = 1; k <= differences; k++) local[k] -= local[0];
    for (let i = 0, at = cell * width; i < size; i++) {
      const own = local[i];
      let sum = 0;
      for (let j = 0; j < i; j++) {
        const entry = matrices[at++];
        sum += entry * local[j];
        product[j] += entry * own;
      }
      product[i] = sum + matrices[at++] * own;
    }
    for (let k = 1; k <= differences; k++) product[0] -= product[k];
    for (let k = 0; k < size; k++) {
      const code = codes[first + k];
      if (code >> 1 < length) y[code >> 1] += product[k] * (1 - 2 * (code & 1));
    }
  }
}
