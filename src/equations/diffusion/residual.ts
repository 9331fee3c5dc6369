// What a discrete solution leaves of the equation: in each cell f - c u_h + div(A∇u_h), and on each edge the
// mismatch of the flux. Their polynomial parts are equilibrated; the rest is data oscillation.

import { contract } from "../../backend/cpu/contract.ts";
import { derivedField, type Field, type Points } from "../../data/field.ts";
import {
  type Doubt,
  meanOf,
  type Projection,
  projectOnCells,
  projectOnEdges,
  truncate,
} from "../../data/projection.ts";
import { modeCount, trace } from "../../element/modes.ts";
import { edgeLength } from "../../mesh/geometry.ts";
import { cellOf } from "../../mesh/mesh.ts";

import { type Residual, sourceWidthAt } from "../../reconstruct/residual.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import type { Discretisation } from "./discretise.ts";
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
  readonly doubts: readonly Doubt[];
}

/** The value at one of some points of the polynomial with these modes. */
export function polynomialAtPoint(points: Points, index: number, coefficients: Float64Array, first: number): number {
  const modes = points.modes();
  const width = modes.length / points.count;
  let value = 0;
  for (let k = 0; k < width; k++) value += modes[index * width + k] * coefficients[first + k];
  return value;
}

/** The Legendre coefficients of a function along a half-edge. */
export function traceOn({ modes, degree }: Omit<BrokenPolynomial, "mesh">, halfEdge: number): Float64Array {
  const size = modeCount(degree);
  const own = modes.slice(cellOf(halfEdge) * size, (cellOf(halfEdge) + 1) * size);
  // The mean goes apart, so that a large one does not make the rest look like rounding.
  const mean = own[0];
  own[0] = 0;
  const along = trace(own, halfEdge % 3);
  along[0] += mean;
  return along;
}

/** f - c u_h. With c constant on each cell, only f has a remainder. */
function netSource({ model, mesh, coefficients }: Discretisation, field: BrokenPolynomial): Projection {
  const { source, reaction } = coefficients;
  const width = modeCount(field.degree);
  if (!reaction) return source;
  if (reaction.width > 1) {
    let current = 0;
    const fields = model.materials.map((material) =>
      derivedField(
        `${material.source.label} less ${material.reaction.label} times the solution`,
        [material.source, material.reaction],
        ([f, c], i, points) => f[i] - c[i] * polynomialAtPoint(points, i, field.modes, current * width),
      ),
    );
    const fieldOf = (cell: number): Field => {
      current = cell;
      return fields[mesh.regions.labels[cell]];
    };
    return projectOnCells(mesh, fieldOf, field.degree, {
      degrees: coefficients.patchDegrees.ofCell,
      termSize: (cell) => meanOf(reaction, cell) * field.modes[cell * width],
    });
  }
  const modes = new Float64Array(field.modes.length);
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    for (let k = 0; k < width; k++) modes[cell * width + k] = -reaction.modes[cell] * field.modes[cell * width + k];
    for (let k = 0; k < source.width; k++) modes[cell * width + k] += source.modes[cell * source.width + k];
  }
  return { ...source, width, modes };
}

/** α (ambient - u_h) on the Robin edges. */
function robinInflow({ mesh, coefficients }: Discretisation, field: BrokenPolynomial): Projection {
  const { boundary, transfer, supply } = coefficients;
  const { halfEdges, conditions } = boundary.robin;
  const traces = halfEdges.map((halfEdge) => traceOn(field, halfEdge));
  if (transfer.width === 1) {
    const { width } = supply;
    const modes = supply.modes.map(
      (value, at) => value - transfer.modes[Math.floor(at / width)] * traces[Math.floor(at / width)][at % width],
    );
    return { ...supply, modes };
  }
  const fieldOf = (edge: number): Field => {
    const { coefficient, ambient } = conditions[edge];
    return derivedField(
      coefficient.label,
      [coefficient, ambient],
      ([alpha, outside], i, points) => alpha[i] * (outside[i] - polynomialAtPoint(points, i, traces[edge], 0)),
    );
  };
  return projectOnEdges(mesh, halfEdges, fieldOf, field.degree, {
    termSize: (edge) => meanOf(transfer, edge) * traces[edge][0],
  });
}

