// Boundaries that are picked by an expression, for meshes without tags.

import { coordinatesOf, type Field, makePoints, type Points, pointsAlong, sample } from "../data/field.ts";
import { InputError, showNumber } from "../errors.ts";
import { boxOf, placesOf } from "../mesh/geometry.ts";
import { type Mesh, next } from "../mesh/mesh.ts";
import { faceNormal, faceVertices } from "../mesh/solid/faces.ts";
import { membersOf, withTags } from "../mesh/tagging.ts";
import { expressionField } from "./expression/field.ts";
import { namesIn, parseExpression } from "./expression/parse.ts";
import { NORMALS, variable } from "./expression/tree.ts";
import type { BoundaryCondition, Problem, Where } from "./problem.ts";
import { showPath } from "./schema.ts";
import { tagsOfKey } from "./tags.ts";

function testOf(where: Where, label: string, { points, dimension }: Mesh): Field {
  if (typeof where === "string") {
    const names = new Map([
      ...namesIn(dimension),
      ...NORMALS.slice(0, dimension).map((name) => [name, variable(name)] as const),
    ]);
    return expressionField(label, parseExpression(where, label, names), boxOf(points, dimension));
  }
  const evaluate: Field["evaluate"] = ({ count, x, y, z }, out) => {
    for (let i = 0; i < count; i++) out[i] = Number(Boolean(where(x[i], y[i], z ? z[i] : 0)));
  };
  return { label, constant: null, evaluate, features: () => [] };
}

const cornersOfSide = (mesh: Mesh, side: number): number[] =>
  mesh.dimension === 3 ? faceVertices(mesh, side) : [mesh.cells[side], mesh.cells[next(side)]];

/** The middle of a side, and then its corners. */
function pointsOfSide(mesh: Mesh, side: number): Points {
  const places = placesOf(mesh, cornersOfSide(mesh, side));
  if (mesh.dimension === 2) return pointsAlong(places, [0.5, 0, 1]);
  const [points, normal] = [makePoints(4, 3), faceNormal(mesh, side)];
  coordinatesOf(points).forEach((out, axis) => {
    const [a, b, c] = [0, 1, 2].map((k) => places[3 * k + axis]);
    out.set([a + (b - a + (c - a)) / 3, a, b, c]);
  });
  [points.nx, points.ny, points.nz] = normal.map((own) => own / Math.hypot(...normal));
  return points;
}

/** The sides on which the test holds at the middle, or at all corners, as on the chords of a circle. */
function pick(mesh: Mesh, candidates: readonly number[], test: Field): number[] {
  const holds = new Float64Array(mesh.dimension + 1);
  const [picked, chords]: number[][] = [[], []];
  for (const side of candidates) {
    sample(test, pointsOfSide(mesh, side), holds);
    if (holds[0] !== 0) picked.push(side);
    else if (!holds.includes(0, 1)) chords.push(side);
  }
  // A side that only joins picked ones has all its corners on them.
  const corners = new Set(picked.flatMap((side) => cornersOfSide(mesh, side)));
  return [...picked, ...chords.filter((side) => cornersOfSide(mesh, side).some((vertex) => !corners.has(vertex)))];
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
      const { minX, maxX, minY, maxY, minZ, maxZ = 0 } = boxOf(mesh.points, mesh.dimension);
      const depth = minZ === undefined ? "" : `, and z from ${showNumber(minZ)} to ${showNumber(maxZ)}`;
      throw new InputError(
        `${label} holds on no ${depth ? "face" : "edge"} of ${tags.length > 0 ? "that boundary" : "the outer boundary"} of ${mesh.name}, whose x runs from ` +
          `${showNumber(minX)} to ${showNumber(maxX)} and y from ${showNumber(minY)} to ${showNumber(maxY)}${depth}. Allow for rounding, as in "abs(x - 1) < 1e-9".`,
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
