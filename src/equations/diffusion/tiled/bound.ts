// The bounds for a solution that may jump; docs/methods.md derives them. Its error has two orthogonal parts: the
// residual's, as for Lagrange triangles, and its distance from the continuous functions with the Dirichlet values.

import type { Backend } from "../../../backend/backend.ts";
import { contract } from "../../../backend/cpu/contract.ts";
import { addScaled, dot } from "../../../element/vectors.ts";
import { conform, equilibrate } from "../../../reconstruct/equilibrate.ts";
import { fanChunks } from "../../../reconstruct/fans.ts";
import { liftResidual } from "../../../reconstruct/lift.ts";
import { sumAcrossEdges } from "../../../reconstruct/moments.ts";
import { findMismatch, type Mismatch, reconstructPotential } from "../../../reconstruct/potential.ts";
import { meanDefects, routeInside } from "../../../reconstruct/route.ts";
import { padded } from "../../../space/batches.ts";
import { slopeSquares } from "../../../space/evaluate.ts";
import type { Judgement } from "../../equation.ts";
import { liftToHats } from "../balance.ts";
import { boundError, type PatchedResidual } from "../bound.ts";
import { dirichletModes } from "../dirichlet.ts";
import { addSinkEnergies } from "../energy.ts";
import { boundErrorBelow } from "../lower-bound.ts";
import { distanceSquares, withDeviation } from "../nonconformity.ts";
import type { DiffusionResidual } from "../residual.ts";
import { fluxTables } from "../tables.ts";

import type { MethodChoice } from "./schemes.ts";
import type { TiledSolution } from "./solver.ts";

/** A part of the error that is this much of the other adds half a percent to it. */
const NEGLIGIBLE = 0.1;

/** δ from the method's own flux, which balances each tile's sources (Ern, Stephansen and Vohralík, 2010). */
function cellwiseTraces(
  { discretisation, field, numericalFlux }: TiledSolution,
  residual: DiffusionResidual,
): Float64Array {
  const {
    mesh,
    coefficients,
    space: { sides, tiling },
  } = discretisation;
  const width = field.degree + 1;
  const traces = numericalFlux?.outflows(width) ?? new Float64Array(residual.jumps.length);
  if (numericalFlux)
    contract(fluxTables(field.degree, 1).outflow, mesh.cellCount, coefficients.metrics, field.modes, traces, true);
  for (let halfEdge = 0; halfEdge < mesh.twins.length; halfEdge++)
    if (sides.sideOf[halfEdge] < 0) traces.fill(0, halfEdge * width, (halfEdge + 1) * width);
  conform(residual, traces);
  if (tiling.count < mesh.cellCount)
    routeInside(residual, (halfEdge) => sides.sideOf[halfEdge] < 0, traces, meanDefects(residual, traces));
  return traces;
}

async function fluxTraces(
  backend: Backend,
  solution: TiledSolution,
  { residual, chunks }: PatchedResidual,
  usesPatches: boolean,
  pause: () => Promise<void>,
): Promise<Float64Array> {
  const { discretisation, numericalFlux, field } = solution;
  const {
    mesh,
    space,
    coefficients: { reaction, transfer },
  } = discretisation;
  // A mixed flux balances its own potential's sinks, which are the postprocessed one's only if they are constant.
  const isBalanced = field.deviation !== undefined && (reaction?.width ?? 1) === 1 && transfer.width === 1;
  if (isBalanced || (numericalFlux && !usesPatches)) return cellwiseTraces(solution, residual);
  const hasHats = space.tiling.count === mesh.cellCount && !field.deviation;
  return equilibrate(
    backend,
    residual,
    chunks,
    pause,
    hasHats
      ? (numericalFlux?.liftedJumps() ?? null)
      : (await liftToHats(backend, discretisation, residual, pause)).outflows,
  );
}

/** At least |(G - ∇s, curl w)| / ‖A^-½ curl w‖ for the potential s, and a w that vanishes where no values are given. */
async function distanceBelow(
  backend: Backend,
  { field }: TiledSolution,
  { residual }: Mismatch,
  pause: () => Promise<void>,
): Promise<number> {
  const [{ mesh }, jumps] = [field, residual.jumps.slice()];
  // The two sides of an inner Dirichlet line are joined again.
  sumAcrossEdges(
    mesh.twins.map((twin, halfEdge) => (residual.mesh.twins[halfEdge] < 0 ? twin : -1)),
    jumps,
  );
  const joined = withDeviation({ ...residual, mesh, jumps }, field);
  const { work, energy } = await liftResidual(backend, joined, fanChunks(joined, backend.chunk), null, pause);
  return work / Math.sqrt(energy) || 0;
}

/** On each cell, the energy norm of the modes that the bounds leave out; or null if there are none. */
function tailNorms({ discretisation: { coefficients }, field, whole }: TiledSolution): Float64Array | null {
  if (whole.degree <= field.degree) return null;
  const tail = { ...whole, modes: addScaled(whole.modes.slice(), -1, padded(field, whole.degree).modes) };
  return addSinkEnergies(slopeSquares(tail, coefficients.metrics), coefficients, tail).map(Math.sqrt);
}

export async function boundTiled(
  backend: Backend,
  solution: TiledSolution,
  { method, reconstruction }: MethodChoice,
  pause: () => Promise<void>,
): Promise<Judgement> {
  const usesPatches = reconstruction === "patches";
  const { discretisation, field } = solution;
  const { coefficients, dirichlet } = discretisation;
  let mismatch: Mismatch;

  async function distances({ residual, chunks }: PatchedResidual): Promise<Float64Array> {
    mismatch = findMismatch(residual, field, dirichletModes(dirichlet));
    // A continuous solution misses only the Dirichlet data.
    const potential = await reconstructPotential(
      backend,
      mismatch,
      chunks,
      usesPatches && method !== "lagrange",
      pause,
    );
    return distanceSquares(coefficients, field, potential).map(Math.sqrt);
  }

  const { sharpest: bound, patched } = await boundError(backend, solution, pause, {
    distances,
    traces: (own) => fluxTraces(backend, solution, own, usesPatches, pause),
  });
  const tails = tailNorms(solution);
  const tail = tails ? Math.sqrt(dot(tails, tails)) : 0;
  const { estimate, upperBound, parts, indicators, floor } = bound;
  return {
    ...bound,
    estimate: estimate + tail,
    upperBound: upperBound === null ? null : upperBound + tail,
    parts: { ...parts, nonconformity: (parts.nonconformity ?? 0) + tail },
    indicators: tails ? addScaled(indicators, 1, tails) : indicators,
    async lowerBound(): Promise<number> {
      const inside = await boundErrorBelow(backend, discretisation, bound, patched, pause);
      const across =
        upperBound === null || (parts.nonconformity ?? 0) < NEGLIGIBLE * inside
          ? 0
          : (await distanceBelow(backend, solution, mismatch, pause)) - parts.dirichlet - floor;
      return Math.max(0, Math.hypot(inside, across > 0 && across < Infinity ? across : 0) - tail);
    },
  };
}
