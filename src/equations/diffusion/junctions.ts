// The flux through a Dirichlet boundary that touches another one. The dual data jump from 1 to 0 at the junction, so
// the dual error has infinite energy. It is measured with the weight 1/ω and the primal error with ω, where
// ω = max(1, radius / distance)^β. docs/quantities.md derives the weighted bound.

import { meanOf } from "../../data/projection.ts";
import { modeCount } from "../../element/modes.ts";
import { dot, largestMagnitude, sum } from "../../element/vectors.ts";
import { showPoint } from "../../errors.ts";
import { edgeLength } from "../../mesh/geometry.ts";
import { cellOf, next, previous } from "../../mesh/mesh.ts";
import type { Equilibration } from "./bound.ts";
import type { Remainder } from "./interval.ts";
import { LIFTING_DEGREE } from "./lifting.ts";
import { findSector, type Sector } from "./sectors.ts";

/** What is known of the part of a quantity that cannot be computed. */
/** The most that the weight's gradient may take of the energy. It costs the factor (1 + γ) / (1 - γ). */
const MOST_LOSS = 0.4;
const MOST_EXPONENT = 0.5;

/** A cell at a junction. */
interface Tip {
  readonly corner: number;
  readonly sector: Sector;
  /** β */
  readonly exponent: number;
  /** ‖ω q‖ ≤ weightAt(degree) ‖q‖ on the cell, for polynomials q. */
  weightAt(degree: number): number;
}

const norm = (values: Float64Array): number => Math.sqrt(dot(values, values));

/** The weighted norm of the primal Dirichlet lifting. At a tip, each level's copies are half as large. */
function weightedLifting({ lifting }: Equilibration, weights: Float64Array, tips: readonly Tip[]): Float64Array {
  const norms = new Float64Array(weights.length);
  for (const [cell, own] of lifting.norms) norms[cell] = weights[cell] * own;
  for (const { corner, exponent, weightAt } of tips) {
    for (const halfEdge of [corner, next(corner), previous(corner)]) {
      const levels = lifting.levels.get(halfEdge) ?? [];
      norms[cellOf(corner)] +=
        weightAt(LIFTING_DEGREE) * sum(levels.map((own, level) => own * 2 ** (exponent * level)));
    }
  }
  return norms;
}

/**
 * On a cell whose edge from the junction P to a has the dual data, the function step × λ_P λ_a / (1 - λ_P) mends the
 * dual solution's boundary values. This gives its norm under 1/ω on each cell, and the sum of the steps there.
 */
function stepLifting(
  { solution: { discretisation } }: Equilibration,
  tips: readonly Tip[],
): { norms: Float64Array; steps: Float64Array } {
  const {
    mesh,
    space,
    dirichlet,
    coefficients: { metrics, areas, reaction },
  } = discretisation;
  const [norms, steps] = [0, 1].map(() => new Float64Array(mesh.cellCount));
  const levels = new Map(dirichlet.edges.map(({ halfEdge, ends }) => [halfEdge, ends[0]]));
  for (const { corner, sector, exponent } of tips) {
    const cell = cellOf(corner);
    const middle = dirichlet.values[space.vertexDofs[mesh.cells[corner]] - space.freeCount];
    for (const halfEdge of [corner, previous(corner)])
      if (levels.has(halfEdge)) steps[cell] += Math.abs((levels.get(halfEdge) as number) - middle);
    const [xx, xy, yy] = metrics.subarray(3 * cell, 3 * cell + 3);
    const energy =
      Math.max(xx, yy, xx + 2 * xy + yy) / (2 * exponent) + (reaction ? areas[cell] * meanOf(reaction, cell) : 0);
    norms[cell] = steps[cell] * (sector.far[cell] / sector.radius) ** exponent * Math.sqrt(energy);
  }
  return { norms, steps };
}

