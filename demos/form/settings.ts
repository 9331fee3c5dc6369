import { mapOf, type Values } from "../draft/edit.ts";
import { menuField, type Section, valueField } from "./fields.ts";

export function settingSection(values: Values): Section {
  const isLed = Object.values(mapOf(values.quantities)).some(
    (own) => "tolerance" in mapOf(own) || "absoluteTolerance" in mapOf(own),
  );
  const fields = [
    valueField(values, ["tolerance"], "Tolerance", isLed ? "the quantities'" : "0.01"),
    valueField(values, ["degree"], "Degree", "2"),
    menuField(values, ["adapt"], "Refine", [
      ["h", "The mesh (h)"],
      ["hp", "Mesh and degree (hp)"],
      ["uniform", "Everywhere"],
      ["none", "Not at all"],
    ]),
    valueField(values, ["maxDofs"], "Most unknowns", "2e6"),
  ];
  return { title: "Accuracy", rows: [{ id: "settings", title: null, summary: "", fields }] };
}
