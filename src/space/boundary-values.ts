// Dirichlet data on the sides of a complex: a function, or a field's tangential part. They are interpolated far above the
// solution's degree. That gives the solution's own values, and a polynomial extension of what those miss.

import type { Field } from "../data/field.ts";
import type { Doubt } from "../data/projection.ts";
import { type Integrand, mixedIntegrand, plainIntegrand } from "../data/simplex/integrand.ts";
import { type Projected, projectOn, sideItems } from "../data/simplex/projection.ts";
import { type Element, elementOf, slotOf } from "../element/simplex/element.ts";
import { componentCount, formWidth } from "../element/simplex/forms.ts";
import { modeTotal } from "../element/simplex/modes.ts";
import { partsOf } from "../element/simplex/simplex.ts";
import { dualTable, interpolationTable, momentDegree, valueTable } from "../element/simplex/tables.ts";
import { addScaled, largestMagnitude, sequence } from "../element/vectors.ts";
import { memo } from "../memo.ts";
import { type Complex, partsOnSide, partsWithin } from "../mesh/complex.ts";
import { partPlaces, tangentsOf } from "../mesh/frames.ts";
import type { Numbering } from "./numbering.ts";
import { applyTable, recordProducts, resized, sideBySide } from "./records.ts";
import { RESOLVED, unresolvedParts } from "./resolution.ts";

/** By order of the form. */
const FINE_DEGREES = [7, 6];

export interface BoundaryValues {
  readonly complex: Complex;
  readonly sides: readonly number[];
  /** It takes a position in the list of sides. */
  fieldsOf(item: number): Field | readonly Field[];
  /** The fine element of a facet, and each side's coefficients in it. */
  readonly element: Element;
  readonly coefficients: Float64Array;
  /** The data's projection on each side, in that side's own coordinates. */
  readonly projected: Projected;
  /** For each side, how far quadrature may have moved its coefficients. */
  readonly slack: Float64Array;
  readonly doubts: readonly Doubt[];
}

export function interpolateOnSides(
  complex: Complex,
  sides: readonly number[],
  order: number,
  fieldsOf: BoundaryValues["fieldsOf"],
): BoundaryValues {
  const { dimension } = complex;
  const [element, whole] = [elementOf(dimension - 1, order, FINE_DEGREES[order]), sideItems(complex, sides)];
  const slack = new Float64Array(sides.length);
  const levels = sequence(dimension - order, (above) => {
    const own = order + above;
    const [count, components] = [partsOf(dimension - 1, own).length, componentCount({ dimension: own, order })];
    const sideOf = (item: number): number => Math.floor(item / count);
    const items = {
      complex,
      dimension: own,
      count: sides.length * count,
      cell: (item: number) => whole.cell(sideOf(item)),
      part: (item: number) => partsWithin(dimension, dimension - 1, whole.part(sideOf(item)), own)[item % count],
      side: (item: number) => sides[sideOf(item)],
    };
    const projected = projectOn(items, element.degree, components, (item): Integrand => {
      if (order === 0) return plainIntegrand(fieldsOf(sideOf(item)));
      const tangents = tangentsOf(partPlaces(complex, items.cell(item), own, items.part(item)), dimension);
      return mixedIntegrand(fieldsOf(sideOf(item)) as readonly Field[], tangents);
    });
    projected.wobbles.forEach((wobble, item) => {
      slack[sideOf(item)] += wobble;
    });
    return {
      projected,
      moments: resized(
        projected.modes,
        items.count * components,
        own === 0 ? 1 : modeTotal(own, momentDegree(element, own)),
      ),
    };
  });
  const coefficients = applyTable(
    dualTable(element),
    sideBySide(
      levels.map(({ moments }) => moments),
      sides.length,
    ),
  );
  return {
    complex,
    sides,
    fieldsOf,
    element,
    coefficients,
    projected: levels[levels.length - 1].projected,
    slack,
    doubts: levels.flatMap(({ projected }) => projected.doubts),
  };
}

/** For each function of a facet's element of one degree, its slot in a cell's element of another, or -1. */
export const facetSlots = memo(
  (dimension: number, order: number, facetDegree: number, degree: number, facet: number): number[] => {
    const [{ slots, families }, element] = [
      elementOf(dimension - 1, order, facetDegree),
      elementOf(dimension, order, degree),
    ];
    return slots.map(({ family, part, rank }) =>
      slotOf(
        element,
        families[family],
        partsWithin(dimension, dimension - 1, facet, families[family].dimension)[part],
        rank,
      ),
    );
  },
);

/** The entries of a side's functions, as `facetSlots` lists them. */
function entriesOn(
  { basis: { dimension, order, degree, slots }, codes }: Numbering<Element>,
  facetDegree: number,
  side: number,
): number[] {
  const first = Math.floor(side / (dimension + 1)) * slots.length;
  return facetSlots(dimension, order, facetDegree, degree, side % (dimension + 1)).map((slot) =>
    slot < 0 ? -1 : codes[first + slot] >> 1,
  );
}

