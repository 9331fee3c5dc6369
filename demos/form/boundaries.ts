import type { Mesh } from "equiflux";
import { isMap, mapOf, type Values, valueAt, withValue } from "../draft/edit.ts";
import { equationOf, offerOf } from "./catalogue.ts";
import { type Field, type Row, type Section, showValue, valueField } from "./fields.ts";
import { boundaryKeys, rowId } from "./tags.ts";

/** A part of the boundary that has no name. It enters the text when it gets a condition. */
export interface Candidate {
  readonly key: string;
  readonly where: string;
}

const KINDS = ["dirichlet", "neumann", "robin", "roller"];

/** A list of conditions has the names that the solver gives it. */
export function conditionsOf(values: Values): Values {
  const { boundary = equationOf(values) === "plate" ? { "*": { dirichlet: 0 } } : {} } = values;
  return Array.isArray(boundary)
    ? Object.fromEntries(boundary.map((own, k) => [`where${k + 1}`, own]))
    : mapOf(boundary);
}

export function kindOf(condition: unknown): string {
  return KINDS.find((kind) => isMap(condition) && kind in condition) ?? "";
}

function boundaryRow(values: Values, key: string, candidate: Candidate | null): Row {
  const path = ["boundary", key];
  const condition = mapOf(valueAt(values, path));
  const kind = kindOf(condition);
  const where = condition.where ?? (candidate?.key === key ? candidate.where : undefined);
  const [offer, followsRest] = [offerOf(values), key !== "*" && Boolean(valueAt(values, ["boundary", "*"]))];
  const unset = followsRest ? "As the rest" : offer.unset;
  const at = (label: string, keys: string[], hint?: string): Field =>
    valueField(values, [...path, ...keys], label, hint);
  const menu: Field = {
    label: "Condition",
    path,
    shown: kind,
    options: [["", unset], ...Object.entries(offer.conditions).map(([own, { title }]) => [own, title] as const)],
    write: (text: string, chosen: string): string =>
      withValue(text, path, chosen ? { where, [chosen]: offer.conditions[chosen].first } : undefined),
  };
  const [known, robin] = [offer.conditions[kind], mapOf(condition.robin)];
  const isExchange = known && kind === "robin";
  const given = isExchange
    ? `${showValue(robin.coefficient)}, ambient ${showValue(robin.ambient ?? 0)}`
    : showValue(condition[kind]);
  const summary = known?.summary(given) ?? (kind || unset.toLowerCase());
  const fields = isExchange
    ? [at("Coefficient", [kind, "coefficient"]), at("Ambient", [kind, "ambient"], "0")]
    : known?.label
      ? [at(known.label, [kind])]
      : [];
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
  // A plate has no choice. What the text says besides is a fault, which shows there.
  if (equationOf(values) === "plate")
    return {
      title: "Boundaries",
      rows: [{ id: rowId("boundary", "*"), title: "All round", summary: "clamped", tint: "dirichlet", fields: [] }],
    };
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
