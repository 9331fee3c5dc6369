// Cell-centred finite volumes on tetrahedra, with the symmetric multipoint fluxes of Wheeler and Yotov (2006). Each corner
// of a cell has a gradient, from the cell's value and one value on each of its three faces. Those face values couple only
// round their vertex, so each flux depends on the cells there alone. They are iterated on rather than eliminated.

import type { Backend } from "../../backend/backend.ts";
import type { Clock } from "../../clock.ts";
import { type Basis, basisOf, elementOf } from "../../element/simplex/element.ts";
import { hatModes, modeTotal } from "../../element/simplex/modes.ts";
import { hatSlope, partsOf } from "../../element/simplex/simplex.ts";
import {
  gramTable,
  mapTable,
  modeSlopeTable,
  rowOf,
  rowsTable,
  transposed,
  valueTable,
} from "../../element/simplex/tables.ts";
import { makeTable, packedIndex, type Table } from "../../element/table.ts";
import { addScaled, combine, dot, invert, middleMagnitude, sequence } from "../../element/vectors.ts";
import { type CellMatrix, residualOf } from "../../linear/cell-matrix.ts";
import { CellSystem } from "../../linear/cell-system.ts";
import type { Accuracy } from "../../linear/krylov.ts";
import { OuterIteration } from "../../linear/outer.ts";
import { RowBuilder, type SparseMatrix } from "../../linear/sparse.ts";
import type { VertexMatrix } from "../../linear/vertex-matrix.ts";
import { once } from "../../memo.ts";
import { type Complex, cutOpen, outwardSign, withSides } from "../../mesh/complex.ts";
import { averageRecords, masked, type Numbering, numberBasis, toRecords } from "../../space/numbering.ts";
import { applyTable, metricTraces, sideBySide, weigh } from "../../space/records.ts";
import { balancedSources, coarseMatrix, levelsOf, type SolidSolution } from "./lagrange.ts";
import { centre, type SolidSetting } from "./setting.ts";

/** The cell's value, and then for each face one value at each of its vertices, which stands a quarter of the way to each other one. */
const BASIS: Basis = basisOf(3, [
  { dimension: 3, role: "whitney", width: 1 },
  { dimension: 2, role: "lifting", width: 3 },
]);
const SIZE = BASIS.slots.length;

/** For each slot, half the gradient at each corner, with the cell's value taken from the faces'. */
const cornerSlopes = once((): Float64Array[] =>
  BASIS.slots.map(({ family, part, rank }) => {
    const field = new Float64Array(12);
    for (let axis = 0; family > 0 && axis < 3; axis++)
      field[4 * axis + partsOf(3, 2)[part][rank]] = -2 * hatSlope(3 - part, axis);
    return field;
  }),
);

/** The weights are the metric, the cell's sink, and each face's. */
const matrixTable = once((): Table => {
  const valueAt = (slots: readonly number[]): { components: number; fields: Float64Array[] } => ({
    components: 1,
    fields: sequence(SIZE, (k) =>
      Float64Array.from(slots, (slot) => Number(k === 0 || k === slot) / Math.sqrt(slots.length)),
    ),
  });
  return gramTable([
    { components: 3, fields: cornerSlopes() },
    valueAt([0]),
    ...sequence(4, (facet) => valueAt(sequence(3, (k) => 1 + 3 * facet + k))),
  ]);
});

/** From the modes of a reference gradient of degree 1 to those of its potential of mean zero. */
const potentialTable = once((): Table => {
  const slopes = sequence(modeTotal(3, 2) - 1, (k) => rowOf(modeSlopeTable(3, 0, 2), k + 1));
  const inverse = invert(slopes.map((one) => slopes.map((other) => dot(one, other))));
  return mapTable(12, (gradient) =>
    Float64Array.of(
      0,
      ...combine(
        inverse,
        slopes.map((own) => dot(own, gradient)),
      ),
    ),
  );
});

export interface VolumeSolution extends SolidSolution {
  /** For each cell, the Whitney coefficients of its flux. */
  readonly fluxes: Float64Array;
}

export class VolumeSolver {
  private readonly complex: Complex;
  private readonly numbering: Numbering;
  private readonly isFree: Uint8Array;
  private readonly matrix: CellMatrix;
  private readonly outer: OuterIteration;

  constructor(private readonly setting: SolidSetting) {
    const {
      dirichlet,
      cells,
      surface,
      stiffness,
      pieces,
      mesh: { cellCount },
    } = setting;
    this.complex = cutOpen(setting.complex, dirichlet.sides);
    this.numbering = numberBasis(this.complex, BASIS);
    const { size, codes } = this.numbering;
    const entryOf = (side: number, corner: number): number =>
      codes[(side >> 2) * SIZE + 1 + 3 * (side & 3) + corner] >> 1;
    const [x, loads, sinks] = [size, size, 5 * cellCount].map((length) => new Float64Array(length));
    this.isFree = new Uint8Array(size).fill(1);
    dirichlet.sides.forEach((side, item) => {
      for (let k = 0; k < 3; k++) {
        x[entryOf(side, k)] =
          3 * dot(hatModes(2)[k], dirichlet.projected.modes.subarray(item * dirichlet.projected.size));
        this.isFree[entryOf(side, k)] = 0;
      }
    });
    for (const { hold, cell } of pieces) if (hold === "floating") this.isFree[cell] = 0;
    const sources = balancedSources(setting);
    for (let cell = 0; cell < cellCount; cell++) {
      loads[cell] = cells.measures[cell] * sources[cell * cells.loads.size];
      sinks[5 * cell] = cells.measures[cell] * cells.sinks.modes[cell * cells.sinks.size];
    }
    for (let item = 0; item < surface.items.count; item++) {
      const [cell, facet, area] = [surface.items.cell(item), surface.items.part(item), surface.measures[item]];
      sinks[5 * cell + 1 + facet] = area * surface.sinks.modes[item * surface.sinks.size];
      for (let k = 0; k < 3; k++)
        loads[entryOf(4 * cell + facet, k)] =
          area * dot(hatModes(2)[k], surface.loads.modes.subarray(item * surface.loads.size));
    }
    const weights = sideBySide([stiffness, sinks], cellCount);
    this.matrix = {
      length: size,
      batches: [{ table: matrixTable(), weights, codes, size: SIZE, keep: SIZE, differences: SIZE - 1 }],
    };
    const groups = new Int32Array(size);
    for (let at = 0; at < codes.length; at++) groups[codes[at] >> 1] = Math.floor(at / SIZE);
    this.outer = new OuterIteration(
      x,
      (now) => masked(residualOf(this.matrix, loads, now), this.isFree),
      levelsOf(setting, groups),
    );
  }