/** The inverse of each cell's metric, whose determinant is det A. */
function fluxMetrics({ model, mesh, coefficients: { metrics } }: Discretisation): Float64Array {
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
function shapeFactor(metrics: Float64Array, cell: number): number {
  const at = 3 * cell;
  return 2 * Math.max(metrics[at], metrics[at + 2], metrics[at] - 2 * metrics[at + 1] + metrics[at + 2]);
}

/**
 * With h that diameter, ‖v - mean‖_K ≤ h/π ‖A^½∇v‖_K on a convex cell (Payne and Weinberger). The divergence
 * theorem for (x - opposite vertex) w² turns this into ‖v - mean‖²_e / |e| ≤ (1/π² + 1/π) h²/|K| ‖A^½∇v‖²_K.
 */
const TRACE = 1 / Math.PI ** 2 + 1 / Math.PI;

export function formResidual(discretisation: Discretisation, field: BrokenPolynomial): DiffusionResidual {
  const { model, mesh, coefficients, pieces } = discretisation;
  const { boundary, areas } = coefficients;
  const { cellCount, twins } = mesh;
  const { degree } = field;
  const moments = degree + 1;
  const metrics = fluxMetrics(discretisation);
  const degrees = coefficients.patchDegrees;
  const net = netSource(discretisation, field);
  const modes = sourceWidthAt({ dataWidth: net.width }, degree);
  const tables = fluxTables(degree, modes);
  const inflows = [
    { halfEdges: boundary.neumann.halfEdges, data: coefficients.neumann },
    { halfEdges: boundary.robin.halfEdges, data: robinInflow(discretisation, field) },
  ].map(({ halfEdges, data }) => ({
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
  contract(tables.outflow, cellCount, coefficients.metrics, field.modes, jumps, true);
  for (let halfEdge = 0; halfEdge < twins.length; halfEdge++) {
    if (twins[halfEdge] < halfEdge) continue;
    for (
      let n = 0, sign = 1, own = halfEdge * moments, other = twins[halfEdge] * moments;
      n < moments;
      n++, sign = -sign
    ) {
      jumps[own + n] += sign * jumps[other + n];
      jumps[other + n] = sign * jumps[own + n];
    }
  }
  const free = new Uint8Array(twins.length);
  for (const halfEdge of boundary.dirichlet.halfEdges) {
    free[halfEdge] = 1;
    jumps.fill(0, halfEdge * moments, (halfEdge + 1) * moments);
  }

  const oscillates = net.remainders || inflows.some(({ data }) => data.remainders);
  const oscillation = oscillates ? new Float64Array(cellCount) : null;
  for (let cell = 0; oscillation && net.remainders && cell < cellCount; cell++) {
    const poincare = Math.sqrt(shapeFactor(metrics, cell) * areas[cell]) / Math.PI;
    const damped = 1 / Math.sqrt(materialOf(model, mesh, cell).reaction.constant ?? 0);
    oscillation[cell] = Math.min(poincare, damped) * Math.sqrt(areas[cell]) * net.remainders[cell];
  }
  const uncertain = net.uncertainties || inflows.some(({ data }) => data.uncertainties);
  const uncertainties = uncertain ? areas.map((area, cell) => area * (net.uncertainties?.[cell] ?? 0)) : null;
  const doubts = [...net.doubts];
  const inflowRemainders = new Map<number, number>();
  for (const { halfEdges, data } of inflows) {
    halfEdges.forEach((halfEdge, i) => {
      const [cell, length] = [cellOf(halfEdge), edgeLength(mesh, halfEdge)];
      for (let n = 0; n < data.width; n++) jumps[halfEdge * moments + n] -= length * data.modes[i * data.width + n];
      if (uncertainties && data.uncertainties) uncertainties[cell] += length * data.uncertainties[i];
      if (!oscillation || !data.remainders) return;
      oscillation[cell] += Math.sqrt(TRACE * shapeFactor(metrics, cell)) * length * data.remainders[i];
      inflowRemainders.set(halfEdge, data.remainders[i]);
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
    uncertainties,
    doubts,
  };
}
