import type { Mesh } from "equiflux";
import { isMap, mapOf, type Values, valueAt, withValue } from "../draft/edit.ts";
import { isMaxwell } from "./equation.ts";
import { type Field, type Row, type Section, showValue, valueField } from "./fields.ts";
import { boundaryKeys, rowId } from "./tags.ts";

/** A part of the boundary that has no name. It enters the text when it gets a condition. */
export interface Candidate {
  readonly key: string;
  readonly where: string;
}

const FIRST_VALUES: Values = { dirichlet: 0, neumann: 0, robin: { coefficient: 1, ambient: 0 } };
const DIFFUSION_KINDS = [
  ["dirichlet", "Value (Dirichlet)"],
  ["neumann", "Inflow (Neumann)"],
  ["robin", "Exchange (Robin)"],
] as const;
const MAXWELL_KINDS = [
  ["dirichlet", "Tangential value (Dirichlet)"],
  ["neumann", "Natural (Neumann)"],
] as const;

/** A list of conditions has the names that the solver gives it. */
export function conditionsOf({ boundary }: Values): Values {
  return Array.isArray(boundary)
    ? Object.fromEntries(boundary.map((own, k) => [`where${k + 1}`, own]))
    : mapOf(boundary);
}

export function kindOf(condition: unknown): string {
  return Object.keys(FIRST_VALUES).find((kind) => isMap(condition) && kind in condition) ?? "";
}

function boundaryRow(values: Values, key: string, candidate: Candidate | null): Row {
  const path = ["boundary", key];
  const condition = mapOf(valueAt(values, path));
  const kind = kindOf(condition);
  const where = condition.where ?? (candidate?.key === key ? candidate.where : undefined);
  const [isVector, followsRest] = [isMaxwell(values), key !== "*" && Boolean(valueAt(values, ["boundary", "*"]))];
  const unset = followsRest ? "As the rest" : isVector ? "Natural" : "Insulated";
  const at = (label: string, keys: string[], hint?: string): Field =>
    valueField(values, [...path, ...keys], label, hint);
  const menu: Field = {
    label: "Condition",
    path,
    shown: kind,
    options: [["", unset], ...(isVector ? MAXWELL_KINDS : DIFFUSION_KINDS)],
    write: (text: string, chosen: string): string =>
      withValue(text, path, chosen ? { where, [chosen]: FIRST_VALUES[chosen] } : undefined),
  };
  const [given, robin] = [showValue(condition[kind]), mapOf(condition.robin)];
  const details: Readonly<Record<string, [string, ...Field[]]>> = isVector
    ? {
        dirichlet: [given === "0" ? "perfect conductor" : `tangentially ${given}`, at("Value", [kind])],
        neumann: ["natural"],
      }
    : {
        dirichlet: [`u = ${given}`, at("Value", [kind])],
        neumann: [`inflow ${given}`, at("Inflow", [kind])],
        robin: [
          `exchange ${showValue(robin.coefficient)}, ambient ${showValue(robin.ambient ?? 0)}`,
          at("Coefficient", [kind, "coefficient"]),
          at("Ambient", [kind, "ambient"], "0"),
        ],
      };
  const [summary, ...fields] = details[kind] ?? [kind || unset.toLowerCase()];
  return {
    id: rowId("boundary", key),
    title: key === "*" ? "The rest" : key,
    summary,
    tint: kind || (followsRest ? kindOf(valueAt(values, ["boundary", "*"])) : ""),
    fields: [menu, ...fields, ...(condition.where === undefined ? [] : [at("Where", ["where"])])],
  };
}

export function boundarySection(values: Values, mesh: Mesh | null, candidate: Candidate | null): Section {
  const boundary = conditionsOf(values);
  const keys = new Set([
    ...(mesh ? boundaryKeys(mesh, boundary) : []),
    ...Object.keys(boundary),
    ...(candidate ? [candidate.key] : []),
  ]);
  keys.delete("*");
  const asMap = (text: string): string =>
    Array.isArray(values.boundary) ? withValue(text, ["boundary"], boundary) : text;
  const rows = [...keys, "*"].map((key) => boundaryRow({ ...values, boundary }, key, candidate));
  return {
    title: "Boundaries",
    rows: rows.map((row) => ({
      ...row,
      fields: row.fields.map((field) => ({
        ...field,
        write: (text: string, entered: string): string => field.write(asMap(text), entered),
      })),
    })),
  };
}
