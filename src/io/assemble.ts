// Turns the content of a file into a mesh: node numbers become indices, and groups regions and boundaries.

import { InputError } from "../errors.ts";
import { createMesh } from "../mesh/create.ts";
import type { Mesh, Tag } from "../mesh/mesh.ts";
import type { Elements, MeshContent } from "./content.ts";
import { NodeNumbers } from "./node-numbers.ts";
import { NumberList } from "./number-list.ts";
import { dropConstantAxis } from "./plane.ts";
import { splitQuadrilaterals } from "./quadrilaterals.ts";

interface Group extends Tag {
  readonly id: number;
  readonly members: Float64Array;
}

/** `badNumbering` words a fault in the node numbers for the format, with its remedy. */
export function assembleMesh(content: MeshContent, name: string, badNumbering: (cause: string) => string): Mesh {
  const { notes } = content;
  let coordinates = content.coordinates.view();
  const numbers = new NodeNumbers(content.nodeTags.view(), coordinates, (cause) => {
    throw new InputError(`${name}: ${badNumbering(cause)}`);
  });
  const corners = numbers.indices(content.cells.corners.view());
  const ends = numbers.indices(content.lines.corners.view());
  if (content.higherOrder) {
    coordinates = keepCorners(coordinates, [corners, ends]);
    notes.push(
      `${name} has elements of higher order. Only their corners are used, so the error bound is for the polygon ` +
        "with straight sides.",
    );
  }
  const points = dropConstantAxis(coordinates, corners, name, notes);
  const { cells, parents } = splitQuadrilaterals(points, corners, name, notes);

  const cellOwners = content.cells.owners.view();
  const lineOwners = content.lines.owners.view();
  const regions = gatherGroups(content.cells, parents.length, (triangle) => cellOwners[parents[triangle]]);
  const boundaries = gatherGroups(content.lines, ends.length, (end) => lineOwners[end >> 1]);
  return createMesh({
    name,
    notes,
    points,
    cells,
    regions: regions.map(({ members, ...tag }) => ({ ...tag, cells: members })),
    boundaries: boundaries.map(({ members, ...tag }) => ({ ...tag, facets: members.map((end) => ends[end]) })),
  });
}

/** Drops the nodes along sides and inside cells, which are not stray nodes to report. Renumbers `lists` in place. */
function keepCorners(coordinates: Float64Array, lists: readonly Int32Array[]): Float64Array {
  const indices = new Int32Array(coordinates.length / 3).fill(-1);
  for (const list of lists) for (let i = 0; i < list.length; i++) indices[list[i]] = 0;
  let count = 0;
  for (let node = 0; node < indices.length; node++) {
    if (indices[node] < 0) continue;
    for (let axis = 0; axis < 3; axis++) coordinates[3 * count + axis] = coordinates[3 * node + axis];
    indices[node] = count++;
  }
  for (const list of lists) for (let i = 0; i < list.length; i++) list[i] = indices[list[i]];
  return coordinates.subarray(0, 3 * count);
}

/** Sorts the items from 0 to `count` into the groups of their owners, in order of the groups' numbers. */
function gatherGroups({ groups, names }: Elements, count: number, ownerOf: (item: number) => number): Group[] {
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
    .map(([id, list]) => ({ id, name: names.get(id) ?? null, members: list.view() }))
    .sort((one, other) => one.id - other.id);
}
