// Turns the content of a file with tetrahedra into a mesh. Its triangles tag the faces.

import { createSolidMesh } from "../mesh/solid/create.ts";
import { type Assembly, cornerNodes, gatherGroups, noTagsNote } from "./assemble.ts";
import type { MeshContent } from "./content.ts";
import { boundariesOfNodes } from "./node-boundaries.ts";

export function assembleSolid(content: MeshContent, name: string): Assembly {
  const notes = [...content.notes];
  const { coordinates: points, corners: cells, facets: listed, nodeGroups } = cornerNodes(content, name, notes);
  const [cellOwners, faceOwners] = [content.solids.owners.view(), content.cells.owners.view()];
  const regions = gatherGroups(content, content.solids, cellOwners.length, (cell) => cellOwners[cell]).map(
    ({ members, ...tag }) => ({ ...tag, cells: members }),
  );
  // A quadrilateral is no face, and must not pass for the triangle of its first three corners.
  const cornerOf = (face: number, k: number): number =>
    listed[4 * face + (listed[4 * face + 3] === listed[4 * face + 2] ? k : 0)];
  const boundaries = gatherGroups(content, content.cells, faceOwners.length, (face) => faceOwners[face]).map(
    ({ members, ...tag }) => ({
      ...tag,
      facets: new Int32Array(3 * members.length).map((_, at) => cornerOf(members[Math.floor(at / 3)], at % 3)),
    }),
  );
  const derived = boundariesOfNodes(content.nodeGroups, nodeGroups, { cells, dimension: 3, name }, notes);
  if (regions.length + boundaries.length + derived.length === 0) notes.push(noTagsNote(name));
  return {
    mesh: createSolidMesh({ name, notes, points, cells, regions, boundaries: [...boundaries, ...derived] }),
    corners: cells,
    nodeBoundaries: derived.length,
  };
}
