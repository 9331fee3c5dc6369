// Where β h² < χ, what a projection misses of the source would cost 1 / √β, however little divergence it has. There the
// source is interpolated as in an insulator, so that only the remainder of its divergence costs that much.

import { constantField } from "../../data/field.ts";
import { plainIntegrand } from "../../data/simplex/integrand.ts";
import { cellItems, meanSquare, type Projected, projectOn } from "../../data/simplex/projection.ts";
import { elementOf } from "../../element/simplex/element.ts";
import { modeTotal } from "../../element/simplex/modes.ts";
import { traceConstant } from "../../element/simplex/simplex.ts";
import { leadingTable } from "../../element/simplex/tables.ts";
import { partPlaces, plainDiameters, pushForward } from "../../mesh/frames.ts";
import { boxOf, boxReach, ownerCell, widened } from "../../mesh/geometry.ts";
import { applyTable, resized, scaleRecords } from "../../space/records.ts";
import type { DualGeometry, MaxwellGeometry } from "./geometry.ts";
import { interpolateSource } from "./interpolant.ts";
import type { Medium } from "./model.ts";

export interface PoorConductors {
  readonly isPoor: Uint8Array;
  /** The modes of the interpolant, which count on those cells. */
  readonly loads: Float64Array;
  /** For each cell, factors of ‖χ^½ curl v‖ and of ‖β^½ v‖ that bound the integral of (source - interpolant) · v. */
  readonly onCurls: Float64Array;
  readonly onValues: Float64Array;
}

const NO_CHARGE = constantField("the divergence of source", 0);

/** The source's divergence on the cells that pass a test. */
export function projectCharges(
  { complex, mediumOf }: MaxwellGeometry,
  degree: number,
  test: (cell: number) => boolean,
): Projected {
  return projectOn(cellItems(complex), degree, 1, (cell) =>
    plainIntegrand(test(cell) ? mediumOf(cell).divergence() : NO_CHARGE),
  );
}

/** Null if there are none whose source is not a polynomial. */
export function poorConductors(
  geometry: MaxwellGeometry,
  dual: DualGeometry,
  sources: Projected,
  degree: number,
): PoorConductors | null {
  const [{ frames, mediumOf }, { complex, natural }, diameters] = [geometry, dual, plainDiameters(geometry.frames)];
  const { dimension, cellCount, twins, parts, signs } = complex;
  // A jump of the source, in a cell or on its sides, holds a charge that its expression's derivative does not show.
  const mayJump = ({ source }: Medium, points: Float64Array): boolean => {
    const box = boxOf(points, dimension);
    return source.some((own) => own.mayJump?.(widened(box, 64 * Number.EPSILON * boxReach(box))) ?? true);
  };
  const jumping = new Set(geometry.model.media.filter((own) => mayJump(own, geometry.mesh.points)));
  const isPoor = new Uint8Array(cellCount).map((_, cell) => {
    const medium = mediumOf(cell);
    const { reaction, reluctivity, hasExpressions } = medium;
    if (!hasExpressions || reaction <= 0 || reaction * diameters[cell] ** 2 >= reluctivity / 4) return 0;
    return Number(!(jumping.has(medium) && mayJump(medium, partPlaces(complex, cell, dimension, 0))));
  });
  if (!isPoor.some((own, cell) => own && sources.remainders[cell] > 0)) return null;
  const { normals, records, divergences, allowed } = interpolateSource(
    geometry,
    dual,
    sources,
    degree,
    (cell) => isPoor[cell] > 0,
  );
  const [charges, element] = [
    projectCharges(geometry, degree - 1, (cell) => isPoor[cell] > 0),
    elementOf(dimension, dimension - 1, degree + 1),
  ];
  // Without the highest modes of its divergence, the interpolant has the solution's degree.
  const [width, dropped] = [element.slots.length, modeTotal(dimension, degree) - charges.size];
  for (let end = width; end <= records.length; end += width) records.fill(0, end - dropped, end);
  const loads = pushForward(frames, "flux", applyTable(leadingTable(element), records));
  const found = scaleRecords(
    resized(divergences, cellCount, charges.size),
    cellCount,
    (cell) => signs[cell] / frames.volumes[cell],
  );

  const [onCurls, onValues] = [new Float64Array(cellCount), new Float64Array(cellCount)];
  for (const { cell } of charges.doubts) isPoor[cell] = 0;
  for (let cell = 0; cell < cellCount; cell++) {
    const [volume, left] = [frames.volumes[cell], Math.sqrt(meanSquare(charges, cell, found))];
    // A step too steep for quadrature shows here.
    if (volume * (left - charges.remainders[cell] - charges.wobbles[cell]) > allowed[cell]) isPoor[cell] = 0;
    const reach = (diameters[cell] / Math.PI) * Math.sqrt(volume);
    [onCurls[cell], onValues[cell]] = [reach * Math.sqrt(meanSquare(sources, cell, loads)), reach * left];
  }
  twins.forEach((twin, side) => {
    const [cell, item] = [ownerCell(complex, side), normals.itemOf[side]];
    if (!isPoor[cell]) return;
    const scale = (normals.areas[item] * diameters[cell]) / Math.sqrt(frames.volumes[cell]);
    const traced = scale * Math.sqrt(traceConstant(dimension)) * normals.remainders[item];
    const beyond = twin < 0 ? cell : ownerCell(complex, twin);
    const isContinued =
      twin < 0 ? !natural[dimension - 1][parts[dimension - 1][side]] : isPoor[beyond] && normals.itemOf[twin] === item;
    if (isContinued) onCurls[cell] += (Math.min(diameters[cell], diameters[beyond]) / Math.PI) * traced;
    // An error in the side's mean is that of a Whitney field, with its divergence.
    onValues[cell] += (isContinued ? 0 : traced) + scale * normals.uncertainties[item];
  });
  for (let cell = 0; cell < cellCount; cell++) {
    onCurls[cell] = isPoor[cell] ? onCurls[cell] / Math.sqrt(mediumOf(cell).reluctivity) : 0;
    onValues[cell] = isPoor[cell] ? onValues[cell] / Math.sqrt(mediumOf(cell).reaction) : 0;
  }
  return { isPoor, loads, onCurls, onValues };
}
