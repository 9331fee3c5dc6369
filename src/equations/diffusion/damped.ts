// The norm of a residual where sinks matter; docs/bound.md derives it. A flux that makes up all of the residual is far
// too large on cells wider than √(A/λ²). So each patch's flux gets a weight, and the sinks take what is left.

import type { Backend } from "../../backend/backend.ts";
import { addScaled, euclidean } from "../../element/vectors.ts";
import { cellOf } from "../../mesh/mesh.ts";
import { completeCells } from "../../reconstruct/cell-flux.ts";
import { addOutflows, conform, sharedJumps, spokeData, sumPatches } from "../../reconstruct/equilibrate.ts";
import type { FanChunk } from "../../reconstruct/fans.ts";
import { sumAcrossEdges } from "../../reconstruct/moments.ts";
import type { Residual } from "../../reconstruct/residual.ts";
import { meanDefects } from "../../reconstruct/route.ts";
import type { ResidualNorm } from "../estimate.ts";
import type { HatLifting } from "./balance.ts";
import { liftToHats } from "./balance.ts";
import type { PatchedResidual } from "./bound.ts";
import { type Cutoffs, runNorm, strandedDoubts } from "./cutoffs.ts";
import type { Setting } from "./discretise.ts";
import { traceOn } from "./loads.ts";
import type { DiffusionResidual } from "./residual.ts";

/** Below this λ²h², all weights are 1. */
const LEAST_DOMINANCE = 0.5;

/** A δ with all of the residual's jumps but those on edges with a sink. */
export interface PartialFlux {
  readonly traces: Float64Array;
  /** The moments of its divergence. Mode 0 is what the traces say. */
  readonly sources: Float64Array;
}

export const isDominated = ({ dominance }: Pick<Cutoffs, "dominance">): boolean =>
  dominance.some((own) => own > LEAST_DOMINANCE);

/** What is left of the residual after z: with the jumps of -A∇z and the sinks' shares taken out. */
function afterLifting(
  { coefficients: { areas } }: Setting,
  residual: Residual,
  { sinks, edgeShunts }: Cutoffs,
  { field, outflows }: HatLifting,
): Residual {
  const {
    mesh: { twins },
    free,
    degree,
    sourceWidth,
  } = residual;
  const [sources, jumps] = [residual.sources.slice(), residual.jumps.slice()];
  for (let cell = 0; cell < areas.length; cell++)
    for (let k = 0; sinks.cells[cell] > 0 && k < 3; k++)
      sources[cell * sourceWidth + k] -= sinks.cells[cell] * areas[cell] * field.modes[3 * cell + k];
  for (let halfEdge = 0; halfEdge < twins.length; halfEdge++)
    if (!free[halfEdge])
      jumps[halfEdge * (degree + 1)] -= outflows[halfEdge] + (twins[halfEdge] < 0 ? 0 : outflows[twins[halfEdge]]);
  for (const [halfEdge, shunt] of edgeShunts)
    addScaled(jumps.subarray(halfEdge * (degree + 1)), shunt, traceOn(field, halfEdge));
  return { ...residual, sources, jumps };
}

/** What (r, v) - ⟨share × δ·n, v⟩ can be on a cell, by its sink alone. */
function bySink(
  { sources, sourceWidth, degree }: Residual,
  traces: Float64Array,
  share: number,
  { whole, wholeAlong }: Cutoffs,
  cell: number,
): number {
  if (whole[cell] === Infinity) return Infinity;
  let through = 0;
  for (let halfEdge = 3 * cell; halfEdge < 3 * cell + 3; halfEdge++)
    through += runNorm(traces, halfEdge * (degree + 1), degree + 1);
  return whole[cell] * runNorm(sources, cell * sourceWidth, sourceWidth) + share * wholeAlong[cell] * through;
}

/** For each vertex the χ that minimises χ² (the flux's energy) + (1 - χ)² (the sinks') round it. */
function vertexWeights(rest: Residual, fluxSquares: Float64Array, cutoffs: Cutoffs): Float64Array {
  const { cells, vertexCount } = rest.mesh;
  const [byFlux, bySinks] = [new Float64Array(vertexCount), new Float64Array(vertexCount)];
  for (let cell = 0; cell < fluxSquares.length; cell++) {
    const square = bySink(rest, rest.jumps, 0.5, cutoffs, cell) ** 2;
    for (let corner = 3 * cell; corner < 3 * cell + 3; corner++) {
      byFlux[cells[corner]] += fluxSquares[cell];
      bySinks[cells[corner]] += square;
    }
  }
  return byFlux.map((own, vertex) => (own > 0 ? 1 / (1 + own / bySinks[vertex]) : 1));
}

