// Turns the content of a Gmsh file into a mesh, by Gmsh's rules for physical groups.

import { InputError, showList } from "../../errors.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import { assembleMesh } from "../assemble.ts";
import { showText } from "../text.ts";
import type { Content } from "./content.ts";

export function buildMesh(content: Content, name: string): Mesh {
  if (content.cells.owners.length === 0) {
    throw new InputError(
      `${name}: $Elements has no triangles or quadrilaterals. Mesh with "gmsh -2", and put the surfaces in a ` +
        "Physical Surface: once there is any physical group, Gmsh saves only the elements that are in one.",
    );
  }
  for (const { groups, names } of [content.lines, content.cells]) {
    // Zero stands for no group, unless the file gives it a name.
    if (names.has(0)) continue;
    for (const [owner, ids] of groups)
      groups.set(
        owner,
        ids.filter((id) => id !== 0),
      );
  }
  const mesh = assembleMesh(
    content,
    name,
    (cause) => `in $Nodes and $Elements, ${cause} Save the mesh again from Gmsh.`,
  );
  return { ...mesh, notes: [...mesh.notes, ...emptyGroupNotes(content, mesh)] };
}

/** An empty group is left out, so that a condition on it is an error and not silently without effect. */
function emptyGroupNotes({ lines, cells }: Content, { name, regions, boundaries }: Mesh): string[] {
  const groups = [...regions.tags, ...boundaries.tags];
  const empty = new Set([...cells.names.values(), ...lines.names.values()]);
  for (const group of groups) if (group.name !== null) empty.delete(group.name);
  if (empty.size === 0) return [];
  const hint = groups.length === 0 ? " MSH 2 loses all groups under Mesh.SaveAll; save as MSH 4.1 to keep them." : "";
  return [`Physical groups of ${name} without elements were left out: ${showList([...empty].map(showText))}.${hint}`];
}
