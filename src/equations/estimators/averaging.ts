// The estimators that compare a gradient or a flux with its average.

import { modeCount } from "../../element/modes.ts";
import { shapeFactor } from "../diffusion/residual.ts";
import type { Evidence } from "./evidence.ts";
import { cellFactors, curlSquares, jumpFactors, jumpSquares, sourceSquares } from "./residual.ts";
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
  const [
    {
      mesh: { twins },
      coefficients: { areas },
    },
    residual,
    sinks,
  ] = [discretisation, await evidence.residual(), evidence.sinks()];
  const { squares, cuts } = await smooth(backend, discretisation, field, orders, { of: "flux", interfaces: "cut" });
  const { sourceWidth, metrics } = residual;
  const sources = residual.sources.slice();
  for (let cell = 0; cell < areas.length; cell++) {
    // A mixed flux leaves nothing but such a part, of whatever order.
    const seen = field.deviation ? 0 : Math.min(sourceWidth, modeCount(orders[cell] - 1));
    for (let k = 0; k < seen; k++) sources[cell * sourceWidth + k] = 0;
    if (sinks.cells[cell] > 0)
      squares[cell] *= Math.min(
        1,
        orders[cell] / Math.sqrt(sinks.cells[cell] * areas[cell] * shapeFactor(metrics, cell)),
      );
  }
  const onCuts = (factors: Float64Array): Float64Array => {
    const kept = new Float64Array(factors.length);
    for (let halfEdge = 0; halfEdge < twins.length; halfEdge++)
      if (twins[halfEdge] < 0) kept[halfEdge] = factors[halfEdge];
    for (const halfEdge of cuts) kept[halfEdge] = factors[halfEdge];
    return kept;
  };
  const overPi = (own: Float64Array): Float64Array => {
    for (let cell = 0; cell < own.length; cell++) own[cell] /= Math.PI ** 2;
    return own;
  };
  return inSquares({
    flux: squares,
    interfaces: overPi(await jumpSquares(backend, residual, onCuts(jumpFactors(evidence, residual, sinks)))),
    oscillation: await sourceSquares(
      evidence,
      { ...residual, sources },
      cellFactors(evidence, residual, sinks, Math.PI),
    ),
    ...(!isPlain && { nonconformity: overPi(await curlSquares(evidence, onCuts)) }),
  });
}
