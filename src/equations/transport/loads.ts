// The loads with convection. The flow carries the continuous s = u_h + d, so that its part of the form is skew.

import type { Field } from "../../data/field.ts";
import { derivedField, makePoints, sample, scaledField } from "../../data/field.ts";
import { place } from "../../data/pieces.ts";
import type { Projection } from "../../data/projection.ts";
import { addProjections, constantProjection, projectOnCells, projectOnEdges } from "../../data/projection.ts";
import { modeCount } from "../../element/modes.ts";
import { triangleRule } from "../../element/quadrature.ts";
import { cellCorners } from "../../mesh/geometry.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import { cellOf } from "../../mesh/mesh.ts";
import type { Residual } from "../../reconstruct/residual.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import { combineFields } from "../../space/batches.ts";
import { transformedGradient } from "../../space/evaluate.ts";
import type { Sinks } from "../diffusion/cutoffs.ts";
import type { Setting } from "../diffusion/discretise.ts";
import type { Lifting } from "../diffusion/lifting.ts";
import type { ProjectedModel } from "../diffusion/loads.ts";
import { polynomialAtPoint, traceOn } from "../diffusion/loads.ts";
import type { DiffusionModel } from "../diffusion/model.ts";
import { materialOf } from "../diffusion/model.ts";
import type { NetLoads } from "../diffusion/residual.ts";
import { shapeFactor } from "../diffusion/residual.ts";
import { AT_REST, flowOf } from "./flow.ts";
import { openEdges } from "./norm.ts";

/** Which function the terms in the norm act on: u_h, which is sharper, or s, which needs nothing of the norm. */
export type SinksOn = "solution" | "potential";

/** -b·∇s + ω d on the cells, where ω is -div(b)/2, or -c if the sinks act on s. */
function carriedSource(
  { model, mesh, coefficients }: ProjectedModel,
  field: BrokenPolynomial,
  change: BrokenPolynomial | null,
  sinksOn: SinksOn,
): Projection {
  const { labels } = mesh.regions;
  const degree = change?.degree ?? field.degree;
  const size = modeCount(degree);
  const potential = change ? combineFields([1, field], [1, change]) : field;
  const parts = model.materials.map(({ flow, reaction }) => {
    const { velocity, divergence } = flow ?? AT_REST;
    return [
      ...velocity,
      !change ? AT_REST.divergence : sinksOn === "solution" ? scaledField(divergence, -0.5) : scaledField(reaction, -1),
    ];
  });
  const slopes = transformedGradient(potential, () => IDENTITY);
  if (parts.flat().every(({ constant }) => constant !== null)) {
    const constants = parts.map((own) => own.map(({ constant }) => constant as number));
    const modes = new Float64Array(mesh.cellCount * size);
    for (let cell = 0, at = 0; cell < mesh.cellCount; cell++) {
      const own = constants[labels[cell]];
      for (let k = 2 * cell * size, end = k + size; k < end; k++, at++)
        modes[at] = (change ? own[2] * change.modes[at] : 0) - own[0] * slopes[k] - own[1] * slopes[k + size];
    }
    return { ...constantProjection(modes), width: size };
  }
  let current = 0;
  const fields = parts.map((own) =>
    derivedField(
      own[0].label,
      own,
      ([x, y, weight], i, points) =>
        (change ? weight[i] * polynomialAtPoint(points, i, change.modes, current * size) : 0) -
        x[i] * polynomialAtPoint(points, i, slopes, 2 * current * size) -
        y[i] * polynomialAtPoint(points, i, slopes, (2 * current + 1) * size),
    ),
  );
  const fieldOf = (cell: number): Field => {
    current = cell;
    return fields[labels[cell]];
  };
  return projectOnCells(mesh, fieldOf, degree, {
    degrees: coefficients.patchDegrees.ofCell.map((own) => own + degree - field.degree),
  });
}

const IDENTITY = [1, 0, 0, 1];

