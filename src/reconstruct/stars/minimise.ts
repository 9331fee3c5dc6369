// Solves the least-squares problems of a chunk of stars on a backend, by conjugate gradients on all of them at once.
// Whatever comes back is a sum of variations, so the constraints hold however wrong or unfinished it is.

import { type Backend, withArena } from "../../backend/backend.ts";
import { contract } from "../../backend/cpu/contract.ts";
import type { Basis, Element } from "../../element/simplex/element.ts";
import { componentCount } from "../../element/simplex/forms.ts";
import { modeTotal } from "../../element/simplex/modes.ts";
import { partsOf } from "../../element/simplex/simplex.ts";
import { gramTable, rowsTable, slopeForms, transposed, valueTable } from "../../element/simplex/tables.ts";
import { packedSize, type Table } from "../../element/table.ts";
import {
  addScaled,
  combine,
  dot,
  dropRounding,
  middleMagnitude,
  sequence,
  zeroNonFinite,
} from "../../element/vectors.ts";
import { type CellMatrix, residualOf } from "../../linear/cell-matrix.ts";
import { CellSystem } from "../../linear/cell-system.ts";
import { memo, memoByObject } from "../../memo.ts";
import type { PartSet } from "../../mesh/complex.ts";
import { codesOf, masked, maskOf, type Numbering } from "../../space/numbering.ts";
import { metricTraces, sideBySide, weigh } from "../../space/records.ts";
import type { Stars } from "./stars.ts";
import type { VariationFamily, Variations } from "./variations.ts";

/** A squared norm of the field or of its derivative, with a packed metric for each cell of the stars. */
export interface Term {
  readonly isSlope: boolean;
  readonly metrics: Float64Array;
}

export interface StarProblem {
  /** The element's functions on the stars. */
  readonly numbering: Numbering<Element>;
  readonly variations: Variations;
  readonly terms: readonly Term[];
  /** The stars' parts on which nothing may change, and those on which the derivative may not. */
  readonly held: PartSet;
  readonly rigid?: PartSet;
}

const MOST_ITERATIONS = 400;
const MOST_ROUNDS = 4;
/** So many cells' records stay in the cache from one step of a pass to the next. */
const RUN = 256;
const CACHED_CELLS = 1536;

/** The cells of a chunk whose matrices fill the backend's chunk. A processor takes fewer, so that they stay in its cache. */
export function chunkCells({ name, chunk }: Backend, { slots }: Basis): number {
  return Math.ceil(Math.min(name === "cpu" ? CACHED_CELLS : chunk / 256, (1.5 * chunk) / packedSize(slots.length)));
}

interface CornerTables {
  readonly basis: Basis;
  readonly keep: number;
  /** From the variations at the corner to the element's coefficients, and to the modes of each term. */
  readonly embed: Table;
  images(isSlope: boolean): Table;
  /** For terms written as 0 and 1. The diagonal gets an excess of the rounding's size, since circulations may be dependent. */
  gram(kinds: string, precision: number): Table;
}

const tablesOf = memoByObject(({ element, families, slots, rows }: Variations): CornerTables[] =>
  sequence(element.dimension + 1, (corner) => {
    const { dimension, order } = element;
    const chosen = [...slots.keys()].filter((k) =>
      partsOf(dimension, families[slots[k].family].dimension)[slots[k].part].includes(corner),
    );
    const fieldsOf = memo((isSlope: boolean): Float64Array[] =>
      chosen.map((k) => {
        const field = dropRounding(combine(isSlope ? slopeForms(element) : element.forms, rows[k]));
        return isSlope && !families[slots[k].family].isOpen ? field.fill(0) : field;
      }),
    );
    const termOf = (kind: string): { components: number; fields: Float64Array[] } => ({
      components: componentCount({ dimension, order: order + Number(kind) }),
      fields: fieldsOf(kind === "1"),
    });
    return {
      basis: { families, slots: chosen.map((k) => slots[k]) },
      keep: chosen.filter((k) => families[slots[k].family].isOpen || families[slots[k].family].dimension < dimension)
        .length,
      embed: rowsTable(chosen.map((k) => rows[k])),
      images: memo((isSlope: boolean) => transposed(rowsTable(fieldsOf(isSlope)))),
      gram: memo((kinds: string, precision: number) =>
        gramTable([...kinds].map(termOf), precision === 32 ? 1e-6 : 1e-13),
      ),
    };
  }),
);

/** Some cells of one corner, with the codes of their variations. */
interface Run {
  readonly tables: CornerTables;
  readonly first: number;
  readonly count: number;
  readonly codes: Int32Array;
}

const componentsOf = ({ dimension, order }: Element, { isSlope }: Term): number =>
  componentCount({ dimension, order: order + Number(isSlope) });

class StarSystem {
  private readonly isFree: Uint8Array;
  private readonly loads: Float64Array;
  private readonly matrix: CellMatrix;
  readonly runs: Run[] = [];
  /** Room for a run's records of any kind. */
  readonly buffers: readonly Float64Array[];

