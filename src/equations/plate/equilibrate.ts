// The equilibrated shear y and moment X of Creusé, Nicaise and Verhille (2011): div y = -g and div X = -y, but for what
// linear polynomials miss of g and y. X need not be symmetric, because the plate is clamped.

import type { Backend } from "../../backend/backend.ts";
import { hatSlope } from "../../element/simplex/simplex.ts";
import { transposed, valueTable } from "../../element/simplex/tables.ts";
import { addScaled, sum } from "../../element/vectors.ts";
import { type Frames, pullBack, pushForward } from "../../mesh/frames.ts";
import { applyTable, recordProducts, resized, scaleRecords, sideBySide } from "../../space/records.ts";
import type { Balancer } from "./balance.ts";
import { EDGES, gradientsOf, LINEAR, placedImages, QUADRATIC, quadraticCodes, quadratics, whitney } from "./element.ts";
import { applyFactors, bendingWeights, type Factors, squaresIn, tensorFactors, vectorFactors } from "./factors.ts";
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

/** The two rows of C ε(φ), in linear modes. */
export function momentRows({ frames, complex, sectionOf }: PlateSetting, rotation: Float64Array): Float64Array[] {
  const [ofX, ofY] = componentsOf(gradientsOf(rotation), complex.cellCount).map((own) =>
    pushForward(frames, "field", own),
  );
  for (let cell = 0; cell < complex.cellCount; cell++) {
    const { bending, poisson } = sectionOf(cell);
    for (let x = 2 * LINEAR * cell, end = x + LINEAR, y = end; x < end; x++, y++) {
      const [xx, yy] = [ofX[x], ofY[y]];
      ofX[x] = bending * (xx + poisson * yy);
      ofY[y] = bending * (yy + poisson * xx);
      ofX[y] = ofY[x] = (bending * (1 - poisson) * (ofX[y] + ofY[x])) / 2;
    }
  }
  return [ofX, ofY];
}

/** γ = S s, in linear modes. */
export function shearForce({ frames, complex, sectionOf }: PlateSetting, strain: Float64Array): Float64Array {
  return scaleRecords(pushForward(frames, "field", strain), complex.cellCount, (cell) => sectionOf(cell).shear);
}

/** The first and the second half of each record. */
export function componentsOf(records: Float64Array, count: number): Float64Array[] {
  const size = records.length / count / 2;
  return [0, size].map((first) => {
    const half = new Float64Array(count * size);
    for (let item = 0, at = 0; item < count; item++)
      for (let k = 0; k < size; k++) half[at++] = records[2 * size * item + first + k];
    return half;
  });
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
 * What may change: each row of X by a curl; and y by curl χ while X gains the skew tensor of χ. The latter is nearly
 * free in a thin plate. The three potentials are continuous quadratics.
 */
function variationsOf(
  setting: PlateSetting,
  moment: Factors,
  shear: Factors,
  gaps: readonly Float64Array[],
): Squares[] {
  const [{ volumes }, skew] = [setting.frames, skewWeight(setting)];
  const curls = quadratics().map((own) => resized(gradientsOf(own), 2, QUADRATIC));
  const values = resized(moment.values, 4 * volumes.length, 5);
  for (let cell = 0; cell < volumes.length; cell++) values[20 * cell + 19] = Math.sqrt(volumes[cell] / skew);
  const fields = [
    ...placedImages(curls, QUADRATIC, 5, [0, 2]).fields,
    ...placedImages(quadratics(), QUADRATIC, 5, [4]).fields,
  ];
  return [
    { images: { components: 5, fields }, factors: { outputs: 4, inputs: 5, values }, gaps: gaps[0] },
    { images: placedImages(curls, QUADRATIC, 2, [null, null, 0]), factors: shear, gaps: gaps[1] },
  ];
}

export async function equilibrate(
  backend: Backend,
  setting: PlateSetting,
  balancer: Balancer,
  { rotation, strain }: Deformation,
  pause: () => Promise<void>,
): Promise<Equilibrium> {
  const { complex, frames, sources, sectionOf } = setting;
  const [{ cellCount, counts }, opposite] = [complex, (modes: Float64Array): Float64Array => modes.map((own) => -own)];
  const balance = (key: "shear" | "bending", target: Float64Array, loads: Float64Array, source: Float64Array) => {
    const { forms, routed } = balancer.balance(
      target,
      frames.volumes.map((_, cell) => 1 / sectionOf(cell)[key]),
      addScaled(cornerWork(frames, target), -1, loads),
      opposite(source),
    );
    const gap = addScaled(resized(opposite(pullBack(frames, "flux", target)), 2 * cellCount, QUADRATIC), 1, forms);
    return { forms, routed, gap };
  };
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
  await lowerSquares(
    backend,
    quadraticCodes(complex, 3),
    new Uint8Array(3 * (counts[0] + counts[1])).fill(1),
    variationsOf(setting, moment, flexibility, gaps),
    pause,
  );
  const [momentSquares, shearSquares] = gaps.map((own) => recordProducts(own, own, cellCount));
  const routed = Math.sqrt(sum(squaresIn(moment, ofMoment("routed"))) + sum(squaresIn(flexibility, ofShear.routed)));
  return { shear, shearSquares, momentSquares, routed };
}
