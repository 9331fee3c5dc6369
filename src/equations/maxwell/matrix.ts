// The matrix of Nédélec's elements, in a form that 32 bits can hold. The cells see the lowest-order curl as fluxes of their
// own, so that a gradient has no curl however they are rounded. And in conductors the gradients of the hat functions are
// unknowns beside the edges, so that a small β is not lost beside χ.

import { type Basis, type Element, elementOf } from "../../element/simplex/element.ts";
import { atDegree, componentCount, formWidth } from "../../element/simplex/forms.ts";
import { facetSign, partsOf } from "../../element/simplex/simplex.ts";
import { gramTable, slopeForms } from "../../element/simplex/tables.ts";
import type { Table } from "../../element/table.ts";
import type { CellMatrix } from "../../linear/cell-matrix.ts";
import { RowBuilder, transpose } from "../../linear/sparse.ts";
import { memo } from "../../memo.ts";
import { rimsOf } from "../../reconstruct/stars/primitive.ts";
import { codesOf, maskOf, type Numbering, numberBasis } from "../../space/numbering.ts";
import { sideBySide } from "../../space/records.ts";
import type { MaxwellGeometry } from "./geometry.ts";

/** The element's functions that have any energy, after the fluxes. Those are numbered last. */
const layoutOf = memo(
  (dimension: number, degree: number, hasMass: boolean): { basis: Basis; table: Table; inner: number } => {
    const element = elementOf(dimension, 1, degree);
    const { families, slots } = element;
    const chosen = [...slots.keys()].filter((k) => hasMass || families[slots[k].family].role === "lifting");
    const fluxes = elementOf(dimension, 2, 1).forms.map((form) =>
      atDegree({ dimension, order: 2, degree: 1 }, degree - 1, form),
    );
    const curls = chosen.map((k) =>
      slots[k].family === 0 ? new Float64Array(fluxes[0].length) : slopeForms(element)[k],
    );
    const values = [...fluxes.map(() => new Float64Array(formWidth(element))), ...chosen.map((k) => element.forms[k])];
    return {
      basis: {
        families: [...families, { dimension: 2, role: "whitney", width: 1 }],
        slots: [
          ...partsOf(dimension, 2).map((_, part) => ({ family: families.length, part, rank: 0 })),
          ...chosen.map((k) => slots[k]),
        ],
      },
      table: gramTable([
        { components: componentCount({ dimension, order: 2 }), fields: [...fluxes, ...curls] },
        ...(hasMass ? [{ components: dimension, fields: values }] : []),
      ]),
      inner: chosen.filter((k) => families[slots[k].family].dimension === dimension).length,
    };
  },
);

/** The unknowns are the element's coefficients, and then a potential at each vertex. */
export class MaxwellMatrices {
  readonly numbering: Numbering<Element>;
  readonly isFree: Uint8Array;
  /** For each edge, its two vertices. */
  readonly ends: Int32Array;
  private readonly codes: Int32Array;
  private readonly embedding: NonNullable<CellMatrix["embedding"]>;

  constructor(
    private readonly geometry: MaxwellGeometry,
    private readonly degree: number,
  ) {
    const { complex, fixed, conducting, hasConductors } = geometry;
    const { dimension, counts, cellCount } = complex;
    this.numbering = numberBasis(complex, elementOf(dimension, 1, degree));
    const { size, basis } = this.numbering;
    this.isFree = new Uint8Array(size + counts[0]);
    this.isFree.set(
      maskOf(
        complex,
        basis,
        ({ dimension: own, role }, part) => !fixed[own][part] && (role !== "exact" || conducting[own][part] > 0),
      ),
    );
    this.isFree.set(
      conducting[0].map((own, vertex) => Number(own > fixed[0][vertex])),
      size,
    );
    this.codes = codesOf(complex, layoutOf(dimension, degree, hasConductors).basis, 0, cellCount);

    this.ends = rimsOf(complex, 1);
    const [rims, builder] = [
      rimsOf(complex, 2),
      new RowBuilder(size + counts[2], size + counts[0], size + 2 * counts[1] + 3 * counts[2]),
    ];
    for (let entry = 0; entry < size; entry++) {
      builder.add(entry, 1);
      for (let k = 0; k < 2 && entry < counts[1]; k++)
        if (this.isFree[size + this.ends[2 * entry + k]]) builder.add(size + this.ends[2 * entry + k], facetSign(1, k));
      builder.endRow();
    }
    for (let face = 0; face < counts[2]; face++) {
      for (let k = 0; k < 3; k++) builder.add(rims[3 * face + k], facetSign(2, k));
      builder.endRow();
    }
    const forth = builder.finish();
    this.embedding = { forth, back: transpose(forth) };
  }

  /** With the metrics of curls and of fields. Only a definite matrix can be condensed. */
  of(stiffness: Float64Array, mass: Float64Array, isDefinite: boolean): CellMatrix {
    const {
      geometry: { complex, hasConductors },
      codes,
      embedding,
    } = this;
    const {
      basis: {
        slots: { length: size },
      },
      table,
      inner,
    } = layoutOf(complex.dimension, this.degree, hasConductors);
    const weights = hasConductors ? sideBySide([stiffness, mass], complex.cellCount) : stiffness;
    return {
      length: embedding.forth.rowCount,
      embedding,
      batches: [{ table, weights, codes, size, keep: isDefinite ? size - inner : size, differences: 0 }],
    };
  }
}
