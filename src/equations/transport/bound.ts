// The bound with a velocity; docs/transport.md derives it. For a continuous s with the Dirichlet values,
//
//   error² ≤ |||s - u_h|||² + ‖R‖²,     R(v) = ℓ(v) - symmetric(u_h, v) - skew(s, v).
//
// R is the residual of a symmetric problem, so its norm is bounded as for diffusion with a reaction.

import type { Backend } from "../../backend/backend.ts";
import { projectOnCells } from "../../data/projection.ts";
import { modeCount } from "../../element/modes.ts";
import { euclidean } from "../../element/vectors.ts";
import { cellOf } from "../../mesh/mesh.ts";
import { fanChunks } from "../../reconstruct/fans.ts";
import { findMismatch, reconstructPotential } from "../../reconstruct/potential.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import { padded } from "../../space/batches.ts";
import type { PatchedResidual } from "../diffusion/bound.ts";
import { Cutoffs, strandedDoubts } from "../diffusion/cutoffs.ts";
import { dampedNorm } from "../diffusion/damped.ts";
import { dirichletModes } from "../diffusion/dirichlet.ts";
import type { Setting } from "../diffusion/discretise.ts";
import { combineEstimate, refuseUnderflow } from "../diffusion/estimate.ts";
import { liftDirichlet } from "../diffusion/lifting.ts";
import type { DiffusionResidual } from "../diffusion/residual.ts";
import { formResidual, netLoads } from "../diffusion/residual.ts";
import type { Approximation } from "../diffusion/solver.ts";
import type { MethodChoice } from "../diffusion/tiled/schemes.ts";
import { type ErrorEstimate, type ResidualNorm, withoutBound } from "../estimate.ts";
import type { Split } from "./cellwise.ts";
import { diffusiveTraces, excessDivergence, priceSplit } from "./cellwise.ts";
import type { ConservativeFlux } from "./face-fluxes.ts";
import { faceFluxes, facePointCount } from "./face-fluxes.ts";
import { edgeFlows, flowOf } from "./flow.ts";
import { carriedLifting, carriedLoads } from "./loads.ts";
import type { Minimisation } from "./majorant.ts";
import { majorantNorm } from "./majorant.ts";
import type { EnergyNorm } from "./norm.ts";
import { energySquares } from "./norm.ts";

export interface TransportChoice extends MethodChoice {
  readonly isFunctional: boolean;
  readonly minimisation: Minimisation;
  /** How many degrees the fluxes of a discontinuous method's cellwise bound lie below the solution. */
  readonly fluxDrop: number;
}

export interface TransportSolution extends Approximation {
  readonly energy: EnergyNorm;
  /** Null for continuous elements. */
  readonly conservative: ConservativeFlux | null;
  /** Its modes of the highest degree, if the method has several degrees. */
  tops?(): BrokenPolynomial;
}

/** `residual` gives only the mesh's metrics and free edges. */
export async function findPotential(
  backend: Backend,
  { dirichlet }: Setting,
  field: BrokenPolynomial,
  { residual, chunks }: PatchedResidual,
  usesPatches: boolean,
  pause: () => Promise<void>,
): Promise<BrokenPolynomial> {
  return (
    await reconstructPotential(
      backend,
      findMismatch(residual, field, dirichletModes(dirichlet)),
      chunks,
      usesPatches,
      pause,
    )
  ).correction();
}

