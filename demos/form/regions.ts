import type { Mesh } from "equiflux";
import { isMap, mapOf, type Values, valueAt, withValue } from "../draft/edit.ts";
import { isMaxwell } from "./equation.ts";
import { type Field, type Row, readValue, type Section, showValue, valueField } from "./fields.ts";
import { keysOf, rowId } from "./tags.ts";

interface Coefficient {
  readonly name: string;
  readonly label: string;
  readonly symbol: string;
  readonly usual: number | readonly number[];
}

function coefficientsOf(values: Values, dimension: number): Coefficient[] {
  if (isMaxwell(values))
    return [
      { name: "reluctivity", label: "Reluctivity χ", symbol: "χ", usual: 1 },
      { name: "source", label: "Source f", symbol: "f", usual: Array(dimension).fill(0) },
      { name: "reaction", label: "Reaction β", symbol: "β", usual: 0 },
    ];
  return [
    { name: "diffusion", label: "Conductivity A", symbol: "A", usual: 1 },
    { name: "source", label: "Source f", symbol: "f", usual: 0 },
    { name: "reaction", label: "Reaction c", symbol: "c", usual: 0 },
    ...(dimension === 3 ? [] : [{ name: "velocity", label: "Velocity b", symbol: "b", usual: [0, 0] }]),
  ];
}

const mapsOf = (values: Values): Values[] => coefficientsOf(values, 2).map(({ name }) => mapOf(values[name]));

export const regionKeys = (values: Values, mesh: Mesh): string[] => keysOf(mesh.regions, ...mapsOf(values));

/** One value for all regions becomes a map when a region gets its own. */
function coefficientField(values: Values, key: string, { name, label, usual }: Coefficient): Field {
  const given = values[name];
  const rest = isMap(given) ? valueAt(given, ["*"]) : given;
  if (key === "*") return valueField(values, isMap(given) ? [name, key] : [name], label, showValue(usual));
  const field = valueField(values, [name, key], label, showValue(rest ?? usual));
  if (isMap(given)) return field;
  return {
    ...field,
    write: (text: string, entered: string): string =>
      withValue(text, [name], { [key]: readValue(entered), "*": rest ?? usual }),
  };
}

export function regionSection(values: Values, mesh: Mesh | null): Section {
  const keys = new Set([...(mesh ? regionKeys(values, mesh) : []), ...mapsOf(values).flatMap(Object.keys)]);
  keys.delete("*");
  const coefficients = coefficientsOf(values, mesh?.dimension ?? 2);
  const rows = [...keys, "*"].map((key): Row => {
    const fields = coefficients.map((coefficient) => coefficientField(values, key, coefficient));
    const parts = fields.map(({ shown, hint }, k) => `${coefficients[k].symbol} = ${shown || hint}`);
    return {
      id: rowId("region", key),
      title: key !== "*" ? key : keys.size > 0 ? "The rest" : "Everywhere",
      summary: parts.filter((part) => !/ = (0|\[0(, 0)+\])$/.test(part)).join(", "),
      fields,
    };
  });
  return { title: "Materials", rows };
}
