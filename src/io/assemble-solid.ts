// Turns the content of a file with tetrahedra into a mesh. Its triangles tag the faces.

import type { Mesh } from "../mesh/mesh.ts";
import { createSolidMesh } from "../mesh/solid/create.ts";
import { gatherGroups, keepCorners, numberNodes } from "./assemble.ts";
import type { MeshContent } from "./content.ts";

export function assembleSolid(content: MeshContent, name: string): Mesh {
  const [notes, numbers] = [[...content.notes], numberNodes(content, name)];
  const [cells, listed] = [content.solids, content.cells].map(({ corners }) => numbers.indices(corners.view()));
  let points = content.coordinates.view();
  if (content.higherOrder) {
    points = keepCorners(points, [cells, listed], []);
    notes.push(
      `${name} has elements of higher order. Only their corners are used, so the error bound is for the polyhedron with flat faces.`,
    );
  }
  const [cellOwners, faceOwners] = [content.solids.owners.view(), content.cells.owners.view()];
  const regions = gatherGroups(content, content.solids, cellOwners.length, (cell) => cellOwners[cell]).map(
    ({ members, ...tag }) => ({ ...tag, cells: members }),
  );
  const boundaries = gatherGroups(content, content.cells, faceOwners.length, (face) => faceOwners[face]).map(
    ({ members, ...tag }) => ({
      ...tag,
      facets: Int32Array.from(
        { length: 3 * members.length },
        (_, at) => listed[4 * members[Math.floor(at / 3)] + (at % 3)],
      ),
    }),
  );
  if (regions.length + boundaries.length === 0)
    notes.push(`${name} has no tags. "*" stands for all of it, and "where" picks a part of its boundary.`);
  return createSolidMesh({ dimension: 3, name, notes, points, cells, regions, boundaries });
}
