// Shortens one step and refines its mesh until it is cheap enough, or neither can go on.

import type { Clock } from "../../clock.ts";
import { euclidean } from "../../element/vectors.ts";
import { refuseOverflow } from "../../equations/estimate.ts";
import type { Attempt, State } from "../../equations/stepper.ts";
import type { Ancestry } from "../../mesh/bisect.ts";
import { descend, sameCells } from "../../mesh/bisect.ts";
import type { Account } from "./account.ts";
import type { MeshLimits } from "./meshes.ts";
import { finerLayout } from "./meshes.ts";

/** Of a step's allowance, the errors in time may take this part. For two dimensions in space that costs the least. */
export const TIME_SHARE = 1 / 3;
/** Once it refines, a step aims this far below its allowance, so that the mesh lasts. */
const REFINEMENT_MARGIN = 0.7;
/** On a new mesh the solution settles at once, which looks like an error in time. This many allowances of it are let pass. */
const SETTLING = 4;
const SHORTEST_STEP = 2 ** -40;
const MOST_DOUBTFUL_REFINEMENTS = 6;
/** An ancestry holds no more levels. */
const MOST_PATH = 2 ** 26;

/** Lengths are powers of √2, so that the system on the backend serves many steps. */
export const roundedLength = (length: number, end: number): number =>
  end * 2 ** (Math.floor(2 * Math.log2(length / end) + 1e-9) / 2);

/** What a step adds to the bound's square, and what it may. */
export interface Costs {
  readonly space: number;
  readonly time: number;
  readonly allowance: number;
  readonly timeAllowance: number;
}

export interface Settled {
  /** On the step's mesh. */
  readonly from: State;
  readonly attempt: Attempt;
  readonly costs: Costs;
}

export class StepControl {
  /** What last kept the step or the mesh from being as fine as the tolerance asks, or null. */
  obstacle: string | null = null;

  constructor(
    private readonly account: Account,
    private readonly limits: MeshLimits,
    private readonly end: number,
    public length: number,
    private readonly isFixed: boolean,
  ) {}

  /** `isSettling` says that the mesh is new. The backend's hold on any other mesh than the step's is released. */
  async settle(base: State, isSettling: boolean, clock: Clock): Promise<Settled> {
    let now = await this.shorten(base, isSettling ? SETTLING : 1, clock);
    try {
      for (let round = 0, ancestry = sameCells(base.layout.mesh.cellCount); ; round++) {
        const {
          from,
          attempt,
          costs: { space, time, allowance },
        } = now;
        const aim = Math.max(allowance - time, (1 - TIME_SHARE) * allowance);
        const isDoubtful = attempt.unresolved.length > 0 && round < MOST_DOUBTFUL_REFINEMENTS;
        if (space <= (round === 0 ? 1 : (1 + REFINEMENT_MARGIN) / 2) * aim && !isDoubtful) return now;
        const layout = ancestry.paths.some((path) => path >= MOST_PATH)
          ? "one step would need too many levels of refinement"
          : await clock.time("refine", () =>
              finerLayout(
                from.layout,
                attempt.indicators,
                attempt.unresolved,
                (REFINEMENT_MARGIN * aim) / space,
                this.limits,
              ),
            );
        if (typeof layout === "string") {
          if (space > aim) this.obstacle = layout;
          return now;
        }
        // Each try starts from the step's first mesh, but the initial values are taken anew.
        ancestry = base.time === 0 ? sameCells(layout.mesh.cellCount) : descend(ancestry, layout.ancestry as Ancestry);
        const finer = await base.refined({ ...layout, ancestry }, clock);
        from.release();
        now = { ...now, from: finer };
        now = await this.shorten(finer, base.time === 0 ? 1 : SETTLING, clock);
        if (now.costs.space / now.costs.allowance > (0.95 * space) / allowance && base.time > 0 && !isDoubtful)
          return now;
      }
    } catch (error) {
      now.from.release();
      throw error;
    }
  }

  private async shorten(from: State, leniency: number, clock: Clock): Promise<Settled> {
    const { account, end, isFixed } = this;
    for (;;) {
      const later = end - from.time <= (isFixed ? 1 + 1e-9 : 1.3) * this.length ? end : from.time + this.length;
      const attempt = await from.attempt(later, clock);
      // The mesh is judged by the step's end, since its start has the errors of the mesh before.
      const space = account.cost({
        ...attempt.spaceGrowth,
        square: (later - from.time) * euclidean(attempt.indicators) ** 2,
      });
      const [time, allowance] = [
        Math.max(0, account.cost(attempt.growth) - account.cost(attempt.spaceGrowth)),
        account.allowance(attempt),
      ];
      refuseOverflow(space + time + allowance);
      const timeAllowance = Math.max(
        allowance - space,
        TIME_SHARE * allowance,
        (space * TIME_SHARE) / (1 - TIME_SHARE),
      );
      const settled = { from, attempt, costs: { space, time, allowance, timeAllowance } };
      if (time <= leniency * timeAllowance) return settled;
      if (isFixed || this.length < SHORTEST_STEP * end) {
        this.obstacle = isFixed ? `"time.step" is ${this.length}` : "the steps are as short as 64-bit numbers allow";
        return settled;
      }
      this.length = roundedLength(
        Math.min(this.length, later - from.time) * Math.min(0.75, Math.max(1 / 16, (timeAllowance / time) ** 0.7)),
        end,
      );
    }
  }
}
