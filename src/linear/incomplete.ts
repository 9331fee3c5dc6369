// Incomplete LU factors by threshold (Saad, 1994). With the unknowns in downwind order they are all but exact where
// convection rules.

import type { Arena, Backend, Reals } from "../backend/backend.ts";
import type { SparseMatrix } from "./sparse.ts";
import { plain } from "./sparse.ts";

/** An entry of the matrix itself is dropped only this far below the threshold for fill. */
const OWN_ENTRIES = 1 / 32;

/** Each as `Arena.triangular` takes it. */
export interface Factors {
  readonly lower: SparseMatrix;
  readonly upper: SparseMatrix;
}

/** For each row, the root of its diagonal entry; or of a part of its largest, if that is more. */
export function rowSizes({ rowCount, starts, columns, values }: SparseMatrix): Float64Array {
  const sizes = new Float64Array(rowCount);
  for (let row = 0; row < rowCount; row++) {
    for (let at = starts[row]; at < starts[row + 1]; at++)
      sizes[row] = Math.max(sizes[row], Math.abs(values[at]) * (columns[at] === row ? 1 : 1 / 64));
    sizes[row] = Math.sqrt(sizes[row]) || 1;
  }
  return sizes;
}

/** The least number comes out first. */
class Heap {
  length = 0;
  private readonly items: Int32Array;

  constructor(capacity: number) {
    this.items = new Int32Array(capacity);
  }

  push(item: number): void {
    const { items } = this;
    let at = this.length++;
    for (; at > 0 && items[(at - 1) >> 1] > item; at = (at - 1) >> 1) items[at] = items[(at - 1) >> 1];
    items[at] = item;
  }

  pop(): number {
    const { items } = this;
    const least = items[0];
    const last = items[--this.length];
    let at = 0;
    for (let child = 1; child < this.length; at = child, child = 2 * at + 1) {
      if (child + 1 < this.length && items[child + 1] < items[child]) child++;
      if (items[child] >= last) break;
      items[at] = items[child];
    }
    items[at] = last;
    return least;
  }
}

/** Rows that are written one entry at a time, and read while they grow. */
class Rows {
  readonly starts: Int32Array;
  columns: Int32Array;
  values: Float64Array;
  length = 0;

  constructor(count: number, expected: number) {
    [this.starts, this.columns, this.values] = [
      new Int32Array(count + 1),
      new Int32Array(expected + 16),
      new Float64Array(expected + 16),
    ];
  }

  push(column: number, value: number): void {
    if (this.length === this.columns.length) {
      const { columns, values } = this;
      [this.columns, this.values] = [new Int32Array(2 * columns.length), new Float64Array(2 * columns.length)];
      this.columns.set(columns);
      this.values.set(values);
    }
    this.columns[this.length] = column;
    this.values[this.length++] = value;
  }

  /** With the columns back in the matrix's numbering. */
  finish(order: Int32Array, isReversed: boolean): SparseMatrix {
    const count = order.length;
    const [starts, columns, values] = [
      new Int32Array(count + 1),
      new Int32Array(this.length),
      new Float64Array(this.length),
    ];
    for (let k = 0, to = 0; k < count; k++) {
      const row = isReversed ? count - 1 - k : k;
      for (let at = this.starts[row]; at < this.starts[row + 1]; at++, to++) {
        columns[to] = order[this.columns[at]];
        values[to] = this.values[at];
      }
      starts[k + 1] = to;
    }
    return { rowCount: count, columnCount: count, starts, columns, values };
  }
}

/** Drops what is below `threshold` of the diagonal. Gives up once the rows hold more than `mostFill` entries on average. */
export function incompleteFactors(
  matrix: SparseMatrix,
  order: Int32Array,
  threshold: number,
  mostFill: number = Infinity,
): Factors | null {
  const { rowCount: count, starts, columns, values } = matrix;
  const [given, sizes, places] = [rowSizes(matrix), new Float64Array(count), new Int32Array(count)];
  for (let k = 0; k < count; k++) [places[order[k]], sizes[k]] = [k, given[order[k]]];
  const [lower, upper] = [new Rows(count, values.length), new Rows(count, values.length)];
  const [work, later, earlier] = [new Float64Array(count), new Int32Array(count), new Heap(count)];
  /** For each column, 2 × (1 + the last row that had it), plus one if that was an entry of the matrix. */
  const marks = new Int32Array(count);
  for (let row = 0; row < count; row++) {
    const mark = 2 * row + 2;
    let laterCount = 0;
    marks[row] = mark;
    work[row] = 0;
    for (let at = starts[order[row]]; at < starts[order[row] + 1]; at++) {
      const column = places[columns[at]];
      marks[column] = mark + 1;
      work[column] = values[at];
      if (column < row) earlier.push(column);
      else if (column > row) later[laterCount++] = column;
    }
    const least = threshold * sizes[row];
    lower.push(row, 1);
    while (earlier.length > 0) {
      const pivot = earlier.pop();
      if (Math.abs(work[pivot]) <= least * sizes[pivot] * (marks[pivot] > mark ? OWN_ENTRIES : 1)) continue;
      const { columns: others, values: entries } = upper;
      const factor = work[pivot] * entries[upper.starts[pivot]];
      lower.push(pivot, factor);
      for (let at = upper.starts[pivot] + 1, end = upper.starts[pivot + 1]; at < end; at++) {
        const column = others[at];
        if (marks[column] < mark) {
          marks[column] = mark;
          work[column] = 0;
          if (column < row) earlier.push(column);
          else later[laterCount++] = column;
        }
        work[column] -= factor * entries[at];
      }
    }
    const square = sizes[row] * sizes[row];
    upper.push(row, 1 / (Math.abs(work[row]) > 1e-10 * square ? work[row] : square));
    for (let k = 0; k < laterCount; k++) {
      const column = later[k];
      if (Math.abs(work[column]) > least * sizes[column] * (marks[column] > mark ? OWN_ENTRIES : 1))
        upper.push(column, work[column]);
    }
    lower.starts[row + 1] = lower.length;
    upper.starts[row + 1] = upper.length;
    if (lower.length + upper.length > mostFill * (row + 1000)) return null;
  }
  return { lower: lower.finish(order, false), upper: upper.finish(order, true) };
}

/** Applies the factors' inverse in place. */
export function substitution(backend: Backend, arena: Arena, { lower, upper }: Factors): (x: Reals) => void {
  const triangles = [lower, upper].map((own) => arena.triangular(plain(own)));
  return (x: Reals): void => {
    for (const triangle of triangles) backend.sweep(triangle, x);
  };
}
