// Steps through time, and refines and coarsens the mesh and the step so that the whole run meets one tolerance. The
// outline is Chalhoub's (2012). Only the last solution is kept.

import type { Backend } from "../../backend/backend.ts";
import type { Demand } from "../../backend/limits.ts";
import { shortage } from "../../backend/limits.ts";
import type { Clock } from "../../clock.ts";
import { largestMagnitude } from "../../element/vectors.ts";
import type { Layout } from "../../equations/method.ts";
import type { Attempt, State, Stepper } from "../../equations/stepper.ts";
import { InputError } from "../../errors.ts";
import type { Ancestry } from "../../mesh/bisect.ts";
import { descend, sameCells } from "../../mesh/bisect.ts";
import { boundingBox, boxSize } from "../../mesh/geometry.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import type { LoopSettings } from "../settings.ts";
import { Account } from "./account.ts";
import type { MeshLimits } from "./meshes.ts";
import { coarserMesh, finerLayout } from "./meshes.ts";

/** Of a step's allowance, the errors in time may take this part. For two dimensions in space that costs the least. */
const TIME_SHARE = 1 / 3;
/** Once it refines, a step aims this far below its allowance, so that the mesh lasts. */
const REFINEMENT_MARGIN = 0.75;
const STEPS_BETWEEN_COARSENINGS = 3;
/** A coarsening may cost this part of what the steps since the last one did. */
const COARSENING_SHARE = 0.1;
/** The first and the longest step, and the shortest, as parts of the run. */
const [LONGEST_STEP, SHORTEST_STEP] = [1 / 8, 2 ** -40];
const MOST_DOUBTFUL_REFINEMENTS = 6;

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

/** Lengths are powers of √2, so that the system on the backend serves many steps. */
const rounded = (length: number, end: number): number =>
  end * 2 ** (Math.floor(2 * Math.log2(length / end) + 1e-9) / 2);

export async function* timeLoop(
  backend: Backend,
  stepper: Stepper,
  start: Mesh,
  settings: TimeSettings,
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
  const account = new Account(settings.tolerance, end, 0);
  let [length, obstacle]: [number, string | null] = [fixed ?? LONGEST_STEP * end, null];

  /** The forecast is repeated as the mesh comes to resolve the initial values. They may take half of the unknowns. */
  async function resolveStart(): Promise<void> {
    for (let forecastAt = 0; ; ) {
      if (state.dofs > 4 * forecastAt) [account.forecast, forecastAt] = [await state.forecastNorm(clock), state.dofs];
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

  /** Shortens the step and refines the mesh until the step is cheap enough, or neither can go on. */
  async function settleStep(): Promise<Attempt> {
    const base = state;
    for (
      let margin = 1, ancestry = sameCells(base.layout.mesh.cellCount), rounds = 0, blocked: string | null = null;
      ;
    ) {
      const attempt = await state.attempt(
        end - state.time <= (fixed ? 1 + 1e-9 : 1.3) * length ? end : state.time + length,
        clock,
      );
      const [total, space, allowance] = [
        account.cost(attempt.growth),
        account.cost(attempt.spaceGrowth),
        account.allowance(attempt),
      ];
      if (!Number.isFinite(total + allowance))
        throw new InputError(
          "the solution's energy overflows 64-bit numbers. Choose units that bring the data nearer to one.",
        );
      const timeAllowance = Math.max(TIME_SHARE * allowance, (space * TIME_SHARE) / (1 - TIME_SHARE));
      const canShorten = !fixed && length > SHORTEST_STEP * end;
      if (total > allowance && total - space > timeAllowance) {
        if (canShorten) {
          length = rounded(
            Math.min(length, attempt.state.time - state.time) *
              Math.min(0.75, Math.max(1 / 16, (0.7 * timeAllowance) / (total - space))),
            end,
          );
          continue;
        }
        obstacle = fixed ? `"time.step" is ${fixed}` : "the steps are as short as 64-bit numbers allow";
      }
      const spaceAllowance = margin * Math.max(allowance - (total - space), (1 - TIME_SHARE) * allowance);
      const isDoubtful = attempt.unresolved.length > 0 && rounds < MOST_DOUBTFUL_REFINEMENTS;
      if (space <= spaceAllowance && !isDoubtful) return attempt;
      const layout: Layout | string =
        blocked ??
        (await clock.time("refine", () =>
          finerLayout(
            state.layout,
            attempt.indicators,
            attempt.unresolved,
            (REFINEMENT_MARGIN * spaceAllowance) / margin / space,
            limits,
          ),
        ));
      if (typeof layout === "string") {
        if (total > allowance) obstacle = layout;
        return attempt;
      }
      // Each try starts from the step's first mesh, so that only one jump is paid for.
      ancestry = descend(ancestry, layout.ancestry as Ancestry);
      moveTo(await base.refined({ ...layout, ancestry }, clock));
      [margin, rounds] = [(1 + REFINEMENT_MARGIN) / 2, rounds + 1];
      if (base.time === 0) ancestry = sameCells(layout.mesh.cellCount);
      else if (ancestry.paths.some((path) => path >= 2 ** 26))
        blocked = "one step would need more than 26 levels of refinement";
    }
  }

  try {
    if (adapt !== "none") await resolveStart();
    else if (!fixed) account.forecast = await state.forecastNorm(clock);
    for (
      let count = 0, spent = 0, stepsSince = 0, caution = 1;
      state.time < end && count < settings.maxSteps;
      count++
    ) {
      const attempt = await settleStep();
      const [total, space, allowance] = [
        account.cost(attempt.growth),
        account.cost(attempt.spaceGrowth),
        account.allowance(attempt),
      ];
      const from = state;
      account.addJump(from);
      account.addStep(attempt, await attempt.measure(clock));
      state = attempt.state;
      yield { from, attempt, account, obstacle };
      if (state.time === end) break;

      const timeRoom = Math.max(allowance - space, (space * TIME_SHARE) / (1 - TIME_SHARE)) / (total - space);
      if (!fixed && !(timeRoom < 2))
        length = Math.min(LONGEST_STEP * end, rounded(length * (timeRoom < 5 ? Math.SQRT2 : 2), end));
      [spent, stepsSince] = [spent + Math.max(total, allowance), stepsSince + 1];
      if (adapt !== "h" || tiling || stepsSince < STEPS_BETWEEN_COARSENINGS) continue;
      const room = caution * Math.max(1, ((1 - TIME_SHARE) * allowance) / space || 1);
      const merger = await clock.time("refine", () =>
        coarserMesh(state.layout.mesh, attempt.indicators, room, start.vertexCount),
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
