// The quantities of the diffusion equation, and the dual problem of each. docs/quantities.md derives them.

import { constantField, type Field, productField, scaledField } from "../../data/field.ts";
import { Tally } from "../../data/tally.ts";
import { cellOf, type Mesh } from "../../mesh/mesh.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import { reproject } from "./coefficients.ts";
import { addResidual, checkedLoads, checkedOnEdges, edgeItems, type Loads } from "./forms.ts";
import { type ProjectedModel, traceOn } from "./loads.ts";
import type { Condition, DiffusionModel } from "./model.ts";
import { outflowThrough } from "./residual.ts";

/** Whether a boundary label belongs to a quantity. */
export type Covers = (label: number, outer: boolean) => boolean;

/** Weights are by region label. A mean is the integral over that of the weight. */
export type Functional =
  | { readonly kind: "energy" }
  | { readonly kind: "flux"; readonly covers: Covers }
  | { readonly kind: "cells"; readonly weights: readonly Field[]; readonly isMean: boolean }
  | { readonly kind: "edges"; readonly covers: Covers; readonly weights: readonly Field[]; readonly isMean: boolean };

const [ZERO, ONE] = [0, 1].map((value) => constantField("a dual problem's data", value));

/** The condition's kind with constant data: a value, or an ambient one. */
function atLevel(condition: Condition | null, level: Field): Condition | null {
  if (condition?.kind === "dirichlet") return { kind: "dirichlet", value: level };
  return condition?.kind === "robin" ? { kind: "robin", coefficient: condition.coefficient, ambient: level } : null;
}

/** The same operator with no data. */
function homogeneous({ materials, condition }: DiffusionModel): DiffusionModel {
  return {
    materials: materials.map((material) => ({ ...material, source: ZERO, exact: null })),
    balancesItself: true,
    condition: (label: number, region: number, outer: boolean) => atLevel(condition(label, region, outer), ZERO),
  };
}

/** Each side of an inner line has half of its weight. */
export function edgeWeight(weights: readonly Field[], region: number, outer: boolean): Field {
  return outer ? weights[region] : scaledField(weights[region], 0.5);
}

function dualCondition(
  given: Condition | null,
  functional: Functional,
  label: number,
  region: number,
  outer: boolean,
): Condition | null {
  if (functional.kind === "energy")
    return given?.kind === "dirichlet" ? { ...given, value: scaledField(given.value, -1) } : given;
  const isCovered = functional.kind !== "cells" && functional.covers(label, outer);
  const plain = atLevel(given, isCovered && functional.kind === "flux" ? ONE : ZERO);
  if (!isCovered || functional.kind !== "edges" || plain?.kind === "dirichlet") return plain;
  const flux = edgeWeight(functional.weights, region, outer);
  return plain ? { ...plain, flux } : { kind: "neumann", flux };
}

export function dualModel(model: DiffusionModel, functional: Functional): DiffusionModel {
  const sourceIn = (label: number): Field =>
    functional.kind === "energy"
      ? model.materials[label].source
      : functional.kind === "cells"
        ? functional.weights[label]
        : ZERO;
  return {
    materials: model.materials.map((material, label) => ({ ...material, source: sourceIn(label), exact: null })),
    balancesItself: true,
    condition: (label: number, region: number, outer: boolean) =>
      dualCondition(model.condition(label, region, outer), functional, label, region, outer),
  };
}

/** a(v, v), cell by cell. The function has the highest degree of the problem's cells. */
export function energyOf({ model, mesh, coefficients }: ProjectedModel, field: BrokenPolynomial): Tally {
  const plain = homogeneous(model);
  const tally = new Tally(mesh.cellCount);
  addResidual(
    tally,
    checkedLoads({ model: plain, mesh, coefficients: reproject(plain, mesh, coefficients, 0) }, field),
    field,
    -1,
  );
  return tally;
}

function isCovered({ boundaries, twins }: Mesh, covers: Covers, halfEdge: number): boolean {
  return covers(boundaries.labels[halfEdge], twins[halfEdge] < 0);
}

/** The integral of weight × function. On a Dirichlet edge, `usesData` puts the data in the function's place. */
function addIntegral(
  tally: Tally,
  functional: Functional,
  primal: ProjectedModel,
  dual: Loads,
  field: BrokenPolynomial,
  usesData: boolean,
): void {
  addResidual(tally, dual, field);
  if (functional.kind !== "edges") return;
  const { mesh, coefficients } = primal;
  const { halfEdges, conditions } = coefficients.boundary.dirichlet;
  const weightOn = (i: number): Field => {
    if (!isCovered(mesh, functional.covers, halfEdges[i])) return ZERO;
    const weight = edgeWeight(
      functional.weights,
      mesh.regions.labels[cellOf(halfEdges[i])],
      mesh.twins[halfEdges[i]] < 0,
    );
    return usesData ? productField(weight.label, weight, conditions[i].value) : weight;
  };
  tally.addProducts(
    checkedOnEdges(mesh, halfEdges, weightOn, Math.max(...coefficients.patchDegrees.present)),
    edgeItems(mesh, halfEdges, (halfEdge) => (usesData ? Float64Array.of(1) : traceOn(field, halfEdge))),
  );
}

/** All of the quantity that the primal solution and the data give directly: J(u_h), and the flux that conditions fix. */
export function addDirectPart(tally: Tally, functional: Functional, primal: Loads, dual: Loads): void {
  const { problem, inflows, field } = primal;
  if (functional.kind !== "flux") {
    addIntegral(tally, functional, problem, dual, field as BrokenPolynomial, true);
    return;
  }
  const { mesh } = problem;
  const along = (halfEdge: number): Float64Array | null =>
    isCovered(mesh, functional.covers, halfEdge) ? Float64Array.of(1) : null;
  for (const { halfEdges, data } of inflows) tally.addProducts(data, edgeItems(mesh, halfEdges, along), -1);
}

/** The integral of a mean's weight, or null for other quantities. */
export function totalWeight(functional: Functional, primal: ProjectedModel, dual: Loads): Tally | null {
  if (!("isMean" in functional && functional.isMean)) return null;
  const { mesh } = primal;
  const tally = new Tally(mesh.cellCount);
  addIntegral(
    tally,
    functional,
    primal,
    dual,
    { mesh, degree: 0, modes: new Float64Array(mesh.cellCount).fill(1) },
    false,
  );
  return tally;
}

/** The quantity of any function as it stands. Its flux is that of its gradient. */
export function plainValue(
  functional: Functional,
  primal: ProjectedModel,
  dual: Loads,
  field: BrokenPolynomial,
): number {
  const { mesh, coefficients } = primal;
  if (functional.kind === "energy") return energyOf(primal, field).value;
  if (functional.kind === "flux")
    return outflowThrough(field, coefficients.metrics, (halfEdge) => isCovered(mesh, functional.covers, halfEdge));
  const tally = new Tally(mesh.cellCount);
  addIntegral(tally, functional, primal, dual, field, false);
  return tally.value / (totalWeight(functional, primal, dual)?.value ?? 1);
}
