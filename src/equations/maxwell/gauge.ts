// In insulators u is settled only up to a gradient. This takes the one with no divergence there (Coulomb's gauge).

import type { Backend } from "../../backend/backend.ts";
import type { Clock } from "../../clock.ts";
import { elementOf } from "../../element/simplex/element.ts";
import { modeTotal } from "../../element/simplex/modes.ts";
import { gramTable, slopeForms, slopeTable, transposed } from "../../element/simplex/tables.ts";
import type { Table } from "../../element/table.ts";
import { addScaled, middleMagnitude } from "../../element/vectors.ts";
import { residualOf } from "../../linear/cell-matrix.ts";
import { CellSystem } from "../../linear/cell-system.ts";
import { NO_LEVELS, OuterIteration } from "../../linear/outer.ts";
import { injection, vertexMatrix } from "../../linear/vertex-matrix.ts";
import { memo } from "../../memo.ts";
import { piecesOf } from "../../mesh/complex.ts";
import { metricsOf } from "../../mesh/frames.ts";
import { addRecords, masked, maskOf, numberBasis, toRecords } from "../../space/numbering.ts";
import { applyTable, metricTraces, resized, weigh } from "../../space/records.ts";
import type { MaxwellSetting } from "./setting.ts";

const ACCURACY = { relative: 1e-8, maxIterations: 500 } as const;

const laplaceTable = memo(
  (dimension: number, degree: number): Table =>
    gramTable([{ components: dimension, fields: slopeForms(elementOf(dimension, 0, degree)) }]),
);

/** From the forms of u to those of the gauged field. */
export async function inCoulombGauge(
  backend: Backend,
  { complex, frames, degree, fixed, conducting, hasInsulators }: MaxwellSetting,
  values: Float64Array,
  clock: Clock,
): Promise<Float64Array> {
  if (!hasInsulators) return values;
  const {
    dimension,
    cellCount,
    counts,
    parts: [vertices],
  } = complex;
  const numbering = numberBasis(complex, elementOf(dimension, 0, degree));
  const { basis, size, codes } = numbering;
  const isFree = maskOf(complex, basis, ({ dimension: own }, part) => !fixed[own][part] && !conducting[own][part]);
  // A piece that nothing holds gets one vertex held.
  const { sets, count } = piecesOf(complex);
  const isHeld = new Uint8Array(count);
  for (let corner = 0; corner < vertices.length; corner++)
    isHeld[sets[Math.floor(corner / (dimension + 1))]] |= 1 - isFree[vertices[corner]];
  for (let cell = 0; cell < cellCount; isHeld[sets[cell++]] = 1)
    if (!isHeld[sets[cell]]) isFree[vertices[(dimension + 1) * cell]] = 0;

  const [metrics, width] = [metricsOf(frames, "field", () => 1), basis.slots.length];
  const matrix = {
    length: size,
    batches: [
      { table: laplaceTable(dimension, degree), weights: metrics, codes, size: width, keep: width, differences: 0 },
    ],
  };
  const moments = weigh(metrics, dimension, resized(values, dimension * cellCount, modeTotal(dimension, degree - 1)));
  const loads = addRecords(numbering, applyTable(transposed(slopeTable(basis)), moments), new Float64Array(size));
  const outer = new OuterIteration(
    new Float64Array(size),
    (x) => masked(residualOf(matrix, loads, x), isFree),
    NO_LEVELS,
  );
  const coarse = vertexMatrix(complex, metrics, new Float64Array(counts[0]), isFree);
  const spaces = [{ matrix: coarse.matrix, prolongation: injection(coarse, 0, size) }];
  const preconditioning = {
    isSmoothed: isFree.slice().fill(0, 0, counts[0]),
    spaces,
    magnitude: middleMagnitude(metricTraces(metrics, dimension)),
  };
  await outer.solve(backend, (arena) => new CellSystem(backend, arena, matrix, preconditioning), ACCURACY, clock);
  const gradients = applyTable(
    slopeTable(basis),
    toRecords(
      numbering,
      outer.x.map((own, entry) => own * isFree[entry]),
    ),
  );
  return addScaled(values.slice(), -1, resized(gradients, dimension * cellCount, modeTotal(dimension, degree)));
}
