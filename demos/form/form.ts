// Shows sections of fields. An element stays in the page for as long as its field does, and so keeps the caret, the
// selection and an open menu when a check comes back.

import { button, element } from "../dom.ts";
import type { Path } from "../draft/edit.ts";
import type { Action, Field, Row, Section } from "./fields.ts";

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

/** Gives an element these children, without moving those that stay, since that would take the focus from them. */
function arrange<Parent extends HTMLElement>(parent: Parent, children: readonly HTMLElement[]): Parent {
  const wanted = new Set<Element>(children);
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  let next = parent.firstElementChild;
  for (const child of children) {
    if (child === next) next = child.nextElementSibling;
    else parent.insertBefore(child, next);
  }
  return parent;
}

export class Form {
  selected: string | null = null;
  /** By what each one shows: the elements in the page, and while it is built those that were. */
  private parts = new Map<string, HTMLElement>();
  private earlier = new Map<string, HTMLElement>();
  private fieldCount = 0;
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
    this.build(sections);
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

  private part<Kind extends HTMLElement>(key: readonly unknown[], make: () => Kind): Kind {
    const name = JSON.stringify(key);
    const part = this.earlier.get(name) ?? make();
    this.parts.set(name, part);
    return part as Kind;
  }

  private build(sections: readonly Section[]): void {
    const hadFocus = this.container.contains(document.activeElement);
    const focused = [...this.controls].find(([, control]) => control === document.activeElement)?.[0];
    [this.earlier, this.parts] = [this.parts, new Map()];
    this.controls.clear();
    this.folds.clear();
    arrange(
      this.container,
      sections.map(({ title, rows }) =>
        arrange(
          this.part(["section", title], () => element("section")),
          [this.part(["heading", title], () => element("h3", {}, title)), ...rows.map((row) => this.buildRow(row))],
        ),
      ),
    );
    this.earlier.clear();
    if (hadFocus && !this.container.contains(document.activeElement))
      (this.controls.get(focused ?? "") ?? this.container.querySelector("summary"))?.focus();
  }

  private buildRow({ id, title, fields, actions = [] }: Row): HTMLElement {
    const now = (): Row => this.rows.find((row) => row.id === id) as Row;
    const act = (label: string): void => {
      const { write, opens } = (now().actions ?? []).find((own) => own.label === label) as Action;
      this.events.edit(write);
      if (opens) this.select(opens, true);
    };
    const body = arrange(
      this.part(["fields", id], () => element("div", { className: "fields" })),
      [
        ...fields.map((field) => {
          const made = this.part(["field", id, field.label, optionsOf(field)], () =>
            this.buildField(field, () => now().fields.find(({ label }) => label === field.label) as Field),
          );
          this.controls.set(`${id}\n${field.label}`, made.querySelector("input, select") as Control);
          return made;
        }),
        ...actions.map(({ label }) => this.part(["action", id, label], () => button(label, () => act(label)))),
      ],
    );
    if (title === null) return body;
    const summary = this.part(["summary", id, title], () =>
      element("summary", {}, element("span", { className: "name" }, title), element("span", { className: "brief" })),
    );
    summary.onclick = (event: MouseEvent): void => {
      event.preventDefault();
      this.select(this.selected === id ? null : id);
    };
    const fold = this.part(["fold", id], () => element("details", { open: id === this.selected }));
    this.folds.set(id, fold);
    return arrange(fold, [summary, body]);
  }

  private buildField(field: Field, now: () => Field): HTMLElement {
    const [options, id] = [optionsOf(field), `field-${this.fieldCount++}`];
    const control = options
      ? element("select", { id }, ...options.map(([value, label]) => element("option", { value }, label)))
      : element("input", { id, spellcheck: false, autocomplete: "off", autocapitalize: "off" });
    control.setAttribute("aria-describedby", `${id}-fault`);
    control.oninput = (): void => {
      this.isWriting = true;
      this.events.edit((text) => now().write(text, control.value));
      this.isWriting = false;
    };
    return element(
      "div",
      { className: "field" },
      element("label", { htmlFor: id }, field.label),
      control,
      element("p", { id: `${id}-fault`, className: "fault", role: "alert" }),
    );
  }
}
