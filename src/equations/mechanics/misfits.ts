// What a solution misses: of the balance of forces, and of the prescribed values.

import { modeSlopes, modeTotal } from "../../element/simplex/modes.ts";
import { addScaled, combine, dot } from "../../element/vectors.ts";
import { cellOfSide, type Opening, openDirections, sideNormal, sideVector } from "../../reconstruct/stress/bodies.ts";
import type { StressData } from "../../reconstruct/stress/piola.ts";
import { resized, scaleRecords } from "../../space/records.ts";
import type { State } from "./solver.ts";
import { rowDerivatives, timesOnSides } from "./tensors.ts";

/**
 * The data of a stress δ that brings the solution's into balance, up to the data's degree. The stiffer cell takes the
 * larger part of a jump. Where a side is held, δ has no traction yet.
 */
export function forceMisfits({ setting, stresses }: State): StressData {
  const {
    complex,
    frames,
    scheme,
    sources,
    tractions: given,
    loaded,
    lengths,
    holds,
    dataDegree,
    materialOf,
  } = setting;
  const [{ slopeDegree }, { twins, cellCount }, size] = [scheme.elements[0], complex, dataDegree + 1];
  const own = timesOnSides(setting, slopeDegree, stresses, (side) => sideNormal(complex, frames, side));
  const width = 2 * (slopeDegree + 1);
  const jumps = new Float64Array(own.length);
  twins.forEach((twin, side) => {
    const { shear } = materialOf(cellOfSide(side));
    const share = twin < 0 ? 1 : shear / (shear + materialOf(cellOfSide(twin)).shear);
    for (let k = 0; k < width; k++)
      jumps[side * width + k] = -share * (own[side * width + k] + (twin < 0 ? 0 : own[twin * width + k]));
  });
  const tractions = resized(jumps, 6 * cellCount, size);
  for (const [item, side] of loaded.entries())
    addScaled(
      tractions.subarray(2 * side * size),
      lengths[item],
      given.modes.subarray(2 * item * size, 2 * (item + 1) * size),
    );
  for (const side of holds.keys()) {
    for (const [x, y] of openDirections(holds.get(side) as Opening)) {
      for (let at = 2 * side * size, end = at + size; at < end; at++) {
        const along = x * tractions[at] + y * tractions[at + size];
        tractions[at] -= x * along;
        tractions[at + size] -= y * along;
      }
    }
  }
  const divergences = resized(
    rowDerivatives(frames, slopeDegree, stresses, "divergence"),
    2 * cellCount,
    modeTotal(2, dataDegree - 1),
  );
  return { tractions, divergences: scaleRecords(addScaled(divergences, 1, sources.modes), 1, () => -1) };
}

/** On each side, the modes of both components of the derivative along it of the solution, for a side of length 1. */
export const risesOf = ({ setting, gradients }: State): Float64Array =>
  timesOnSides(setting, setting.scheme.elements[0].slopeDegree, gradients, (side) => sideVector(setting.frames, side));

/** The same for the interpolated data less the solution, on the sides where values are prescribed. */
export function riseMisfits(state: State): Map<number, Float64Array> {
  const { prescribed, dataDegree, scheme } = state.setting;
  const [rises, size, given, misfits] = [
    risesOf(state),
    dataDegree + 1,
    scheme.elements[0].slopeDegree + 1,
    new Map<number, Float64Array>(),
  ];
  for (const { side, direction, modes } of prescribed) {
    const missed = combine(modeSlopes(1, size, 0), modes).subarray(0, size);
    for (let mode = 0; mode < given; mode++)
      missed[mode] -= dot(direction, [rises[2 * side * given + mode], rises[(2 * side + 1) * given + mode]]);
    const own = misfits.get(side) ?? new Float64Array(2 * size);
    for (let axis = 0; axis < 2; axis++) addScaled(own.subarray(axis * size), direction[axis], missed);
    misfits.set(side, own);
  }
  return misfits;
}
