// The matrix of an interior penalty method, applied tile by tile and face by face.

import type { Arena, Backend, Reals } from "../../../backend/backend.ts";
import { SHAPES } from "../../../element/shapes.ts";
import { concatenate, makeTable, type Table } from "../../../element/table.ts";
import { sequence } from "../../../element/vectors.ts";
import { runMap, type TileBatch } from "../../../linear/skeleton-system.ts";
import { plain, type SparseMatrix } from "../../../linear/sparse.ts";
import { memo } from "../../../memo.ts";
import { innerCount } from "./batches.ts";
import type { Faces } from "./faces.ts";
import { formOf, sideInflow } from "./forms.ts";
import type { TileSetting } from "./setting.ts";

/** From a tile's modes to its traces, or back. The weights are the metric, and a 1. */
export const traceTable = memo((shapeNumber: number, degree: number, transposed: boolean): Table => {
  const shape = SHAPES[shapeNumber];
  const nothing = new Float64Array(degree + 1);
  const rows = sequence(4, (term) =>
    formOf("modal", shapeNumber, degree).functions.map(({ inside, sides }) =>
      concatenate(
        sides.flatMap((values, side) =>
          term === 3 ? [values, nothing] : [nothing, sideInflow(shape, term, inside, side)],
        ),
      ),
    ),
  );
  const [size, width] = [rows[0].length, rows[0][0].length];
  return transposed
    ? makeTable(4, width, size, (term, k) => rows[term].map((row) => row[k]))
    : makeTable(4, size, width, (term, mode) => rows[term][mode]);
});

/** The matrix times `scale`, on a backend. */
export class PenaltyOperator {
  /** The jumps and averages of the last vector. */
  readonly onFaces: Reals;
  /** `offsets` are added to the jumps and averages. */
  readonly apply: (x: Reals, y: Reals, offsets?: Reals) => void;

  constructor(
    backend: Backend,
    arena: Arena,
    { metrics }: TileSetting,
    batches: readonly TileBatch[],
    faces: Faces,
    scale: number,
  ) {
    const [length, traceCount] = [innerCount(batches), faces.fromTraces.columnCount];
    const traces = arena.reals(traceCount);
    this.onFaces = arena.reals(faces.fromTraces.rowCount);
    // Values keep their size, so only the penalties among the faces' entries take the scale.
    const [fromTraces, toTraces] = [faces.fromTraces, scalePenalties(faces, scale)].map((matrix) =>
      arena.sparse(plain(matrix)),
    );
    const parts = batches.map(({ shape, degree, members, table, weights, size, firstInner }, index) => {
      const [count, forth, back] = [members.length, traceTable(shape, degree, false), traceTable(shape, degree, true)];
      const [matrices, temporary] = [arena.reals(count, table.outputs), backend.arena()];
      backend.contract(table, temporary.upload(weights, table.terms, scale), null, matrices);
      temporary.release();
      const factors = new Float64Array(4 * count).map((_, at) =>
        at % 4 === 3 ? 1 : scale * metrics[3 * members[at >> 2] + (at % 4)],
      );
      return {
        forth,
        back,
        matrices,
        factors: arena.upload(factors, 4),
        modes: arena.reals(count, size),
        sides: arena.reals(count, forth.outputs),
        modeMap: arena.cellMap(runMap(count, size, firstInner, length)),
        traceMap: arena.cellMap(runMap(count, forth.outputs, faces.firstTraces[index], traceCount)),
      };
    });
    this.apply = (x: Reals, y: Reals, offsets?: Reals): void => {
      backend.clear(y);
      backend.clear(traces);
      for (const { forth, matrices, factors, modes, sides, modeMap, traceMap } of parts) {
        backend.multiplyCells(modeMap, matrices, x, y);
        backend.gather(modeMap, x, modes);
        backend.contract(forth, factors, modes, sides);
        backend.scatter(traceMap, sides, traces);
      }
      backend.multiply(fromTraces, traces, this.onFaces, offsets);
      backend.multiply(toTraces, this.onFaces, traces);
      for (const { back, factors, modes, sides, modeMap, traceMap } of parts) {
        backend.gather(traceMap, traces, sides);
        backend.contract(back, factors, sides, modes);
        backend.scatter(modeMap, modes, y);
      }
    };
  }
}

/** An entry is a penalty if it leads from a jump to the modes of a value. */
function scalePenalties({ toTraces, isValue }: Faces, scale: number): SparseMatrix {
  if (scale === 1) return toTraces;
  const { rowCount, starts, columns } = toTraces;
  const values = toTraces.values.slice();
  for (let row = 0; row < rowCount; row++)
    for (let at = starts[row]; isValue[row] && at < starts[row + 1]; at++)
      if (columns[at] % 2 === 0) values[at] *= scale;
  return { ...toTraces, values };
}
