// A diffusion problem on one mesh of tetrahedra: its geometry and its projected data.

import { constantField, derivedField, type Field, productField } from "../../data/field.ts";
import { plainIntegrand } from "../../data/simplex/integrand.ts";
import { cellItems, type Items, type Projected, projectOn, sideItems } from "../../data/simplex/projection.ts";
import { determinant } from "../../element/simplex/simplex.ts";
import { sequence } from "../../element/vectors.ts";
import { showPoint } from "../../errors.ts";
import { memoByObject } from "../../memo.ts";
import { type Complex, complexOf, piecesOf } from "../../mesh/complex.ts";
import {
  diametersOf,
  type Frames,
  framesOf,
  invertSmall,
  metricsOf,
  partPlaces,
  sideGeometry,
} from "../../mesh/frames.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import { ranksOf } from "../../reconstruct/stars/forest.ts";
import { type BoundaryValues, interpolateOnSides } from "../../space/boundary-values.ts";
import type { Condition, DiffusionModel, Material } from "../diffusion/model.ts";
import { type Hold, imbalanceError } from "../diffusion/pieces.ts";
import { BALANCE } from "../estimate.ts";

const ZERO = constantField("zero", 0);

/** The cells, or the sides with a Neumann or Robin condition. On each item the residual is `load` - `sink` × u. */
export interface Support {
  readonly items: Items;
  readonly measures: Float64Array;
  readonly loads: Projected;
  sinkOf(item: number): Field;
  /** Of degree 0 if all are constant, and else of twice the solution's. */
  readonly sinks: Projected;
}

export interface SolidPiece {
  hold: Hold;
  cell: number;
  volume: number;
  /** ∫ c + ∮ α, and what is taken from the source of a floating piece to balance it. */
  sink: number;
  excess: number;
}

export interface SolidSetting {
  readonly model: DiffusionModel;
  readonly mesh: Mesh;
  readonly complex: Complex;
  readonly frames: Frames;
  /** The highest of the cells'. */
  readonly degree: number;
  /** The metrics of gradients and of fluxes, each cell's diameter measured with A⁻¹, and its rank by conductivity. */
  readonly stiffness: Float64Array;
  readonly resistance: Float64Array;
  readonly diameters: Float64Array;
  readonly ranks: Int32Array;
  readonly cells: Support;
  readonly surface: Support;
  readonly dirichlet: BoundaryValues & { readonly fields: readonly Field[] };
  readonly pieces: readonly SolidPiece[];
  readonly pieceOf: Int32Array;
}

/** The geometric mean of the principal conductivities. */
export function meanConductivity({ tensor }: Material): number {
  const rows = sequence(3, (row) => tensor.slice(3 * row, 3 * row + 3).map((entry) => entry / tensor[0]));
  return tensor[0] * Math.cbrt(determinant(rows));
}

const inverseOf = memoByObject(({ tensor }: Material): Float64Array => {
  const inverse = new Float64Array(9);
  invertSmall(
    3,
    tensor.map((entry) => entry / tensor[0]),
    0,
    inverse,
    0,
  );
  return inverse.map((entry) => entry / tensor[0]);
});

/** The sides that have a condition, and their conditions. */
export function sortSides(
  model: DiffusionModel,
  { twins, labels, mesh }: Complex,
): Record<"fixed" | "open", { sides: number[]; conditions: Condition[] }> {
  const [fixed, open] = [0, 1].map(() => ({ sides: [] as number[], conditions: [] as Condition[] }));
  for (let side = 0; side < twins.length; side++) {
    if (twins[side] >= 0 && labels[side] === 0) continue;
    const condition = model.condition(labels[side], mesh.regions.labels[side >> 2], twins[side] < 0);
    if (!condition) continue;
    const list = condition.kind === "dirichlet" ? fixed : open;
    list.sides.push(side);
    list.conditions.push(condition);
  }
  return { fixed, open };
}

const inflowOf = memoByObject((condition: Condition): Field => {
  if (condition.kind !== "robin") return condition.kind === "neumann" ? condition.flux : ZERO;
  const taken = productField(condition.ambient.label, condition.coefficient, condition.ambient);
  return condition.flux ? derivedField(taken.label, [taken, condition.flux], ([a, b], i) => a[i] + b[i]) : taken;
});

function supportOf(
  items: Items,
  measures: Float64Array,
  degree: number,
  loadOf: (item: number) => Field,
  sinkOf: (item: number) => Field,
): Support {
  const varies = measures.some((_, item) => sinkOf(item).constant === null);
  return {
    items,
    measures,
    sinkOf,
    loads: projectOn(items, degree, 1, (item) => plainIntegrand(loadOf(item))),
    sinks: projectOn(items, varies ? 2 * degree : 0, 1, (item) => plainIntegrand(sinkOf(item))),
  };
}

