// The least broken δ that makes a flux's normal part continuous, edge by edge (Cai, He and Zhang, 2016) or over the
// whole mesh (Cai and Zhang, 2010). Inside the cells δ is always the least for its traces, so the unknowns are the
// edges' moments, and their matrix is a condensed mass matrix. Solving its diagonal blocks alone is the explicit recovery.

import { type Arena, type Backend, type Blocks, type CellMap, type Reals, withArena } from "../backend/backend.ts";
import { components, divergence } from "../element/fields.ts";
import { atDegree, modeCount } from "../element/modes.ts";
import { fluxBasis, massTable } from "../element/raviart-thomas.ts";
import { concatenate, makeTable, type Table } from "../element/table.ts";
import { largestMagnitude } from "../element/vectors.ts";
import { edgeBlockMap, layOutBlocks } from "../linear/condensed.ts";
import { ConjugateGradients } from "../linear/conjugate-gradients.ts";
import { adder } from "../linear/krylov.ts";
import { runMap } from "../linear/skeleton-system.ts";
import { memo } from "../memo.ts";
import { cellOf } from "../mesh/mesh.ts";
import type { EdgeRun } from "../space/space.ts";
import { cellsOfDegree, pickRecords, placeRecords } from "./degrees.ts";
import { sharedJumps } from "./equilibrate.ts";
import type { Residual } from "./residual.ts";
import { chunkLength } from "./squares.ts";

const REDUCTION = 1e-4;
const MOST_ITERATIONS = 200;

export interface EdgeRecovery {
  /** At degree p, δ is Raviart-Thomas of index p - 1, or Brezzi-Douglas-Marini of index p. */
  readonly isBdm: boolean;
  /** `edges` and `cells` are explicit, and say what the indicators measure: each edge's own δ, or their sum. */
  readonly reach: "edges" | "cells" | "mesh";
  readonly keepsDivergence?: boolean;
}

export interface Recovered {
  readonly squares: Float64Array;
  /** If asked for: the moments of div δ, to one degree below the residual's. */
  readonly divergences: Float64Array | null;
  readonly iterations: number;
}

