// The equilibrated shear y and moment X of Creusé, Nicaise and Verhille (2011): div y = -g and div X = -y, but for what
// linear polynomials miss of g and y. X need not be symmetric, because the plate is clamped.

import type { Backend } from "../../backend/backend.ts";
import { hatSlope } from "../../element/simplex/simplex.ts";
import { modeSlopeTable, transposed, valueTable } from "../../element/simplex/tables.ts";
import { addScaled, sequence, sum } from "../../element/vectors.ts";
import { type Frames, pullBack, pushForward } from "../../mesh/frames.ts";
import { applyTable, recordProducts, resized, sideBySide } from "../../space/records.ts";
import { type Balanced, Balancer } from "./balance.ts";
import {
  CUBIC,
  componentsOf,
  cubics,
  EDGES,
  LINEAR,
  numberFunctions,
  placed,
  QUADRATIC,
  quadratics,
  whitney,
} from "./element.ts";
import { applyFactors, bendingWeights, type Factors, squaresIn, tensorFactors, vectorFactors } from "./factors.ts";
import { momentRows, shearForce } from "./forces.ts";
import { lowerSquares, type Squares } from "./least-squares.ts";
import type { PlateSetting } from "./setting.ts";
import type { Deformation } from "./solver.ts";
import { cornerLoads } from "./system.ts";

export interface Equilibrium {
  /** A field with the divergence of y, in quadratic modes. It differs from y by a linear field on each cell. */
  readonly shear: Float64Array;
  /** By cell, the squares of y - γ and of X - C ε(φ) in the norms dual to the energy. */
  readonly shearSquares: Float64Array;
  readonly momentSquares: Float64Array;
  /** The norm of the fields that carry away what the linear solver left. */
  readonly routed: number;
}

/** θ. Adding θ × 4 det ∇ψ, whose integral is zero, makes the bending energy at least 2θ |∇ψ|² at every point. */
export function skewWeight({ sections }: PlateSetting): number {
  return Math.min(...sections.map((own) => bendingWeights(own)[1])) / 2;
}

/** (field, ∇λ) for each corner, of a field in linear modes. */
function cornerWork({ volumes, inverses }: Frames, field: Float64Array): Float64Array {
  return new Float64Array(3 * volumes.length).map((_, corner) => {
    const cell = Math.floor(corner / 3);
    let work = 0;
    for (let k = 0; k < 4; k++)
      work += hatSlope(corner % 3, k >> 1) * inverses[4 * cell + k] * field[LINEAR * (2 * cell + (k & 1))];
    return volumes[cell] * work;
  });
}

/** (γ, R(λ e)) for each corner, where e is the unit vector of an axis. */
function cornerTorques({ complex, edges, shear }: PlateSetting, strain: Float64Array, axis: number): Float64Array {
  const forces = applyTable(transposed(valueTable(whitney())), applyFactors(shear, applyFactors(shear, strain), true));
  const torques = new Float64Array(forces.length);
  complex.parts[1].forEach((edge, side) => {
    for (const corner of EDGES[side % 3])
      torques[side - (side % 3) + corner] += (forces[side] * edges.vectors[2 * edge + axis]) / 2;
  });
  return torques;
}

/** The dual norm of a moment, for the forms of its rows. */
function momentFactors(setting: PlateSetting): Factors {
  const [skew, { labels }] = [skewWeight(setting), setting.complex.mesh.regions];
  const weights = setting.sections
    .map(bendingWeights)
    .map(([trace, deviator]) => [trace + skew, deviator - skew, deviator - skew, skew].map((own) => 1 / (4 * own)));
  return tensorFactors(setting.frames, "flux", (cell) => weights[labels[cell]]);
}

/**
 * What may change: each row of X by the curl of a continuous cubic; and y by the curl of a continuous quadratic χ,
 * while X gains the skew tensor of χ. The terms are the moment's and the shear's.
 */
function variationsOf(
  setting: PlateSetting,
  moment: Factors,
  shear: Factors,
  gaps: readonly Float64Array[],
): Squares[] {
  const [{ volumes }, skew] = [setting.frames, skewWeight(setting)];
  const curls = cubics().map((own) => applyTable(modeSlopeTable(2, 0, 3), own));
  // χ is a fifth component beside the forms of the rows, and adds 2χ to the skew part.
  const values = resized(moment.values, 4 * volumes.length, 5);
  for (let cell = 0; cell < volumes.length; cell++) values[20 * cell + 19] = Math.sqrt(volumes[cell] / skew);
  const ofMoment = [0, 2, 4].flatMap((first) => placed(first < 4 ? curls : quadratics(), QUADRATIC, 5, first));
  const ofShear = [...sequence(2 * CUBIC, () => new Float64Array(2 * QUADRATIC)), ...curls.slice(0, QUADRATIC)];
  return [
    { images: { components: 5, fields: ofMoment }, factors: { outputs: 4, inputs: 5, values }, gaps: gaps[0] },
    { images: { components: 2, fields: ofShear }, factors: shear, gaps: gaps[1] },
  ];
}

export async function equilibrate(
  backend: Backend,
  setting: PlateSetting,
  { rotation, strain }: Deformation,
  pause: () => Promise<void>,
): Promise<Equilibrium> {
  const { complex, frames, sources, sectionOf } = setting;
  const [{ cellCount }, opposite] = [complex, (modes: Float64Array): Float64Array => modes.map((own) => -own)];
  const balancer = new Balancer(setting);
  function balance(
    key: "shear" | "bending",
    target: Float64Array,
    loads: Float64Array,
    source: Float64Array,
  ): Balanced & { gap: Float64Array } {
    const { forms, routed } = balancer.balance(
      target,
      frames.volumes.map((_, cell) => 1 / sectionOf(cell)[key]),
      addScaled(cornerWork(frames, target), -1, loads),
      opposite(source),
    );
    const gap = addScaled(resized(opposite(pullBack(frames, "flux", target)), 2 * cellCount, QUADRATIC), 1, forms);
    return { forms, routed, gap };
  }
  const ofShear = balance("shear", shearForce(setting, strain), cornerLoads(setting), sources.modes);
  const shear = pushForward(frames, "flux", ofShear.forms);
  const linear = componentsOf(resized(shear, 2 * cellCount, LINEAR), cellCount);
  const rows = momentRows(setting, rotation).map((row, axis) =>
    balance("bending", row, cornerTorques(setting, strain, axis), linear[axis]),
  );
  await pause();

  const [moment, flexibility] = [
    momentFactors(setting),
    vectorFactors(frames, "flux", (cell) => 1 / sectionOf(cell).shear),
  ];
  const ofMoment = (key: "gap" | "routed"): Float64Array => sideBySide([rows[0][key], rows[1][key]], cellCount);
  const gaps = [applyFactors(moment, ofMoment("gap")), applyFactors(flexibility, ofShear.gap)];
  const { codes, length } = numberFunctions(complex, [3, 3, 2]);
  await lowerSquares(
    backend,
    codes,
    new Uint8Array(length).fill(1),
    variationsOf(setting, moment, flexibility, gaps),
    pause,
  );
  const [momentSquares, shearSquares] = gaps.map((own) => recordProducts(own, own, cellCount));
  const routed = Math.sqrt(sum(squaresIn(moment, ofMoment("routed"))) + sum(squaresIn(flexibility, ofShear.routed)));
  return { shear, shearSquares, momentSquares, routed };
}
