// Gradient recovery for discontinuous methods (Creusé and Nicaise, 2013). Their terms add as they are, not in squares.

import { meanOf } from "../../data/projection.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import { addSinkEnergies } from "../diffusion/energy.ts";
import type { Evidence } from "./evidence.ts";
import { valueJumpSquares } from "./residual.ts";
import { securityTerms } from "./security.ts";
import { smooth } from "./smoothing.ts";
import { type Finding, inSum, normsOf, type Terms } from "./terms.ts";

/** Their M: the most of 1 and c / (c - div(b)/2). */
function reactionRatio({ solution: { discretisation }, sinks }: Evidence): number {
  const { reaction } = discretisation.coefficients;
  return sinks().cells.reduce(
    (most, sink, cell) => (reaction && sink > 0 ? Math.max(most, meanOf(reaction, cell) / sink) : most),
    1,
  );
}

/** η_NC, and η_NC2 where there are sinks. */
async function nonconformingTerms({
  isPlain,
  measure: { coefficients },
  distance,
  potential,
}: Evidence): Promise<Terms> {
  const terms = await distance();
  if (isPlain || (!coefficients.reaction && coefficients.boundary.robin.halfEdges.length === 0)) return terms;
  const change = (await potential()).correction();
  return { ...terms, damped: addSinkEnergies(new Float64Array(coefficients.areas.length), coefficients, change) };
}

/** `plain` is the estimator of their tables without η_J, `secure` their (12), and `robust` their (46). */
export async function gradientRecovery(evidence: Evidence, variant: "plain" | "secure" | "robust"): Promise<Finding> {
  const {
    backend,
    solution: { discretisation, field },
    orders,
    isPlain,
  } = evidence;
  const smoothing = { of: "flux", interfaces: "joined", keepsChange: variant !== "plain" } as const;
  const smoothed = await smooth(backend, discretisation, field, orders, smoothing);
  const terms = {
    flux: smoothed.squares,
    ...(await nonconformingTerms(evidence)),
    ...(variant !== "plain" &&
      (await securityTerms(evidence, smoothed.field as BrokenPolynomial, variant === "robust"))),
  };
  const factor = variant === "robust" ? 3 + reactionRatio(evidence) : 1;
  const { squares, parts } = inSum(terms, (name) => (name === "damped" ? 1 : factor));
  // η_J belongs to their norm and not to the energy, whose units it lacks.
  return {
    squares,
    parts: { ...parts, ...(!isPlain && normsOf({ jumps: await valueJumpSquares(evidence, () => 1) })) },
  };
}
