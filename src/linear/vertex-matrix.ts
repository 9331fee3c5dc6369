// The matrix of linear functions on a complex, for multigrid.

import { hatSlope } from "../element/simplex/simplex.ts";
import { gramTable } from "../element/simplex/tables.ts";
import { packedIndex, type Table } from "../element/table.ts";
import { sequence } from "../element/vectors.ts";
import { memo } from "../memo.ts";
import type { Incidence } from "../mesh/complex.ts";
import { groupByKey } from "../mesh/topology.ts";
import { applyTable } from "../space/records.ts";
import { type DiffusionMatrix, RowBuilder, type SparseMatrix, withRowSums } from "./sparse.ts";

const hatTable = memo((dimension: number): Table => {
  const fields = sequence(dimension + 1, (vertex) =>
    new Float64Array(dimension).map((_, axis) => hatSlope(vertex, axis)),
  );
  return gramTable([{ components: dimension, fields }]);
});

export interface VertexMatrix {
  readonly matrix: DiffusionMatrix;
  /** For each vertex its row, or -1. */
  readonly rows: Int32Array;
}

/** `metrics` are those of gradients, and `sinks` a lumped mass for each vertex. */
export function vertexMatrix(
  { dimension, parts: [vertices], counts: [count], cellCount }: Incidence,
  metrics: Float64Array,
  sinks: Float64Array,
  isFree: Uint8Array,
): VertexMatrix {
  const [size, table] = [dimension + 1, hatTable(dimension)];
  const entries = applyTable(table, new Float64Array(cellCount).fill(1), metrics);
  const { starts, items } = groupByKey(vertices, count);
  let rowCount = 0;
  const rows = new Int32Array(count).map((_, vertex) => (isFree[vertex] ? rowCount++ : -1));
  const [builder, sums] = [new RowBuilder(rowCount, rowCount, 15 * rowCount), new Float64Array(rowCount)];
  for (let vertex = 0; vertex < count; vertex++) {
    if (rows[vertex] < 0) continue;
    builder.add(rows[vertex], 0);
    sums[rows[vertex]] = sinks[vertex];
    for (let at = starts[vertex]; at < starts[vertex + 1]; at++) {
      const own = items[at] % size;
      const cell = (items[at] - own) / size;
      for (let other = 0; other < size; other++) {
        const entry = entries[cell * table.outputs + packedIndex(own, other)];
        const column = rows[vertices[cell * size + other]];
        if (column < 0) sums[rows[vertex]] -= entry;
        else if (other !== own) builder.add(column, entry);
      }
    }
    builder.endRow();
  }
  return { matrix: withRowSums(builder.finish(), sums), rows };
}

/** For each vertex, its share of what each of its cells has. */
export function lumpOnVertices(
  { dimension, parts: [vertices], counts }: Incidence,
  amountOf: (cell: number) => number,
): Float64Array {
  const sums = new Float64Array(counts[0]);
  for (let corner = 0; corner < vertices.length; corner++)
    sums[vertices[corner]] += amountOf(Math.floor(corner / (dimension + 1))) / (dimension + 1);
  return sums;
}

/** Puts the value of each vertex that has a row into entry `first` + vertex of a vector. */
export function injection({ rows, matrix }: VertexMatrix, first: number, length: number): SparseMatrix {
  const builder = new RowBuilder(length, matrix.rowCount, matrix.rowCount);
  for (let entry = 0; entry < length; entry++) {
    if (entry >= first && entry < first + rows.length && rows[entry - first] >= 0) builder.add(rows[entry - first], 1);
    builder.endRow();
  }
  return builder.finish();
}
