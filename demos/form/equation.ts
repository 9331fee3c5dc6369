// The choice of equation, and the sizes of the built-in box.

import { isMap, mapOf, type Values, valuesOf, withValue } from "../draft/edit.ts";
import { type Field, menuField, type Section, valueField } from "./fields.ts";

export const isMaxwell = (values: Values | null): boolean => values?.equation === "maxwell";

/** The keys that mean the same in both equations. */
const SHARED = [
  "$schema",
  "mesh",
  "boundary",
  "quantities",
  "marking",
  "bulk",
  "markingThreshold",
  "tolerance",
  "maxDofs",
  "maxSteps",
  "maxIterations",
];

export const BOX_PROBLEM = `{
  "mesh": { "shape": "box", "min": [0, 0, 0], "max": [1, 1, 1], "cells": [3, 3, 3] },
  "source": 1,
  "boundary": {
    "*": { "dirichlet": 0 }
  },
  "tolerance": 0.05
}
`;

export function formulaOf(values: Values | null, dimension: number): string {
  const axes = dimension === 3 ? "x, y and z" : "x and y";
  if (isMaxwell(values))
    return `curl(χ curl u) + β u = f. A vector is a list of ${dimension} numbers or expressions in ${axes}.`;
  return dimension === 3
    ? `−div(A grad u) + c u = f. Values may be expressions in ${axes}.`
    : "−div(A grad u) + b·grad u + c u = f, and ∂u/∂t besides if there is an end time. Values may be expressions in x, y and t.";
}

/** A problem of the other equation that solves as it stands, on the same mesh, and held on the same boundaries. */
export function withEquation(text: string, equation: string, dimension: number): string {
  const values = valuesOf(text) ?? {};
  const zeroed = (condition: unknown): Values => ({
    where: mapOf(condition).where,
    ["dirichlet" in mapOf(condition) ? "dirichlet" : "neumann"]: 0,
  });
  const { boundary, quantities } = values;
  const changes: [string[], unknown][] = [
    ...Object.keys(values).flatMap((key): [string[], unknown][] => (SHARED.includes(key) ? [] : [[[key], undefined]])),
    ...Object.entries(mapOf(quantities)).flatMap(([name, own]): [string[], unknown][] =>
      "energy" in mapOf(own) ? [] : [[["quantities", name], undefined]],
    ),
    ...Object.entries(mapOf(boundary)).map(([key, own]): [string[], unknown] => [["boundary", key], zeroed(own)]),
  ];
  if (Array.isArray(boundary)) changes.push([["boundary"], boundary.map(zeroed)]);
  if (equation === "maxwell") changes.push([["equation"], equation]);
  // With a reaction, any source and any boundary will do.
  const isHeld = Object.values(boundary ?? {}).some((own) => "dirichlet" in mapOf(own));
  if (equation === "maxwell" || !isHeld) changes.push([["reaction"], 1]);
  changes.push([["source"], equation !== "maxwell" ? 1 : dimension === 3 ? [0, 0, 1] : [0, 1]]);
  return changes.reduce((changed, [path, value]) => withValue(changed, path, value), text);
}

/** `change` gives the text for another equation. */
export function equationSection(values: Values, change: Field["write"]): Section {
  const menu = menuField(values, ["equation"], "Equation", [
    ["diffusion", "Diffusion"],
    ["maxwell", "Maxwell"],
  ]);
  const sizes =
    isMap(values.mesh) && values.mesh.shape === "box"
      ? [
          valueField(values, ["mesh", "min"], "Box from", "[0, 0, 0]"),
          valueField(values, ["mesh", "max"], "Box to", "[1, 1, 1]"),
          valueField(values, ["mesh", "cells"], "Divisions", "[4, 4, 4]"),
        ]
      : [];
  return {
    title: "Model",
    rows: [{ id: "equation", title: null, summary: "", fields: [{ ...menu, write: change }, ...sizes] }],
  };
}
