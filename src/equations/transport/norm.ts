// The energy norm with a velocity: ∫ A∇v·∇v + ∫ λ² v² + ∮ κ v², for λ² = c - div(b)/2 and, where no value is given,
// κ = α + b·n/2. It is a norm only if neither is negative.

import type { Field } from "../../data/field.ts";
import { constantField, derivedField, pointsAlong } from "../../data/field.ts";
import { constantProjection } from "../../data/projection.ts";
import type { Ranges } from "../../data/ranges.ts";
import { findRanges } from "../../data/ranges.ts";
import { euclidean, largestMagnitude, sum } from "../../element/vectors.ts";
import { showNumber, showPoint } from "../../errors.ts";
import { edgeCorners, edgeLength } from "../../mesh/geometry.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import { cellOf } from "../../mesh/mesh.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import { slopeNorms, slopeSquares } from "../../space/evaluate.ts";
import type { Sinks } from "../diffusion/cutoffs.ts";
import { edgeSinks } from "../diffusion/cutoffs.ts";
import type { Setting } from "../diffusion/discretise.ts";
import { addSinkEnergies } from "../diffusion/energy.ts";
import type { ProjectedModel } from "../diffusion/loads.ts";
import type { Condition, DiffusionModel, Material } from "../diffusion/model.ts";
import { sinkDistance } from "../diffusion/true-error.ts";
import { AT_REST, flowOf, segmentFlows } from "./flow.ts";

/** A sum that is this small beside its terms is zero. */
const ROUNDING = 1e-12;

export interface EnergyNorm {
  /** The symmetric problem with this norm. Its coefficients are upper bounds on each cell and edge. */
  readonly setting: Setting;
  readonly sinks: Sinks;
  /** Why there is no bound, or null. */
  readonly caveat: string | null;
}

function dampingOf({ reaction, flow }: Material): Field {
  const { divergence } = flow ?? AT_REST;
  const value = (c: number, spread: number): number => (Math.abs(c - spread / 2) <= ROUNDING * c ? 0 : c - spread / 2);
  if (divergence.constant === 0) return reaction;
  if (reaction.constant !== null && divergence.constant !== null)
    return constantField(reaction.label, value(reaction.constant, divergence.constant));
  return derivedField(divergence.label, [reaction, divergence], ([c, spread], i) => value(c[i], spread[i]));
}

/** On one half-edge. A wall's coordinates may be rounded, so its normal is no more exact than they are. */
function outflowOf(
  model: DiffusionModel,
  mesh: Mesh,
  halfEdge: number,
  condition: Condition | null,
  speed: number,
): Field {
  const { velocity } = flowOf(model, mesh, cellOf(halfEdge));
  const corners = new Float64Array(4);
  edgeCorners(mesh, halfEdge, corners);
  const { nx, ny } = pointsAlong(corners, []);
  const noise = speed * (ROUNDING + (16 * Number.EPSILON * largestMagnitude(corners)) / edgeLength(mesh, halfEdge));
  const parts = [condition?.kind === "robin" ? condition.coefficient : constantField("", 0), ...velocity];
  const value = (alpha: number, x: number, y: number): number => {
    const own = alpha + (x * nx + y * ny) / 2;
    return Math.abs(own) <= noise ? 0 : own;
  };
  const [alpha, x, y] = parts.map(({ constant }) => constant);
  if (alpha !== null && x !== null && y !== null) return constantField(velocity[0].label, value(alpha, x, y));
  return derivedField(velocity[0].label, parts, ([transfer, alongX, alongY], i) =>
    value(transfer[i], alongX[i], alongY[i]),
  );
}

function positivePart(field: Field): Field {
  return field.constant !== null
    ? constantField(field.label, Math.max(0, field.constant))
    : derivedField(field.label, [field], ([values], i) => Math.max(0, values[i]));
}

