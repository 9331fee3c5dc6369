// Numbers the functions of a basis on a complex: family after family, and in each, part after part. Fixed functions
// keep their numbers, and masks tell them apart.

import { type Basis, type Family, familyOf, type Role } from "../element/simplex/element.ts";
import { partsOf } from "../element/simplex/simplex.ts";
import type { Incidence } from "../mesh/complex.ts";

export interface Numbering<Own extends Basis = Basis> {
  readonly incidence: Incidence;
  readonly basis: Own;
  readonly size: number;
  /** Where each family begins. */
  readonly offsets: readonly number[];
  /** Twice the number of each cell's functions, as the kernels take it. One that is left out has the number `size`. */
  readonly codes: Int32Array;
}

export function familyOffsets({ counts }: Incidence, { families }: Basis): number[] {
  const offsets = [0];
  for (const { dimension, width } of families) offsets.push(offsets[offsets.length - 1] + counts[dimension] * width);
  return offsets;
}

/** The codes of some of the functions, on the cells from `first` up to `end`. */
export function codesOf(incidence: Incidence, basis: Basis, first: number, end: number): Int32Array {
  const [offsets, { slots, families }] = [familyOffsets(incidence, basis), basis];
  const [codes, outside] = [new Int32Array((end - first) * slots.length), 2 * offsets[families.length]];
  // The functions of one family on one part follow each other.
  for (let slot = 0, length = 1; slot < slots.length; slot += length) {
    const { family, part, rank } = slots[slot];
    for (length = 1; slots[slot + length]?.family === family && slots[slot + length].part === part; ) length++;
    const { dimension, width } = families[family];
    const [parts, stride, start] = [
      incidence.parts[dimension],
      partsOf(incidence.dimension, dimension).length,
      offsets[family] + rank,
    ];
    for (let cell = first, at = slot; cell < end; cell++, at += slots.length) {
      const own = parts[cell * stride + part];
      for (let k = 0; k < length; k++) codes[at + k] = own < 0 ? outside : 2 * (start + own * width + k);
    }
  }
  return codes;
}

export function numberBasis<Own extends Basis>(incidence: Incidence, basis: Own): Numbering<Own> {
  const offsets = familyOffsets(incidence, basis);
  return {
    incidence,
    basis,
    size: offsets[basis.families.length],
    offsets,
    codes: codesOf(incidence, basis, 0, incidence.cellCount),
  };
}

/** 1 for each function that passes a test. `count` gives, for a part, how many of a family's first ones do. */
export function maskOf(
  incidence: Incidence,
  basis: Basis,
  count: (family: Family, part: number) => number | boolean,
): Uint8Array {
  const offsets = familyOffsets(incidence, basis);
  const mask = new Uint8Array(offsets[basis.families.length]);
  for (let k = 0; k < basis.families.length; k++) {
    const family = basis.families[k];
    for (let part = 0, at = offsets[k], { width } = family; at < offsets[k + 1]; part++, at += width) {
      const own = count(family, part);
      for (let rank = 0, end = typeof own === "number" ? own : own ? width : 0; rank < end; rank++) mask[at + rank] = 1;
    }
  }
  return mask;
}

/** The entries of one family, as a view. */
export function familyView(
  { basis, offsets }: Numbering,
  vector: Float64Array,
  dimension: number,
  role: Role,
): Float64Array {
  const family = familyOf(basis, dimension, role);
  return family < 0 ? new Float64Array(0) : vector.subarray(offsets[family], offsets[family + 1]);
}

/** The same field in a basis of higher degree. */
export function carried(from: Numbering, vector: Float64Array, to: Numbering): Float64Array {
  const raised = new Float64Array(to.size);
  for (const { dimension, role, width } of from.basis.families) {
    const [given, wanted] = [familyView(from, vector, dimension, role), familyView(to, raised, dimension, role)];
    const stride = wanted.length / to.incidence.counts[dimension];
    for (let at = 0; at < given.length; at++) wanted[Math.floor(at / width) * stride + (at % width)] = given[at];
  }
  return raised;
}

/** The coefficients of each cell, or of the listed ones. */
export function toRecords(
  { codes, size, basis, incidence }: Numbering,
  vector: Float64Array,
  cells: ArrayLike<number> | null = null,
): Float64Array {
  const [width, count] = [basis.slots.length, cells?.length ?? incidence.cellCount];
  const records = new Float64Array(count * width);
  for (let item = 0, at = 0; item < count; item++) {
    for (let k = (cells ? cells[item] : item) * width, end = k + width; k < end; k++, at++)
      if (codes[k] >> 1 < size) records[at] = vector[codes[k] >> 1];
  }
  return records;
}

/** Adds records into a vector: the transpose of `toRecords`. */
export function addRecords(
  { codes, size, basis }: Numbering,
  records: Float64Array,
  vector: Float64Array,
  cells: ArrayLike<number> | null = null,
): Float64Array {
  const width = basis.slots.length;
  for (let item = 0, at = 0; at < records.length; item++) {
    for (let k = (cells ? cells[item] : item) * width, end = k + width; k < end; k++, at++)
      if (codes[k] >> 1 < size) vector[codes[k] >> 1] += records[at];
  }
  return vector;
}

/** The vector whose entries are the means of the cells' coefficients, each cell with its weight. */
export function averageRecords(
  { codes, size, basis }: Numbering,
  records: Float64Array,
  weights: Float64Array | null = null,
): Float64Array {
  const [vector, totals, width] = [new Float64Array(size + 1), new Float64Array(size + 1), basis.slots.length];
  for (let cell = 0, at = 0; at < records.length; cell++) {
    for (let end = at + width, weight = weights ? weights[cell] : 1; at < end; at++) {
      const entry = codes[at] >> 1;
      totals[entry] += weight;
      vector[entry] += weight * records[at];
    }
  }
  for (let entry = 0; entry < size; entry++) if (totals[entry] > 0) vector[entry] /= totals[entry];
  return vector.subarray(0, size);
}

/** Sets to zero, in place, the entries that a mask lacks. */
export function masked(vector: Float64Array, mask: Uint8Array): Float64Array {
  for (let entry = 0; entry < vector.length; entry++) if (!mask[entry]) vector[entry] = 0;
  return vector;
}
