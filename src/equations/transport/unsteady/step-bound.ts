// The bound's growth over one step; docs/time.md derives it. The estimators in space are Chalhoub's (2012). Each term is
// known at the two ends of the step, and by convexity it lies below the line between them.

import { addProjections, constantProjection, meanOf } from "../../../data/projection.ts";
import { modeCount } from "../../../element/modes.ts";
import { addScaled, combine, dot, euclidean } from "../../../element/vectors.ts";
import { showPoint } from "../../../errors.ts";
import { combineFields } from "../../../space/batches.ts";
import { slopeNorms } from "../../../space/evaluate.ts";
import { roundingLevels, weighByDistance } from "../../diffusion/estimate.ts";
import { hasFlow } from "../../diffusion/model.ts";
import type { DiffusionResidual } from "../../diffusion/residual.ts";
import { formResidual } from "../../diffusion/residual.ts";
import type { Attempt } from "../../stepper.ts";
import { diffusiveTraces, priceSplit } from "../cellwise.ts";
import { faceFluxes } from "../face-fluxes.ts";
import { flowSizes } from "../loads.ts";
import { friedrichsConstant } from "../majorant.ts";
import { normOf } from "../norm.ts";
import { conservativeVolumes } from "../volumes/equations.ts";
import type { Between } from "./between.ts";
import { sampleBetween, sinkNormOf } from "./between.ts";
import { priceLoads, priceQuadrature, remainderCosts } from "./load-prices.ts";
import type { Frame, Instant } from "./stage.ts";
import { cellSizes, liftedSum, liftingSizes } from "./stage.ts";

/** The mean over the step of Σ_K (late_K + (1 - θ) extra_K)². */
const meanSquare = (late: Float64Array, extra: Float64Array): number =>
  dot(late, late) + dot(late, extra) + dot(extra, extra) / 3;

/** What depends on one frame alone, and serves both of its steps. */
interface FrameNorms {
  /** By cell, the norm of A^½∇(s - u_h); and in all that of the sinks. */
  readonly distances: Float64Array;
  readonly sinkDistance: number;
  readonly normSquare: number;
}

const frameNorms = new WeakMap<Frame, FrameNorms>();

function normsOf(frame: Frame): FrameNorms {
  const { stage, change, field, setting } = frame;
  const norms = frameNorms.get(frame) ?? {
    distances: slopeNorms(change, setting.coefficients.metrics),
    sinkDistance: sinkNormOf(stage, change),
    normSquare: normOf(stage.energy.setting, field) ** 2,
  };
  frameNorms.set(frame, norms);
  return norms;
}

/** The residual at one end of the step, by that end's fluxes. At the later one the volumes balance. */
async function priceEnd(
  frame: Frame,
  before: Frame,
  after: Frame,
  pause: () => Promise<void>,
): Promise<Awaited<ReturnType<typeof priceSplit>> & { residual: DiffusionResidual }> {
  const { stage, setting, field, change, loads, operator, fluxes } = frame;
  const rate = 1 / (after.time - before.time);
  const fall = {
    ...constantProjection(before.potential.modes.map((mode, at) => rate * (mode - after.potential.modes[at]))),
    width: modeCount(3),
  };
  const residual = formResidual(setting, field, { ...loads, source: addProjections([loads.source, fall], 6, () => 6) });
  const flux = conservativeVolumes(stage.diamonds, fluxes, null);
  const traces = diffusiveTraces(setting, field, residual, flux);
  if (hasFlow(setting.model)) {
    const { overPotential } = faceFluxes(residual, field, change, flux, operator.pointFlows);
    for (let halfEdge = 0; halfEdge < overPotential.length; halfEdge++) traces[3 * halfEdge] += overPotential[halfEdge];
  }
  return {
    ...(await priceSplit(
      stage.backend,
      setting,
      { residual, traces, convection: null, divergence: null, upwinding: null },
      flux,
      stage.cutoffs,
      pause,
    )),
    residual,
  };
}