  async solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<VolumeSolution> {
    const { setting, numbering, isFree, outer, matrix } = this;
    const { cellCount } = setting.mesh;
    const residual = await outer.solve(
      backend,
      (arena) => {
        const isVertexFree = withSides(setting.complex, setting.dirichlet.sides)[0].map((own) => 1 - own);
        for (const { hold, cell } of setting.pieces)
          if (hold === "floating") isVertexFree[setting.complex.parts[0][4 * cell]] = 0;
        const coarse = coarseMatrix(setting, isVertexFree);
        return new CellSystem(backend, arena, matrix, {
          isSmoothed: isFree.slice().fill(0, 0, cellCount),
          diagonal: this.cellDiagonal(),
          spaces: [{ matrix: coarse.matrix, prolongation: this.prolongation(coarse) }],
          magnitude: middleMagnitude(metricTraces(setting.stiffness, 3)),
        });
      },
      accuracy,
      clock,
    );

    const values = toRecords(numbering, outer.x);
    for (let at = values.length - 1; at >= 0; at--) if (at % SIZE > 0) values[at] -= values[at - (at % SIZE)];
    const slopes = rowsTable(cornerSlopes());
    const inflows = applyTable(transposed(slopes), weigh(setting.stiffness, 3, applyTable(slopes, values)));
    const own = new Float64Array(4 * cellCount).map((_, side) => {
      const at = (side >> 2) * SIZE + 1 + 3 * (side & 3);
      return -outwardSign(this.complex, side) * (inflows[at] + inflows[at + 1] + inflows[at + 2]);
    });
    const lowest = numberBasis(this.complex, elementOf(3, 2, 1));
    const fluxes = toRecords(lowest, averageRecords(lowest, own, metricTraces(setting.resistance, 3)));
    return { field: { degree: 2, modes: this.postprocess(fluxes) }, fluxes, iterations: outer.iterations, residual };
  }

  /** Vohralík's quadratic on each cell: it has the cell's value for its mean, and -A ∇ of it is the lowest-order flux. */
  private postprocess(fluxes: Float64Array): Float64Array {
    const {
      setting: {
        resistance,
        frames,
        mesh: { cellCount },
      },
      outer,
    } = this;
    // The weighted flux is the Hodge dual of minus the gradient, times the volume over the determinant.
    const weighted = weigh(resistance, 3, applyTable(valueTable(elementOf(3, 2, 1)), fluxes));
    const gradients = weighted.map((_, at) => {
      const [cell, axis] = [Math.floor(at / 12), Math.floor(at / 4) % 3];
      return (
        (((2 * (axis & 1) - 1) * frames.determinants[cell]) / frames.volumes[cell]) *
        weighted[12 * cell + 4 * (2 - axis) + (at & 3)]
      );
    });
    const modes = applyTable(potentialTable(), gradients);
    for (let cell = 0; cell < cellCount; cell++) modes[cell * modeTotal(3, 2)] = outer.x[cell];
    centre(this.setting, modes);
    return modes;
  }

  /** The cells' own diagonal entries, which a matrix on differences does not show. */
  private cellDiagonal(): Float64Array {
    const { table, weights } = this.matrix.batches[0];
    const signs = sequence(SIZE, (k) => (k === 0 ? 1 : -1));
    const summed = makeTable(table.terms, 1, 1, (term) => [
      sequence(
        SIZE ** 2,
        (k) =>
          signs[k % SIZE] *
          signs[Math.floor(k / SIZE)] *
          table.values[term * table.outputs + packedIndex(k % SIZE, Math.floor(k / SIZE))],
      ).reduce((a, b) => a + b),
    ]);
    const entries = applyTable(summed, new Float64Array(this.complex.cellCount).fill(1), weights);
    return addScaled(
      new Float64Array(this.numbering.size),
      1,
      entries.map((own, cell) => own * this.isFree[cell]),
    );
  }

  /** From continuous linear functions. */
  private prolongation({ rows, matrix }: VertexMatrix): SparseMatrix {
    const {
      numbering: { size, codes },
      isFree,
      setting: { complex },
    } = this;
    const places = new Int32Array(size);
    for (let at = 0; at < codes.length; at++) places[codes[at] >> 1] = at;
    const builder = new RowBuilder(size, matrix.rowCount, 3 * size);
    for (let entry = 0; entry < size; entry++) {
      const [cell, { family, part, rank }] = [Math.floor(places[entry] / SIZE), BASIS.slots[places[entry] % SIZE]];
      for (const [k, corner] of partsOf(3, 3 - family)[part].entries()) {
        const row = rows[complex.parts[0][4 * cell + corner]];
        if (isFree[entry] && row >= 0) builder.add(row, family > 0 && k === rank ? 1 / 2 : 1 / 4);
      }
      builder.endRow();
    }
    return builder.finish();
  }
}
