// The energy and the residual of piecewise polynomials on tetrahedra, on the host in 64 bits.

import type { Field } from "../../data/field.ts";
import { type Integrand, mixedIntegrand, plainIntegrand, polynomialValues } from "../../data/simplex/integrand.ts";
import { cellItems, type Items, meanSquare, type Projected, projectOn } from "../../data/simplex/projection.ts";
import { Tally } from "../../data/tally.ts";
import { modeTotal } from "../../element/simplex/modes.ts";
import { facetTraceTable, modeSlopeTable, rowOf } from "../../element/simplex/tables.ts";
import { addScaled, sequence, sum } from "../../element/vectors.ts";
import { memoByObject } from "../../memo.ts";
import { pullBack, pushForward } from "../../mesh/frames.ts";
import { applyTable, pick, recordProducts, recordSquares, resized, weigh } from "../../space/records.ts";
import type { Material } from "../diffusion/model.ts";
import type { SolidSetting, Support } from "./setting.ts";

/** A function by its modes on each cell, in the complex's order of vertices. */
export interface Piecewise {
  readonly degree: number;
  readonly modes: Float64Array;
}

/** The modes of a function on some cells or sides. `placeOf` finds a cell among those that the function is given on. */
export function onItems(
  { degree, modes }: Piecewise,
  items: Items,
  placeOf: (cell: number) => number = (cell) => cell,
): Float64Array {
  if (items.dimension === 3) return modes;
  const [size, width] = [modeTotal(3, degree), modeTotal(2, degree)];
  const traces = new Float64Array(items.count * width);
  for (let item = 0; item < items.count; item++) {
    const [table, own, place] = [
      facetTraceTable(3, degree, items.part(item)),
      traces.subarray(item * width),
      placeOf(items.cell(item)),
    ];
    for (let k = 0; place >= 0 && k < size; k++) addScaled(own, modes[place * size + k], rowOf(table, k));
  }
  return traces;
}

/** `combine` takes the value of a field and that of an item's polynomial. */
export function withPolynomial(
  field: Field,
  modes: Float64Array,
  item: number,
  size: number,
  combine: (value: number, polynomial: number) => number,
): Integrand {
  const plain = plainIntegrand(field);
  return {
    ...plain,
    constants: null,
    sample(points, [out]): void {
      plain.sample(points, [out]);
      const polynomial = polynomialValues(points, modes, item * size, size);
      for (let i = 0; i < points.count; i++) out[i] = combine(out[i], polynomial[i]);
    },
  };
}

const NOTHING: Integrand = { label: "", constants: [0], features: () => [], sample: (): void => {} };

/** ∫ sink × v² on each item. */
export function sinkSquares(
  { items, measures, sinkOf }: Pick<Support, "items" | "measures" | "sinkOf">,
  degree: number,
  modes: Float64Array,
): Float64Array {
  const size = modeTotal(items.dimension, degree);
  const squares = recordProducts(modes, modes, items.count);
  const varies = (item: number): boolean => sinkOf(item).constant === null && squares[item] > 0;
  const roots = squares.some((_, item) => varies(item))
    ? projectOn(items, degree, 1, (item) =>
        varies(item)
          ? withPolynomial(sinkOf(item), modes, item, size, (sink, value) => Math.sqrt(sink) * value)
          : NOTHING,
      )
    : null;
  return squares.map(
    (square, item) =>
      measures[item] * (roots && varies(item) ? meanSquare(roots, item) : square * (sinkOf(item).constant ?? 0)),
  );
}

export const slopesOf = ({ degree, modes }: Piecewise): Float64Array => applyTable(modeSlopeTable(3, 0, degree), modes);

