// The loop's view of backward Euler finite volumes.

import type { Backend } from "../../../backend/backend.ts";
import type { Clock } from "../../../clock.ts";
import { dot, euclidean, sequence } from "../../../element/vectors.ts";
import type { Ancestry } from "../../../mesh/bisect.ts";
import type { Merger } from "../../../mesh/merge.ts";
import { combineFields } from "../../../space/batches.ts";
import { roundingLevels } from "../../diffusion/estimate.ts";
import { trueError } from "../../diffusion/true-error.ts";
import type { Layout } from "../../method.ts";
import type { Attempt, NormForecast, State, Stepper } from "../../stepper.ts";
import { normOf } from "../norm.ts";
import { freeVolumes } from "../volumes/diamonds.ts";
import { volumeDemand } from "../volumes/equations.ts";
import type { UnsteadyModel } from "./model.ts";
import type { Frame } from "./stage.ts";
import { Stage } from "./stage.ts";
import { augmentedSquare, boundStep } from "./step-bound.ts";
import type { Arrival } from "./transfer.ts";
import { arriveAtStart, arriveOnCoarser, arriveOnFiner } from "./transfer.ts";

/** The forecast's steps double, this many times. */
const FORECAST_STEPS = 16;
/** The true error's integral over a step is halved until two rules agree this well, or this often in all. */
const [ERROR_AGREEMENT, MOST_HALVINGS] = [0.1, 14];

const endErrors = new WeakMap<Frame, number | null>();

/** The squared distance from the exact solution over a step, by Simpson's rule; or null if there is none. */
function errorSquare(before: Frame, after: Frame): number | null {
  const {
    model,
    energy: { setting },
  } = after.stage;
  const squareAt = (late: number): number | null => {
    const { materials } = model.at(before.time + late * (after.time - before.time));
    const discretisation = {
      ...setting,
      model: {
        ...setting.model,
        materials: setting.model.materials.map((own, label) => ({ ...own, exact: materials[label].exact })),
      },
    };
    const known = trueError({ discretisation, field: combineFields([1 - late, before.field], [late, after.field]) });
    return known && known.error ** 2;
  };
  const [first, last] = [before, after].map((frame, late) => {
    if (!endErrors.has(frame)) endErrors.set(frame, squareAt(late));
    return endErrors.get(frame) ?? null;
  });
  if (first === null || last === null) return null;
  let halvings = 0;
  const integrate = (from: number, to: number, start: number, end: number, scale: number): number => {
    const middle = squareAt((from + to) / 2) as number;
    const [simpson, trapezium] = [((to - from) * (start + 4 * middle + end)) / 6, ((to - from) * (start + end)) / 2];
    if (Math.abs(simpson - trapezium) <= ERROR_AGREEMENT * Math.max(simpson, scale) || ++halvings > MOST_HALVINGS)
      return simpson;
    // The later half, which is mostly the calmer, goes first, and sets the scale for the other.
    const later = integrate((from + to) / 2, to, middle, end, scale);
    return later + integrate(from, (from + to) / 2, start, middle, Math.max(scale, later));
  };
  const floor = roundingLevels({ discretisation: setting, field: after.field, norm: 0 }).floor;
  return (after.time - before.time) * integrate(0, 1, first, last, 1e4 * floor * floor);
}

async function forecastNorm({ stage, values }: Frame, maxIterations: number, clock: Clock): Promise<NormForecast> {
  const { end } = stage.model;
  // Doubling steps follow a fast start, and even ones the rest.
  const times = [
    ...sequence(FORECAST_STEPS - 3, (k) => end * 2 ** (k - FORECAST_STEPS)),
    ...sequence(8, (k) => (end * (k + 1)) / 8),
  ];
  let [square, fourth, now, time] = [0, 0, values, 0];
  for (const later of times) {
    const instant = stage.at(later);
    now = (await stage.advance(now, instant, later - time, maxIterations, clock)).values;
    const rate = normOf(stage.energy.setting, stage.postprocess(instant, now).field) ** 2;
    [square, fourth, time] = [square + (later - time) * rate, fourth + (later - time) * rate * rate, later];
  }
  return { norm: Math.sqrt(square), evenness: (square * square) / (end * fourth) || 0 };
}

export function volumeStepper(model: UnsteadyModel, maxIterations: number): Stepper {
  function stateOf({ frame, jumps, doubts }: Arrival): State {
    const { stage, time, values, field, setting } = frame;
    const { backend, diamonds } = stage;
    const arrive = (layout: Layout, clock: Clock, way: (own: Stage) => Arrival | Promise<Arrival>): Promise<State> =>
      clock.time("refine", async () => stateOf(await way(new Stage(backend, model, layout, time))));
    async function attempt(later: number, clock: Clock): Promise<Attempt> {
      const instant = await clock.time("discretise", () => stage.at(later));
      const { values: solved, iterations } = await stage.advance(values, instant, later - time, maxIterations, clock);
      const after = await clock.time("estimate", () => stage.frame(instant, solved, clock.pause));
      const bound = await clock.time("estimate", () => boundStep(frame, after, clock.pause));
      return {
        ...bound,
        state: stateOf({ frame: after, jumps: new Float64Array(0), doubts: [] }),
        iterations,
        caveat: bound.caveat ?? doubts[0]?.reason ?? null,
        unresolved: [...bound.unresolved, ...doubts.map(({ cell }) => cell)],
        measure: async (own: Clock) => ({
          augmentedSquare: await own.time("estimate", () => augmentedSquare(frame, after, bound)),
          errorSquare: await own.time("error", () => errorSquare(frame, after)),
        }),
      };
    }
    return {
      time,
      layout: stage.layout,
      field,
      dofs: freeVolumes(diamonds, setting.coefficients.boundary.dirichlet.halfEdges),
      mass: dot(diamonds.areas, values),
      jump: euclidean(jumps),
      jumps,
      attempt,
      refined: (layout: Layout, clock: Clock) =>
        arrive(layout, clock, (own) =>
          time === 0 ? arriveAtStart(own, clock.pause) : arriveOnFiner(frame, own, layout.ancestry as Ancestry),
        ),
      coarsened: ({ mesh, ancestry }: Merger, clock: Clock) =>
        arrive({ mesh, degrees: new Uint8Array(mesh.cellCount).fill(1), ancestry: null }, clock, (own) =>
          arriveOnCoarser(frame, own, ancestry, clock.pause),
        ),
      forecastNorm: (clock: Clock) => forecastNorm(frame, maxIterations, clock),
      release: () => stage.release(),
    };
  }
  return {
    end: model.end,
    start: (backend: Backend, layout: Layout, clock: Clock) =>
      clock.time("discretise", async () =>
        stateOf(await arriveAtStart(new Stage(backend, model, layout, 0), clock.pause)),
      ),
    demand: (_: Backend, layout: Layout) => volumeDemand(model.at(0), layout, true),
  };
}
