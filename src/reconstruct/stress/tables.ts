// Symmetric stresses on a triangle that is cut in three at its centroid (Johnson and Mercier, 1978; Arnold, Douglas and
// Gupta, 1984). Any tractions of degree k that balance a divergence of degree k - 1 belong to one of degree k.
//
// A stress is J σ Jᵀ / det² for the Jacobian J and a reference stress σ. That has the modes of xx, xy and yy, each on
// the three pieces in turn, scaled so that their squares sum to the mean square. Its data are the modes of both
// components of σ n |side| on each facet, and then those of div σ.

import {
  expandPolynomials,
  hatModes,
  hatProducts,
  modeSlopes,
  modeTotal,
  modeTraces,
  simplexModes,
} from "../../element/simplex/modes.ts";
import { partsOf } from "../../element/simplex/simplex.ts";
import { gramTable, rowOf, rowsTable, transposed } from "../../element/simplex/tables.ts";
import { concatenate, type Table } from "../../element/table.ts";
import { addScaled, combine, dot, dropRounding, euclidean, sequence, unitVector } from "../../element/vectors.ts";
import { memo } from "../../memo.ts";
import { cross, type Direction } from "../../space/restraints.ts";

const CORNERS: readonly Direction[] = [
  [0, 0],
  [1, 0],
  [0, 1],
];
const CENTROID: Direction = [1 / 3, 1 / 3];
/** Outward, and as long as the facet. */
export const FACET_NORMALS: readonly Direction[] = [
  [0, -1],
  [-1, 0],
  [1, 1],
];

export const tractionCount = (degree: number): number => 6 * (degree + 1);
export const dataCount = (degree: number): number => tractionCount(degree) + 2 * modeTotal(2, degree - 1);

/** By rows, the map of (xx, xy, yy) that σ → M σ Mᵀ makes. */
export const congruence = (a: number, b: number, c: number, d: number): number[] => [
  a * a,
  2 * a * b,
  b * b,
  a * c,
  a * d + b * c,
  b * d,
  c * c,
  2 * c * d,
  d * d,
];

const between = (from: Direction, to: Direction): Direction => [to[0] - from[0], to[1] - from[1]];

interface Condition {
  readonly row: Float64Array;
  readonly data: Float64Array;
}

/** The divergence on each piece, the tractions, and their continuity between the pieces. */
function conditionsOf(degree: number): Condition[] {
  const [size, lower, facets] = [modeTotal(2, degree), modeTotal(2, degree - 1), partsOf(2, 1)];
  const conditions: Condition[] = [];
  const add = (): Condition =>
    conditions[conditions.push({ row: new Float64Array(9 * size), data: new Float64Array(dataCount(degree)) }) - 1];
  /** Adds one mode of the image of row `axis` of a piece's stress, times a vector. */
  const addImage = (
    row: Float64Array,
    piece: number,
    axis: number,
    vector: Direction,
    images: readonly Float64Array[],
    mode: number,
  ): void => {
    for (let j = 0; j < 2; j++)
      for (let k = 0; k < size; k++) row[(3 * (axis + j) + piece) * size + k] += vector[j] * images[k][mode];
  };
  facets.forEach(([first, second], piece) => {
    const [along, inward] = [CORNERS[second], CENTROID].map((end) => between(CORNERS[first], end));
    const area = cross(along, inward);
    const slopes: Direction[] = [
      [inward[1] / area, -inward[0] / area],
      [-along[1] / area, along[0] / area],
    ];
    const restricted = expandPolynomials(2, degree - 1, lower, (point) =>
      simplexModes(
        2,
        degree - 1,
        sequence(3, (own) => point[2] / 3 + (own === first ? point[0] : own === second ? point[1] : 0)),
      ),
    );
    for (let axis = 0; axis < 2; axis++) {
      for (let mode = 0; mode < lower; mode++) {
        const { row, data } = add();
        for (let own = 0; own < 2; own++) addImage(row, piece, axis, slopes[own], modeSlopes(2, degree, own), mode);
        data.set(
          restricted.map((own) => own[mode]),
          tractionCount(degree) + axis * lower,
        );
      }
      for (let mode = 0; mode <= degree; mode++) {
        const { row, data } = add();
        addImage(row, piece, axis, FACET_NORMALS[piece], modeTraces(2, degree, 1, 0), mode);
        data[(2 * piece + axis) * (degree + 1) + mode] = 1;
      }
    }
  });
  CORNERS.forEach((corner, vertex) => {
    const [[x, y], pieces] = [between(corner, CENTROID), [0, 1, 2].filter((own) => facets[own].includes(vertex))];
    for (let at = 0; at < 2 * (degree + 1); at++) {
      const { row } = add();
      pieces.forEach((piece, k) => {
        addImage(
          row,
          piece,
          at & 1,
          k === 0 ? [y, -x] : [-y, x],
          modeTraces(2, degree, 1, 1 + facets[piece].indexOf(vertex)),
          at >> 1,
        );
      });
    }
  });
  return conditions;
}

