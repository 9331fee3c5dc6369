// The reference simplex of any dimension up to three: its parts, and quadrature in barycentric coordinates.
// Vertex 0 is the origin, and reference coordinate i is the barycentric coordinate i + 1.

import { memo } from "../../memo.ts";
import { gaussJacobi } from "../quadrature.ts";
import { sequence } from "../vectors.ts";

/** The rising lists of `size` numbers below `count`, in lexicographic order. */
export const subsets = memo((count: number, size: number): readonly (readonly number[])[] =>
  size === 0
    ? [[]]
    : subsets(count, size - 1).flatMap((start) =>
        sequence(count, (last) => [...start, last]).filter((own) => own[size - 1] > (start[size - 2] ?? -1)),
      ),
);

/** The vertices of each vertex, edge, face or cell. Facet f is the one that lacks vertex `dimension` - f. */
export const partsOf = (dimension: number, partDimension: number): readonly (readonly number[])[] =>
  subsets(dimension + 1, partDimension + 1);

export const partIndex = (dimension: number, vertices: readonly number[]): number =>
  partsOf(dimension, vertices.length - 1).findIndex((own) => own.every((vertex, k) => vertex === vertices[k]));

/** The sign of facet f in the boundary of a simplex. */
export const facetSign = (dimension: number, facet: number): number => 1 - 2 * ((dimension - facet) & 1);

/** The reference gradient of a barycentric coordinate. */
export const hatSlope = (vertex: number, axis: number): number => (vertex === 0 ? -1 : Number(vertex === axis + 1));

export const factorial = (count: number): number => (count < 2 ? 1 : count * factorial(count - 1));

/** Of a matrix of up to three rows. */
export function determinant(rows: readonly (readonly number[])[]): number {
  if (rows.length === 0) return 1;
  const minor = (column: number): number => determinant(rows.slice(1).map((row) => row.filter((_, k) => k !== column)));
  return rows[0].reduce((total, entry, column) => total + (1 - 2 * (column & 1)) * entry * minor(column), 0);
}

export interface SimplexRule {
  readonly count: number;
  /** The barycentric coordinates of each point. */
  readonly points: readonly Float64Array[];
  /** They sum to one. */
  readonly weights: Float64Array;
}

/** side^dimension points of a collapsed cube; exact to degree 2 × side - 1. */
export const simplexRule = memo((dimension: number, side: number): SimplexRule => {
  if (dimension === 0) return { count: 1, points: [Float64Array.of(1)], weights: Float64Array.of(1) };
  const [base, up] = [simplexRule(dimension - 1, side), gaussJacobi(side, dimension - 1)];
  const count = base.count * side;
  const heightOf = (point: number): number => up.x[Math.floor(point / base.count)];
  return {
    count,
    points: sequence(count, (k) =>
      Float64Array.of(...base.points[k % base.count].map((own) => own * (1 - heightOf(k))), heightOf(k)),
    ),
    weights: Float64Array.from(
      { length: count },
      (_, k) => base.weights[k % base.count] * up.weights[Math.floor(k / base.count)],
    ),
  };
});

/** The barycentric coordinates in a simplex of a point of one of its parts. */
export function embedPoint(dimension: number, vertices: readonly number[], point: ArrayLike<number>): Float64Array {
  const whole = new Float64Array(dimension + 1);
  vertices.forEach((vertex, k) => {
    whole[vertex] = point[k];
  });
  return whole;
}

/** The lists of `dimension` + 1 whole numbers that sum to `degree`. */
export const lattice = memo((dimension: number, degree: number): readonly (readonly number[])[] =>
  dimension === 0
    ? [[degree]]
    : sequence(degree + 1, (last) => lattice(dimension - 1, degree - last).map((own) => [...own, last])).flat(),
);

/** ‖v - mean‖² on a facet is at most this × diameter² × |facet| / |cell| × ‖∇v‖², in a cell of this dimension. */
export const traceConstant = (dimension: number): number => 1 / Math.PI ** 2 + 2 / (dimension * Math.PI);