/** The squared energy norm on each cell, or on the listed ones if the function is given on those alone. */
export function energySquares(
  { stiffness, cells: all, surface, complex }: SolidSetting,
  field: Piecewise,
  cells: Int32Array | null = null,
): Float64Array {
  const picked = (records: Float64Array): Float64Array => (cells ? pick(records, complex.cellCount, cells) : records);
  const squares = recordSquares(picked(stiffness), 3, slopesOf(field));
  const items = cellItems(complex, cells);
  addScaled(
    squares,
    1,
    sinkSquares(
      { items, measures: picked(all.measures), sinkOf: (item) => all.sinkOf(items.cell(item)) },
      field.degree,
      field.modes,
    ),
  );
  const places = cells && new Map(Array.from(cells, (cell, place) => [cell, place]));
  const placeOf = (cell: number): number => (places ? (places.get(cell) ?? -1) : cell);
  sinkSquares(surface, field.degree, onItems(field, surface.items, placeOf)).forEach((square, item) => {
    if (square > 0) squares[placeOf(surface.items.cell(item))] += square;
  });
  return squares;
}

/** -A ∇u on each cell, in modes of one degree less. */
export function fluxModes(
  { model, mesh, frames }: Pick<SolidSetting, "model" | "mesh" | "frames">,
  field: Piecewise,
): Float64Array {
  const gradients = pushForward(frames, "field", slopesOf(field));
  const [flux, size] = [new Float64Array(gradients.length), modeTotal(3, field.degree - 1)];
  for (let cell = 0, at = 0; cell < mesh.cellCount; cell++, at += 3 * size) {
    const { tensor } = model.materials[mesh.regions.labels[cell]];
    for (let entry = 0; entry < 9; entry++) {
      const to = at + Math.floor(entry / 3) * size;
      const from = at + (entry % 3) * size;
      for (let k = 0; tensor[entry] !== 0 && k < size; k++) flux[to + k] -= tensor[entry] * gradients[from + k];
    }
  }
  return flux;
}

/** The residual of a function: v ↦ (sources, v) + ⟨inflows, v⟩ + (flux, ∇v). */
export interface SolidResidual {
  readonly field: Piecewise;
  readonly sources: Projected;
  readonly inflows: Projected;
  /** The forms of -A ∇u. */
  readonly flux: Float64Array;
}

function lessSinks({ items, loads, sinks, sinkOf }: Support, field: Piecewise): Projected {
  const [values, { size }] = [onItems(field, items), loads];
  const modes = loads.modes.slice();
  for (let item = 0; item < items.count; item++)
    for (let at = item * size, sink = sinkOf(item).constant ?? 0; sink !== 0 && at < (item + 1) * size; at++)
      modes[at] -= sink * values[at];
  if (sinks.size === 1) return { ...loads, modes };
  const taken = projectOn(items, field.degree, 1, (item) =>
    sinkOf(item).constant === null
      ? withPolynomial(sinkOf(item), values, item, size, (sink, value) => sink * value)
      : NOTHING,
  );
  const [remainders, uncertainties, wobbles] = (["remainders", "uncertainties", "wobbles"] as const).map((key) =>
    addScaled(taken[key], 1, loads[key]),
  );
  return {
    size,
    modes: addScaled(modes, -1, taken.modes),
    remainders,
    uncertainties,
    wobbles,
    doubts: [...loads.doubts, ...taken.doubts],
  };
}

/** The function has the setting's degree. */
export function residualOfField(setting: SolidSetting, field: Piecewise): SolidResidual {
  const { cells, surface, pieces, pieceOf, frames } = setting;
  const sources = lessSinks(cells, field);
  for (let cell = 0; cell < pieceOf.length; cell++) sources.modes[cell * sources.size] -= pieces[pieceOf[cell]].excess;
  return {
    field,
    sources,
    inflows: lessSinks(surface, field),
    flux: pullBack(frames, "flux", fluxModes(setting, field)),
  };
}

/** Adds factor × the integrals of data against polynomials. Modes beyond the data's are charged at the remainder. */
export function addIntegrals(
  tally: Tally,
  { items, measures }: Pick<Support, "items" | "measures">,
  data: Projected,
  tests: Float64Array,
  factor: number = 1,
): void {
  const width = tests.length / items.count;
  for (let item = 0; item < items.count; item++) {
    let [product, varying, beyond] = [0, 0, 0];
    for (let k = 0; k < width; k++) {
      const test = tests[item * width + k];
      if (k < data.size) product += data.modes[item * data.size + k] * test;
      else beyond += test * test;
      if (k > 0) varying += test * test;
    }
    const doubt =
      data.uncertainties[item] * Math.abs(tests[item * width]) +
      data.wobbles[item] * Math.sqrt(varying) +
      data.remainders[item] * Math.sqrt(beyond);
    tally.add(items.cell(item), factor * measures[item] * product);
    tally.allowances[items.cell(item)] += Math.abs(factor) * measures[item] * doubt;
  }
  tally.doubts.push(...data.doubts.slice(0, 1000));
}

