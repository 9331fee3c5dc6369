// Puts another program's solution on the problem's domain.

import type { DiffusionModel } from "../equations/diffusion/model.ts";
import { InputError, showNumber } from "../errors.ts";
import type { GivenSolution } from "../io/solution/read.ts";
import { cellArea, edgeLength } from "../mesh/geometry.ts";
import type { Mesh, Tagging } from "../mesh/mesh.ts";
import { overlay } from "../mesh/overlay.ts";
import { membersOf, withTags } from "../mesh/tagging.ts";
import { buildMesh } from "./prepare.ts";
import type { Problem } from "./problem.ts";

/** The file's tags, and those of the problem's mesh whose names and numbers the file leaves free. */
function merged(own: Tagging, other: Tagging): Tagging {
  const isFree = (key: "id" | "name", value: unknown): boolean => own.tags.every((tag) => tag[key] !== value);
  return withTags(
    own,
    other.tags.flatMap(({ id, name }, tag) =>
      isFree("name", name) ? [{ id: isFree("id", id) ? id : null, name, members: membersOf(other, tag) }] : [],
    ),
  );
}

/** The solution's cells, in their order, with the problem's tags. A kind of tag that the problem's mesh lacks is the file's. */
export function placeSolution(problem: Problem, { mesh, resolution, notes }: GivenSolution): Mesh {
  const base = buildMesh(problem.mesh);
  const laid = overlay(mesh, base, resolution);
  if (typeof laid === "string") {
    if (problem.mesh === undefined) return { ...mesh, notes: [...mesh.notes, ...notes] };
    throw new InputError(
      `the mesh of ${mesh.name} does not fit ${base.name}: ${laid}. Check that both are of one domain, in the same units. ` +
        `To take the domain and the tags from the solution's file, leave "mesh" out.`,
    );
  }
  const pick = (kind: "regions" | "boundaries"): Tagging =>
    problem.mesh === undefined ? merged(mesh[kind], laid[kind]) : base[kind].tags.length > 0 ? laid[kind] : mesh[kind];
  const moved = laid.points.reduce((most, value, k) => Math.max(most, Math.abs(value - mesh.points[k])), 0);
  const rounded =
    moved > resolution / 1000 && moved > 0
      ? [
          `The points of ${mesh.name} were moved onto ${base.name}, by ${showNumber(moved)} at most, which is the rounding of their digits.`,
        ]
      : [];
  return {
    ...laid,
    regions: pick("regions"),
    boundaries: pick("boundaries"),
    notes: [...base.notes, ...notes, ...rounded],
  };
}

/** The energy by which moving the points may have changed a function. `slopes` are its energy norms on the cells. */
export function displacementCost({ materials }: DiffusionModel, from: Mesh, to: Mesh, slopes: Float64Array): number {
  // With the gradient G of the displacement, A^½∇v changes by at most |G| √(λ_max / λ_min) of itself.
  const anisotropies = materials.map(
    ({ tensor: [xx, xy, yy] }) =>
      ((xx + yy) / 2 + Math.hypot((xx - yy) / 2, xy)) / Math.sqrt(xx) / Math.sqrt(yy - xy * (xy / xx)),
  );
  let square = 0;
  for (let cell = 0; cell < to.cellCount; cell++) {
    let steepness = 0;
    for (let k = 0; k < 3; k++) {
      const at = 2 * to.cells[3 * cell + k];
      const move = Math.hypot(to.points[at] - from.points[at], to.points[at + 1] - from.points[at + 1]);
      if (move > 0) steepness += (move * edgeLength(to, 3 * cell + ((k + 1) % 3))) / (2 * cellArea(to, cell));
    }
    square += (steepness * anisotropies[to.regions.labels[cell]] * slopes[cell]) ** 2;
  }
  return Math.sqrt(square);
}
