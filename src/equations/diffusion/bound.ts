// The guaranteed bound on the energy error; docs/bound.md derives it.
//
//   error² ≤ (√(Σ_K (‖δ‖_K + oscillation_K)²) + imbalance + quadrature)² + ‖Dirichlet lifting‖² + rounding²
//
// It holds for any continuous u_h with the interpolated Dirichlet values, however badly it solves the system. For any
// other, the distance from such a function joins the lifting.

import type { Backend } from "../../backend/backend.ts";
import type { Projection } from "../../data/projection.ts";
import { meanOf } from "../../data/projection.ts";
import { euclidean, sum } from "../../element/vectors.ts";
import { edgeLength } from "../../mesh/geometry.ts";
import { cellOf } from "../../mesh/mesh.ts";
import { completeCells } from "../../reconstruct/cell-flux.ts";
import { equilibrate } from "../../reconstruct/equilibrate.ts";
import { type FanChunk, fanChunks } from "../../reconstruct/fans.ts";
import type { Residual } from "../../reconstruct/residual.ts";
import { drainageForest, meanDefects, routeDefects, worstRouting } from "../../reconstruct/route.ts";
import type { ErrorEstimate, ResidualNorm } from "../estimate.ts";
import { Cutoffs, diffusionSinks, runNorm } from "./cutoffs.ts";
import { dampedNorm, isDominated } from "./damped.ts";
import type { Setting } from "./discretise.ts";
import { combineEstimate, refuseUnderflow } from "./estimate.ts";
import { type Lifting, liftDirichlet } from "./lifting.ts";
import { materialOf } from "./model.ts";
import { type DiffusionResidual, formResidual, shapeFactor, TRACE } from "./residual.ts";
import type { Approximation, DiscreteSolution } from "./solver.ts";

/** What the lower bound reuses. */
export interface PatchedResidual {
  readonly residual: DiffusionResidual;
  readonly chunks: readonly FanChunk[];
}

/** The equilibrated flux is -A∇u_h + δ; these are the coefficients of δ. */
export interface FluxCorrection {
  readonly traces: Float64Array;
  readonly curls: Float64Array;
  /** ‖δ‖² on each cell. */
  readonly squares: Float64Array;
}

/** A bound, with all that it was made of. */
export interface Equilibration<Solution extends Approximation = DiscreteSolution> {
  readonly solution: Solution;
  /** From the equilibrated flux. */
  readonly bound: ErrorEstimate;
  /** The same, unless reaction dominates and allows a smaller one. */
  readonly sharpest: ErrorEstimate;
  readonly patched: PatchedResidual;
  readonly correction: FluxCorrection;
  readonly lifting: Lifting;
  /** The cost of what the sinks had to take. */
  readonly imbalance: number;
}

/**
 * Where no Dirichlet edge can take the sum D of a piece's defects, its sinks do, each in proportion to its strength.
 * That costs |D| / (the norm of the constant 1), and what a sink varies about its mean is oscillation. Returns the cost.
 */
function absorbImbalance(
  { mesh, pieces, coefficients }: Setting,
  { metrics }: Residual,
  defects: Float64Array,
  leave: (halfEdge: number, outflow: number) => void,
): number {
  if (pieces.list.every(({ hold }) => hold === "fixed")) return 0;
  const { areas, reaction, transfer, boundary } = coefficients;
  const totals = new Float64Array(pieces.list.length);
  for (let cell = 0; cell < defects.length; cell++) totals[pieces.ofCell[cell]] += defects[cell];
  const shares = pieces.list.map(({ hold, sink }, piece) => (hold === "sink" ? totals[piece] / sink : 0));
  const oscillation = new Float64Array(defects.length);
  const variation = ({ width, modes, remainders }: Projection, item: number): number =>
    Math.hypot(runNorm(modes, item * width + 1, width - 1), remainders?.[item] ?? 0);
  for (let cell = 0; reaction && cell < defects.length; cell++) {
    const share = shares[pieces.ofCell[cell]] * areas[cell];
    defects[cell] -= share * meanOf(reaction, cell);
    if (reaction.width > 1)
      oscillation[cell] =
        (Math.abs(share) * variation(reaction, cell) * Math.sqrt(shapeFactor(metrics, cell))) / Math.PI;
  }
  boundary.robin.halfEdges.forEach((halfEdge, i) => {
    const share = shares[pieces.ofCell[cellOf(halfEdge)]] * edgeLength(mesh, halfEdge);
    const outflow = share * meanOf(transfer, i);
    oscillation[cellOf(halfEdge)] +=
      Math.abs(share) * variation(transfer, i) * Math.sqrt(TRACE * shapeFactor(metrics, cellOf(halfEdge)));
    leave(halfEdge, outflow);
    defects[cellOf(halfEdge)] -= outflow;
  });
  return Math.sqrt(sum(shares.map((share, piece) => share * totals[piece]))) + euclidean(oscillation);
}

/** What errors of these sizes in the cells' integrals can cost, on their way to a Dirichlet edge or a sink. */
function quadratureCost(discretisation: Setting, residual: DiffusionResidual, forest: Int32Array): number {
  const { uncertainties } = residual;
  if (!uncertainties) return 0;
  const { pieces, coefficients } = discretisation;
  const rest = uncertainties.slice();
  const absorbed = absorbImbalance(discretisation, residual, rest, () => undefined);
  // What a sink takes, or on a floating piece the even spread, must be routed as well.
  const totals = new Float64Array(pieces.list.length);
  for (let cell = 0; cell < rest.length; cell++) totals[pieces.ofCell[cell]] += uncertainties[cell];
  const sizes = uncertainties.map((own, cell) => {
    const { hold, area } = pieces.list[pieces.ofCell[cell]];
    return (
      own + (hold === "floating" ? (totals[pieces.ofCell[cell]] * coefficients.areas[cell]) / area : own - rest[cell])
    );
  });
  return worstRouting(residual, forest, sizes) + absorbed;
}

