// Solves the least-squares problems of a chunk of stars on a backend, by conjugate gradients on all of them at once.
// Whatever comes back is a sum of variations, so the constraints hold however wrong or unfinished it is.

import { type Backend, withArena } from "../../backend/backend.ts";
import { contract } from "../../backend/cpu/contract.ts";
import type { Basis, Element } from "../../element/simplex/element.ts";
import { componentCount } from "../../element/simplex/forms.ts";
import { partsOf } from "../../element/simplex/simplex.ts";
import { gramTable, rowsTable, slopeForms, transposed, valueTable } from "../../element/simplex/tables.ts";
import { packedSize, type Table } from "../../element/table.ts";
import { combine, dot, dropRounding, sequence, zeroNonFinite } from "../../element/vectors.ts";
import { type CellMatrix, residualOf } from "../../linear/cell-matrix.ts";
import { CellSystem } from "../../linear/cell-system.ts";
import { middleMagnitude } from "../../linear/vertex-matrix.ts";
import { memo, memoByObject } from "../../memo.ts";
import type { PartSet } from "../../mesh/complex.ts";
import { addRecords, codesOf, maskOf, type Numbering, toRecords } from "../../space/numbering.ts";
import { applyTable, metricTraces, sideBySide, weigh } from "../../space/records.ts";
import type { Stars } from "./stars.ts";
import type { VariationFamily, Variations } from "./variations.ts";

/** A squared norm of the field or of its derivative, with a packed metric for each cell of the stars. */
export interface Term {
  readonly isSlope: boolean;
  readonly metrics: Float64Array;
}

export interface StarProblem {
  readonly stars: Stars;
  readonly variations: Variations;
  readonly terms: readonly Term[];
  /** The stars' parts on which nothing may change, and those on which the derivative may not. */
  readonly held: PartSet;
  readonly rigid?: PartSet;
}

const MOST_ITERATIONS = 400;
const MOST_ROUNDS = 4;

/** The cells of a chunk whose matrices fill the backend's chunk. */
export function chunkCells(backend: Backend, { slots }: Basis): number {
  return Math.ceil(Math.min(backend.chunk / 256, (1.5 * backend.chunk) / packedSize(slots.length)));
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

class StarSystem {
  readonly isFree: Uint8Array;
  private readonly corners: { tables: CornerTables; numbering: Numbering; first: number; end: number }[];
  private readonly matrix: CellMatrix;

  constructor(
    private readonly backend: Backend,
    private readonly problem: StarProblem,
  ) {
    const { stars, variations, terms, held, rigid } = problem;
    this.isFree = maskOf(
      stars,
      variations,
      (family, part) =>
        !(held[family.dimension][part] || ((family as VariationFamily).isOpen && rigid?.[family.dimension][part])),
    );
    const { length } = this.isFree;
    this.corners = tablesOf(variations).map((tables, corner) => {
      const [first, end] = stars.runs.slice(corner);
      const codes = codesOf(stars, tables.basis, first, end);
      return {
        tables,
        first,
        end,
        numbering: {
          incidence: { ...stars, cellCount: end - first },
          basis: tables.basis,
          size: length,
          offsets: [],
          codes,
        },
      };
    });
    const [kinds, weights] = [
      terms.map(({ isSlope }) => Number(isSlope)).join(""),
      sideBySide(
        terms.map(({ metrics }) => metrics),
        stars.cellCount,
      ),
    ];
    const batches = this.corners.map(({ tables: { gram, basis, keep }, numbering: { codes }, first, end }) => {
      const table = gram(kinds, backend.precision);
      return {
        table,
        weights: weights.subarray(first * table.terms, end * table.terms),
        codes,
        size: basis.slots.length,
        keep,
        differences: 0,
      };
    });
    this.matrix = { length, batches };
  }

  /** Adds to the loads what a table makes of each cell's record. */
  addLoads(loads: Float64Array, tableOf: (tables: CornerTables) => Table, records: Float64Array): void {
    for (const { tables, numbering, first, end } of this.corners) {
      const table = tableOf(tables);
      addRecords(numbering, applyTable(table, records.subarray(first * table.inputs, end * table.inputs)), loads);
    }
  }

  /** Goes on until the residual is `tolerance` of the least norm, if the square of the first is known, or else of the first residual. */
  async solve(
    loads: Float64Array,
    square: number | null,
    tolerance: number,
    pause: () => Promise<void>,
  ): Promise<Float64Array> {
    const {
      backend,
      matrix,
      isFree,
      problem: {
        stars,
        terms,
        variations: { element },
      },
    } = this;
    const x = new Float64Array(loads.length);
    const magnitude = middleMagnitude(
      metricTraces(terms[0].metrics, componentCount({ ...element, order: element.order + Number(terms[0].isSlope) })),
    );
    await withArena(backend, async (arena) => {
      const system = new CellSystem(backend, arena, matrix, { isSmoothed: isFree, magnitude });
      for (let round = 0, left = square; round < MOST_ROUNDS; round++) {
        const residual = residualOf(matrix, loads, x);
        const goal = (initial: number): number => (left === null ? tolerance * initial : tolerance * Math.sqrt(left));
        const { correction, final } = await system.solve(residual, { goal, maxIterations: MOST_ITERATIONS, pause });
        zeroNonFinite(correction);
        for (let entry = 0; entry < x.length; entry++) if (isFree[entry]) x[entry] += correction[entry];
        if (left === null) break;
        left = Math.max(1e-6 * left, left - dot(residual, correction));
        if (!(final > 4 * goal(0))) break;
      }
    });
    const records = new Float64Array(stars.cellCount * element.slots.length);
    for (const { tables, numbering, first, end } of this.corners)
      contract(
        tables.embed,
        end - first,
        null,
        toRecords(numbering, x),
        records.subarray(first * element.slots.length),
      );
    return records;
  }
}

/**
 * The change, as the element's coefficients on each cell, that brings a field closest to its target. For each term,
 * `gaps` has the modes of the target less the field.
 */
export async function closeGaps(
  backend: Backend,
  problem: StarProblem,
  gaps: readonly Float64Array[],
  tolerance: number,
  pause: () => Promise<void>,
): Promise<Float64Array> {
  const {
    stars,
    terms,
    variations: { element, slots },
  } = problem;
  if (slots.length === 0) return new Float64Array(stars.cellCount * element.slots.length);
  const system = new StarSystem(backend, problem);
  const loads = new Float64Array(system.isFree.length);
  let square = 0;
  terms.forEach(({ isSlope, metrics }, k) => {
    const weighted = weigh(metrics, componentCount({ ...element, order: element.order + Number(isSlope) }), gaps[k]);
    square += dot(weighted, gaps[k]);
    system.addLoads(loads, ({ images }) => images(isSlope), weighted);
  });
  return system.solve(loads, Math.max(0, square), tolerance, pause);
}

/** The modes of a target less a field on the stars. */
export function gapTo(targets: Float64Array, numbering: Numbering<Element>, field: Float64Array): Float64Array {
  const records = toRecords(numbering, field);
  for (let at = 0; at < records.length; at++) records[at] = targets[at] - records[at];
  return applyTable(valueTable(numbering.basis), records);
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
  const loads = new Float64Array(system.isFree.length);
  system.addLoads(loads, ({ embed }) => transposed(embed), shares);
  return system.solve(loads, null, tolerance, pause);
}
