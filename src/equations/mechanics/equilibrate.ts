// The two fields that bound the error: a symmetric stress δ that brings the solution's into balance, and in a fluid a velocity
// w that takes away its divergence. The gradient of w, turned, is a stress with a given skew part, so one minimisation serves both.

import type { Backend } from "../../backend/backend.ts";
import { hatModes, modeTotal } from "../../element/simplex/modes.ts";
import { addScaled, dot, sequence } from "../../element/vectors.ts";
import { outwardSign } from "../../mesh/complex.ts";
import { leastStress } from "../../reconstruct/stress/airy.ts";
import { cellOfSide, opposite, sideNormal } from "../../reconstruct/stress/bodies.ts";
import { cornerShares, referenceData, type StressData, stressMetrics } from "../../reconstruct/stress/piola.ts";
import { type Balance, balanceCells } from "../../reconstruct/stress/resultants.ts";
import type { Structure } from "../../reconstruct/stress/structure.ts";
import { sideTraces } from "../../space/broken.ts";
import { inRuns, pick, recordProducts, recordSquares } from "../../space/records.ts";
import type { Direction } from "../../space/restraints.ts";
import { forceMisfits, riseMisfits } from "./misfits.ts";
import { liftHighModes } from "./remainders.ts";
import type { State } from "./solver.ts";
import { dilationOf, slopesOf, tracesOf } from "./tensors.ts";

/** The least weight of the trace while minimising. With none, a free boundary would make the problem singular. */
const LEAST_SHARE = 0.01;

export interface Correction extends Omit<Balance, "resultants"> {
  /** For each cell, the norm of the field, and of a further one for the data's high modes. */
  readonly norms: Float64Array;
  readonly highs: Float64Array;
}

/** Adds to each side a linear traction with the given resultant. A flux is the moment of the derivative of its bubble. */
function addResultants(
  { complex, openings, isFlux }: Structure,
  normalOf: (side: number) => Direction,
  resultants: Float64Array,
  tractions: Float64Array,
): void {
  const size = tractions.length / complex.twins.length / 2;
  complex.twins.forEach((twin, side) => {
    const [normal, opening, moment] = [normalOf(side), twin < 0 ? openings.get(side) : null, resultants[3 * side + 2]];
    const direction = opening?.count === 1 ? opening.direction : normal;
    const slope = moment === 0 ? 0 : (-2 * Math.sqrt(3) * outwardSign(complex, side) * moment) / dot(direction, normal);
    for (let axis = 0; axis < 2; axis++) {
      if (!isFlux) tractions[(2 * side + axis) * size] += resultants[3 * side + axis];
      tractions[(2 * side + axis) * size + 1] += slope * direction[axis];
    }
  });
}

async function correct(
  backend: Backend,
  { setting }: State,
  structure: Structure,
  data: StressData,
  shares: Float64Array,
  shareOf: (cell: number) => number,
  pause: () => Promise<void>,
): Promise<Correction> {
  const [{ complex, frames }, { degree }] = [setting, setting.scheme.elements[0]];
  const { resultants, ...rest } = balanceCells(structure, shares);
  addResultants(structure, (side) => sideNormal(complex, frames, side), resultants, data.tractions);
  const [metrics, guide] = [0, LEAST_SHARE].map((least) =>
    stressMetrics(frames, structure.costs, (cell) => Math.max(least, shareOf(cell))),
  );
  const highs = liftHighModes(setting, data, degree, metrics);
  const [stressOn, norms] = [
    await leastStress(backend, structure, degree, referenceData(frames, data, degree), guide, pause),
    new Float64Array(complex.cellCount),
  ];
  inRuns(complex.cellCount, (run) =>
    norms.set(recordSquares(pick(metrics, complex.cellCount, run), 3, stressOn(run)).map(Math.sqrt), run[0]),
  );
  return { norms, highs, ...rest };
}

/** δ, in the norm of the compliance. In a fluid only its deviator counts. */
export function balanceForces(backend: Backend, state: State, pause: () => Promise<void>): Promise<Correction> {
  const [{ setting }, data] = [state, forceMisfits(state)];
  const { frames, holds, materialOf, model } = setting;
  const structure = {
    ...setting,
    openings: holds,
    costs: frames.volumes.map((_, cell) => 0.5 / materialOf(cell).shear),
    isFlux: false,
  };
  const shareOf = (cell: number): number => (model.isFluid ? 0 : materialOf(cell).shear / dilationOf(materialOf(cell)));
  return correct(backend, state, structure, data, cornerShares(frames, data), shareOf, pause);
}

