// The reference tables of the elements of element.ts.

import { memo, memoByObject } from "../../memo.ts";
import { concatenate, makeTable, packedSize, packSymmetric, type Table } from "../table.ts";
import { combine, dot, dropRounding, invert, sequence, unitVector } from "../vectors.ts";
import { type Basis, type Element, elementOf, slotOf } from "./element.ts";
import { atDegree, derivative, formWidth, type Shape, timesHat, trace, wedgeHat } from "./forms.ts";
import { modeTotal } from "./modes.ts";
import { partIndex, partsOf } from "./simplex.ts";

/** The map that takes input j to row j. */
export function rowsTable(rows: readonly ArrayLike<number>[]): Table {
  return makeTable(1, rows.length, rows[0].length, (_, input) => rows[input]);
}

/** The table of a linear map. */
export function mapTable(inputs: number, map: (input: Float64Array) => Float64Array): Table {
  return rowsTable(sequence(inputs, (k) => map(unitVector(inputs, k))));
}

export const rowOf = ({ values, outputs }: Table, input: number): Float64Array =>
  values.subarray(input * outputs, (input + 1) * outputs);

export const transposed: (table: Table) => Table = memoByObject(({ inputs, outputs, values }: Table) =>
  makeTable(1, outputs, inputs, (_, output) => sequence(inputs, (input) => values[input * outputs + output])),
);

/** From coefficients to the modes of the form. */
export const valueTable: (element: Element) => Table = memoByObject(({ forms }: Element) => rowsTable(forms));

/** The same up to one degree less, which is all of a flux without divergence. */
export const leadingTable: (element: Element) => Table = memoByObject((element: Element) =>
  rowsTable(element.forms.map((form) => atDegree(element, element.degree - 1, form))),
);

/** The derivative of each function, whose modes end one degree lower. */
export const slopeForms: (element: Element) => readonly Float64Array[] = memoByObject((element: Element) => {
  const next = { ...element, order: element.order + 1 };
  return element.forms.map((form, k) => {
    const slope = atDegree(next, element.degree - 1, derivative(element, form));
    return element.families[element.slots[k].family].role === "exact" ? slope.fill(0) : slope;
  });
});

export const slopeTable: (element: Element) => Table = memoByObject((element: Element) =>
  rowsTable(slopeForms(element)),
);

/** From coefficients to those of the derivative. Its entries are 0, 1 and -1. */
export const derivativeTable: (element: Element) => Table = memoByObject((element: Element) => {
  const { dimension, order, degree, families, slots } = element;
  const next = elementOf(dimension, order + 1, degree);
  return rowsTable(
    slots.map(({ family, part, rank }) => {
      const [own, row] = [families[family], new Float64Array(next.slots.length)];
      if (own.role === "lifting") row[slotOf(next, { ...own, role: "exact" }, part, rank)] = 1;
      partsOf(dimension, own.role === "whitney" ? order + 1 : dimension + 1).forEach((vertices, larger) => {
        const left = vertices.findIndex(
          (vertex) =>
            partIndex(
              dimension,
              vertices.filter((other) => other !== vertex),
            ) === part,
        );
        if (left >= 0) row[larger] = 1 - 2 * (left & 1);
      });
      return row;
    }),
  );
});

/** The coefficients in one element of a function of another of the same order. What it lacks is dropped. */
export function carry(from: Basis, to: Basis, coefficients: ArrayLike<number>): Float64Array {
  return Float64Array.from(
    to.slots,
    ({ family, part, rank }) => coefficients[slotOf(from, to.families[family], part, rank)] ?? 0,
  );
}

/** `carry` between the elements of two degrees. */
export const carryTable = memo((dimension: number, order: number, from: number, to: number): Table => {
  const [given, wanted] = [from, to].map((degree) => elementOf(dimension, order, degree));
  return mapTable(given.slots.length, (coefficients) => carry(given, wanted, coefficients));
});

/** The degree up to which the canonical interpolant keeps the moments on a part. */
export const momentDegree = ({ order, degree }: Shape, partDimension: number): number =>
  degree + order - partDimension - 1;

