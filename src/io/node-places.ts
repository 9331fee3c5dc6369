// Where the nodes of a file's cells lie. They are evenly spaced, but for DOLFINx's from degree 3 on. On an edge those
// are Lobatto's points, and the others are moved along each edge by a blend of that warp.

import { lagrangeNodes } from "../element/nodes.ts";
import { simplexModes } from "../element/simplex/modes.ts";
import { combine, dot, invert, sequence } from "../element/vectors.ts";
import { memo } from "../memo.ts";
import { tetrahedronNodes } from "../mesh/solid/nodes.ts";

/** Barycentric coordinates, in VTK's order. */
export const evenNodes = memo((dimension: number, degree: number): readonly (readonly number[])[] =>
  (dimension === 3 ? tetrahedronNodes(degree) : lagrangeNodes(degree).map(([x, y]) => [degree - x - y, x, y])).map(
    (node) => node.map((steps) => steps / degree),
  ),
);

/** On [0, 1]. They are the roots of x P_n - P_(n-1), whose derivative is (n + 1) P_n. */
function lobattoPoint(degree: number, index: number): number {
  let x = -Math.cos((Math.PI * index) / degree);
  for (let round = 0; round < 20; round++) {
    let [before, value] = [1, x];
    for (let k = 2; k <= degree; k++) [before, value] = [value, ((2 * k - 1) * x * value - (k - 1) * before) / k];
    x -= (x * value - before) / ((degree + 1) * value);
  }
  return (1 + x) / 2;
}

/** Where each of the even nodes goes. */
export const lobattoNodes = memo((dimension: number, degree: number): readonly (readonly number[])[] => {
  const shifts = sequence(degree + 1, (k) => lobattoPoint(degree, k) - k / degree);
  const warp = (t: number): number =>
    dot(
      shifts,
      shifts.map((_, k) => shifts.reduce((own, __, j) => (j === k ? own : (own * (degree * t - j)) / (k - j)), 1)),
    );
  return evenNodes(dimension, degree).map((node) =>
    node.map((own, k) =>
      node.reduce((moved, other, j) => {
        const t = (1 + own - other) / 2;
        return j === k || own * other === 0 ? moved : moved + (own * other * warp(t)) / (t * (1 - t));
      }, own),
    ),
  );
});

const evenWeights = memo((dimension: number, degree: number): Float64Array[] => {
  const inverse = invert(lobattoNodes(dimension, degree).map((node) => simplexModes(dimension, degree, node)));
  return evenNodes(dimension, degree).map((node) => combine(inverse, simplexModes(dimension, degree, node)));
});

/** From a polynomial's values at those nodes to its values at the even ones. */
export function toEvenNodes(dimension: number, degree: number, values: readonly number[]): number[] {
  const rises = values.map((value) => value - values[0]);
  return evenWeights(dimension, degree).map((weights, k) =>
    k <= dimension ? values[k] : values[0] + dot(weights, rises),
  );
}
