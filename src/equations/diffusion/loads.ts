// The data as a given function leaves them: the source less the reaction, and the inflow through the Robin edges.

import { derivedField, type Field, type Points } from "../../data/field.ts";
import { meanOf, type Projection, projectOnCells, projectOnEdges } from "../../data/projection.ts";
import { modeCount, trace } from "../../element/modes.ts";
import { cellOf } from "../../mesh/mesh.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import type { Setting } from "./discretise.ts";

export type ProjectedModel = Pick<Setting, "model" | "mesh" | "coefficients">;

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
export function netSource({ model, mesh, coefficients }: ProjectedModel, field: BrokenPolynomial): Projection {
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
export function robinInflow({ mesh, coefficients }: ProjectedModel, field: BrokenPolynomial): Projection {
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
