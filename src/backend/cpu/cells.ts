// Between cell records and global vectors. The meaning of each kernel is in ../backend.ts.

import type { MapData } from "../backend.ts";
import { unrolledMultiplyCells } from "./unrolled/cells.ts";
import { LEAST_RECORDS } from "./unrolled/generate.ts";

export function gather(map: MapData, vector: Float64Array, records: Float64Array, width: number): void {
  const { count, slots, codes, stride, length, anchored } = map;
  for (let cell = 0, base = 0; cell < count; cell++, base += width) {
    for (let k = 0; k < slots.length; k++) {
      const code = codes[cell * stride + k];
      records[base + slots[k]] = code >> 1 < length ? vector[code >> 1] * (1 - 2 * (code & 1)) : 0;
    }
    if (!anchored) continue;
    records[base + 1] -= records[base];
    records[base + 2] -= records[base];
  }
}

export function scatter(map: MapData, records: Float64Array, width: number, vector: Float64Array): void {
  const { count, slots, codes, stride, length, anchored } = map;
  for (let cell = 0, base = 0; cell < count; cell++, base += width) {
    for (let k = 0; k < slots.length; k++) {
      const code = codes[cell * stride + k];
      if (code >> 1 >= length) continue;
      let value = records[base + slots[k]];
      if (anchored && k === 0) value -= records[base + 1] + records[base + 2];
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
  const { count, codes, stride, length, anchored } = map;
  const size = map.slots.length;
  const unrolled = count >= LEAST_RECORDS && unrolledMultiplyCells(size, anchored);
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
    if (anchored) {
      local[1] -= local[0];
      local[2] -= local[0];
    }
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
    if (anchored) product[0] -= product[1] + product[2];
    for (let k = 0; k < size; k++) {
      const code = codes[first + k];
      if (code >> 1 < length) y[code >> 1] += product[k] * (1 - 2 * (code & 1));
    }
  }
}
