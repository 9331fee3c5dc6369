// A cell matrix as a backend holds it, with the cells' own unknowns condensed. The preconditioner adds the inverse of
// the diagonal to multigrid on any number of auxiliary spaces (Xu, 1996).

import { type Arena, type Backend, type CellMap, type Reals, withArena } from "../backend/backend.ts";
import { packedIndex } from "../element/table.ts";
import { largestMagnitude } from "../element/vectors.ts";
import type { Coarsener } from "./aggregation.ts";
import { type CellMatrix, leadingMap, type MatrixBatch, splitBatch } from "./cell-matrix.ts";
import { ConjugateGradients } from "./conjugate-gradients.ts";
import { type Corrector, inEnergyUnits, type Limits, type Progress } from "./krylov.ts";
import { Minres } from "./minres.ts";
import { multigrid, type Operator } from "./multigrid.ts";
import { type DiffusionMatrix, plain, type SparseMatrix, transpose } from "./sparse.ts";

/** It is used up. */
export interface AuxiliarySpace {
  readonly matrix: DiffusionMatrix;
  readonly prolongation: SparseMatrix;
  /** Unless the matrix is that of a scalar. */
  readonly coarsener?: Coarsener;
}

/** An unknown that is neither smoothed, condensed nor reached from an auxiliary space stays zero. */
export interface Preconditioning {
  /** 1 where the codes refer to an unknown that gets the inverse of its diagonal entry. */
  readonly isSmoothed: Uint8Array;
  /** Diagonal entries for other unknowns. */
  readonly diagonal?: Float64Array;
  readonly spaces?: readonly AuxiliarySpace[];
  /** Beside an indefinite matrix: a definite one, whose diagonal is taken. The method is then MINRES. */
  readonly definite?: CellMatrix;
  /** Set for a saddle point problem, to take MINRES with the diagonal as it is given. */
  readonly isIndefinite?: boolean;
  /** A typical size of the matrix's entries. */
  readonly magnitude: number;
}

/** The scatter kernel counts cells in 21 bits. */
const MOST_CELLS = 2 ** 20;

interface Part {
  readonly batch: MatrixBatch;
  readonly matrices: Reals;
  readonly kept: CellMap;
  /** Null if nothing is condensed. */
  readonly inner: { readonly map: CellMap; readonly records: Reals } | null;
}

export class CellSystem implements Corrector {
  private readonly size: number;
  private readonly parts: readonly Part[];
  private readonly krylov: ConjugateGradients | Minres;
  /** They run some work on the vector that the codes refer to, which it reads or adds to. */
  private readonly reading: (x: Reals, work: (slots: Reals) => void) => void;
  private readonly adding: (y: Reals, work: (slots: Reals) => void) => void;
  /** The backend holds the matrix times this. */
  private readonly scale: number;

  constructor(
    private readonly backend: Backend,
    arena: Arena,
    matrix: CellMatrix,
    { isSmoothed, diagonal, spaces = [], definite, isIndefinite, magnitude }: Preconditioning,
  ) {
    const { length, embedding } = matrix;
    const size = embedding?.forth.columnCount ?? length;
    this.size = size;
    this.scale = backend.scaleFor(() => magnitude);
    this.parts = this.assemble(arena, matrix);
    const inverses = diagonal ? arena.upload(diagonal.slice(), 1, this.scale) : arena.reals(size);
    const temporary = backend.arena();
    for (const { batch, matrices } of definite
      ? this.assemble(temporary, definite)
      : isSmoothed.length > 0
        ? this.parts
        : []) {
      const map = leadingMap(batch, batch.keep, size);
      const codes = batch.codes.slice();
      for (let at = 0; at < codes.length; at++)
        if (codes[at] >> 1 >= isSmoothed.length || !isSmoothed[codes[at] >> 1]) codes[at] = 2 * size;
      backend.scatter(
        temporary.cellMap({ ...map, slots: map.slots.map((k) => packedIndex(k, k)), codes, differences: 0 }),
        matrices,
        inverses,
      );
    }
    temporary.release();
    const blocks = { count: size, size: 1, offset: 0, first: 0 };
    backend.invertBlocks(blocks, inverses);

    this.reading = this.adding = (vector: Reals, work: (slots: Reals) => void): void => work(vector);
    if (embedding) {
      const [forth, back] = [embedding.forth, embedding.back].map((own) => arena.sparse(plain(own)));
      const [given, images] = [arena.reals(length), arena.reals(length)];
      this.reading = (x: Reals, work: (slots: Reals) => void): void => {
        backend.multiply(forth, x, given);
        work(given);
      };
      this.adding = (y: Reals, work: (slots: Reals) => void): void => {
        backend.clear(images);
        work(images);
        backend.multiply(back, images, y, y);
      };
    }
    const operator = (x: Reals, y: Reals): void => {
      backend.clear(y);
      this.reading(x, (given) =>
        this.adding(y, (images) => {
          for (const { kept, matrices, batch } of this.parts)
            if (batch.keep > 0) backend.multiplyCells(kept, matrices, given, images);
        }),
      );
    };
    const cycles = spaces.filter((own) => own.matrix.rowCount > 0).map((own) => this.cycleOn(arena, own));
    const preconditioner = (residual: Reals, out: Reals): void => {
      backend.multiplyBlocks(blocks, inverses, residual, out);
      for (const cycle of cycles) cycle(residual, out);
    };
    this.krylov = new (definite || isIndefinite ? Minres : ConjugateGradients)(
      backend,
      arena,
      size,
      operator,
      preconditioner,
    );
  }

