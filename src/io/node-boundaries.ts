// The boundaries that follow from tags on nodes.

import { showList } from "../errors.ts";
import type { Tag } from "../mesh/mesh.ts";
import { showCount, showText } from "./text.ts";

/** For each group of nodes, the facets of one cell only that have all their corners in it, as lists of nodes. */
function facetsAmong(groups: readonly Int32Array[], cells: Int32Array, dimension: number): number[][] {
  if (groups.length === 0) return [];
  const groupsOf = new Map<number, number[]>();
  groups.forEach((nodes, group) => {
    for (const node of new Set(nodes)) groupsOf.set(node, [...(groupsOf.get(node) ?? []), group]);
  });
  const outer = new Map<string, number[]>();
  for (let corner = 0, size = dimension + 1; corner < cells.length; corner++) {
    const nodes: number[] = [];
    for (let k = 0; k < dimension && nodes.length === k; k++) {
      const node = cells[corner - (corner % size) + ((corner + k) % size)];
      if (groupsOf.has(node)) nodes.push(node);
    }
    if (nodes.length < dimension) continue;
    const key = [...nodes].sort().join();
    if (!outer.delete(key)) outer.set(key, nodes);
  }
  const facets = groups.map((): number[] => []);
  for (const nodes of outer.values()) {
    for (const group of groupsOf.get(nodes[0]) ?? [])
      if (nodes.every((node) => groupsOf.get(node)?.includes(group))) facets[group].push(...nodes);
  }
  return facets;
}

/** `groups` has the nodes of each tag. One without any facet is left out. */
export function boundariesOfNodes(
  tags: readonly Tag[],
  groups: readonly Int32Array[],
  { cells, dimension, name }: { cells: Int32Array; dimension: number; name: string },
  notes: string[],
): (Tag & { facets: number[] })[] {
  const derived = facetsAmong(groups, cells, dimension)
    .map((facets, k) => ({ id: tags[k].id, name: tags[k].name, facets }))
    .filter(({ facets }) => facets.length > 0);
  if (derived.length > 0) {
    const shown = showList(derived.map((tag) => (tag.name === null ? String(tag.id) : showText(tag.name))));
    const place = dimension === 2 ? "edges that have it at both ends" : "faces that have it at all three corners";
    notes.push(
      `${name} tags nodes, from which it gets ${showCount(derived.length, "boundary tag")}: ${shown}. Each is on the outer ${place}.`,
    );
  }
  return derived;
}