/** The outer half-edges without a Dirichlet value. */
export function openEdges({ mesh: { twins }, coefficients }: ProjectedModel): number[] {
  const held = new Set(coefficients.boundary.dirichlet.halfEdges);
  const open: number[] = [];
  for (let halfEdge = 0; halfEdge < twins.length; halfEdge++)
    if (twins[halfEdge] < 0 && !held.has(halfEdge)) open.push(halfEdge);
  return open;
}

function findCaveat({ flaw }: DiffusionModel, inside: Ranges["negative"], outside: Ranges["negative"]): string | null {
  if (flaw) return flaw;
  if (inside)
    return `c - div(b)/2 is ${showNumber(inside.value)} at ${showPoint(inside.x, inside.y)}, and where it is negative the energy does not control the error`;
  return (
    outside &&
    `the flow enters at ${showPoint(outside.x, outside.y)} through a boundary without a Dirichlet value, where the energy does not control the error. Give a value there, or a Robin coefficient of at least |b·n|/2`
  );
}

export function energyNormOf(setting: Setting): EnergyNorm {
  const { model, mesh, coefficients } = setting;
  const dampings = model.materials.map(dampingOf);
  const open = openEdges(setting);
  const stride = Math.ceil(mesh.twins.length / 1024);
  const sampled = segmentFlows(
    model,
    Math.floor(mesh.twins.length / stride),
    (i, ends) => {
      edgeCorners(mesh, i * stride, ends);
      return mesh.regions.labels[cellOf(i * stride)];
    },
    1,
  );
  const speed = largestMagnitude(sampled.map((flow, i) => flow / edgeLength(mesh, i * stride)));
  const outflows = open.map((halfEdge) =>
    outflowOf(
      model,
      mesh,
      halfEdge,
      model.condition(mesh.boundaries.labels[halfEdge], mesh.regions.labels[cellOf(halfEdge)], true),
      speed,
    ),
  );
  const [inside, outside] = [
    findRanges(mesh, null, (cell) => dampings[mesh.regions.labels[cell]]),
    findRanges(mesh, open, (i) => outflows[i]),
  ];
  const kept = [...open.keys()].filter((i) => outside.ceilings[i] > 0);
  const robin = {
    halfEdges: kept.map((i) => open[i]),
    conditions: kept.map((i) => ({
      kind: "robin" as const,
      coefficient: positivePart(outflows[i]),
      ambient: outflows[i],
    })),
  };
  return {
    setting: {
      ...setting,
      model: {
        ...model,
        materials: model.materials.map((material, label) => ({ ...material, reaction: positivePart(dampings[label]) })),
      },
      coefficients: {
        ...coefficients,
        boundary: { ...coefficients.boundary, robin },
        reaction: inside.ceilings.some((own) => own > 0) ? constantProjection(inside.ceilings) : null,
        transfer: constantProjection(Float64Array.from(kept, (i) => outside.ceilings[i])),
      },
    },
    sinks: { cells: inside.floors, edges: edgeSinks(open, outside.floors) },
    caveat: findCaveat(model, inside.negative, outside.negative),
  };
}

/** By cell, at least the squared norm. */
export function energySquares({ coefficients }: Setting, field: BrokenPolynomial): Float64Array {
  return addSinkEnergies(slopeSquares(field, coefficients.metrics), coefficients, field);
}

/** The norm itself. */
export function normOf(setting: Setting, field: BrokenPolynomial): number {
  const {
    model,
    coefficients: { boundary, metrics },
  } = setting;
  const weights = [
    ...model.materials.map(({ reaction }) => reaction),
    ...boundary.robin.conditions.map(({ coefficient }) => coefficient),
  ];
  if (weights.every(({ constant }) => constant !== null)) return Math.sqrt(sum(energySquares(setting, field)));
  const zero = constantField("the solution", 0);
  return Math.sqrt(euclidean(slopeNorms(field, metrics)) ** 2 + sinkDistance(setting, field, () => zero));
}
