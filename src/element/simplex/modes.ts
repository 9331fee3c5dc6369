// Orthonormal polynomials on a simplex of any dimension, as in ../modes.ts, and the linear maps between them.

import { memo } from "../../memo.ts";
import { intervalModes, triangleModes } from "../modes.ts";
import { makeTable, type Table } from "../table.ts";
import { addScaled, dot, dropRounding, sequence } from "../vectors.ts";
import { embedPoint, partsOf, simplexRule } from "./simplex.ts";

export function modeTotal(dimension: number, degree: number): number {
  let total = degree < 0 ? 0 : 1;
  for (let k = 1; k <= dimension; k++) total = (total * (degree + k)) / k;
  return total;
}

/** For each weight a and order j, the three factors of the recurrence of P_j^(a, 0). */
const jacobiFactors = memo(
  (degree: number): Float64Array =>
    Float64Array.from(
      sequence(2 * degree + 3, (a) =>
        sequence(degree + 1, (j) => {
          const s = 2 * j + a + 2;
          const divisor = 2 * (j + 1) * (j + 1 + a) * (s - 2);
          return divisor === 0
            ? [1, 0, 0]
            : [(s - 1) * s * (s - 2), (s - 1) * a * a, 2 * (j + a) * j * s].map((own) => own / divisor);
        }),
      ).flat(2),
    ),
);

/** For each mode in the order in which they are made, its place and its norm's factor. */
const tetrahedronOrder = memo((degree: number): { places: Int32Array; norms: Float64Array } => {
  const indices = sequence(degree + 1, (i) =>
    sequence(degree + 1 - i, (j) => sequence(degree + 1 - i - j, (k) => [i, j, k])),
  ).flat(2);
  return {
    places: Int32Array.from(indices, ([i, j, k]) => modeTotal(3, i + j + k - 1) + modeTotal(2, i + j - 1) + j),
    norms: Float64Array.from(indices, ([i, j, k]) =>
      Math.sqrt(((2 * i + 1) * (i + j + 1) * (2 * (i + j + k) + 3)) / 3),
    ),
  };
});

/** Dubiner's modes: three Jacobi polynomials in collapsed coordinates, each scaled so that no division is left. */
function tetrahedronModes(degree: number, point: ArrayLike<number>, out: Float64Array): Float64Array {
  const factors = jacobiFactors(degree);
  const { places, norms } = tetrahedronOrder(degree);
  const stride = 3 * (degree + 1);
  const edge = point[0] + point[1];
  const face = edge + point[2];
  for (let i = 0, mode = 0, firstBefore = 0, first = 1; i <= degree; i++) {
    for (let j = 0, secondBefore = 0, second = 1; i + j <= degree; j++) {
      for (let k = 0, thirdBefore = 0, third = 1, at = (2 * (i + j) + 2) * stride; i + j + k <= degree; k++, at += 3) {
        out[places[mode]] = norms[mode++] * first * second * third;
        const following = (factors[at] * (point[3] - face) + factors[at + 1]) * third - factors[at + 2] * thirdBefore;
        thirdBefore = third;
        third = following;
      }
      const at = (2 * i + 1) * stride + 3 * j;
      const following =
        (factors[at] * (point[2] - edge) + factors[at + 1] * face) * second -
        factors[at + 2] * face * face * secondBefore;
      secondBefore = second;
      second = following;
    }
    const following = factors[3 * i] * (point[1] - point[0]) * first - factors[3 * i + 2] * edge * edge * firstBefore;
    firstBefore = first;
    first = following;
  }
  return out;
}

/** The modes at a point that is given by its barycentric coordinates. */
export function simplexModes(
  dimension: number,
  degree: number,
  point: ArrayLike<number>,
  out: Float64Array = new Float64Array(modeTotal(dimension, degree)),
): Float64Array {
  if (dimension === 3) return tetrahedronModes(degree, point, out);
  if (dimension === 2) return triangleModes(degree, point[1], point[2], out);
  return dimension === 1 ? intervalModes(degree, point[1], out) : out.fill(1, 0, 1);
}

