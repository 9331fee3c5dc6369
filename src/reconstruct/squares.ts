// Sums of squares of each cell's numbers, on a backend.

import { type Backend, withArena } from "../backend/backend.ts";
import { makeTable, type Table } from "../element/table.ts";
import { largestMagnitude, unitVector } from "../element/vectors.ts";
import { memo } from "../memo.ts";

/** Multiplies each of `groups` runs of `width` numbers by its weight. A zero is added if that makes their count even. */
export const scalingTable = memo((groups: number, width: number): Table => {
  const size = groups * width;
  return makeTable(groups, size, size + (size % 2), (group, input) =>
    Math.floor(input / width) === group ? unitVector(size, input) : [],
  );
});

/** How many records of this width make a piece of work. Small ones stay in the processor's cache. */
export const chunkLength = ({ chunk, name }: Backend, width: number): number =>
  Math.max(128, Math.floor((name === "cpu" ? chunk / 16 : chunk) / width));

/** For each record, the sum of the squares of table(weights, inputs). The table has an even number of outputs. */
export async function squaresOnBackend(
  backend: Backend,
  table: Table,
  weights: Float64Array,
  inputs: Float64Array,
): Promise<Float64Array> {
  const squares = new Float64Array(weights.length / table.terms);
  const step = Math.min(squares.length, chunkLength(backend, Math.max(3, table.inputs, table.outputs)));
  const plain = new Float64Array(3 * step).fill(2);
  for (let at = 1; at < plain.length; at += 3) plain[at] = 0;
  for (let first = 0; first < squares.length; first += step) {
    const count = Math.min(step, squares.length - first);
    const factors = weights.subarray(first * table.terms, (first + count) * table.terms);
    const values = inputs.subarray(first * table.inputs, (first + count) * table.inputs);
    const [factorScale, scale] = [factors, values].map((own) => backend.scaleFor(() => largestMagnitude(own)));
    await withArena(backend, async (arena) => {
      const [fields, sums] = [arena.reals(count, table.outputs), arena.reals(count)];
      backend.contract(
        table,
        arena.upload(factors, table.terms, factorScale),
        arena.upload(values, table.inputs, scale),
        fields,
      );
      backend.cellNorms(arena.upload(plain.subarray(0, 3 * count), 3), fields, sums);
      squares.set((await backend.read([sums], (factorScale * scale) ** -2))[0], first);
    });
  }
  return squares;
}
