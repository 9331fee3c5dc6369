import { AbortError } from "./errors.ts";

export type Phase = "discretise" | "assemble" | "solve" | "estimate" | "lowerBound" | "quantities" | "error" | "refine";
export type Seconds = Record<Phase | "total", number>;

/** Milliseconds of work between two turns of the event loop. */
const SLICE = 50;

const noTime = (): Seconds => ({
  discretise: 0,
  assemble: 0,
  solve: 0,
  estimate: 0,
  lowerBound: 0,
  quantities: 0,
  error: 0,
  refine: 0,
  total: 0,
});

/** Times the phases of a run, and is where it can be cancelled. */
export class Clock {
  private seconds = noTime();
  private lastTurn = performance.now();

  constructor(private readonly signal?: AbortSignal) {}

  /** Lets the event loop turn now and then, so that a page stays alive and a signal can arrive. */
  readonly pause = async (): Promise<void> => {
    if (performance.now() - this.lastTurn > SLICE) {
      await new Promise((resolve) => setTimeout(resolve));
      this.lastTurn = performance.now();
    }
    if (this.signal?.aborted) throw new AbortError("The run was cancelled.", { cause: this.signal.reason });
  };

  async time<Result>(phase: Phase, work: () => Result | Promise<Result>): Promise<Result> {
    await this.pause();
    const start = performance.now();
    const result = await work();
    const seconds = (performance.now() - start) / 1000;
    this.seconds[phase] += seconds;
    this.seconds.total += seconds;
    return result;
  }

  /** A clock with the same signal, for work that is timed as a whole. */
  untimed(): Clock {
    return new Clock(this.signal);
  }

  /** The times since the last lap. */
  lap(): Seconds {
    const { seconds } = this;
    this.seconds = noTime();
    return seconds;
  }
}
