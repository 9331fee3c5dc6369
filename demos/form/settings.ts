import { mapOf, type Values } from "../draft/edit.ts";
import { menuField, type Section, valueField } from "./fields.ts";

const METHODS = [
  ["lagrange", "Lagrange"],
  ["crouzeix-raviart", "Crouzeix-Raviart"],
  ["sipg", "DG, symmetric"],
  ["iipg", "DG, incomplete"],
  ["nipg", "DG, nonsymmetric"],
  ["mixed", "Mixed, RT"],
  ["mixed-bdm", "Mixed, BDM"],
] as const;

export function settingSection(values: Values): Section {
  const isLed = Object.values(mapOf(values.quantities)).some(
    (own) => "tolerance" in mapOf(own) || "absoluteTolerance" in mapOf(own),
  );
  const fields = [
    valueField(values, ["tolerance"], "Tolerance", isLed ? "the quantities'" : "0.01"),
    menuField(values, ["method"], "Method", METHODS),
    menuField(values, ["cellShape"], "Cells", [
      ["triangle", "Triangles"],
      ["rectangle", "Rectangles, if any"],
    ]),
    valueField(values, ["degree"], "Degree", values.method === "crouzeix-raviart" ? "1" : "2"),
    menuField(values, ["adapt"], "Refine", [
      ["h", "The mesh (h)"],
      ["hp", "Mesh and degree (hp)"],
      ["uniform", "Everywhere"],
      ["none", "Not at all"],
    ]),
    valueField(values, ["maxDofs"], "Most unknowns", "2e6"),
  ];
  return { title: "Method and accuracy", rows: [{ id: "settings", title: null, summary: "", fields }] };
}
