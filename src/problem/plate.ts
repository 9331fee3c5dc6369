// From the user's problem to a clamped plate.

import { derivedField, type Field } from "../data/field.ts";
import { plateEquation } from "../equations/plate/equation.ts";
import { type PlateMethod, type Section, type Stiffness, stiffnessOf } from "../equations/plate/model.ts";
import { InputError } from "../errors.ts";
import { boxOf } from "../mesh/geometry.ts";
import { entriesByRegion, UsedRegions } from "./by-region.ts";
import { readElastic } from "./elastic.ts";
import type { Tree } from "./expression/tree.ts";
import { type Formulation, requireFlat, type Statement } from "./formulation.ts";
import type { Value, Values } from "./problem.ts";
import { type Entry, steadyFields } from "./region-data.ts";
import { showPath } from "./schema.ts";
import { keysByLabel } from "./tags.ts";
import { type Component, deriveTrees, VectorData } from "./vector-data.ts";

const CLAMP = 'Leave "boundary" out, or give {"*": {"dirichlet": 0}}.';
/** Stiffnesses are squared. */
const EXTREME = 1e130;

/** Refuses any support but a clamp all round. */
function requireClamped({ mesh, boundary }: Statement): void {
  const given = Object.entries(boundary).filter(([, condition]) => condition !== undefined);
  for (const [key, condition] of given)
    if (!("dirichlet" in condition && condition.dirichlet === 0))
      throw new InputError(
        `${showPath(["boundary", key])} is not {"dirichlet": 0}, but a plate can only be clamped all round. ${CLAMP}`,
      );
  const keys = keysByLabel(mesh, "boundary", boundary, "boundary");
  mesh.twins.forEach((twin, side) => {
    const key = keys[mesh.boundaries.labels[side]] ?? null;
    if (twin >= 0 && key !== null)
      throw new InputError(
        `${showPath(["boundary", key])} runs through the inside of ${mesh.name}, but a plate can be clamped only at its edge. Cut a hole there.`,
      );
    if (twin < 0 && key === null && given.length > 0 && !boundary["*"])
      throw new InputError(
        `boundary leaves part of the edge free, but a plate can only be clamped all round. ${CLAMP}`,
      );
  });
}

/** g = div div C ε(φ) = D Δ div φ. Unlike -div S (∇w - φ), it does not cancel in a thin plate. */
function manufacturedLoad({ bending }: Stiffness, { exact }: VectorData, label: string): Tree {
  if (!exact?.every(({ tree }) => tree))
    throw new InputError(`${label} is "manufactured", which needs "exact" and "exactRotation" as expressions.`);
  const divergence = (trees: readonly Tree[], factor: number): Tree =>
    deriveTrees(trees, [
      [factor, 0, 0],
      [factor, 1, 1],
    ]);
  const curvature = divergence(
    exact.map(({ tree }) => tree as Tree),
    1,
  );
  return divergence(
    [0, 1].map((axis) => deriveTrees([curvature], [[1, 0, axis]])),
    bending,
  );
}

/** ∇φ by rows, and then ∇w - φ. */
function exactStrains(data: VectorData, deflection: Component, rotation: readonly Component[]): Field[] {
  const gradient = (label: string, own: Component): Field[] =>
    [0, 1].map((axis) => data.derive(`the gradient of ${label}`, [own], [[1, 0, axis]]).field);
  return [
    ...rotation.flatMap((own) => gradient("exactRotation", own)),
    ...gradient("exact", deflection).map((slope, axis) =>
      derivedField("the shear of exact", [slope, rotation[axis].field], (values, i) => values[0][i] - values[1][i]),
    ),
  ];
}

function readSections(statement: Statement): Section[] {
  const { problem, mesh, notes } = statement;
  if ((problem.exact === undefined) !== (problem.exactRotation === undefined))
    throw new InputError('a plate\'s known solution needs both "exact", the deflection, and "exactRotation".');
  if (problem.thickness === undefined)
    throw new InputError('a plate needs a "thickness", in the units of the mesh, such as 0.01.');
  const [used, maker] = [new UsedRegions(mesh), steadyFields(boxOf(mesh.points, 2))];
  used.allOrNone(problem.thickness, "thickness");
  const [materials, thicknesses] = [
    readElastic(statement, used, false),
    used.positive(problem.thickness, "thickness", notes),
  ];
  const [sources, deflections, rotations] = [
    entriesByRegion(mesh, problem.source, "source"),
    used.allOrNone(problem.exact, "exact"),
    used.allOrNone<Values>(problem.exactRotation, "exactRotation"),
  ];
  return used.each((label) => {
    const stiffness = stiffnessOf(materials[label].young, materials[label].poisson, thicknesses[label]);
    if (![stiffness.bending, stiffness.shear].every((own) => own > 1 / EXTREME && own < EXTREME))
      throw new InputError(
        `"young" and "thickness" give a stiffness too large or too small for 64-bit numbers. Choose units that bring them nearer to one.`,
      );
    const [data, deflection] = [new VectorData(maker, rotations[label]), deflections[label] as Entry<Value> | null];
    const given = (sources[label] ?? { item: 0, label: "source" }) as Entry<Value>;
    const source =
      given.item === "manufactured"
        ? data.ofTree(given.label, manufacturedLoad(stiffness, data, given.label))
        : data.readOne(given);
    const exact = deflection && data.exact && exactStrains(data, data.readOne(deflection), data.exact);
    return { ...stiffness, source: source.field, exact };
  });
}

export function readPlate(statement: Statement): Formulation {
  requireFlat(statement);
  requireClamped(statement);
  const method = (statement.problem.method ?? "duran-liberman") as PlateMethod;
  return {
    equation: plateEquation({ sections: readSections(statement), method }),
    degree: 1,
    chooseEstimator: () => "equilibrated",
  };
}
