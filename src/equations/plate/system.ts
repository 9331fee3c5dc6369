// The discrete plate as a saddle point problem. The shear strain s is an unknown of its own, since in a thin plate
// ∇w - R φ cancels. It minimises (a(φ, φ) + (S s, s)) / 2 - (g, w) under one constraint on each edge,
//
//   mismatch = ∫_e (∇w - φ - s) · τ = 0,
//
// whose multiplier, the force, is (γ, N) for the edge's Whitney field N.

import { gramTable, transposed } from "../../element/simplex/tables.ts";
import { makeTable, type Table } from "../../element/table.ts";
import type { CellMatrix, MatrixBatch } from "../../linear/cell-matrix.ts";
import { RowBuilder, type SparseMatrix, transpose } from "../../linear/sparse.ts";
import { once } from "../../memo.ts";
import { applyTable, resized, scaleRecords } from "../../space/records.ts";
import {
  addAt,
  gradientsOf,
  LINEAR,
  numberFunctions,
  placed,
  QUADRATIC,
  quadratics,
  quadraticTable,
  whitney,
} from "./element.ts";
import { metricsFrom } from "./factors.ts";
import type { PlateSetting } from "./setting.ts";

/** Where each kind of unknown begins: those of the vertices, and then those of the edges. Fixed ones keep their places. */
export type Unknowns = Readonly<
  Record<"rotationX" | "rotationY" | "deflection" | "bubble" | "strain" | "force" | "length", number>
>;

/** The same for what the cells see. The rotation comes first, as two quadratics. */
export type Slots = Readonly<Record<"deflection" | "strain" | "force" | "mismatch" | "length", number>>;

export interface PlateSystem {
  readonly unknowns: Unknowns;
  readonly slots: Slots;
  readonly isFree: Uint8Array;
  readonly matrix: CellMatrix;
  /** By slot. */
  readonly loads: Float64Array;
}

const bendingTable: () => Table = once(() =>
  gramTable([
    { components: 4, fields: [0, 2].flatMap((first) => placed(quadratics().map(gradientsOf), LINEAR, 4, first)) },
  ]),
);
const massTable: () => Table = once(() => gramTable([{ components: 2, fields: whitney().forms }]));
const PAIRING = makeTable(1, 1, 3, () => [0, 1, 0]);

function batchOf(table: Table, weights: Float64Array, codes: Int32Array, size: number): MatrixBatch {
  return { table, weights, codes, size, keep: size, differences: 0 };
}

/** (S s, s) for the strains from entry `first` on. */
export function shearBatch({ complex, shear }: PlateSetting, first: number): MatrixBatch {
  const codes = complex.parts[1].map((edge) => 2 * (first + edge));
  return batchOf(massTable(), metricsFrom(shear), codes, 3);
}

/** For each cell (g, λ) of its three hat functions. */
export function cornerLoads({ complex: { cellCount }, frames, sources }: PlateSetting): Float64Array {
  const loads = applyTable(transposed(quadraticTable()), resized(sources.modes, cellCount, QUADRATIC));
  return scaleRecords(resized(loads, cellCount, 3), cellCount, (cell) => frames.volumes[cell]);
}

function embeddingOf({ complex, edges }: PlateSetting, unknowns: Unknowns, slots: Slots): SparseMatrix {
  const [[vertexCount, edgeCount], { ends, vectors }] = [complex.counts, edges];
  const rows = new RowBuilder(slots.length, unknowns.length, slots.length + 7 * edgeCount);
  const copy = (first: number, count: number, factorOf: (item: number) => number = (): number => 1): void => {
    for (let item = 0; item < count; item++) {
      rows.add(first + item, factorOf(item));
      rows.endRow();
    }
  };
  const rotations = [unknowns.rotationX, unknowns.rotationY];
  rotations.forEach((first, axis) => {
    copy(first, vertexCount);
    // Durán and Liberman's bubble points along its edge, and its unknown is its circulation.
    copy(
      unknowns.bubble,
      edgeCount,
      (edge) => vectors[2 * edge + axis] / (vectors[2 * edge] ** 2 + vectors[2 * edge + 1] ** 2),
    );
  });
  copy(unknowns.deflection, vertexCount);
  copy(unknowns.strain, 2 * edgeCount);
  for (let edge = 0; edge < edgeCount; edge++) {
    // The difference comes first, so that it is not rounded.
    rows.add(unknowns.deflection + ends[2 * edge + 1], 1);
    rows.add(unknowns.deflection + ends[2 * edge], -1);
    for (let k = 0; k < 4; k++)
      rows.add(rotations[k & 1] + ends[2 * edge + (k >> 1)], -vectors[2 * edge + (k & 1)] / 2);
    rows.add(unknowns.bubble + edge, -1);
    rows.add(unknowns.strain + edge, -1);
    rows.endRow();
  }
  return rows.finish();
}

export function plateSystem(setting: PlateSetting): PlateSystem {
  const { complex, fixed, model } = setting;
  const [vertexCount, edgeCount] = complex.counts;
  const after = (vertexSets: number, edgeSets: number): number => vertexSets * vertexCount + edgeSets * edgeCount;
  const unknowns = {
    rotationX: 0,
    rotationY: after(1, 0),
    deflection: after(2, 0),
    bubble: after(3, 0),
    strain: after(3, 1),
    force: after(3, 2),
    length: after(3, 3),
  };
  const slots = {
    deflection: after(2, 2),
    strain: after(3, 2),
    force: after(3, 3),
    mismatch: after(3, 4),
    length: after(3, 5),
  };
  const isFree = new Uint8Array(unknowns.length).map(
    (_, at) => 1 - (at < unknowns.bubble ? fixed[0][at % vertexCount] : fixed[1][(at - unknowns.bubble) % edgeCount]),
  );
  if (model.method === "linear") isFree.fill(0, unknowns.bubble, unknowns.strain);

  const pairs = new Int32Array(2 * edgeCount).map((_, at) => 2 * ((at & 1 ? slots.mismatch : slots.force) + (at >> 1)));
  const batches = [
    batchOf(bendingTable(), metricsFrom(setting.bending), numberFunctions(complex, [2, 2]).codes, 2 * QUADRATIC),
    shearBatch(setting, slots.strain),
    batchOf(PAIRING, new Float64Array(edgeCount).fill(1), pairs, 2),
  ];
  const forth = embeddingOf(setting, unknowns, slots);
  return {
    unknowns,
    slots,
    isFree,
    matrix: { length: slots.length, batches, embedding: { forth, back: transpose(forth) } },
    loads: addAt(
      complex.parts[0].map((vertex) => 2 * (slots.deflection + vertex)),
      cornerLoads(setting),
      new Float64Array(slots.length),
    ),
  };
}
