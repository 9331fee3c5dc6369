// The kernels in 32-bit WGSL: each method dispatches one shader of shaders/.

import cellNormsSource from "../../../shaders/cell-norms.wgsl?raw";
import contractSource from "../../../shaders/contract.wgsl?raw";
import dotSource from "../../../shaders/dot.wgsl?raw";
import eliminateSource from "../../../shaders/eliminate.wgsl?raw";
import gatherSource from "../../../shaders/gather.wgsl?raw";
import invertBlocksSource from "../../../shaders/invert-blocks.wgsl?raw";
import multiplyBlocksSource from "../../../shaders/multiply-blocks.wgsl?raw";
import multiplyCellsSource from "../../../shaders/multiply-cells.wgsl?raw";
import multiplyRecordsSource from "../../../shaders/multiply-records.wgsl?raw";
import patchesSource from "../../../shaders/patches.wgsl?raw";
import rotateSource from "../../../shaders/rotate.wgsl?raw";
import scatterSource from "../../../shaders/scatter.wgsl?raw";
import sparseSource from "../../../shaders/sparse.wgsl?raw";
import substituteSource from "../../../shaders/substitute.wgsl?raw";
import sweepSource from "../../../shaders/sweep.wgsl?raw";
import updateSource from "../../../shaders/update.wgsl?raw";
import { packedSize, type Table } from "../../element/table.ts";
import type { Backend, Blocks, CellMap, FanData, Ratio, Reals, Sparse, Traffic, Triangular } from "../backend.ts";
import { longestFan } from "../backend.ts";
import { contraction } from "../unrolled/contract.ts";
import { elimination, expansion, reduction } from "../unrolled/dense.ts";
import { MOST_STEPS, type RecordProgram } from "../unrolled/program.ts";
import {
  DeviceArena,
  type DeviceMap,
  type DeviceReals,
  type DeviceSparse,
  type DeviceTriangular,
  LOOP_BUDGET,
} from "./arena.ts";
import { groupOutputs, paddedLength, separate } from "./layouts.ts";
import { BufferPool } from "./pool.ts";
import { CommandQueue, type Dispatch, GROUP } from "./queue.ts";
import { RECORDS_BEFORE_UNROLLING, unrolledKernel } from "./unrolled.ts";
import { USAGE } from "./usage.ts";

const DOT_TERMS = 32;
/** The modes of shaders/sparse.wgsl. */
const SPARSE = { product: 0, addToBase: 1, addToOut: 2, relax: 3, relaxFromZero: 4 } as const;

export class GpuBackend implements Backend {
  readonly name = "webgpu";
  readonly precision = 32;
  readonly capacity: number;
  readonly chunk: number;
  private readonly queue: CommandQueue;
  private readonly pool: BufferPool;
  private readonly staging: BufferPool;
  /** Holds what lasts as long as the backend. */
  private readonly lasting: DeviceArena;
  private readonly tables = new WeakMap<Table, GPUBuffer>();
  /** How many records each program has been wanted for. */
  private readonly demand = new WeakMap<RecordProgram, number>();
  /** Bound where a kernel's argument is missing. */
  private readonly nothing: GPUBuffer;
  private readonly partialSums: readonly GPUBuffer[];

  constructor(
    readonly device: GPUDevice,
    readonly description: string,
    private readonly ownsDevice: boolean,
    /** The threads that share a triangular solve. Barriers are so slow in software that one is best there. */
    private readonly lanes: number,
  ) {
    this.queue = new CommandQueue(device);
    this.pool = new BufferPool(this.queue);
    this.staging = new BufferPool(this.queue, USAGE.mapRead | USAGE.copyTarget);
    // Less one part in sixteen, for the padding of the last tile.
    this.capacity = Math.min(this.pool.largest, 2 ** 27) * (15 / 64);
    this.chunk = Math.min(2 ** 23, this.capacity);
    this.lasting = this.arena();
    this.nothing = this.lasting.reals(1).buffer;
    const sums = this.pool.largest / 16 / DOT_TERMS;
    this.partialSums = [sums, sums / DOT_TERMS].map((count) => this.lasting.scratch(count + GROUP, 1).buffer);
  }

