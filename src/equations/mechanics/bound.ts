// The upper bound. docs/elasticity.md derives it.
//
//   upperBound² = (√Σ_K (‖δ‖ + oscillation + gap)² + quadrature + rounding)² + Σ_K (‖w‖ + rough values)²

import type { Backend } from "../../backend/backend.ts";
import type { Clock } from "../../clock.ts";
import { modeTotal } from "../../element/simplex/modes.ts";
import { addScaled, euclidean, largestMagnitude, sum } from "../../element/vectors.ts";
import { plainDiameters } from "../../mesh/frames.ts";
import { recordProducts, resized } from "../../space/records.ts";
import { weighByDistance } from "../diffusion/estimate.ts";
import { type BoundParts, conclude, type ErrorEstimate, jumpNote, refuseTinyFlux, withoutBound } from "../estimate.ts";
import { balanceForces, balanceMass, liftValues } from "./equilibrate.ts";
import { quadratureAllowance } from "./quadrature.ts";
import { addLoadRemainders, liftRoughValues, type RoughValues } from "./remainders.ts";
import type { State } from "./solver.ts";
import { dilationOf, energySquares } from "./tensors.ts";

/** Gradients are differences of rounded values, and residuals are differences of rounded stresses. */
function roundingOf({
  setting: { frames, scheme, materialOf, model, sources, tractions },
  values,
  stresses,
}: State): number {
  const shear = Math.max(...model.materials.map((own) => own.shear));
  refuseTinyFlux(
    Math.max(shear * largestMagnitude(values), largestMagnitude(sources.modes), largestMagnitude(tractions.modes)),
    shear,
  );
  const [{ volumes }, diameters] = [frames, plainDiameters(frames)];
  const [levels, sizes] = [values, stresses].map((own) => recordProducts(own, own, volumes.length));
  const squares = volumes.map(
    (volume, cell) =>
      ((materialOf(cell).shear + dilationOf(materialOf(cell))) * levels[cell] * diameters[cell] ** 2) / volume +
      (16 * volume * sizes[cell]) / materialOf(cell).shear,
  );
  return 16 * scheme.elements[0].degree ** 2 * Number.EPSILON * Math.sqrt(sum(squares));
}

/** An estimate from each cell's share, with the reasons why it is no bound. */
export function concluded(
  state: State,
  { jumps, doubts: unsure }: RoughValues,
  indicators: Float64Array,
  total: (rounding: number) => number,
  parts: Omit<BoundParts, "rounding">,
): ErrorEstimate {
  const [{ setting }, rounding] = [state, roundingOf(state)];
  if (jumps.length > 0) weighByDistance(setting, jumps, indicators);
  return conclude(
    { parts },
    {
      estimate: jumps.length > 0 ? euclidean(indicators) : total(rounding),
      indicators,
      floor: 4 * rounding,
      parts: { dirichlet: parts.dirichlet, rounding },
      doubts: [...setting.sources.doubts, ...setting.tractions.doubts, ...unsure],
      flaws:
        jumps.length > 0
          ? [
              jumpNote(
                jumps.map(({ x, y, values }) => ({ place: [x, y], values })),
                "a free",
              ),
            ]
          : [],
    },
  );
}

const BARELY_HELD =
  "There is no upperBound: the supports hold the body, or let the fluid out, so weakly that rounding decides how it moves. Look for rollers that are nearly parallel, or a side that is only just open.";

/** Of an equilibrable scheme. */
export async function boundState(backend: Backend, state: State, clock: Clock): Promise<ErrorEstimate> {
  const { setting } = state;
  const forces = await balanceForces(backend, state, clock.pause);
  const mass = setting.model.isFluid ? await balanceMass(backend, state, clock.pause) : null;
  const [oscillations, rough] = [addLoadRemainders(setting, forces.highs), liftRoughValues(setting)];
  const values = addScaled(mass?.highs ?? liftValues(state), 1, rough.norms);
  const residuals = oscillations.map((own, cell) => own + forces.norms[cell] + state.gaps[cell]);
  const distances = addScaled(values.slice(), 1, mass?.norms ?? []);
  const quadrature = await quadratureAllowance(backend, setting, euclidean(residuals) + roundingOf(state), clock);
  const found = concluded(
    state,
    rough,
    residuals.map((own, cell) => Math.hypot(own, distances[cell], quadrature.shares[cell])),
    (rounding) => Math.hypot(euclidean(residuals) + quadrature.total + rounding, euclidean(distances)),
    {
      flux: euclidean(forces.norms),
      oscillation: euclidean(oscillations),
      quadrature: quadrature.total,
      dirichlet: euclidean(values),
      algebraic: Math.hypot(forces.algebraic, mass?.algebraic ?? 0, euclidean(state.gaps)),
      ...(mass && { divergence: euclidean(mass.norms) }),
    },
  );
  return forces.isBalanced && mass?.isBalanced !== false ? found : withoutBound(found, BARELY_HELD);
}

/** By the triangle inequality, from a second solution on the same mesh and its bound. */
export function boundThrough(state: State, companion: State, bound: ErrorEstimate): ErrorEstimate {
  const { setting } = state;
  const size = modeTotal(2, Math.max(...[state, companion].map((own) => own.setting.scheme.elements[0].slopeDegree)));
  const [own, other] = [state, companion].map(({ gradients }) => resized(gradients, 4 * setting.mesh.cellCount, size));
  const distances = energySquares(setting, addScaled(own, -1, other)).map(Math.sqrt);
  const { jumps } = companion.setting.nodes;
  if (jumps.length > 0) weighByDistance(setting, jumps, distances);
  const distance = euclidean(distances);
  const estimate = distance + bound.estimate + roundingOf(state);
  // (a + b)² = (a + b) (a² / a + b² / b), which shares the square among the cells.
  const [near, far] = [distance, bound.estimate].map((part) => (part > 0 ? Math.sqrt(estimate / part) : 0));
  return {
    ...bound,
    estimate,
    upperBound: bound.upperBound === null ? null : estimate,
    parts: {
      ...bound.parts,
      algebraic: Math.hypot(bound.parts.algebraic, state.residual, euclidean(state.gaps)),
      distance,
    },
    indicators: distances.map((value, cell) => Math.hypot(near * value, far * bound.indicators[cell])),
  };
}