  constructor(
    private readonly backend: Backend,
    private readonly problem: StarProblem,
  ) {
    const { numbering, variations, terms, held, rigid } = problem;
    const stars = numbering.incidence as Stars;
    this.isFree = maskOf(
      stars,
      variations,
      (family, part) =>
        !(held[family.dimension][part] || ((family as VariationFamily).isOpen && rigid?.[family.dimension][part])),
    );
    this.loads = new Float64Array(this.isFree.length);
    this.buffers = sequence(
      2,
      () =>
        new Float64Array(
          RUN * Math.max(3 * modeTotal(stars.dimension, numbering.basis.degree), variations.slots.length),
        ),
    );
    const [kinds, weights] = [
      terms.map(({ isSlope }) => Number(isSlope)).join(""),
      sideBySide(
        terms.map(({ metrics }) => metrics),
        stars.cellCount,
      ),
    ];
    const batches = tablesOf(variations).map((tables, corner) => {
      const [[start, end], table, size] = [
        stars.runs.slice(corner),
        tables.gram(kinds, backend.precision),
        tables.basis.slots.length,
      ];
      const codes = codesOf(stars, tables.basis, start, end);
      for (let first = start; first < end; first += RUN)
        this.runs.push({
          tables,
          first,
          count: Math.min(RUN, end - first),
          codes: codes.subarray((first - start) * size, (first - start + RUN) * size),
        });
      return {
        table,
        weights: weights.subarray(start * table.terms, end * table.terms),
        codes,
        size,
        keep: tables.keep,
        differences: 0,
      };
    });
    this.matrix = { length: this.isFree.length, batches };
  }

  /** Adds to the loads what a table makes of a run's records. */
  addLoads({ count, codes }: Run, table: Table, records: Float64Array): void {
    const {
      loads,
      buffers: [own],
    } = this;
    contract(table, count, null, records, own);
    for (let at = 0; at < codes.length; at++) loads[codes[at] >> 1] += own[at];
  }

  /** Goes on until the residual is `tolerance` of the least norm, if the square of the first is known, or else of the first residual. */
  async solve(square: number | null, tolerance: number, pause: () => Promise<void>): Promise<Float64Array> {
    const {
      backend,
      matrix,
      isFree,
      loads,
      problem: {
        terms: [term],
        numbering,
      },
    } = this;
    const [x, magnitude] = [
      new Float64Array(loads.length),
      middleMagnitude(metricTraces(term.metrics, componentsOf(numbering.basis, term))),
    ];
    await withArena(backend, async (arena) => {
      const system = new CellSystem(backend, arena, matrix, { isSmoothed: isFree, magnitude });
      for (let round = 0, left = square; round < MOST_ROUNDS; round++) {
        const residual = round === 0 ? loads : residualOf(matrix, loads, x);
        const goal = (initial: number): number => (left === null ? tolerance * initial : tolerance * Math.sqrt(left));
        const { correction, final } = await system.solve(residual, { goal, maxIterations: MOST_ITERATIONS, pause });
        zeroNonFinite(correction);
        addScaled(x, 1, masked(correction, isFree));
        if (left === null) break;
        left = Math.max(1e-6 * left, left - dot(residual, correction));
        if (!(final > 4 * goal(0))) break;
      }
    });
    return this.inElement(x);
  }

  private inElement(x: Float64Array): Float64Array {
    const {
      buffers: [own, records],
      problem: { numbering },
    } = this;
    const [vector, width] = [new Float64Array(numbering.size + 1), numbering.basis.slots.length];
    for (const { tables, first, count, codes } of this.runs) {
      for (let at = 0; at < codes.length; at++) own[at] = x[codes[at] >> 1];
      contract(tables.embed, count, null, own, records);
      for (let at = 0; at < count * width; at++) vector[numbering.codes[first * width + at] >> 1] = records[at];
    }
    return vector.subarray(0, numbering.size);
  }
}

/** A target less a field: a record for each cell, and the table that takes it to the modes of a term. */
export interface Gap {
  readonly records: Float64Array;
  readonly table: Table;
}

/** The change that brings a field closest to its target. `gaps` has one for each term, or null where there is none. */
export async function closeGaps(
  backend: Backend,
  problem: StarProblem,
  gaps: readonly (Gap | null)[],
  tolerance: number,
  pause: () => Promise<void>,
): Promise<Float64Array> {
  const { numbering, terms, variations } = problem;
  if (variations.slots.length === 0) return new Float64Array(numbering.size);
  const system = new StarSystem(backend, problem);
  let square = 0;
  terms.forEach((term, k) => {
    const [gap, components] = [gaps[k], componentsOf(numbering.basis, term)];
    for (const run of gap ? system.runs : []) {
      const [{ table, records }, { first, count }] = [gap as Gap, run];
      const [modes, weighted] = system.buffers.map((own) => own.subarray(0, count * table.outputs));
      contract(table, count, null, records.subarray(first * table.inputs), modes);
      weigh(
        term.metrics.subarray(first * packedSize(components), (first + count) * packedSize(components)),
        components,
        modes,
        weighted,
      );
      square += dot(weighted, modes);
      system.addLoads(run, run.tables.images(term.isSlope), weighted);
    }
  });
  return system.solve(Math.max(0, square), tolerance, pause);
}

/** It uses up the targets. */
export function gapTo(targets: Float64Array, { codes, size, basis }: Numbering<Element>, field: Float64Array): Gap {
  for (let at = 0; at < codes.length; at++) if (codes[at] >> 1 < size) targets[at] -= field[codes[at] >> 1];
  return { records: targets, table: valueTable(basis) };
}

/** The function on each star that represents a linear form, which is given by each cell's share of it on the element. */
export function liftForm(
  backend: Backend,
  problem: StarProblem,
  shares: Float64Array,
  tolerance: number,
  pause: () => Promise<void>,
): Promise<Float64Array> {
  const system = new StarSystem(backend, problem);
  for (const run of system.runs)
    system.addLoads(run, transposed(run.tables.embed), shares.subarray(run.first * run.tables.embed.outputs));
  return system.solve(null, tolerance, pause);
}
