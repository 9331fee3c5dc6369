// The problem's panel: the form and the text, which both show the store's draft.

import { byId, say } from "../dom.ts";
import { valuesOf } from "../draft/edit.ts";
import type { Store } from "../draft/store.ts";
import { boundarySection, type Candidate } from "./boundaries.ts";
import { equationOf, offerOf } from "./catalogue.ts";
import { equationSection, withEquation } from "./equation.ts";
import { Form } from "./form.ts";
import { quantitySection } from "./quantities.ts";
import { regionSection } from "./regions.ts";
import { settingSection, timeSection } from "./settings.ts";

export class Editor {
  private candidate: Candidate | null = null;
  /** The texts before and after the last change of equation. */
  private change: readonly [before: string, after: string] | null = null;
  private readonly form: Form;
  private readonly text = byId<HTMLTextAreaElement>("text");

  constructor(
    private readonly store: Store,
    onSelect: (id: string | null) => void,
  ) {
    this.form = new Form(byId("form"), {
      edit: (write: (text: string) => string): void => store.edit({ text: write(store.draft.text) }),
      select: onSelect,
    });
    this.text.oninput = (): void => store.edit({ text: this.text.value });
    store.addEventListener("change", () => this.show());
    store.addEventListener("opening", () => this.lock());
    store.addEventListener("open", () => this.select(null, null));
  }

  select(id: string | null, candidate: Candidate | null): void {
    this.candidate = candidate;
    this.show();
    this.form.select(id, true);
  }

  /** Leads to the fault: to its field, or to its place in the text. */
  focusFault(): void {
    const field = byId("form").querySelector<HTMLElement>("[aria-invalid=true]");
    const fold = field?.closest("details");
    if (fold && !fold.open) fold.querySelector("summary")?.click();
    (field ?? this.text).focus();
    const [, line, column] = (/^line (\d+), column (\d+)/.exec(this.store.fault ?? "") ?? []).map(Number);
    if (!line) return;
    const at = this.text.value.split("\n", line - 1).reduce((sum, own) => sum + own.length + 1, column - 1);
    this.text.setSelectionRange(at, at + 1);
  }

  /** Changing straight back loses nothing. */
  private changeEquation(text: string, equation: string): string {
    const [before, after] = this.change ?? [];
    const isBack = after === text && before !== undefined && equationOf(valuesOf(before)) === equation;
    const changed = isBack ? before : withEquation(text, equation, this.store.mesh);
    this.change = [text, changed];
    return changed;
  }

  /** The form waits, with its last values, while the text is not JSON. */
  private lock(): void {
    const { isOpening, values } = this.store;
    byId<HTMLFieldSetElement>("form").disabled = isOpening || values === null;
    this.text.disabled = isOpening;
  }

  private show(): void {
    const { draft, values, mesh, fault } = this.store;
    if (this.text.value !== draft.text.replace(/\r\n?/g, "\n")) this.text.value = draft.text;
    say("name", draft.name);
    const dimension = mesh?.dimension ?? 2;
    if (values) say("formula", offerOf(values, dimension).formula);
    this.lock();
    const isPlaced =
      values !== null &&
      this.form.show(
        [
          equationSection(values, dimension, (text, equation) => this.changeEquation(text, equation)),
          boundarySection(values, mesh, this.candidate),
          regionSection(values, mesh),
          quantitySection(values, mesh),
          ...(dimension === 3 || equationOf(values) !== "diffusion" ? [] : [timeSection(values)]),
          settingSection(values, dimension),
        ],
        fault,
      );
    const isTyping = document.activeElement === this.text;
    say("text-fault", fault !== null && (isTyping || !isPlaced) ? fault : "");
    this.text.ariaInvalid = String(fault !== null && !isPlaced);
  }
}
