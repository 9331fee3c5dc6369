// Holds the draft, has it checked after each change, and keeps it through a reload.

import type { Mesh } from "equiflux";
import type { Helper } from "../work/helper.ts";
import { startHelper, Thread } from "../work/thread.ts";
import type { Draft } from "./draft.ts";
import { type Values, valuesOf } from "./edit.ts";
import { fromLink, toLink } from "./link.ts";

/** In milliseconds: the pause in typing that starts a check, and how long an outdated check may go on. */
const [QUIET, PATIENCE] = [200, 1500];
const STORAGE_KEY = "equiflux draft";

export class Store extends EventTarget {
  draft: Draft = { name: "problem.json", text: "{}", mesh: null };
  /** Null while the text is not JSON. */
  values: Values | null = {};
  /** The last mesh that could be built for this draft, with the boundaries of its `where` tests. */
  mesh: Mesh | null = null;
  /** Differs between domains. */
  domain = "";
  fault: string | null = null;
  /** Whether the draft is an example as it came, whose loss costs nothing. */
  isExample = true;
  /** Resolves when the draft as it stands has been checked. */
  checked: Promise<void> = Promise.resolve();
  /** Whether the draft has had a check since it was opened. */
  isKnown = true;
  /** How many openings are under way or waiting. */
  private openings = 0;
  private queue: Promise<unknown> = Promise.resolve();
  private readonly inspector = new Thread<Helper>(startHelper);
  private meshKey = "";
  private busySince: number | null = null;

  /** The draft is about to be replaced, so an edit or a run of it would be lost. */
  get isOpening(): boolean {
    return this.openings > 0;
  }

  /** For all work that may open a draft: it is done in the order of asking. Fires "opening" before and after. */
  inTurn(work: () => unknown): Promise<unknown> {
    const count = (change: number): void => {
      this.openings += change;
      this.dispatchEvent(new Event("opening"));
    };
    count(1);
    const done = this.queue.then(work).finally(() => count(-1));
    this.queue = done.catch(() => undefined);
    return done;
  }

  /** Fires "open", and then "change" now and after the check. */
  open(draft: Draft, isExample: boolean): void {
    Object.assign(this, { draft, isExample, mesh: null, meshKey: "", domain: "", fault: null, isKnown: false });
    this.dispatchEvent(new Event("open"));
    this.changed(0);
  }

  edit(changes: Partial<Draft>): void {
    this.draft = { ...this.draft, ...changes };
    this.isExample = false;
    this.dispatchEvent(new Event("edit"));
    this.changed(QUIET);
  }

  /** For a fault that shows only in a run. */
  blame(fault: string): void {
    this.fault = fault;
    this.dispatchEvent(new Event("change"));
  }

  /** The draft from before a reload of this tab. */
  async kept(): Promise<Draft | null> {
    try {
      const fragment = sessionStorage.getItem(STORAGE_KEY);
      return fragment ? await fromLink(fragment) : null;
    } catch {
      return null;
    }
  }

  private changed(delay: number): void {
    const { draft } = this;
    this.values = valuesOf(draft.text);
    this.checked = new Promise((resume) => setTimeout(resume, delay)).then(async () => {
      if (draft === this.draft) await Promise.all([this.check(draft), this.keep(draft)]);
      if (draft !== this.draft) await this.checked;
    });
    this.dispatchEvent(new Event("change"));
  }

  private async check(draft: Draft): Promise<void> {
    if (this.busySince !== null && performance.now() - this.busySince > PATIENCE) this.inspector.end();
    this.busySince = performance.now();
    const found = await this.inspector
      .call((helper) => helper.inspect(draft, this.meshKey))
      .catch((error: Error) => ({ fault: error.message }));
    if (draft !== this.draft) return;
    Object.assign(this, found, { busySince: null, isKnown: true });
    this.dispatchEvent(new Event("change"));
  }

  private async keep(draft: Draft): Promise<void> {
    try {
      if (this.isExample) return sessionStorage.removeItem(STORAGE_KEY);
      const { fragment } = await toLink(draft);
      if (draft === this.draft) sessionStorage.setItem(STORAGE_KEY, fragment);
    } catch {
      // Storage may be full or forbidden. The draft is still in the page.
    }
  }
}
