// The estimators that recover the flux in H(div): those of Cai, He and Zhang (2016), and ζ, ξ and η of Cai and Zhang (2010).

import { modeCount } from "../../element/modes.ts";
import { boundingBox, boxSize } from "../../mesh/geometry.ts";
import { cellOf } from "../../mesh/mesh.ts";
import { completeCells } from "../../reconstruct/cell-flux.ts";
import { projectFlux } from "../../reconstruct/project-flux.ts";
import type { Residual } from "../../reconstruct/residual.ts";
import { splitJumps } from "../../reconstruct/split-jumps.ts";
import { Cutoffs } from "../diffusion/cutoffs.ts";
import { type PartialFlux, settleFlux } from "../diffusion/damped.ts";
import type { Setting } from "../diffusion/discretise.ts";
import { conductivity } from "../diffusion/model.ts";
import type { DiffusionResidual } from "../diffusion/residual.ts";
import { leastFlux } from "../diffusion/tiled/least-flux.ts";
import type { Evidence } from "./evidence.ts";
import { cellFactors, sourceSquares } from "./residual.ts";
import { type Finding, inSquares } from "./terms.ts";

/** `edges` and `cells` are explicit, and say what an indicator measures. `mesh` is the implicit recovery. */
export async function improvedZz(
  evidence: Evidence,
  { isBdm, reach }: { isBdm: boolean; reach: "edges" | "cells" | "mesh" },
): Promise<Finding> {
  const [{ backend, pause }, residual, distance] = [evidence, evidence.still(), await evidence.distance()];
  if (reach !== "mesh")
    return inSquares({ flux: await splitJumps(backend, residual, isBdm, reach === "edges"), ...distance });
  const { squares, iterations } = await projectFlux(backend, residual, isBdm, pause);
  return { ...inSquares({ flux: squares, ...distance }), iterations };
}

/** The residual less some moments of each cell, which go to one degree below its own. */
function lessMoments(residual: DiffusionResidual, moments: Float64Array): DiffusionResidual {
  const [{ sourceWidth, mesh }, width] = [residual, modeCount(residual.degree - 1)];
  const stride = Math.max(sourceWidth, width);
  const sources = new Float64Array(mesh.cellCount * stride);
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    for (let k = 0; k < sourceWidth; k++) sources[cell * stride + k] = residual.sources[cell * sourceWidth + k];
    for (let k = 0; k < width; k++) sources[cell * stride + k] -= moments[cell * width + k];
  }
  return { ...residual, sources, sourceWidth: stride };
}

/** ζ² = ‖A^-½ δ‖² + ‖β (r - div δ)‖², for the least δ. */
export async function l2Recovery(evidence: Evidence): Promise<Finding> {
  const residual = await evidence.residual();
  const { squares, divergences, iterations } = await projectFlux(evidence.backend, residual, false, evidence.pause);
  const left = await sourceSquares(
    evidence,
    lessMoments(residual, divergences),
    cellFactors(evidence, residual, evidence.sinks()),
  );
  return { ...inSquares({ flux: squares, residual: left, ...(await evidence.distance()) }), iterations };
}

/** The residual as Raviart-Thomas fields of the solution's order can make it up: one degree below the bound's. */
function oneDegreeDown(residual: Residual): Residual {
  const {
    mesh: { cellCount, twins },
    degree,
    degrees: { present, ofVertex, ofCell },
  } = residual;
  const width = modeCount(degree - 1);
  const [sources, jumps] = [new Float64Array(cellCount * width), new Float64Array(twins.length * degree)];
  for (let cell = 0; cell < cellCount; cell++)
    for (let k = 0, end = Math.min(residual.sourceWidth, modeCount(ofCell[cell] - 1)); k < end; k++)
      sources[cell * width + k] = residual.sources[cell * residual.sourceWidth + k];
  for (let halfEdge = 0; halfEdge < twins.length; halfEdge++)
    for (let n = 0; n < ofCell[cellOf(halfEdge)]; n++)
      jumps[halfEdge * degree + n] = residual.jumps[halfEdge * (degree + 1) + n];
  const lower = (own: number): number => own - 1;
  const degrees = { present: present.map(lower), ofVertex: ofVertex.map(lower), ofCell: ofCell.map(lower) };
  return { ...residual, degree: degree - 1, degrees, dataWidth: width, sourceWidth: width, sources, jumps };
}

/** The paper has μ = 1. This is the same on its square (-1, 1)² with a least conductivity of 1, and fits any units. */
function divergenceWeight({ model, mesh }: Setting): number {
  const used = new Set(mesh.regions.labels);
  return (
    Math.min(...[...used].map((label) => conductivity(model.materials[label]))) /
    (boxSize(boundingBox(mesh.points)) / 2) ** 2
  );
}

export interface DivergenceRecovery {
  readonly residual: DiffusionResidual;
  readonly lowered: Residual;
  /** μ² on each cell. */
  readonly weights: Float64Array;
  readonly flux: PartialFlux;
  readonly iterations: number;
}

/** The δ with the least ‖A^-½ δ‖² + ‖(r - div δ) / μ‖². */
export async function recoverInHdiv(evidence: Evidence, maxIterations?: number): Promise<DivergenceRecovery> {
  const [
    {
      backend,
      solution: { discretisation },
      pause,
    },
    residual,
  ] = [evidence, await evidence.residual()];
  const lowered = oneDegreeDown(residual);
  const least = divergenceWeight(discretisation);
  // Where reaction dominates, μ² = c makes η² the sum of the squared errors of solution and flux.
  const weights = evidence.sinks().cells.map((sink) => Math.max(least, sink));
  const { iterations, ...flux } = await leastFlux(backend, discretisation, lowered, weights, pause, maxIterations);
  return { residual, lowered, weights, flux, iterations };
}

/** ξ = ‖A^-½ δ‖. One iteration is one cycle of the preconditioner. */
export async function hdivRecovery(evidence: Evidence, maxIterations?: number): Promise<Finding> {
  const {
    lowered,
    flux: { traces, sources },
    iterations,
  } = await recoverInHdiv(evidence, maxIterations);
  const { checkedSquares } = await completeCells(evidence.backend, { ...lowered, sources }, traces, evidence.pause);
  return { ...inSquares({ flux: checkedSquares, ...(await evidence.distance()) }), iterations };
}

/** η² = ξ² + ‖(r - div δ) / μ‖². What the solver leaves of the divergence is routed, which changes the recovery's flux. */
export async function hdivResidual(
  evidence: Evidence,
  { residual, lowered, weights, flux, iterations }: DivergenceRecovery,
): Promise<Finding> {
  const {
    backend,
    solution: { discretisation },
    pause,
  } = evidence;
  const cutoffs = new Cutoffs(discretisation, lowered, { cells: weights, edges: new Map() });
  const { squares, leftSquares } = await settleFlux(backend, lowered, flux, cutoffs, pause);
  const left = await sourceSquares(evidence, lessMoments(residual, lowered.sources), cutoffs.whole);
  for (let cell = 0; cell < left.length; cell++) left[cell] += cutoffs.whole[cell] ** 2 * leftSquares[cell];
  return { ...inSquares({ flux: squares, residual: left, ...(await evidence.distance()) }), iterations };
}
