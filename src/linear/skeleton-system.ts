// A symmetric system of one matrix a tile, with the inner unknowns condensed onto the skeleton. The preconditioner adds
// an exact solve on each side to multigrid on the continuous functions of degree 1, as an auxiliary space (Xu, 1996).

import type { Arena, Backend, Blocks, CellMap, MapData, Reals, Sparse } from "../backend/backend.ts";
import { withArena } from "../backend/backend.ts";
import { SHAPES } from "../element/shapes.ts";
import { packedIndex, type Table } from "../element/table.ts";
import { largestMagnitude } from "../element/vectors.ts";
import { ownerOf } from "../mesh/sides.ts";
import { firstSideSlot, type Skeleton } from "../space/skeleton.ts";
import { layOutBlocks } from "./condensed.ts";
import { ConjugateGradients } from "./conjugate-gradients.ts";
import type { Corrector, Limits } from "./krylov.ts";
import { inEnergyUnits, NO_PROGRESS } from "./krylov.ts";
import { multigrid, type Operator } from "./multigrid.ts";
import { type DiffusionMatrix, firstRows, plain, type SparseMatrix, transpose } from "./sparse.ts";

/** Tiles of one shape and degree whose packed matrices are `table(weights)`. */
export interface TileBatch {
  readonly shape: number;
  readonly degree: number;
  readonly members: Int32Array;
  readonly table: Table;
  readonly weights: Float64Array;
  /** A tile's slots: in all; on the skeleton, which come first; and with a negative pivot, which come last. */
  readonly size: number;
  readonly keep: number;
  readonly negative: number;
  /** Where the batch begins among all skeleton slots, and among all inner unknowns. */
  readonly firstKept: number;
  readonly firstInner: number;
}

export interface SkeletonProblem {
  readonly skeleton: Skeleton;
  readonly batches: readonly TileBatch[];
  /** From the skeleton's unknowns to the batches' slots, and its transpose. */
  readonly toSlots: SparseMatrix;
  readonly fromSlots: SparseMatrix;
  readonly innerCount: number;
  /** Whether the first inner unknown has the level taken out, and must get it back. */
  readonly restoresLevel: boolean;
  /** The matrix of the auxiliary space, and the map from that. */
  coarse(): { readonly matrix: DiffusionMatrix; readonly prolongation: SparseMatrix };
}

/** Records whose slots from `skip` on lie one after the other in a vector. The slots before them read as zero. */
export function runMap(count: number, width: number, first: number, length: number, skip: number = 0): MapData {
  const codes = new Int32Array(count * width).fill(2 * length);
  for (let record = 0, entry = first; record < count; record++)
    for (let k = skip; k < width; k++) codes[record * width + k] = 2 * entry++;
  return {
    count,
    slots: Int32Array.from({ length: width }, (_, k) => k),
    codes,
    stride: width,
    length,
    differences: 0,
  };
}

/** The map from packed matrices into the blocks of the free sides. Half a long side counts as if it were all of it. */
function sideBlockMap(
  { space, kind, sideDofs, sideWidths }: Skeleton,
  { shape, degree, members }: TileBatch,
  blocks: readonly Blocks[],
  length: number,
): MapData {
  const [width, sideCount] = [kind.sideWidth(degree), SHAPES[shape].normals.length];
  const slots = Int32Array.from({ length: sideCount * width * width }, (_, at) => {
    const first = firstSideSlot(kind, shape) + Math.floor(at / width ** 2) * width;
    return packedIndex(first + (Math.floor(at / width) % width), first + (at % width));
  });
  const bySize = new Map(blocks.map((run) => [run.size, run]));
  const codes = new Int32Array(members.length * slots.length).fill(2 * length);
  for (let at = 0; at < members.length * sideCount; at++) {
    const side = 4 * members[Math.floor(at / sideCount)] + (at % sideCount);
    const run = bySize.get(sideWidths[side]);
    if (!run || space.sides.isHeld[side]) continue;
    const [start, odd, shared] = [
      run.offset + (sideDofs[side] - run.first) * run.size,
      Number(ownerOf(space.sides, side) !== side),
      Math.min(width, run.size),
    ];
    for (let i = 0; i < shared; i++)
      for (let j = 0; j < shared; j++)
        codes[(at * width + i) * width + j] = 2 * (start + i * run.size + j) + ((i + j) & odd);
  }
  return { count: members.length, slots, codes, stride: slots.length, length, differences: 0 };
}

interface Part {
  readonly batch: TileBatch;
  readonly matrices: Reals;
  readonly kept: CellMap;
  /** Null without inner unknowns. */
  readonly inner: { readonly map: CellMap; readonly records: Reals } | null;
}

/** The backend holds the matrix times `scale`. */
export class SkeletonSystem {
  readonly precondition: Operator;
  private readonly parts: readonly Part[];
  private readonly toSlots: Sparse;
  private readonly fromSlots: Sparse;
  private readonly slots: Reals;
  private readonly images: Reals;