/** The residual's value on a continuous function of at least its degree. */
export function tallyResidual(
  setting: SolidSetting,
  { field, sources, inflows }: SolidResidual,
  test: Piecewise,
  tally: Tally = new Tally(setting.mesh.cellCount),
): Tally {
  const {
    cells,
    surface,
    stiffness,
    mesh: { cellCount },
  } = setting;
  addIntegrals(tally, cells, sources, test.modes);
  addIntegrals(tally, surface, inflows, onItems(test, surface.items));
  const slopes = resized(slopesOf(test), 3 * cellCount, modeTotal(3, field.degree - 1));
  recordProducts(weigh(stiffness, 3, slopesOf(field)), slopes, cellCount).forEach((product, cell) => {
    tally.add(cell, -product);
  });
  return tally;
}

/** The rows of a matrix R with Rᵀ R = A. */
export const rootOf = memoByObject(({ tensor }: Material): number[][] => {
  const rows = sequence(3, (row) => tensor.slice(3 * row, 3 * row + 3));
  for (let k = 0; k < 3; k++) {
    const pivot = Math.sqrt(rows[k][k]);
    rows[k] = rows[k].map((entry, column) => (column < k ? 0 : entry / pivot));
    for (let row = k + 1; row < 3; row++)
      rows[row] = rows[row].map((entry, column) => entry - rows[k][row] * rows[k][column]);
  }
  return rows;
});

/** The distance from the exact solution in energy, or null if the problem gives none. */
export function solidError(setting: SolidSetting, field: Piecewise): number | null {
  const { model, mesh, complex, frames, cells, surface } = setting;
  if (model.materials.some(({ exact }) => !exact)) return null;
  const materialOf = (cell: number): Material => model.materials[mesh.regions.labels[cell]];
  const exactOf = (material: Material): NonNullable<Material["exact"]> =>
    material.exact as NonNullable<Material["exact"]>;
  const integrands = model.materials.map((material) => mixedIntegrand(exactOf(material).gradient, rootOf(material)));
  const exact = projectOn(cellItems(complex), field.degree - 1, 3, (cell) => integrands[mesh.regions.labels[cell]]);
  const [gradients, computed, { size }] = [
    pushForward(frames, "field", slopesOf(field)),
    new Float64Array(exact.modes.length),
    exact,
  ];
  for (let cell = 0; cell < mesh.cellCount; cell++)
    for (let entry = 0, root = rootOf(materialOf(cell)); entry < 9; entry++)
      for (let k = 0, row = Math.floor(entry / 3); k < size; k++)
        computed[(3 * cell + row) * size + k] += root[row][entry % 3] * gradients[(3 * cell + (entry % 3)) * size + k];
  let square = sum(frames.volumes.map((volume, cell) => volume * meanSquare(exact, cell, computed)));
  for (const { items, measures, sinkOf } of [cells, surface]) {
    if (measures.every((_, item) => sinkOf(item).constant === 0)) continue;
    const [values, width] = [onItems(field, items), modeTotal(items.dimension, field.degree)];
    const misses = projectOn(items, field.degree, 1, (item): Integrand => {
      if (sinkOf(item).constant === 0) return NOTHING;
      const miss = withPolynomial(
        exactOf(materialOf(items.cell(item))).value,
        values,
        item,
        width,
        (one, other) => one - other,
      );
      const sample: Integrand["sample"] = (points, [out]) => {
        const sinks = new Float64Array(points.count);
        miss.sample(points, [out]);
        sinkOf(item).evaluate(points, sinks);
        for (let i = 0; i < points.count; i++) out[i] *= Math.sqrt(sinks[i]);
      };
      return { ...miss, sample };
    });
    square += sum(measures.map((measure, item) => measure * meanSquare(misses, item)));
  }
  return Math.sqrt(square);
}
