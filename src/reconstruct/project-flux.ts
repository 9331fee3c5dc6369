// The L² projection of a flux onto the fields with continuous normal parts (Cai and Zhang, 2010), as the least broken δ
// with the residual's jumps. Inside the cells δ is the least for its traces, so the unknowns are the edges' moments, and
// their matrix is a condensed mass matrix, which its diagonal blocks precondition.

import { type Arena, type Backend, type Blocks, type CellMap, type Reals, withArena } from "../backend/backend.ts";
import { divergence } from "../element/fields.ts";
import { atDegree, modeCount } from "../element/modes.ts";
import { massTable, recoveryBasis } from "../element/raviart-thomas.ts";
import { makeTable, type Table } from "../element/table.ts";
import { largestMagnitude } from "../element/vectors.ts";
import { edgeBlockMap, layOutBlocks } from "../linear/condensed.ts";
import { ConjugateGradients } from "../linear/conjugate-gradients.ts";
import { adder } from "../linear/krylov.ts";
import { runMap } from "../linear/skeleton-system.ts";
import { memo } from "../memo.ts";
import { cellOf } from "../mesh/mesh.ts";
import { pickRecords, placeRecords } from "../space/records.ts";
import type { EdgeRun } from "../space/space.ts";
import { cellsOfDegree } from "./degrees.ts";
import { sharedJumps } from "./equilibrate.ts";
import type { Residual } from "./residual.ts";
import { chunkLength } from "./squares.ts";

const REDUCTION = 1e-4;
const MOST_ITERATIONS = 200;

export interface Recovered {
  readonly squares: Float64Array;
  /** The moments of div δ, to one degree below the residual's. */
  readonly divergences: Float64Array;
  readonly iterations: number;
}

/** An edge has `width` moments. */
const tablesOf = memo((degree: number, width: number): Record<"mass" | "toModes" | "toDivergence", Table> => {
  const fields = recoveryBasis(degree, width);
  return {
    mass: massTable(fields),
    toModes: makeTable(1, fields.length, 2 * modeCount(degree), (_, k) => fields[k]),
    toDivergence: makeTable(1, fields.length, modeCount(degree - 1), (_, k) =>
      atDegree(divergence(fields[k]), degree - 1).map((mode) => mode / 2),
    ),
  };
});

interface EdgeUnknowns {
  readonly count: number;
  readonly runs: readonly EdgeRun[];
  /** For each half-edge its first unknown, and how many it has. */
  readonly firsts: Int32Array;
  readonly widths: Uint8Array;
}

function numberEdges({ mesh: { twins }, degrees, free }: Residual, isBdm: boolean): EdgeUnknowns {
  const [firsts, widths, { ofCell }] = [new Int32Array(twins.length), new Uint8Array(twins.length), degrees];
  let count = 0;
  const runs = degrees.present.map((degree) => {
    const [first, size] = [count, degree + Number(isBdm)];
    for (let halfEdge = 0; halfEdge < twins.length; halfEdge++) {
      const other = free[halfEdge] ? halfEdge : twins[halfEdge];
      if (other < halfEdge) continue;
      if (Math.min(ofCell[cellOf(halfEdge)], ofCell[cellOf(other)]) !== degree) continue;
      firsts[halfEdge] = firsts[other] = count;
      widths[halfEdge] = widths[other] = size;
      count += size;
    }
    return { first, size, count: (count - first) / size };
  });
  return { count, runs: runs.filter((run) => run.count > 0), firsts, widths };
}

/** What leaves one cell enters the other, along which the edge runs backwards. */
function edgeCodes(
  { mesh: { twins }, free }: Residual,
  { count, firsts, widths }: EdgeUnknowns,
  cells: Int32Array,
  width: number,
): Int32Array {
  const codes = new Int32Array(3 * width * cells.length);
  for (let i = 0, at = 0; i < cells.length; i++) {
    for (let halfEdge = 3 * cells[i], end = halfEdge + 3; halfEdge < end; halfEdge++) {
      const turn = !free[halfEdge] && twins[halfEdge] < halfEdge ? 1 : 0;
      for (let n = 0; n < width; n++)
        codes[at++] = n < widths[halfEdge] ? 2 * (firsts[halfEdge] + n) + (turn & ~n) : 2 * count;
    }
  }
  return codes;
}

/** Some cells of one degree. Their traces lie in one vector, which `run` maps to records. */
interface Part {
  readonly cells: Int32Array;
  readonly tables: ReturnType<typeof tablesOf>;
  readonly width: number;
  readonly metrics: Reals;
  readonly matrices: Reals;
  readonly traces: Reals;
  readonly run: CellMap;
  readonly shared: CellMap;
}

class EdgeSystem {
  readonly parts: Part[] = [];
  readonly scale: number;
  readonly metricScale: number;
  private readonly unknowns: EdgeUnknowns;
  private readonly blocks: readonly Blocks[];
  private readonly inverses: Reals;

