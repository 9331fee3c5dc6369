// Lagrange, Nédélec and Raviart-Thomas elements as one family of forms (Arnold, Falk and Winther, 2009), in
// hierarchical bases that follow the exact sequence (Schöberl and Zaglmayr, 2005). Each part of the simplex has
//
//   a Whitney form, if its dimension is the order. The derivative of that is a signed sum of Whitney forms;
//   liftings, whose derivatives are the next element's exact functions of the same part and rank;
//   exact functions, whose derivative is zero.
//
// So a field with a given curl or divergence can be read off, but for its lowest order. The coefficients of a flux are
// its moments on the facets, and those of a density its moments on the cell.

import { memo } from "../../memo.ts";
import { addScaled, combine, dot, dropRounding, sequence } from "../vectors.ts";
import { derivative, formWidth, type Shape } from "./forms.ts";
import { modesOnRule, modeTotal, simplexModes } from "./modes.ts";
import { determinant, factorial, hatSlope, partsOf, simplexRule, subsets } from "./simplex.ts";

export type Role = "whitney" | "exact" | "lifting";

/** `width` functions on each part of one dimension. */
export interface Family {
  readonly dimension: number;
  readonly role: Role;
  readonly width: number;
}

/** One function of a cell. */
export interface Slot {
  readonly family: number;
  readonly part: number;
  readonly rank: number;
}

/** The functions of a cell, with those of its inside last. */
export interface Basis {
  readonly families: readonly Family[];
  readonly slots: readonly Slot[];
}

/** `degree` is the order of convergence in energy, and the degree of the modes that hold the forms. */
export interface Element extends Basis, Shape {
  readonly forms: readonly Float64Array[];
}

export function basisOf(dimension: number, families: readonly Family[]): Basis {
  const slots = families.flatMap((own, family) =>
    partsOf(dimension, own.dimension).flatMap((_, part) => sequence(own.width, (rank) => ({ family, part, rank }))),
  );
  return { families, slots };
}

/**
 * The Whitney form of the vertices `corners` of a part, times the coordinates of the part's other vertices, times each
 * mode of the part up to `level`. Off the part, the modes take the coordinates of the point straight above.
 */
function blendedForms(
  shape: Shape,
  part: readonly number[],
  corners: readonly number[],
  level: number,
): Float64Array[] {
  const { dimension, order, degree } = shape;
  const [{ points, weights }, modes] = [simplexRule(dimension, degree + 1), modesOnRule(dimension, degree, degree + 1)];
  const slopes = subsets(dimension, order).map((axes) =>
    corners.map((left, k) => {
      const rows = corners.filter((own) => own !== left).map((own) => axes.map((axis) => hatSlope(own, axis)));
      return factorial(order) * (1 - 2 * (k & 1)) * determinant(rows);
    }),
  );
  const size = modeTotal(dimension, degree);
  const forms = sequence(modeTotal(part.length - 1, level), () => new Float64Array(formWidth(shape)));
  points.forEach((point, at) => {
    const shift = (1 - part.reduce((total, own) => total + point[own], 0)) / part.length;
    const factors = simplexModes(
      part.length - 1,
      level,
      part.map((own) => point[own] + shift),
    );
    const bubble = part.reduce((total, own) => (corners.includes(own) ? total : total * point[own]), weights[at]);
    slopes.forEach((own, component) => {
      const value =
        bubble *
        dot(
          own,
          corners.map((corner) => point[corner]),
        );
      for (let k = 0; value !== 0 && k < forms.length; k++)
        for (let mode = 0; mode < size; mode++)
          forms[k][component * size + mode] += value * factors[k] * modes[at][mode];
    });
  });
  return forms.map((own) => dropRounding(own));
}

/** Forms that span those with no trace on the rim of a part, in order of degree, and the degree of each. */
function bubblesOf(shape: Shape, part: readonly number[]): { form: Float64Array; degree: number }[] {
  const least = part.length - shape.order;
  if (shape.degree < least) return [];
  const lists = subsets(part.length, shape.order + 1)
    .filter((own) => own[0] === 0)
    .map((own) =>
      blendedForms(
        shape,
        part,
        own.map((k) => part[k]),
        shape.degree - least,
      ),
    );
  return sequence(shape.degree - least + 1, (level) => {
    const range = [level - 1, level].map((own) => modeTotal(part.length - 1, own));
    return lists.flatMap((forms) => forms.slice(range[0], range[1]).map((form) => ({ form, degree: least + level })));
  }).flat();
}

/** The form times the metric of the equilateral simplex. */
export function onEquilateral({ dimension, order, degree }: Shape, form: Float64Array): Float64Array {
  const [components, size] = [subsets(dimension, order), modeTotal(dimension, degree)];
  const image = new Float64Array(form.length);
  components.forEach((rows, i) => {
    components.forEach((columns, j) => {
      const entry = determinant(
        rows.map((row) => columns.map((column) => Number(row === column) - 1 / (dimension + 1))),
      );
      addScaled(image.subarray(i * size, (i + 1) * size), entry, form.subarray(j * size, (j + 1) * size));
    });
  });
  return image;
}

/** A lifting as a sum of bubbles and of exact functions. */
interface Recipe {
  readonly degree: number;
  readonly bubbles: Float64Array;
  readonly exact: Float64Array;
}

