// Bounds the error of any continuous function v by way of a reference solution u_h and its bounds.
// docs/certify.md derives them. With D = u_h - v,
//
//   |||u - v|||² = |||D|||² + |||u - u_h|||² + 2 a(u - u_h, D).

import { Tally } from "../../data/tally.ts";
import { modeCount } from "../../element/modes.ts";
import { addScaled } from "../../element/vectors.ts";
import { sameCells } from "../../mesh/bisect.ts";
import { type BrokenPolynomial, fromParent, padded, toModes } from "../../space/batches.ts";
import type { ErrorEstimate } from "../estimate.ts";
import type { Equilibration } from "./bound.ts";
import { addResidual, checkedLoads } from "./forms.ts";
import { energyOf } from "./functional.ts";

export interface Comparison {
  /** |||D||| */
  readonly distance: number;
  /** On each cell, about the square of the error. */
  readonly squares: Float64Array;
  readonly lower: number;
  readonly upper: number;
}

const slackOf = (tally: Tally): number => tally.quadrature + tally.rounding;

/** `given` is in the reference solution's space, and `referenceLower` is that solution's lower bound. */
export function compare(
  { solution, bound }: Equilibration,
  referenceLower: number,
  given: BrokenPolynomial,
): Comparison {
  const { discretisation, field } = solution;
  const { mesh, space, batches, pieces } = discretisation;
  const difference = { ...field, modes: addScaled(field.modes.slice(), -1, padded(given, field.degree).modes) };
  // A floating piece has no level, and the vertex that is pinned there takes any value.
  const size = modeCount(field.degree);
  const levels = pieces.list.map(({ hold }, piece) =>
    hold === "floating" ? difference.modes[pieces.ofCell.indexOf(piece) * size] : 0,
  );
  for (let cell = 0; cell < mesh.cellCount; cell++) difference.modes[cell * size] -= levels[pieces.ofCell[cell]];
  const whole = energyOf(discretisation, difference);

  // D = D₀ + D₁, where D₁ has only the fixed coefficients. a(u - u_h, D₀) is the residual's value on D₀.
  const coefficients = fromParent(space, batches, difference, sameCells(mesh.cellCount));
  const inner = toModes(space, batches, coefficients.slice().fill(0, space.freeCount));
  const outer = energyOf(discretisation, toModes(space, batches, coefficients.fill(0, 0, space.freeCount)));
  const residual = new Tally(mesh.cellCount);
  addResidual(residual, checkedLoads(discretisation, field), inner);
  for (let cell = 0; cell < mesh.cellCount; cell++)
    residual.add(
      cell,
      -pieces.list[pieces.ofCell[cell]].excess * discretisation.coefficients.areas[cell] * inner.modes[cell * size],
    );

  return bracketError(bound, referenceLower, whole, outer, residual);
}

/** From the reference's bounds, and the tallies of |||D|||², of |||D₁|||² and of the residual's value on D₀. */
export function bracketError(
  { estimate, floor, indicators }: ErrorEstimate,
  referenceLower: number,
  whole: Tally,
  outer: Tally,
  residual: Tally,
): Comparison {
  const [least, most] = [Math.max(0, whole.value - slackOf(whole)), whole.value + slackOf(whole)];
  const outerNorm = Math.sqrt(outer.value + slackOf(outer));
  const doubt = slackOf(residual) + estimate * outerNorm + floor * (Math.sqrt(most) + outerNorm);
  const upper = Math.min(
    Math.sqrt(most) + estimate,
    Math.sqrt(Math.max(0, most + estimate ** 2 + 2 * (residual.value + doubt))),
  );
  const lower = Math.max(
    Math.sqrt(least) - estimate,
    referenceLower - Math.sqrt(most),
    Math.sqrt(Math.max(0, least + referenceLower ** 2 + 2 * (residual.value - doubt))),
  );
  return {
    distance: Math.sqrt(Math.max(0, whole.value)),
    squares: whole.terms.map((square, cell) => Math.max(0, square) + indicators[cell] ** 2),
    lower: Math.max(0, lower - 2 * floor),
    upper: upper + 2 * floor,
  };
}
