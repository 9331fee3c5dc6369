// The explicit residual estimator (Carstensen, 2005), with the weights of Bernardi and Verfürth (2000) for jumping
// coefficients and of Verfürth (1998) for dominant reaction. Lengths are measured by A⁻¹, and divided by the degree.

import { addScaled } from "../../element/vectors.ts";
import { edgeLength } from "../../mesh/geometry.ts";
import { cellOf } from "../../mesh/mesh.ts";
import type { Residual } from "../../reconstruct/residual.ts";
import { scalingTable, squaresOnBackend } from "../../reconstruct/squares.ts";
import { pickRecords } from "../../space/records.ts";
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
  const squares = await squaresOnBackend(backend, scalingTable(1, sourceWidth), factors, sources);
  for (let cell = 0; sourceRemainders && cell < areas.length; cell++)
    squares[cell] += (factors[cell] * areas[cell] * sourceRemainders[cell]) ** 2;
  return squares;
}

/** min((h / divisor)², 1/c) / |K| */
export function cellWeight(
  metrics: Float64Array,
  areas: Float64Array,
  sinks: Sinks | null,
  cell: number,
  divisor: number,
): number {
  const square = shapeFactor(metrics, cell) / divisor ** 2;
  return sinks && sinks.cells[cell] > 0 ? Math.min(square, 1 / (sinks.cells[cell] * areas[cell])) : square;
}

/** For `sourceSquares`: the weights min(h / (divisor × degree), c^-½). */
export function cellFactors(
  { measure, orders }: Evidence,
  { metrics }: Residual,
  sinks: Sinks | null,
  divisor: number = 1,
): Float64Array {
  const { areas } = measure.coefficients;
  const factors = new Float64Array(areas.length);
  for (let cell = 0; cell < areas.length; cell++)
    factors[cell] = Math.sqrt(cellWeight(metrics, areas, sinks, cell, divisor * orders[cell]));
  return factors;
}

/** The square of a half-edge's length in the norm of A⁻¹, over twice its cell's area. */
export function edgeFactor(metrics: Float64Array, halfEdge: number): number {
  const [at, edge] = [halfEdge - (halfEdge % 3), halfEdge % 3];
  return edge === 0 ? metrics[at] : edge === 2 ? metrics[at + 2] : metrics[at] - 2 * metrics[at + 1] + metrics[at + 2];
}

/** For each half-edge, the root of its part of min(1/p, 1/(h √c)) / a, where the better conductor gives a p. */
function jumpFactors(
  { measure, orders }: Evidence,
  { mesh, degree, free, metrics, conductivities }: Residual,
  sinks: Sinks | null,
  listed: Int32Array | null = null,
): Float64Array {
  const { twins } = mesh;
  const { labels } = mesh.regions;
  const { areas, reaction } = measure.coefficients;
  const width = degree + 1;
  const roots = Float64Array.from(
    { length: conductivities.length * width },
    (_, at) => (conductivities[Math.floor(at / width)] * (at % width)) ** -0.5,
  );
  const factors = new Float64Array((listed ?? twins).length);
  for (let i = 0; i < factors.length; i++) {
    const halfEdge = listed ? listed[i] : i;
    if (free[halfEdge]) continue;
    const cell = cellOf(halfEdge);
    const twin = twins[halfEdge];
    let factor = roots[labels[cell] * width + orders[cell]];
    if (twin >= 0) factor = Math.SQRT1_2 * Math.min(factor, roots[labels[cellOf(twin)] * width + orders[cellOf(twin)]]);
    if (sinks && reaction)
      factor *= Math.min(
        1,
        Math.sqrt(orders[cell] / Math.sqrt(2 * sinks.cells[cell] * areas[cell] * edgeFactor(metrics, halfEdge))),
      );
    // A Robin edge is a sink too.
    if (sinks && twin < 0)
      factor = Math.min(factor, ((sinks.edges.get(halfEdge) ?? 0) * edgeLength(mesh, halfEdge)) ** -0.5);
    factors[i] = factor;
  }
  return factors;
}

/** On each cell, the sum over its edges, or those that are listed, of that weight × |e| ‖jump‖². */
export async function jumpSquares(
  evidence: Evidence,
  residual: Residual & Partial<DiffusionResidual>,
  sinks: Sinks | null,
  listed: Int32Array | null = null,
): Promise<Float64Array> {
  const { mesh, degree, jumps, inflowRemainders = new Map<number, number>() } = residual;
  const factors = jumpFactors(evidence, residual, sinks, listed);
  const found = await squaresOnBackend(
    evidence.backend,
    scalingTable(listed ? 1 : 3, degree + 1),
    factors,
    listed ? pickRecords(jumps, degree + 1, listed) : jumps,
  );
  const squares = listed ? new Float64Array(mesh.cellCount) : found;
  for (const [i, halfEdge] of listed?.entries() ?? []) squares[cellOf(halfEdge)] += found[i];
  const inflowFactors = jumpFactors(evidence, residual, sinks, Int32Array.from(inflowRemainders.keys()));
  for (const [i, [halfEdge, remainder]] of [...inflowRemainders].entries())
    squares[cellOf(halfEdge)] += (inflowFactors[i] * edgeLength(mesh, halfEdge) * remainder) ** 2;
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
  return squaresOnBackend(backend, scalingTable(3, degree + 2), factors, jumps);
}

/**
 * The residual of the curl: the gradient's tangential jumps, and a mixed flux's curl; or only the jumps on
 * the listed half-edges. Neither sees the mean of a jump of u_h, nor what it costs in a sink, so those are added.
 */
export async function curlSquares(evidence: Evidence, listed: Int32Array | null = null): Promise<Float64Array> {
  const {
    orders,
    measure,
    solution: { field },
  } = evidence;
  const [{ jumps, residual: plain }, { areas, reaction }] = [evidence.mismatch(), measure.coefficients];
  const residual = withDeviation(plain, field);
  const factors = jumpFactors(evidence, residual, null);
  const squares = await jumpSquares(evidence, residual, null, listed);
  if (field.deviation && !listed)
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
  const { isPlain } = evidence;
  const [residual, sinks] = [await evidence.residual(), evidence.sinks()];
  return inSquares({
    flux: await jumpSquares(evidence, residual, sinks),
    residual: await sourceSquares(evidence, residual, cellFactors(evidence, residual, sinks)),
    ...(!isPlain && { nonconformity: await curlSquares(evidence) }),
  });
}
