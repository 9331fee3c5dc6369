// The Raviart-Thomas interpolant of the source on some cells, one degree above the solution.

import { coordinatesOf } from "../../data/field.ts";
import { type Integrand, mixedIntegrand } from "../../data/simplex/integrand.ts";
import { meanSquare, type Projected, projectOn, sideItems } from "../../data/simplex/projection.ts";
import { elementOf } from "../../element/simplex/element.ts";
import { modeTotal } from "../../element/simplex/modes.ts";
import { factorial } from "../../element/simplex/simplex.ts";
import { derivativeTable, dualTable } from "../../element/simplex/tables.ts";
import { largestMagnitude } from "../../element/vectors.ts";
import { outwardSign } from "../../mesh/complex.ts";
import { pullBack, sideGeometry } from "../../mesh/frames.ts";
import { ownerCell } from "../../mesh/geometry.ts";
import { applyTable, resized, sideBySide } from "../../space/records.ts";
import { BALANCE } from "../estimate.ts";
import type { DualGeometry, MaxwellGeometry } from "./geometry.ts";

/** The source's normal component on some sides. Twins in one medium share an item. */
export interface NormalCurrents extends Projected {
  /** For each side its item or -1, and for each item its side and area. */
  readonly itemOf: Int32Array;
  readonly sides: readonly number[];
  readonly areas: Float64Array;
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
  const [areas, step] = [new Float64Array(sides.length), 8 * Number.EPSILON * largestMagnitude(mesh.points)];
  const projected = projectOn(sideItems(complex, sides), degree, 1, (item) => {
    const { normal, area } = sideGeometry(frames, sides[item]);
    areas[item] = area;
    const across = mixedIntegrand(mediumOf(ownerCell(mesh, sides[item])).source, [normal]);
    // Just inside the cell, since an expression that switches on the side may take neither value there.
    const sample: Integrand["sample"] = (points, out) => {
      const [x, y, z] = coordinatesOf(points).map((own, axis) => own.map((value) => value - step * normal[axis]));
      across.sample({ ...points, x, y, z }, out);
    };
    return { ...across, sample };
  });
  return { ...projected, itemOf, sides, areas };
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

export interface SourceInterpolant {
  readonly normals: NormalCurrents;
  /** For each cell: its coefficients, those of its divergence, and how far those may be off. */
  readonly records: Float64Array;
  readonly divergences: Float64Array;
  readonly allowed: Float64Array;
}

/** `sources` is the projection onto polynomials of the solution's degree. */
export function interpolateSource(
  geometry: MaxwellGeometry,
  dual: DualGeometry,
  sources: Projected,
  degree: number,
  test: (cell: number) => boolean,
): SourceInterpolant {
  const [{ frames }, { complex }] = [geometry, dual];
  const { dimension, cellCount, twins } = complex;
  const element = elementOf(dimension, dimension - 1, degree + 1);
  const normals = normalCurrents(geometry, dual, degree, (side) => test(ownerCell(complex, side)));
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

  return {
    normals,
    records,
    divergences: applyTable(derivativeTable(element), records),
    allowed: allowances(geometry, sources, normals),
  };
}
