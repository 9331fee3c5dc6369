// The estimators that compare a gradient or a flux with its average.

import { modeCount } from "../../element/modes.ts";
import { addScaled, sequence } from "../../element/vectors.ts";
import { cellOf, type Mesh, next } from "../../mesh/mesh.ts";
import type { Residual } from "../../reconstruct/residual.ts";
import { type DiffusionResidual, shapeFactor } from "../diffusion/residual.ts";
import type { Evidence } from "./evidence.ts";
import { cellFactors, cellWeight, curlSquares, jumpSquares, sourceSquares } from "./residual.ts";
import { type Smoothing, smooth } from "./smoothing.ts";
import { type Finding, inSquares } from "./terms.ts";

/** Zienkiewicz and Zhu's, which knows nothing of materials or data. */
export async function classicalZz(
  { backend, solution: { discretisation, field }, orders }: Evidence,
  of: Smoothing["of"],
): Promise<Finding> {
  return inSquares({
    flux: (await smooth(backend, discretisation, field, orders, { of, interfaces: "ignored" })).squares,
  });
}

/** Verfürth's weight min(1, p / (h √c)), in place. */
function cutOff({ measure, orders, sinks }: Evidence, { metrics }: Residual, squares: Float64Array): Float64Array {
  const [{ areas, reaction }, { cells }] = [measure.coefficients, sinks()];
  for (let cell = 0; reaction && cell < areas.length; cell++)
    squares[cell] *= Math.min(1, orders[cell] / Math.sqrt(cells[cell] * areas[cell] * shapeFactor(metrics, cell)));
  return squares;
}

/** The residual's modes from the order on, or null if it has none. A mixed flux leaves only such, of whatever order. */
function upperModes({ solution, orders }: Evidence, residual: DiffusionResidual): DiffusionResidual | null {
  const { sourceWidth, sourceRemainders } = residual;
  if (solution.field.deviation) return residual;
  const least = sequence(residual.degree + 1, (order) => orders.includes(order)).indexOf(true);
  if (!sourceRemainders && sourceWidth <= modeCount(least - 1)) return null;
  const sources = residual.sources.slice();
  for (let cell = 0; cell < orders.length; cell++)
    for (let k = Math.min(sourceWidth, modeCount(orders[cell] - 1)) - 1; k >= 0; k--)
      sources[cell * sourceWidth + k] = 0;
  return { ...residual, sources };
}

/** The cells with every corner on a Dirichlet edge. No hat function tests their residual, so no jump need show it. */
function heldCells({ mesh: { cells, vertexCount }, free }: Residual): number[] {
  const [isHeld, held] = [new Uint8Array(vertexCount), [] as number[]];
  for (let halfEdge = free.indexOf(1); halfEdge >= 0; halfEdge = free.indexOf(1, halfEdge + 1))
    isHeld[cells[halfEdge]] = isHeld[cells[next(halfEdge)]] = 1;
  for (let first = 0; first < cells.length; first += 3)
    if (isHeld[cells[first]] && isHeld[cells[first + 1]] && isHeld[cells[first + 2]]) held.push(cellOf(first));
  return held;
}

/** Adds, on those cells, the modes of the residual that `upperModes` drops. */
function addHeldResidual(
  { measure, orders, sinks }: Evidence,
  residual: Residual,
  squares: Float64Array,
): Float64Array {
  const { sources, sourceWidth, metrics } = residual;
  for (const cell of heldCells(residual)) {
    const weight = cellWeight(metrics, measure.coefficients.areas, sinks(), cell, Math.PI * orders[cell]);
    for (let k = Math.min(sourceWidth, modeCount(orders[cell] - 1)) - 1; k >= 0; k--)
      squares[cell] += weight * sources[cell * sourceWidth + k] ** 2;
  }
  return squares;
}

function outerEdges({ twins }: Mesh): number[] {
  const outer: number[] = [];
  for (let halfEdge = 0; halfEdge < twins.length; halfEdge++) if (twins[halfEdge] < 0) outer.push(halfEdge);
  return outer;
}

const overPi = (squares: Float64Array): Float64Array =>
  addScaled(new Float64Array(squares.length), Math.PI ** -2, squares);

/**
 * Carstensen's, with an average for each material. What that cannot see is measured as by the residual estimator, with
 * h/π for h: the jumps on interfaces and on the boundary, and the part of the residual above the order.
 */
export async function averagingEstimator(evidence: Evidence): Promise<Finding> {
  const {
    backend,
    solution: { discretisation, field },
    orders,
    isPlain,
  } = evidence;
  const [residual, sinks] = [await evidence.residual(), evidence.sinks()];
  const { squares, cuts } = await smooth(backend, discretisation, field, orders, { of: "flux", interfaces: "cut" });
  const [edges, upper] = [Int32Array.from([...cuts, ...outerEdges(field.mesh)]), upperModes(evidence, residual)];
  const interfaces = overPi(await jumpSquares(evidence, residual, sinks, edges));
  return inSquares({
    flux: cutOff(evidence, residual, squares),
    interfaces: isPlain ? addHeldResidual(evidence, residual, interfaces) : interfaces,
    ...(upper && {
      oscillation: await sourceSquares(evidence, upper, cellFactors(evidence, residual, sinks, Math.PI)),
    }),
    ...(!isPlain && { nonconformity: overPi(await curlSquares(evidence, edges)) }),
  });
}
