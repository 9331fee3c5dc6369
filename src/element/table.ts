import { dropRounding } from "./vectors.ts";

/**
 * A reference tensor. With a cell's weights w and input x it gives
 * out[k] = Σ_t Σ_j w[t] x[j] values[(t × inputs + j) × outputs + k].
 */
export interface Table {
  readonly terms: number;
  readonly inputs: number;
  readonly outputs: number;
  readonly values: Float64Array;
}

/** Builds a table from the outputs of each term and input. Short rows are padded with zeros. */
export function makeTable(
  terms: number,
  inputs: number,
  outputs: number,
  row: (term: number, input: number) => ArrayLike<number>,
): Table {
  const values = new Float64Array(terms * inputs * outputs);
  for (let term = 0; term < terms; term++) {
    for (let input = 0; input < inputs; input++) values.set(row(term, input), (term * inputs + input) * outputs);
  }
  return { terms, inputs, outputs, values };
}

/** A symmetric matrix is packed by rows of its lower triangle: (i, j) with j ≤ i is at i (i + 1) / 2 + j. */
export function packedIndex(i: number, j: number): number {
  return i >= j ? ((i * (i + 1)) >> 1) + j : ((j * (j + 1)) >> 1) + i;
}

export function packedSize(size: number): number {
  return (size * (size + 1)) / 2;
}

export function packSymmetric(size: number, entry: (i: number, j: number) => number): Float64Array {
  const packed = new Float64Array(packedSize(size));
  for (let i = 0; i < size; i++) for (let j = 0; j <= i; j++) packed[packedIndex(i, j)] = entry(i, j);
  return dropRounding(packed);
}

export function concatenate(parts: readonly ArrayLike<number>[]): Float64Array {
  const whole = new Float64Array(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}