  get traffic(): Traffic {
    return this.queue.traffic;
  }

  arena(): DeviceArena {
    return new DeviceArena(this.queue, this.pool, this.lanes);
  }

  scaleFor(magnitude: () => number): number {
    const size = magnitude();
    return size > 1e-300 && size < 1e300 ? 2 ** -Math.round(Math.log2(size)) : 1;
  }

  async read(sources: readonly Reals[], scale: number = 1): Promise<Float64Array[]> {
    const lengths = sources.map(({ count, width }) => paddedLength(count, width));
    const copies = sources.map((source, i) => {
      const copy = this.staging.take(4 * lengths[i]);
      this.traffic.bytesRead += 4 * lengths[i];
      this.queue.openEncoder().copyBufferToBuffer(this.bufferOf(source), 0, copy, 0, 4 * lengths[i]);
      return copy;
    });
    this.queue.submit();
    await this.queue.wait(Promise.all(copies.map((copy) => copy.mapAsync(USAGE.mapRead))));
    const results = copies.map((copy, i) => {
      const tiled = new Float32Array(copy.getMappedRange(0, 4 * lengths[i]));
      const values = separate(tiled, sources[i].count, sources[i].width, scale);
      copy.unmap();
      return values;
    });
    this.staging.give(copies);
    return results;
  }

  contract(table: Table, weights: Reals | null, inputs: Reals | null, out: Reals, add: boolean = false): void {
    if (this.runUnrolled(contraction(table, weights !== null, inputs !== null, add), weights, inputs, out)) return;
    const values = this.tables.get(table) ?? this.lasting.store(groupOutputs(table));
    this.tables.set(table, values);
    this.run("contract", contractSource, {
      threads: Math.ceil(out.count / GROUP) * GROUP * Math.ceil(table.outputs / 8),
      cost: 8 * table.terms * table.inputs,
      params: [out.count, table.terms, table.inputs, table.outputs, weights !== null, inputs !== null, add],
      buffers: [values, ...this.buffersOf(weights, inputs, out)],
    });
  }

  eliminate(matrices: Reals, size: number, keep: number, negative: number = 0): void {
    if (keep === size || this.runUnrolled(elimination(size, keep, negative), matrices)) return;
    for (let top = size, bottom = size; top > keep; top = bottom) {
      bottom = Math.max(keep, top - Math.max(1, Math.floor(LOOP_BUDGET / packedSize(top + 2))));
      this.run("eliminate", eliminateSource, {
        threads: matrices.count,
        cost: (top - bottom) * packedSize(top),
        params: [matrices.count, matrices.width, bottom, top, size - negative],
        buffers: this.buffersOf(matrices),
      });
    }
  }

  reduce(matrices: Reals, size: number, keep: number, vectors: Reals): void {
    if (keep === size || this.runUnrolled(reduction(size, keep, vectors.width), matrices, vectors)) return;
    this.substitute(matrices, size, keep, vectors, false);
  }

  expand(matrices: Reals, size: number, keep: number, vectors: Reals): void {
    if (keep === size || this.runUnrolled(expansion(size, keep), matrices, vectors)) return;
    this.substitute(matrices, size, keep, vectors, true);
  }

  cellNorms(metrics: Reals, fields: Reals, out: Reals): void {
    const { count, width } = fields;
    const buffers = this.buffersOf(metrics, fields, out);
    this.run("cell norms", cellNormsSource, { threads: count, cost: width, params: [count, width], buffers });
  }

  solvePatches({ degree, count, heads, corners }: FanData, mass: Reals, loads: Reals, spokes: Reals, out: Reals): void {
    const longest = longestFan({ count, heads });
    const size = 3 * degree + 1;
    const spokeCost = 4 * degree ** 3 + 30 * degree ** 2 + 50;
    const span = Math.max(1, Math.floor(LOOP_BUDGET / spokeCost));
    const stateWidth = size + 2 + (longest > span ? size * (size + 1) : 0);
    const arena = this.arena();
    const rows = arena.scratch(spokes.count, degree * (size + 1));
    const states = arena.scratch(count, stateWidth);
    const buffers = [
      arena.store(heads),
      arena.store(corners),
      ...this.buffersOf(mass, loads, spokes, out, rows, states),
    ];
    const sweep = (begin: number, back: boolean): void =>
      this.queue.dispatch(
        { name: "patches", source: patchesSource, constants: { DEGREE: degree } },
        {
          threads: count,
          cost: spokeCost * Math.min(span, spokes.count / count),
          params: [count, degree, loads.width / 3, stateWidth, begin, begin + span, back],
          buffers,
        },
      );
    const parts = Math.ceil(longest / span);
    for (let part = 0; part < parts; part++) sweep(part * span, false);
    for (let part = parts - 1; part >= 0; part--) sweep(part * span, true);
    arena.release();
  }

