// Turns the content of a file into a mesh: node numbers become indices, and groups regions and boundaries.

import { sum } from "../element/vectors.ts";
import { InputError } from "../errors.ts";
import { createMeshWithHalves } from "../mesh/create.ts";
import type { Mesh, Tag } from "../mesh/mesh.ts";
import type { Elements, MeshContent } from "./content.ts";
import { boundariesOfNodes } from "./node-boundaries.ts";
import { NodeNumbers } from "./node-numbers.ts";
import { NumberList } from "./number-list.ts";
import { dropConstantAxis } from "./plane.ts";
import { splitQuadrilaterals } from "./quadrilaterals.ts";

export interface Group extends Tag {
  readonly members: Float64Array;
}

export function numberNodes({ nodeTags, coordinates, numbering }: MeshContent, name: string): NodeNumbers {
  return new NodeNumbers(nodeTags.view(), coordinates.view(), (cause) => {
    throw new InputError(`${name}: ${cause} ${numbering}Save the mesh again.`);
  });
}

/** Sorts the items from 0 to `count` into the groups of their owners, in order of the groups' numbers. */
export function gatherGroups(
  { areGroupsNumbered }: MeshContent,
  { groups, names }: Elements,
  count: number,
  ownerOf: (item: number) => number,
): Group[] {
  const members = new Map<number, NumberList>();
  const listOf = (id: number): NumberList => {
    const list = members.get(id) ?? new NumberList();
    members.set(id, list);
    return list;
  };
  let owner = NaN;
  let lists: NumberList[] = [];
  for (let item = 0; item < count; item++) {
    if (ownerOf(item) !== owner) {
      owner = ownerOf(item);
      lists = (groups.get(owner) ?? []).map(listOf);
    }
    for (const list of lists) list.push(item);
  }
  return [...members]
    .sort(([one], [other]) => one - other)
    .map(([id, list]) => ({ id: areGroupsNumbered ? id : null, name: names.get(id) ?? null, members: list.view() }));
}

/** Drops the nodes along sides and inside cells, which are not stray nodes to report. Renumbers `lists` in place. */
function keepCorners(
  coordinates: Float64Array,
  lists: readonly Int32Array[],
  followers: readonly Int32Array[],
): Float64Array {
  const indices = new Int32Array(coordinates.length / 3).fill(-1);
  for (const list of lists) for (let i = 0; i < list.length; i++) indices[list[i]] = 0;
  const kept = new Float64Array(coordinates.length);
  let count = 0;
  for (let node = 0; node < indices.length; node++) {
    if (indices[node] < 0) continue;
    for (let axis = 0; axis < 3; axis++) kept[3 * count + axis] = coordinates[3 * node + axis];
    indices[node] = count++;
  }
  for (const list of [...lists, ...followers]) for (let i = 0; i < list.length; i++) list[i] = indices[list[i]] ?? -1;
  return kept.subarray(0, 3 * count);
}

/** The nodes of a file's cells, of its facets and of its groups of nodes, as indices into `coordinates`. */
export function cornerNodes(
  content: MeshContent,
  name: string,
  notes: string[],
): { coordinates: Float64Array; corners: Int32Array; facets: Int32Array; nodeGroups: Int32Array[] } {
  const numbers = numberNodes(content, name);
  if (numbers.hasGaps) notes.push(`The nodes of ${name} are numbered with gaps, and were numbered afresh.`);
  const [corners, facets] = (content.isSolid ? [content.solids, content.cells] : [content.cells, content.lines]).map(
    (elements) => numbers.indices(elements.corners.view()),
  );
  const nodeGroups = content.nodeGroups.map(({ nodeTags }) => Int32Array.from(nodeTags, (tag) => numbers.find(tag)));
  let coordinates = content.coordinates.view();
  if (content.higherOrder) {
    coordinates = keepCorners(coordinates, [corners, facets], nodeGroups);
    const domain = content.isSolid ? "polyhedron with flat faces" : "polygon with straight sides";
    notes.push(
      `${name} has elements of higher order. Only their corners are used, so the error bound is for the ${domain}.`,
    );
  }
  return { coordinates, corners, facets, nodeGroups };
}

export const noTagsNote = (name: string): string =>
  `${name} has no tags. "*" stands for all of it, and "where" picks a part of its boundary.`;

/** A mesh, with what it no longer shows of its file. */
export interface Assembly {
  readonly mesh: Mesh;
  /** The nodes at the corners of the file's cells. */
  readonly corners: Int32Array;
  /** How many of the boundaries, the last ones, come from groups of nodes. */
  readonly nodeBoundaries: number;
}

/** With `markHalves`, one more region, the last, holds the triangles that are halves of quadrilaterals. */
export function assembleMesh(content: MeshContent, name: string, markHalves: boolean = false): Assembly {
  const notes = [...content.notes];
  const { coordinates, corners, facets: ends, nodeGroups } = cornerNodes(content, name, notes);
  const points = dropConstantAxis(coordinates, corners, name, notes);
  const { cells, parents } = splitQuadrilaterals(points, corners, name, notes);
  const [cellOwners, lineOwners] = [content.cells.owners.view(), content.lines.owners.view()];
  const regions = gatherGroups(content, content.cells, parents.length, (triangle) => cellOwners[parents[triangle]]).map(
    ({ members, ...tag }) => ({ ...tag, cells: members as ArrayLike<number> }),
  );
  const halves: number[] = [];
  for (let cell = 1; cell < parents.length; cell++)
    if (parents[cell] === parents[cell - 1]) halves.push(cell - 1, cell);
  if (markHalves) regions.push({ id: null, name: null, cells: halves });
  const boundaries = gatherGroups(content, content.lines, ends.length, (end) => lineOwners[end >> 1]).map(
    ({ members, ...tag }) => ({ ...tag, facets: members.map((end) => ends[end]) }),
  );
  const derived = boundariesOfNodes(content.nodeGroups, nodeGroups, { cells, dimension: 2, name }, notes);
  if (regions.length + boundaries.length + derived.length === Number(markHalves)) notes.push(noTagsNote(name));
  return {
    mesh: createMeshWithHalves(
      { name, notes, points, cells, regions, boundaries: [...boundaries, ...derived] },
      halves,
    ),
    corners,
    nodeBoundaries: derived.length,
  };
}

export function countDistinct(nodes: Int32Array, { nodeTags }: MeshContent): number {
  const used = new Uint8Array(nodeTags.length);
  for (let i = 0; i < nodes.length; i++) used[nodes[i]] = 1;
  return sum(used);
}
