// What the colours can show of a result, and its values in words.

import type { FieldShape, Result } from "equiflux";
import type { FieldOptions } from "equiflux/view";
import { fieldTitle } from "../form/catalogue.ts";

export interface View {
  /** Its value in the menu, in an example and in a link. */
  readonly key: string;
  readonly title: string;
  readonly caption: string;
  readonly shown: FieldOptions["shown"];
}

const plain = (key: View["shown"] & string, title: string, caption: string): View => ({
  key,
  title,
  caption,
  shown: key,
});

export const MESH_VIEW = plain("mesh", "Mesh", "Mesh and regions");
const CELL_VIEWS = [
  plain("indicator", "Error indicator", "Error indicator of each cell"),
  plain("degree", "Degree", "Degree of each cell"),
  MESH_VIEW,
];

/** Whether a view means something for another problem. */
export const isCommon = (key: string): boolean => key === "flux" || CELL_VIEWS.some((view) => view.key === key);

function viewsOfField({ name: field, components }: FieldShape): View[] {
  const title = fieldTitle(field);
  const parts = components.map((component) => ({
    key: `${field}.${component}`,
    title: `${title} ${component}`,
    caption: `${title} ${component}`,
    shown: { field, component },
  }));
  if (components.includes("xy")) return parts;
  const size = field === "velocity" ? "Speed, with the direction of flow" : `Size of the ${title.toLowerCase()}`;
  return [{ key: field, title, caption: parts.length > 0 ? size : title, shown: { field } }, ...parts];
}

/** The first is the usual one. `meaning` is what a solution without a name stands for. */
export function viewsOf({ fields }: Result<unknown>, meaning: string): View[] {
  const [solution, flux] = fields;
  if (solution.name !== "u") {
    const isFirst = ({ name }: FieldShape): number => Number(name === "vonMises");
    return [...fields.toSorted((a, b) => isFirst(b) - isFirst(a)).flatMap(viewsOfField), ...CELL_VIEWS];
  }
  const direction = flux.components.length > 0 ? ", with its direction" : "";
  return [
    plain("solution", "Solution", solution.components.length > 0 ? `${meaning}: its size and direction` : meaning),
    plain("flux", fieldTitle(flux.name), `Size of the ${flux.name}${direction}`),
    ...CELL_VIEWS,
  ];
}

export function showNumber(value: number, digits: number): string {
  const rounded = Number(value.toPrecision(Math.min(17, Math.max(1, digits))));
  return rounded !== 0 && (Math.abs(rounded) < 1e-3 || Math.abs(rounded) >= 1e7)
    ? rounded.toExponential()
    : String(rounded);
}

function showTo(value: number, unit: number): string {
  return Math.abs(value) < unit / 100 ? "0" : showNumber(value, Math.ceil(Math.log10(Math.abs(value) / unit)) + 1);
}

/** To the pixel. */
export function showPlace(point: readonly number[], pixel: number): string {
  return `(${point.map((value) => showTo(value, pixel)).join(", ")})`;
}

/** Every field at a point of the mesh. Components are given to some digits of their length. */
export function showFields(result: Result<unknown>, point: readonly number[]): string[] {
  return result.fields.map(({ name, components }, k) => {
    const values = result.fieldAt(name, point);
    const length = Math.hypot(...values);
    const unit = length / 100 || 1;
    const word = { curl: "curl u", vonMises: "von Mises" }[name] ?? name;
    if (name === "flux") return `|flux| ≈ ${showNumber(length, 4)}`;
    if (components.length === 0) return `${word} ≈ ${showNumber(values[0], k === 0 ? 6 : 4)}`;
    if (components.includes("xy"))
      return `${word} ≈ (${components.map((own, at) => `${own} ${showTo(values[at], unit)}`).join(", ")})`;
    return `${word} ≈ ${showPlace(values, unit)} of length ${showNumber(length, 4)}`;
  });
}
