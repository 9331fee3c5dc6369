// The linear system of a scheme. Its unknowns are the cells' inner coefficients, a pair for each node, and the pressure's.

import { modeTotal } from "../../element/simplex/modes.ts";
import { makeTable } from "../../element/table.ts";
import { dot, sequence, sum } from "../../element/vectors.ts";
import type { CellMatrix } from "../../linear/cell-matrix.ts";
import { localMap } from "../../linear/local-map.ts";
import type { RowBuilder } from "../../linear/sparse.ts";
import { partsOnSide } from "../../mesh/complex.ts";
import { AXES, cellOfSide } from "../../reconstruct/stress/bodies.ts";
import { type Numbering, numberBasis } from "../../space/numbering.ts";
import type { Direction } from "../../space/restraints.ts";
import type { PressureElement } from "./elements.ts";
import { type CellForm, cellFormOf, type Moduli, writeMetric } from "./forms.ts";
import type { Material, MechanicalModel } from "./model.ts";
import { nodeOf } from "./prescribed.ts";
import type { Setting } from "./setting.ts";

/** Above this λ / μ the pressure is an unknown, which keeps the iterations from growing with λ. */
const MOST_LAME = 12;
const ONE = makeTable(1, 1, 1, () => [1]);

export const isSplit = ({ lame, shear }: Material): boolean => lame > MOST_LAME * shear;
export const needsPressure = ({ materials }: MechanicalModel): boolean => materials.some(isSplit);

/** A penalty on the jump of a component's rise along a side, where the strains alone would leave a hinge. */
interface Tie {
  readonly side: number;
  readonly direction: Direction;
  /** The rise of the data, on the boundary. */
  readonly rise: number;
}

/** Crouzeix and Raviart's method has the full gradient, which is the same problem for one fluid in walls. */
const isClassical = ({ scheme, model: { materials }, holds }: Setting): boolean =>
  scheme.method === "crouzeix-raviart" &&
  materials.every(({ shear }) => shear === materials[0].shear) &&
  [...holds.values()].every(({ count }) => count === 2);

/** Otherwise it ties every edge (Hansbo and Larson, 2003). Kouhia and Stenberg's can hinge only on an edge between two free boundaries. */
function tiesOf(setting: Setting): Tie[] {
  const {
    scheme: { method },
    complex,
    holds,
    prescribed,
  } = setting;
  if ((method !== "crouzeix-raviart" && method !== "kouhia-stenberg") || isClassical(setting)) return [];
  const loose = new Set([...holds].flatMap(([side, { count }]) => (count < 2 ? partsOnSide(complex, side, 0) : [])));
  const isTied = (side: number, [x]: Direction): boolean =>
    method === "crouzeix-raviart" || (x === 0 && partsOnSide(complex, side, 0).every((vertex) => loose.has(vertex)));
  const ties = prescribed
    .map(({ side, direction, ends }) => ({ side, direction, rise: ends[1] - ends[0] }))
    .filter(({ side, direction }) => isTied(side, direction));
  complex.twins.forEach((twin, side) => {
    for (const direction of AXES) if (twin > side && isTied(side, direction)) ties.push({ side, direction, rise: 0 });
  });
  return ties;
}

export class MechanicalSystem {
  readonly matrix: CellMatrix;
  readonly form: CellForm;
  /** Null where λ is in the matrix of u. */
  readonly pressures: Numbering<PressureElement> | null;
  /** Where the nodes' unknowns begin, and the pressure's. */
  readonly firstNode: number;
  readonly firstPressure: number;
  /** The pressure's unknowns are its coefficients times these, so that all entries are about μ. Zero where there is none. */
  readonly pressureScales: Float64Array;
  readonly isFree: Uint8Array;
  private readonly ties: readonly Tie[];
  private readonly isClassical: boolean;

  constructor(readonly setting: Setting) {
    const { model, scheme, complex, frames, nodes, materialOf } = setting;
    const { cellCount } = complex;
    this.pressures = needsPressure(model) ? numberBasis(complex, scheme.pressure) : null;
    this.form = cellFormOf(scheme, this.pressures !== null);
    [this.ties, this.isClassical] = [tiesOf(setting), isClassical(setting)];
    const {
      places: { length: size },
      keep,
      table,
    } = this.form;
    this.firstNode = cellCount * (size - keep);
    this.firstPressure = this.firstNode + nodes.restraints.isFixed.length;
    const squares = new Float64Array(this.pressures?.size ?? 0);
    this.pressures?.codes.forEach((code, at) => {
      const cell = Math.floor(at / scheme.pressure.slots.length);
      if (isSplit(materialOf(cell))) squares[code >> 1] += frames.volumes[cell] / materialOf(cell).shear ** 2;
    });
    this.pressureScales = squares.map(Math.sqrt);
    this.isFree = new Uint8Array(this.firstPressure + squares.length).fill(1);
    this.isFree.set(
      nodes.restraints.isFixed.map((isFixed, at) => Number(!isFixed && at >> 1 < nodes.counts[at & 1])),
      this.firstNode,
    );
    this.isFree.set(squares.map(Math.sign), this.firstPressure);

    const shape = { cellCount, size, keep, unknowns: this.isFree.length, extras: 2 * cellCount + this.ties.length };
    const { codes, ...map } = localMap(shape, (rows) => this.writeRows(rows));
    const tied = {
      table: ONE,
      weights: Float64Array.from(this.ties, ({ side }) => this.tieWeight(side)),
      codes: Int32Array.from(this.ties, (_, k) => 2 * (cellCount * (size + 2) + k)),
      size: 1,
      keep: 1,
      differences: 0,
    };
    this.matrix = {
      ...map,
      batches: [
        { table, weights: this.weights(), codes, size, keep, differences: 0 },
        ...(this.ties.length > 0 ? [tied] : []),
      ],
    };
  }

