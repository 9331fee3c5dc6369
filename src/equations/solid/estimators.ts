// The estimators on tetrahedra that give no bound. docs/estimators.md defines them.

import { type Backend, withArena } from "../../backend/backend.ts";
import { meanSquare } from "../../data/simplex/projection.ts";
import { elementOf, onEquilateral } from "../../element/simplex/element.ts";
import { modeTotal } from "../../element/simplex/modes.ts";
import { interpolationTable, modeSlopeTable, rowsTable } from "../../element/simplex/tables.ts";
import { makeTable, type Table } from "../../element/table.ts";
import { addScaled, dot, euclidean, largestMagnitude, sequence } from "../../element/vectors.ts";
import { memo } from "../../memo.ts";
import { outwardSign } from "../../mesh/complex.ts";
import { plainDiameters, pushForward, sideGeometry } from "../../mesh/frames.ts";
import { facetSlots } from "../../space/boundary-values.ts";
import { applyTable, inRuns, pick, recordProducts, recordSquares, resized } from "../../space/records.ts";
import type { ResidualNorm } from "../estimate.ts";
import type { SolidResidual } from "./forms.ts";
import type { SolidSetting } from "./setting.ts";

export const SOLID_ESTIMATORS = ["residual", "improved-zz"] as const;
export type SolidEstimator = (typeof SOLID_ESTIMATORS)[number];

/** For each side, the moments of what its facet lets out too much: over both cells, or beyond the condition. */
function excessOutflows(
  { complex, dirichlet, surface }: SolidSetting,
  { flux, field: { degree }, inflows }: SolidResidual,
): Float64Array {
  const table = interpolationTable(3, 2, degree, degree - 1);
  const [records, width] = [applyTable(table, flux), modeTotal(2, degree - 1)];
  const excess = new Float64Array(complex.twins.length * width);
  for (let side = 0; side < complex.twins.length; side++) {
    const [slots, twin, sign] = [
      facetSlots(3, 2, degree, degree, side & 3),
      complex.twins[side],
      outwardSign(complex, side),
    ];
    for (let k = 0; k < width; k++) {
      const outflow = sign * records[(side >> 2) * table.outputs + slots[k]];
      excess[side * width + k] += outflow;
      if (twin >= 0) excess[twin * width + k] += outflow;
    }
  }
  for (let item = 0; item < surface.items.count; item++) {
    const side = 4 * surface.items.cell(item) + surface.items.part(item);
    for (let k = 0; k < width; k++)
      excess[side * width + k] += surface.measures[item] * inflows.modes[item * inflows.size + k];
  }
  for (const side of dirichlet.sides) excess.fill(0, side * width, (side + 1) * width);
  return excess;
}

/** For each facet and moment, the field with that moment alone that is least on the equilateral cell. */
const facetFields = memo((degree: number): Float64Array[] => {
  const element = elementOf(3, 2, degree);
  const { forms, slots, families } = element;
  const product = (one: Float64Array, other: Float64Array): number => dot(one, onEquilateral(element, other));
  const inner: Float64Array[] = [];
  const reduced = (form: Float64Array): Float64Array =>
    inner.reduce((left, other) => addScaled(left, -product(left, other) / product(other, other), other), form.slice());
  for (const [k, form] of forms.entries()) if (families[slots[k].family].dimension === 3) inner.push(reduced(form));
  return sequence(4, (facet) => facetSlots(3, 2, degree, degree, facet).map((slot) => reduced(forms[slot]))).flat();
});

/** With each facet's share as a weight, from the moments of the jumps to the correction. */
const splitTable = memo((degree: number): Table => {
  const fields = facetFields(degree);
  return makeTable(4, fields.length, fields[0].length, (facet, input) =>
    Math.floor((4 * input) / fields.length) === facet ? fields[input] : [],
  );
});

