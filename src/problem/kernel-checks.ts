// Runs every kernel on a backend and on the cpu with the same data, and compares.

import { type Arena, type Backend, type MapData, type Reals, ROTATION, withArena } from "../backend/backend.ts";
import { CpuBackend } from "../backend/cpu/backend.ts";
import { RECORDS_BEFORE_UNROLLING } from "../backend/webgpu/unrolled.ts";
import { modeCount } from "../element/modes.ts";
import { patchMass, patchSize } from "../element/raviart-thomas.ts";
import { concatenate, makeTable, packedSize, packSymmetric } from "../element/table.ts";
import { largestMagnitude, sequence } from "../element/vectors.ts";
import { matrixTable } from "../equations/diffusion/tables.ts";
import { plain, RowBuilder } from "../linear/sparse.ts";
import { type BackendOptions, withBackend } from "./solve.ts";

export interface KernelCheck {
  readonly kernel: string;
  /** The largest difference from the cpu backend, over the largest value. */
  readonly difference: number;
  readonly passed: boolean;
}

/** Well above 32-bit rounding on these well-conditioned data, and far below any slip in a formula. */
const TOLERANCE = 1e-4;
/** Enough for the cpu's unrolled kernels, and no multiple of a workgroup. */
const CELLS = 175;

/** Each run of a trial gets the same pseudo-random numbers. */
class Bench {
  private state = 1;

  constructor(
    readonly backend: Backend,
    readonly arena: Arena,
  ) {}

  /** In (0, 1): Park and Miller's generator. */
  random(): number {
    this.state = (this.state * 48271) % 2147483647;
    return this.state / 2147483647;
  }

  numbers(length: number): Float64Array {
    return Float64Array.from({ length }, () => 2 * this.random() - 1);
  }

  reals(count: number, width: number = 1): Reals {
    return this.arena.upload(this.numbers(count * width), width);
  }

  /** Positive definite metrics, followed by `extra` positive weights. */
  metrics(count: number, extra: number = 0): Reals {
    const width = 3 + extra;
    return this.arena.upload(
      this.numbers(count * width).map((value, at) => (at % width === 1 ? value / 2 : 1.5 + value / 2)),
      width,
    );
  }

  cellMatrices(degree: number, count: number = CELLS): Reals {
    const table = matrixTable(degree, 1, 0);
    const matrices = this.arena.reals(count, table.outputs);
    this.backend.contract(table, this.metrics(count, 1), null, matrices);
    return matrices;
  }

  /** Some of its codes lie outside the vector. */
  map(width: number, length: number): MapData {
    const codes = Int32Array.from({ length: CELLS * width }, () => Math.floor(2.2 * length * this.random()));
    return {
      count: CELLS,
      slots: Int32Array.from({ length: width }, (_, k) => k),
      codes,
      stride: width,
      length,
      differences: 2,
    };
  }
}

type Trial = (bench: Bench) => Reals[];

function contraction(bench: Bench): Reals[] {
  const table = makeTable(3, 5, 13, () => bench.numbers(13));
  const [fresh, added] = [bench.reals(CELLS, 13), bench.reals(CELLS, 13)];
  bench.backend.contract(table, bench.reals(CELLS, 3), bench.reals(CELLS, 5), fresh);
  bench.backend.contract(table, bench.reals(CELLS, 3), bench.reals(CELLS, 5), added, true);
  return [fresh, added];
}

function condensation(bench: Bench, degree: number, count: number = CELLS): Reals[] {
  const [size, keep] = [modeCount(degree), 3 * degree];
  const [matrices, several, one] = [
    bench.cellMatrices(degree, count),
    bench.reals(count, 3 * size),
    bench.reals(count, size),
  ];
  bench.backend.eliminate(matrices, size, keep);
  bench.backend.reduce(matrices, size, keep, several);
  bench.backend.expand(matrices, size, keep, one);
  return [matrices, several, one];
}

