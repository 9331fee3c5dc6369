// The bound as it builds up over the steps, and how much each step may add to it.

import type { BoundParts } from "../../equations/estimate.ts";
import type { Outcome } from "../../equations/method.ts";
import type { Attempt, Growth, NormForecast, State } from "../../equations/stepper.ts";
import { grown } from "../../equations/stepper.ts";

/**
 * The squared tolerance is earned as the solution's norm builds up. Parts of it are earned by a forecast of that norm
 * instead. One comes at the start, for the initial values and for data that switch on. The other comes evenly, for the
 * times when the solution is nearly level; it is the larger, the more of the run is active.
 */
const [ADVANCE, LEAST_EVEN, MOST_EVEN] = [0.1, 0.08, 0.6];
/** A step may spend this part of what it earns, and this part of the savings, or more near the end; but never less than the third. */
const [SPENDING, WITHDRAWAL, LEAST_SPENDING] = [0.85, 0.01, 0.7];

const CAUTION = 0.95;

export class Account {
  /** Without the term that is added at the end. */
  bound = 0;
  private normSquare = 0;
  /** The integral of the fourth power of the norm at each time. */
  private fourthPower = 0;
  private outsideSquare = 0;
  private floorSquare = 0;
  private errorSquare: number | null = 0;
  private augmentedSquare: number | null = 0;
  private time = 0;
  private readonly squares: Record<string, number> = {};
  /** How much of the bound's square each cause has added. */
  private readonly causes = { initial: 0, space: 0, time: 0, transfer: 0 };
  caveat: string | null = null;
  forecast: NormForecast = { norm: 0, evenness: 0 };

  constructor(
    private readonly tolerance: number,
    private readonly end: number,
  ) {}

  /** What the initial values may miss. */
  get initialAllowance(): number {
    return this.tolerance * this.forecast.norm * Math.sqrt(ADVANCE / 2);
  }

  /** What a growth adds to the bound's square. */
  cost(growth: Growth): number {
    const root = Math.sqrt(this.bound ** 2 + growth.square);
    return growth.square + growth.linear * (2 * root + growth.linear);
  }

  /** The most that a step should cost. */
  allowance({ state, normSquare, floorSquare }: Attempt): number {
    const even = Math.max(LEAST_EVEN, MOST_EVEN * this.forecast.evenness);
    const expected = Math.max(this.forecast.norm ** 2, this.normSquare);
    const earned = (square: number, length: number): number =>
      this.tolerance ** 2 * ((1 - ADVANCE - even) * square + (even * expected * length) / this.end);
    const income = earned(normSquare, state.time - this.time);
    const savings = earned(this.normSquare, this.time) + ADVANCE * this.tolerance ** 2 * expected - this.estimate ** 2;
    return Math.max(
      SPENDING * income + Math.max(WITHDRAWAL, (state.time - this.time) / (this.end - this.time) / 4) * savings,
      LEAST_SPENDING * income,
      100 * (floorSquare + Math.sqrt(floorSquare * this.floorSquare)),
    );
  }

  /** Of the way onto a mesh. */
  addJump({ jump, time }: State): void {
    this.causes[time === 0 ? "initial" : "transfer"] += this.cost({ square: 0, linear: jump });
    this.bound += jump;
  }

  addStep(attempt: Attempt, { errorSquare, augmentedSquare }: Awaited<ReturnType<Attempt["measure"]>>): void {
    const space = this.cost(attempt.spaceGrowth);
    this.causes.space += space;
    this.causes.time += Math.max(0, this.cost(attempt.growth) - space);
    this.bound = grown(this.bound, attempt.growth);
    this.fourthPower += attempt.normSquare ** 2 / (attempt.state.time - this.time);
    this.time = attempt.state.time;
    for (const key of ["normSquare", "outsideSquare", "floorSquare"] as const) this[key] += attempt[key];
    for (const [name, square] of Object.entries(attempt.parts)) this.squares[name] = square + (this.squares[name] ?? 0);
    this.errorSquare = errorSquare === null || this.errorSquare === null ? null : this.errorSquare + errorSquare;
    this.augmentedSquare =
      augmentedSquare === null || this.augmentedSquare === null ? null : this.augmentedSquare + augmentedSquare;
    this.caveat ??= attempt.caveat;
  }

  /** What this run says of the norm of a finer one. */
  get hindsight(): NormForecast {
    return {
      norm: CAUTION * Math.sqrt(this.normSquare),
      evenness: this.normSquare ** 2 / (this.end * this.fourthPower) || 0,
    };
  }

  get estimate(): number {
    return this.bound + Math.sqrt(this.outsideSquare);
  }

  /** From the start to the last step. */
  figures(): Pick<Outcome, "norm" | "estimate" | "upperBound" | "augmentedBound" | "error" | "parts" | "floor"> {
    const { estimate, errorSquare, augmentedSquare, caveat } = this;
    const parts = Object.fromEntries(
      Object.entries({ algebraic: 0, ...this.squares, ...this.causes }).map(([name, square]) => [
        name,
        Math.sqrt(square),
      ]),
    );
    return {
      norm: Math.sqrt(this.normSquare),
      estimate,
      upperBound: caveat ? null : estimate,
      augmentedBound: caveat || augmentedSquare === null ? null : 2 * estimate + Math.sqrt(augmentedSquare),
      error: errorSquare === null ? null : Math.sqrt(errorSquare),
      parts: parts as unknown as BoundParts,
      floor: Math.sqrt(this.floorSquare),
    };
  }
}
