// The problem's data on one mesh: geometry folded into metrics, and everything else projected onto polynomials.

import { constantField, derivedField, type Field } from "../../data/field.ts";
import { meanOf, type Projection, projectOnCells, projectOnEdges } from "../../data/projection.ts";
import type { Ancestry } from "../../mesh/bisect.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import { findPatchDegrees, type PatchDegrees } from "../../reconstruct/degrees.ts";
import { type Boundary, type DiffusionModel, materialOf, sortBoundary } from "./model.ts";

export interface Coefficients {
  readonly boundary: Boundary;
  readonly patchDegrees: PatchDegrees;
  readonly areas: Float64Array;
  /** For each cell, xx, xy and yy of det J · J⁻¹ A J⁻ᵀ. */
  readonly metrics: Float64Array;
  /** To the degree of the flux on each cell. */
  readonly source: Projection;
  /** To twice the degree, or null if it is zero everywhere. */
  readonly reaction: Projection | null;
  readonly neumann: Projection;
  /** The Robin coefficient, to twice the degree. */
  readonly transfer: Projection;
  /** The Robin coefficient times the ambient value. */
  readonly supply: Projection;
}

export function measureCells(
  model: DiffusionModel,
  mesh: Pick<Mesh, "points" | "cells" | "cellCount" | "regions">,
): Pick<Coefficients, "areas" | "metrics"> {
  const { points, cells, cellCount } = mesh;
  const tensors = Float64Array.from(model.materials.flatMap(({ tensor }) => tensor));
  const areas = new Float64Array(cellCount);
  const metrics = new Float64Array(3 * cellCount);
  for (let cell = 0, at = 0; cell < cellCount; cell++, at += 3) {
    const material = 3 * mesh.regions.labels[cell];
    const xx = tensors[material];
    const xy = tensors[material + 1];
    const yy = tensors[material + 2];
    const origin = 2 * cells[at];
    // (ax, ay) and (bx, by) are the gradients of λ₁ and λ₂, times det J.
    const ax = points[2 * cells[at + 2] + 1] - points[origin + 1];
    const ay = points[origin] - points[2 * cells[at + 2]];
    const bx = points[origin + 1] - points[2 * cells[at + 1] + 1];
    const by = points[2 * cells[at + 1]] - points[origin];
    const determinant = ax * by - ay * bx;
    areas[cell] = determinant / 2;
    metrics[at] = (ax * (xx * ax + xy * ay) + ay * (xy * ax + yy * ay)) / determinant;
    metrics[at + 1] = (bx * (xx * ax + xy * ay) + by * (xy * ax + yy * ay)) / determinant;
    metrics[at + 2] = (bx * (xx * bx + xy * by) + by * (xy * bx + yy * by)) / determinant;
  }
  return { areas, metrics };
}

/** α × ambient. It is projected as α (ambient - its mean) + mean × α, so that a high level costs no accuracy. */
function projectSupply(
  mesh: Mesh,
  { halfEdges, conditions }: Boundary["robin"],
  transfer: Projection,
  degree: number,
): Projection {
  const ambient = projectOnEdges(mesh, halfEdges, (i) => conditions[i].ambient, degree);
  const level = (i: number): number => meanOf(ambient, i);
  const variation = (i: number): Field => {
    const { coefficient, ambient: field } = conditions[i];
    if (field.constant !== null) return constantField(field.label, 0);
    return derivedField(field.label, [coefficient, field], ([alpha, value], k) => alpha[k] * (value[k] - level(i)));
  };
  const varying = projectOnEdges(mesh, halfEdges, variation, degree, {
    termSize: (i) => level(i) * meanOf(transfer, i),
  });
  const width = degree + 1;
  const modes = new Float64Array(halfEdges.length * width);
  for (let i = 0; i < halfEdges.length; i++) {
    for (let k = 0; k < varying.width; k++) modes[i * width + k] = varying.modes[i * varying.width + k];
    for (let k = 0; k < Math.min(width, transfer.width); k++)
      modes[i * width + k] += level(i) * transfer.modes[i * transfer.width + k];
  }
  return { ...varying, width, modes };
}

export function projectCoefficients(
  model: DiffusionModel,
  mesh: Mesh,
  degrees: Uint8Array,
  previous: { readonly coefficients: Coefficients; readonly ancestry: Ancestry } | null,
): Coefficients {
  const patchDegrees = findPatchDegrees(mesh, degrees);
  const degree = Math.max(...patchDegrees.present);
  const onCells = (key: "source" | "reaction", order: number, orders: Uint8Array): Projection => {
    const projection = previous?.coefficients[key];
    const options = projection ? { previous: { projection, ancestry: previous.ancestry } } : {};
    return projectOnCells(mesh, (cell) => materialOf(model, mesh, cell)[key], order, { ...options, degrees: orders });
  };
  const boundary = sortBoundary(model, mesh);
  const { neumann, robin } = boundary;
  const transfer = projectOnEdges(mesh, robin.halfEdges, (i) => robin.conditions[i].coefficient, 2 * degree);
  return {
    boundary,
    ...measureCells(model, mesh),
    patchDegrees,
    source: onCells("source", degree, patchDegrees.ofCell),
    reaction: model.materials.every(({ reaction }) => reaction.constant === 0)
      ? null
      : onCells(
          "reaction",
          2 * degree,
          degrees.map((own) => 2 * own),
        ),
    neumann: projectOnEdges(mesh, neumann.halfEdges, (i) => neumann.conditions[i].flux, degree),
    transfer,
    supply: projectSupply(mesh, robin, transfer, degree),
  };
}

/** The source and the boundary data of a model with the same operator, `raise` degrees above the given ones. */
export function reproject(model: DiffusionModel, mesh: Mesh, coefficients: Coefficients, raise: number): Coefficients {
  const { patchDegrees, transfer } = coefficients;
  const degree = Math.max(...patchDegrees.present) + raise;
  const ofCell = patchDegrees.ofCell.map((own) => own + raise);
  const boundary = sortBoundary(model, mesh);
  const { neumann, robin } = boundary;
  return {
    ...coefficients,
    boundary,
    patchDegrees: { ...patchDegrees, ofCell },
    source: projectOnCells(mesh, (cell) => materialOf(model, mesh, cell).source, degree, { degrees: ofCell }),
    neumann: projectOnEdges(mesh, neumann.halfEdges, (i) => neumann.conditions[i].flux, degree),
    supply: projectSupply(mesh, robin, transfer, degree),
  };
}
