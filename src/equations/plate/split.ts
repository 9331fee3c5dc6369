// The reference triangle cut in three at its centre. There a quadratic field that vanishes on the boundary can have any
// linear rot with zero mean (Arnold and Qin, 1992), which no polynomial on the whole triangle can.
// "Split modes" are those of each third in turn, over √3, so that they are orthonormal on the whole.

import { elementOf } from "../../element/simplex/element.ts";
import { expandPolynomials, modeTotal, simplexModes } from "../../element/simplex/modes.ts";
import { mapTable, modeSlopeTable, rowsTable } from "../../element/simplex/tables.ts";
import { concatenate, type Table } from "../../element/table.ts";
import { combine, dot, invert, sequence } from "../../element/vectors.ts";
import { memo, once } from "../../memo.ts";
import { applyTable, sideBySide } from "../../space/records.ts";
import { gradientsOf, QUADRATIC } from "./element.ts";

/** From modes to the split modes of the third that has the centre in place of vertex `third`. */
const thirdTable = memo((degree: number, third: number): Table => {
  const inWhole = (point: Float64Array): Float64Array =>
    point.map((own, k) => (k === third ? 0 : own) + point[third] / 3);
  return rowsTable(
    expandPolynomials(2, degree, modeTotal(2, degree), (point) =>
      simplexModes(2, degree, inWhole(point)).map((own) => own / Math.sqrt(3)),
    ),
  );
});

/** The split modes of a field that is one of three polynomials on each third. */
function joinThirds(degree: number, pieces: readonly Float64Array[]): Float64Array {
  return sideBySide(
    pieces.map((own, third) => applyTable(thirdTable(degree, third), own)),
    pieces[0].length / modeTotal(2, degree),
  );
}

/** From modes to split modes. */
export const splitTable = memo(
  (degree: number): Table => mapTable(modeTotal(2, degree), (modes) => joinThirds(degree, [modes, modes, modes])),
);

export const rotOf = (forms: Float64Array): Float64Array => applyTable(modeSlopeTable(2, 1, 2), forms);

/** For each of the two linear modes, the weights of the fields whose rots, which are independent, sum to it. */
function weightsFor(rots: readonly Float64Array[], modes: readonly Float64Array[]): Float64Array[] {
  const inverse = invert(rots.map((one) => rots.map((other) => dot(one, other))));
  return modes.map((mode) =>
    combine(
      inverse,
      rots.map((own) => dot(own, mode)),
    ),
  );
}

/** From the linear modes of a rot, whose mean is ignored, to forms that have it. */
export interface RotLiftings {
  /** The field that vanishes on the boundary, and its reference gradient, in split modes. */
  readonly clamped: Table;
  readonly clampedGradient: Table;
  /** A quadratic with no tangential part on the boundary. */
  readonly sliding: Table;
}

export const rotLiftings: () => RotLiftings = once(() => {
  const modes = [Float64Array.of(0, 1, 0), Float64Array.of(0, 0, 1)];
  const tableOf = (fields: readonly Float64Array[], weights: readonly Float64Array[]): Table =>
    rowsTable([new Float64Array(fields[0].length), ...weights.map((own) => combine(fields, own))]);

  // The centre's hat function is 3 λ on the third where λ is least, and each spoke has a bubble.
  const scalars = sequence(3, (third) =>
    expandPolynomials(2, 2, 4, (point) => [point[third], ...point.map((own) => point[third] * (own - point[third]))]),
  );
  const zero = new Float64Array(QUADRATIC);
  const pieces = sequence(8, (k) => scalars.map((own) => concatenate(k < 4 ? [own[k], zero] : [zero, own[k - 4]])));
  const joined = (degree: number, map: (forms: Float64Array) => Float64Array): Float64Array[] =>
    pieces.map((own) => joinThirds(degree, own.map(map)));
  const weights = weightsFor(
    joined(1, rotOf),
    modes.map((mode) => applyTable(splitTable(1), mode)),
  );

  const { forms, slots, families } = elementOf(2, 1, 2);
  const inner = forms.filter((_, k) => families[slots[k].family].dimension === 2);
  return {
    clamped: tableOf(
      joined(2, (own) => own),
      weights,
    ),
    clampedGradient: tableOf(joined(1, gradientsOf), weights),
    sliding: tableOf(inner, weightsFor(inner.map(rotOf), modes)),
  };
});
