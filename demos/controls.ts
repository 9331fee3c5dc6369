// Run, Step and Stop; the choice of backend; and the solution that is offered for certifying.

import { byId, element, enable, notify, onClick, say } from "./dom.ts";
import type { NamedFile } from "./draft/draft.ts";
import type { Store } from "./draft/store.ts";
import type { Graphics } from "./picture/device.ts";
import type { Runner } from "./work/runner.ts";
import type { Job } from "./work/solver.ts";

export class Controls {
  /** Another program's files, while they are offered. */
  offered: readonly NamedFile[] = [];
  private graphics: Graphics | null = null;
  /** Of the mesh that the results are on. */
  private domain = "";
  private readonly backend = byId<HTMLSelectElement>("backend");
  private readonly fields = byId<HTMLSelectElement>("given-field");

  constructor(
    private readonly store: Store,
    private readonly runner: Runner,
    private readonly onFault: () => void,
  ) {
    onClick("run", () => this.go(false));
    onClick("step", () => this.go(true));
    onClick("stop", () => runner.stop());
    onClick("given-run", () => this.start(true, false));
    onClick("given-close", () => this.offer([], []));
    byId("problem").addEventListener("keydown", ({ key, target, ctrlKey, metaKey }) => {
      if (key === "Enter" && (ctrlKey || metaKey || target instanceof HTMLInputElement)) this.go(false);
    });
    this.backend.oninput = (): void => this.show();
    store.addEventListener("open", () => {
      runner.clear();
      this.offer([], []);
    });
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

  /** Waits for the check of the draft, and does not start a draft with a fault. */
  async start(certifies: boolean, pauses: boolean): Promise<void> {
    const { store, runner } = this;
    const { draft } = store;
    await store.checked;
    if (store.draft !== draft) return;
    // Without "mesh", a certificate takes its tags from the solution's file, which the check does not know.
    if (store.fault !== null && !(certifies && store.values?.mesh === undefined)) {
      say("progress", "The problem has a fault.");
      return this.onFault();
    }
    if (byId("notice").classList.contains("fault")) notify("");
    this.domain = store.domain;
    const given = certifies ? { files: this.offered, field: this.fields.value } : null;
    runner.start({ draft, given, backend: this.backend.value as Job["backend"] }, pauses);
  }

  private go(pauses: boolean): void {
    if (this.runner.isActive && !this.isStale) this.runner.resume(pauses);
    else this.start(false, pauses);
  }

  private show(): void {
    const { runner, graphics, isStale } = this;
    enable("run", runner.state !== "running" || isStale);
    enable("stop", runner.isActive);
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
