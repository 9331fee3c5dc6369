// Finds the boundary condition that applies to each side, whatever the equation.

import { memo } from "../memo.ts";
import { ownerCell } from "../mesh/geometry.ts";
import type { Mesh } from "../mesh/mesh.ts";
import type { BoundaryCondition } from "./problem.ts";
import { keysByLabel } from "./tags.ts";

/** Null where the problem names none. It serves every refinement too, since those keep their labels. */
export type ConditionAt<Condition> = (boundaryLabel: number, regionLabel: number, outer: boolean) => Condition | null;

/** Makes the condition under a key of `boundary`, as the cells of one region see it. */
export type ConditionReader<Condition> = (key: string, regionLabel: number, outer: boolean) => Condition | null;

/** Resolves the keys once. Each reader is then asked once for each condition that is needed. */
export function conditionLookup(
  mesh: Mesh,
  given: Readonly<Record<string, BoundaryCondition>>,
): <Condition>(read: ConditionReader<Condition>) => ConditionAt<Condition> {
  const keys = keysByLabel(mesh, "boundary", given, "boundary");
  return (read) => {
    const known = memo(read);
    return (boundaryLabel, regionLabel, outer) => {
      const key = keys[boundaryLabel] ?? (outer && given["*"] ? "*" : null);
      return key === null ? null : known(key, regionLabel, outer);
    };
  };
}

/** Reads the condition of every side now, so that a fault shows before any work is done. */
export function checkConditions<Condition>(mesh: Mesh, condition: ConditionAt<Condition>): ConditionAt<Condition> {
  const { twins, boundaries, regions } = mesh;
  for (let side = 0; side < twins.length; side++)
    if (twins[side] < 0 || boundaries.labels[side] > 0)
      condition(boundaries.labels[side], regions.labels[ownerCell(mesh, side)], twins[side] < 0);
  return condition;
}
