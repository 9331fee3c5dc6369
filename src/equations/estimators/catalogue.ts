// The estimators that give no bound, by name. docs/estimators.md defines them.

import type { Backend } from "../../backend/backend.ts";
import { sum } from "../../element/vectors.ts";
import { combineEstimate } from "../diffusion/estimate.ts";
import { liftDirichlet } from "../diffusion/lifting.ts";
import { type ErrorEstimate, withoutBound } from "../estimate.ts";
import { averagingEstimator, classicalZz } from "./averaging.ts";
import { type Evidence, gatherEvidence, type Subject } from "./evidence.ts";
import { hdivRecovery, hdivResidual, improvedZz, l2Recovery, recoverInHdiv } from "./flux-recovery.ts";
import { gradientRecovery } from "./gradient-recovery.ts";
import { residualEstimator } from "./residual.ts";
import { type Finding, takeRoots } from "./terms.ts";

interface Estimator {
  /** Why it is no bound. */
  readonly flaw: string;
  find(evidence: Evidence): Promise<Finding>;
}

const UNKNOWN_CONSTANT = "it bounds the error only up to an unknown constant";
const UNBALANCED = "its recovered flux need not balance the source";

const withConstant = (find: Estimator["find"]): Estimator => ({ flaw: UNKNOWN_CONSTANT, find });
const recovering = (find: Estimator["find"]): Estimator => ({ flaw: UNBALANCED, find });

const CATALOGUE = {
  residual: withConstant(residualEstimator),
  averaging: withConstant(averagingEstimator),
  zz: recovering((own) => classicalZz(own, "gradient")),
  "zz-flux": recovering((own) => classicalZz(own, "flux")),
  "improved-zz": recovering((own) => improvedZz(own, { isBdm: false, reach: "cells" })),
  "improved-zz-edges": recovering((own) => improvedZz(own, { isBdm: false, reach: "edges" })),
  "improved-zz-implicit": recovering((own) => improvedZz(own, { isBdm: false, reach: "mesh" })),
  "improved-zz-bdm": recovering((own) => improvedZz(own, { isBdm: true, reach: "cells" })),
  "improved-zz-bdm-edges": recovering((own) => improvedZz(own, { isBdm: true, reach: "edges" })),
  "improved-zz-bdm-implicit": recovering((own) => improvedZz(own, { isBdm: true, reach: "mesh" })),
  "l2-recovery": withConstant(l2Recovery),
  "hdiv-recovery": recovering((own) => hdivRecovery(own)),
  "hdiv-recovery-cycle": recovering((own) => hdivRecovery(own, 1)),
  "hdiv-recovery-eta": {
    flaw: "it is the error in a norm of its own, which counts the recovered flux's too",
    find: async (own) => hdivResidual(own, await recoverInHdiv(own)),
  },
  "dg-recovery": recovering((own) => gradientRecovery(own, "plain")),
  "dg-recovery-secure": withConstant((own) => gradientRecovery(own, "secure")),
  "dg-recovery-robust": withConstant((own) => gradientRecovery(own, "robust")),
} satisfies Record<string, Estimator>;

export type CheapEstimator = keyof typeof CATALOGUE;
export type EstimatorName = "equilibrated" | "functional" | CheapEstimator;

export const CHEAP_ESTIMATORS = Object.keys(CATALOGUE) as readonly CheapEstimator[];
export const ESTIMATORS: readonly EstimatorName[] = ["equilibrated", "functional", ...CHEAP_ESTIMATORS];

export const isCheap = (name: string): name is CheapEstimator => Object.hasOwn(CATALOGUE, name);

export const noBoundNote = (name: CheapEstimator): string =>
  `There is no upperBound: the estimator gives none, since ${CATALOGUE[name].flaw}. For a guarantee, set "certifyLast" to true.`;

/** To each are added, in squares, what the solution misses of the Dirichlet data, and the solver's idea of its own error. */
export async function estimateCheaply(
  name: CheapEstimator,
  backend: Backend,
  subject: Subject,
  pause: () => Promise<void>,
): Promise<ErrorEstimate> {
  const [{ solution }, { find }] = [subject, CATALOGUE[name]];
  const evidence = gatherEvidence(backend, subject, pause);
  const { squares, parts, iterations } = await find(evidence);
  const { coefficients, dirichlet } = solution.discretisation;
  const total = Math.hypot(Math.sqrt(sum(squares)), solution.residual);

  const norm = {
    total,
    indicators: takeRoots(squares),
    parts: { flux: 0, oscillation: 0, quadrature: 0, ...parts, algebraic: solution.residual },
    doubts: [],
  };
  const estimate = combineEstimate(
    solution,
    coefficients.source,
    norm,
    null,
    liftDirichlet(evidence.measure.coefficients, dirichlet),
  );
  const caveat = subject.energy?.caveat;
  return {
    ...withoutBound(estimate, noBoundNote(name), ...(caveat ? [`There is no upperBound: ${caveat}.`] : [])),
    ...(iterations !== undefined && { recoveryIterations: iterations }),
  };
}
