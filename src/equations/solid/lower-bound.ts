// The lower bound on tetrahedra: residual(w) / |||w||| for a sum w of the residual's liftings on the stars, one degree up.

import type { Backend } from "../../backend/backend.ts";
import { modeTotal } from "../../element/simplex/modes.ts";
import { slopeTable, transposed, valueTable } from "../../element/simplex/tables.ts";
import { addScaled, sum } from "../../element/vectors.ts";
import { withSides } from "../../mesh/complex.ts";
import { chunkCells, liftForm } from "../../reconstruct/stars/minimise.ts";
import { addStars, partsInStars, starsOf } from "../../reconstruct/stars/stars.ts";
import { plainVariations } from "../../reconstruct/stars/variations.ts";
import { numberBasis, toRecords } from "../../space/numbering.ts";
import { applyTable, pick, resized, weigh } from "../../space/records.ts";
import type { ErrorEstimate } from "../estimate.ts";
import { energySquares, type SolidResidual, slopesOf, tallyResidual } from "./forms.ts";
import { loadMoments } from "./lagrange.ts";
import type { SolidSetting } from "./setting.ts";

/** The liftings need only point the right way. */
const TOLERANCE = 0.15;

export async function solidLowerBound(
  backend: Backend,
  setting: SolidSetting,
  residual: SolidResidual,
  bound: ErrorEstimate,
  pause: () => Promise<void>,
): Promise<number> {
  const { complex, stiffness, cells, dirichlet, degree } = setting;
  const { cellCount } = complex;
  const variations = plainVariations(3, 0, degree + 1, true);
  const { element } = variations;
  const shares = applyTable(
    transposed(valueTable(element)),
    loadMoments(setting, residual.sources.modes, residual.inflows.modes, degree + 1),
  );
  const slopes = resized(weigh(stiffness, 3, slopesOf(residual.field)), 3 * cellCount, modeTotal(3, degree));
  addScaled(shares, -1, applyTable(transposed(slopeTable(element)), slopes));

  const [whole, held] = [numberBasis(complex, element), withSides(complex, dirichlet.sides)];
  const masses = cells.measures.map((volume, cell) => volume * cells.sinks.modes[cell * cells.sinks.size]);
  const [lifting, hasMass] = [new Float64Array(whole.size), masses.some((own) => own > 0)];
  for (const stars of starsOf(complex, chunkCells(backend, element))) {
    const own = (records: Float64Array): Float64Array => pick(records, cellCount, stars.cells);
    const terms = [
      { isSlope: true, metrics: own(stiffness) },
      ...(hasMass ? [{ isSlope: false, metrics: own(masses) }] : []),
    ];
    const problem = { numbering: numberBasis(stars, element), variations, terms, held: partsInStars(stars, held) };
    addStars(
      stars,
      problem.numbering,
      await liftForm(backend, problem, own(shares), TOLERANCE, pause),
      complex,
      lifting,
    );
    await pause();
  }
  // A part with so many vertices lies in as many stars.
  element.families.forEach(({ dimension }, family) => {
    for (let entry = whole.offsets[family]; entry < whole.offsets[family + 1]; entry++) lifting[entry] /= dimension + 1;
  });
  const test = { degree: degree + 1, modes: applyTable(valueTable(element), toRecords(whole, lifting)) };
  const [tally, norm] = [tallyResidual(setting, residual, test), Math.sqrt(sum(energySquares(setting, test)))];
  if (!(norm > 0) || tally.doubts.length > 0) return 0;
  return Math.max(0, (tally.value - tally.quadrature - tally.rounding) / norm - bound.floor);
}