/** The remainder; or only a caveat, with the cells whose refinement will lift it. */
export function junctionRemainder(primal: Equilibration, dual: Equilibration): Partial<Remainder> {
  const { discretisation } = primal.solution;
  const {
    mesh,
    coefficients: { areas, patchDegrees },
  } = discretisation;
  const places = [...new Map(dual.lifting.jumps.map(({ x, y }) => [`${x} ${y}`, [x, y]])).values()];
  const [weights, inverses] = [0, 1].map(() => new Float64Array(mesh.cellCount).fill(1));
  const tips: Tip[] = [];
  const unresolved: number[] = [];
  const meeting = ([x, y]: number[]): string => `its boundary meets another Dirichlet boundary at ${showPoint(x, y)}`;
  let [loss, caveat] = [0, ""];
  for (const place of places) {
    const [x, y] = place;
    const apart = places.reduce(
      (least, other) => (other === place ? least : Math.min(least, Math.hypot(other[0] - x, other[1] - y))),
      Infinity,
    );
    const sector = findSector(discretisation, x, y, apart / 2);
    const { radius, opening, least, most, corners, near, far } = sector;
    if (radius === 0) return { caveat: `${meeting(place)}, where a third kind of boundary begins` };
    const large = corners.map(cellOf).filter((cell) => far[cell] > radius);
    if (large.length > 0) caveat = `${meeting(place)}, and the cells there are too large`;
    unresolved.push(...large);

    const hardy = (opening / Math.PI) * Math.sqrt(most / least);
    const exponent = Math.min(MOST_EXPONENT, MOST_LOSS / hardy);
    loss = Math.max(loss, exponent * hardy);
    for (let cell = 0; cell < mesh.cellCount; cell++) {
      if (near[cell] > 0) weights[cell] = Math.max(weights[cell], (radius / near[cell]) ** exponent);
      inverses[cell] = Math.min(inverses[cell], (far[cell] / radius) ** exponent);
    }
    for (const corner of corners) {
      const cell = cellOf(corner);
      const height = (2 * areas[cell]) / edgeLength(mesh, next(corner));
      // A polynomial is nowhere above its root mean square times the number of its modes.
      const weightAt = (degree: number): number =>
        ((modeCount(degree) * radius) / height) ** exponent / Math.sqrt(1 - exponent);
      weights[cell] = weightAt(patchDegrees.ofCell[cell] + 1);
      tips.push({ corner, sector, exponent, weightAt });
    }
  }
  if (caveat) return { caveat, unresolved };
  const lifted = weightedLifting(primal, weights, tips);
  if (!Number.isFinite(norm(lifted)))
    return { caveat: "the Dirichlet data are too rough where its boundary meets another Dirichlet boundary" };

  const local = ({ correction, patched }: Equilibration, factors: Float64Array): Float64Array =>
    factors.map(
      (factor, cell) => factor * (Math.sqrt(correction.squares[cell]) + (patched.residual.oscillation?.[cell] ?? 0)),
    );
  const spread = ({ bound, imbalance }: Equilibration): number => bound.parts.quadrature + bound.floor + imbalance;
  const [own, stars, step] = [local(primal, weights), local(dual, inverses), stepLifting(dual, tips)];
  // At a tip the source's remainder meets Hardy's inequality, since Poincaré's does not bear the weight.
  const { sourceRemainders, uncertainties } = primal.patched.residual;
  let [remainderSquare, onSteps] = [0, 0];
  for (const {
    corner,
    exponent,
    sector: { radius, opening, least, far },
  } of tips) {
    const cell = cellOf(corner);
    const remainder = sourceRemainders?.[cell] ?? 0;
    remainderSquare +=
      (areas[cell] * (remainder * (radius / far[cell]) ** exponent * far[cell] * (opening / Math.PI)) ** 2) / least;
    onSteps +=
      own[cell] * step.norms[cell] + step.steps[cell] * (areas[cell] * remainder + (uncertainties?.[cell] ?? 0));
  }
  const residual = norm(own) + Math.sqrt(remainderSquare) + largestMagnitude(weights) * spread(primal);
  const error = ((1 + loss) / (1 - loss)) * (residual + norm(lifted)) + norm(lifted);
  return {
    radius: error * (norm(stars) + spread(dual) + norm(step.norms)) + onSteps,
    sides: [
      {
        indicators: weights.map((weight, cell) => Math.max(weight * primal.bound.indicators[cell], lifted[cell])),
        factors: weights,
      },
      { indicators: stars.map((star, cell) => star + step.norms[cell]), factors: inverses },
    ],
    caveat: null,
  };
}
