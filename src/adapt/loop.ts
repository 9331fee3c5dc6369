// Solve, estimate, mark, refine.

import type { Backend } from "../backend/backend.ts";
import { shortage } from "../backend/limits.ts";
import type { Clock, Seconds } from "../clock.ts";
import { refuseOverflow } from "../equations/estimate.ts";
import type { Layout, Method, Outcome } from "../equations/method.ts";
import { InputError } from "../errors.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { reorderCells, restoreOrder } from "../mesh/reorder.ts";
import { type Aim, judge, type Verdict } from "./aim.ts";
import type { Decisions } from "./hp/plan.ts";
import { createRefiner } from "./refiners.ts";
import type { LoopSettings } from "./settings.ts";

/** What an hp step that is followed by another knows of it. */
export interface Forecast {
  /** Never below the next step's error over this step's. Null where that cannot be proved. */
  readonly reductionBound: number | null;
  readonly decisions: Decisions | null;
}

export interface LoopStep extends Forecast {
  readonly outcome: Outcome;
  readonly seconds: Seconds;
  readonly verdict: Verdict;
}

/** The next layout; or else why the loop ends, which is null if all is well. */
type Sequel = { readonly layout: Layout; readonly forecast?: Forecast } | { readonly reason: string | null };

const NO_FORECAST: Forecast = { reductionBound: null, decisions: null };
/** Steps spent, once the tolerance is met, on data that still cannot be integrated. */
const MOST_DOUBTFUL_STEPS = 10;

/** An outcome on the reordered mesh, with the cells back in the user's order. */
function onMesh(mesh: Mesh, places: Int32Array, { field, indicators, ...rest }: Outcome): Outcome {
  return {
    ...rest,
    field: {
      ...field,
      mesh,
      modes: restoreOrder(field.modes, places),
      deviation: field.deviation && restoreOrder(field.deviation, places),
      others: field.others?.map((own) => ({ ...own, modes: restoreOrder(own.modes, places) })),
    },
    indicators: restoreOrder(indicators, places),
  };
}

/** Yields every step. It returns why it stopped short of the tolerance, or null. */
export async function* adaptiveLoop(
  backend: Backend,
  method: Method,
  aim: Aim,
  start: Mesh,
  settings: LoopSettings,
  clock: Clock,
): AsyncGenerator<LoopStep, string | null> {
  const refiner = createRefiner(settings, start.dimension);
  const { pause } = clock;
  let doubtful = 0;

  async function findSequel({ converged, isAtFloor, guide }: Verdict, count: number): Promise<Sequel> {
    const stop = (reason: string): Sequel => ({ reason: converged ? null : reason });
    if (converged && (guide.unresolved.length === 0 || ++doubtful > MOST_DOUBTFUL_STEPS)) return { reason: null };
    if (settings.adapt === "none") return stop('"adapt" is "none"');
    if (count >= settings.maxSteps) return stop(`"maxSteps" is ${settings.maxSteps}`);
    if (isAtFloor) return stop("the estimate is down to the rounding of 64-bit numbers");
    return clock.time("refine", async (): Promise<Sequel> => {
      const refined = await refiner({ backend, guide, pause });
      if (typeof refined === "string") return stop(refined);
      const { layout, hp } = refined;
      const demand = method.demand(backend, layout);
      if (demand.dofs > settings.maxDofs)
        return stop(`the next mesh has ${demand.dofs} unknowns, and "maxDofs" is ${settings.maxDofs}`);
      const lack = shortage(backend, demand);
      if (lack) return stop(`the next mesh's ${lack}`);
      if (!hp || settings.isReference) return { layout };
      return {
        layout,
        forecast: {
          reductionBound: (await method.forecast?.(backend, layout, hp.patches, pause)) ?? null,
          decisions: hp.decisions,
        },
      };
    });
  }

  const ordered =
    settings.isReference || settings.tiling || start.dimension === 3
      ? null
      : await clock.time("discretise", () => reorderCells(start));
  let layout: Layout = {
    mesh: ordered?.mesh ?? start,
    degrees: new Uint8Array(start.cellCount).fill(settings.degree),
    tiling: settings.tiling,
    ancestry: null,
  };
  const obstacle = shortage(backend, await clock.time("discretise", () => method.demand(backend, layout)));
  if (obstacle) throw new InputError(`the problem is too large: ${obstacle}. Use a coarser mesh or a lower degree.`);
  for (let count = 1; ; count++) {
    const { certify, ...outcome } = await method.step(backend, layout, clock);
    refuseOverflow(outcome.estimate + outcome.norm);
    const verdict = await judge(backend, method, aim, layout, outcome, clock);
    // An hp step is reported with its forecast, and a last step with its certificate. If looking ahead fails, the step
    // is reported first and the failure after.
    const early = settings.adapt === "hp" || certify ? findSequel(verdict, count) : null;
    const known = await early?.catch(() => null);
    const shown = certify && known && "reason" in known ? { ...outcome, ...(await certify()) } : outcome;
    yield {
      outcome: ordered && count === 1 ? onMesh(start, ordered.places, shown) : shown,
      seconds: clock.lap(),
      verdict,
      ...((known && "layout" in known && known.forecast) || NO_FORECAST),
    };
    const sequel = await (early ?? findSequel(verdict, count));
    if ("reason" in sequel) return sequel.reason;
    ({ layout } = sequel);
  }
}
