// Lagrange elements on tetrahedra: the space, its matrix, and the solve. All cells hold the highest degree, and a mask
// leaves out what a part's own degree lacks.

import type { Backend } from "../../backend/backend.ts";
import type { Clock } from "../../clock.ts";
import { type Element, elementOf, familyWidth } from "../../element/simplex/element.ts";
import { modeTotal, productTable } from "../../element/simplex/modes.ts";
import {
  facetTraceTable,
  gramTable,
  interpolationTable,
  slopeForms,
  transposed,
  valueTable,
} from "../../element/simplex/tables.ts";
import { makeTable, packedSize, packSymmetric, type Table } from "../../element/table.ts";
import { addScaled, dot, middleMagnitude, sequence, unitVector } from "../../element/vectors.ts";
import { type CellMatrix, joinTables, type MatrixBatch, residualOf } from "../../linear/cell-matrix.ts";
import { CellSystem } from "../../linear/cell-system.ts";
import type { Accuracy } from "../../linear/krylov.ts";
import { type Levels, OuterIteration } from "../../linear/outer.ts";
import { injection, type VertexMatrix, vertexMatrix } from "../../linear/vertex-matrix.ts";
import { memo } from "../../memo.ts";
import { type Complex, partsWithin, withSides } from "../../mesh/complex.ts";
import { setBoundaryValues } from "../../space/boundary-values.ts";
import {
  addRecords,
  averageRecords,
  masked,
  maskOf,
  type Numbering,
  numberBasis,
  toRecords,
} from "../../space/numbering.ts";
import { applyTable, metricTraces, pick, resized, scaleRecords, sideBySide } from "../../space/records.ts";
import type { Piecewise } from "./forms.ts";
import { centre, type SolidSetting, type Support } from "./setting.ts";

/** 1 for the functions that the cells' degrees allow. A part has the lowest degree of its cells. */
export function presentMask(complex: Complex, element: Element, degrees: Uint8Array): Uint8Array {
  const lowest = complex.parts.map((parts, dimension) => {
    const [own, width] = [
      new Uint8Array(complex.counts[dimension]).fill(element.degree),
      parts.length / degrees.length,
    ];
    for (let cell = 0; cell < degrees.length; cell++)
      for (let at = cell * width; degrees[cell] < element.degree && at < (cell + 1) * width; at++)
        own[parts[at]] = Math.min(own[parts[at]], degrees[cell]);
    return own;
  });
  return maskOf(
    complex,
    element,
    (family, part) =>
      lowest[family.dimension][part] === element.degree || familyWidth(0, lowest[family.dimension][part], family),
  );
}

/** 1 for the functions off the given sides. */
export function innerMask(complex: Complex, element: Element, sides: readonly number[]): Uint8Array {
  const held = withSides(complex, sides);
  return maskOf(complex, element, ({ dimension }, part) => !held[dimension][part]);
}

/** The first function is the constant, so that the vertices' slots hold differences. */
const stiffnessTable = memo(
  (degree: number): Table =>
    gramTable([
      {
        components: 3,
        fields: slopeForms(elementOf(3, 0, degree)).map((own, k) => (k === 0 ? new Float64Array(own.length) : own)),
      },
    ]),
);

/** On the cell, or on a facet. Its weights are a constant coefficient, or the modes of one. */
const massTable = memo((degree: number, facet: number, varies: boolean): Table => {
  const forms = elementOf(3, 0, degree).forms.map((own, k) => (k === 0 ? unitVector(own.length, 0) : own));
  const fields = facet < 0 ? forms : forms.map((own) => applyTable(facetTraceTable(3, degree, facet), own));
  if (!varies) return gramTable([{ components: 1, fields }]);
  const product = productTable(facet < 0 ? 3 : 2, degree);
  return makeTable(product.terms, 1, packedSize(fields.length), (term) => {
    const block = {
      ...product,
      terms: 1,
      values: product.values.slice(term * product.inputs ** 2, (term + 1) * product.inputs ** 2),
    };
    const images = fields.map((own) => applyTable(block, own));
    return packSymmetric(fields.length, (i, j) => dot(images[i], fields[j]));
  });
});

const sinkWeights = ({ sinks, measures }: Support): Float64Array =>
  scaleRecords(sinks.modes.slice(), measures.length, (item) => measures[item]);

/** For each facet of the reference cell, the items on it. */
function byFacet({ items }: Support, test: (item: number) => boolean = () => true): Int32Array[] {
  const all = new Int32Array(items.count).map((_, item) => item);
  return sequence(4, (facet) => all.filter((item) => items.part(item) === facet && test(item)));
}

function pickCodes({ codes, basis: { slots } }: Numbering, cells: Int32Array): Int32Array {
  return new Int32Array(cells.length * slots.length).map(
    (_, at) => codes[cells[Math.floor(at / slots.length)] * slots.length + (at % slots.length)],
  );
}

function assemble({ degree, stiffness, cells, surface, mesh }: SolidSetting, numbering: Numbering): CellMatrix {
  const size = numbering.basis.slots.length;
  const batch = (table: Table, weights: Float64Array, codes: Int32Array): MatrixBatch => ({
    table,
    weights,
    codes,
    size,
    keep: size,
    differences: 3,
  });
  const inside = cells.sinks.modes.some((own) => own !== 0)
    ? batch(
        withReaction(degree, cells.sinks.size > 1),
        sideBySide([stiffness, sinkWeights(cells)], mesh.cellCount),
        numbering.codes,
      )
    : batch(stiffnessTable(degree), stiffness, numbering.codes);
  const transfers = sinkWeights(surface);
  const onSides = byFacet(surface, (item) => surface.sinkOf(item).constant !== 0).flatMap((items, facet) =>
    items.length === 0
      ? []
      : [
          batch(
            massTable(degree, facet, surface.sinks.size > 1),
            pick(transfers, surface.items.count, items),
            pickCodes(numbering, items.map(surface.items.cell)),
          ),
        ],
  );
  return { length: numbering.size, batches: [inside, ...onSides] };
}

