import type { Mesh } from "equiflux";
import { isMap, mapOf, type Values, valueAt, withValue } from "../draft/edit.ts";
import { type Coefficient, offerOf } from "./catalogue.ts";
import { type Field, type Row, readValue, type Section, showValue, valueField } from "./fields.ts";
import { keysOf, rowId } from "./tags.ts";

const mapsOf = (values: Values): Values[] => offerOf(values).coefficients.map(({ name }) => mapOf(values[name]));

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
  const { coefficients } = offerOf(values, mesh?.dimension);
  const rows = [...keys, "*"].map((key): Row => {
    const fields = coefficients.map((coefficient) => coefficientField(values, key, coefficient));
    const parts = fields.map(({ shown, hint }, k) => `${coefficients[k].symbol} = ${shown || hint}`);
    return {
      id: rowId("region", key),
      title: key !== "*" ? key : keys.size > 0 ? "The rest" : "Everywhere",
      summary: parts.filter((part) => !/^[^ν]+ = (0|\[0(, 0)+\]|)$/.test(part)).join(", "),
      fields,
    };
  });
  return { title: "Materials", rows };
}