/** b·n d/2 on the open edges, or -α d if the sinks act on s. */
function carriedInflow(
  setting: ProjectedModel,
  change: BrokenPolynomial,
  sinksOn: SinksOn,
): NetLoads["inflows"][number] {
  const {
    model,
    mesh,
    coefficients: {
      boundary: { robin },
    },
  } = setting;
  const halfEdges = sinksOn === "solution" ? openEdges(setting) : robin.halfEdges;
  const fieldOf = (edge: number): Field => {
    const along = traceOn(change, halfEdges[edge]);
    const { velocity } = flowOf(model, mesh, cellOf(halfEdges[edge]));
    if (sinksOn === "solution")
      return derivedField(
        velocity[0].label,
        velocity,
        ([x, y], i, points) => ((x[i] * points.nx + y[i] * points.ny) / 2) * polynomialAtPoint(points, i, along, 0),
      );
    const { coefficient } = robin.conditions[edge];
    return derivedField(
      coefficient.label,
      [coefficient],
      ([alpha], i, points) => -alpha[i] * polynomialAtPoint(points, i, along, 0),
    );
  };
  const width = change.degree;
  return {
    halfEdges,
    data: addProjections([projectOnEdges(mesh, halfEdges, fieldOf, change.degree)], width, () => width),
  };
}

/** `still` are the solution's loads at rest. `change` is d, one degree up; or null to let the flow carry u_h itself. */
export function carriedLoads(
  setting: ProjectedModel,
  field: BrokenPolynomial,
  still: NetLoads,
  change: BrokenPolynomial | null,
  { cells }: Sinks,
  sinksOn: SinksOn = "solution",
): NetLoads {
  const { ofCell } = setting.coefficients.patchDegrees;
  const carried = carriedSource(setting, field, change, sinksOn);
  return {
    source: addProjections([still.source, carried], modeCount(field.degree), (cell) => modeCount(ofCell[cell])),
    inflows: change ? [...still.inflows, carriedInflow(setting, change, sinksOn)] : still.inflows,
    floorOn: (cell: number) => cells[cell],
  };
}

/**
 * By cell, what the flow can do with the Dirichlet lifting w of that energy: |(b·∇w + div(b) w/2, v)|. Both vanish on an
 * edge of the cell, so ‖v‖² ≤ (1/π² + 1/8) h² ‖A^½∇v‖².
 */
export function carriedLifting(
  { model, mesh, coefficients: { areas } }: Setting,
  { metrics }: Residual,
  { cells }: Sinks,
  norms: Lifting["norms"],
): Map<number, number> {
  return new Map(
    [...norms].map(([cell, norm]) => {
      const reach = Math.min(
        Math.sqrt(FRIEDRICHS * shapeFactor(metrics, cell) * areas[cell]),
        1 / Math.sqrt(cells[cell]),
      );
      const { speed, spread } = flowSizes(model, mesh, cell);
      return [cell, norm * reach * (speed + (reach * spread) / 2)];
    }),
  );
}

export const FRIEDRICHS = 1 / Math.PI ** 2 + 1 / 8;

/** The most of |A^-½ b|, of |div b| and of c on a cell, from samples and with a margin of their spread. */
export function flowSizes(
  model: DiffusionModel,
  mesh: Mesh,
  cell: number,
): Record<"speed" | "spread" | "reaction", number> {
  const {
    tensor: [xx, xy, yy],
    reaction,
  } = materialOf(model, mesh, cell);
  const { velocity, divergence } = flowOf(model, mesh, cell);
  const [rule, corners] = [triangleRule(4), new Float64Array(6)];
  cellCorners(mesh, cell, corners);
  const points = place(rule, corners, makePoints(rule.count));
  const [x, y, spreads, rates] = [...velocity, divergence, reaction].map((field) => {
    const values = new Float64Array(rule.count);
    sample(field, points, values);
    return values;
  });
  const most = (values: Float64Array): number => 2 * Math.max(...values) - Math.min(...values);
  const speeds = x.map((own, k) =>
    Math.sqrt((yy * own * own - 2 * xy * own * y[k] + xx * y[k] * y[k]) / (xx * yy - xy * xy)),
  );
  return { speed: most(speeds), spread: most(spreads.map(Math.abs)), reaction: most(rates) };
}