  gather(cellMap: CellMap, vector: Reals, records: Reals): void {
    const map = cellMap as DeviceMap;
    const { count, slots, length, differences } = map.data;
    this.run("gather", gatherSource, {
      threads: count,
      cost: slots.length,
      params: [count, slots.length, records.width, length, differences],
      buffers: [map.slots, map.codes(), ...this.buffersOf(vector, records)],
    });
  }

  scatter(cellMap: CellMap, records: Reals, vector: Reals): void {
    const map = cellMap as DeviceMap;
    this.sumRecords(map, records, vector, map.data.differences);
  }

  multiplyCells(cellMap: CellMap, matrices: Reals, x: Reals, y: Reals): void {
    const map = cellMap as DeviceMap;
    const { count, slots, length, differences } = map.data;
    this.queue.dispatch(
      {
        name: "multiply cells",
        source: multiplyCellsSource,
        constants: { SIZE: slots.length, DIFFERENCES: differences },
      },
      {
        threads: count,
        cost: slots.length ** 2,
        params: [count, slots.length, matrices.width, length],
        buffers: [map.codes(), ...this.buffersOf(matrices, x, map.products())],
      },
    );
    this.sumRecords(map, map.products(), y, 0);
  }

  multiplyRecords(matrices: Reals, first: number, x: Reals, y: Reals): void {
    const [{ count }, size] = [matrices, Math.sqrt(matrices.width)];
    this.run("multiply records", multiplyRecordsSource, {
      threads: paddedLength(count, size),
      cost: size,
      params: [count, size, first],
      buffers: this.buffersOf(matrices, x, y),
    });
  }

  sweep(matrix: Triangular, x: Reals): void {
    const kernel = { name: "sweep", source: sweepSource, constants: { LANES: this.lanes } };
    for (const { stops, buffers } of (matrix as DeviceTriangular).parts) {
      for (let k = 1; k < stops.length; k++)
        this.queue.dispatch(kernel, {
          threads: 1,
          cost: 256 * LOOP_BUDGET,
          params: [stops[k - 1], stops[k]],
          buffers: [...buffers, this.bufferOf(x)],
        });
    }
  }

  invertBlocks({ count, size, offset }: Blocks, matrices: Reals): void {
    const buffers = this.buffersOf(matrices);
    this.run("invert blocks", invertBlocksSource, {
      threads: count,
      cost: size ** 3,
      params: [count, size, offset],
      buffers,
    });
  }

  multiplyBlocks({ count, size, offset, first }: Blocks, matrices: Reals, x: Reals, y: Reals): void {
    this.run("multiply blocks", multiplyBlocksSource, {
      threads: count * size,
      cost: size,
      params: [count * size, size, offset, first],
      buffers: this.buffersOf(matrices, x, y),
    });
  }

  multiply(matrix: Sparse, x: Reals, out: Reals, base: Reals | null = null, sign: 1 | -1 = 1): void {
    const mode = base === null ? SPARSE.product : base === out ? SPARSE.addToOut : SPARSE.addToBase;
    this.sparse(matrix, mode, sign, this.buffersOf(x, base === out ? null : base, null, out));
  }

  relax(matrix: Sparse, weights: Reals, damping: number, b: Reals, x: Reals | null, out: Reals): void {
    this.sparse(matrix, x ? SPARSE.relax : SPARSE.relaxFromZero, damping, this.buffersOf(x, b, weights, out));
  }

