// The Raviart-Thomas space of degree q on the reference triangle, in a basis whose coefficients are
//
//   1. for each edge, the q + 1 integrals of the outward flux against the Legendre modes;
//   2. the integrals of the divergence against the modes from 1 on (mode 0 follows from the edges);
//   3. the weights of the curls of the bubbles of degree q + 1, which change neither.
//
// The Piola map keeps all three. So a field has the flux and the divergence that its coefficients say,
// whatever numbers stand in the third part.

import { memo } from "../memo.ts";
import { components, curl, divergence, fieldProduct, onEquilateral } from "./fields.ts";
import { bubbles, edgeFunction } from "./lagrange.ts";
import { atDegree, barycentric, expand, expandOnInterval, modeCount } from "./modes.ts";
import { concatenate, makeTable, packedSize, packSymmetric, type Table } from "./table.ts";
import { addScaled, combine, dot, dropRounding, invert, orthonormalise, sequence } from "./vectors.ts";

export interface FluxBasis {
  readonly edges: readonly Float64Array[];
  readonly liftings: readonly Float64Array[];
  readonly curls: readonly Float64Array[];
}

const OPPOSITE_VERTICES: readonly (readonly [number, number])[] = [
  [0, 1],
  [0, 0],
  [1, 0],
];

/** The field with unit flux through one edge and none through the others, times a polynomial. */
function whitney(
  degree: number,
  edge: number,
  factor: (x: number, y: number, modes: Float64Array) => number,
): Float64Array {
  const [fromX, fromY] = OPPOSITE_VERTICES[edge];
  return concatenate([
    expand(degree, (x, y, modes) => (x - fromX) * factor(x, y, modes)),
    expand(degree, (x, y, modes) => (y - fromY) * factor(x, y, modes)),
  ]);
}

/** For each mode from 1 on, the least field without boundary flux whose divergence has that unit moment. */
function divergenceLiftings(degree: number): Float64Array[] {
  if (degree === 0) return [];
  const inner = sequence(modeCount(degree - 1), (mode) =>
    sequence(2, (edge) => whitney(degree + 1, edge, (x, y, modes) => barycentric(edge + 2, x, y) * modes[mode])),
  ).flat();
  orthonormalise(inner, onEquilateral);
  const count = modeCount(degree) - 1;
  const moments = (field: Float64Array): Float64Array =>
    divergence(field)
      .slice(1, count + 1)
      .map((value) => value / 2);
  const innerMoments = inner.map(moments);
  const rows = sequence(count, (i) => Float64Array.from(innerMoments, (column) => column[i]));
  const inverse = invert(rows.map((a) => rows.map((b) => dot(a, b))));
  const liftings = inverse.map((factors) => combine(inner, combine(rows, factors)));
  // One step of refinement brings the moments to rounding level.
  return liftings.map((lifting) =>
    dropRounding(
      addScaled(
        lifting.map((value) => 2 * value),
        -1,
        combine(liftings, moments(lifting)),
      ),
    ),
  );
}

/** Each field is in the modes of degree q + 1. */
export const fluxBasis = memo(
  (degree: number): FluxBasis => ({
    edges: sequence(3, (edge) => [
      whitney(degree + 1, edge, () => 1),
      ...sequence(degree, (k) => curl(edgeFunction(degree + 1, edge, k + 2))),
    ]).flat(),
    liftings: divergenceLiftings(degree),
    curls: bubbles(degree + 1).map(curl),
  }),
);

/**
 * The fields of a recovered flux, in the modes of this degree, with the edges' first. With `width` = degree moments on
 * an edge they are Raviart-Thomas of one degree less, and with one more they are Brezzi-Douglas-Marini.
 */
export function recoveryBasis(degree: number, width: number): Float64Array[] {
  const { edges, curls } = fluxBasis(width - 1);
  return [...edges, ...fluxBasis(degree - 1).liftings, ...curls].map((field) =>
    concatenate(components(field).map((part) => atDegree(part, degree))),
  );
}

export function massTable(fields: readonly Float64Array[]): Table {
  return makeTable(3, 1, packedSize(fields.length), (term) =>
    packSymmetric(fields.length, (i, j) => fieldProduct(term, fields[i], fields[j])),
  );
}

function productTable(inputs: readonly (readonly Float64Array[])[], tests: readonly Float64Array[]): Table {
  const table = makeTable(3, inputs.length, inputs[0].length * tests.length, (term, input) =>
    inputs[input].flatMap((field) => tests.map((test) => fieldProduct(term, field, test))),
  );
  dropRounding(table.values);
  return table;
}

/** How many fields a cell brings to the patch problems: those of the edges, and the curls. */
export function patchSize(degree: number): number {
  return 3 * (degree + 1) + modeCount(degree - 2);
}

/** Their mass matrix. The weights of this and the following tables are the cell's flux metric. */
export const patchMass = memo((degree: number): Table => {
  const { edges, curls } = fluxBasis(degree);
  return massTable([...edges, ...curls]);
});

/** From the moments of a residual r to, for each corner, those fields' products with the lifting of λ r. */
export const patchLoads = memo((degree: number, sourceWidth: number): Table => {
  const { edges, liftings, curls } = fluxBasis(degree);
  const free = [...edges, ...curls];
  const lifted = sequence(sourceWidth, (mode) =>
    sequence(3, (corner) => {
      const product = expand(degree + 1, (x, y, modes) => barycentric(corner, x, y) * modes[mode]);
      return combine(liftings, atDegree(product, degree).subarray(1));
    }),
  );
  const loads = productTable(lifted, free);
  // A patch has no flux through the edge opposite its vertex, so those products are not needed.
  for (let at = 0, corner = 0; at < loads.values.length; at += free.length, corner++) {
    const opposite = at + ((corner + 1) % 3) * (degree + 1);
    loads.values.fill(0, opposite, opposite + degree + 1);
  }
  return loads;
});

/** What completes a cell's flux once its edge and divergence moments are known. */
export interface CellFluxTables {
  readonly curlMass: Table;
  /** From those moments to minus the products with the curls. */
  readonly curlLoads: Table;
  /** From those moments to the field's modes. */
  readonly momentsToModes: Table;
  readonly curlsToModes: Table;
}

export const cellFluxTables = memo((degree: number, sourceWidth: number): CellFluxTables => {
  const { edges, liftings, curls } = fluxBasis(degree);
  const given = [...edges, ...liftings.slice(0, sourceWidth - 1)];
  const toModes = (fields: readonly Float64Array[]): Table =>
    makeTable(1, fields.length, 2 * modeCount(degree + 1), (_, i) => fields[i]);
  return {
    curlMass: massTable(curls),
    curlLoads: productTable(
      given.map((field) => [field.map((value) => -value)]),
      curls,
    ),
    momentsToModes: toModes(given),
    curlsToModes: toModes(curls),
  };
});

/** Multiplying by t couples only neighbouring Legendre modes: t ℓ_n = ℓ_n / 2 + c[n] ℓ_(n-1) + c[n+1] ℓ_(n+1). */
export const legendreCoupling = memo(
  (degree: number): Float64Array =>
    Float64Array.from({ length: degree + 2 }, (_, n) =>
      n === 0 ? 0 : expandOnInterval(n, (t, modes) => t * modes[n - 1])[n],
    ),
);