/** Writes the data's canonical interpolant into a vector. */
export function setBoundaryValues(
  { sides, element, coefficients }: BoundaryValues,
  numbering: Numbering<Element>,
  vector: Float64Array,
): void {
  const { dimension, order, degree } = numbering.basis;
  const table = interpolationTable(dimension - 1, order, degree, element.degree);
  const values = applyTable(table, applyTable(valueTable(element), coefficients));
  sides.forEach((side, item) => {
    entriesOn(numbering, degree, side).forEach((entry, k) => {
      vector[entry] = values[item * table.outputs + k];
    });
  });
}

/** Two sides whose data differ on a part that they share. */
export interface Conflict {
  readonly cell: number;
  /** The coordinates of the part's vertices, and the two coefficients. */
  readonly places: Float64Array;
  readonly values: readonly number[];
}

export interface Misfit {
  /** The cells that it reaches, and its forms on them, at the fine degree. */
  readonly cells: Int32Array;
  readonly degree: number;
  readonly forms: Float64Array;
  /** For each of those, a factor that allows for what the fine interpolant leaves; and whether that is too much for a factor. */
  readonly margins: Float64Array;
  readonly isRough: Uint8Array;
  /** Positions in the list of sides. */
  readonly roughSides: readonly number[];
  readonly conflicts: readonly Conflict[];
  /** The size of rounding errors in the data. */
  readonly noise: number;
}

/** The data less the solution, extended into the cells by the basis functions. */
export function extendMisfit(values: BoundaryValues, numbering: Numbering<Element>, vector: Float64Array): Misfit {
  const { complex, sides, element, coefficients, slack } = values;
  const [{ dimension, cellCount, parts }, { order, degree, families, slots }] = [complex, element];
  const noise =
    1024 *
    Number.EPSILON *
    Math.max(largestMagnitude(coefficients), largestMagnitude(vector.subarray(0, complex.counts[order])));
  const differences = coefficients.slice();
  /** For each family, and each part on the boundary: where its first coefficient is. */
  const firsts = families.map(() => new Map<number, number>());
  const conflicts: Conflict[] = [];
  sides.forEach((side, item) => {
    const [entries, cell] = [entriesOn(numbering, degree, side), Math.floor(side / (dimension + 1))];
    const ownParts = sequence(dimension, (own) => partsOnSide(complex, side, own));
    slots.forEach(({ family, part, rank }, k) => {
      const [at, own] = [item * slots.length + k, families[family].dimension];
      if (entries[k] >= 0) differences[at] -= vector[entries[k]];
      const first = firsts[family].get(ownParts[own][part]) ?? at;
      if (rank === 0) firsts[family].set(ownParts[own][part], first);
      const allowed = noise + 100 * (slack[item] + slack[Math.floor(first / slots.length)]) * Number(own > 0);
      if (Math.abs(coefficients[first + rank] - coefficients[at]) <= allowed) return;
      const places = partPlaces(
        complex,
        cell,
        own,
        partsWithin(dimension, dimension - 1, side % (dimension + 1), own)[part],
      );
      conflicts.push({ cell, places, values: [coefficients[first + rank], coefficients[at]] });
    });
  });

  const missed = applyTable(valueTable(element), differences);
  const [left, squares] = [unresolvedParts(values, missed, noise), recordProducts(missed, missed, sides.length)];
  const edgeRatios = new Map<number, number>();
  left.forEach((ratio, item) => {
    if (ratio === 0 && squares[item] === 0) return;
    for (const edge of partsOnSide(complex, sides[item], 1))
      edgeRatios.set(edge, Math.max(ratio, edgeRatios.get(edge) ?? 0));
  });
  const roughSides = [...sides.keys()].filter((item) => left[item] > RESOLVED);

  const [edgeCount, reached] = [partsOf(dimension, 1).length, [] as number[]];
  for (let at = 0; edgeRatios.size > 0 && at < cellCount * edgeCount; at++)
    if (edgeRatios.has(parts[1][at]) && reached[reached.length - 1] !== Math.floor(at / edgeCount))
      reached.push(Math.floor(at / edgeCount));
  const cells = Int32Array.from(reached);
  const ratios = Float64Array.from(cells, (cell) =>
    Math.max(
      ...Array.from(parts[1].subarray(cell * edgeCount, (cell + 1) * edgeCount), (edge) => edgeRatios.get(edge) ?? 0),
    ),
  );
  const cellWidth = formWidth({ dimension, order, degree });
  const forms = new Float64Array(cells.length * cellWidth);
  cells.forEach((cell, item) => {
    const [extension, form] = [
      elementOf(dimension, order, degree, false),
      forms.subarray(item * cellWidth, (item + 1) * cellWidth),
    ];
    extension.slots.forEach(({ family, part, rank }, k) => {
      const own = families[family].dimension;
      const first = firsts[family].get(parts[own][cell * partsOf(dimension, own).length + part]);
      if (first !== undefined && differences[first + rank] !== 0)
        addScaled(form, differences[first + rank], extension.forms[k]);
    });
  });
  return {
    cells,
    degree,
    forms,
    margins: ratios.map((ratio) => 1 + 10 * ratio),
    isRough: Uint8Array.from(ratios, (ratio) => Number(ratio > RESOLVED)),
    roughSides,
    conflicts,
    noise,
  };
}
