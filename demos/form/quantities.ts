import type { Mesh } from "equiflux";
import { mapOf, type Values, withValue } from "../draft/edit.ts";
import { conditionsOf } from "./boundaries.ts";
import { isMaxwell } from "./equation.ts";
import { type Field, freshName, menuField, type Row, type Section, showValue, valueField } from "./fields.ts";
import { regionKeys } from "./regions.ts";
import { boundaryKeys, rowId } from "./tags.ts";

const KINDS = [
  ["flux", "Outward flux"],
  ["mean", "Mean"],
  ["integral", "Integral"],
  ["energy", "Energy"],
  ["point", "Point value"],
] as const;

function quantityRow(values: Values, mesh: Mesh | null, name: string): Row {
  const path = ["quantities", name];
  const request = mapOf(mapOf(values.quantities)[name]);
  const kind = KINDS.find(([key]) => key in request)?.[0] ?? "";
  const places = mesh
    ? [...(kind === "flux" ? [] : regionKeys(values, mesh)), ...boundaryKeys(mesh, conditionsOf(values))]
    : [];
  const menu: Field = {
    label: "Kind",
    path,
    shown: kind,
    options: KINDS.filter(([key]) => key === "energy" || !isMaxwell(values)),
    write: (text: string, chosen: string): string =>
      withValue(
        text,
        path,
        chosen === "point"
          ? { point: [...(mesh?.points.subarray(0, mesh.dimension) ?? [0, 0])] }
          : {
              [chosen]: chosen === "energy" || "*",
              tolerance: request.tolerance,
              absoluteTolerance: request.absoluteTolerance,
            },
      ),
  };
  const fields = [menu];
  if (kind === "point") fields.push(valueField(values, [...path, kind], "Point"));
  else if (kind !== "") {
    const options = [["*", "All"] as const, ...[...new Set(places)].map((key) => [key, key] as const)];
    if (kind !== "energy")
      fields.push(menuField(values, [...path, kind], kind === "flux" ? "Through" : "Over", options));
    if (kind === "mean" || kind === "integral") fields.push(valueField(values, [...path, "weight"], "Weight", "1"));
    fields.push(valueField(values, [...path, "tolerance"], "Relative width", "any"));
  }
  return {
    id: rowId("quantity", name),
    title: name,
    summary: kind === "energy" ? kind : `${kind} ${showValue(request[kind]).replace(/^\*$/, "of all")}`,
    fields,
    actions: [{ label: "Remove", write: (text: string): string => withValue(text, path, undefined) }],
  };
}

export function quantitySection(values: Values, mesh: Mesh | null): Section {
  const names = Object.keys(mapOf(values.quantities));
  const fresh = freshName("quantity", names);
  const adding = {
    label: "Add a quantity",
    opens: rowId("quantity", fresh),
    write: (text: string): string =>
      withValue(text, ["quantities", fresh], isMaxwell(values) ? { energy: true } : { mean: "*" }),
  };
  return {
    title: "Quantities",
    rows: [
      ...names.map((name) => quantityRow(values, mesh, name)),
      { id: "adding", title: null, summary: "", fields: [], actions: [adding] },
    ],
  };
}
