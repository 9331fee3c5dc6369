// The kernels that every equation runs on. `cpu/` has them in 64-bit TypeScript, `webgpu/` in 32-bit WGSL.
// Kernels are queued in order; only `read` waits.

import type { Table } from "../element/table.ts";

/** `count` records of `width` numbers on the device, in a layout of the backend's choosing. */
export interface Reals {
  readonly count: number;
  readonly width: number;
}

/** Ties some slots of each cell's record to the entries of a global vector. */
export interface MapData {
  readonly count: number;
  /** The slot in the record that each column of `codes` is about. */
  readonly slots: Int32Array;
  /** Twice the entry's index, plus one to negate. An entry outside the vector reads as zero and is not written. */
  readonly codes: Int32Array;
  /** The distance between two cells' codes. */
  readonly stride: number;
  /** The length of the global vector. */
  readonly length: number;
  /** How many slots after the first hold differences from it, as the vertices do in a Lagrange basis. */
  readonly differences: number;
}

/** Compressed rows. */
export interface SparseData {
  readonly rowCount: number;
  readonly columnCount: number;
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float64Array;
  /**
   * Whether the first value of each row is the row's sum, and the others apply to x[column] - x[first column].
   * Rounding then cannot make a constant leak out of a well-conducting island.
   */
  readonly anchored: boolean;
}

/** Handles to what a backend made of a `MapData` and a `SparseData`. */
export interface CellMap {
  readonly count: number;
}
export interface Sparse {
  readonly rowCount: number;
}

/** A handle to a triangular matrix. Each row has its own unknown first, with the reciprocal of its pivot. */
export interface Triangular {
  readonly rowCount: number;
}

/** A factor that stays on the device: sign × scalars[numerator] / scalars[denominator], or 0 if that is not positive. */
export interface Ratio {
  readonly scalars: Reals;
  readonly numerator: number;
  readonly denominator: number;
  readonly sign: 1 | -1;
}

/** `count` dense matrices of `size` × `size` from `offset` on in one vector, for entries `first` on of another. */
export interface Blocks {
  readonly count: number;
  readonly size: number;
  readonly offset: number;
  readonly first: number;
}

/**
 * The scalars of MINRES. `rotate` takes the Lanczos diagonal and the square of the next off-diagonal entry, and leaves the
 * factors of the two earlier directions, the step, and the residual. While `first` is zero it only starts from `square`.
 */
export const ROTATION = {
  one: 0,
  diagonal: 1,
  square: 2,
  norm: 3,
  lastNorm: 4,
  residual: 5,
  cosine: 6,
  lastCosine: 7,
  sine: 8,
  lastSine: 9,
  pivot: 10,
  lastPivot: 11,
  near: 12,
  far: 13,
  step: 14,
  first: 15,
} as const;

/** What holds at the ends of a fan. With none of these, the flux through both ends is given. */
export const FAN_CLOSED = 1;
export const FAN_FREE_START = 2;
export const FAN_FREE_END = 4;

/** Fans of cells round vertices. A fan of n cells has n + 1 spokes; a closed one repeats its first. */
export interface FanData {
  readonly degree: number;
  readonly count: number;
  /** For each fan 8 × its first spoke + its flags, and one more entry for the end. */
  readonly heads: Int32Array;
  /** For each spoke, 3 × record + corner of the cell that follows it. Unused for the last spoke of a fan. */
  readonly corners: Int32Array;
}

/** The most spokes that one fan has. */
export function longestFan({ count, heads }: Pick<FanData, "count" | "heads">): number {
  let longest = 0;
  for (let fan = 0; fan < count; fan++) longest = Math.max(longest, (heads[fan + 1] >> 3) - (heads[fan] >> 3));
  return longest;
}

/** Owns device memory until it is released. */
export interface Arena {
  /** Filled with zeros. */
  reals(count: number, width?: number): Reals;
  /** The values times `scale`. The backend may use the array itself, so a kernel that writes may change it. */
  upload(values: Float64Array, width?: number, scale?: number): Reals;
  cellMap(data: MapData): CellMap;
  /** The matrix times `scale`. */
  sparse(data: SparseData, scale?: number): Sparse;
  /** The rows are in the order of substitution. */
  triangular(data: SparseData): Triangular;
  /** An arena that may be released earlier, and at the latest with this one. */
  nested(): Arena;
  release(): void;
}

/** Running totals of the traffic with a GPU. They stay zero on the cpu. */
export interface Traffic {
  dispatches: number;
  readBacks: number;
  bytesUploaded: number;
  bytesRead: number;
  /** Time that the host spent waiting for the device. */
  waitSeconds: number;
  /** Time in compute passes, if the device has timestamp queries. */
  deviceSeconds: number;
}

