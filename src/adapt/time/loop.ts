// Steps through time, and refines and coarsens the mesh and the step so that the whole run meets one tolerance. The
// outline is Chalhoub's (2012). Only the last solution is kept.

import type { Backend } from "../../backend/backend.ts";
import type { Demand } from "../../backend/limits.ts";
import { shortage } from "../../backend/limits.ts";
import type { Clock } from "../../clock.ts";
import { largestMagnitude } from "../../element/vectors.ts";
import type { Layout } from "../../equations/method.ts";
import type { Attempt, NormForecast, State, Stepper } from "../../equations/stepper.ts";
import { InputError } from "../../errors.ts";
import { boundingBox, boxSize } from "../../mesh/geometry.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import type { LoopSettings } from "../settings.ts";
import { Account } from "./account.ts";
import type { MeshLimits } from "./meshes.ts";
import { coarserMesh, finerLayout } from "./meshes.ts";
import { roundedLength, StepControl, TIME_SHARE } from "./step.ts";

const STEPS_BETWEEN_COARSENINGS = 3;
/** A coarsening may raise the error in space to this part of its allowance, and always by this factor. */
const [COARSENING_AIM, LEAST_ROOM] = [0.7, 1.06];
/** A coarsening may cost this part of what the steps since the last one did. */
const COARSENING_SHARE = 0.1;
/** A run whose tolerance is this many times looser costs its cube less. */
const REHEARSAL = 3;
/** The first and the longest step, as a part of the run. */
const LONGEST_STEP = 1 / 8;

export interface TimeSettings extends Pick<LoopSettings, "adapt" | "maxDofs" | "maxSteps" | "tiling"> {
  readonly tolerance: number;
  /** The length of every step, or null. */
  readonly step: number | null;
}

export interface TimeStep {
  /** The solution that the step began with, and the one that it found. */
  readonly from: State;
  readonly attempt: Attempt;
  readonly account: Account;
  /** What last kept the step or the mesh from being as fine as the tolerance asks, or null. */
  readonly obstacle: string | null;
}

/** First runs with a looser tolerance, for a forecast of the norm that the tolerance is relative to. */
export async function* timeLoop(
  backend: Backend,
  stepper: Stepper,
  start: Mesh,
  settings: TimeSettings,
  clock: Clock,
): AsyncGenerator<TimeStep, void> {
  const { tolerance, maxDofs, adapt, step } = settings;
  let forecast: NormForecast | null = adapt === "none" && step ? { norm: 0, evenness: 0 } : null;
  const rehearsal = {
    ...settings,
    tolerance: REHEARSAL * tolerance,
    maxDofs: maxDofs / REHEARSAL ** 2,
    step: step && REHEARSAL * step,
    isRehearsal: true,
  };
  if (!forecast)
    for await (const { account } of run(backend, stepper, start, rehearsal, null, clock)) forecast = account.hindsight;
  yield* run(backend, stepper, start, settings, forecast, clock);
}

/** Without a forecast, a few long steps make one. */
async function* run(
  backend: Backend,
  stepper: Stepper,
  start: Mesh,
  settings: TimeSettings & { readonly isRehearsal?: boolean },
  forecast: NormForecast | null,
  clock: Clock,
): AsyncGenerator<TimeStep, void> {
  const [{ end }, { step: fixed, adapt, tiling }] = [stepper, settings];
  const limits: MeshLimits = {
    ...settings,
    demand: (layout: Layout) => stepper.demand(backend, layout),
    lacks: (demand: Demand) => shortage(backend, demand),
  };
  const first = { mesh: start, degrees: new Uint8Array(start.cellCount).fill(1), tiling, ancestry: null };
  const lack = limits.lacks(limits.demand(first));
  if (lack) throw new InputError(`the problem is too large: ${lack}. Use a coarser mesh.`);
  let state = await stepper.start(backend, first, clock);
  const moveTo = (next: State): void => {
    state.release();
    state = next;
  };
  const account = new Account(settings.tolerance, end);
  const control = new StepControl(account, limits, end, fixed ?? LONGEST_STEP * end, fixed !== null);

  /** The forecast is repeated as the mesh comes to resolve the initial values. They may take half of the unknowns. */
  async function resolveStart(): Promise<void> {
    for (let forecastAt = 0; ; ) {
      if (!forecast && state.dofs > 4 * forecastAt)
        [account.forecast, forecastAt] = [await state.forecastNorm(clock), state.dofs];
      const goal = (account.initialAllowance / state.jump) ** 2;
      if (!(goal < 1) || state.jump <= 1e-13 * largestMagnitude(state.field.modes) * boxSize(boundingBox(start.points)))
        return;
      const layout = finerLayout(state.layout, state.jumps, [], Math.sqrt(goal), {
        ...limits,
        maxDofs: settings.maxDofs / 2,
      });
      if (typeof layout === "string") return;
      moveTo(await state.refined(layout, clock));
    }
  }

  try {
    if (forecast) account.forecast = forecast;
    if (adapt !== "none") await resolveStart();
    else if (!forecast) account.forecast = await state.forecastNorm(clock);
    for (
      let count = 0, spent = 0, stepsSince = 0, caution = 1;
      state.time < end && count < settings.maxSteps;
      count++
    ) {
      const {
        from,
        attempt,
        costs: { space, time, allowance, timeAllowance },
      } = await control.settle(state, count > 0 && spent === 0, clock);
      state = attempt.state;
      account.addJump(from);
      account.addStep(
        attempt,
        settings.isRehearsal ? { errorSquare: null, augmentedSquare: null } : await attempt.measure(clock),
      );
      yield { from, attempt, account, obstacle: control.obstacle };
      if (state.time === end) break;

      if (!fixed && 1.8 * time <= timeAllowance)
        control.length = Math.min(
          LONGEST_STEP * end,
          roundedLength(control.length * (4 * time > timeAllowance ? Math.SQRT2 : 2), end),
        );
      [spent, stepsSince] = [spent + Math.max(space + time, allowance), stepsSince + 1];
      if (adapt !== "h" || tiling || stepsSince < STEPS_BETWEEN_COARSENINGS) continue;
      const room = Math.max(LEAST_ROOM, (COARSENING_AIM * (1 - TIME_SHARE) * allowance) / space || 0);
      const merger = await clock.time("refine", () =>
        coarserMesh(state.layout.mesh, attempt.indicators, 1 + caution * (room - 1), start.vertexCount),
      );
      stepsSince = 0;
      if (!merger) continue;
      const coarser = await state.coarsened(merger, clock);
      const isCheap = account.cost({ square: 0, linear: coarser.jump }) <= COARSENING_SHARE * spent;
      caution = isCheap ? Math.min(1, 2 * caution) : caution / 2;
      if (!isCheap) continue;
      account.addJump(coarser);
      moveTo({ ...coarser, jump: 0 });
      spent = 0;
    }
  } finally {
    state.release();
  }
}
