// Nodal elements, as files hold them: where the nodes are, and how their values make a polynomial.

import { memo } from "../memo.ts";
import { degreeOfMode, modeCount, triangleModes } from "./modes.ts";
import { combine, invert, sequence } from "./vectors.ts";

/** VTK's nodes of a triangle, in steps of 1 / degree: corners, edges, then the inner triangle in the same way. */
export function lagrangeNodes(degree: number, inset: number = 0): [number, number][] {
  if (degree <= 0) return degree === 0 ? [[inset, inset]] : [];
  const along = (node: (step: number) => [number, number]): [number, number][] =>
    sequence(degree - 1, (k) => node(k + 1));
  const ring: [number, number][] = [
    [0, 0],
    [degree, 0],
    [0, degree],
    ...along((k) => [k, 0]),
    ...along((k) => [degree - k, k]),
    ...along((k) => [0, degree - k]),
  ];
  return [...ring.map(([x, y]): [number, number] => [x + inset, y + inset]), ...lagrangeNodes(degree - 3, inset + 1)];
}

export interface NodalElement {
  /** The total degree of its polynomials. */
  readonly degree: number;
  /** In the reference triangle or the unit square. */
  readonly nodes: readonly (readonly number[])[];
  /** The value at a point of each node's function. */
  weightsAt(x: number, y: number): Float64Array;
}

const MOST_DEGREE = 12;

/** Corners, sides and centre, as Gmsh and VTK list them; and the powers of x and y that each node adds. */
const SQUARE_NODES = [
  [0, 0],
  [1, 0],
  [1, 1],
  [0, 1],
  [0.5, 0],
  [1, 0.5],
  [0.5, 1],
  [0, 0.5],
  [0.5, 0.5],
];
const SQUARE_POWERS = [
  [0, 0],
  [1, 0],
  [0, 1],
  [1, 1],
  [2, 0],
  [0, 2],
  [2, 1],
  [1, 2],
  [2, 2],
];
const SQUARE_DEGREES: ReadonlyMap<number, number> = new Map([
  [4, 2],
  [8, 3],
  [9, 4],
]);

function element(
  degree: number,
  nodes: readonly (readonly number[])[],
  basisAt: (x: number, y: number) => ArrayLike<number>,
): NodalElement {
  const inverse = invert(nodes.map(([x, y]) => basisAt(x, y)));
  return { degree, nodes, weightsAt: memo((x: number, y: number) => combine(inverse, basisAt(x, y))) };
}

/** The complete triangle, or the quadrilateral of degree 1 or 2, with so many corners and nodes; or null. */
export const nodalElement = memo((corners: number, count: number): NodalElement | null => {
  if (corners === 4) {
    const degree = SQUARE_DEGREES.get(count);
    return degree
      ? element(degree, SQUARE_NODES.slice(0, count), (x, y) =>
          SQUARE_POWERS.slice(0, count).map(([i, j]) => x ** i * y ** j),
        )
      : null;
  }
  const degree = degreeOfMode(count - 1);
  if (modeCount(degree) !== count || degree > MOST_DEGREE) return null;
  const nodes = lagrangeNodes(degree).map(([x, y]) => [x / degree, y / degree]);
  return element(degree, nodes, (x, y) => triangleModes(degree, x, y, new Float64Array(count)));
});

/** For each node of the triangle, the modes of its function. */
export const nodalFunctions = memo((degree: number): Float64Array[] => {
  const size = modeCount(degree);
  const inverse = invert(
    lagrangeNodes(degree).map(([x, y]) => triangleModes(degree, x / degree, y / degree, new Float64Array(size))),
  );
  return sequence(size, (node) => Float64Array.from(inverse, (row) => row[node]));
});