/** The modes at each point of `simplexRule(dimension, side)`. */
export const modesOnRule = memo((dimension: number, degree: number, side: number): readonly Float64Array[] =>
  simplexRule(dimension, side).points.map((point) => simplexModes(dimension, degree, point)),
);

/** The modes up to `degree` of `count` polynomials whose degree is at most `degree` + 1. */
export function expandPolynomials(
  dimension: number,
  degree: number,
  count: number,
  valuesAt: (point: Float64Array) => ArrayLike<number>,
): Float64Array[] {
  const [{ points, weights }, modes] = [simplexRule(dimension, degree + 1), modesOnRule(dimension, degree, degree + 1)];
  const results = sequence(count, () => new Float64Array(modeTotal(dimension, degree)));
  points.forEach((point, k) => {
    const values = valuesAt(point);
    for (let i = 0; i < count; i++) if (values[i] !== 0) addScaled(results[i], weights[k] * values[i], modes[k]);
  });
  return results.map((own) => dropRounding(own, 1));
}

/** For each mode, its trace on a part of the simplex, in that part's modes. */
export const modeTraces = memo(
  (dimension: number, degree: number, partDimension: number, part: number): readonly Float64Array[] =>
    expandPolynomials(partDimension, degree, modeTotal(dimension, degree), (point) =>
      simplexModes(dimension, degree, embedPoint(dimension, partsOf(dimension, partDimension)[part], point)),
    ),
);

/** For each mode, its derivative along an axis. That has a lower degree, so integration by parts leaves only the facets. */
export const modeSlopes = memo((dimension: number, degree: number, axis: number): readonly Float64Array[] => {
  const [ahead, behind] = [dimension, dimension - axis - 1].map((facet) =>
    modeTraces(dimension, degree, dimension - 1, facet),
  );
  const size = modeTotal(dimension, degree);
  return sequence(degree + 1, (own) =>
    sequence(modeTotal(dimension, own) - modeTotal(dimension, own - 1), (k) => {
      const [mode, slope] = [modeTotal(dimension, own - 1) + k, new Float64Array(size)];
      for (let lower = 0; lower < modeTotal(dimension, own - 1); lower++)
        slope[lower] = dimension * (dot(ahead[mode], ahead[lower]) - dot(behind[mode], behind[lower]));
      return dropRounding(slope);
    }),
  ).flat();
});

/** For each mode, its product with a barycentric coordinate, one degree up. */
export const hatProducts = memo((dimension: number, degree: number, vertex: number): readonly Float64Array[] =>
  expandPolynomials(dimension, degree + 1, modeTotal(dimension, degree), (point) =>
    simplexModes(dimension, degree, point).map((value) => value * point[vertex]),
  ),
);

/** For each vertex, the modes of its barycentric coordinate. */
export const hatModes = memo((dimension: number): readonly Float64Array[] =>
  sequence(dimension + 1, (vertex) => hatProducts(dimension, 0, vertex)[0]),
);

/** The same polynomial when vertex k of the simplex is called `order[k]`, for an order written as its digits. */
export const renamingTable = memo((dimension: number, degree: number, order: string): Table => {
  const size = modeTotal(dimension, degree);
  const rows = expandPolynomials(dimension, degree, size, (point) =>
    simplexModes(
      dimension,
      degree,
      Array.from(order, (digit) => point[Number(digit)]),
    ),
  );
  return makeTable(1, size, size, (_, mode) => rows[mode]);
});

/** With the modes of a coefficient as its weights, this takes a polynomial to the leading modes of the product. */
export const productTable = memo((dimension: number, degree: number): Table => {
  const [size, side] = [modeTotal(dimension, degree), 2 * degree + 1];
  const [{ weights }, modes] = [simplexRule(dimension, side), modesOnRule(dimension, 2 * degree, side)];
  return makeTable(modeTotal(dimension, 2 * degree), size, size, (term, input) => {
    const row = new Float64Array(size);
    modes.forEach((own, k) => {
      const factor = weights[k] * own[term] * own[input];
      for (let output = 0; output < size; output++) row[output] += factor * own[output];
    });
    return dropRounding(row, 1);
  });
});
