// The energy norm of u - u_h for a known u, by the same adaptive quadrature as the data.

import { derivedField, type Field } from "../../data/field.ts";
import { meanOf, type Projection, projectOnCells, projectOnEdges } from "../../data/projection.ts";
import { modeCount } from "../../element/modes.ts";
import type { Ancestry } from "../../mesh/bisect.ts";
import { edgeLength } from "../../mesh/geometry.ts";
import { cellOf } from "../../mesh/mesh.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import { transformedGradient } from "../../space/evaluate.ts";
import type { Setting } from "./discretise.ts";
import { squareRoot } from "./gradients.ts";
import { polynomialAtPoint, traceOn } from "./loads.ts";
import type { ExactSolution } from "./model.ts";
import type { Approximation } from "./solver.ts";

/** ∫ (projected field - polynomial)², summed over the items. */
function squaredDistance(
  { width, modes, remainders }: Projection,
  measure: (item: number) => number,
  size: number,
  other: (item: number, mode: number) => number,
): number {
  let total = 0;
  for (let item = 0; item < modes.length / width; item++) {
    let square = (remainders?.[item] ?? 0) ** 2;
    for (let k = 0; k < size; k++) square += ((k < width ? modes[item * width + k] : 0) - other(item, k)) ** 2;
    total += measure(item) * square;
  }
  return total;
}

export interface TrueError {
  readonly error: number;
  /** The two components of A^½∇u, which the next mesh can reuse. */
  readonly slopes: readonly Projection[];
}

/** Null if the model has no exact solution. */
export function trueError(
  { discretisation, field }: Pick<Approximation, "discretisation" | "field">,
  parent: { readonly known: TrueError | null; readonly ancestry: Ancestry } | null = null,
): TrueError | null {
  const { model, mesh, coefficients } = discretisation;
  if (model.materials.some(({ exact }) => !exact)) return null;
  const exacts = model.materials.map(({ exact }) => exact as ExactSolution);
  const { labels } = mesh.regions;
  const { degree } = field;
  const { degrees } = discretisation;
  const size = modeCount(degree);
  const area = (cell: number): number => coefficients.areas[cell];
  const roots = model.materials.map(squareRoot);
  const computed = transformedGradient(field, (cell) => roots[labels[cell]]);

  let square = 0;
  const slopes = [0, 1].map((row) => {
    const fields = exacts.map(({ gradient }, label) => {
      const [alongX, alongY] = roots[label].slice(2 * row);
      if (alongX === 0 || alongY === 0)
        return derivedField(gradient[row].label, [gradient[row]], ([own], i) => (alongX + alongY) * own[i]);
      return derivedField(gradient[0].label, gradient, ([x, y], i) => alongX * x[i] + alongY * y[i]);
    });
    const previous = parent?.known ? { projection: parent.known.slopes[row], ancestry: parent.ancestry } : undefined;
    const projection = projectOnCells(mesh, (cell) => fields[labels[cell]], degree, { quick: true, degrees, previous });
    square += squaredDistance(projection, area, size, (cell, k) => computed[(2 * cell + row) * size + k]);
    return projection;
  });

  square += sinkDistance(discretisation, field, (label) => exacts[label].value);
  return { error: Math.sqrt(square), slopes };
}

/** ∫ c (u - field)² + ∮ α (u - field)², for a u that is given by region label. */
export function sinkDistance(
  { model, mesh, degrees, coefficients }: Setting,
  field: BrokenPolynomial,
  valueIn: (label: number) => Field,
): number {
  const [{ labels }, { degree }] = [mesh.regions, field];
  const size = modeCount(degree);
  const area = (cell: number): number => coefficients.areas[cell];
  let square = 0;
  const { reaction, transfer } = coefficients;
  if (reaction) {
    let current = 0;
    const fields = model.materials
      .map((_, label) => valueIn(label))
      .map((value, label) =>
        derivedField(
          value.label,
          [value, model.materials[label].reaction],
          ([u, c], i, points) => Math.sqrt(c[i]) * (u[i] - polynomialAtPoint(points, i, field.modes, current * size)),
        ),
      );
    const fieldOf = (cell: number): Field => {
      current = cell;
      return fields[labels[cell]];
    };
    const termSize = (cell: number): number => Math.sqrt(meanOf(reaction, cell)) * field.modes[cell * size];
    square += squaredDistance(
      projectOnCells(mesh, fieldOf, degree, { quick: true, degrees, termSize }),
      area,
      size,
      () => 0,
    );
  }

  const { halfEdges, conditions } = coefficients.boundary.robin;
  const onEdge = (edge: number): Field => {
    const value = valueIn(labels[cellOf(halfEdges[edge])]);
    const along = traceOn(field, halfEdges[edge]);
    return derivedField(
      value.label,
      [value, conditions[edge].coefficient],
      ([u, alpha], i, points) => Math.sqrt(alpha[i]) * (u[i] - polynomialAtPoint(points, i, along, 0)),
    );
  };
  const length = (edge: number): number => edgeLength(mesh, halfEdges[edge]);
  const termSize = (edge: number): number =>
    Math.sqrt(meanOf(transfer, edge)) * field.modes[cellOf(halfEdges[edge]) * size];
  square += squaredDistance(
    projectOnEdges(mesh, halfEdges, onEdge, degree, { quick: true, termSize }),
    length,
    degree + 1,
    () => 0,
  );
  return square;
}
