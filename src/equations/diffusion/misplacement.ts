// Two ways in which another program's solution may be off that its comparison with a reference does not show.

import { ceilingOf } from "../../data/projection.ts";
import { intervalModes, modeCount } from "../../element/modes.ts";
import { dot } from "../../element/vectors.ts";
import { showNumber, showPoint } from "../../errors.ts";
import { edgeLength } from "../../mesh/geometry.ts";
import { cellOf, next } from "../../mesh/mesh.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import { slopeNorms } from "../../space/evaluate.ts";
import type { Discretisation } from "./discretise.ts";
import { traceOn } from "./loads.ts";

/** The energy by which a function may have changed when its mesh's points were moved here from `points`. */
export function displacementCost(
  { model, mesh, coefficients }: Discretisation,
  points: Float64Array,
  field: BrokenPolynomial,
): number {
  const { areas, metrics, reaction, transfer, boundary } = coefficients;
  const slopes = slopeNorms(field, metrics);
  const ranges = model.materials.map(({ tensor: [xx, xy, yy] }) => {
    const most = (xx + yy) / 2 + Math.hypot((xx - yy) / 2, xy);
    return { most, least: (xx / most) * (yy - xy * (xy / xx)) };
  });
  // At least (∫ c q² + ∮ α q²) / ∫ q² on each cell, for polynomials q.
  const sinks = areas.map((_, cell) => (reaction ? ceilingOf(reaction, cell, 2, field.degree) : 0));
  boundary.robin.halfEdges.forEach((halfEdge, i) => {
    sinks[cellOf(halfEdge)] +=
      (ceilingOf(transfer, i, 1, field.degree) * modeCount(field.degree) * edgeLength(mesh, halfEdge)) /
      areas[cellOf(halfEdge)];
  });
  let square = 0;
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    let [steepness, furthest] = [0, 0];
    for (let corner = 3 * cell; corner < 3 * cell + 3; corner++) {
      const at = 2 * mesh.cells[corner];
      const move = Math.hypot(mesh.points[at] - points[at], mesh.points[at + 1] - points[at + 1]);
      if (move > 0) steepness += (move * edgeLength(mesh, next(corner))) / (2 * areas[cell]);
      furthest = Math.max(furthest, move);
    }
    // The gradient changes by the displacement's gradient times itself, and the value by the move times the gradient.
    const { most, least } = ranges[mesh.regions.labels[cell]];
    square += ((steepness ** 2 * most + furthest ** 2 * sinks[cell]) / least) * slopes[cell] ** 2;
  }
  return Math.sqrt(square);
}

/** A misfit above this part of the solution's range gets a note. */
const NOTABLE = 1e-3;

/** A function's value at a Dirichlet vertex, and the value that it should have. */
export interface Misfit {
  readonly place: readonly number[];
  readonly value: number;
  readonly wanted: number;
}

/** The energy norm is blind to a constant, such as that between °C and kelvin. The function has `size` modes a cell. */
export function noteWorstMisfit(modes: Float64Array, size: number, misfits: readonly Misfit[]): string[] {
  let [low, high] = [Infinity, -Infinity];
  for (let at = 0; at < modes.length; at += size) [low, high] = [Math.min(low, modes[at]), Math.max(high, modes[at])];
  let worst = { misfit: NOTABLE * (high - low) + 1e-6 * Math.max(-low, high), note: "" };
  for (const { place, value, wanted } of misfits) {
    if (Math.abs(value - wanted) <= worst.misfit) continue;
    const note = `The solution is ${showNumber(value)} at ${showPoint(...place)}, where the Dirichlet value is ${showNumber(wanted)}.`;
    worst = { misfit: Math.abs(value - wanted), note };
  }
  return worst.note
    ? [
        `${worst.note} The energy norm measures slopes, so an offset that is the same everywhere may not show in the error.`,
      ]
    : [];
}

export function misfitNotes({ dirichlet }: Discretisation, { degree, modes }: BrokenPolynomial): string[] {
  const atStart = intervalModes(degree, 0, new Float64Array(degree + 1));
  const misfits = dirichlet.edges.flatMap(({ halfEdge, ends: [wanted], corners: [x, y] }) =>
    dirichlet.jumps.some((jump) => jump.x === x && jump.y === y)
      ? []
      : [{ place: [x, y], value: dot(traceOn({ degree, modes }, halfEdge), atStart), wanted }],
  );
  return noteWorstMisfit(modes, modeCount(degree), misfits);
}
