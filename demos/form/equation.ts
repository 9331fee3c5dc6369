// The choice of equation, and the sizes of the built-in box.

import type { Mesh } from "equiflux";
import { isMap, mapOf, type Path, type Values, valuesOf, withValue } from "../draft/edit.ts";
import { rangesOf } from "../picture/faces.ts";
import { conditionsOf } from "./boundaries.ts";
import { offerOf, offersIn } from "./catalogue.ts";
import { type Field, menuField, type Section, valueField } from "./fields.ts";

type Change = readonly [Path, unknown];

const PLATE_TOLERANCE = 0.1;

/** The keys that mean the same in all equations. */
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

/** The conditions for another equation: 0 where there was a value, and else none. */
function boundaryChanges(values: Values, equation: string): Change[] {
  if (equation === "plate") return [[["boundary"], undefined]];
  const [{ boundary }, conditions] = [values, conditionsOf(values)];
  const isHeld = (condition: unknown): boolean => "dirichlet" in mapOf(condition);
  const isLoose = !Object.values(conditions).some(isHeld);
  // A load on a body that nothing holds has no solution.
  const holdsAll = isLoose && (equation === "elasticity" || equation === "stokes");
  const zeroed = (condition: unknown): Values => {
    const kind = holdsAll || isHeld(condition) ? "dirichlet" : "neumann";
    return { where: mapOf(condition).where, [kind]: offerOf({ equation }).conditions[kind].first };
  };
  const changes = Array.isArray(boundary)
    ? [[["boundary"], boundary.map(zeroed)] as const]
    : Object.entries({ ...conditions, ...(holdsAll && { "*": {} }) }).map(
        ([key, own]): Change => [["boundary", key], zeroed(own)],
      );
  return isLoose && equation === "diffusion" ? [...changes, [["reaction"], 1]] : changes;
}

/** A plate's elements are linear, and it needs a thickness that suits the mesh. */
function plateChanges({ tolerance }: Values, mesh: Mesh | null): Change[] {
  const extents = mesh ? rangesOf(mesh.points, mesh.dimension).map(([low, high]) => high - low) : [1];
  return [
    [["thickness"], Number((Math.min(...extents) / 20).toPrecision(1))],
    [["tolerance"], Math.max(PLATE_TOLERANCE, Number(tolerance) || 0)],
  ];
}

/** A problem of another equation that solves as it stands, on the same mesh, and held on the same boundaries. */
export function withEquation(text: string, equation: string, mesh: Mesh | null): string {
  const values = valuesOf(text) ?? {};
  const isEnergy = (request: unknown): boolean => "energy" in mapOf(request) || "compliance" in mapOf(request);
  const changes: Change[] = [
    ...Object.keys(values).flatMap((key): Change[] => (SHARED.includes(key) ? [] : [[[key], undefined]])),
    ...Object.entries(mapOf(values.quantities)).flatMap(([name, own]): Change[] =>
      isEnergy(own) ? [] : [[["quantities", name], undefined]],
    ),
    [["equation"], equation === "diffusion" ? undefined : equation],
    ...boundaryChanges(values, equation),
    ...Object.entries(offerOf({ equation }, mesh?.dimension).first).map(([key, value]): Change => [[key], value]),
    ...(equation === "plate" ? plateChanges(values, mesh) : []),
  ];
  return changes.reduce((changed, [path, value]) => withValue(changed, path, value), text);
}

/** `change` gives the text for another equation. */
export function equationSection(values: Values, dimension: number, change: Field["write"]): Section {
  const titles = Object.entries(offersIn(dimension)).map(([name, { title }]) => [name, title] as const);
  const menu = menuField(values, ["equation"], "Equation", titles);
  const plane = menuField(values, ["plane"], "Plane", [
    ["strain", "Strain, a long body"],
    ["stress", "Stress, a thin sheet"],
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
    rows: [
      {
        id: "equation",
        title: null,
        summary: "",
        fields: [{ ...menu, write: change }, ...(values.equation === "elasticity" ? [plane] : []), ...sizes],
      },
    ],
  };
}