  /** Of the matrix of u. */
  moduliOf(cell: number): Moduli {
    const material = this.setting.materialOf(cell);
    const { shear, lame } = material;
    return this.isClassical ? [shear / 2, shear / 2, shear / 2] : [shear, shear + (isSplit(material) ? 0 : lame), 0];
  }

  /** The pressure on a cell, over its slots. */
  pressureUnit(cell: number): number {
    return this.setting.materialOf(cell).shear / Math.sqrt(this.setting.frames.volumes[cell]);
  }

  /** For each slot of a component's element, where a cell has it among the matrix's slots. */
  entriesOf(component: number): (cell: number, slot: number) => number {
    const [{ places }, [{ codes }]] = [this.form, this.matrix.batches];
    const positions = sequence(places.length + 1, (slot) =>
      places.findIndex((own) => own.component === component && own.slot === slot),
    );
    return (cell: number, slot: number): number =>
      positions[slot] < 0 ? codes.length + 2 * cell + component : codes[cell * places.length + positions[slot]] >> 1;
  }

  /** On the matrix's slots. */
  loads(): Float64Array {
    const { scheme, frames, sources, tractions, loaded, lengths } = this.setting;
    const loads = new Float64Array(this.matrix.length);
    scheme.elements.forEach(({ values, traces, degree }, component) => {
      const [entryOf, size] = [this.entriesOf(component), modeTotal(2, degree)];
      const add = (cell: number, measure: number, modes: Float64Array, functions: readonly Float64Array[]): void => {
        for (let slot = 0; slot < functions.length; slot++)
          loads[entryOf(cell, slot)] += measure * (slot === 0 ? modes[0] : dot(modes, functions[slot]));
      };
      frames.volumes.forEach((volume, cell) => {
        const at = (2 * cell + component) * sources.size;
        add(cell, volume, sources.modes.subarray(at, at + size), values);
      });
      for (const [item, side] of loaded.entries())
        add(
          cellOfSide(side),
          lengths[item],
          tractions.modes.subarray((2 * item + component) * tractions.size),
          traces[side % 3],
        );
    });
    loads.set(
      this.ties.map(({ side, rise }) => rise * this.tieWeight(side)),
      loads.length - this.ties.length,
    );
    return loads;
  }

  private tieWeight(side: number): number {
    const {
      complex: { twins },
      materialOf,
    } = this.setting;
    return Math.min(...[side, twins[side] < 0 ? side : twins[side]].map((own) => materialOf(cellOfSide(own)).shear));
  }

  private weights(): Float64Array {
    const [{ frames, scheme, materialOf }, { terms }] = [this.setting, this.form.table];
    const weights = new Float64Array(terms * frames.volumes.length);
    frames.volumes.forEach((volume, cell) => {
      const [material, at] = [materialOf(cell), cell * terms];
      writeMetric(frames, cell, this.moduliOf(cell), weights, at);
      // The rotation takes up all of the skew gradient but its top modes.
      if (scheme.method === "mixed") writeMetric(frames, cell, [0, 0, material.shear], weights, at + 10);
      if (!isSplit(material)) return;
      const unit = this.pressureUnit(cell);
      for (let k = 0; k < 4; k++)
        weights[at + terms - 5 + k] = -unit * volume * frames.inverses[4 * cell + 2 * (k & 1) + (k >> 1)];
      weights[at + terms - 1] = -(material.shear ** 2) / material.lame;
    });
    return weights;
  }

  /** The cells' slots, their first coefficients, and the ties. */
  private writeRows(rows: RowBuilder): void {
    const {
      setting: {
        complex,
        scheme: { elements },
        nodes: { numberings, restraints },
      },
      form: { places, keep },
      pressures,
    } = this;
    const levels = elements.map(({ linear }) => linear.map((own) => Math.round(sum(own))));
    const add = (cell: number, component: number, slot: number, factor: number): void => {
      const node = nodeOf(numberings[component], cell, slot);
      for (let axis = 0; axis < 2; axis++) {
        const value = restraints.inFrame(node, axis, factor * (1 - component), factor * component);
        if (value !== 0) rows.add(this.firstNode + 2 * node + axis, value);
      }
    };
    for (let cell = 0; cell < complex.cellCount; cell++) {
      for (let k = 0; k < keep; k++, rows.endRow()) {
        const { component, slot } = places[k];
        if (component < 2) {
          add(cell, component, slot, 1);
          add(cell, component, 0, -levels[component][slot]);
          continue;
        }
        const { codes, basis } = pressures as Numbering;
        const entry = codes[cell * basis.slots.length + slot] >> 1;
        if (this.pressureScales[entry] > 0)
          rows.add(this.firstPressure + entry, 1 / this.pressureUnit(cell) / this.pressureScales[entry]);
      }
    }
    for (let at = 0; at < 2 * complex.cellCount; at++, rows.endRow()) add(at >> 1, at & 1, 0, 1);
    for (const { side, direction } of this.ties) {
      [side, complex.twins[side]].forEach((own, k) => {
        for (let component = 0; own >= 0 && component < 2; component++)
          for (const [slot, trace] of elements[component].traces[own % 3].entries())
            add(cellOfSide(own), component, slot, (1 - 2 * k) * direction[component] * 2 * Math.sqrt(3) * trace[1]);
      });
      rows.endRow();
    }
  }
}