/** Null where reaction dominates on no cell. */
async function normWithSinks(
  backend: Backend,
  setting: Setting,
  patched: PatchedResidual,
  isBalanced: boolean,
  pause: () => Promise<void>,
): Promise<ResidualNorm | null> {
  const [{ reaction, areas }, { residual }] = [setting.coefficients, patched];
  if (
    !reaction ||
    !isDominated({
      dominance: areas.map((area, cell) => meanOf(reaction, cell) * area * shapeFactor(residual.metrics, cell)),
    })
  )
    return null;
  const cutoffs = new Cutoffs(setting, residual, diffusionSinks(setting));
  const { sourceRemainders, oscillation } = residual;
  // Only a constant reaction has cut off the oscillation so far.
  const lowered = oscillation?.map((own, cell) => {
    const isCut = !sourceRemainders || materialOf(setting.model, setting.mesh, cell).reaction.constant !== null;
    return isCut
      ? own
      : Math.max(
          0,
          own -
            (Math.sqrt(shapeFactor(residual.metrics, cell)) / Math.PI - cutoffs.inside[cell]) *
              areas[cell] *
              sourceRemainders[cell],
        );
  });
  return dampedNorm(
    backend,
    setting,
    { ...patched, residual: { ...residual, oscillation: lowered ?? null } },
    cutoffs,
    isBalanced,
    pause,
  );
}

/** How a method other than Lagrange's on triangles comes by its flux and its potential. */
export interface Reconstruction {
  /** The moments of δ on each half-edge, with the residual's jumps. */
  traces(patched: PatchedResidual): Promise<Float64Array>;
  /** On each cell, the energy norm of a continuous function with the interpolated Dirichlet values less the solution. */
  distances(patched: PatchedResidual): Promise<Float64Array>;
}

export async function boundError<Solution extends Approximation>(
  backend: Backend,
  solution: Solution,
  pause: () => Promise<void>,
  reconstruction: Reconstruction | null = null,
): Promise<Equilibration<Solution>> {
  const { discretisation, field } = solution;
  const residual = formResidual(discretisation, field);
  refuseUnderflow(solution, residual);
  const chunks = fanChunks(residual, backend.chunk);
  const distances = await reconstruction?.distances({ residual, chunks });
  const traces = await (reconstruction?.traces({ residual, chunks }) ?? equilibrate(backend, residual, chunks, pause));
  const defects = meanDefects(residual, traces);
  const imbalance = absorbImbalance(discretisation, residual, defects, (halfEdge, outflow) => {
    traces[halfEdge * (field.degree + 1)] += outflow;
  });
  const forest = drainageForest(residual);
  const routed = routeDefects(residual, forest, traces, defects);
  const quadrature = quadratureCost(discretisation, residual, forest);
  const { curls, squares, checkedSquares } = await completeCells(backend, residual, traces, pause);
  const lifting = liftDirichlet(discretisation.coefficients, discretisation.dirichlet);
  const flux = Math.sqrt(sum(checkedSquares));
  const faithful = Math.abs(Math.sqrt(sum(squares)) - flux) <= 0.01 * flux;

  const indicators = new Float64Array(squares.length);
  let residualSquare = 0;
  let oscillationSquare = 0;
  for (let cell = 0; cell < indicators.length; cell++) {
    const oscillation = residual.oscillation ? residual.oscillation[cell] : 0;
    residualSquare += (Math.sqrt(checkedSquares[cell]) + oscillation) ** 2;
    oscillationSquare += oscillation * oscillation;
    indicators[cell] = Math.sqrt(faithful ? squares[cell] : checkedSquares[cell]) + oscillation;
  }
  const uncertainty = sum(residual.uncertainties ?? []);
  residual.uncertainties?.forEach((own, cell) => {
    if (own > 0) indicators[cell] = Math.sqrt(indicators[cell] ** 2 + (quadrature ** 2 * own) / uncertainty);
  });

  const algebraic = Math.hypot(routed, imbalance);
  const plain = {
    total: Math.sqrt(residualSquare) + imbalance + quadrature,
    indicators,
    parts: { flux, oscillation: Math.sqrt(oscillationSquare), quadrature, algebraic },
    doubts: [],
  };
  const report = (norm: ResidualNorm): ErrorEstimate => {
    const own = combineEstimate(solution, residual, norm, distances ?? null, lifting);
    return faithful
      ? own
      : {
          ...own,
          notes: ["The GPU's indicators differ from the 64-bit check, so the checked ones were used.", ...own.notes],
        };
  };
  const [bound, patched] = [report(plain), { residual, chunks }];
  const damped = await normWithSinks(backend, discretisation, patched, !reconstruction, pause);
  const isSharper = damped && damped.total < plain.total && damped.doubts.length === 0;
  const sharpest = isSharper
    ? report({ ...damped, parts: { ...damped.parts, algebraic: Math.min(algebraic, solution.residual) } })
    : bound;
  return {
    solution,
    bound,
    sharpest,
    patched,
    correction: { traces, curls, squares: checkedSquares },
    lifting,
    imbalance,
  };
}