/** What the cubics miss of the Dirichlet data: by cell its slope's norm; its sinks' norm; and its source, ∂w/∂t + b·∇w + c w, over the step. */
function dirichletTerms(
  before: Frame,
  after: Frame,
  inner: readonly Instant[],
): { slopes: Float64Array; sinkNorm: number; linear: number } {
  const { stage } = after;
  const instants = [before, ...inner, after];
  const [slopes, sizes] = [
    new Float64Array(stage.mesh.cellCount),
    instants.map((instant) => liftingSizes(stage, instant)),
  ];
  const { reaction } = stage.energy.setting.coefficients;
  const sources = new Map<number, number>();
  let sinkSquare = 0;
  for (const cell of new Set(instants.flatMap(({ lifting }) => [...lifting.norms.keys()]))) {
    slopes[cell] = Math.max(...instants.map(({ lifting }) => lifting.norms.get(cell) ?? 0));
    const size = Math.max(...sizes.map((own) => own[cell]));
    const flows = (stage.model.varies.has("operator") ? instants : [after]).map(({ setting }) =>
      flowSizes(setting.model, stage.mesh, cell),
    );
    sources.set(cell, Math.max(...flows.map(({ speed, reaction: rate }) => speed * slopes[cell] + rate * size)));
    sinkSquare += reaction ? meanOf(reaction, cell) * size * size : 0;
  }
  const path = stage.model.varies.has("dirichlet")
    ? liftedSum(stage, [
        [1, after],
        [-1, before],
      ])
    : 0;
  return {
    slopes,
    sinkNorm: Math.sqrt(sinkSquare),
    linear: path + (after.time - before.time) * euclidean([...sources.values()]),
  };
}

export interface StepBound extends Omit<Attempt, "state" | "iterations" | "measure"> {
  /** The residual's norm: the mean over the step of the square of its firm part, and the most of its loose one. */
  readonly residualSquare: number;
  readonly loose: number;
  readonly bends: Between["bends"];
}

