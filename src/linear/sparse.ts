// Sparse matrices on the host, in compressed rows.

import type { SparseData } from "../backend/backend.ts";

export type SparseMatrix = Omit<SparseData, "anchored">;

/**
 * A symmetric matrix with the diagonal first in each row. Its row sums are kept apart, because summing a row
 * would lose them: they are zero or small, and decide how a nearly constant vector behaves.
 */
export interface DiffusionMatrix extends SparseMatrix {
  readonly rowSums: Float64Array;
}

/** Builds a matrix row by row, adding up entries of the same column. A row's columns stay in order of arrival. */
export class RowBuilder {
  private readonly starts: Int32Array;
  private readonly places: Int32Array;
  private columns: Int32Array;
  private values: Float64Array;
  private rowCount = 0;
  private rowStart = 0;
  private length = 0;

  constructor(rows: number, columnCount: number, expectedEntries: number) {
    this.starts = new Int32Array(rows + 1);
    this.places = new Int32Array(columnCount).fill(-1);
    this.columns = new Int32Array(Math.ceil(expectedEntries) + 16);
    this.values = new Float64Array(this.columns.length);
  }

  add(column: number, value: number): void {
    const place = this.places[column];
    if (place >= this.rowStart) {
      this.values[place] += value;
      return;
    }
    if (this.length === this.columns.length) this.grow();
    this.places[column] = this.length;
    this.columns[this.length] = column;
    this.values[this.length++] = value;
  }

  /** Adds factors[at] × row rows[at] of a matrix, for `at` from `first` up to `end`: `add` with its state in locals. */
  addRows(matrix: SparseMatrix, rows: Int32Array, factors: Float64Array, first: number, end: number): void {
    // A row has each column at most once.
    while (this.length + this.places.length > this.columns.length) this.grow();
    const { starts, columns: givenColumns, values: givenValues } = matrix;
    const { places, columns, values, rowStart } = this;
    let { length } = this;
    for (let at = first; at < end; at++) {
      const factor = factors[at];
      for (let k = starts[rows[at]], last = starts[rows[at] + 1]; k < last; k++) {
        const column = givenColumns[k];
        const place = places[column];
        if (place >= rowStart) values[place] += factor * givenValues[k];
        else {
          places[column] = length;
          columns[length] = column;
          values[length++] = factor * givenValues[k];
        }
      }
    }
    this.length = length;
  }

  endRow(): void {
    this.starts[++this.rowCount] = this.rowStart = this.length;
  }

  finish(): SparseMatrix {
    return {
      rowCount: this.rowCount,
      columnCount: this.places.length,
      starts: this.starts,
      columns: this.columns.subarray(0, this.length),
      values: this.values.subarray(0, this.length),
    };
  }

  private grow(): void {
    const { columns, values } = this;
    this.columns = new Int32Array(Math.ceil(1.5 * columns.length));
    this.values = new Float64Array(this.columns.length);
    this.columns.set(columns);
    this.values.set(values);
  }
}

export function transpose({ rowCount, columnCount, starts, columns, values }: SparseMatrix): SparseMatrix {
  const places = new Int32Array(columnCount + 2);
  for (let at = 0; at < columns.length; at++) places[columns[at] + 2]++;
  for (let column = 2; column < places.length; column++) places[column] += places[column - 1];
  const rows = new Int32Array(columns.length);
  const moved = new Float64Array(columns.length);
  for (let row = 0; row < rowCount; row++) {
    for (let at = starts[row]; at < starts[row + 1]; at++) {
      const place = places[columns[at] + 1]++;
      rows[place] = row;
      moved[place] = values[at];
    }
  }
  return {
    rowCount: columnCount,
    columnCount: rowCount,
    starts: places.subarray(0, columnCount + 1),
    columns: rows,
    values: moved,
  };
}

export function product(left: SparseMatrix, right: SparseMatrix, diagonalFirst: boolean = false): SparseMatrix {
  const builder = new RowBuilder(left.rowCount, right.columnCount, 1.5 * left.columns.length + right.columnCount);
  for (let row = 0; row < left.rowCount; row++) {
    if (diagonalFirst) builder.add(row, 0);
    builder.addRows(right, left.columns, left.values, left.starts[row], left.starts[row + 1]);
    builder.endRow();
  }
  return builder.finish();
}

/** Sets each diagonal entry so that its row has the given sum. */
export function withRowSums(matrix: SparseMatrix, rowSums: Float64Array): DiffusionMatrix {
  const { rowCount, starts, values } = matrix;
  for (let row = 0; row < rowCount; row++) {
    let diagonal = rowSums[row];
    for (let at = starts[row] + 1; at < starts[row + 1]; at++) diagonal -= values[at];
    values[starts[row]] = diagonal;
  }
  return { ...matrix, rowSums };
}

/** The matrix in the form that the kernels apply to differences. It takes over the matrix's values. */
export function anchor(matrix: SparseMatrix, rowSums: Float64Array): SparseData {
  const { rowCount, columnCount, starts, columns, values } = matrix;
  for (let row = 0; row < rowCount; row++) if (starts[row] < starts[row + 1]) values[starts[row]] = rowSums[row];
  return { rowCount, columnCount, starts, columns, values, anchored: true };
}

export function plain({ rowCount, columnCount, starts, columns, values }: SparseMatrix): SparseData {
  return { rowCount, columnCount, starts, columns, values, anchored: false };
}

export function firstRows({ columnCount, starts, columns, values }: SparseMatrix, rowCount: number): SparseMatrix {
  const end = starts[rowCount];
  return {
    rowCount,
    columnCount,
    starts: starts.subarray(0, rowCount + 1),
    columns: columns.subarray(0, end),
    values: values.subarray(0, end),
  };
}

/** Column j becomes column `places[j]`, or is left out if that is negative. */
export function renumberColumns(
  { rowCount, starts, columns, values }: SparseMatrix,
  places: Int32Array,
  columnCount: number,
): SparseMatrix {
  const builder = new RowBuilder(rowCount, columnCount, values.length);
  for (let row = 0; row < rowCount; row++) {
    for (let at = starts[row]; at < starts[row + 1]; at++)
      if (places[columns[at]] >= 0) builder.add(places[columns[at]], values[at]);
    builder.endRow();
  }
  return builder.finish();
}

/** Multiplies each column by its factor, in place. */
export function scaleColumns(matrix: SparseMatrix, factors: Float64Array): SparseMatrix {
  const { columns, values } = matrix;
  for (let at = 0; at < values.length; at++) values[at] *= factors[columns[at]];
  return matrix;
}

/** Adds factor × a row of a matrix to the row that is being built. */
export function addRow(
  builder: RowBuilder,
  { starts, columns, values }: SparseMatrix,
  row: number,
  factor: number = 1,
): void {
  for (let at = starts[row]; at < starts[row + 1]; at++) builder.add(columns[at], factor * values[at]);
}