/** Moves the independent rows to an orthonormal list, the longest first. */
function orthonormalRows(given: Condition[], found: Condition[] = []): Condition[] {
  const remove = (from: Condition, { row, data }: Condition): void => {
    const overlap = dot(from.row, row);
    addScaled(from.row, -overlap, row);
    addScaled(from.data, -overlap, data);
  };
  for (const own of given) for (const other of found) remove(own, other);
  for (;;) {
    const lengths = given.map(({ row }) => euclidean(row));
    if (!(Math.max(...lengths) > 1e-8)) return found;
    const [best] = given.splice(lengths.indexOf(Math.max(...lengths)), 1);
    for (const other of found) remove(best, other);
    const length = euclidean(best.row);
    const unit = { row: best.row.map((own) => own / length), data: best.data.map((own) => own / length) };
    found.push(unit);
    for (const own of given) remove(own, unit);
  }
}

/** Between the reference stress and orthonormal components on the equilateral triangle. */
function mixComponents(field: Float64Array, isTransposed: boolean): Float64Array {
  const map = congruence(1, -1 / Math.sqrt(3), 0, 2 / Math.sqrt(3)).map((own, k) =>
    k % 3 === 1 ? own / Math.SQRT2 : own,
  );
  const parts = sequence(3, (k) => field.subarray((k * field.length) / 3, ((k + 1) * field.length) / 3));
  return concatenate(
    sequence(3, (i) =>
      combine(
        parts,
        sequence(3, (j) => map[isTransposed ? 3 * j + i : 3 * i + j]),
      ),
    ),
  );
}

const solvedConditions = memo((degree: number): readonly Condition[] =>
  orthonormalRows(conditionsOf(degree).map(({ row, data }) => ({ row: mixComponents(row, true), data }))),
);

const asStress = (field: Float64Array): Float64Array =>
  dropRounding(mixComponents(field, false).map((own) => own / Math.sqrt(3)));

/** From data in balance to the stress that is least on an equilateral triangle. */
export const liftingTable = memo((degree: number): Table => {
  const rows = solvedConditions(degree).map(({ row }) => row);
  return rowsTable(
    sequence(dataCount(degree), (input) =>
      asStress(
        combine(
          rows,
          solvedConditions(degree).map(({ data }) => data[input]),
        ),
      ),
    ),
  );
});

/** What may vary on a cell: its tractions, and then the stresses without any data. */
export const variationTables = memo((degree: number): { values: Table; moments: Table; gram: Table } => {
  const [known, width] = [solvedConditions(degree), liftingTable(degree).outputs];
  const units = sequence(width, (k) => ({ row: unitVector(width, k), data: new Float64Array(dataCount(degree)) }));
  const bubbles = orthonormalRows(units, [...known])
    .slice(known.length)
    .map(({ row }) => asStress(row));
  const fields = [...sequence(tractionCount(degree), (k) => rowOf(liftingTable(degree), k)), ...bubbles];
  const values = rowsTable(fields);
  return { values, moments: transposed(values), gram: gramTable([{ components: 3, fields }]) };
});

/**
 * From data to each corner's share of their resultant: the work on its hat function times the two shifts, and times the
 * turn about the corner.
 */
export const shareTable = memo((degree: number): Table => {
  const hats = hatModes(2);
  const timesHat = (vertex: number, modes: Float64Array): Float64Array => combine(hatProducts(2, 1, vertex), modes);
  const works = CORNERS.flatMap(([x, y], vertex) => {
    const [one, none] = [timesHat(vertex, unitVector(3, 0)), new Float64Array(6)];
    const [right, up] = [x, y].map((own, axis) => timesHat(vertex, addScaled(hats[axis + 1].slice(), -own, [1])));
    return [
      [one, none],
      [none, one],
      [up.map((own) => -own), right],
    ];
  });
  const padded = (modes: Float64Array, length: number): number[] => sequence(length, (k) => modes[k] ?? 0);
  return transposed(
    rowsTable(
      works.map((test) => [
        ...sequence(3, (facet) =>
          test.flatMap((own) => padded(combine(modeTraces(2, 2, 1, facet), own), degree + 1)),
        ).flat(),
        ...test.flatMap((own) => padded(own, modeTotal(2, degree - 1)).map((mode) => -mode / 2)),
      ]),
    ),
  );
});
