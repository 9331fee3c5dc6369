// The source in the insulators. There is a solution only if it is the curl of something, so it is checked, and replaced by
// a Raviart-Thomas interpolant that is a curl exactly.

import { mixedIntegrand } from "../../data/simplex/integrand.ts";
import { meanSquare, type Projected, projectOn, sideItems } from "../../data/simplex/projection.ts";
import { type Element, elementOf } from "../../element/simplex/element.ts";
import { modeTotal } from "../../element/simplex/modes.ts";
import { factorial } from "../../element/simplex/simplex.ts";
import { derivativeTable, dualTable } from "../../element/simplex/tables.ts";
import { addScaled, largestMagnitude, sequence, sum } from "../../element/vectors.ts";
import { InputError, showNumber, showPoint } from "../../errors.ts";
import { outwardSign } from "../../mesh/complex.ts";
import { partPlaces, pullBack, sideGeometry } from "../../mesh/frames.ts";
import { ownerCell } from "../../mesh/geometry.ts";
import { Primitive } from "../../reconstruct/stars/primitive.ts";
import { facetSlots } from "../../space/boundary-values.ts";
import { averageRecords, familyView, masked, maskOf, type Numbering, numberBasis } from "../../space/numbering.ts";
import { applyTable, resized, sideBySide } from "../../space/records.ts";
import { BALANCE } from "../diffusion/pieces.ts";
import type { DualGeometry, MaxwellGeometry } from "./geometry.ts";

/** The source's normal component on some sides. Twins in one medium share an item. */
export interface NormalCurrents extends Projected {
  /** For each side its item or -1, and for each item its side and area. */
  readonly itemOf: Int32Array;
  readonly sides: readonly number[];
  readonly areas: Float64Array;
}

export interface Current {
  /** One degree above the solution. Only the entries that touch an insulator count. */
  readonly numbering: Numbering<Element>;
  readonly vector: Float64Array;
  readonly normals: NormalCurrents;
  /** Gives a curl the lowest-order fluxes of the insulators. */
  readonly primitive: Primitive;
}

export function normalCurrents(
  { mesh, frames, mediumOf }: MaxwellGeometry,
  { complex }: DualGeometry,
  degree: number,
  test: (side: number) => boolean,
): NormalCurrents {
  const [itemOf, sides] = [new Int32Array(complex.twins.length).fill(-1), [] as number[]];
  const mediumAt = (side: number): unknown => mediumOf(ownerCell(mesh, side));
  complex.twins.forEach((twin, side) => {
    if (test(side))
      itemOf[side] =
        twin >= 0 && itemOf[twin] >= 0 && mediumAt(twin) === mediumAt(side) ? itemOf[twin] : sides.push(side) - 1;
  });
  const areas = new Float64Array(sides.length);
  const projected = projectOn(sideItems(complex, sides), degree, 1, (item) => {
    const { normal, area } = sideGeometry(frames, sides[item]);
    areas[item] = area;
    return mixedIntegrand(mediumOf(ownerCell(mesh, sides[item])).source, [normal]);
  });
  return { ...projected, itemOf, sides, areas };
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

/** For each cell, the flux that rounding and quadrature can explain. */
function allowances(
  { mesh: { dimension, cellCount } }: MaxwellGeometry,
  sources: Projected,
  normals: NormalCurrents,
): Float64Array {
  const sizes = new Float64Array(cellCount).map((_, cell) => Math.sqrt(meanSquare(sources, cell)));
  const [largest, allowed] = [largestMagnitude(sizes), new Float64Array(cellCount)];
  const doubtOf = ({ wobbles, remainders }: Projected, item: number): number =>
    30 * wobbles[item] + 0.02 * remainders[item];
  normals.itemOf.forEach((item, side) => {
    const cell = Math.floor(side / (dimension + 1));
    if (item >= 0)
      allowed[cell] +=
        normals.areas[item] *
        (BALANCE * (sizes[cell] + 1e-3 * largest) + doubtOf(sources, cell) + doubtOf(normals, item));
  });
  return allowed;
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
  const normals = normalCurrents(geometry, dual, degree, (side) => mediumOf(ownerCell(complex, side)).reaction === 0);
  const onSides = new Float64Array(twins.length * normals.size);
  normals.itemOf.forEach((item, side) => {
    const factor =
      item < 0 ? 0 : factorial(dimension - 1) * outwardSign(complex, normals.sides[item]) * normals.areas[item];
    for (let k = 0; item >= 0 && k < normals.size; k++)
      onSides[side * normals.size + k] = factor * normals.modes[item * normals.size + k];
  });
  const inside = resized(
    pullBack(frames, "flux", sources.modes),
    dimension * cellCount,
    modeTotal(dimension, degree - 1),
  );
  const records = applyTable(dualTable(element), sideBySide([onSides, inside], cellCount));

  const [allowed, divergences] = [
    allowances(geometry, sources, normals),
    applyTable(derivativeTable(element), records),
  ];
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
