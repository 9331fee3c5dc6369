// The upper bound on tetrahedra. docs/bound.md has the formula, and docs/solids.md what differs from triangles.

import type { Doubt } from "../../data/projection.ts";
import { meanSquare } from "../../data/simplex/projection.ts";
import { modeTotal } from "../../element/simplex/modes.ts";
import { traceConstant } from "../../element/simplex/simplex.ts";
import { slopeTable } from "../../element/simplex/tables.ts";
import { addScaled, euclidean, largestMagnitude } from "../../element/vectors.ts";
import { boxOf, boxSize } from "../../mesh/geometry.ts";
import { squaredDistance } from "../../mesh/solid/faces.ts";
import { toRecords } from "../../space/numbering.ts";
import { applyTable, inRuns, metricTraces, pick, recordProducts, recordSquares } from "../../space/records.ts";
import { conclude, type ErrorEstimate, jumpNote, type ResidualNorm, refuseTinyFlux } from "../estimate.ts";
import { correctionOn, type FluxSpace, type StarFlux, settleFlux } from "./flux.ts";
import type { Piecewise, SolidResidual } from "./forms.ts";
import type { SolidJump } from "./jumps.ts";
import type { SolidLifting } from "./lifting.ts";
import { meanConductivity, type SolidSetting } from "./setting.ts";

export interface CheckedFlux {
  readonly flux: Float64Array;
  readonly norm: ResidualNorm;
  /** What sinks take in place of the flux. */
  readonly imbalance: number;
}

/** Balances a proposed flux exactly and measures it, on the host. It takes over `balanced`. */
export function checkFlux(
  setting: SolidSetting,
  space: FluxSpace,
  residual: SolidResidual,
  { balanced: flux, change }: StarFlux,
  damping: Float64Array,
): CheckedFlux {
  const [
    {
      frames,
      diameters,
      resistance,
      cells,
      surface,
      pieceOf,
      mesh: { cellCount },
    },
    { sources, inflows },
  ] = [setting, residual];
  const { routed, imbalance, taken, quadrature } = settleFlux(setting, space, residual, flux);
  addScaled(flux, 1, change);
  const [fluxes, damped, oscillations] = [0, 1, 2].map(() => new Float64Array(cellCount));
  const isDamped = damping.some((own) => own > 0);
  inRuns(cellCount, (run) => {
    fluxes.set(
      recordSquares(pick(resistance, cellCount, run), 3, correctionOn(space, residual, flux, run)).map(Math.sqrt),
      run[0],
    );
    if (!isDamped) return;
    const changes = applyTable(slopeTable(space.numbering.basis), toRecords(space.numbering, change, run));
    damped.set(recordProducts(changes, changes, run.length), run[0]);
  });
  // A sink that takes some of the residual at its mean leaves its own variation.
  const leftOf = ({ items, sinks }: typeof cells, remainders: Float64Array, item: number): number => {
    const share = Math.abs(taken[pieceOf[items.cell(item)]]);
    return (
      remainders[item] +
      (share > 0 && sinks.size > 1
        ? share * Math.sqrt(Math.max(0, meanSquare(sinks, item) - sinks.modes[item * sinks.size] ** 2))
        : 0)
    );
  };
  for (let cell = 0; cell < cellCount; cell++) {
    const [volume, left] = [frames.volumes[cell], leftOf(cells, sources.remainders, cell)];
    if (damping[cell] > 0)
      damped[cell] = Math.sqrt((volume * (damped[cell] / frames.determinants[cell] ** 2 + left ** 2)) / damping[cell]);
    else [damped[cell], oscillations[cell]] = [0, (diameters[cell] / Math.PI) * Math.sqrt(volume) * left];
  }
  for (let item = 0; item < surface.items.count; item++) {
    const cell = surface.items.cell(item);
    oscillations[cell] +=
      diameters[cell] *
      Math.sqrt(traceConstant(3) / frames.volumes[cell]) *
      surface.measures[item] *
      leftOf(surface, inflows.remainders, item);
  }
  const indicators = fluxes.map((own, cell) => Math.hypot(own + oscillations[cell], damped[cell]));
  const total = euclidean(indicators) + imbalance + quadrature;
  // Quadrature is worst where the data are least sure, so those cells carry its share.
  const unsure = sources.uncertainties.map((own, cell) => Math.sqrt(own * frames.volumes[cell]));
  for (let item = 0; item < surface.items.count; item++)
    unsure[surface.items.cell(item)] += Math.sqrt(inflows.uncertainties[item] * surface.measures[item]);
  const factor = quadrature / (euclidean(unsure) || 1);
  for (let cell = 0; cell < cellCount; cell++) indicators[cell] = Math.hypot(indicators[cell], factor * unsure[cell]);
  const parts = {
    flux: euclidean(fluxes),
    oscillation: euclidean(oscillations),
    quadrature,
    algebraic: routed + imbalance,
    ...(isDamped && { damped: euclidean(damped) }),
  };
  const doubts = [...sources.doubts, ...inflows.doubts];
  return { flux, norm: { total, indicators, parts, doubts }, imbalance: imbalance + euclidean(damped) };
}