/** Diagonal dominance keeps each pivot's sign. */
function saddlePoints(bench: Bench): Reals[] {
  const entry = (i: number, j: number): number => bench.random() + (i !== j ? 0 : i < 4 ? 9 : -9);
  const matrices = bench.arena.upload(concatenate(sequence(CELLS, () => packSymmetric(7, entry))), packedSize(7));
  bench.backend.eliminate(matrices, 7, 2, 3);
  return [matrices];
}

function transfers(bench: Bench): Reals[] {
  const map = bench.arena.cellMap(bench.map(6, 100));
  const [records, vector] = [bench.reals(CELLS, 10), bench.reals(100)];
  bench.backend.gather(map, bench.reals(100), records);
  bench.backend.scatter(map, bench.reals(CELLS, 10), vector);
  return [records, vector];
}

function cellProducts(bench: Bench): Reals[] {
  return [1, 2, 6].map((degree) => {
    const y = bench.reals(100);
    bench.backend.multiplyCells(
      bench.arena.cellMap({ ...bench.map(3 * degree, 100), differences: degree !== 2 ? Math.min(degree + 1, 3) : 0 }),
      bench.cellMatrices(degree),
      bench.reals(100),
      y,
    );
    return y;
  });
}

function edgeBlocks(bench: Bench): Reals[] {
  const blocks = { count: CELLS, size: 3, offset: 9, first: 5 };
  const matrices = bench.arena.upload(
    bench.numbers(9 * (CELLS + 1)).map((value, at) => value + ((at % 9) % 4 === 0 ? 4 : 0)),
  );
  const y = bench.reals(3 * CELLS + 5);
  bench.backend.invertBlocks(blocks, matrices);
  bench.backend.multiplyBlocks(blocks, matrices, bench.reals(y.count), y);
  return [matrices, y];
}

function sparseProducts(bench: Bench): Reals[] {
  const { backend } = bench;
  return [false, true].flatMap((anchored) => {
    const builder = new RowBuilder(CELLS, CELLS, 0);
    for (let row = 0; row < CELLS; row++) {
      for (let k = 0; k < row % 9; k++) builder.add(Math.floor(CELLS * bench.random()), bench.random());
      builder.endRow();
    }
    const matrix = bench.arena.sparse({ ...builder.finish(), anchored }, 2);
    const [x, b, weights, ...outs] = sequence(8, () => bench.reals(CELLS));
    backend.multiply(matrix, x, outs[0]);
    backend.multiply(matrix, x, outs[1], b, -1);
    backend.multiply(matrix, x, outs[2], outs[2]);
    backend.relax(matrix, weights, 0.7, b, x, outs[3]);
    backend.relax(matrix, weights, 0.7, b, null, outs[4]);
    return outs;
  });
}

function unsymmetricProducts(bench: Bench): Reals[] {
  const y = bench.reals(5 * CELLS + 3);
  bench.backend.multiplyRecords(bench.reals(CELLS, 25), 3, bench.reals(y.count), y);
  return [y];
}

/** Long enough for several dispatches. */
function triangularSolves(bench: Bench): Reals[] {
  const count = 15_000;
  const builder = new RowBuilder(count, count, 0);
  for (let row = 0; row < count; row++) {
    builder.add(row, 0.5 + bench.random() / 2);
    for (let k = 0; k < row % 9; k++) builder.add(Math.floor(row * bench.random()), bench.random() / 8);
    builder.endRow();
  }
  const x = bench.reals(count);
  bench.backend.sweep(bench.arena.triangular(plain(builder.finish())), x);
  return [x];
}

function vectorWork(bench: Bench): Reals[] {
  const { backend } = bench;
  return [3, 257, 50_001].flatMap((length) => {
    const [x, y, cleared, scalars] = [
      bench.reals(length),
      bench.reals(length),
      bench.reals(length),
      bench.arena.reals(2),
    ];
    backend.dot(x, x, scalars, 0);
    backend.dot(y, y, scalars, 1);
    const ratio = { scalars, numerator: 0, denominator: 1, sign: -1 } as const;
    backend.clear(cleared);
    backend.update(cleared, cleared, ratio, x);
    backend.update(y, x, ratio, y);
    return [scalars, cleared, y];
  });
}

