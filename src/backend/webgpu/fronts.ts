// Lays out a triangular matrix for shaders/sweep.wgsl.

import { groupByKey } from "../../mesh/topology.ts";
import type { SparseData } from "../backend.ts";

export interface Fronts {
  readonly fronts: Uint32Array<ArrayBuffer>;
  readonly heads: Uint32Array<ArrayBuffer>;
  readonly columns: Uint32Array<ArrayBuffer>;
  readonly values: Float32Array<ArrayBuffer>;
  /** The fronts at which one dispatch ends and the next begins, with the first and the last. */
  readonly stops: readonly number[];
}

/** For each row, the length of the longest chain of rows that it waits for. */
function depthsOf({ rowCount, columnCount, starts, columns }: SparseData): Int32Array {
  const [depths, ofUnknown] = [new Int32Array(rowCount), new Int32Array(columnCount)];
  for (let row = 0; row < rowCount; row++) {
    let depth = 0;
    for (let at = starts[row] + 1; at < starts[row + 1]; at++) depth = Math.max(depth, ofUnknown[columns[at]]);
    depths[row] = depth;
    ofUnknown[columns[starts[row]]] = depth + 1;
  }
  return depths;
}

/** Parts of at most `capacity` stored entries, in dispatches of about `budget` loop iterations a lane. */
export function* cutFronts(matrix: SparseData, lanes: number, capacity: number, budget: number): Generator<Fronts> {
  const { rowCount, starts } = matrix;
  // One lane needs no fronts.
  const depths = lanes > 1 ? depthsOf(matrix) : new Int32Array(rowCount);
  const { items } = groupByKey(depths, rowCount);
  const foursOf = (row: number): number => (starts[row + 1] - starts[row] + 2) >> 2;
  for (let first = 0, end = 0; first < rowCount; first = end) {
    let total = 0;
    while (end < rowCount && 4 * Math.max(total + foursOf(items[end]), end + 1 - first) <= capacity)
      total += foursOf(items[end++]);
    const [heads, columns, values] = [
      new Uint32Array(4 * (end - first)),
      new Uint32Array(4 * total),
      new Float32Array(4 * total),
    ];
    const [pivots, fronts, stops] = [new Float32Array(heads.buffer), [0], [0]];
    for (let k = 0, four = 0, work = 0; k < end - first; k++) {
      const row = items[first + k];
      if (k > 0 && (work > budget || depths[row] !== depths[items[first + k - 1]])) {
        fronts.push(k);
        work += 2 + foursOf(row);
        if (work > budget) {
          stops.push(fronts.length - 1);
          work = 0;
        }
      }
      heads[4 * k] = matrix.columns[starts[row]];
      pivots[4 * k + 1] = matrix.values[starts[row]];
      heads[4 * k + 2] = four;
      let to = 4 * four;
      for (let at = starts[row] + 1; at < starts[row + 1]; at++, to++) {
        columns[to] = matrix.columns[at];
        values[to] = matrix.values[at];
      }
      four += foursOf(row);
      heads[4 * k + 3] = four;
      // The padding reads the row's own unknown, which no other lane writes.
      for (; to < 4 * four; to++) columns[to] = heads[4 * k];
      work += (2 + foursOf(row)) / lanes;
    }
    yield {
      fronts: Uint32Array.from([...fronts, end - first]),
      heads,
      columns,
      values,
      stops: [...stops, fronts.length],
    };
  }
}
