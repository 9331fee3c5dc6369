// Gives a flux a prescribed divergence, on a whole complex or on stars. Its higher modes are coefficients of the flux,
// and the cells' totals are met by a flow through the facets.

import { type Element, familyOf } from "../../element/simplex/element.ts";
import { hatModes, modeTotal } from "../../element/simplex/modes.ts";
import { facetSign, factorial, hatSlope, partsOf } from "../../element/simplex/simplex.ts";
import { mapTable } from "../../element/simplex/tables.ts";
import type { Table } from "../../element/table.ts";
import { combine, dot, invert, sequence } from "../../element/vectors.ts";
import { memo, memoByObject } from "../../memo.ts";
import { type Incidence, outwardSign } from "../../mesh/complex.ts";
import { familyView, type Numbering, toRecords } from "../../space/numbering.ts";
import { applyTable } from "../../space/records.ts";
import { Forest, GROUND, NO_LINK } from "./forest.ts";
import type { Stars } from "./stars.ts";

/** For each facet its two sides; GROUND in place of the second on the boundary; or NO_LINK twice if it is held. */
function sidesOfFacets({ dimension, parts, counts }: Incidence, isHeld: Uint8Array): Int32Array {
  const [facets, sides] = [parts[dimension - 1], new Int32Array(2 * counts[dimension - 1]).fill(NO_LINK)];
  for (let side = 0; side < facets.length; side++) {
    const facet = facets[side];
    if (facet < 0 || isHeld[facet]) continue;
    if (sides[2 * facet] === NO_LINK) {
      sides[2 * facet] = side;
      sides[2 * facet + 1] = GROUND;
    } else sides[2 * facet + 1] = side;
  }
  return sides;
}

/** Lowest-order fluxes through the facets that are not held. */
export class Drainage {
  readonly forest: Forest;
  private readonly sides: Int32Array;

  /** `ranks` order the cells by conductivity. */
  constructor(
    private readonly incidence: Incidence,
    isHeld: Uint8Array,
    ranks: Int32Array,
  ) {
    this.sides = sidesOfFacets(incidence, isHeld);
    this.forest = new Forest(
      this.sides.map((side) => (side < 0 ? side : Math.floor(side / (incidence.dimension + 1)))),
      ranks,
    );
  }

  /** The Whitney coefficients of a flux that lets these amounts out of the cells. The amounts are used up. */
  flux(amounts: Float64Array): Float64Array {
    const flows = this.forest.drain(amounts);
    for (let facet = 0; facet < flows.length; facet++)
      if (flows[facet] !== 0) flows[facet] *= outwardSign(this.incidence, this.sides[2 * facet]);
    return flows;
  }
}

/** Sets all modes of the divergence but the first, and returns how much more each cell should let out. */
export function meetHigherModes(numbering: Numbering, flux: Float64Array, densities: Float64Array): Float64Array {
  const { dimension, cellCount, parts, signs } = numbering.incidence;
  const [liftings, whitney] = [
    familyView(numbering, flux, dimension, "lifting"),
    familyView(numbering, flux, dimension - 1, "whitney"),
  ];
  const [width, defects] = [densities.length / cellCount, new Float64Array(cellCount)];
  for (let cell = 0, at = 0; cell < cellCount; cell++) {
    for (let k = 1; k < width; k++) liftings[at++] = densities[cell * width + k];
    let defect = densities[cell * width];
    for (let facet = 0; facet <= dimension; facet++) {
      const own = parts[dimension - 1][cell * (dimension + 1) + facet];
      if (own >= 0) defect -= facetSign(dimension, facet) * whitney[own];
    }
    defects[cell] = signs[cell] * defect;
  }
  return defects;
}

/** For each vertex of a facet, the leading coefficients of the flux whose moment is 1 against its coordinate and 0 against the others. */
export const cornerFluxes = memo((dimension: number): Float64Array[] => {
  const inverse = invert(hatModes(dimension - 1));
  return inverse.map((_, vertex) => Float64Array.from(inverse, (row) => row[vertex]));
});