/** The cellwise norms of R, and of the residual that the augmented norm has besides. */
async function cellwiseNorms(
  backend: Backend,
  { discretisation, field }: TransportSolution,
  flux: ConservativeFlux,
  [residual, plain]: readonly DiffusionResidual[],
  change: BrokenPolynomial,
  cutoffs: Cutoffs,
  pause: () => Promise<void>,
): Promise<[ResidualNorm, number]> {
  const {
    model,
    mesh,
    coefficients: { areas },
  } = discretisation;
  const { sourceWidth } = residual;
  const faces = faceFluxes(plain, field, change, flux, edgeFlows(model, mesh, facePointCount(field.degree)));
  const [traces, excess] = [diffusiveTraces(discretisation, field, plain, flux), excessDivergence(plain, faces, flux)];
  const spreads = projectOnCells(mesh, (cell) => flowOf(model, mesh, cell).divergence, 0, { quick: true }).modes;
  const { ofCell } = residual.degrees;
  const divergence = spreads.some((own) => own !== 0)
    ? padded(change, field.degree).modes.map((mode, at) => {
        const cell = Math.floor(at / sourceWidth);
        return at % sourceWidth < modeCount(ofCell[cell]) ? (areas[cell] * spreads[cell] * mode) / 2 : 0;
      })
    : null;
  const convection = excess.map((own, at) => own + residual.sources[at] - plain.sources[at] - (divergence?.[at] ?? 0));
  const price = (split: Omit<Split, "traces">): ReturnType<typeof priceSplit> =>
    priceSplit(backend, discretisation, { ...split, traces: traces.slice() }, flux, cutoffs, pause);
  const { costs, terms } = await price({ residual, convection, divergence, upwinding: faces.overPotential });

  const sources = plain.sources.slice();
  for (let halfEdge = 0; halfEdge < faces.jumps.length; halfEdge++)
    sources[cellOf(halfEdge) * sourceWidth] += faces.jumps[halfEdge];
  const other = await price({
    residual: { ...plain, sources },
    convection: excess,
    divergence: null,
    upwinding: faces.overAverage,
  });
  const total = euclidean(costs);
  const parts = {
    ...terms,
    flux: terms.diffusiveFlux,
    oscillation: euclidean(residual.oscillation ?? []),
    algebraic: 0,
    cellwise: total,
  };
  return [{ total, indicators: costs, parts, doubts: strandedDoubts(cutoffs) }, euclidean(other.costs)];
}

export async function boundTransport(
  backend: Backend,
  solution: TransportSolution,
  choice: TransportChoice,
  pause: () => Promise<void>,
): Promise<ErrorEstimate> {
  const { discretisation, field, energy, conservative } = solution;
  const { sinks } = energy;
  const usesPatches = choice.reconstruction === "patches" || !conservative;
  const still = netLoads(discretisation, field);
  const plain = formResidual(
    discretisation,
    field,
    conservative ? carriedLoads(discretisation, field, still, null, sinks) : still,
  );
  refuseUnderflow(solution, plain);
  const chunks = fanChunks(plain, backend.chunk);
  const change = await findPotential(
    backend,
    discretisation,
    field,
    { residual: plain, chunks },
    usesPatches && conservative !== null,
    pause,
  );
  const residual = formResidual(discretisation, field, carriedLoads(discretisation, field, still, change, sinks));
  const [cutoffs, patched] = [new Cutoffs(discretisation, residual, sinks), { residual, chunks }];

  const [cellwise, skew] = conservative
    ? await cellwiseNorms(backend, solution, conservative, [residual, plain], change, cutoffs, pause)
    : [null, null];
  const sharp = choice.isFunctional
    ? await majorantNorm(backend, discretisation, patched, cutoffs, choice.minimisation, pause)
    : usesPatches
      ? await dampedNorm(backend, discretisation, patched, cutoffs, false, pause)
      : null;
  const best = (
    sharp && !(cellwise && !choice.isFunctional && cellwise.total <= sharp.total) ? sharp : cellwise
  ) as ResidualNorm;

  const lifting = liftDirichlet(energy.setting.coefficients, discretisation.dirichlet);
  const indicators = best.indicators.slice();
  const carried = carriedLifting(discretisation, residual, sinks, lifting.norms);
  for (const [cell, cost] of carried) indicators[cell] += cost;
  // The majorant's indicators are only shares of its total, so nothing may be added to them cell by cell.
  const total = choice.isFunctional ? best.total + euclidean([...carried.values()]) : euclidean(indicators);
  const norm = {
    ...best,
    total,
    indicators,
    parts: { ...cellwise?.parts, ...best.parts, algebraic: Math.min(solution.residual, total) },
  };
  const bound = combineEstimate(
    solution,
    residual,
    norm,
    energySquares(energy.setting, change).map(Math.sqrt),
    lifting,
  );
  if (energy.caveat)
    return {
      ...withoutBound(bound, `There is no upperBound: ${energy.caveat}.`),
      ...(conservative && { augmentedBound: null }),
    };
  return skew === null
    ? bound
    : {
        ...bound,
        augmentedBound: bound.upperBound === null || plain.doubts.length > 0 ? null : 2 * bound.upperBound + skew,
      };
}
