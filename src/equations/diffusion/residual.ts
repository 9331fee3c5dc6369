// What a discrete solution leaves of the equation: in each cell f - c u_h + div(A∇u_h), and on each edge the
// mismatch of the flux. Their polynomial parts are equilibrated; the rest is data oscillation.

import { contract } from "../../backend/cpu/contract.ts";
import type { Projection } from "../../data/projection.ts";
import { type Doubt, truncate } from "../../data/projection.ts";
import { edgeLength } from "../../mesh/geometry.ts";
import { cellOf } from "../../mesh/mesh.ts";
import { addFieldMoments, sumAcrossEdges } from "../../reconstruct/moments.ts";
import { type Residual, sourceWidthAt } from "../../reconstruct/residual.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import { pickRecords } from "../../space/records.ts";
import type { Setting } from "./discretise.ts";
import type { ProjectedModel } from "./loads.ts";
import { netSource, robinInflow } from "./loads.ts";
import { conductivity, materialOf } from "./model.ts";
import { typicalConductivity } from "./solver.ts";
import { fluxTables } from "./tables.ts";

export interface DiffusionResidual extends Residual {
  /** For each cell, η such that the data's remainders give at most η × the energy norm of v there; null for zero. */
  readonly oscillation: Float64Array | null;
  /** For each cell, how far quadrature may have missed the integral of its source and inflow; null for zero. */
  readonly uncertainties: Float64Array | null;
  /** The root mean square of what the polynomials miss of the source on each cell, or null for zero. */
  readonly sourceRemainders: Float64Array | null;
  /** The same of the inflow, by half-edge. */
  readonly inflowRemainders: ReadonlyMap<number, number>;
  /** For each Dirichlet half-edge in turn, the moments of A∇u_h·n. */
  readonly dirichletInflows: Float64Array;
  readonly doubts: readonly Doubt[];
}

/** The inverse of each cell's metric, whose determinant is det A. */
export function fluxMetrics({ model, mesh, coefficients: { metrics } }: Setting): Float64Array {
  const inverses = new Float64Array(metrics.length);
  const resistivities = Float64Array.from(model.materials, (material) => 1 / conductivity(material));
  for (let cell = 0, at = 0; cell < mesh.cellCount; cell++, at += 3) {
    const resistivity = resistivities[mesh.regions.labels[cell]];
    inverses[at] = metrics[at + 2] * resistivity * resistivity;
    inverses[at + 1] = -metrics[at + 1] * resistivity * resistivity;
    inverses[at + 2] = metrics[at] * resistivity * resistivity;
  }
  return inverses;
}

/** The square of a cell's diameter in the norm of A⁻¹, over its area. */
export function shapeFactor(metrics: Float64Array, cell: number): number {
  const at = 3 * cell;
  return 2 * Math.max(metrics[at], metrics[at + 2], metrics[at] - 2 * metrics[at + 1] + metrics[at + 2]);
}

/**
 * With h that diameter, ‖v - mean‖_K ≤ h/π ‖A^½∇v‖_K on a convex cell (Payne and Weinberger). The divergence
 * theorem for (x - opposite vertex) w² turns this into ‖v - mean‖²_e / |e| ≤ (1/π² + 1/π) h²/|K| ‖A^½∇v‖²_K.
 */
export const TRACE = 1 / Math.PI ** 2 + 1 / Math.PI;

/** All of a residual but the diffusive flux's part. */
export interface NetLoads {
  readonly source: Projection;
  readonly inflows: readonly { readonly halfEdges: readonly number[]; readonly data: Projection }[];
  /** At most the weight of v² in the norm on a cell. */
  floorOn(cell: number): number;
}

export function netLoads(setting: ProjectedModel, field: BrokenPolynomial): NetLoads {
  const {
    model,
    mesh,
    coefficients: { boundary, neumann },
  } = setting;
  return {
    source: netSource(setting, field),
    inflows: [
      { halfEdges: boundary.neumann.halfEdges, data: neumann },
      { halfEdges: boundary.robin.halfEdges, data: robinInflow(setting, field) },
    ],
    floorOn: (cell: number) => materialOf(model, mesh, cell).reaction.constant ?? 0,
  };
}

