import type { Mesh } from "equiflux";
import { mapOf, type Values, withValue } from "../draft/edit.ts";
import { conditionsOf } from "./boundaries.ts";
import { equationOf, fieldTitle, offerOf } from "./catalogue.ts";
import { type Field, freshName, menuField, type Row, type Section, showValue, valueField } from "./fields.ts";
import { regionKeys } from "./regions.ts";
import { boundaryKeys, rowId } from "./tags.ts";

const KINDS = [
  ["flux", "Outward flux"],
  ["mean", "Mean"],
  ["integral", "Integral"],
  ["energy", "Energy"],
  ["compliance", "Compliance"],
  ["point", "Point value"],
] as const;

const isEnergy = (kind: string): boolean => kind === "energy" || kind === "compliance";

function kindsOf(values: Values): string[] {
  const equation = equationOf(values);
  if (equation === "diffusion") return ["flux", "mean", "integral", "energy", "point"];
  return [equation === "elasticity" || equation === "plate" ? "compliance" : "energy", "point"];
}

/** Which field a point value is of, and which of its components. */
function choiceFields(values: Values, mesh: Mesh | null, name: string): Field[] {
  const [{ fields }, path] = [offerOf(values, mesh?.dimension), ["quantities", name]];
  const titles = Object.keys(fields).map((own) => [own, fieldTitle(own)] as const);
  const field = menuField(values, [...path, "field"], "Of", titles);
  const parts = Object.hasOwn(fields, field.shown) ? fields[field.shown] : [];
  const component = menuField(values, [...path, "component"], "Component", [
    ["", "All"],
    ...parts.map((own) => [own, own] as const),
  ]);
  const write = (text: string, entered: string): string => withValue(text, component.path, entered || undefined);
  return [
    { ...field, write: (text: string, entered: string): string => field.write(write(text, ""), entered) },
    ...(parts.length > 0 || component.shown ? [{ ...component, write }] : []),
  ];
}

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
    options: KINDS.filter(([key]) => kindsOf(values).includes(key)),
    write: (text: string, chosen: string): string =>
      withValue(
        text,
        path,
        chosen === "point"
          ? { point: [...(mesh?.points.subarray(0, mesh.dimension) ?? [0, 0])] }
          : {
              [chosen]: isEnergy(chosen) || "*",
              tolerance: request.tolerance,
              absoluteTolerance: request.absoluteTolerance,
            },
      ),
  };
  const fields = [menu];
  if (kind === "point") fields.push(valueField(values, [...path, kind], "Point"), ...choiceFields(values, mesh, name));
  else if (kind !== "") {
    const options = [["*", "All"] as const, ...[...new Set(places)].map((key) => [key, key] as const)];
    if (!isEnergy(kind)) fields.push(menuField(values, [...path, kind], kind === "flux" ? "Through" : "Over", options));
    if (kind === "mean" || kind === "integral") fields.push(valueField(values, [...path, "weight"], "Weight", "1"));
    fields.push(valueField(values, [...path, "tolerance"], "Relative width", "any"));
  }
  return {
    id: rowId("quantity", name),
    title: name,
    summary: isEnergy(kind) ? kind : `${kind} ${showValue(request[kind]).replace(/^\*$/, "of all")}`,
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
      withValue(
        text,
        ["quantities", fresh],
        equationOf(values) === "diffusion" ? { mean: "*" } : { [kindsOf(values)[0]]: true },
      ),
  };
  return {
    title: "Quantities",
    rows: [
      ...names.map((name) => quantityRow(values, mesh, name)),
      { id: "adding", title: null, summary: "", fields: [], actions: [adding] },
    ],
  };
}