/** On each part in turn, the leading modes of each component of the trace of a form of the given degree. */
function momentsOf(element: Element, degree: number, form: Float64Array): Float64Array {
  const { dimension, order } = element;
  return concatenate(
    sequence(dimension + 1 - order, (above) => {
      const [own, kept] = [order + above, momentDegree(element, order + above)];
      return partsOf(dimension, kept < 0 ? dimension + 1 : own).map((_, part) =>
        atDegree({ dimension: own, order, degree }, kept, trace({ dimension, order, degree }, own, part, form)),
      );
    }).flat(),
  );
}

/** For each of those moments, the coefficients of the function that has it alone. */
const dualRows: (element: Element) => Float64Array[] = memoByObject((element: Element) =>
  invert(element.forms.map((form) => momentsOf(element, element.degree, form))).map((row) => dropRounding(row)),
);

export const dualTable: (element: Element) => Table = memoByObject((element: Element) => rowsTable(dualRows(element)));

/** The coefficients of the canonical interpolant, which commutes with the derivative. */
export function interpolant(element: Element, degree: number, form: Float64Array): Float64Array {
  return dropRounding(combine(dualRows(element), momentsOf(element, degree, form)));
}

/** From the modes of a form of degree `given` to the coefficients of its interpolant. */
export const interpolationTable = memo(
  (dimension: number, order: number, degree: number, given: number): Table =>
    mapTable(formWidth({ dimension, order, degree: given }), (form) =>
      interpolant(elementOf(dimension, order, degree), given, form),
    ),
);

/** The same for the form times the hat function of a corner. */
export const hatTable = memo(
  (dimension: number, order: number, degree: number, given: number, corner: number): Table => {
    const shape = { dimension, order, degree: given };
    return mapTable(formWidth(shape), (form) =>
      interpolant(elementOf(dimension, order, degree), given + 1, timesHat(shape, corner, form)),
    );
  },
);

/** The same for d(hat) ∧ form, where the form has the order below. */
export const wedgeTable = memo(
  (dimension: number, order: number, degree: number, given: number, corner: number): Table => {
    const shape = { dimension, order: order - 1, degree: given };
    return mapTable(formWidth(shape), (form) =>
      interpolant(elementOf(dimension, order, degree), given, wedgeHat(shape, corner, form)),
    );
  },
);

/** From the modes of a function on the cell to those on a facet. */
export const facetTraceTable = memo(
  (dimension: number, degree: number, facet: number): Table =>
    mapTable(modeTotal(dimension, degree), (form) =>
      trace({ dimension, order: 0, degree }, dimension - 1, facet, form),
    ),
);

/** One term of a quadratic form: for each function of a cell, the modes of a field with so many components. */
export interface Images {
  readonly components: number;
  readonly fields: readonly Float64Array[];
}

/**
 * Packed matrices Σ mean(field_i · metric field_j). The weights are the packed metric of each term in turn. `excess`
 * is added to the diagonal in proportion.
 */
export function gramTable(terms: readonly Images[], excess: number = 0): Table {
  const size = terms[0].fields.length;
  const rows = terms.flatMap(({ components, fields }) => {
    const width = fields[0].length / components;
    const parts = fields.map((field) => sequence(components, (k) => field.subarray(k * width, (k + 1) * width)));
    return sequence(components, (a) =>
      sequence(a + 1, (b) =>
        packSymmetric(size, (i, j) => {
          const product = dot(parts[i][a], parts[j][b]) + (a === b ? 0 : dot(parts[i][b], parts[j][a]));
          return i === j ? (1 + excess) * product : product;
        }),
      ),
    ).flat();
  });
  return makeTable(rows.length, 1, packedSize(size), (term) => rows[term]);
}

/** From the modes of a form to those of its derivative, one degree lower. */
export const modeSlopeTable = memo((dimension: number, order: number, degree: number): Table => {
  const shape = { dimension, order, degree };
  return mapTable(formWidth(shape), (form) =>
    atDegree({ ...shape, order: order + 1 }, degree - 1, derivative(shape, form)),
  );
});
