// The reference tables of a scheme, and each cell's weights.
//
// A cell has, for each component, its first coefficient and the others less that constant's. Only the others have a gradient,
// so no rounding makes a shift cost energy. The slots of its matrix are those of x, those of y, the pressure's, and then the
// inner ones of x and of y.

import { modeTotal } from "../../element/simplex/modes.ts";
import { gramTable } from "../../element/simplex/tables.ts";
import { concatenate, makeTable, packedSize, packSymmetric, type Table } from "../../element/table.ts";
import { dot, sequence } from "../../element/vectors.ts";
import { joinTables } from "../../linear/cell-matrix.ts";
import { memoByObject } from "../../memo.ts";
import type { Frames } from "../../mesh/frames.ts";
import type { Scheme } from "./schemes.ts";

/** The component of a slot of the matrix, where 2 is the pressure, and its slot in that element. */
export interface Place {
  readonly component: number;
  readonly slot: number;
}

export interface CellForm {
  readonly places: readonly Place[];
  readonly keep: number;
  /** Its weights are the metric of gradients; for the mixed element that of their top modes; and those of the pressure. */
  readonly table: Table;
}

function formOf({ elements, pressure, method }: Scheme, hasPressure: boolean): CellForm {
  const placesOf = (isInner: boolean): Place[] =>
    elements.flatMap(({ slots, shared }, component) =>
      [...slots.keys()].filter((slot) => slot > 0 && slot >= shared === isInner).map((slot) => ({ component, slot })),
    );
  const kept = [...placesOf(false), ...(hasPressure ? pressure.slots.map((_, slot) => ({ component: 2, slot })) : [])];
  const places = [...kept, ...placesOf(true)];
  const [size, lower] = [0, 1].map((drop) => modeTotal(2, elements[0].slopeDegree - drop));
  const gradients = places.map(({ component, slot }) =>
    concatenate(sequence(2, (own) => (own === component ? elements[own].slopes[slot] : new Float64Array(2 * size)))),
  );
  const tops =
    method === "mixed" ? [gradients.map((own) => own.map((value, at) => (at % size < lower ? 0 : value)))] : [];
  const elastic = gramTable([gradients, ...tops].map((fields) => ({ components: 4, fields })));
  if (!hasPressure) return { places, keep: kept.length, table: elastic };
  const pressures = places.map(({ component, slot }) => (component === 2 ? pressure.values[slot] : []));
  const coupling = (term: number, i: number, j: number): number =>
    dot(pressures[i], gradients[j].subarray(term * size, (term + 1) * size));
  const saddle = makeTable(5, 1, packedSize(places.length), (term) =>
    packSymmetric(places.length, (i, j) =>
      term < 4 ? coupling(term, i, j) + coupling(term, j, i) : dot(pressures[i], pressures[j]),
    ),
  );
  return { places, keep: kept.length, table: joinTables([elastic, saddle]) };
}

const [plainForm, saddleForm] = [false, true].map((hasPressure) =>
  memoByObject((scheme: Scheme) => formOf(scheme, hasPressure)),
);
export const cellFormOf = (scheme: Scheme, hasPressure: boolean): CellForm =>
  (hasPressure ? saddleForm : plainForm)(scheme);

/** The factors of the squares of u_x - v_y and u_y + v_x, of the divergence, and of u_y - v_x. */
export type Moduli = readonly [distortion: number, dilation: number, rotation: number];

/** Writes the packed metric of the reference gradients of both components. */
export function writeMetric(
  { inverses, volumes }: Frames,
  cell: number,
  [distortion, dilation, rotation]: Moduli,
  out: Float64Array,
  at: number,
): void {
  for (let i = 0, to = at; i < 4; i++) {
    for (let j = 0; j <= i; j++) {
      const [own, other] = [4 * cell + 2 * (i & 1), 4 * cell + 2 * (j & 1)];
      // Along each function's own component, and across it.
      const straight = inverses[own + (i >> 1)] * inverses[other + (j >> 1)];
      const crossed = inverses[own + 1 - (i >> 1)] * inverses[other + 1 - (j >> 1)];
      const sign = i >> 1 === j >> 1 ? 1 : -1;
      out[to++] =
        volumes[cell] * ((sign * distortion + dilation) * straight + (distortion + sign * rotation) * crossed);
    }
  }
}
