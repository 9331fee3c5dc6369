import { mapOf, type Values, withValue } from "../draft/edit.ts";
import { menuField, type Section, valueField } from "./fields.ts";

const METHODS = [
  ["lagrange", "Lagrange"],
  ["crouzeix-raviart", "Crouzeix-Raviart"],
  ["sipg", "DG, symmetric"],
  ["iipg", "DG, incomplete"],
  ["nipg", "DG, nonsymmetric"],
  ["mixed", "Mixed, RT"],
  ["mixed-bdm", "Mixed, BDM"],
  ["finite-volume", "Finite volumes"],
] as const;

export function settingSection(values: Values): Section {
  const isLed = Object.values(mapOf(values.quantities)).some(
    (own) => "tolerance" in mapOf(own) || "absoluteTolerance" in mapOf(own),
  );
  const fields = [
    valueField(values, ["tolerance"], "Tolerance", isLed ? "the quantities'" : "0.01"),
    menuField(values, ["method"], "Method", values.time === undefined ? METHODS : METHODS.toReversed()),
    menuField(values, ["cellShape"], "Cells", [
      ["triangle", "Triangles"],
      ["rectangle", "Rectangles, if any"],
    ]),
    valueField(
      values,
      ["degree"],
      "Degree",
      values.method === "crouzeix-raviart" || values.method === "finite-volume" || values.time !== undefined
        ? "1"
        : "2",
    ),
    menuField(values, ["adapt"], "Refine", [
      ["h", "The mesh (h)"],
      ["hp", "Mesh and degree (hp)"],
      ["uniform", "Everywhere"],
      ["none", "Not at all"],
    ]),
    valueField(values, ["maxDofs"], "Most unknowns", values.time === undefined ? "2e6" : "1e5"),
  ];
  return { title: "Method and accuracy", rows: [{ id: "settings", title: null, summary: "", fields }] };
}

/** Without an end, the problem is steady. */
export function timeSection(values: Values): Section {
  const end = valueField(values, ["time", "end"], "End time", "none");
  const write = (text: string, entered: string): string =>
    entered.trim() === "" && Object.keys(mapOf(values.time)).length <= 1
      ? withValue(text, ["time"], undefined)
      : end.write(text, entered);
  const others = [
    valueField(values, ["time", "initial"], "Initial value", values.exact === undefined ? "0" : "exact"),
    valueField(values, ["time", "step"], "Time step", "adapts"),
  ];
  return {
    title: "Time",
    rows: [
      {
        id: "time",
        title: null,
        summary: "",
        fields: [{ ...end, write }, ...(values.time === undefined ? [] : others)],
      },
    ],
  };
}