/** From a flux to ∫ flux · ∇λ for each barycentric coordinate λ of the reference cell. */
const meanTable: (element: Element) => Table = memoByObject((element: Element) => {
  const { dimension, degree } = element;
  const rows = element.forms;
  return mapTable(rows.length, (coefficients) => {
    const form = combine(rows, coefficients);
    const means = sequence(
      dimension,
      (axis) => (1 - 2 * (axis & 1)) * form[(dimension - 1 - axis) * modeTotal(dimension, degree)],
    );
    return new Float64Array(dimension + 1).map(
      (_, vertex) =>
        dot(
          means,
          sequence(dimension, (axis) => hatSlope(vertex, axis)),
        ) / factorial(dimension),
    );
  });
});

/**
 * The constraints of Chaumont-Frelet and Vohralík's over-constrained problem: a divergence, and on each cell the mean
 * of a target. They fix the sum of the facets' moments against each vertex's coordinate, so they fall into one flow round
 * each edge of a star, and one through the whole star. What cannot flow round an edge is handed to the latter. That
 * changes the star's means, but not their sum over the stars as long as the edge's other star hands over as much.
 */
export function meetDivergenceAndMeans(
  numbering: Numbering<Element>,
  flux: Float64Array,
  densities: Float64Array,
  targets: Float64Array,
  isHeld: Uint8Array,
  ranks: Int32Array,
  shares: Float64Array,
): void {
  const { dimension, signs, runs } = numbering.incidence as Stars;
  const size = dimension + 1;
  const defects = meetHigherModes(numbering, flux, densities);
  const records = toRecords(numbering, flux);
  for (let at = 0; at < records.length; at++) records[at] = targets[at] - records[at];
  const amounts = applyTable(meanTable(numbering.basis), records);
  for (let node = 0; node < amounts.length; node++) {
    const cell = Math.floor(node / size);
    amounts[node] = signs[cell] * amounts[node] + defects[cell] / size;
  }

  const [sides, facets] = [sidesOfFacets(numbering.incidence, isHeld), partsOf(dimension, dimension - 1)];
  const ends = new Int32Array(dimension * sides.length).map((_, end) => {
    const side = sides[2 * Math.floor(end / (2 * dimension)) + (end & 1)];
    return side < 0 ? side : side - (side % size) + facets[side % size][(end >> 1) % dimension];
  });
  const forest = new Forest(
    ends,
    new Int32Array(amounts.length).map((_, node) => ranks[Math.floor(node / size)]),
  );
  const weights = amounts.map((_, node) => shares[Math.floor(node / size)]);
  const rimWeights = weights.slice();
  for (let corner = 0; corner < size; corner++)
    for (let cell = runs[corner]; cell < runs[corner + 1]; cell++) rimWeights[cell * size + corner] = 0;
  const handed = forest.absorb(amounts, rimWeights);
  for (let corner = 0; corner < size; corner++)
    for (let cell = runs[corner]; cell < runs[corner + 1]; cell++)
      for (let k = 0; k < size; k++) amounts[cell * size + corner] += handed[cell * size + k];
  forest.absorb(amounts, weights);

  const [whitney, higher] = (["whitney", "exact"] as const).map((role) =>
    familyView(numbering, flux, dimension - 1, role),
  );
  const stride = numbering.basis.families[familyOf(numbering.basis, dimension - 1, "exact")].width;
  forest.drain(amounts).forEach((flow, link) => {
    if (flow === 0) return;
    const [facet, coefficients] = [Math.floor(link / dimension), cornerFluxes(dimension)[link % dimension]];
    const outflow = flow * outwardSign(numbering.incidence, sides[2 * facet]);
    whitney[facet] += outflow * coefficients[0];
    for (let k = 1; k < dimension; k++) higher[facet * stride + k - 1] += outflow * coefficients[k];
  });
}