function findPieces({
  complex,
  cells,
  surface,
  dirichlet,
  model,
}: Omit<SolidSetting, "pieces" | "pieceOf">): Pick<SolidSetting, "pieces" | "pieceOf"> {
  const { sets: pieceOf, count } = piecesOf(complex);
  const pieces = sequence(count, (): SolidPiece => ({ hold: "floating", cell: -1, volume: 0, sink: 0, excess: 0 }));
  const [totals, allowed] = [[cells, surface].map(() => new Float64Array(count)), new Float64Array(count)];
  [cells, surface].forEach(({ items, measures, loads, sinks }, kind) => {
    for (let item = 0; item < items.count; item++) {
      const piece = pieceOf[items.cell(item)];
      if (pieces[piece].cell < 0) pieces[piece].cell = items.cell(item);
      if (kind === 0) pieces[piece].volume += measures[item];
      pieces[piece].sink += measures[item] * sinks.modes[item * sinks.size];
      totals[kind][piece] += measures[item] * loads.modes[item * loads.size];
      let size = 0;
      for (let k = 0; k < loads.size; k++) size += Math.abs(loads.modes[item * loads.size + k]);
      allowed[piece] += measures[item] * (BALANCE * size + loads.uncertainties[item]);
    }
  });
  for (const piece of pieces) if (piece.sink > 0) piece.hold = "sink";
  for (const side of dirichlet.sides) pieces[pieceOf[side >> 2]].hold = "fixed";
  pieces.forEach((piece, k) => {
    if (piece.hold !== "floating") return;
    const [made, inflow] = totals.map((own) => own[k]);
    piece.excess = (made + inflow) / piece.volume;
    if (!model.balancesItself && Math.abs(made + inflow) > allowed[k])
      throw imbalanceError(made, inflow, count > 1 ? showPoint(...partPlaces(complex, piece.cell, 0, 0)) : null);
  });
  return { pieces, pieceOf };
}

export function solidSetting(model: DiffusionModel, mesh: Mesh, degree: number): SolidSetting {
  const complex = complexOf(mesh);
  const [frames, { fixed, open }] = [framesOf(complex), sortSides(model, complex)];
  const materialOf = (cell: number): Material => model.materials[mesh.regions.labels[cell]];
  const [inverses, ranks] = [model.materials.map(inverseOf), ranksOf(model.materials.map(meanConductivity))];
  const inverseOn = (cell: number): Float64Array => inverses[mesh.regions.labels[cell]];
  const fields = fixed.conditions.map((own) => (own.kind === "dirichlet" ? own.value : ZERO));
  const transfers = open.conditions.map((own) => (own.kind === "robin" ? own.coefficient : ZERO));
  const areas = Float64Array.from(open.sides, (side) => sideGeometry(frames, side).area);
  const setting = {
    model,
    mesh,
    complex,
    frames,
    degree,
    stiffness: metricsOf(frames, "field", (cell) => materialOf(cell).tensor),
    resistance: metricsOf(frames, "flux", inverseOn),
    diameters: diametersOf(frames, inverseOn),
    ranks: mesh.regions.labels.map((label) => ranks[label]),
    cells: supportOf(
      cellItems(complex),
      frames.volumes,
      degree,
      (cell) => materialOf(cell).source,
      (cell) => materialOf(cell).reaction,
    ),
    surface: supportOf(
      sideItems(complex, open.sides),
      areas,
      degree,
      (item) => inflowOf(open.conditions[item]),
      (item) => transfers[item],
    ),
    dirichlet: { ...interpolateOnSides(complex, fixed.sides, 0, (item) => fields[item]), fields },
  };
  return { ...setting, ...findPieces(setting) };
}

/** Gives a function the mean zero on each floating piece. Returns what it took from each piece. */
export function centre({ pieces, pieceOf, frames: { volumes } }: SolidSetting, modes: Float64Array): Float64Array {
  const [size, means] = [modes.length / volumes.length, new Float64Array(pieces.length)];
  pieceOf.forEach((piece, cell) => {
    if (pieces[piece].hold === "floating") means[piece] += (volumes[cell] * modes[cell * size]) / pieces[piece].volume;
  });
  for (let cell = 0; cell < pieceOf.length; cell++) modes[cell * size] -= means[pieceOf[cell]];
  return means;
}