/** Fans with every kind of end, from one cell to a hundred. */
function patches(bench: Bench): Reals[] {
  const { backend, arena } = bench;
  const fans = [...sequence(30, (k) => 1 + (k % 8)), 100].flatMap((cells) =>
    [0, 1, 2, 4, 6].map((flags) => ({ cells: flags === 1 ? cells + 2 : cells, flags })),
  );
  const heads = new Int32Array(fans.length + 1);
  fans.forEach(({ cells, flags }, fan) => {
    heads[fan + 1] = heads[fan] + 8 * (cells + 1);
    heads[fan] += flags;
  });
  const corners = Int32Array.from({ length: heads[fans.length] >> 3 }, () => Math.floor(3 * CELLS * bench.random()));
  return [1, 2, 4, 12].map((degree) => {
    const table = patchMass(degree);
    const size = patchSize(degree);
    const [mass, out] = [arena.reals(CELLS, packedSize(size)), arena.reals(corners.length, degree + 1)];
    backend.contract(table, bench.metrics(CELLS), null, mass);
    backend.eliminate(mass, size, 3 * (degree + 1));
    backend.solvePatches(
      { degree, count: fans.length, heads, corners },
      mass,
      bench.reals(CELLS, 3 * size),
      bench.reals(corners.length, degree + 2),
      out,
    );
    return out;
  });
}

function indicators(bench: Bench): Reals[] {
  const out = bench.arena.reals(CELLS);
  bench.backend.cellNorms(bench.metrics(CELLS), bench.reals(CELLS, 20), out);
  return [out];
}

function rotations(bench: Bench): Reals[] {
  const scalars = bench.arena.reals(Object.keys(ROTATION).length);
  for (let step = 0; step < 5; step++) {
    const [x, y] = [bench.reals(7), bench.reals(7)];
    bench.backend.dot(x, y, scalars, ROTATION.diagonal);
    bench.backend.dot(x, x, scalars, ROTATION.square);
    bench.backend.rotate(scalars);
  }
  return [scalars];
}

const TRIALS: Readonly<Record<string, Trial>> = {
  "element assembly": contraction,
  condensation: (bench) => [4, 8].flatMap((degree) => condensation(bench, degree)),
  "unrolled assembly and condensation": (bench) => condensation(bench, 3, RECORDS_BEFORE_UNROLLING),
  "saddle points": saddlePoints,
  "gather and scatter": transfers,
  "cell products": cellProducts,
  "edge blocks": edgeBlocks,
  "sparse products and smoothing": sparseProducts,
  "unsymmetric products": unsymmetricProducts,
  "triangular solves": triangularSolves,
  "dot products and updates": vectorWork,
  "rotations of MINRES": rotations,
  "patch problems": patches,
  indicators,
};

/** Tests a backend's kernels against those of the cpu. By default that is `webgpu`. */
export function checkKernels(options: BackendOptions = { backend: "webgpu" }): Promise<KernelCheck[]> {
  const run = (backend: Backend, trial: Trial): Promise<Float64Array[]> =>
    withArena(backend, (arena) => backend.read(trial(new Bench(backend, arena))));
  return withBackend(options, async (backend) => {
    const checks: KernelCheck[] = [];
    for (const [kernel, trial] of Object.entries(TRIALS)) {
      const [expected, found] = [await run(new CpuBackend(), trial), await run(backend, trial)];
      const differences = expected.map(
        (values, k) =>
          values.reduce((most, value, i) => Math.max(most, Math.abs(found[k][i] - value)), 0) /
          largestMagnitude(values),
      );
      const difference = Math.max(...differences);
      checks.push({ kernel, difference, passed: difference <= TOLERANCE });
    }
    return checks;
  });
}