  constructor(
    private readonly backend: Backend,
    arena: Arena,
    problem: SkeletonProblem,
    scale: number,
  ) {
    const { skeleton, batches, innerCount } = problem;
    const fromSlots = firstRows(problem.fromSlots, skeleton.freeCount);
    const slotCount = fromSlots.columnCount;
    this.fromSlots = arena.sparse(plain(fromSlots));
    this.toSlots = arena.sparse(plain(transpose(fromSlots)));
    [this.slots, this.images] = [arena.reals(slotCount), arena.reals(slotCount)];
    const { blocks, entries } = layOutBlocks(skeleton.runs);
    const inverses = arena.reals(entries);
    this.parts = batches.map((batch): Part => {
      const { members, table, weights, size, keep, negative } = batch;
      const matrices = arena.reals(members.length, table.outputs);
      const temporary = backend.arena();
      backend.contract(table, temporary.upload(weights, table.terms, scale), null, matrices);
      backend.eliminate(matrices, size, keep, negative);
      if (skeleton.kind.sideWidth(batch.degree) > 0)
        backend.scatter(temporary.cellMap(sideBlockMap(skeleton, batch, blocks, entries)), matrices, inverses);
      temporary.release();
      const kept = arena.cellMap(runMap(members.length, keep, batch.firstKept, slotCount));
      if (size === keep) return { batch, matrices, kept, inner: null };
      const map = runMap(members.length, size, batch.firstInner, innerCount, keep);
      for (let at = 0; problem.restoresLevel && at < map.codes.length; at += size) map.codes[at] = map.codes[at + keep];
      return { batch, matrices, kept, inner: { map: arena.cellMap(map), records: arena.reals(members.length, size) } };
    });
    for (const run of blocks) backend.invertBlocks(run, inverses);

    const { matrix, prolongation } = problem.coarse();
    const [up, down] = [prolongation, transpose(prolongation)].map((own) => arena.sparse(plain(own)));
    const [coarseB, coarseX] = [arena.reals(matrix.rowCount), arena.reals(matrix.rowCount)];
    const cycle = multigrid(backend, arena, matrix, scale, blocks.length > 0);
    this.precondition = (residual: Reals, out: Reals): void => {
      backend.clear(out);
      for (const run of blocks) backend.multiplyBlocks(run, inverses, residual, out);
      if (matrix.rowCount === 0) return;
      backend.multiply(down, residual, coarseB);
      cycle(coarseB, coarseX);
      backend.multiply(up, coarseX, out, out);
    };
  }

  readonly multiply = (x: Reals, y: Reals): void => {
    const { backend, slots, images } = this;
    backend.multiply(this.toSlots, x, slots);
    backend.clear(images);
    for (const { kept, matrices } of this.parts) backend.multiplyCells(kept, matrices, slots, images);
    backend.multiply(this.fromSlots, images, y);
  };

  /** Adds to the skeleton's residual what elimination makes of the inner one. */
  condense(inner: Reals, residual: Reals): void {
    const { backend, images } = this;
    backend.clear(images);
    for (const { batch, matrices, kept, inner: own } of this.parts) {
      if (!own) continue;
      backend.gather(own.map, inner, own.records);
      backend.reduce(matrices, batch.size, batch.keep, own.records);
      backend.scatter(kept, own.records, images);
    }
    backend.multiply(this.fromSlots, images, residual, residual);
  }

  /** After `condense`: writes the inner unknowns that go with those of the skeleton. */
  recover(x: Reals, inner: Reals): void {
    const { backend, slots } = this;
    backend.multiply(this.toSlots, x, slots);
    backend.clear(inner);
    for (const { batch, matrices, kept, inner: own } of this.parts) {
      if (!own) continue;
      backend.gather(kept, slots, own.records);
      backend.expand(matrices, batch.size, batch.keep, own.records);
      backend.scatter(own.map, own.records, inner);
    }
  }
}

/** Conjugate gradients for the skeleton's unknowns, followed by the inner ones. `magnitude` is a typical entry. */
export function skeletonCorrector(
  backend: Backend,
  lasting: Arena,
  problem: SkeletonProblem,
  magnitude: number,
): Corrector {
  const { freeCount, length } = problem.skeleton;
  const matrixScale = backend.scaleFor(() => magnitude);
  const system = new SkeletonSystem(backend, lasting, problem, matrixScale);
  const krylov = new ConjugateGradients(backend, lasting, freeCount, system.multiply, system.precondition);
  const solve: Corrector["solve"] = (residual: Float64Array, limits: Limits) =>
    withArena(backend, async (arena) => {
      const scale = backend.scaleFor(() => largestMagnitude(residual));
      const [outer, inner] = [residual.slice(0, freeCount), residual.slice(length)].map((part) =>
        arena.upload(part, 1, scale),
      );
      const x = arena.reals(freeCount);
      system.condense(inner, outer);
      const progress =
        freeCount > 0
          ? await inEnergyUnits(matrixScale, scale, limits, (own) => krylov.solve(outer, x, own))
          : NO_PROGRESS;
      system.recover(x, inner);
      const parts = await backend.read([x, inner], matrixScale / scale);
      const correction = new Float64Array(residual.length);
      correction.set(parts[0]);
      correction.set(parts[1], length);
      return { correction, ...progress };
    });
  return { solve };
}
