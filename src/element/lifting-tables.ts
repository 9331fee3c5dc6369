// Tables for lifting a residual to a continuous function w of degree q + 1. In the plane, curl w is a Raviart-Thomas
// field of degree q with the energy of w, so the flux's matrices serve. Its moments on an edge are the rise of w
// and the weights of the profiles.
//
// A cell's inputs are the moments of its source, and then those of its share of the jump on each edge.

import { memo } from "../memo.ts";
import { lagrangeBasis, skeletonSize } from "./lagrange.ts";
import { barycentric, expand, trace } from "./modes.ts";
import { patchSize } from "./raviart-thomas.ts";
import { makeTable, type Table } from "./table.ts";
import { sequence } from "./vectors.ts";

export interface LiftingTables {
  /** To the residual's value on each function of the Lagrange basis of degree q + 1. */
  readonly work: Table;
  /** To the same on the bubbles alone. */
  readonly bubbleWork: Table;
  /** To the loads of the patch problems, for each corner. */
  readonly patchLoads: Table;
}

export const liftingTables = memo((degree: number, sourceWidth: number): LiftingTables => {
  const basis = lagrangeBasis(degree + 1);
  const inputs = sourceWidth + 3 * (degree + 1);
  /** The residual's value on a polynomial, for each unit input. */
  const workOn = (polynomial: Float64Array): number[] => [
    ...polynomial.subarray(0, sourceWidth),
    ...sequence(3, (edge) => [...trace(polynomial, edge).subarray(0, degree + 1)].map((value) => -value)).flat(),
  ];
  const works = basis.map(workOn);
  const tableOf = (columns: readonly (readonly number[])[]): Table =>
    makeTable(1, inputs, columns.length, (_, input) => columns.map((column) => column[input]));

  // The kernel minimises energy / 2 + loads × coefficients, and a unit circulation is the curl of minus the hat.
  const keep = 3 * (degree + 1);
  const loadOf = (corner: number, slot: number): number[] => {
    if (slot >= keep) return works[slot].map((value) => -value);
    const [edge, moment] = [Math.floor(slot / (degree + 1)), slot % (degree + 1)];
    if (moment === 0 && edge === corner) return workOn(expand(degree + 1, (x, y) => barycentric(corner, x, y)));
    const isUnused = moment === 0 || edge === (corner + 1) % 3;
    return works[3 + edge * degree + moment - 1].map((value) => (isUnused ? 0 : -value));
  };
  return {
    work: tableOf(works),
    bubbleWork: tableOf(works.slice(skeletonSize(degree + 1))),
    patchLoads: tableOf(sequence(3, (corner) => sequence(patchSize(degree), (slot) => loadOf(corner, slot))).flat()),
  };
});
