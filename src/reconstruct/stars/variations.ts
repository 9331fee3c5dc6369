// The functions by which a field on a star may change without breaking its constraints.

import {
  type Basis,
  basisOf,
  type Element,
  elementOf,
  type Family,
  onEquilateral,
  slotOf,
} from "../../element/simplex/element.ts";
import { partsOf } from "../../element/simplex/simplex.ts";
import { derivativeTable, rowOf } from "../../element/simplex/tables.ts";
import { addScaled, combine, dot, dropRounding, unitVector } from "../../element/vectors.ts";
import { memo } from "../../memo.ts";
import { cornerFluxes } from "./divergence.ts";

export interface VariationFamily extends Family {
  /** Whether the derivative changes. */
  readonly isOpen: boolean;
}

export interface Variations extends Basis {
  readonly element: Element;
  readonly families: readonly VariationFamily[];
  /** The coefficients of each function in the element. */
  readonly rows: readonly Float64Array[];
}

interface Recipe extends VariationFamily {
  row(part: number, rank: number): Float64Array;
}

function variationsOf(element: Element, given: readonly Recipe[]): Variations {
  const families = given.filter(({ width }) => width > 0);
  const { slots } = basisOf(element.dimension, families);
  const variations = {
    element,
    families,
    slots,
    rows: slots.map(({ family, part, rank }) => families[family].row(part, rank).slice()),
  };
  if (element.order === element.dimension - 1) lowerEnergies(variations);
  return variations;
}

/**
 * Recombines the fluxes without divergence so that on an equilateral cell those of one facet are orthogonal, and a
 * circulation is orthogonal to those of its facets. Neighbours agree by symmetry. It spares about a quarter of the iterations.
 */
function lowerEnergies({ element, families, slots, rows }: Variations): void {
  const { dimension, forms } = element;
  const rowsOn = (own: number, test: (vertices: readonly number[]) => boolean): Float64Array[] =>
    rows.filter((_, k) => {
      const family = families[slots[k].family];
      return !family.isOpen && family.dimension === own && test(partsOf(dimension, own)[slots[k].part]);
    });
  const gram = forms.map((form) => {
    const image = onEquilateral(element, form);
    return Float64Array.from(forms, (other) => dot(image, other));
  });

  const orthogonalise = (list: readonly Float64Array[], earlier: readonly Float64Array[]): readonly Float64Array[] => {
    list.forEach((row, k) => {
      for (const other of [...earlier, ...list.slice(0, k)]) {
        const image = combine(gram, other);
        addScaled(row, -dot(row, image) / dot(other, image), other);
      }
    });
    return list;
  };
  const inner = orthogonalise(
    rowsOn(dimension, () => true),
    [],
  );
  for (const facet of partsOf(dimension, dimension - 1))
    orthogonalise(
      rowsOn(dimension - 1, (own) => own === facet),
      inner,
    );
  for (const ridge of partsOf(dimension, dimension - 2)) {
    const around = orthogonalise(
      rowsOn(dimension - 1, (own) => ridge.every((vertex) => own.includes(vertex))).map((row) => row.slice()),
      [],
    );
    for (const row of rowsOn(dimension - 2, (own) => own === ridge)) orthogonalise([row], [...inner, ...around]);
  }
  for (const row of rows) dropRounding(row);
}

/** The element's own functions of one kind, less the first few of a family. */
function ownFunctions(element: Element, isOpen: boolean, skipped: (family: Family) => number = () => 0): Recipe[] {
  return element.families
    .filter(({ role }) => (role !== "exact") === isOpen)
    .map((family) => ({
      ...family,
      isOpen,
      width: family.width - skipped(family),
      row: (part: number, rank: number) =>
        unitVector(element.slots.length, slotOf(element, family, part, rank + skipped(family))),
    }));
}

/** The derivatives of the Whitney forms of the order below. */
function circulations({ dimension, order, degree }: Element): Recipe[] {
  const row = (part: number): Float64Array => rowOf(derivativeTable(elementOf(dimension, order - 1, degree)), part);
  return order > 0 ? [{ dimension: order - 1, role: "whitney", width: 1, isOpen: false, row }] : [];
}

/**
 * The fields without a derivative. With `hasOpen`, all the others too: the lowest order is then spanned twice over, which
 * lets a diagonal preconditioner see both kinds (Hiptmair, 1998).
 */
export const plainVariations = memo(
  (dimension: number, order: number, degree: number, hasOpen: boolean): Variations => {
    const element = elementOf(dimension, order, degree);
    return variationsOf(element, [
      ...(hasOpen ? ownFunctions(element, true) : []),
      ...circulations(element),
      ...ownFunctions(element, false),
    ]);
  },
);

/** The fluxes with no divergence and no mean on any cell. Each moment against a vertex's coordinate circulates by itself. */
export const meanFreeVariations = memo((dimension: number, degree: number): Variations => {
  const element = elementOf(dimension, dimension - 1, degree);
  const [{ row: circulation }] = circulations(element);
  const row = (ridge: number, end: number): Float64Array => {
    const [coefficients, vertex] = [
      new Float64Array(element.slots.length),
      partsOf(dimension, dimension - 2)[ridge][end],
    ];
    partsOf(dimension, dimension - 1).forEach((vertices, facet) => {
      cornerFluxes(dimension)[vertices.indexOf(vertex)]?.forEach((value, k) => {
        const slot = k === 0 ? facet : slotOf(element, { dimension: dimension - 1, role: "exact" }, facet, k - 1);
        coefficients[slot] = circulation(ridge, 0)[facet] * value;
      });
    });
    return coefficients;
  };
  return variationsOf(element, [
    { dimension: dimension - 2, role: "whitney", width: dimension - 1, isOpen: false, row },
    ...ownFunctions(element, false, (family) => (family.dimension < dimension ? dimension - 1 : 0)),
  ]);
});

/** The fluxes inside a cell that have no divergence. */
export const innerVariations = memo((dimension: number, degree: number): Variations => {
  const element = elementOf(dimension, dimension - 1, degree);
  return variationsOf(
    element,
    ownFunctions(element, false).filter((family) => family.dimension === dimension),
  );
});