export function formResidual(
  discretisation: Setting,
  field: BrokenPolynomial,
  loads: NetLoads = netLoads(discretisation, field),
): DiffusionResidual {
  const { model, mesh, coefficients, pieces } = discretisation;
  const { boundary, areas } = coefficients;
  const { cellCount, twins } = mesh;
  const { degree } = field;
  const moments = degree + 1;
  const metrics = fluxMetrics(discretisation);
  const degrees = coefficients.patchDegrees;
  const net = loads.source;
  const modes = sourceWidthAt({ dataWidth: net.width }, degree);
  const tables = fluxTables(degree, modes);
  const inflows = loads.inflows.map(({ halfEdges, data }) => ({
    halfEdges,
    data: truncate(data, (i) => degrees.ofCell[cellOf(halfEdges[i])] + 1),
  }));

  const sources = new Float64Array(cellCount * modes);
  if (degree > 1) contract(tables.divergence, cellCount, coefficients.metrics, field.modes, sources, true);
  const excesses = Float64Array.from(pieces.list, ({ excess }) => excess);
  for (let cell = 0; cell < cellCount; cell++) {
    for (let k = 0; k < net.width; k++) sources[cell * modes + k] += areas[cell] * net.modes[cell * net.width + k];
    sources[cell * modes] -= areas[cell] * excesses[pieces.ofCell[cell]];
  }

  const jumps = new Float64Array(twins.length * moments);
  contract(tables.outflow, cellCount, coefficients.metrics, field.modes, jumps);
  if (field.deviation) addFieldMoments(degree, coefficients.metrics, field.deviation, sources, jumps);
  const dirichletInflows = pickRecords(jumps, moments, Int32Array.from(boundary.dirichlet.halfEdges));
  for (const { halfEdges, data } of inflows) {
    halfEdges.forEach((halfEdge, i) => {
      const length = edgeLength(mesh, halfEdge);
      for (let n = 0; n < data.width; n++) jumps[halfEdge * moments + n] -= length * data.modes[i * data.width + n];
    });
  }
  sumAcrossEdges(twins, jumps);
  const free = new Uint8Array(twins.length);
  for (const halfEdge of boundary.dirichlet.halfEdges) {
    free[halfEdge] = 1;
    jumps.fill(0, halfEdge * moments, (halfEdge + 1) * moments);
  }

  const oscillates = net.remainders || inflows.some(({ data }) => data.remainders);
  const oscillation = oscillates ? new Float64Array(cellCount) : null;
  for (let cell = 0; oscillation && net.remainders && cell < cellCount; cell++) {
    const poincare = Math.sqrt(shapeFactor(metrics, cell) * areas[cell]) / Math.PI;
    const damped = 1 / Math.sqrt(loads.floorOn(cell));
    oscillation[cell] = Math.min(poincare, damped) * Math.sqrt(areas[cell]) * net.remainders[cell];
  }
  const uncertain = net.uncertainties || inflows.some(({ data }) => data.uncertainties);
  const uncertainties = uncertain ? areas.map((area, cell) => area * (net.uncertainties?.[cell] ?? 0)) : null;
  const doubts = [...net.doubts];
  const inflowRemainders = new Map<number, number>();
  for (const { halfEdges, data } of inflows) {
    halfEdges.forEach((halfEdge, i) => {
      const [cell, length] = [cellOf(halfEdge), edgeLength(mesh, halfEdge)];
      if (uncertainties && data.uncertainties) uncertainties[cell] += length * data.uncertainties[i];
      if (!oscillation || !data.remainders) return;
      oscillation[cell] += Math.sqrt(TRACE * shapeFactor(metrics, cell)) * length * data.remainders[i];
      inflowRemainders.set(halfEdge, data.remainders[i] + (inflowRemainders.get(halfEdge) ?? 0));
    });
    for (const { cell: i, reason } of data.doubts) doubts.push({ cell: cellOf(halfEdges[i]), reason });
  }

  const levels = [...new Set(model.materials.map(conductivity))].sort((a, b) => a - b);
  const ranks = Int32Array.from(model.materials, (material) => levels.indexOf(conductivity(material)));
  return {
    mesh,
    degree,
    degrees,
    dataWidth: net.width,
    sourceWidth: modes,
    sources,
    jumps,
    free,
    metrics,
    metricSize: 1 / typicalConductivity(model),
    conductivities: Float64Array.from(model.materials, conductivity),
    ranks,
    oscillation,
    sourceRemainders: net.remainders,
    inflowRemainders,
    dirichletInflows,
    uncertainties,
    doubts,
  };
}

/** ∮ -A∇u·n over some half-edges. */
export function outflowThrough(
  field: BrokenPolynomial,
  metrics: Float64Array,
  counts: (halfEdge: number) => boolean,
): number {
  const { mesh, degree, modes } = field;
  const inflows = new Float64Array(mesh.twins.length * (degree + 1));
  contract(fluxTables(degree, 1).outflow, mesh.cellCount, metrics, modes, inflows, true);
  let total = 0;
  for (let halfEdge = 0; halfEdge < mesh.twins.length; halfEdge++)
    if (counts(halfEdge)) total -= inflows[halfEdge * (degree + 1)];
  return total;
}
