import type { Projected } from "../../data/simplex/projection.ts";
import { type Element, elementOf } from "../../element/simplex/element.ts";
import { addScaled, largestMagnitude, sequence, sum } from "../../element/vectors.ts";
import { InputError, showNumber, showPoint } from "../../errors.ts";
import { partPlaces } from "../../mesh/frames.ts";
import { Primitive } from "../../reconstruct/stars/primitive.ts";
import { facetSlots } from "../../space/boundary-values.ts";
import { averageRecords, familyView, masked, maskOf, type Numbering, numberBasis } from "../../space/numbering.ts";
import type { DualGeometry, MaxwellGeometry } from "./geometry.ts";
import { interpolateSource, type NormalCurrents } from "./interpolant.ts";

export interface Current {
  /** One degree above the solution. Only the entries that touch an insulator count. */
  readonly numbering: Numbering<Element>;
  readonly vector: Float64Array;
  readonly normals: NormalCurrents;
  /** Gives a curl the lowest-order fluxes of the insulators. */
  readonly primitive: Primitive;
}

function refuse({ complex }: DualGeometry, cell: number, partDimension: number, part: number, cause: string): never {
  const places = partPlaces(complex, cell, partDimension, part);
  const middle = sequence(
    complex.dimension,
    (axis) => sum(places.filter((_, at) => at % complex.dimension === axis)) / (partDimension + 1),
  );
  throw new InputError(
    `source is not divergence-free: ${cause} near ${showPoint(...middle)}. Where "reaction" is 0 there is a solution only if no charge piles up: ` +
      'the current must close on itself, or pass between "dirichlet" boundaries that are joined.',
  );
}

/** `sources` is the projection onto polynomials of the solution's degree. */
export function insulatorCurrent(
  geometry: MaxwellGeometry,
  dual: DualGeometry,
  sources: Projected,
  degree: number,
): Current {
  const [{ frames, mediumOf }, { complex, natural, insulating }] = [geometry, dual];
  const { dimension, cellCount, twins, parts } = complex;
  const [size, facets, element] = [
    dimension + 1,
    parts[dimension - 1],
    elementOf(dimension, dimension - 1, degree + 1),
  ];
  const { normals, records, divergences, allowed } = interpolateSource(
    geometry,
    dual,
    sources,
    degree,
    (cell) => mediumOf(cell).reaction === 0,
  );

  const width = divergences.length / cellCount;
  const coefficientOn = (side: number, k: number): number =>
    records[
      Math.floor(side / size) * element.slots.length +
        facetSlots(dimension, dimension - 1, degree + 1, degree + 1, side % size)[k]
    ];
  normals.itemOf.forEach((item, side) => {
    if (item < 0) return;
    const [cell, facet, twin] = [Math.floor(side / size), side % size, twins[side]];
    const found = facet === 0 ? largestMagnitude(divergences.subarray(cell * width, (cell + 1) * width)) : 0;
    if (found > allowed[cell])
      refuse(
        dual,
        cell,
        dimension,
        0,
        `its divergence is about ${showNumber(Number((found / frames.volumes[cell]).toPrecision(2)))} in size`,
      );
    const isJoint = twin >= 0 && normals.itemOf[twin] >= 0 && normals.itemOf[twin] !== item;
    for (let k = 0; k < normals.size && (isJoint || natural[dimension - 1][facets[side]]); k++) {
      if (
        Math.abs(coefficientOn(side, k) - (isJoint ? coefficientOn(twin, k) : 0)) >
        allowed[cell] + (isJoint ? allowed[Math.floor(twin / size)] : 0)
      )
        refuse(
          dual,
          cell,
          dimension - 1,
          facet,
          isJoint ? "its normal component jumps between two regions" : "it crosses a natural boundary",
        );
    }
  });

  const numbering = numberBasis(complex, element);
  const weights = new Float64Array(cellCount).map((_, cell) => insulating[dimension][cell]);
  const isKept = maskOf(
    complex,
    element,
    ({ dimension: own, role }, part) => role !== "lifting" && insulating[own][part] > natural[own][part],
  );
  const vector = masked(averageRecords(numbering, records, weights), isKept);
  const [primitive, fluxes] = [
    new Primitive(complex, natural[dimension - 2], insulating[dimension - 1]),
    familyView(numbering, vector, dimension - 1, "whitney"),
  ];
  const left = primitive.less(fluxes, primitive.solve(fluxes));
  const worst = largestMagnitude(left);
  if (worst > sum(allowed)) {
    const side = facets.indexOf(left.findIndex((own) => Math.abs(own) === worst));
    refuse(
      dual,
      Math.floor(side / size),
      dimension - 1,
      side % size,
      `a net current of ${showNumber(worst)} has no way back, through a cavity's wall or round a ring with natural boundaries,`,
    );
  }
  addScaled(fluxes, -1, left);
  return { numbering, vector, normals, primitive };
}