  solve(residual: Float64Array, limits: Limits): Promise<Progress & { correction: Float64Array }> {
    const { backend } = this;
    const scale = backend.scaleFor(() => largestMagnitude(residual));
    return withArena(backend, async (arena) => {
      const [loads, x] = [arena.upload(residual.slice(), 1, scale), arena.reals(this.size)];
      const condensed = this.parts.flatMap(({ inner, ...rest }) => (inner ? [{ ...rest, ...inner }] : []));
      for (const { batch, matrices, map, records } of condensed) {
        backend.clear(records);
        backend.gather(map, loads, records);
        backend.reduce(matrices, batch.size, batch.keep, records);
      }
      this.adding(loads, (slots) => {
        for (const { kept, records } of condensed) backend.scatter(kept, records, slots);
      });
      const progress = await inEnergyUnits(this.scale, scale, limits, (own) => this.krylov.solve(loads, x, own));
      this.reading(x, (slots) => {
        for (const { kept, records } of condensed) backend.gather(kept, slots, records);
      });
      for (const { batch, matrices, map, records } of condensed) {
        backend.expand(matrices, batch.size, batch.keep, records);
        backend.scatter(map, records, x);
      }
      const [correction] = await backend.read([x], this.scale / scale);
      return { correction, ...progress };
    });
  }

  private assemble(arena: Arena, { length, batches }: CellMatrix): Part[] {
    const { backend } = this;
    const most = ({ table }: MatrixBatch): number =>
      Math.min(MOST_CELLS, Math.floor(backend.capacity / table.outputs) - 32);
    return batches
      .flatMap((batch) => splitBatch(batch, most(batch)))
      .map((batch): Part => {
        const { table, weights, size, keep, codes } = batch;
        const [matrices, temporary] = [arena.reals(codes.length / size, table.outputs), backend.arena()];
        backend.contract(table, temporary.upload(weights, table.terms, this.scale), null, matrices);
        backend.eliminate(matrices, size, keep);
        temporary.release();
        const kept = arena.cellMap(leadingMap(batch, keep, length));
        if (keep === size) return { batch, matrices, kept, inner: null };
        const slots = new Int32Array(size - keep).map((_, k) => keep + k);
        const map = arena.cellMap({
          count: matrices.count,
          slots,
          codes: codes.subarray(keep),
          stride: size,
          length: this.size,
          differences: 0,
        });
        return { batch, matrices, kept, inner: { map, records: arena.reals(matrices.count, size) } };
      });
  }

  /** Adds to its second vector. */
  private cycleOn(arena: Arena, { matrix, prolongation, coarsener }: AuxiliarySpace): Operator {
    const { backend } = this;
    const down = arena.sparse(plain(transpose(prolongation)));
    const up = arena.sparse(plain(prolongation));
    const [loads, x] = [arena.reals(matrix.rowCount), arena.reals(matrix.rowCount)];
    const cycle = multigrid(backend, arena, matrix, this.scale, false, coarsener);
    return (residual: Reals, out: Reals): void => {
      backend.multiply(down, residual, loads);
      cycle(loads, x);
      backend.multiply(up, x, out, out);
    };
  }
}
