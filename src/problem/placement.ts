// Puts another program's solution on the problem's domain.

import { InputError, showNumber } from "../errors.ts";
import type { GivenSolution } from "../io/solution/read.ts";
import type { Tagging } from "../mesh/mesh.ts";
import { overlay } from "../mesh/overlay.ts";
import { overlaySolid } from "../mesh/solid/overlay.ts";
import { membersOf, withTags } from "../mesh/tagging.ts";
import { buildMesh } from "./prepare.ts";
import type { Problem } from "./problem.ts";
import { tagBoundaries } from "./where.ts";

const CELLS = { 2: "triangles", 3: "tetrahedra" } as const;

/** One mesh's tags, and those of another whose names and numbers it leaves free. */
function merged(own: Tagging, other: Tagging): Tagging {
  const isFree = (key: "id" | "name", value: unknown): boolean => own.tags.every((tag) => tag[key] !== value);
  return withTags(
    own,
    other.tags.flatMap(({ id, name }, tag) =>
      isFree("name", name) ? [{ id: isFree("id", id) ? id : null, name, members: membersOf(other, tag) }] : [],
    ),
  );
}

/**
 * The solution's cells, in their order, with the problem's tags. A kind of tag that the problem's mesh lacks is the
 * file's. A `where` picks on the problem's mesh, as in a solve, and its condition comes back under a tag.
 */
export function placeSolution(
  problem: Problem,
  { mesh, resolution, notes }: GivenSolution,
): Pick<Problem, "mesh" | "boundary"> {
  const plain = buildMesh(problem.mesh ?? (mesh.dimension === 3 ? { shape: "box" } : { shape: "rectangle" }));
  if (plain.dimension !== mesh.dimension)
    throw new InputError(
      `${mesh.name} is a solution on ${CELLS[mesh.dimension]}, and ${plain.name} has ${CELLS[plain.dimension]}. Check that both are of one problem.`,
    );
  const { mesh: base, boundary } =
    problem.mesh === undefined ? { mesh: plain, boundary: problem.boundary } : tagBoundaries(plain, problem.boundary);
  const laid = (mesh.dimension === 3 ? overlaySolid : overlay)(mesh, base, resolution);
  if (typeof laid === "string") {
    if (problem.mesh === undefined) return { mesh: { ...mesh, notes: [...mesh.notes, ...notes] }, boundary };
    throw new InputError(
      `the mesh of ${mesh.name} does not fit ${base.name}: ${laid}. Check that both are of one domain, in the same units. ` +
        `To take the domain and the tags from the solution's file, leave "mesh" out.`,
    );
  }
  const pick = (kind: "regions" | "boundaries"): Tagging =>
    problem.mesh === undefined
      ? merged(mesh[kind], laid[kind])
      : plain[kind].tags.length > 0
        ? laid[kind]
        : merged(laid[kind], mesh[kind]);
  const moved = laid.points.reduce((most, value, k) => Math.max(most, Math.abs(value - mesh.points[k])), 0);
  const rounded =
    moved > resolution / 1000 && moved > 0
      ? [
          `The points of ${mesh.name} were moved onto ${base.name}, by ${showNumber(moved)} at most, which is the rounding of their digits.`,
        ]
      : [];
  return {
    mesh: {
      ...laid,
      regions: pick("regions"),
      boundaries: pick("boundaries"),
      notes: [...base.notes, ...notes, ...rounded],
    },
    boundary,
  };
}