/** The tractions of a field w that has what the solution misses of the interpolated values. That has no mean, and vanishes at the vertices. */
function boundaryTractions(state: State): Float64Array {
  const { complex, dataDegree } = state.setting;
  const [size, tractions] = [dataDegree + 1, new Float64Array(6 * complex.cellCount * (dataDegree + 1))];
  for (const [side, rises] of riseMisfits(state))
    addScaled(
      tractions.subarray(2 * side * size),
      outwardSign(complex, side),
      rises.map((own, at) => (at % size < 2 ? 0 : own)),
    );
  return tractions;
}

/** The energy of such a w without divergence, on each cell of a solid. */
export function liftValues(state: State): Float64Array {
  const { setting } = state;
  const { frames, complex, prescribed, materialOf, dataDegree } = setting;
  if (prescribed.every(({ edge }) => edge.field.constant !== null)) return new Float64Array(complex.cellCount);
  const data = {
    tractions: boundaryTractions(state),
    divergences: new Float64Array(2 * complex.cellCount * modeTotal(2, dataDegree - 1)),
  };
  return liftHighModes(
    setting,
    data,
    1,
    stressMetrics(
      frames,
      frames.volumes.map((_, cell) => 2 * materialOf(cell).shear),
      () => 0,
    ),
  );
}

/** w in a fluid, in the energy norm. With d = div u_h, the stress has the divergence (-d_y, d_x) / 2 and the tractions w' + d (-n_y, n_x) / 2. */
export async function balanceMass(backend: Backend, state: State, pause: () => Promise<void>): Promise<Correction> {
  const { setting, gradients } = state;
  const { complex, frames, holds, materialOf, dataDegree, scheme } = setting;
  const [{ cellCount }, { slopeDegree }] = [complex, scheme.elements[0]];
  const [size, wide, excess] = [
    modeTotal(2, slopeDegree),
    modeTotal(2, dataDegree - 1),
    tracesOf(cellCount, gradients),
  ];
  const [slopes, traces] = [slopesOf(frames, slopeDegree, excess), sideTraces(complex, slopeDegree, excess)];
  const [tractions, divergences, shares] = [
    boundaryTractions(state),
    new Float64Array(2 * cellCount * wide),
    new Float64Array(9 * cellCount),
  ];
  // A pressure that is constant on each cell leaves no mean there, and has no hat functions to test with.
  const tests = sequence(3, (corner) => (scheme.pressure.degree === 0 ? [1 / 3] : hatModes(2)[corner]));
  for (let side = 0; side < 3 * cellCount; side++) {
    const [cell, [x, y]] = [cellOfSide(side), sideNormal(complex, frames, side)];
    shares[3 * side + 2] = frames.volumes[cell] * dot(tests[side % 3], excess.subarray(cell * size, (cell + 1) * size));
    for (let mode = 0; mode <= slopeDegree; mode++) {
      tractions[2 * side * (dataDegree + 1) + mode] -= (y * traces[side * (slopeDegree + 1) + mode]) / 2;
      tractions[(2 * side + 1) * (dataDegree + 1) + mode] += (x * traces[side * (slopeDegree + 1) + mode]) / 2;
    }
  }
  for (let cell = 0; cell < cellCount; cell++) {
    for (let mode = 0; mode < size; mode++) {
      divergences[2 * cell * wide + mode] = -slopes[(2 * cell + 1) * size + mode] / 2;
      divergences[(2 * cell + 1) * wide + mode] = slopes[2 * cell * size + mode] / 2;
    }
  }
  const structure = {
    ...setting,
    openings: new Map([...holds].map(([side, hold]) => [side, opposite(hold)])),
    costs: frames.volumes.map((_, cell) => 2 * materialOf(cell).shear),
    isFlux: true,
  };
  const found = await correct(backend, state, structure, { tractions, divergences }, shares, () => 0, pause);
  const squares = recordProducts(excess, excess, cellCount);
  return {
    ...found,
    norms: found.norms.map((own, cell) =>
      Math.sqrt(own ** 2 + materialOf(cell).shear * frames.volumes[cell] * squares[cell]),
    ),
  };
}
