// What a sum of loads can do to a function: the parts with mean zero act locally, and the means are routed.

import type { Doubt } from "../../../data/projection.ts";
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

/** By cell, the costs of what polynomials miss of the source, and of the inflows. */
function remainders(
  { mesh, cutoffs: { inside, along } }: Stage,
  { source, inflows }: NetLoads,
  areas: Float64Array,
): Float64Array[] {
  const onEdges = new Float64Array(areas.length);
  for (const { halfEdges, data } of inflows)
    for (const [i, halfEdge] of halfEdges.entries())
      onEdges[cellOf(halfEdge)] += along[cellOf(halfEdge)] * edgeLength(mesh, halfEdge) * (data.remainders?.[i] ?? 0);
  return [areas.map((area, cell) => inside[cell] * area * (source.remainders?.[cell] ?? 0)), onEdges];
}

/** By cell, how far the remainders of some loads exceed those that are paid already: Σ share × loads. */
export function remainderCosts(
  stage: Stage,
  loads: NetLoads,
  areas: Float64Array,
  paid: readonly (readonly [number, NetLoads])[] = [],
): Float64Array {
  const left = remainders(stage, loads, areas);
  for (const [share, other] of paid)
    for (const [k, own] of remainders(stage, other, areas).entries()) addScaled(left[k], -share, own);
  return left[0].map((own, cell) => Math.max(0, own) + Math.max(0, left[1][cell]));
}

/** Of errors in the integrals of some loads, and the places where those did not settle. */
export function priceQuadrature(
  { mesh, cutoffs }: Stage,
  { source, inflows }: NetLoads,
  areas: Float64Array,
): Price & { doubts: Doubt[] } {
  const [uncertainties, inflowRemainders] = [
    areas.map((area, cell) => area * (source.uncertainties?.[cell] ?? 0)),
    new Map<number, number>(),
  ];
  for (const { halfEdges, data } of inflows) {
    for (const [i, halfEdge] of halfEdges.entries()) {
      uncertainties[cellOf(halfEdge)] += edgeLength(mesh, halfEdge) * (data.uncertainties?.[i] ?? 0);
      inflowRemainders.set(halfEdge, 0);
    }
  }
  return {
    ...cutoffs.quadrature({
      uncertainties: uncertainties.some((own) => own > 0) ? uncertainties : null,
      inflowRemainders,
    }),
    doubts: [...source.doubts, ...inflows.flatMap(({ data }) => data.doubts)],
  };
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