/** Rounding in forming the residual (`allowance`), and in storing the solution (`floor`). */
function roundingLevels(
  { stiffness, mesh: { cellCount } }: SolidSetting,
  { degree, modes }: Piecewise,
  norm: number,
): { allowance: number; floor: number } {
  const [traces, size] = [metricTraces(stiffness, 3), modeTotal(3, degree)];
  let [slopes, levels] = [0, 0];
  for (let cell = 0; cell < cellCount; cell++) {
    for (let k = cell * size + 1; k < (cell + 1) * size; k++) slopes += traces[cell] * modes[k] ** 2;
    levels += traces[cell] * modes[cell * size] ** 2;
  }
  // The modes of a cell come from the values at its vertices, so their rounding is in proportion to the level.
  const allowance =
    Number.EPSILON * Math.hypot(256 * degree ** 2 * Math.sqrt(slopes), 64 * degree ** 2 * Math.sqrt(levels), 64 * norm);
  return { allowance, floor: 4 * allowance };
}

/** Near a jump the indicators never fall, so each is scaled by its cell's distance from the nearest one. */
function weighByDistance({ mesh }: SolidSetting, jumps: readonly SolidJump[], indicators: Float64Array): void {
  const range = boxSize(boxOf(mesh.points, 3)) / 4;
  const points = new Float64Array(mesh.points.length + 3 * jumps.length);
  points.set(mesh.points);
  points.set(
    jumps.flatMap(({ place }) => place),
    mesh.points.length,
  );
  const squares = new Float64Array(mesh.vertexCount).fill(range ** 2);
  for (let vertex = 0; vertex < squares.length; vertex++)
    for (let jump = squares.length; 3 * jump < points.length; jump++)
      squares[vertex] = Math.min(squares[vertex], squaredDistance(points, vertex, jump));
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    const own = mesh.cells.subarray(4 * cell, 4 * cell + 4);
    const furthest = Math.max(
      squaredDistance(points, own[0], own[1]) / 4,
      ...Array.from(own, (vertex) => squares[vertex]),
    );
    indicators[cell] *= Math.min(1, Math.sqrt(furthest) / range);
  }
}

/** estimate² = residual² + Σ (distance + lifting)² + rounding². `distances` from a continuous function are null if the solution is one. */
export function combineSolidEstimate(
  setting: SolidSetting,
  { field, sources, inflows }: SolidResidual,
  solutionNorm: number,
  norm: ResidualNorm,
  distances: Float64Array | null,
  lifting: SolidLifting,
): ErrorEstimate {
  const conductivity = Math.max(...setting.model.materials.map(meanConductivity));
  refuseTinyFlux(
    Math.max(
      conductivity * largestMagnitude(field.modes),
      largestMagnitude(sources.modes),
      largestMagnitude(inflows.modes),
    ),
    conductivity,
  );
  const { allowance, floor } = roundingLevels(setting, field, solutionNorm);
  const apart = distances ? addScaled(distances.slice(), 1, lifting.norms) : lifting.norms;
  const indicators = norm.indicators.map((own, cell) => Math.hypot(own, apart[cell]));
  let estimate = Math.hypot(norm.total + allowance, euclidean(apart));
  const doubts: Doubt[] = [...norm.doubts, ...lifting.doubts];
  const flaws: string[] = [];
  if (lifting.jumps.length > 0) {
    flaws.push(jumpNote(lifting.jumps));
    weighByDistance(setting, lifting.jumps, indicators);
    estimate = euclidean(indicators);
  }
  const parts = {
    dirichlet: euclidean(lifting.norms),
    rounding: allowance,
    ...(distances && { nonconformity: euclidean(distances) }),
  };
  return conclude(norm, { estimate, indicators, floor, parts, doubts, flaws });
}