/** The weighted sum of the patches' fluxes. Without a lifting, the residual should vanish on the hat functions. */
export async function weighPatches(
  backend: Backend,
  setting: Setting,
  { residual, chunks }: PatchedResidual,
  cutoffs: Cutoffs,
  lifting: HatLifting | null,
  pause: () => Promise<void>,
): Promise<PartialFlux> {
  const rest = lifting ? afterLifting(setting, residual, cutoffs, lifting) : residual;
  const {
    mesh: { cells, twins },
    degree,
    sourceWidth,
  } = rest;
  const solved: [FanChunk, Float64Array, Float64Array][] = [];
  const isWeighed = isDominated(cutoffs);
  const traces = await sumPatches(
    backend,
    rest,
    chunks,
    pause,
    (chunk) => spokeData(rest, chunk),
    (chunk, fluxes, spokes) => isWeighed && solved.push([chunk, spokes, fluxes]),
  );
  const sources = rest.sources.slice();
  conform(rest, traces);
  if (isWeighed) {
    const weights = vertexWeights(rest, (await completeCells(backend, rest, traces, pause)).checkedSquares, cutoffs);
    traces.fill(0);
    for (const [chunk, spokes, fluxes] of solved)
      addOutflows(chunk, spokes, fluxes, traces, degree + 1, (corner) => weights[cells[corner]]);
    const made = traces.slice();
    sumAcrossEdges(twins, made);
    const missing = made.map((own, at) => (rest.free[Math.floor(at / (degree + 1))] ? 0 : rest.jumps[at] - own));
    addScaled(traces, 1, sharedJumps({ ...rest, jumps: missing }));
    conform(rest, traces);
    for (let cell = 0; 3 * cell < cells.length; cell++) {
      const weight = (weights[cells[3 * cell]] + weights[cells[3 * cell + 1]] + weights[cells[3 * cell + 2]]) / 3;
      for (let at = cell * sourceWidth; at < (cell + 1) * sourceWidth; at++) sources[at] *= weight;
    }
  }
  for (let halfEdge = 0; lifting && halfEdge < twins.length; halfEdge++)
    traces[halfEdge * (degree + 1)] += lifting.outflows[halfEdge];
  // What is routed is only the part of each cell's defect that z has not given to its sink.
  for (let at = 0; at < sources.length; at += sourceWidth) sources[at] = rest.sources[at];
  return { traces, sources };
}

/** By cell: ‖δ‖², the squared norm of the moments of r - div δ, and what the edges' sinks take, squared. */
export interface SettledFlux {
  readonly squares: Float64Array;
  readonly leftSquares: Float64Array;
  readonly edgeSquares: Float64Array;
}

/** Routes what the traces miss of each cell's mode 0, and measures the flux and what it leaves. The flux is changed. */
export async function settleFlux(
  backend: Backend,
  residual: Residual,
  { traces, sources }: PartialFlux,
  cutoffs: Cutoffs,
  pause: () => Promise<void>,
): Promise<SettledFlux> {
  const {
    mesh: { cellCount },
    degree,
    sourceWidth,
  } = residual;
  const target = { ...residual, sources };
  const { flows, absorbed } = cutoffs.drain(meanDefects(target, traces));
  for (let halfEdge = 0; halfEdge < flows.length; halfEdge++) traces[halfEdge * (degree + 1)] += flows[halfEdge];
  const [leftSquares, edgeSquares] = [new Float64Array(cellCount), new Float64Array(cellCount)];
  for (let cell = 0; cell < cellCount; cell++) {
    const first = cell * sourceWidth;
    leftSquares[cell] = (residual.sources[first] - sources[first] + absorbed[cell]) ** 2;
    for (let at = first + 1; at < first + sourceWidth; at++)
      leftSquares[cell] += (residual.sources[at] - sources[at]) ** 2;
  }
  for (const [halfEdge, shunt] of cutoffs.edgeShunts)
    for (let at = halfEdge * (degree + 1); at < (halfEdge + 1) * (degree + 1); at++)
      edgeSquares[cellOf(halfEdge)] += (residual.jumps[at] - traces[at]) ** 2 / shunt;
  return { squares: (await completeCells(backend, target, traces, pause)).checkedSquares, leftSquares, edgeSquares };
}

/** `isBalanced` says that the residual vanishes on the hat functions, as far as the solver went. */
export async function dampedNorm(
  backend: Backend,
  setting: Setting,
  patched: PatchedResidual,
  cutoffs: Cutoffs,
  isBalanced: boolean,
  pause: () => Promise<void>,
): Promise<ResidualNorm> {
  const { residual } = patched;
  const lifting = isBalanced ? null : await liftToHats(backend, setting, residual, pause, cutoffs.sinks);
  const flux = await weighPatches(backend, setting, patched, cutoffs, lifting, pause);
  const { squares, leftSquares, edgeSquares } = await settleFlux(backend, residual, flux, cutoffs, pause);
  let [fluxSquare, dampedSquare] = [0, 0];
  const costs = squares.map((square, cell) => {
    const taken = edgeSquares[cell] + (leftSquares[cell] > 0 ? leftSquares[cell] * cutoffs.whole[cell] ** 2 : 0);
    const alone = (bySink(residual, flux.traces, 1, cutoffs, cell) + Math.sqrt(edgeSquares[cell])) ** 2;
    if (alone < square + taken) dampedSquare += alone;
    else [fluxSquare, dampedSquare] = [fluxSquare + square, dampedSquare + taken];
    return Math.sqrt(Math.min(alone, square + taken));
  });
  return withDataTerms(residual, cutoffs, costs, { flux: Math.sqrt(fluxSquare), damped: Math.sqrt(dampedSquare) });
}

/** Adds the oscillation and the allowance for quadrature to each cell's cost. */
export function withDataTerms(
  residual: DiffusionResidual,
  cutoffs: Cutoffs,
  costs: Float64Array,
  parts: Omit<ResidualNorm["parts"], "oscillation" | "quadrature" | "algebraic">,
): ResidualNorm {
  const [oscillation, quadrature] = [residual.oscillation ?? [], cutoffs.quadrature(residual).costs];
  const indicators = addScaled(addScaled(costs, 1, oscillation), 1, quadrature);
  return {
    total: euclidean(indicators),
    indicators,
    parts: { ...parts, oscillation: euclidean(oscillation), quadrature: euclidean(quadrature), algebraic: 0 },
    doubts: strandedDoubts(cutoffs),
  };
}
