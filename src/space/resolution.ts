// How much a polynomial on a side leaves of Dirichlet data, as a part of what the solution misses of them.

import { constantField, type Field } from "../data/field.ts";
import { mixedIntegrand } from "../data/simplex/integrand.ts";
import { meanSquare, NORM_ONLY, projectOn, sideItems } from "../data/simplex/projection.ts";
import { componentCount } from "../element/simplex/forms.ts";
import { modeSlopeTable, valueTable } from "../element/simplex/tables.ts";
import { sequence } from "../element/vectors.ts";
import { partPlaces, tangentsOf } from "../mesh/frames.ts";
import { boxOf } from "../mesh/geometry.ts";
import type { BoundaryValues } from "./boundary-values.ts";
import { applyTable, pick, recordProducts } from "./records.ts";

/** The data count as resolved on a side up to this part. */
export const RESOLVED = 0.01;
/** For smooth data the part in the derivative is about so many times that in the values. */
const STEEPER = 3;
const FLAT = constantField("the gradient of a constant", 0);

const partOf = (left: number, missedSquare: number, noise: number): number =>
  left > noise ? left / Math.sqrt(left ** 2 + missedSquare) : 0;

/** The same parts on some faces, in the gradient along the face or in the curl across it. */
function slopeParts(
  { complex, sides, element: { order, degree }, fieldsOf }: BoundaryValues,
  items: Int32Array,
  missed: Float64Array,
  noise: number,
): Float64Array {
  const faces = sideItems(
    complex,
    items.map((item) => sides[item]),
  );
  const components = componentCount({ dimension: 2, order: order + 1 });
  const { remainders, doubts } = projectOn(
    faces,
    degree - 1,
    components,
    (k) => {
      const slopes = [fieldsOf(items[k])]
        .flat()
        .flatMap((field: Field) => sequence(3, (axis) => field.slope?.(axis) ?? FLAT));
      const [a, b] = tangentsOf(partPlaces(complex, faces.cell(k), 2, faces.part(k)), 3);
      return mixedIntegrand(
        slopes,
        order === 0 ? [a, b] : [a.flatMap((_, j) => a.map((own, i) => own * b[j] - b[i] * a[j]))],
      );
    },
    NORM_ONLY,
  );
  const slopes = applyTable(modeSlopeTable(2, order, degree), pick(missed, sides.length, items));
  const unsure = new Set(doubts.map(({ cell }) => cell));
  return recordProducts(slopes, slopes, items.length).map((square, k) =>
    unsure.has(faces.cell(k)) ? 1 : partOf(remainders[k], square, degree ** 2 * noise) / STEEPER,
  );
}

/** For each side. `missed` are the forms of the fine interpolant less the solution. */
export function unresolvedParts(values: BoundaryValues, missed: Float64Array, noise: number): Float64Array {
  const { complex, sides, element, coefficients, projected, fieldsOf } = values;
  const fine = applyTable(valueTable(element), coefficients);
  const parts = recordProducts(missed, missed, sides.length).map((square, item) =>
    partOf(Math.sqrt(meanSquare(projected, item, fine)), square, noise),
  );
  if (complex.dimension === 2) return parts;
  // On a face, small values may still hold much energy: in a narrow peak, at a jump, or beside a large gradient field.
  parts.forEach((part, item) => {
    if (part === 0) return;
    const box = boxOf(partPlaces(complex, sides[item] >> 2, 2, sides[item] & 3), 3);
    const isRough = (field: Field): boolean => field.mayJump?.(box) ?? field.features().some(({ hides }) => hides(box));
    if ([fieldsOf(item)].flat().some(isRough)) parts[item] = 1;
  });
  const smooth = Int32Array.from(sides.keys()).filter((item) => parts[item] > 0 && parts[item] <= RESOLVED);
  if (smooth.length === 0) return parts;
  slopeParts(values, smooth, missed, noise).forEach((part, k) => {
    parts[smooth[k]] = Math.max(parts[smooth[k]], part);
  });
  return parts;
}
