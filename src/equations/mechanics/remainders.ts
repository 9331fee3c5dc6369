// The parts of the bound that data of a high degree leave, cell by cell.

import type { Doubt } from "../../data/projection.ts";
import { modeTotal } from "../../element/simplex/modes.ts";
import { traceConstant } from "../../element/simplex/simplex.ts";
import { dot, sequence, sum } from "../../element/vectors.ts";
import { showPoint } from "../../errors.ts";
import { outwardSign } from "../../mesh/complex.ts";
import { plainDiameters } from "../../mesh/frames.ts";
import { cellOfSide, sideVector } from "../../reconstruct/stress/bodies.ts";
import { referenceData, type StressData } from "../../reconstruct/stress/piola.ts";
import { liftingTable } from "../../reconstruct/stress/tables.ts";
import { applyTable, inRuns, pick, recordSquares } from "../../space/records.ts";
import type { Jump } from "../diffusion/dirichlet.ts";
import { liftEdge } from "../diffusion/lifting.ts";
import { infSupOf } from "./constants.ts";
import type { Setting } from "./setting.ts";
import { dilationOf } from "./tensors.ts";

/** The norm of a stress on each cell that has the data's modes above those of a degree. They are in balance by themselves. */
export function liftHighModes(
  { frames, complex: { cellCount }, dataDegree }: Setting,
  data: StressData,
  degree: number,
  metrics: Float64Array,
): Float64Array {
  const [norms, isHigh] = [new Float64Array(cellCount), new Uint8Array(cellCount)];
  const lows = {
    tractions: [dataDegree + 1, degree + 1],
    divergences: [modeTotal(2, dataDegree - 1), modeTotal(2, degree - 1)],
  };
  for (const key of ["tractions", "divergences"] as const) {
    const [[size, low], modes] = [lows[key], data[key]];
    for (let first = 0; first < modes.length; first += size)
      for (let at = first + low; at < first + size; at++)
        if (modes[at] !== 0) isHigh[Math.floor(first / (modes.length / cellCount))] = 1;
  }
  const cells = Int32Array.from(isHigh.keys()).filter((cell) => isHigh[cell]);
  inRuns(cells.length, (run) => {
    const own = run.map((item) => cells[item]);
    const [tractions, divergences] = (["tractions", "divergences"] as const).map((key) =>
      pick(data[key], cellCount, own).map((value, at) => (at % lows[key][0] < lows[key][1] ? 0 : value)),
    );
    const stresses = applyTable(
      liftingTable(dataDegree),
      referenceData(frames, { tractions, divergences }, dataDegree, own),
    );
    for (const [item, square] of recordSquares(pick(metrics, cellCount, own), 3, stresses).entries())
      norms[own[item]] = Math.sqrt(square);
  });
  return norms;
}

/** Adds the work of what polynomials miss of the loads, which is orthogonal to rigid motions, by Poincaré's and Korn's inequalities. */
export function addLoadRemainders(
  { frames, sources, tractions, loaded, lengths, materialOf }: Setting,
  norms: Float64Array,
): Float64Array {
  const diameters = plainDiameters(frames);
  const add = (cell: number, amount: number): void => {
    if (amount > 0)
      norms[cell] +=
        (amount * diameters[cell]) /
        infSupOf(frames, cell) /
        Math.sqrt(Math.min(materialOf(cell).shear, dilationOf(materialOf(cell))));
  };
  for (const [cell, volume] of frames.volumes.entries())
    add(cell, (Math.sqrt(volume) * (sources.remainders[cell] + sources.wobbles[cell])) / Math.PI);
  for (const [item, side] of loaded.entries())
    add(
      cellOfSide(side),
      (tractions.remainders[item] + tractions.wobbles[item]) *
        lengths[item] *
        Math.sqrt(traceConstant(2) / frames.volumes[cellOfSide(side)]),
    );
  return norms;
}

export interface RoughValues {
  readonly norms: Float64Array;
  readonly jumps: readonly Jump[];
  readonly doubts: readonly Doubt[];
}

/** The energy of a field that has what the interpolant misses of the prescribed values. In a fluid it has no divergence. */
export function liftRoughValues({ complex, frames, prescribed, nodes, model, materialOf }: Setting): RoughValues {
  const [norms, jumps, doubts] = [new Float64Array(complex.cellCount), [...nodes.jumps], [] as Doubt[]];
  prescribed.forEach(({ side, edge, uncertainty }, item) => {
    if (edge.field.constant !== null && nodes.mismatches[item] === 0) return;
    // The cell's metric, with the side as its first edge.
    const [cell, facet, isForward] = [cellOfSide(side), side % 3, outwardSign(complex, side) > 0];
    const squares = sequence(3, (own) => dot(sideVector(frames, 3 * cell + own), sideVector(frames, 3 * cell + own)));
    const start = isForward ? facet >> 1 : facet === 0 ? 1 : 2;
    const [along, far] = [squares[facet], squares[2 - start]];
    const beside = sum(squares) - along - far;
    const metric = [beside, (far - along - beside) / 2, along].map((own) => own / (2 * frames.volumes[cell]));
    const lifting = edge.field.constant === null ? liftEdge(edge, [...metric, 0]) : null;
    const levels = !lifting
      ? []
      : lifting.jumps.length > 0
        ? lifting.levels.slice(0, 1)
        : [...lifting.levels, lifting.tail];
    const { shear, lame } = materialOf(cell);
    const slope = sum(levels) + nodes.mismatches[item] * Math.sqrt(metric[0] + metric[2]);
    // A second field takes away the divergence, but for the mean that quadrature leaves.
    const solenoidal =
      Math.sqrt(shear) * (Math.SQRT2 + Math.hypot(1, 1 / infSupOf(frames, cell))) * slope +
      Math.sqrt((dilationOf(materialOf(cell)) * along) / frames.volumes[cell]) * uncertainty;
    norms[cell] += Math.min(solenoidal, model.isFluid ? Infinity : Math.sqrt(2 * shear + Math.max(0, lame)) * slope);
    jumps.push(...(lifting?.jumps ?? []));
    if (lifting?.unresolvedAt)
      doubts.push({
        cell,
        reason: `${edge.field.label} varies too fast to follow near ${showPoint(...lifting.unresolvedAt.subarray(0, 2))}`,
      });
  });
  return { norms, jumps, doubts };
}
