// The two sides of the weak form, ℓ(v) and a(u, v), for given functions and in 64 bits. Unlike the system's matrix and
// load, they say how far quadrature may have missed.

import type { Field } from "../../data/field.ts";
import { projectOnEdges } from "../../data/projection.ts";
import { CHECK_DEGREES, type CheckedProjection, checked, type Items, type Tally } from "../../data/tally.ts";
import { modeCount } from "../../element/modes.ts";
import { edgeLength } from "../../mesh/geometry.ts";
import { cellOf, type Mesh } from "../../mesh/mesh.ts";
import { type BrokenPolynomial, padded } from "../../space/batches.ts";
import { slopeProducts } from "../../space/evaluate.ts";
import { reproject } from "./coefficients.ts";
import { netSource, type ProjectedModel, robinInflow, traceOn } from "./loads.ts";

/** f - c u in the cells, and the inflow through the Neumann and Robin edges, for some u. */
export interface Loads {
  readonly problem: ProjectedModel;
  readonly field: BrokenPolynomial | null;
  readonly source: CheckedProjection;
  readonly inflows: readonly { readonly halfEdges: readonly number[]; readonly data: CheckedProjection }[];
}

/** A missing u is zero. Any other has the highest degree of the problem's cells. */
export function checkedLoads(problem: ProjectedModel, field: BrokenPolynomial | null): Loads {
  const { model, mesh, coefficients } = problem;
  const finer = { model, mesh, coefficients: reproject(model, mesh, coefficients, CHECK_DEGREES) };
  const fineField = field && padded(field, field.degree + CHECK_DEGREES);
  const both = (
    pick: (own: ProjectedModel, u: BrokenPolynomial | null) => CheckedProjection["fine"],
  ): CheckedProjection => ({ coarse: pick(problem, field), fine: pick(finer, fineField) });
  const { neumann, robin } = coefficients.boundary;
  return {
    problem,
    field,
    source: both((own, u) => (u ? netSource(own, u) : own.coefficients.source)),
    inflows: [
      { halfEdges: neumann.halfEdges, data: both((own) => own.coefficients.neumann) },
      { halfEdges: robin.halfEdges, data: both((own, u) => (u ? robinInflow(own, u) : own.coefficients.supply)) },
    ],
  };
}

/** Half-edges, each with the Legendre modes of a polynomial, or with null. */
export function edgeItems(
  mesh: Mesh,
  halfEdges: readonly number[],
  along: (halfEdge: number) => Float64Array | null,
): Items {
  return {
    dimension: 1,
    cell: (i: number) => cellOf(halfEdges[i]),
    test(i: number): Float64Array | null {
      const length = edgeLength(mesh, halfEdges[i]);
      return along(halfEdges[i])?.map((mode) => length * mode) ?? null;
    },
  };
}

export function checkedOnEdges(
  mesh: Mesh,
  halfEdges: readonly number[],
  fieldOf: (position: number) => Field,
  degree: number,
): CheckedProjection {
  return checked((raise) => projectOnEdges(mesh, halfEdges, fieldOf, degree + raise));
}

/** Adds factor × (ℓ(test) - a(u, test)), for the u of the loads. */
export function addResidual(
  tally: Tally,
  { problem, field, source, inflows }: Loads,
  test: BrokenPolynomial,
  factor: number = 1,
): void {
  const { areas, metrics } = problem.coefficients;
  const size = modeCount(test.degree);
  const scaled = new Float64Array(size);
  const onCell = (cell: number): Float64Array => {
    for (let k = 0; k < size; k++) scaled[k] = areas[cell] * test.modes[cell * size + k];
    return scaled;
  };
  tally.addProducts(source, { dimension: 2, cell: (cell) => cell, test: onCell }, factor);
  for (const { halfEdges, data } of inflows)
    tally.addProducts(
      data,
      edgeItems(problem.mesh, halfEdges, (halfEdge) => traceOn(test, halfEdge)),
      factor,
    );
  if (!field) return;
  const products = slopeProducts(field, test, metrics);
  for (let cell = 0; cell < products.length; cell++) tally.add(cell, -factor * products[cell]);
}
