// A Raviart-Thomas field of degree 2 with a given divergence, from forces at the cells' corners that cancel round each
// inner vertex (Ladevèze and Leguillon, 1983). Whatever does not cancel is carried to the boundary.

import { type Element, elementOf } from "../../element/simplex/element.ts";
import { hatModes } from "../../element/simplex/modes.ts";
import { interpolationTable, valueTable } from "../../element/simplex/tables.ts";
import { addScaled } from "../../element/vectors.ts";
import { type Complex, outwardSign } from "../../mesh/complex.ts";
import { pullBack } from "../../mesh/frames.ts";
import { cornerFluxes, Drainage, meetHigherModes } from "../../reconstruct/stars/divergence.ts";
import { Forest, GROUND, ranksOf } from "../../reconstruct/stars/forest.ts";
import { averageRecords, familyView, type Numbering, numberBasis, toRecords } from "../../space/numbering.ts";
import { applyTable, pick } from "../../space/records.ts";
import { EDGES, whitney } from "./element.ts";
import type { PlateSetting } from "./setting.ts";

export interface Balanced {
  /** The forms of the field in quadratic modes, and in linear ones those of its part that carries the defects away. */
  readonly forms: Float64Array;
  readonly routed: Float64Array;
}

/** For each edge, its first side. */
function firstSides({ parts, counts }: Complex): Int32Array {
  const sides = new Int32Array(counts[1]);
  for (let side = parts[1].length - 1; side >= 0; side--) sides[parts[1][side]] = side;
  return sides;
}

const cornerOf = (side: number, end: number): number => side - (side % 3) + EDGES[side % 3][end];

export class Balancer {
  private readonly drainage: Drainage;
  private readonly numbering: Numbering<Element>;
  private readonly sides: Int32Array;
  /** The corners round each vertex. Each end of each edge is a link. */
  private readonly fans: Forest;

  constructor(private readonly setting: PlateSetting) {
    const { complex, sections } = setting;
    const order = ranksOf(sections.map(({ bending }) => bending));
    const ranks = Int32Array.from(complex.mesh.regions.labels, (label) => order[label]);
    this.numbering = numberBasis(complex, elementOf(2, 1, 2));
    this.drainage = new Drainage(complex, new Uint8Array(complex.counts[1]), ranks);
    this.sides = firstSides(complex);
    const ends = new Int32Array(4 * this.sides.length).map((_, at) => {
      const side = at & 1 ? complex.twins[this.sides[at >> 2]] : this.sides[at >> 2];
      return side < 0 ? GROUND : cornerOf(side, (at >> 1) & 1);
    });
    this.fans = new Forest(
      ends,
      complex.parts[0].map((_, corner) => ranks[Math.floor(corner / 3)]),
    );
  }

  /**
   * The field is near `target`, whose cells are averaged with `weights`. Its outflow from a cell, times a corner's hat
   * function, is that corner's force; the forces are used up. The target and the divergence are in linear modes.
   */
  balance(target: Float64Array, weights: Float64Array, forces: Float64Array, divergence: Float64Array): Balanced {
    const { numbering, sides, fans } = this;
    const { complex, frames } = this.setting;
    const forms = applyTable(interpolationTable(2, 1, 2, 1), pullBack(frames, "flux", target));
    const flux = averageRecords(numbering, forms, weights);
    const [totals, slopes] = [familyView(numbering, flux, 1, "whitney"), familyView(numbering, flux, 1, "exact")];
    const [hats, units] = [hatModes(1), cornerFluxes(2)];
    complex.parts[1].forEach((edge, side) => {
      for (let end = 0, sign = outwardSign(complex, side); end < 2; end++)
        forces[cornerOf(side, end)] -= sign * (hats[end][0] * totals[edge] + hats[end][1] * slopes[edge]);
    });
    fans.absorb(
      forces,
      forces.map((_, corner) => 1 / weights[Math.floor(corner / 3)]),
    );
    fans.drain(forces).forEach((flow, link) => {
      const outflow = flow * outwardSign(complex, sides[link >> 1]);
      totals[link >> 1] += outflow * units[link & 1][0];
      slopes[link >> 1] += outflow * units[link & 1][1];
    });
    const densities = applyTable(interpolationTable(2, 2, 2, 1), pullBack(frames, "density", divergence));
    const routed = this.drainage.flux(meetHigherModes(numbering, flux, densities));
    addScaled(totals, 1, routed);
    return {
      forms: applyTable(valueTable(numbering.basis), toRecords(numbering, flux)),
      routed: applyTable(valueTable(whitney()), pick(routed, routed.length, complex.parts[1])),
    };
  }
}
