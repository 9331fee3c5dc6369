// The cellwise bound on a conservative method's residual: that of Ern, Stephansen and Vohralík (2010) for discontinuous
// elements, and of Vohralík (2008) for finite volumes. The residual is split into named terms, and whatever those miss
// of a cell's balance is routed, so nothing is assumed of the solve or of the quadrature in the scheme.

import type { Backend } from "../../backend/backend.ts";
import { contract } from "../../backend/cpu/contract.ts";
import { modeCount, trace } from "../../element/modes.ts";
import type { Table } from "../../element/table.ts";
import { concatenate, makeTable } from "../../element/table.ts";
import { addScaled, euclidean, sequence, sum, unitVector } from "../../element/vectors.ts";
import { memo } from "../../memo.ts";
import { edgeLength } from "../../mesh/geometry.ts";
import { cellOf } from "../../mesh/mesh.ts";
import { completeCells } from "../../reconstruct/cell-flux.ts";
import { conform } from "../../reconstruct/equilibrate.ts";
import type { Residual } from "../../reconstruct/residual.ts";
import { routeInside, whitneySquare } from "../../reconstruct/route.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import type { Price } from "../diffusion/cutoffs.ts";
import { type Cutoffs, runNorm } from "../diffusion/cutoffs.ts";
import type { Setting } from "../diffusion/discretise.ts";
import type { DiffusionResidual } from "../diffusion/residual.ts";
import { shapeFactor } from "../diffusion/residual.ts";
import { fluxTables } from "../diffusion/tables.ts";
import type { ConservativeFlux, FaceFluxes } from "./face-fluxes.ts";

/**
 * The means of v over a cell and over one of its edges differ by ∫ (x - opposite vertex)·∇v / (2 |K|), so by at most
 * √(C h² / |K|) ‖∇v‖. The papers have 6 for C.
 */
const EDGE_FRIEDRICHS = 1 / 8;

/** A residual's terms. Those on cells are moments, as its sources are. */
export interface Split {
  readonly residual: DiffusionResidual;
  /** The moments of δ = t + A∇u_h, for the diffusive flux t, on each half-edge. It is changed. */
  readonly traces: Float64Array;
  /** Only the modes from 1 on count. */
  readonly convection: Float64Array | null;
  readonly divergence: Float64Array | null;
  /** By half-edge, the integral of a flux that acts on the means of v. */
  readonly upwinding: Float64Array | null;
}

export type CellwiseTerm =
  | "residual"
  | "diffusiveFlux"
  | "convection"
  | "divergence"
  | "upwinding"
  | "reactionQuadrature"
  | "neumann"
  | "imbalance"
  | "quadrature";

/** Σ_e U_e × the jump of v's means. Each edge takes the better of Friedrichs' inequality and the sinks. */
function upwindingCosts(
  { mesh: { twins }, free, metrics }: Residual,
  { whole, along }: Cutoffs,
  upwinding: Float64Array,
): Float64Array {
  const costs = new Float64Array(whole.length);
  const friedrichs = whole.map((_, cell) => Math.sqrt(EDGE_FRIEDRICHS * shapeFactor(metrics, cell)));
  for (let halfEdge = 0; halfEdge < twins.length; halfEdge++) {
    const cell = cellOf(halfEdge);
    const other = twins[halfEdge] < 0 || free[halfEdge] ? cell : cellOf(twins[halfEdge]);
    const factors =
      other === cell && !free[halfEdge]
        ? along
        : whole[cell] + whole[other] < friedrichs[cell] + friedrichs[other]
          ? whole
          : friedrichs;
    costs[cell] += Math.abs(upwinding[halfEdge]) * factors[cell];
  }
  return costs;
}

/** The less of ‖A^-½ δ‖ and what δ can do after integration by parts. */
async function fluxCosts(
  backend: Backend,
  target: Residual,
  traces: Float64Array,
  { inside, along }: Cutoffs,
  isLowest: boolean,
  pause: () => Promise<void>,
): Promise<Float64Array> {
  const { degree, sources, sourceWidth, metrics } = target;
  const flows = isLowest
    ? new Float64Array(target.free.length).map((_, halfEdge) => traces[halfEdge * (degree + 1)])
    : null;
  const squares = flows
    ? inside.map((_, cell) => whitneySquare(metrics, flows, cell))
    : (await completeCells(backend, target, traces, pause)).checkedSquares;
  return squares.map((square, cell) => {
    let byParts = inside[cell] * runNorm(sources, cell * sourceWidth + 1, sourceWidth - 1);
    for (let halfEdge = 3 * cell; halfEdge < 3 * cell + 3; halfEdge++)
      byParts += along[cell] * runNorm(traces, halfEdge * (degree + 1), degree + 1);
    return Math.min(Math.sqrt(square), byParts);
  });
}