export function noTraffic(): Traffic {
  return { dispatches: 0, readBacks: 0, bytesUploaded: 0, bytesRead: 0, waitSeconds: 0, deviceSeconds: 0 };
}

export interface Backend {
  readonly name: "cpu" | "webgpu";
  /** What computes, in words. */
  readonly description: string;
  readonly precision: 32 | 64;
  /** The most numbers that one `Reals` can hold. */
  readonly capacity: number;
  /** How many numbers a piece of work should span when the caller is free to choose. */
  readonly chunk: number;
  readonly traffic: Readonly<Traffic>;

  arena(): Arena;
  /** A power of two that brings numbers of this size near one, if the precision needs it; else 1. */
  scaleFor(magnitude: () => number): number;
  /** The values times `scale`, record after record. The sources must not be written while the result is in use. */
  read(sources: readonly Reals[], scale?: number): Promise<Float64Array[]>;

  /** out = table(weights, inputs) for each record, or out += with `add`. A missing factor counts as 1. */
  contract(table: Table, weights: Reals | null, inputs: Reals | null, out: Reals, add?: boolean): void;
  /**
   * Eliminates the unknowns from `keep` on from packed symmetric matrices, last first. The leading block becomes
   * the Schur complement; each other row holds its multipliers and the reciprocal of its pivot. Pivots are positive,
   * but for the last `negative` ones, as in a saddle point problem.
   */
  eliminate(matrices: Reals, size: number, keep: number, negative?: number): void;
  /** Carries that elimination out on right-hand sides, of which a record may hold several. */
  reduce(matrices: Reals, size: number, keep: number, vectors: Reals): void;
  /** With the first `keep` slots solved and the others reduced, solves for the others. */
  expand(matrices: Reals, size: number, keep: number, vectors: Reals): void;
  /** out = Σ_modes (x, y) · metric (x, y) / 2 for vector fields in modes: their squared norm. */
  cellNorms(metrics: Reals, fields: Reals, out: Reals): void;
  /**
   * The least broken Raviart-Thomas field on each fan with given divergences and jumps. A record of `spokes` is the
   * integral of the source over the following cell, then the jump's moments; one of `out` is the moments of the
   * flux that leaves the following cell. Moments run outwards from the vertex. `mass` and `loads` are the
   * patch tables of each cell, with the curls eliminated.
   */
  solvePatches(fans: FanData, mass: Reals, loads: Reals, spokes: Reals, out: Reals): void;

  gather(map: CellMap, vector: Reals, records: Reals): void;
  /** Adds the records into the vector: the transpose of `gather`. */
  scatter(map: CellMap, records: Reals, vector: Reals): void;
  /** y += A x for the sum A of the leading blocks of packed cell matrices. The map's slots are 0, 1, ... */
  multiplyCells(map: CellMap, matrices: Reals, x: Reals, y: Reals): void;
  /** y = M x for dense square matrices by rows, each on its own run of the vectors, from `first` on. */
  multiplyRecords(matrices: Reals, first: number, x: Reals, y: Reals): void;
  /** Solves a triangular system in place. */
  sweep(matrix: Triangular, x: Reals): void;

  /** Inverts positive definite blocks in place. */
  invertBlocks(blocks: Blocks, matrices: Reals): void;
  /** y = M x on the entries that the blocks cover. */
  multiplyBlocks(blocks: Blocks, matrices: Reals, x: Reals, y: Reals): void;

  /** out = base + sign × A x, on the matrix's rows alone. `out` may be `base`. */
  multiply(matrix: Sparse, x: Reals, out: Reals, base?: Reals | null, sign?: 1 | -1): void;
  /** out = x + damping × weights × (b - A x), on the matrix's rows alone. A missing x is zero. */
  relax(matrix: Sparse, weights: Reals, damping: number, b: Reals, x: Reals | null, out: Reals): void;

  clear(vector: Reals): void;
  /** scalars[slot] = x · y */
  dot(x: Reals, y: Reals, scalars: Reals, slot: number): void;
  /** out = x + ratio × y. `out` is one of the two. */
  update(out: Reals, x: Reals, ratio: Ratio, y: Reals): void;

  /** One Givens rotation of MINRES, on scalars in the order of `ROTATION`. */
  rotate(scalars: Reals): void;

  /** Frees what the backend keeps between solves, and its device unless that was the caller's. */
  destroy(): void;
}

/** Runs some work with an arena of its own. */
export async function withArena<Result>(backend: Backend, work: (arena: Arena) => Promise<Result>): Promise<Result> {
  const arena = backend.arena();
  try {
    return await work(arena);
  } finally {
    arena.release();
  }
}