export async function boundStep(before: Frame, after: Frame, pause: () => Promise<void>): Promise<StepBound> {
  const { stage, setting } = after;
  const { areas, metrics } = setting.coefficients;
  const length = after.time - before.time;
  const { costs, loose, terms, residual } = await priceEnd(after, before, after, pause);
  const between = sampleBetween(before, after);
  const dirichlet = dirichletTerms(before, after, between.instants);

  const rise = combineFields([1, after.field], [-1, before.field]);
  const [drift, riseSlopes] = [
    priceLoads(stage, areas, [
      [1, before.loads],
      [-1, after.loads],
    ]),
    slopeNorms(rise, metrics),
  ];
  // The data's remainders at the start are counted where they are more than at the end.
  const [late, older] = [
    remainderCosts(stage, after.loads, areas),
    remainderCosts(stage, before.loads, areas, [[1, after.loads]]),
  ];
  const earlier = priceQuadrature(stage, before.loads, areas);
  let start = {
    extra: combine([drift.costs, riseSlopes, older, earlier.costs], [1, 1, 1, 1]),
    loose: drift.loose + earlier.loose,
  };
  if (between.instants.length > 0) {
    // Where the solution follows its data, those two terms cancel. The start's own fluxes see that.
    const own = await priceEnd(before, before, after, pause);
    const other = { extra: addScaled(own.costs, -1, costs), loose: Math.max(0, own.loose - loose) };
    const size = ({ extra, loose: left }: typeof start): number =>
      meanSquare(costs, extra) + (stage.model.end * left * left) / 3;
    if (size(other) < size(start)) start = other;
  }
  const [first, last] = [normsOf(before), normsOf(after)];
  const apart = addScaled(last.distances.slice(), 1, dirichlet.slopes);
  const apartBefore = addScaled(first.distances.slice(), -1, last.distances);
  const residualSquare = meanSquare(addScaled(costs.slice(), 1, between.price.costs), start.extra);
  const { floor } = roundingLevels({ discretisation: setting, field: after.field, norm: Math.sqrt(last.normSquare) });
  const rounding = 16 * Number.EPSILON * euclidean(cellSizes(after.field, areas));

  const spaceGrowth = {
    square: length * (meanSquare(costs, older) + meanSquare(apart, apartBefore) + floor * floor),
    linear: length * loose + dirichlet.linear + rounding,
  };
  const growth = {
    square:
      length * (residualSquare + meanSquare(addScaled(apart.slice(), 1, between.slopes), apartBefore) + floor * floor),
    linear: spaceGrowth.linear + length * (start.loose / 2 + between.price.loose) + between.path,
  };
  const liftings = [before, ...between.instants, after];
  const doubts = [...residual.doubts, ...earlier.doubts, ...after.lifting.doubts, ...between.doubts];
  const jump = liftings.find(({ lifting }) => lifting.jumps.length > 0)?.lifting.jumps[0];
  const caveat =
    liftings.find((instant) => instant.caveat)?.caveat ??
    (jump
      ? `the Dirichlet data jump at ${showPoint(jump.x, jump.y)}, so the solution has infinite energy`
      : (doubts[0]?.reason ?? null));
  const squares = {
    flux: terms.diffusiveFlux,
    residual: terms.residual,
    neumann: terms.neumann,
    imbalance: terms.imbalance,
    quadrature: terms.quadrature,
    oscillation: euclidean(late),
    dirichlet: euclidean(dirichlet.slopes),
    rounding: floor,
    nonconformity: Math.sqrt(meanSquare(last.distances, apartBefore)),
  };
  const indicators = costs.map((cost, cell) => Math.sqrt(cost ** 2 + apart[cell] ** 2));
  if (jump) weighByDistance(setting, after.lifting.jumps, indicators);
  return {
    growth,
    spaceGrowth,
    residualSquare,
    bends: between.bends,
    loose: loose + start.loose + between.price.loose,
    outsideSquare:
      length * (Math.max(first.sinkDistance, last.sinkDistance) + between.sinkNorm + dirichlet.sinkNorm) ** 2,
    normSquare:
      length *
      Math.max(
        0,
        (first.normSquare + last.normSquare) / 2 - (dot(riseSlopes, riseSlopes) + sinkNormOf(stage, rise) ** 2) / 6,
      ),
    floorSquare: length * floor * floor + rounding * rounding,
    indicators,
    parts: Object.fromEntries(Object.entries(squares).map(([name, own]) => [name, length * own * own])),
    caveat,
    unresolved: doubts.map(({ cell }) => cell),
  };
}

/**
 * The squared dual norm over the step of the residual of u_h itself, which the augmented bound has besides. It is null
 * without a constant for ‖v‖ ≤ C |||v|||.
 */
export function augmentedSquare(
  before: Frame,
  after: Frame,
  { residualSquare, loose, bends }: StepBound,
): number | null {
  const { stage, setting } = after;
  const constant = Math.min(
    friedrichsConstant(setting),
    1 / Math.sqrt(stage.energy.sinks.cells.reduce((least, own) => Math.min(least, own))),
  );
  if (constant === Infinity || stage.model.varies.has("operator")) return null;
  const length = after.time - before.time;
  const { areas } = setting.coefficients;
  const rate = combineFields([1 / length, after.change], [-1 / length, before.change]);
  const ends = [before, after].map((frame) => {
    const own = stage.loadsOf(frame, frame.field, null);
    const price = priceLoads(
      stage,
      areas,
      [
        [1, own],
        [-1, frame.loads],
      ],
      rate,
    );
    for (const loads of [own, frame.loads]) addScaled(price.costs, 1, remainderCosts(stage, loads, areas));
    return euclidean(price.costs) + constant * price.loose;
  });
  // The residual had the flow and the sinks acting on the Dirichlet data's bend as well.
  const carried = bends.map((bend) => {
    const loads = stage.loadsOf(after, after.field, combineFields([1, after.change], [1, bend]));
    const price = priceLoads(stage, areas, [
      [1, loads],
      [-1, after.loads],
    ]);
    return (
      euclidean(addScaled(price.costs, 1, remainderCosts(stage, loads, areas, [[1, after.loads]]))) +
      constant * price.loose
    );
  });
  return length * (Math.sqrt(residualSquare) + constant * loose + Math.max(...ends) + Math.max(0, ...carried)) ** 2;
}
