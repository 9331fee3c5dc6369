// Boundaries that are picked by an expression, for meshes without tags.

import { type Field, pointsAlong, sample } from "../data/field.ts";
import { InputError, showNumber } from "../errors.ts";
import { boundingBox, edgeCorners } from "../mesh/geometry.ts";
import { type Mesh, next } from "../mesh/mesh.ts";
import { membersOf, withTags } from "../mesh/tagging.ts";
import { expressionField } from "./expression/field.ts";
import { parseExpression } from "./expression/parse.ts";
import { variable } from "./expression/tree.ts";
import type { BoundaryCondition, Problem, Where } from "./problem.ts";
import { showPath } from "./schema.ts";
import { tagsOfKey } from "./tags.ts";

function testOf(where: Where, label: string, mesh: Mesh): Field {
  if (typeof where === "string") {
    return expressionField(
      label,
      parseExpression(
        where,
        label,
        new Map([
          ["nx", variable("nx")],
          ["ny", variable("ny")],
        ]),
      ),
      boundingBox(mesh.points),
    );
  }
  const evaluate: Field["evaluate"] = ({ count, x, y }, out) => {
    for (let i = 0; i < count; i++) out[i] = Number(Boolean(where(x[i], y[i])));
  };
  return { label, constant: null, evaluate, features: () => [] };
}

/** The edges on which the test holds at the middle, or at both ends, as on the chords of a circle. */
function pick(mesh: Mesh, candidates: readonly number[], test: Field): number[] {
  const [corners, holds] = [new Float64Array(4), new Float64Array(3)];
  const [picked, chords]: number[][] = [[], []];
  for (const halfEdge of candidates) {
    edgeCorners(mesh, halfEdge, corners);
    sample(test, pointsAlong(corners, [0, 0.5, 1]), holds);
    if (holds[1] !== 0) picked.push(halfEdge);
    else if (holds[0] !== 0 && holds[2] !== 0) chords.push(halfEdge);
  }
  // An edge that only joins two picked sides has both ends on them.
  const ends = new Set(picked.flatMap((halfEdge) => [mesh.cells[halfEdge], mesh.cells[next(halfEdge)]]));
  return [
    ...picked,
    ...chords.filter((halfEdge) => !ends.has(mesh.cells[halfEdge]) || !ends.has(mesh.cells[next(halfEdge)])),
  ];
}

/** Gives the mesh a tag for each condition with "where", and returns the conditions by tag. */
export function tagBoundaries(
  mesh: Mesh,
  given: Problem["boundary"] = {},
): { mesh: Mesh; boundary: Record<string, BoundaryCondition> } {
  const entries: [string, BoundaryCondition][] = Array.isArray(given)
    ? given.map((condition, k) => [`where${k + 1}`, condition])
    : Object.entries(given);
  const added: { id: null; name: string; members: number[] }[] = [];
  const conditions = entries.map(([key, entry]): [string, BoundaryCondition] => {
    if (entry?.where === undefined) return [key, entry];
    const { where, ...condition } = entry;
    const label = showPath(["boundary", key, "where"]);
    // Under the name of a tag, it picks a part of that.
    const tags = tagsOfKey(mesh.boundaries.tags, key);
    const candidates = tags.length > 0 ? tags.flatMap((tag) => membersOf(mesh.boundaries, tag)) : [];
    for (
      let halfEdge = mesh.twins.indexOf(-1);
      tags.length === 0 && halfEdge >= 0;
      halfEdge = mesh.twins.indexOf(-1, halfEdge + 1)
    )
      candidates.push(halfEdge);
    const members = pick(mesh, candidates, testOf(where, label, mesh));
    if (members.length === 0) {
      const { minX, maxX, minY, maxY } = boundingBox(mesh.points);
      throw new InputError(
        `${label} holds on no edge of ${tags.length > 0 ? "that boundary" : "the outer boundary"} of ${mesh.name}, whose x runs from ` +
          `${showNumber(minX)} to ${showNumber(maxX)} and y from ${showNumber(minY)} to ${showNumber(maxY)}. Allow for rounding, as in "abs(x - 1) < 1e-9".`,
      );
    }
    let name = key;
    while (name === "*" || tagsOfKey(mesh.boundaries.tags, name).length > 0) name = `part of ${name}`;
    added.push({
      id: null,
      name,
      members: members.flatMap((halfEdge) =>
        mesh.twins[halfEdge] < 0 ? [halfEdge] : [halfEdge, mesh.twins[halfEdge]],
      ),
    });
    return [name, condition];
  });
  return {
    mesh: added.length > 0 ? { ...mesh, boundaries: withTags(mesh.boundaries, added) } : mesh,
    boundary: Object.fromEntries(conditions),
  };
}
