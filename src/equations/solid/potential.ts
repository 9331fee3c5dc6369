// A continuous function close to a broken one: its weighted average, improved on the stars.

import type { Backend } from "../../backend/backend.ts";
import type { Element } from "../../element/simplex/element.ts";
import { hatTable, interpolationTable, slopeTable, valueTable } from "../../element/simplex/tables.ts";
import { addScaled } from "../../element/vectors.ts";
import { withSides } from "../../mesh/complex.ts";
import { chunkCells, closeGaps } from "../../reconstruct/stars/minimise.ts";
import { addStars, byCorner, partsInStars, starsOf } from "../../reconstruct/stars/stars.ts";
import { plainVariations } from "../../reconstruct/stars/variations.ts";
import { setBoundaryValues } from "../../space/boundary-values.ts";
import { averageRecords, type Numbering, numberBasis, toRecords } from "../../space/numbering.ts";
import { applyTable, metricTraces, pick } from "../../space/records.ts";
import { energySquares, type Piecewise } from "./forms.ts";
import type { SolidSetting } from "./setting.ts";

const TOLERANCE = 0.03;

export interface Potential {
  readonly numbering: Numbering<Element>;
  readonly coefficients: Float64Array;
  /** On each cell, the energy norm of the difference. */
  readonly distances: Float64Array;
}

/** It has the interpolated Dirichlet values. Without a backend it is the average alone. */
export async function nearestPotential(
  backend: Backend | null,
  setting: SolidSetting,
  { degree, modes }: Piecewise,
  pause: () => Promise<void>,
): Promise<Potential> {
  const { complex, stiffness, dirichlet } = setting;
  const variations = plainVariations(3, 0, degree, true);
  const { element } = variations;
  const numbering = numberBasis(complex, element);
  const coefficients = averageRecords(
    numbering,
    applyTable(interpolationTable(3, 0, degree, degree), modes),
    metricTraces(stiffness, 3),
  );
  setBoundaryValues(dirichlet, numbering, coefficients);
  const gapNow = (): Float64Array =>
    addScaled(modes.slice(), -1, applyTable(valueTable(element), toRecords(numbering, coefficients)));
  const [gap, held] = [gapNow(), withSides(complex, dirichlet.sides)];
  for (const stars of backend ? starsOf(complex, chunkCells(backend, element)) : []) {
    const targets = byCorner(
      stars,
      (corner) => hatTable(3, 0, degree, degree, corner),
      pick(gap, complex.cellCount, stars.cells),
    );
    const terms = [{ isSlope: true, metrics: pick(stiffness, complex.cellCount, stars.cells) }];
    const problem = { numbering: numberBasis(stars, element), variations, terms, held: partsInStars(stars, held) };
    const change = await closeGaps(
      backend as Backend,
      problem,
      [{ records: targets, table: slopeTable(element) }],
      TOLERANCE,
      pause,
    );
    addStars(stars, problem.numbering, change, complex, coefficients);
    await pause();
  }
  return { numbering, coefficients, distances: energySquares(setting, { degree, modes: gapNow() }).map(Math.sqrt) };
}