/** Cai, He and Zhang (2016): each face splits its jump between its two cells, in inverse proportion to what a flux through it costs them. */
async function improvedZz(backend: Backend, setting: SolidSetting, residual: SolidResidual): Promise<Float64Array> {
  const [{ complex, resistance }, { degree }] = [setting, residual.field];
  const [{ cellCount, twins }, excess, table] = [complex, excessOutflows(setting, residual), splitTable(degree)];
  const costs = new Float64Array(twins.length);
  elementOf(3, 2, 1).forms.forEach((form, facet) => {
    recordSquares(resistance, 3, applyTable(rowsTable([form]), new Float64Array(cellCount).fill(1))).forEach(
      (cost, cell) => {
        costs[4 * cell + facet] = cost;
      },
    );
  });
  const shares = costs.map(
    (cost, side) =>
      outwardSign(complex, side) * (twins[side] < 0 ? 1 : costs[twins[side]] / (cost + costs[twins[side]])),
  );
  const [runs, squares, scale] = [
    [] as Int32Array[],
    new Float64Array(cellCount),
    backend.scaleFor(() => largestMagnitude(excess)),
  ];
  inRuns(cellCount, (run) => runs.push(run), Math.ceil(backend.chunk / table.outputs));
  for (const run of runs) {
    const [forms] = await withArena(backend, (arena) => {
      const out = arena.reals(run.length, table.outputs);
      backend.contract(
        table,
        arena.upload(pick(shares, cellCount, run), 4),
        arena.upload(pick(excess, cellCount, run), table.inputs, scale),
        out,
      );
      return backend.read([out], 1 / scale);
    });
    squares.set(recordSquares(pick(resistance, cellCount, run), 3, forms), run[0]);
  }
  return squares;
}

/** With ħ = min(h / (p √A), 1 / √c): ħ² ‖r‖² on each cell, and ħ / √A ‖jump‖² on each face, for its better conductor. */
function residualSquares(setting: SolidSetting, residual: SolidResidual): Record<"residual" | "jumps", Float64Array> {
  const [
    { complex, frames, diameters, cells },
    {
      field: { degree },
      sources,
      flux,
    },
  ] = [setting, residual];
  const { cellCount, twins } = complex;
  const divergences =
    degree > 1
      ? resized(
          pushForward(frames, "density", applyTable(modeSlopeTable(3, 2, degree - 1), flux)),
          cellCount,
          sources.size,
        )
      : null;
  const lengths = diameters.map((diameter, cell) =>
    Math.min(diameter / degree, 1 / Math.sqrt(cells.sinks.modes[cell * cells.sinks.size])),
  );
  const excess = excessOutflows(setting, residual);
  const sizes = recordProducts(excess, excess, twins.length);
  const plain = plainDiameters(frames);
  const factorOf = (side: number): number => (lengths[side >> 2] * diameters[side >> 2]) / plain[side >> 2];
  const jumps = new Float64Array(cellCount);
  for (let side = 0; side < twins.length; side++) {
    const factor = twins[side] < 0 ? factorOf(side) : Math.min(factorOf(side), factorOf(twins[side])) / 2;
    jumps[side >> 2] += (factor * sizes[side]) / sideGeometry(frames, side).area;
  }
  return {
    residual: lengths.map(
      (length, cell) => length ** 2 * frames.volumes[cell] * meanSquare(sources, cell, divergences),
    ),
    jumps,
  };
}

/** `algebraic` is the solver's idea of its own error. */
export async function estimateOnSolid(
  name: SolidEstimator,
  backend: Backend,
  setting: SolidSetting,
  residual: SolidResidual,
  algebraic: number,
): Promise<ResidualNorm> {
  const terms =
    name === "residual" ? residualSquares(setting, residual) : { flux: await improvedZz(backend, setting, residual) };
  const squares = Object.values(terms).reduce(
    (total, own) => addScaled(total, 1, own),
    new Float64Array(setting.mesh.cellCount),
  );
  const [indicators, parts] = [
    squares.map(Math.sqrt),
    Object.entries(terms).map(([key, own]) => [key, euclidean(own.map(Math.sqrt))]),
  ];
  return {
    total: Math.hypot(euclidean(indicators), algebraic),
    indicators,
    parts: { flux: 0, oscillation: 0, quadrature: 0, ...Object.fromEntries(parts), algebraic },
    doubts: [],
  };
}
