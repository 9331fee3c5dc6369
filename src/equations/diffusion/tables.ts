// The reference tensors of the diffusion equation.
//
// A cell enters through its metric S = det J · J⁻¹ A J⁻ᵀ, which does not depend on its size: ∫ A∇u·∇v is
// ∫ S∇u·∇v over the reference triangle, and S∇u is the Piola pull-back of the flux A∇u.

import { fieldProduct, gradient } from "../../element/fields.ts";
import { lagrangeBasis } from "../../element/lagrange.ts";
import { degreeOfMode, intervalModes, modeCount, trace, triangleModes } from "../../element/modes.ts";
import { intervalRule, type Rule, triangleRule } from "../../element/quadrature.ts";
import { makeTable, packedSize, packSymmetric, type Table } from "../../element/table.ts";
import { dot, dropRounding, sequence, unitVector } from "../../element/vectors.ts";
import { memo } from "../../memo.ts";
import { momentTables } from "../../reconstruct/moments.ts";

/** For each of the first `count` modes m, the packed matrix of the means of m f g. */
export function weightedMasses(
  functions: readonly Float64Array[],
  count: number,
  rule: Rule,
  modesAt: (point: number) => Float64Array,
): Float64Array[] {
  const modes = sequence(rule.count, modesAt);
  const values = functions.map((coefficients) => Float64Array.from(modes, (at) => dot(coefficients, at)));
  const plain = packSymmetric(functions.length, (i, j) => dot(functions[i], functions[j]));
  return sequence(count, (mode) => {
    if (mode === 0) return plain;
    const weighted = values.map((row) => row.map((value, k) => value * rule.weights[k] * modes[k][mode]));
    return dropRounding(
      packSymmetric(functions.length, (i, j) => dot(weighted[i], values[j])),
      1,
    );
  });
}

/**
 * A cell's matrix. Its weights are the metric; then area × the modes of c; then, edge by edge, length × the modes
 * of the Robin coefficient. Modes up to twice the degree give the integrals exactly.
 */
export const matrixTable = memo((degree: number, reactionModes: number, robinModes: number): Table => {
  const basis = lagrangeBasis(degree);
  const gradients = basis.map(gradient);
  const rows = sequence(3, (term) =>
    packSymmetric(basis.length, (i, j) => fieldProduct(term, gradients[i], gradients[j])),
  );
  if (reactionModes > 0) {
    const highest = Math.max(degree, degreeOfMode(reactionModes - 1));
    const rule = triangleRule(2 * degree + 1);
    const modesAt = (k: number): Float64Array =>
      triangleModes(highest, rule.x[k], rule.y[k], new Float64Array(modeCount(highest)));
    rows.push(...weightedMasses(basis, reactionModes, rule, modesAt));
  }
  for (let edge = 0; edge < 3; edge++) {
    const rule = intervalRule(2 * degree + 1);
    const modesAt = (k: number): Float64Array => intervalModes(2 * degree, rule.x[k], new Float64Array(2 * degree + 1));
    const traces = basis.map((polynomial) => trace(polynomial, edge));
    rows.push(...weightedMasses(traces, robinModes, rule, modesAt));
  }
  return makeTable(rows.length, 1, packedSize(basis.length), (term) => rows[term]);
});

/** From the leading modes of a source, weighted by the area, to its products with the basis. */
export const loadTable = memo((degree: number, sourceModes: number): Table => {
  const basis = lagrangeBasis(degree);
  return makeTable(1, sourceModes, basis.length, (_, mode) => basis.map((polynomial) => polynomial[mode] ?? 0));
});

/** For each edge and each basis function, its Legendre coefficients there. */
export const basisTraces = memo((degree: number): Float64Array[][] =>
  sequence(3, (edge) => lagrangeBasis(degree).map((polynomial) => trace(polynomial, edge))),
);

/** From the modes of u, with the metric, to the moments of div(A∇u) in the cell and of A∇u·n on its edges. */
export const fluxTables = memo((degree: number, sourceWidth: number): { divergence: Table; outflow: Table } =>
  momentTables(degree, sourceWidth, modeCount(degree), (mode) => gradient(unitVector(modeCount(degree), mode))),
);
