// The bound of docs/plates.md. The error splits orthogonally, into the residual's norm and the distance from the
// conforming pairs:
//
//   bound² = (√Σ_K ((shear_K + z_K / √S)² + (moment_K + (h/π) (z_K + ‖y - Π y‖_K) / √(2θ))²) + quadrature + rounding)²
//            + distance²
//
// where z_K = (h/π) ‖g - Π g‖_K, and Π projects onto linear polynomials.

import type { Backend } from "../../backend/backend.ts";
import { addWork } from "../../data/simplex/projection.ts";
import { Tally } from "../../data/tally.ts";
import { dot, euclidean, sum } from "../../element/vectors.ts";
import { plainDiameters } from "../../mesh/frames.ts";
import { boxOf } from "../../mesh/geometry.ts";
import { applyTable, recordProducts, resized } from "../../space/records.ts";
import type { EnergyEvidence } from "../equation.ts";
import { conclude, type ErrorEstimate, refuseOverflow } from "../estimate.ts";
import { conformingPair } from "./conforming.ts";
import { LINEAR, QUADRATIC } from "./element.ts";
import { type Equilibrium, equilibrate, skewWeight } from "./equilibrate.ts";
import type { PlateSetting } from "./setting.ts";
import type { PlateSolution } from "./solver.ts";
import { splitTable } from "./split.ts";

/** Both are in the user's units. */
export interface PlateBound {
  readonly bound: ErrorEstimate;
  energy(): EnergyEvidence;
}

/** By cell z_K: the norm of a field with no normal part and no mean, whose divergence is what Π misses of the load. */
function loadRemainders({ frames, sources }: PlateSetting): Float64Array {
  return plainDiameters(frames).map(
    (diameter, cell) => (diameter / Math.PI) * Math.sqrt(frames.volumes[cell]) * sources.remainders[cell],
  );
}

/** By cell, what those remainders and that of y add to the shear's term, and to the moment's. */
function oscillationsOf(setting: PlateSetting, { shear }: Equilibrium): Float64Array[] {
  const [{ frames, sectionOf }, remainders] = [setting, loadRemainders(setting)];
  const scale = Math.PI * Math.sqrt(2 * skewWeight(setting));
  const ofMoment = plainDiameters(frames).map((diameter, cell) => {
    let square = 0;
    for (let k = 0; k < 2 * QUADRATIC; k++) if (k % QUADRATIC >= LINEAR) square += shear[2 * QUADRATIC * cell + k] ** 2;
    return (diameter / scale) * (remainders[cell] + Math.sqrt(frames.volumes[cell] * square));
  });
  return [remainders.map((own, cell) => own / Math.sqrt(sectionOf(cell).shear)), ofMoment];
}

/** What an error ρ of quadrature in Π g may cost. */
interface Doubtful {
  /** By cell, at least ∫ |ρ|. */
  readonly amounts: Float64Array;
  /** The norm of a shear that balances ρ; and that of this shear and its moment, dual to the energy. */
  readonly shear: number;
  readonly total: number;
}

/** A unit point load is balanced by the shear x / (2π |x|²), and by a moment without trace, of size 1 / (2π √2). */
function doubtfulLoad(setting: PlateSetting): Doubtful {
  const { complex, frames, sources, sections, length } = setting;
  const { minX, maxX, minY, maxY } = boxOf(complex.mesh.points, 2);
  const span = Math.hypot(maxX - minX, maxY - minY) / length;
  const amounts = frames.volumes.map((volume, cell) => volume * sources.wobbles[cell]);
  // Within 2h of the cell Young's inequality holds, and further off the shear is at most the amount / (π distance).
  const spreads = plainDiameters(frames).map((diameter, cell) =>
    Math.sqrt((9 * diameter ** 2) / frames.volumes[cell] + (2 / Math.PI) * Math.log(Math.max(1, span / diameter / 2))),
  );
  const [shear, leastShear] = [dot(amounts, spreads), Math.min(...sections.map((own) => own.shear))];
  const moment = (sum(amounts) * Math.sqrt(sum(frames.volumes) / 2)) / (2 * Math.PI);
  return {
    amounts,
    shear,
    total: Math.hypot(shear / Math.sqrt(leastShear), moment / Math.sqrt(4 * skewWeight(setting))),
  };
}

