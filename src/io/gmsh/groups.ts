// Gmsh's rules for physical groups.

import { InputError, showList } from "../../errors.ts";
import { showText } from "../text.ts";
import type { Content } from "./content.ts";

export function settleGroups(content: Content, name: string): void {
  if (content.isEmpty) {
    throw new InputError(
      `${name}: $Elements has no triangles, quadrilaterals or tetrahedra. Mesh with "gmsh -2" or -3, and put the domain in a ` +
        "Physical Surface or Volume: once there is any physical group, Gmsh saves only the elements that are in one.",
    );
  }
  const all = [content.lines, content.cells, content.solids];
  const filled = new Set<string | undefined>();
  for (const { groups, names, owners } of all) {
    // Zero stands for no group, unless the file gives it a name.
    if (!names.has(0))
      for (const [owner, ids] of groups)
        groups.set(
          owner,
          ids.filter((id) => id !== 0),
        );
    const view = owners.view();
    for (let i = 0; groups.size > 0 && i < view.length; i++) {
      if (i === 0 || view[i] !== view[i - 1]) for (const id of groups.get(view[i]) ?? []) filled.add(names.get(id));
    }
  }
  // An empty group is left out, so that a condition on it is an error and not silently without effect.
  const empty = [...new Set([...all].reverse().flatMap(({ names }) => [...names.values()]))].filter(
    (group) => !filled.has(group),
  );
  if (empty.length === 0) return;
  const hint = filled.size === 0 ? " MSH 2 loses all groups under Mesh.SaveAll; save as MSH 4.1 to keep them." : "";
  content.notes.push(
    `Physical groups of ${name} without elements were left out: ${showList(empty.map(showText))}.${hint}`,
  );
}
