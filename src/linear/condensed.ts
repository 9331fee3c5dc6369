// A symmetric positive definite system on a Lagrange space, as the backend holds it: one matrix a cell with the
// bubbles condensed. The preconditioner adds multigrid on the vertices to an exact solve on each edge
// (Babuška, Craig, Mandel and Pitkäranta, 1991), so its condition number grows only like log² of the degree.

import {
  type Arena,
  type Backend,
  type Blocks,
  type CellMap,
  type MapData,
  type Reals,
  withArena,
} from "../backend/backend.ts";
import { skeletonSize } from "../element/lagrange.ts";
import { modeCount } from "../element/modes.ts";
import { packedIndex, type Table } from "../element/table.ts";
import { largestMagnitude } from "../element/vectors.ts";
import { batchMap, type CellGroup } from "../space/batches.ts";
import type { EdgeRun, Space } from "../space/space.ts";
import { ConjugateGradients } from "./conjugate-gradients.ts";
import { type Corrector, inEnergyUnits, type Limits, NO_PROGRESS, type Progress } from "./krylov.ts";
import { multigrid } from "./multigrid.ts";
import type { DiffusionMatrix } from "./sparse.ts";

/** Cells of one degree whose packed matrices are `table(weights)`. */
export interface CellBatch extends CellGroup {
  readonly table: Table;
  readonly weights: Float64Array;
}

/** Room for a dense matrix for each edge. */
export function layOutBlocks(runs: readonly EdgeRun[]): { blocks: Blocks[]; entries: number } {
  let entries = 0;
  const blocks = runs.map(({ first, count, size }): Blocks => {
    entries += count * size * size;
    return { first, count, size, offset: entries - count * size * size };
  });
  return { blocks, entries };
}

/** The map from packed matrices into the dense blocks of the free edges, whose `modes` slots each begin at `skip`. */
export function edgeBlockMap(
  { count, codes, stride }: Pick<MapData, "count" | "codes" | "stride">,
  skip: number,
  modes: number,
  blocks: readonly Blocks[],
  length: number,
): MapData {
  const slots = new Int32Array(3 * modes * modes);
  for (let edge = 0, at = 0; edge < 3; edge++) {
    const first = skip + edge * modes;
    for (let i = 0; i < modes; i++) for (let j = 0; j < modes; j++) slots[at++] = packedIndex(first + i, first + j);
  }
  const blockCodes = new Int32Array(count * slots.length).fill(2 * length);
  for (let cell = 0; cell < count; cell++) {
    for (let edge = 0; edge < 3; edge++) {
      const own = cell * stride + skip + edge * modes;
      const dof = codes[own] >> 1;
      let run = 0;
      while (run < blocks.length && dof >= blocks[run].first + blocks[run].count * blocks[run].size) run++;
      if (run === blocks.length) continue;
      const { size, offset, first } = blocks[run];
      for (let i = 0; i < size; i++) {
        for (let j = 0; j < size; j++) {
          const entry = offset + (dof - first + i) * size + j;
          blockCodes[((3 * cell + edge) * modes + i) * modes + j] = 2 * entry + ((codes[own + i] ^ codes[own + j]) & 1);
        }
      }
    }
  }
  return { count, slots, codes: blockCodes, stride: slots.length, length, differences: 0 };
}

interface CondensedBatch {
  readonly batch: CellBatch;
  readonly size: number;
  readonly keep: number;
  readonly matrices: Reals;
  readonly map: CellMap;
}

export class CondensedSystem implements Corrector {
  private readonly batches: CondensedBatch[];
  private readonly krylov: ConjugateGradients;
  /** The backend holds the matrix times this. */
  private readonly scale: number;

  /** `hatMatrix` is the system's part at degree 1, and `magnitude` a typical size of its entries. */
  constructor(
    private readonly backend: Backend,
    arena: Arena,
    private readonly space: Space,
    batches: readonly CellBatch[],
    hatMatrix: DiffusionMatrix,
    magnitude: number,
  ) {
    this.scale = backend.scaleFor(() => magnitude);
    const { blocks, entries: blockEntries } = layOutBlocks(space.edgeRuns);
    const inverses = arena.reals(blockEntries);
    this.batches = batches.map((batch): CondensedBatch => {
      const { degree, members, table, weights } = batch;
      const [size, keep] = [modeCount(degree), skeletonSize(degree)];
      const matrices = arena.reals(members.length, table.outputs);
      const temporary = backend.arena();
      backend.contract(table, temporary.upload(weights, table.terms, this.scale), null, matrices);
      backend.eliminate(matrices, size, keep);
      const map = batchMap(batch, keep, space.freeSkeleton);
      if (degree > 1)
        backend.scatter(temporary.cellMap(edgeBlockMap(map, 3, degree - 1, blocks, blockEntries)), matrices, inverses);
      temporary.release();
      return { batch, size, keep, matrices, map: arena.cellMap(map) };
    });
    for (const run of blocks) backend.invertBlocks(run, inverses);

    // Above degree 1 the edges set the iteration count, so a thorough cycle would be wasted.
    const cycle = multigrid(backend, arena, hatMatrix, this.scale, blocks.length > 0);
    const operator = (x: Reals, y: Reals): void => {
      backend.clear(y);
      for (const { map, matrices } of this.batches) backend.multiplyCells(map, matrices, x, y);
    };
    const preconditioner = (residual: Reals, out: Reals): void => {
      cycle(residual, out);
      for (const run of blocks) backend.multiplyBlocks(run, inverses, residual, out);
    };
    this.krylov = new ConjugateGradients(backend, arena, space.freeSkeleton, operator, preconditioner);
  }

  solve(residual: Float64Array, limits: Limits): Promise<Progress & { correction: Float64Array }> {
    const { backend, space } = this;
    const scale = backend.scaleFor(() => largestMagnitude(residual.subarray(0, space.freeCount)));

    return withArena(backend, async (arena) => {
      const skeleton = arena.upload(residual.slice(0, space.freeSkeleton), 1, scale);
      const withBubbles = this.batches.filter(({ size, keep }) => size > keep);
      const locals = withBubbles.map((part) => {
        const values = new Float64Array(part.batch.members.length * part.size);
        forEachBubble(part, (slot, dof) => {
          values[slot] = residual[dof];
        });
        const local = arena.upload(values, part.size, scale);
        backend.reduce(part.matrices, part.size, part.keep, local);
        backend.scatter(part.map, local, skeleton);
        return local;
      });

      const x = arena.reals(space.freeSkeleton);
      const progress =
        space.freeSkeleton > 0
          ? await inEnergyUnits(this.scale, scale, limits, (own) => this.krylov.solve(skeleton, x, own))
          : NO_PROGRESS;
      withBubbles.forEach(({ map, matrices, size, keep }, i) => {
        backend.gather(map, x, locals[i]);
        backend.expand(matrices, size, keep, locals[i]);
      });
      const [solved, ...solvedLocals] = await backend.read([x, ...locals], this.scale / scale);
      const correction = new Float64Array(space.size);
      correction.set(solved);
      withBubbles.forEach((part, i) => {
        forEachBubble(part, (slot, dof) => {
          correction[dof] = solvedLocals[i][slot];
        });
      });
      return { correction, ...progress };
    });
  }
}

function forEachBubble(
  { batch: { codes }, size, keep }: CondensedBatch,
  visit: (slot: number, dof: number) => void,
): void {
  for (let first = 0; first < codes.length; first += size) {
    for (let slot = first + keep; slot < first + size; slot++) visit(slot, codes[slot] >> 1);
  }
}
