// Run, Step and Stop; the choice of backend; and the solution that is offered for certifying.

import { byId, element, enable, notify, onClick, say } from "./dom.ts";
import type { Draft, NamedFile } from "./draft/draft.ts";
import type { Store } from "./draft/store.ts";
import type { Graphics } from "./picture/device.ts";
import { progress } from "./report/wording.ts";
import type { Runner } from "./work/runner.ts";
import type { Job } from "./work/solver.ts";

export interface ControlEvents {
  /** A run was asked for, and the draft has a fault. */
  fault(): void;
  stopOpening(): void;
}

export class Controls {
  /** Another program's files, while they are offered. */
  offered: readonly NamedFile[] = [];
  private graphics: Graphics | null = null;
  /** Of the mesh that the results are on. */
  private domain = "";
  /** Stands for the run that waits for the draft's check. */
  private request: symbol | null = null;
  /** The draft whose fault kept a run from starting. */
  private refused: Draft | null = null;
  private readonly backend = byId<HTMLSelectElement>("backend");
  private readonly fields = byId<HTMLSelectElement>("given-field");

  constructor(
    private readonly store: Store,
    private readonly runner: Runner,
    private readonly events: ControlEvents,
  ) {
    onClick("run", () => this.go(false));
    onClick("step", () => this.go(true));
    onClick("stop", () => this.stop());
    onClick("given-run", () => this.start(true, false));
    onClick("given-close", () => this.offer([], []));
    byId("problem").addEventListener("keydown", ({ key, target, ctrlKey, metaKey }) => {
      if (key === "Enter" && (ctrlKey || metaKey || target instanceof HTMLInputElement)) this.go(false);
    });
    this.backend.oninput = (): void => this.show();
    store.addEventListener("open", () => {
      Object.assign(this, { request: null, refused: null });
      runner.clear();
      this.offer([], []);
    });
    store.addEventListener("opening", () => this.show());
    store.addEventListener("change", () => (runner.job && store.domain !== this.domain ? runner.clear() : this.show()));
    runner.addEventListener("change", () => {
      const { failure, job } = runner;
      if (failure?.name === "InputError" && !job?.given && !this.isStale) store.blame(failure.message);
      this.show();
    });
  }

  private get isStale(): boolean {
    const [ran, now] = [this.runner.job?.draft, this.store.draft];
    return ran !== undefined && (ran.text !== now.text || ran.mesh !== now.mesh);
  }

  /** It never tells of an earlier run once another, or another problem, has been asked for. */
  private get progress(): string {
    const { store, runner } = this;
    if (store.isOpening) return "Opening…";
    if (this.request !== null || !store.isKnown) return "Checking the problem…";
    if (this.refused === store.draft) return "The problem has a fault.";
    return store.mesh || store.fault || !store.isExample ? progress(runner) : "Starting…";
  }

  useGraphics(graphics: Graphics): void {
    if (!this.graphics && !graphics.device) Object.assign(this.backend, { value: "cpu", disabled: true });
    this.graphics = graphics;
    this.show();
  }

  offer(files: readonly NamedFile[], fields: readonly string[]): void {
    this.offered = files;
    byId("given").hidden = files.length === 0;
    byId("given-mesh").hidden = files.length !== 1;
    say("given-name", files.length > 1 ? `${files[0].name} and ${files.length - 1} more` : (files[0]?.name ?? ""));
    this.fields.replaceChildren(...fields.map((value) => element("option", { value, selected: value === "u" }, value)));
  }

  /** Waits for the check of the draft, with any edits meanwhile, and does not start a draft with a fault. */
  async start(certifies: boolean, pauses: boolean): Promise<void> {
    const { store, runner } = this;
    const request = Symbol();
    const given = certifies ? { files: this.offered, field: this.fields.value } : null;
    Object.assign(this, { request, refused: null });
    if (byId("notice").classList.contains("fault")) notify("");
    this.show();
    await store.checked;
    if (this.request !== request) return;
    this.request = null;
    // Without "mesh", a certificate takes its tags from the solution's file, which the check does not know.
    if (store.fault !== null && !(certifies && store.values?.mesh === undefined)) {
      this.refused = store.draft;
      this.show();
      return this.events.fault();
    }
    this.domain = store.domain;
    runner.start({ draft: store.draft, given, backend: this.backend.value as Job["backend"] }, pauses);
  }

  private go(pauses: boolean): void {
    if (this.store.isOpening) return;
    if (this.runner.isActive && !this.isStale) this.runner.resume(pauses);
    else this.start(false, pauses);
  }

  private stop(): void {
    if (this.store.isOpening) this.events.stopOpening();
    this.request = null;
    this.runner.stop();
    this.show();
  }

  private show(): void {
    const { runner, graphics, isStale } = this;
    const { isOpening } = this.store;
    say("progress", this.progress);
    enable("run", !isOpening && (runner.state !== "running" || isStale));
    for (const id of ["step", "given-run"]) enable(id, !isOpening);
    enable("stop", isOpening || this.request !== null || runner.isActive);
    byId("stale").hidden = !isStale || runner.results.length === 0;
    const last = runner.results.at(-1);
    const computed = !last
      ? ""
      : last.backend === "cpu"
        ? "Computed on the cpu backend. "
        : `Computed with WebGPU on ${last.adapter}. `;
    if (!graphics) return;
    say(
      "adapter",
      computed +
        (graphics.device
          ? last?.backend === "webgpu"
            ? ""
            : `Drawn with WebGPU on ${graphics.words}.`
          : `WebGPU is not available: ${graphics.words}. So the picture is a simpler one, without contours or height${this.backend.disabled ? ", and the cpu backend solves" : ""}.`),
    );
  }
}