  clear(vector: Reals): void {
    this.queue.openEncoder().clearBuffer(this.bufferOf(vector), 0, 4 * paddedLength(vector.count, vector.width));
  }

  dot(x: Reals, y: Reals, scalars: Reals, slot: number): void {
    let factors = this.buffersOf(x, y);
    for (let count = Math.ceil(x.count / 4), stage = 0; ; stage++) {
      const last = count <= 2 * DOT_TERMS;
      const threads = last ? 1 : Math.ceil(count / (DOT_TERMS * GROUP)) * GROUP;
      const out = last ? this.bufferOf(scalars) : this.partialSums[stage % 2];
      this.run("dot", dotSource, {
        threads,
        cost: 4 * DOT_TERMS,
        params: [count, last ? count : DOT_TERMS, last ? 1 : GROUP, stage === 0, last ? slot : 0],
        buffers: [...factors, out],
      });
      if (last) return;
      factors = [out, this.nothing];
      count = threads / 4;
    }
  }

  update(out: Reals, x: Reals, { scalars, numerator, denominator, sign }: Ratio, y: Reals): void {
    const quads = Math.ceil(out.count / 4);
    this.run("update", updateSource, {
      threads: quads,
      cost: 4,
      params: [quads, numerator, denominator, out === y],
      factor: sign,
      buffers: this.buffersOf(scalars, out === y ? x : y, out),
    });
  }

  rotate(scalars: Reals): void {
    this.run("rotate", rotateSource, { threads: 1, cost: 32, params: [0], buffers: this.buffersOf(scalars) });
  }

  destroy(): void {
    this.lasting.release();
    this.pool.empty();
    this.staging.empty();
    this.queue.destroy();
    if (this.ownsDevice) this.device.destroy();
  }

  private run(name: string, source: string, dispatch: Dispatch): void {
    this.queue.dispatch({ name, source }, dispatch);
  }

  /** Says whether it ran the program. */
  private runUnrolled(program: RecordProgram | null, ...arrays: (Reals | null)[]): boolean {
    if (!program) return false;
    const { count } = arrays[arrays.length - 1] as Reals;
    const demand = count + (this.demand.get(program) ?? 0);
    this.demand.set(program, demand);
    if (demand < RECORDS_BEFORE_UNROLLING) return false;
    const cost = MOST_STEPS * program.parts.length;
    this.queue.dispatch(unrolledKernel(program), {
      threads: count,
      cost,
      params: [count],
      buffers: this.buffersOf(...arrays),
    });
    return true;
  }

  private bufferOf(reals: Reals | null): GPUBuffer {
    return reals ? (reals as DeviceReals).buffer : this.nothing;
  }

  private buffersOf(...list: (Reals | null)[]): GPUBuffer[] {
    return list.map((reals) => this.bufferOf(reals));
  }

  private substitute(matrices: Reals, size: number, keep: number, vectors: Reals, back: boolean): void {
    this.run("substitute", substituteSource, {
      threads: matrices.count,
      cost: (size - keep) * vectors.width,
      params: [matrices.count, size, keep, vectors.width, back],
      buffers: this.buffersOf(matrices, vectors),
    });
  }

  private sumRecords(map: DeviceMap, records: Reals, vector: Reals, differences: number): void {
    const { count, heads, others } = map.incidence();
    const constants = { DIFFERENCES: differences, PERMUTED: Number(map.data.slots.some((slot, k) => slot !== k)) };
    this.queue.dispatch(
      { name: "scatter", source: scatterSource, constants },
      {
        threads: count,
        cost: 8,
        params: [count, records.width],
        buffers: [map.slots, heads, others, ...this.buffersOf(records, vector)],
      },
    );
  }

  private sparse(matrix: Sparse, mode: number, factor: number, vectors: readonly GPUBuffer[]): void {
    const { parts, anchored } = matrix as DeviceSparse;
    for (const { firstRow, rows, entries, buffers } of parts) {
      this.queue.dispatch(
        { name: "sparse", source: sparseSource, constants: { MODE: mode } },
        {
          threads: rows,
          cost: entries / rows,
          params: [firstRow, rows, anchored],
          factor,
          buffers: [...buffers, ...vectors],
        },
      );
    }
  }
}
