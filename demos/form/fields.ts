// What a form is made of. A field shows a value of the problem's text, and changes that text.

import { inline, type Path, type Values, valueAt, withValue } from "../draft/edit.ts";

export interface Field {
  readonly label: string;
  /** Where messages about it say that it stands. */
  readonly path: Path;
  readonly shown: string;
  readonly hint?: string;
  /** Value and label; with these it is a menu. */
  readonly options?: readonly (readonly [string, string])[];
  /** The problem's text after the user has entered something. */
  write(text: string, entered: string): string;
}

export interface Action {
  readonly label: string;
  write(text: string): string;
  /** The id of a row to open afterwards. */
  readonly opens?: string;
}

export interface Row {
  readonly id: string;
  /** A row without a title is always open. */
  readonly title: string | null;
  readonly summary: string;
  /** The kind of a boundary's condition, for its colour. */
  readonly tint?: string;
  readonly fields: readonly Field[];
  readonly actions?: readonly Action[];
}

export interface Section {
  readonly title: string;
  readonly rows: readonly Row[];
}

export function showValue(value: unknown): string {
  if (typeof value === "number" && Math.abs(value) >= 1e5 && value % 1000 === 0)
    return value.toExponential().replace("+", "");
  return value === undefined ? "" : typeof value === "string" ? value : inline(value);
}

/** The items of a list such as [hypot(x, y), 0], whose expressions have no quotes; or null. */
function itemsOf(text: string): string[] | null {
  if (!/^\[.*\]$/.test(text)) return null;
  const items = [""];
  let depth = 0;
  for (const character of text.slice(1, -1).replaceAll('"', "")) {
    depth += Number("([".includes(character)) - Number(")]".includes(character));
    if (character === "," && depth === 0) items.push("");
    else items[items.length - 1] += character;
  }
  return items;
}

/** Numbers and lists are read as such. Anything else is an expression or a name. */
export function readValue(entered: string): unknown {
  const text = entered.trim();
  if (text === "") return undefined;
  if (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text) && Number.isFinite(Number(text))) return Number(text);
  try {
    return /^[[{]/.test(text) ? JSON.parse(text) : text;
  } catch {
    const items = itemsOf(text)?.map((item) => (item.trim() === "null" ? null : readValue(item)));
    return items && !items.includes(undefined) ? items : text;
  }
}

/** Emptied, it leaves the text, and the default that `hint` names applies. Without a hint it cannot be left out. */
export function valueField(values: Values, path: Path, label: string, hint?: string): Field {
  return {
    label,
    path,
    hint,
    shown: showValue(valueAt(values, path)),
    write: (text: string, entered: string): string =>
      withValue(text, path, readValue(entered) ?? (hint === undefined ? "" : undefined)),
  };
}

/** The first option is the default. */
export function menuField(values: Values, path: Path, label: string, options: NonNullable<Field["options"]>): Field {
  return {
    label,
    path,
    options,
    shown: showValue(valueAt(values, path) ?? options[0][0]),
    write: (text: string, entered: string): string => withValue(text, path, entered),
  };
}

/** "stem 1", or the next that is free. */
export function freshName(stem: string, taken: readonly string[]): string {
  let number = 1;
  while (taken.includes(`${stem} ${number}`)) number++;
  return `${stem} ${number}`;
}