  constructor(
    private readonly backend: Backend,
    private readonly arena: Arena,
    private readonly residual: Residual,
    isBdm: boolean,
  ) {
    const start = sharedJumps(residual);
    this.scale = backend.scaleFor(() => largestMagnitude(start));
    this.metricScale = backend.scaleFor(() => residual.metricSize);
    this.unknowns = numberEdges(residual, isBdm);
    const { blocks, entries } = layOutBlocks(this.unknowns.runs);
    [this.blocks, this.inverses] = [blocks, arena.reals(entries)];
    for (const degree of residual.degrees.present) {
      const width = degree + Number(isBdm);
      const tables = tablesOf(degree, width);
      for (const cells of cellsOfDegree(residual.degrees, degree, chunkLength(backend, tables.mass.outputs)))
        this.parts.push(this.assemble(cells.slice(), tables, width, start));
    }
    for (const run of blocks) backend.invertBlocks(run, this.inverses);
  }

  private assemble(cells: Int32Array, tables: Part["tables"], width: number, start: Float64Array): Part {
    const { backend, arena, residual, unknowns, inverses } = this;
    const [count, keep, stride] = [cells.length, 3 * width, residual.degree + 1];
    const given = new Float64Array(count * keep);
    for (let i = 0, at = 0; i < count; i++)
      for (let from = 3 * cells[i] * stride, edge = 0; edge < 3; edge++, from += stride)
        for (let n = 0; n < width; n++) given[at++] = start[from + n];
    const traces = arena.upload(given, 1, this.scale);
    const metrics = arena.upload(pickRecords(residual.metrics, 3, cells), 3, this.metricScale);
    const matrices = arena.reals(count, tables.mass.outputs);
    backend.contract(tables.mass, metrics, null, matrices);
    backend.eliminate(matrices, tables.toModes.inputs, keep);

    const own = runMap(count, keep, 0, given.length);
    const joint = { ...own, codes: edgeCodes(residual, unknowns, cells, width), length: unknowns.count };
    const temporary = backend.arena();
    backend.scatter(temporary.cellMap(edgeBlockMap(joint, 0, width, this.blocks, inverses.count)), matrices, inverses);
    temporary.release();
    return { cells, tables, width, metrics, matrices, traces, run: arena.cellMap(own), shared: arena.cellMap(joint) };
  }

  /** Moves the traces to the least δ, and returns the iterations. */
  async minimise(pause: () => Promise<void>): Promise<number> {
    const { backend, arena, parts, unknowns } = this;
    if (unknowns.count === 0) return 0;
    const [slope, step] = [arena.reals(unknowns.count), arena.reals(unknowns.count)];
    const withScratch = (work: (part: Part, vector: Reals, records: Reals) => void): void => {
      for (const part of parts) {
        const temporary = backend.arena();
        work(part, temporary.reals(part.traces.count), temporary.reals(part.cells.length, 3 * part.width));
        temporary.release();
      }
    };
    withScratch(({ matrices, traces, run, shared }, image, records) => {
      backend.multiplyCells(run, matrices, traces, image);
      backend.gather(run, image, records);
      backend.scatter(shared, records, slope);
    });
    const precondition = (given: Reals, out: Reals): void => {
      for (const run of this.blocks) backend.multiplyBlocks(run, this.inverses, given, out);
    };
    const operator = (x: Reals, y: Reals): void => {
      backend.clear(y);
      for (const { shared, matrices } of parts) backend.multiplyCells(shared, matrices, x, y);
    };
    const krylov = new ConjugateGradients(backend, arena, unknowns.count, operator, precondition);
    const { iterations } = await krylov.solve(slope, step, {
      goal: (initial) => REDUCTION * initial,
      maxIterations: MOST_ITERATIONS,
      pause,
    });
    const add = adder(backend, arena);
    withScratch(({ run, shared, traces }, change, records) => {
      backend.gather(shared, step, records);
      backend.scatter(run, records, change);
      add(traces, change, -1);
    });
    return iterations;
  }
}

/** The squared norms of δ, and the moments of its divergence. */
function measure(backend: Backend, arena: Arena, part: Part): Promise<Float64Array[]> {
  const { toModes, toDivergence } = part.tables;
  const [weights, fields, squares] = [toModes.inputs, toModes.outputs, 1].map((width) =>
    arena.reals(part.cells.length, width),
  );
  backend.gather(part.run, part.traces, weights);
  backend.expand(part.matrices, weights.width, 3 * part.width, weights);
  backend.contract(toModes, null, weights, fields);
  backend.cellNorms(part.metrics, fields, squares);

  const moments = arena.reals(part.cells.length, toDivergence.outputs);
  backend.contract(toDivergence, null, weights, moments);
  return backend.read([squares, moments]);
}

export function projectFlux(
  backend: Backend,
  residual: Residual,
  isBdm: boolean,
  pause: () => Promise<void>,
): Promise<Recovered> {
  const [{ cellCount }, stride] = [residual.mesh, modeCount(residual.degree - 1)];
  return withArena(backend, async (lasting) => {
    const system = new EdgeSystem(backend, lasting, residual, isBdm);
    const [iterations, { parts, scale, metricScale }] = [await system.minimise(pause), system];
    const [squares, divergences] = [new Float64Array(cellCount), new Float64Array(cellCount * stride)];
    for (const part of parts) {
      const [found, moments] = await withArena(backend, (arena) => measure(backend, arena, part));
      placeRecords(
        found.map((square) => square / scale / scale / metricScale),
        part.cells,
        squares,
        1,
      );
      placeRecords(
        moments.map((moment) => moment / scale),
        part.cells,
        divergences,
        stride,
      );
      await pause();
    }
    return { squares, divergences, iterations };
  });
}