/** Curvatures are differences of rotations, and mismatches of deflections. */
function roundingOf({ frames, sectionOf }: PlateSetting, { rotation, deflection, norm }: PlateSolution): number {
  const [rotations, deflections] = [rotation, deflection].map((own) => recordProducts(own, own, frames.volumes.length));
  const levels = plainDiameters(frames).map((diameter, cell) => {
    const [{ bending, shear }, volume] = [sectionOf(cell), frames.volumes[cell]];
    const stiffness = Math.min(shear, (bending * diameter ** 2) / volume ** 2);
    return (diameter ** 2 / volume) * (bending * rotations[cell] + stiffness * deflections[cell]);
  });
  return 64 * Number.EPSILON * Math.hypot(Math.sqrt(sum(levels)), 4 * norm);
}

/** 2 (g, w*), where (Π g, w* - w) = (y, ∇(w* - w)). */
function workOn(
  setting: PlateSetting,
  { deflection }: PlateSolution,
  { shear }: Equilibrium,
  slopes: Float64Array,
  doubtful: number,
): Tally {
  const [{ frames, complex, sources, energy }, remainders] = [setting, loadRemainders(setting)];
  const [{ cellCount }, measures] = [complex, frames.volumes.map((volume) => volume * energy)];
  const work = addWork(new Tally(cellCount), sources, resized(deflection, cellCount, LINEAR), measures);
  const norms = recordProducts(slopes, slopes, cellCount).map((own, cell) => Math.sqrt(own * frames.volumes[cell]));
  recordProducts(applyTable(splitTable(2), shear), slopes, cellCount).forEach((product, cell) => {
    work.add(cell, 2 * measures[cell] * product);
    work.allowances[cell] += 2 * energy * remainders[cell] * norms[cell];
  });
  work.allowances[0] += 2 * energy * doubtful * euclidean(norms);
  return work;
}

export async function boundPlate(
  backend: Backend,
  setting: PlateSetting,
  solution: PlateSolution,
  pause: () => Promise<void>,
): Promise<PlateBound> {
  const [{ sources }, unit] = [setting, Math.sqrt(setting.energy)];
  const equilibrium = await equilibrate(backend, setting, solution, pause);
  const conforming = await conformingPair(backend, setting, solution, pause);
  const [{ shearSquares, momentSquares }, [ofShear, ofMoment]] = [equilibrium, oscillationsOf(setting, equilibrium)];
  const squares = shearSquares.map(
    (own, cell) => (Math.sqrt(own) + ofShear[cell]) ** 2 + (Math.sqrt(momentSquares[cell]) + ofMoment[cell]) ** 2,
  );

  const { amounts: doubts, shear: doubtful, total: quadrature } = doubtfulLoad(setting);
  const perDoubt = quadrature > 0 ? quadrature ** 2 / sum(doubts) : 0;
  const rounding = roundingOf(setting, solution);
  const [residual, distance] = [Math.sqrt(sum(squares)) + quadrature + rounding, Math.sqrt(sum(conforming.squares))];
  refuseOverflow(setting.energy * (solution.norm + residual + distance) ** 2);
  const parts = {
    flux: unit * Math.sqrt(sum(shearSquares) + sum(momentSquares)),
    oscillation: unit * Math.hypot(euclidean(ofShear), euclidean(ofMoment)),
    quadrature: unit * quadrature,
    algebraic: unit * Math.hypot(equilibrium.routed, conforming.mismatch),
  };
  const indicators = squares.map(
    (own, cell) => unit * Math.sqrt(own + conforming.squares[cell] + perDoubt * doubts[cell]),
  );
  const stated = (size: number): ErrorEstimate =>
    conclude(
      { parts },
      {
        estimate: unit * size,
        indicators,
        floor: 4 * unit * rounding,
        parts: { dirichlet: 0, rounding: unit * rounding, nonconformity: unit * distance },
        doubts: sources.doubts,
        flaws: [],
      },
    );
  function energy(): EnergyEvidence {
    const { energy: own, slopes } = conforming.measure();
    return {
      norm: unit * Math.sqrt(own),
      bound: stated(residual + distance),
      work: workOn(setting, solution, equilibrium, slopes, doubtful),
    };
  }
  return { bound: stated(Math.hypot(residual, distance)), energy };
}
