// What a sum of loads can do to a function: the parts with mean zero act locally, and the means are routed.

import { modeCount } from "../../../element/modes.ts";
import { addScaled, euclidean } from "../../../element/vectors.ts";
import { edgeLength } from "../../../mesh/geometry.ts";
import { cellOf } from "../../../mesh/mesh.ts";
import type { BrokenPolynomial } from "../../../space/batches.ts";
import { combineFields } from "../../../space/batches.ts";
import type { Price } from "../../diffusion/cutoffs.ts";
import { runNorm } from "../../diffusion/cutoffs.ts";
import type { NetLoads } from "../../diffusion/residual.ts";
import type { Stage } from "./stage.ts";

/** By cell, the cost of what the polynomials of some loads miss. */
export function remainderCosts(
  { mesh, cutoffs: { inside, along } }: Stage,
  { source, inflows }: NetLoads,
  areas: Float64Array,
): Float64Array {
  const costs = areas.map((area, cell) => inside[cell] * area * (source.remainders?.[cell] ?? 0));
  for (const { halfEdges, data } of inflows)
    for (const [i, halfEdge] of halfEdges.entries())
      costs[cellOf(halfEdge)] += along[cellOf(halfEdge)] * edgeLength(mesh, halfEdge) * (data.remainders?.[i] ?? 0);
  return costs;
}

/** Of the polynomials of Σ factor × loads, plus one more source. */
export function priceLoads(
  { mesh, cutoffs }: Stage,
  areas: Float64Array,
  terms: readonly (readonly [number, NetLoads])[],
  extra: BrokenPolynomial | null = null,
): Price {
  const sources = terms.map(([factor, { source }]) => [factor, { mesh, degree: 2, modes: source.modes }] as const);
  const { degree, modes } = combineFields(...sources, ...(extra ? [[1, extra] as const] : []));
  const size = modeCount(degree);
  const means = areas.map((area, cell) => area * modes[cell * size]);
  const inflows = new Map<number, Float64Array>();
  for (const [factor, loads] of terms) {
    for (const {
      halfEdges,
      data: { width, modes: given },
    } of loads.inflows)
      for (const [i, halfEdge] of halfEdges.entries())
        inflows.set(
          halfEdge,
          addScaled(
            inflows.get(halfEdge) ?? new Float64Array(3),
            factor * edgeLength(mesh, halfEdge),
            given.subarray(i * width, (i + 1) * width),
          ),
        );
  }
  for (const [halfEdge, moments] of inflows) means[cellOf(halfEdge)] += moments[0];
  const { costs, loose } = cutoffs.means(means);
  for (let cell = 0; cell < areas.length; cell++)
    costs[cell] += cutoffs.inside[cell] * areas[cell] * runNorm(modes, cell * size + 1, size - 1);
  for (const [halfEdge, moments] of inflows)
    costs[cellOf(halfEdge)] += cutoffs.along[cellOf(halfEdge)] * euclidean(moments);
  return { costs, loose };
}