const withReaction = memo(
  (degree: number, varies: boolean): Table => joinTables([stiffnessTable(degree), massTable(degree, -1, varies)]),
);

/** For each cell, the moments of data on the cells and on the surface against its modes up to a degree. */
export function loadMoments(
  { cells, surface, mesh: { cellCount } }: SolidSetting,
  sources: Float64Array,
  inflows: Float64Array,
  degree: number,
): Float64Array {
  const [size, width] = [modeTotal(3, degree), modeTotal(2, degree)];
  const moments = scaleRecords(resized(sources, cellCount, size), cellCount, (cell) => cells.measures[cell]);
  const traces = resized(inflows, surface.items.count, width);
  byFacet(surface).forEach((items, facet) => {
    const own = applyTable(transposed(facetTraceTable(3, degree, facet)), pick(traces, surface.items.count, items));
    items.forEach((item, k) => {
      addScaled(
        moments.subarray(surface.items.cell(item) * size),
        surface.measures[item],
        own.subarray(k * size, (k + 1) * size),
      );
    });
  });
  return moments;
}

/** The sources, less what is taken from those of floating pieces. */
export function balancedSources({ cells: { loads }, pieces, pieceOf }: SolidSetting): Float64Array {
  const modes = loads.modes.slice();
  for (let cell = 0; cell < pieceOf.length; cell++) modes[cell * loads.size] -= pieces[pieceOf[cell]].excess;
  return modes;
}

/** The problem at degree 1 with lumped sinks. */
export function coarseMatrix({ complex, stiffness, cells, surface }: SolidSetting, isFree: Uint8Array): VertexMatrix {
  const lumped = new Float64Array(complex.counts[0]);
  for (const { items, measures, sinks } of [cells, surface]) {
    for (let item = 0; item < items.count; item++) {
      const sink = (measures[item] * sinks.modes[item * sinks.size]) / (items.dimension + 1);
      if (sink > 0)
        for (const corner of partsWithin(3, items.dimension, items.part(item), 0))
          lumped[complex.parts[0][4 * items.cell(item) + corner]] += sink;
    }
  }
  return vertexMatrix(complex, stiffness, lumped, isFree);
}

/** `groups` has, for each unknown, a cell of its piece if the level 1 has the coefficient 1 there, and else -1. */
export function levelsOf({ pieces, pieceOf }: SolidSetting, groups: Int32Array): Levels {
  return {
    groups: groups.map((cell) => (cell < 0 ? -1 : pieceOf[cell])),
    sinks: pieces.map(({ hold, sink }) => (hold === "sink" ? sink : 0)),
  };
}

/** What a solver has found so far. `residual` is its own idea of its error. */
export interface SolidSolution {
  readonly field: Piecewise;
  readonly iterations: number;
  readonly residual: number;
}

export class LagrangeSolver {
  readonly numbering: Numbering<Element>;
  private readonly isFree: Uint8Array;
  private readonly matrix: CellMatrix;
  private readonly outer: OuterIteration;

  /** `start` is a guess, in modes of the setting's degree. */
  constructor(
    private readonly setting: SolidSetting,
    degrees: Uint8Array,
    start: Float64Array | null,
  ) {
    const { complex, degree, dirichlet, pieces, surface } = setting;
    const element = elementOf(3, 0, degree);
    this.numbering = numberBasis(complex, element);
    const { numbering } = this;
    const x = start
      ? averageRecords(numbering, applyTable(interpolationTable(3, 0, degree, degree), start))
      : new Float64Array(numbering.size);
    setBoundaryValues(dirichlet, numbering, x);
    const isPresent = presentMask(complex, element, degrees);
    this.isFree = innerMask(complex, element, dirichlet.sides);
    for (let entry = 0; entry < x.length; entry++) if (!isPresent[entry]) x[entry] = this.isFree[entry] = 0;
    for (const { hold, cell } of pieces) if (hold === "floating") this.isFree[complex.parts[0][4 * cell]] = 0;

    this.matrix = assemble(setting, numbering);
    const moments = loadMoments(setting, balancedSources(setting), surface.loads.modes, degree);
    const loads = addRecords(
      numbering,
      applyTable(transposed(valueTable(element)), moments),
      new Float64Array(x.length),
    );
    const groups = new Int32Array(x.length).fill(-1);
    for (let corner = 0; corner < complex.parts[0].length; corner++) groups[complex.parts[0][corner]] = corner >> 2;
    this.outer = new OuterIteration(
      x,
      (now) => masked(residualOf(this.matrix, loads, now), this.isFree),
      levelsOf(setting, groups),
    );
  }

  get coefficients(): Float64Array {
    return this.outer.x;
  }

  async solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<SolidSolution> {
    const { setting, numbering, isFree, outer } = this;
    const residual = await outer.solve(
      backend,
      (arena) => {
        const coarse = coarseMatrix(setting, isFree);
        return new CellSystem(backend, arena, this.matrix, {
          isSmoothed: isFree.slice().fill(0, 0, setting.complex.counts[0]),
          spaces: [{ matrix: coarse.matrix, prolongation: injection(coarse, 0, numbering.size) }],
          magnitude: middleMagnitude(metricTraces(setting.stiffness, 3)),
        });
      },
      accuracy,
      clock,
    );
    const modes = applyTable(valueTable(numbering.basis), toRecords(numbering, outer.x));
    centre(setting, modes);
    return { field: { degree: setting.degree, modes }, iterations: outer.iterations, residual };
  }
}
