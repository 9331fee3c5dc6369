// The panels that tell of a run, at the step that the slider has chosen.

import type { Result } from "equiflux";
import { ConvergencePlot } from "equiflux/view";
import { byId, element, onClick, say } from "../dom.ts";
import type { Runner } from "../work/runner.ts";
import { showQuantities, showSteps } from "./table.ts";
import { sentence } from "./wording.ts";

/** An animation takes this many milliseconds, and shows a frame at most this often. */
const [PLAY_TIME, FRAME_TIME] = [5000, 40];

export class Report {
  /** The chosen step's. */
  result: Result | null = null;
  /** Null follows the newest step. */
  private chosen: number | null = null;
  private player: ReturnType<typeof setTimeout> | null = null;
  private readonly plot = new ConvergencePlot(byId("plot"));
  private readonly slider = byId<HTMLInputElement>("slider");

  constructor(
    private readonly runner: Runner,
    private readonly onChoice: (result: Result | null) => void,
  ) {
    runner.addEventListener("change", () => this.show());
    this.slider.oninput = (): void => {
      this.pause();
      this.choose(this.slider.valueAsNumber - 1);
    };
    onClick("play", () => (this.player === null ? this.play(this.chosen ?? 0) : this.pause()));
  }

  /** Shows the kept steps from this one on, one after the other. */
  private play(index: number): void {
    const { results } = this.runner;
    const kept = results.flatMap((own, k) => (own ? [k] : []));
    const [now, following] = kept.filter((k) => k >= index);
    this.choose(now ?? results.length - 1);
    if (following === undefined) {
      this.pause();
      return;
    }
    this.player = setTimeout(() => this.play(following), Math.max(FRAME_TIME, PLAY_TIME / Math.max(kept.length, 25)));
    say("play", "Pause");
  }

  private pause(): void {
    clearTimeout(this.player ?? undefined);
    this.player = null;
    say("play", "Play");
  }

  private choose(index: number): void {
    this.chosen = index < this.runner.results.length - 1 ? index : null;
    this.show();
  }

  private show(): void {
    const { results, job, failure, mishap } = this.runner;
    const [last, first] = [results.at(-1) ?? null, results.findIndex((own) => own !== null)];
    if (!last) this.chosen = null;
    const wanted = Math.min(this.chosen ?? Infinity, results.length - 1);
    const index = Math.max(
      first,
      results.findLastIndex((own, k) => k <= wanted && own !== null),
    );
    const result = results[index] ?? null;
    say("verdict", result ? sentence(result, job?.given?.files[0].name ?? null) : "");
    const notes = [failure?.message, mishap, ...(result?.notes ?? [])];
    byId("notes").replaceChildren(
      ...notes.flatMap((note, k) => (note ? [element("li", { className: k === 0 ? "fault" : "" }, note)] : [])),
    );
    for (const id of ["convergence", "history"]) byId(id).hidden = !last;
    byId("error-key").hidden = (last?.error ?? null) === null;
    byId("tolerance-key").hidden = !last?.tolerance;
    const bounded = last?.steps.filter(({ upperBound }) => upperBound !== null).length;
    say(
      "bound-key",
      bounded === 0 ? "Estimate" : bounded === last?.steps.length ? "Upper bound" : "Upper bound or estimate",
    );
    Object.assign(this.slider, { min: first + 1, max: results.length, value: index + 1 });
    const isUnsteady = last?.time !== undefined;
    say(
      "position",
      `Step ${index + 1} of ${results.length}${isUnsteady ? `, t = ${Number(result?.time?.toPrecision(4))}` : ""}`,
    );
    say("axis", isUnsteady ? "Time" : "Unknowns");
    byId("play").hidden = !isUnsteady;
    byId("lower-key").hidden = last?.lowerBound === null;
    this.plot.show(last, index);
    showSteps(last?.steps ?? [], index, (own) => this.choose(own));
    if (result === this.result) return;
    this.result = result;
    showQuantities(result);
    const hasLines = result && Object.keys(result.lines).length > 0;
    byId("lines").hidden = !hasLines;
    if (hasLines)
      byId<HTMLImageElement>("line-plot").src = `data:image/svg+xml,${encodeURIComponent(result.linesToSvg())}`;
    this.onChoice(result);
  }
}
