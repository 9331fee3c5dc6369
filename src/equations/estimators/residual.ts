// The explicit residual estimator (Carstensen, 2005), with the weights of Bernardi and Verfürth (2000) for jumping
// coefficients and of Verfürth (1998) for dominant reaction. Lengths are measured by A⁻¹, and divided by the degree.

import type { Backend } from "../../backend/backend.ts";
import { addScaled } from "../../element/vectors.ts";
import { edgeLength } from "../../mesh/geometry.ts";
import { cellOf } from "../../mesh/mesh.ts";
import type { Residual } from "../../reconstruct/residual.ts";
import { recordSquares, scalingTable } from "../../reconstruct/squares.ts";
import type { Sinks } from "../diffusion/cutoffs.ts";
import { withDeviation } from "../diffusion/nonconformity.ts";
import { type DiffusionResidual, shapeFactor } from "../diffusion/residual.ts";
import type { Evidence } from "./evidence.ts";
import { type Finding, inSquares } from "./terms.ts";

type Sources = Pick<Residual, "sources" | "sourceWidth"> & Partial<Pick<DiffusionResidual, "sourceRemainders">>;

/** On each cell, (factor × √|K| ‖r‖)². */
export async function sourceSquares(
  {
    backend,
    measure: {
      coefficients: { areas },
    },
  }: Evidence,
  { sources, sourceWidth, sourceRemainders }: Sources,
  factors: Float64Array,
): Promise<Float64Array> {
  const squares = await recordSquares(backend, scalingTable(1, sourceWidth), factors, sources);
  for (let cell = 0; sourceRemainders && cell < areas.length; cell++)
    squares[cell] += (factors[cell] * areas[cell] * sourceRemainders[cell]) ** 2;
  return squares;
}

/** For `sourceSquares`: the weights min(h / (divisor × degree), c^-½).  */
export function cellFactors(
  { measure, orders }: Evidence,
  { metrics }: Residual,
  sinks: Sinks | null,

  divisor: number = 1,
): Float64Array {
  const { areas } = measure.coefficients;
  const factors = new Float64Array(areas.length);
  for (let cell = 0; cell < areas.length; cell++) {
    const square = shapeFactor(metrics, cell) / (divisor * orders[cell]) ** 2;
    factors[cell] = Math.sqrt(
      sinks && sinks.cells[cell] > 0 ? Math.min(square, 1 / (sinks.cells[cell] * areas[cell])) : square,
    );
  }
  return factors;
}

/** The square of a half-edge's length in the norm of A⁻¹, over twice its cell's area. */
export function edgeFactor(metrics: Float64Array, halfEdge: number): number {
  const [at, edge] = [halfEdge - (halfEdge % 3), halfEdge % 3];
  return edge === 0 ? metrics[at] : edge === 2 ? metrics[at + 2] : metrics[at] - 2 * metrics[at + 1] + metrics[at + 2];
}

/** For each half-edge, the root of its part of min(1/p, 1/(h √c)) / a, where a is the better conductor's. */
export function jumpFactors(
  { measure, orders }: Evidence,
  { mesh, free, metrics, conductivities }: Residual,
  sinks: Sinks | null,
): Float64Array {
  const [
    {
      twins,
      regions: { labels },
    },
    { areas },
  ] = [mesh, measure.coefficients];
  const factors = new Float64Array(twins.length);
  for (let halfEdge = 0; halfEdge < twins.length; halfEdge++) {
    if (free[halfEdge]) continue;
    const cell = cellOf(halfEdge);
    const other = twins[halfEdge] < 0 ? cell : cellOf(twins[halfEdge]);
    const sink = sinks ? sinks.cells[cell] : 0;
    const cutoff = sink > 0 ? Math.sqrt(2 * sink * areas[cell] * edgeFactor(metrics, halfEdge)) : 0;
    const conductance =
      Math.max(conductivities[labels[cell]], conductivities[labels[other]]) *
      Math.max(orders[cell], orders[other], cutoff);
    factors[halfEdge] = Math.sqrt((other === cell ? 1 : 0.5) / conductance);
  }
  for (const [halfEdge, transfer] of sinks?.edges ?? [])
    factors[halfEdge] = Math.min(factors[halfEdge], (transfer * edgeLength(mesh, halfEdge)) ** -0.5);
  return factors;
}

/** On each cell, the sum over its edges of (factor × √|e| ‖jump‖)². */
export async function jumpSquares(
  backend: Backend,
  { mesh, degree, jumps, inflowRemainders }: Residual & Partial<DiffusionResidual>,
  factors: Float64Array,
): Promise<Float64Array> {
  const squares = await recordSquares(backend, scalingTable(3, degree + 1), factors, jumps);
  for (const [halfEdge, remainder] of inflowRemainders ?? [])
    squares[cellOf(halfEdge)] += (factors[halfEdge] * edgeLength(mesh, halfEdge) * remainder) ** 2;
  return squares;
}

/** On each cell, the sum over its edges of weight × ‖jump of u_h‖² / |e|. Two cells share an inner edge's. */
export function valueJumpSquares(
  { backend, mismatch }: Evidence,
  weightOn: (cell: number) => number,
): Promise<Float64Array> {
  const {
    jumps,
    residual: {
      mesh: { twins },
      degree,
    },
  } = mismatch();
  const factors = new Float64Array(twins.length);
  for (let halfEdge = 0; halfEdge < twins.length; halfEdge++)
    factors[halfEdge] = Math.sqrt((twins[halfEdge] < 0 ? 1 : 0.5) * weightOn(cellOf(halfEdge)));
  return recordSquares(backend, scalingTable(3, degree + 2), factors, jumps);
}

/**
 * The residual of the curl: the gradient's tangential jumps, on the half-edges that `keep` leaves a factor, and a mixed
 * flux's curl. Neither sees the mean of a jump of u_h, nor what it costs in a sink, so those are added.
 */
export async function curlSquares(
  evidence: Evidence,
  keep?: (factors: Float64Array) => Float64Array,
): Promise<Float64Array> {
  const {
    backend,
    orders,
    measure,
    solution: { field },
  } = evidence;
  const [{ jumps, residual: plain }, { areas, reaction }] = [evidence.mismatch(), measure.coefficients];
  const residual = withDeviation(plain, field);
  const factors = jumpFactors(evidence, residual, null);
  const squares = await jumpSquares(backend, residual, keep?.(factors) ?? factors);
  if (field.deviation && !keep)
    addScaled(squares, 1, await sourceSquares(evidence, residual, cellFactors(evidence, residual, null)));
  for (let halfEdge = 0; !field.deviation && halfEdge < factors.length; halfEdge++)
    squares[cellOf(halfEdge)] +=
      orders[cellOf(halfEdge)] ** 3 * (factors[halfEdge] * jumps[halfEdge * (residual.degree + 2)]) ** 2;
  if (!reaction) return squares;
  const sinks = evidence.sinks().cells;
  return addScaled(
    squares,
    1,
    await valueJumpSquares(evidence, (cell) => (sinks[cell] * areas[cell]) / orders[cell] ** 2),
  );
}

export async function residualEstimator(evidence: Evidence): Promise<Finding> {
  const { backend, isPlain } = evidence;
  const [residual, sinks] = [await evidence.residual(), evidence.sinks()];
  return inSquares({
    flux: await jumpSquares(backend, residual, jumpFactors(evidence, residual, sinks)),
    residual: await sourceSquares(evidence, residual, cellFactors(evidence, residual, sinks)),
    ...(!isPlain && { nonconformity: await curlSquares(evidence) }),
  });
}
