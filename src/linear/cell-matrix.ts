// A symmetric matrix that is a sum of one small matrix a cell, each a table times the cell's weights.

import type { MapData } from "../backend/backend.ts";
import { multiplyCells } from "../backend/cpu/cells.ts";
import { contract } from "../backend/cpu/contract.ts";
import { multiply } from "../backend/cpu/sparse.ts";
import { concatenate, type Table } from "../element/table.ts";
import { largestMagnitude } from "../element/vectors.ts";
import { plain, type SparseMatrix } from "./sparse.ts";

export interface MatrixBatch {
  /** It gives packed matrices. */
  readonly table: Table;
  readonly weights: Float64Array;
  readonly codes: Int32Array;
  readonly size: number;
  /** The slots from this one on belong to one cell alone, and are condensed. */
  readonly keep: number;
  /** As in `MapData`. */
  readonly differences: number;
}

export interface CellMatrix {
  /** Of the vector that the codes refer to. */
  readonly length: number;
  readonly batches: readonly MatrixBatch[];
  /** Where the unknowns are others: the map from them to that vector, and its transpose. It keeps the condensed entries in place. */
  readonly embedding?: { readonly forth: SparseMatrix; readonly back: SparseMatrix };
}

/** The table whose weights are those of each of these in turn. */
export function joinTables(tables: readonly Table[]): Table {
  return {
    ...tables[0],
    terms: tables.reduce((total, { terms }) => total + terms, 0),
    values: concatenate(tables.map(({ values }) => values)),
  };
}

/** The same cells in batches of at most so many. */
export function splitBatch(batch: MatrixBatch, most: number): MatrixBatch[] {
  const { table, weights, codes, size } = batch;
  return Array.from({ length: Math.ceil(codes.length / size / most) }, (_, k) => ({
    ...batch,
    weights: weights.subarray(k * most * table.terms, (k + 1) * most * table.terms),
    codes: codes.subarray(k * most * size, (k + 1) * most * size),
  }));
}

/** The map of a batch's first slots. */
export function leadingMap({ codes, size, differences }: MatrixBatch, width: number, length: number): MapData {
  return {
    count: codes.length / size,
    slots: new Int32Array(width).map((_, k) => k),
    codes,
    stride: size,
    length,
    differences,
  };
}

function times(matrix: SparseMatrix | undefined, x: Float64Array): Float64Array {
  if (!matrix) return x;
  const image = new Float64Array(matrix.rowCount);
  multiply(plain(matrix), x, image, null, 1);
  return image;
}

/** The vector that the codes refer to, for given unknowns. */
export const embed = ({ embedding }: CellMatrix, x: Float64Array): Float64Array => times(embedding?.forth, x);

/** loads - A x on the host in 64 bits. The loads are given where the codes refer to, and x and the result are unknowns. */
export function residualOf(matrix: CellMatrix, loads: Float64Array, x: Float64Array): Float64Array {
  const [slots, image] = [embed(matrix, x), new Float64Array(matrix.length)];
  for (const batch of largestMagnitude(x) > 0 ? matrix.batches : []) {
    const { table, size } = batch;
    const most = Math.max(128, Math.floor(2 ** 16 / table.outputs));
    const matrices = new Float64Array(Math.min(most, batch.codes.length / size) * table.outputs);
    for (const part of splitBatch(batch, most)) {
      const map = leadingMap(part, size, matrix.length);
      contract(table, map.count, part.weights, null, matrices);
      multiplyCells(map, matrices, table.outputs, slots, image);
    }
  }
  for (let at = 0; at < image.length; at++) image[at] = loads[at] - image[at];
  return times(matrix.embedding?.back, image);
}