/** The liftings inside a simplex. On an equilateral one their derivatives are orthonormal, or else are the modes. */
const recipesOf = memo((dimension: number, order: number, degree: number): readonly Recipe[] => {
  if (order < 0 || order >= dimension) return [];
  const [shape, next] = [order, order + 1].map((own) => ({ dimension, order: own, degree }));
  const bubbles = bubblesOf(shape, partsOf(dimension, dimension)[0]);
  const isTop = order + 1 === dimension;
  const weigh = (slope: Float64Array): Float64Array => (isTop ? slope : onEquilateral(next, slope));
  let found: { degree: number; bubbles: Float64Array; slope: Float64Array; image: Float64Array }[] = [];
  bubbles.forEach((bubble, k) => {
    const [own, slope] = [new Float64Array(bubbles.length).fill(1, k, k + 1), derivative(shape, bubble.form)];
    const size = Math.sqrt(dot(bubble.form, bubble.form));
    for (const other of [...found, ...found]) {
      const overlap = dot(slope, other.image);
      addScaled(slope, -overlap, other.slope);
      addScaled(own, -overlap, other.bubbles);
    }
    const length = Math.sqrt(dot(slope, weigh(slope)));
    if (!(length > 1e-6 * size)) return;
    const [unit, weights] = [slope, own].map((vector) => vector.map((value) => value / length));
    found.push({ degree: bubble.degree, bubbles: weights, slope: unit, image: weigh(unit) });
  });
  if (isTop) {
    const all = found;
    found = all.map((own, k) => ({
      ...own,
      bubbles: combine(
        all.map((other) => other.bubbles),
        all.map((other) => (other.degree === own.degree ? factorial(dimension) * other.slope[k + 1] : 0)),
      ),
    }));
  }
  // Orthogonal to the exact functions, so that a mass matrix is nearly diagonal too.
  const exact = exactForms(shape, dimension, 0);
  const [forms, degrees] = [
    bubbles.map(({ form }) => form),
    recipesOf(dimension, order - 1, degree).map((own) => own.degree),
  ];
  return found.map((own) => {
    const image = onEquilateral(shape, combine(forms, own.bubbles));
    const shares = exact.map((form, k) =>
      degrees[k] > own.degree ? 0 : -dot(image, form) / dot(form, onEquilateral(shape, form)),
    );
    return { degree: own.degree, bubbles: own.bubbles, exact: Float64Array.from(shares) };
  });
});

const liftingForms = memo(
  (dimension: number, order: number, degree: number, partDimension: number, part: number): Float64Array[] => {
    const [shape, recipes] = [{ dimension, order, degree }, recipesOf(partDimension, order, degree)];
    if (recipes.length === 0) return [];
    const forms = bubblesOf(shape, partsOf(dimension, partDimension)[part]).map(({ form }) => form);
    const all = [...forms, ...exactForms(shape, partDimension, part)];
    return recipes.map(({ bubbles, exact }) => dropRounding(combine(all, [...bubbles, ...exact])));
  },
);

function exactForms({ dimension, order, degree }: Shape, partDimension: number, part: number): Float64Array[] {
  const below = { dimension, order: order - 1, degree };
  return liftingForms(dimension, order - 1, degree, partDimension, part).map((form) => derivative(below, form));
}

/** How many exact functions or liftings a part has at a degree. Those of a lower degree come first. */
export function familyWidth(order: number, degree: number, { dimension, role }: Omit<Family, "width">): number {
  return role === "whitney"
    ? Number(dimension === order)
    : recipesOf(dimension, order - Number(role === "exact"), degree).length;
}

/** Without `hasInside`, the functions of the cell's inside are left out. */
const makeElement = memo((dimension: number, order: number, degree: number, hasInside: boolean): Element => {
  const shape = { dimension, order, degree };
  const families = sequence(dimension + Number(hasInside), (own) =>
    (["whitney", "exact", "lifting"] as const).map((role) => ({
      dimension: own,
      role,
      width: familyWidth(order, degree, { dimension: own, role }),
    })),
  )
    .flat()
    .filter(({ width }) => width > 0);
  const forms = families.flatMap(({ dimension: own, role }) =>
    partsOf(dimension, own).flatMap((vertices, part) => {
      if (role === "whitney") return blendedForms(shape, vertices, vertices, 0);
      return role === "exact" ? exactForms(shape, own, part) : liftingForms(dimension, order, degree, own, part);
    }),
  );
  return { ...shape, ...basisOf(dimension, families), forms };
});

export function elementOf(dimension: number, order: number, degree: number, hasInside: boolean = true): Element {
  return makeElement(dimension, order, degree, hasInside);
}

/** The family of a role on the parts of a dimension, or -1. */
export function familyOf({ families }: Basis, dimension: number, role: Role): number {
  return families.findIndex((own) => own.dimension === dimension && own.role === role);
}

/** The place of a function among a cell's, or -1. */
export function slotOf(basis: Basis, { dimension, role }: Omit<Family, "width">, part: number, rank: number): number {
  const family = familyOf(basis, dimension, role);
  return basis.slots.findIndex((own) => own.family === family && own.part === part && own.rank === rank);
}
