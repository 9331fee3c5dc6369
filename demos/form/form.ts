// Shows sections of fields. Its elements are made anew only when the fields themselves change, not their values.

import { button, element } from "../dom.ts";
import type { Path } from "../draft/edit.ts";
import type { Field, Row, Section } from "./fields.ts";

export interface FormEvents {
  edit(write: (text: string) => string): void;
  /** The open row, or null. */
  select(id: string | null): void;
}

type Control = HTMLInputElement | HTMLSelectElement;

/** As the library's messages begin. */
const showPath = (path: Path): string =>
  path.map((key) => (/^[\w*]+$/.test(key) ? key : JSON.stringify(key))).join(".");

/** The field with the longest path that the message begins with. */
function blamed(fields: readonly Field[], fault: string): Field | undefined {
  const place = fault.replace(
    /^boundary\.(\d+)\b/,
    (_, index) => `boundary.${fields.some(({ path }) => path[1] === index) ? index : `where${Number(index) + 1}`}`,
  );
  return fields
    .filter(({ path }) => place.startsWith(showPath(path)) && /^[ .:,]/.test(place.slice(showPath(path).length)))
    .sort((a, b) => b.path.length - a.path.length)[0];
}

/** A value that the menu lacks is added to it, so that the form never hides what the text says. */
const optionsOf = ({ options, shown }: Field): Field["options"] =>
  !options || options.some(([value]) => value === shown) ? options : [...options, [shown, shown]];

export class Form {
  selected: string | null = null;
  private shape = "";
  private rows: readonly Row[] = [];
  private readonly controls = new Map<string, Control>();
  private readonly folds = new Map<string, HTMLDetailsElement>();
  private lastFault: string | null = null;
  private isWriting = false;

  constructor(
    private readonly container: HTMLElement,
    private readonly events: FormEvents,
  ) {}

  /** Returns whether the fault stands at a field. */
  show(sections: readonly Section[], fault: string | null): boolean {
    this.rows = sections.flatMap(({ rows }) => rows);
    const shape = JSON.stringify(
      this.rows.map(({ id, title, fields }) => [id, title, fields.map((field) => [field.label, optionsOf(field)])]),
    );
    if (shape !== this.shape) this.build(sections);
    this.shape = shape;
    const culprit =
      fault === null
        ? undefined
        : blamed(
            this.rows.flatMap(({ fields }) => fields),
            fault,
          );
    for (const { id, summary, tint, fields } of this.rows) {
      const fold = this.folds.get(id);
      if (fold) {
        (fold.querySelector(".brief") as HTMLElement).textContent = summary;
        Object.assign(fold.dataset, {
          tint: tint ?? "none",
          faulty: String(fields.some((field) => field === culprit)),
        });
      }
      for (const field of fields) {
        const control = this.controls.get(`${id}\n${field.label}`) as Control;
        // "1e-" must not be rewritten under the user's hands.
        if (control !== document.activeElement || !(this.isWriting || control.dataset.shown === field.shown))
          control.value = field.shown;
        control.dataset.shown = field.shown;
        if (control instanceof HTMLInputElement) control.placeholder = field.hint ?? "";
        control.ariaInvalid = String(field === culprit);
        const message = control.nextElementSibling as HTMLElement;
        if (message.textContent !== (field === culprit ? fault : ""))
          message.textContent = field === culprit ? fault : "";
        if (field === culprit && fold && fault !== this.lastFault && !this.container.contains(document.activeElement))
          this.select(id);
      }
    }
    this.lastFault = fault;
    return culprit !== undefined;
  }

  select(id: string | null, takesFocus: boolean = false): void {
    this.selected = id;
    for (const [own, fold] of this.folds) fold.open = own === id;
    this.events.select(id);
    if (takesFocus && id !== null) this.folds.get(id)?.querySelector<Control>("input, select")?.focus();
  }

  private build(sections: readonly Section[]): void {
    const hadFocus = this.container.contains(document.activeElement);
    const focused = [...this.controls].find(([, control]) => control === document.activeElement)?.[0];
    this.controls.clear();
    this.folds.clear();
    this.container.replaceChildren(
      ...sections.map(({ title, rows }) =>
        element("section", {}, element("h3", {}, title), ...rows.map((row) => this.buildRow(row))),
      ),
    );
    if (hadFocus) (this.controls.get(focused ?? "") ?? this.container.querySelector("summary"))?.focus();
  }

  private buildRow({ id, title, fields, actions = [] }: Row): HTMLElement {
    const now = (): Row => this.rows.find((row) => row.id === id) as Row;
    const body = element(
      "div",
      { className: "fields" },
      ...fields.map((field, k) => this.buildField(id, field, () => now().fields[k])),
      ...actions.map(({ label }, k) =>
        button(label, () => {
          const { write, opens } = (now().actions ?? [])[k];
          this.events.edit(write);
          if (opens) this.select(opens, true);
        }),
      ),
    );
    if (title === null) return body;
    const summary = element(
      "summary",
      {},
      element("span", { className: "name" }, title),
      element("span", { className: "brief" }),
    );
    summary.onclick = (event: MouseEvent): void => {
      event.preventDefault();
      this.select(this.selected === id ? null : id);
    };
    const fold = element("details", { open: id === this.selected }, summary, body);
    this.folds.set(id, fold);
    return fold;
  }

  private buildField(row: string, field: Field, now: () => Field): HTMLElement {
    const [options, id] = [optionsOf(field), `field-${this.controls.size}`];
    const control = options
      ? element("select", { id }, ...options.map(([value, label]) => element("option", { value }, label)))
      : element("input", { id, spellcheck: false, autocomplete: "off", autocapitalize: "off" });
    control.setAttribute("aria-describedby", `${id}-fault`);
    control.oninput = (): void => {
      this.isWriting = true;
      this.events.edit((text) => now().write(text, control.value));
      this.isWriting = false;
    };
    this.controls.set(`${row}\n${field.label}`, control);
    return element(
      "div",
      { className: "field" },
      element("label", { htmlFor: id }, field.label),
      control,
      element("p", { id: `${id}-fault`, className: "fault", role: "alert" }),
    );
  }
}