/** An edge has `width` moments. */
const tablesOf = memo((degree: number, width: number): Record<"mass" | "toModes" | "toDivergence", Table> => {
  const { edges, curls } = fluxBasis(width - 1);
  const fields = [...edges, ...fluxBasis(degree - 1).liftings, ...curls].map((field) =>
    concatenate(components(field).map((part) => atDegree(part, degree))),
  );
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

/** The explicit recovery leaves the flux through the Dirichlet edges as it is. */
function numberEdges({ mesh: { twins }, degrees, free }: Residual, { isBdm, reach }: EdgeRecovery): EdgeUnknowns {
  const [firsts, widths, { ofCell }] = [new Int32Array(twins.length), new Uint8Array(twins.length), degrees];
  let count = 0;
  const runs = degrees.present.map((degree) => {
    const [first, size] = [count, degree + Number(isBdm)];
    for (let halfEdge = 0; halfEdge < twins.length; halfEdge++) {
      const other = free[halfEdge] ? halfEdge : twins[halfEdge];
      if (other < halfEdge || (other === halfEdge && reach !== "mesh")) continue;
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
  /** out = the matrices, or for the explicit recovery their diagonal blocks, times the traces. */
  multiply(out: Reals): void;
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
    private readonly recovery: EdgeRecovery,
  ) {
    const start = sharedJumps(residual);
    this.scale = backend.scaleFor(() => largestMagnitude(start));
    this.metricScale = backend.scaleFor(() => residual.metricSize);
    this.unknowns = numberEdges(residual, recovery);
    const { blocks, entries } = layOutBlocks(this.unknowns.runs);
    [this.blocks, this.inverses] = [blocks, arena.reals(entries)];
    for (const degree of residual.degrees.present) {
      const width = degree + Number(recovery.isBdm);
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
    const halves = { count: 3 * count, size: width, offset: 0, first: 0 };
    const diagonal = this.recovery.reach === "mesh" ? null : arena.reals(given.length * width);
    if (diagonal)
      backend.scatter(temporary.cellMap(edgeBlockMap(own, 0, width, [halves], diagonal.count)), matrices, diagonal);
    temporary.release();
    const run = arena.cellMap(own);
    const multiply = (out: Reals): void =>
      diagonal
        ? backend.multiplyBlocks(halves, diagonal, traces, out)
        : backend.multiplyCells(run, matrices, traces, out);
    return { cells, tables, width, metrics, matrices, traces, run, shared: arena.cellMap(joint), multiply };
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
    withScratch(({ multiply, run, shared }, image, records) => {
      multiply(image);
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
    let iterations = 0;
    if (this.recovery.reach === "mesh") {
      const krylov = new ConjugateGradients(backend, arena, unknowns.count, operator, precondition);
      ({ iterations } = await krylov.solve(slope, step, {
        goal: (initial) => REDUCTION * initial,
        maxIterations: MOST_ITERATIONS,
        pause,
      }));
    } else precondition(slope, step);
    const add = adder(backend, arena);
    withScratch(({ run, shared, traces }, change, records) => {
      backend.gather(shared, step, records);
      backend.scatter(run, records, change);
      add(traces, change, -1);
    });
    return iterations;
  }
}

/** Each edge's own δ on the cells beside it. */
async function edgeSquares(
  backend: Backend,
  arena: Arena,
  { cells, width, traces, multiply }: Part,
): Promise<Float64Array[]> {
  const image = arena.reals(traces.count);
  multiply(image);
  const [[moments, products], squares] = [await backend.read([traces, image]), new Float64Array(cells.length)];
  for (let i = 0, at = 0; i < cells.length; i++)
    for (const end = at + 3 * width; at < end; at++) squares[i] += moments[at] * products[at];
  return [squares];
}

function cellSquares(backend: Backend, arena: Arena, part: Part, keepsDivergence: boolean): Promise<Float64Array[]> {
  const { toModes, toDivergence } = part.tables;
  const [weights, fields, squares] = [toModes.inputs, toModes.outputs, 1].map((width) =>
    arena.reals(part.cells.length, width),
  );
  backend.gather(part.run, part.traces, weights);
  backend.expand(part.matrices, weights.width, 3 * part.width, weights);
  backend.contract(toModes, null, weights, fields);
  backend.cellNorms(part.metrics, fields, squares);
  if (!keepsDivergence) return backend.read([squares]);
  const moments = arena.reals(part.cells.length, toDivergence.outputs);
  backend.contract(toDivergence, null, weights, moments);
  return backend.read([squares, moments]);
}

export function recoverOnEdges(
  backend: Backend,
  residual: Residual,
  recovery: EdgeRecovery,
  pause: () => Promise<void>,
): Promise<Recovered> {
  const [{ cellCount }, stride, { reach, keepsDivergence = false }] = [
    residual.mesh,
    modeCount(residual.degree - 1),
    recovery,
  ];
  return withArena(backend, async (lasting) => {
    const system = new EdgeSystem(backend, lasting, residual, recovery);
    const [iterations, { parts, scale, metricScale }] = [await system.minimise(pause), system];
    const [squares, divergences] = [
      new Float64Array(cellCount),
      keepsDivergence ? new Float64Array(cellCount * stride) : null,
    ];
    for (const part of parts) {
      const [found, moments] = await withArena(backend, (arena) =>
        reach === "edges" ? edgeSquares(backend, arena, part) : cellSquares(backend, arena, part, keepsDivergence),
      );
      for (let i = 0; i < found.length; i++)
        squares[part.cells[i]] = Math.max(0, found[i]) / scale / scale / metricScale;
      if (divergences)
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
