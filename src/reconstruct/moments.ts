// The moments of broken vector fields, from which residuals are made.

import { contract } from "../backend/cpu/contract.ts";
import { divergence, outflowMoments, timesUnitTensor } from "../element/fields.ts";
import { modeCount } from "../element/modes.ts";
import { concatenate, makeTable, type Table } from "../element/table.ts";
import { sequence, unitVector } from "../element/vectors.ts";
import { memo } from "../memo.ts";

/** From `count` fields, each times a tensor, to `width` moments of the divergence and to those of the outflow. */
export function momentTables(
  degree: number,
  width: number,
  count: number,
  fieldOf: (input: number) => Float64Array,
): { divergence: Table; outflow: Table } {
  const flux = (term: number, input: number): Float64Array => timesUnitTensor(term, fieldOf(input));
  return {
    divergence: makeTable(3, count, width, (term, input) =>
      divergence(flux(term, input))
        .subarray(0, width)
        .map((value) => value / 2),
    ),
    outflow: makeTable(3, count, 3 * (degree + 1), (term, input) =>
      concatenate(sequence(3, (edge) => outflowMoments(flux(term, input), edge))),
    ),
  };
}

const fieldTables = memo(
  (degree: number, width: number): ReturnType<typeof momentTables> =>
    momentTables(degree, width, 2 * modeCount(degree), (input) => unitVector(2 * modeCount(degree), input)),
);

/** Adds the moments of tensor × field, or of the field: of its divergence, and of its outflow through each half-edge. */
export function addFieldMoments(
  degree: number,
  tensors: Float64Array | null,
  fields: Float64Array,
  sources: Float64Array,
  outflows: Float64Array,
): void {
  const count = fields.length / (2 * modeCount(degree));
  const weights = tensors ?? new Float64Array(3 * count).map((_, at) => Number(at % 3 !== 1));
  const { divergence, outflow } = fieldTables(degree, sources.length / count);
  contract(divergence, count, weights, fields, sources, true);
  contract(outflow, count, weights, fields, outflows, true);
}

/** Gives each half-edge the sum of its own moments and its twin's, in its own direction. */
export function sumAcrossEdges(twins: Int32Array, moments: Float64Array): void {
  const width = moments.length / twins.length;
  for (let halfEdge = 0; halfEdge < twins.length; halfEdge++) {
    if (twins[halfEdge] < halfEdge) continue;
    for (let n = 0, sign = 1, own = halfEdge * width, other = twins[halfEdge] * width; n < width; n++, sign = -sign) {
      moments[own + n] += sign * moments[other + n];
      moments[other + n] = sign * moments[own + n];
    }
  }
}