/** Each term's cost on each cell, and their sum. */
export async function priceSplit(
  backend: Backend,
  { mesh, coefficients: { areas } }: Setting,
  { residual, traces, convection, divergence, upwinding }: Split,
  { degrees, tileOf, imbalances, outflows }: ConservativeFlux,
  cutoffs: Cutoffs,
  pause: () => Promise<void>,
): Promise<Price & { terms: Record<CellwiseTerm, number> }> {
  const { twins, cellCount } = mesh;
  const { sourceWidth, degree, free, jumps, sourceRemainders, inflowRemainders } = residual;
  const { inside, along } = cutoffs;
  const neumann = new Float64Array(cellCount);
  for (let halfEdge = 0; halfEdge < twins.length; halfEdge++) {
    if (twins[halfEdge] >= 0 || free[halfEdge]) continue;
    const first = halfEdge * (degree + 1);
    if (upwinding) upwinding[halfEdge] = jumps[first] - traces[first];
    else traces[first] = jumps[first];
    const missed = Math.hypot(...sequence(degree, (n) => jumps[first + n + 1] - traces[first + n + 1]));
    neumann[cellOf(halfEdge)] +=
      along[cellOf(halfEdge)] * (missed + edgeLength(mesh, halfEdge) * (inflowRemainders.get(halfEdge) ?? 0));
  }

  const sources = residual.sources.slice();
  for (const term of [convection, divergence]) if (term) addScaled(sources, -1, term);
  const [defects, rests] = [new Float64Array(cellCount), new Float64Array(cellCount)];
  for (let cell = 0, first = 0; cell < cellCount; cell++, first += sourceWidth) {
    defects[cell] = residual.sources[first] - (divergence?.[first] ?? 0);
    for (let halfEdge = 3 * cell; halfEdge < 3 * cell + 3; halfEdge++)
      defects[cell] -= traces[halfEdge * (degree + 1)] + (upwinding?.[halfEdge] ?? 0);
    const kept = modeCount(degrees[cell]);
    rests[cell] =
      inside[cell] *
      Math.sqrt(
        runNorm(sources, first + kept, sourceWidth - kept) ** 2 + (areas[cell] * (sourceRemainders?.[cell] ?? 0)) ** 2,
      );
    for (let at = first + kept; at < first + sourceWidth; at++) sources[at] = 0;
  }
  if (tileOf.some((tile, cell) => tile !== cell))
    routeInside(
      residual,
      (halfEdge) => twins[halfEdge] >= 0 && tileOf[cellOf(twins[halfEdge])] === tileOf[cellOf(halfEdge)],
      traces,
      defects,
    );

  const meanFree = (moments: Float64Array | null): Float64Array =>
    inside.map((factor, cell) => (moments ? factor * runNorm(moments, cell * sourceWidth + 1, sourceWidth - 1) : 0));
  const firm = (costs: Float64Array): Price => ({ costs, loose: 0 });
  const none = firm(new Float64Array(0));
  const spread = divergence && cutoffs.means(inside.map((_, cell) => divergence[cell * sourceWidth]));
  const prices: Record<CellwiseTerm, Price> = {
    residual: firm(rests),
    diffusiveFlux: firm(await fluxCosts(backend, { ...residual, sources }, traces, cutoffs, !outflows, pause)),
    convection: convection ? firm(meanFree(convection)) : none,
    divergence: spread ? { ...spread, costs: addScaled(meanFree(divergence), 1, spread.costs) } : none,
    upwinding: upwinding ? firm(upwindingCosts(residual, cutoffs, upwinding)) : none,
    reactionQuadrature: imbalances ? cutoffs.means(addScaled(defects, -1, imbalances)) : none,
    neumann: firm(neumann),
    imbalance: cutoffs.means(imbalances ?? defects),
    quadrature: cutoffs.quadrature(residual),
  };
  const all = Object.values(prices);
  return {
    costs: all.reduce<Float64Array>((total, { costs }) => addScaled(total, 1, costs), new Float64Array(cellCount)),
    loose: sum(all.map(({ loose }) => loose)),
    terms: Object.fromEntries(Object.entries(prices).map(([name, { costs }]) => [name, euclidean(costs)])) as Record<
      CellwiseTerm,
      number
    >,
  };
}

/** δ on the edges, to the degree of the reconstruction, with the jumps of this residual on the inner ones. */
export function diffusiveTraces(
  { coefficients }: Setting,
  field: BrokenPolynomial,
  residual: Residual,
  { degrees, tileOf, outflows }: ConservativeFlux,
): Float64Array {
  const { twins, cellCount } = field.mesh;
  const width = field.degree + 1;
  const traces = outflows?.(width) ?? new Float64Array(residual.jumps.length);
  if (outflows)
    contract(fluxTables(field.degree, 1).outflow, cellCount, coefficients.metrics, field.modes, traces, true);
  const jumps = residual.jumps.slice();
  for (let halfEdge = 0; halfEdge < twins.length; halfEdge++) {
    const [cell, other] = [cellOf(halfEdge), cellOf(twins[halfEdge] < 0 ? halfEdge : twins[halfEdge])];
    const kept = other !== cell && tileOf[other] === tileOf[cell] ? 0 : Math.max(degrees[cell], degrees[other]) + 1;
    for (let n = kept; n < width; n++) {
      traces[halfEdge * width + n] = 0;
      if (twins[halfEdge] < 0) jumps[halfEdge * width + n] = 0;
    }
  }
  conform({ ...residual, jumps }, traces);
  return traces;
}

/** From moments on a cell's edges to their products with its modes. */
const edgeLifting = memo((degree: number): Table => {
  const size = modeCount(degree);
  const traces = sequence(size, (mode) => concatenate(sequence(3, (edge) => trace(unitVector(size, mode), edge))));
  return makeTable(1, 3 * (degree + 1), size, (_, k) => traces.map((own) => own[k]));
});

/** The moments of div(q - b u_h), to the degree of the reconstruction. */
export function excessDivergence(
  { sources, sourceWidth, degree }: Residual,
  { excesses }: FaceFluxes,
  { degrees }: ConservativeFlux,
): Float64Array {
  const moments = new Float64Array(sources.length);
  if (excesses.length === 0) return moments;
  contract(edgeLifting(degree), degrees.length, null, excesses, moments);
  for (let cell = 0; cell < degrees.length; cell++)
    moments.fill(0, cell * sourceWidth + modeCount(degrees[cell]), (cell + 1) * sourceWidth);
  return moments;
}
