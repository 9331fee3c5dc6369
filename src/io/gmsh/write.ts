// Writes a mesh with its tags as MSH 4.1 text. Each combination of tags is one entity.

import { boxOf, verticesOf } from "../../mesh/geometry.ts";
import { type Mesh, next, type Tagging } from "../../mesh/mesh.ts";
import { faceVertices } from "../../mesh/solid/faces.ts";
import { tagNumbers, withTags } from "../../mesh/tagging.ts";
import { groupByKey } from "../../mesh/topology.ts";
import { TextFile } from "../text-file.ts";

/** Gmsh's number for the simplex of each dimension. */
const ELEMENT_TYPES = [15, 1, 2, 4] as const;

/** Gmsh has no escapes for what would end a name. */
function quoteName(name: string): string {
  return `"${name.replace(/\p{Cc}/gu, " ").replaceAll('"', "'")}"`;
}

/** The elements of one dimension: for each label that is in use, its items and its physical groups. */
function entitiesOf(tagging: Tagging, labels: Int32Array): { items: Int32Array; groups: number[] }[] {
  const numbers = tagNumbers(tagging, 1);
  const { starts, items } = groupByKey(labels, tagging.sets.length);
  return tagging.sets
    .map((set, label) => ({
      items: items.subarray(starts[label], starts[label + 1]),
      groups: [...new Set(set.map((tag) => numbers[tag]))],
    }))
    .filter((entity) => entity.items.length > 0);
}

/** Gmsh's numbers are positive. A tag with another gets a new one, and keeps the old as its name. */
function nameLines(tagging: Tagging, dimension: number): string[] {
  const numbers = tagNumbers(tagging, 1);
  return tagging.tags.flatMap(({ id, name }, tag) =>
    name === null && (id === null || id === numbers[tag])
      ? []
      : [`${dimension} ${numbers[tag]} ${quoteName(name ?? String(id))}`],
  );
}

/** The bytes of a Gmsh file that `readMesh` turns into the same cells, regions and boundaries. */
export function writeGmsh(mesh: Mesh): Uint8Array<ArrayBuffer> {
  const { dimension, points, cells, twins, vertexCount, boundaries } = mesh;
  // Once there is any physical group, Gmsh and meshio lose the cells that are in none.
  const members = [...mesh.regions.labels.keys()].filter((cell) => mesh.regions.labels[cell] === 0);
  const needsGroup = members.length > 0 && mesh.regions.tags.length + boundaries.tags.length > 0;
  const regions = needsGroup ? withTags(mesh.regions, [{ id: null, name: "untagged", members }]) : mesh.regions;
  const facets = entitiesOf(
    boundaries,
    boundaries.labels.map((label, side) => (label === 0 || twins[side] > side ? -1 : label)),
  );
  const bodies = entitiesOf(regions, regions.labels);
  const file = new TextFile();
  const section = (name: string, write: () => void): void => {
    file.line(`$${name}`);
    write();
    file.line(`$End${name}`);
  };
  section("MeshFormat", () => file.line("4.1 0 8"));
  const names = [...nameLines(boundaries, dimension - 1), ...nameLines(regions, dimension)];
  if (names.length > 0) section("PhysicalNames", () => file.line([names.length, ...names].join("\n")));
  section("Entities", () => {
    const { minX, minY, minZ = 0, maxX, maxY, maxZ = 0 } = boxOf(points, dimension);
    file.line(...(dimension === 3 ? [0, 0, facets.length, bodies.length] : [0, facets.length, bodies.length, 0]));
    for (const list of [facets, bodies]) {
      for (const [k, { groups }] of list.entries())
        file.line(k + 1, minX, minY, minZ, maxX, maxY, maxZ, groups.length, ...groups, 0);
    }
  });
  section("Nodes", () => {
    file.line(1, vertexCount, 1, vertexCount);
    file.line(dimension, 1, 0, vertexCount);
    for (let vertex = 1; vertex <= vertexCount; vertex++) file.line(vertex);
    for (let at = 0; at < points.length; at += dimension)
      file.line(points[at], points[at + 1], dimension === 3 ? points[at + 2] : 0);
  });
  section("Elements", () => {
    const total = [...facets, ...bodies].reduce((count, { items }) => count + items.length, 0);
    let number = 0;
    file.line(facets.length + bodies.length, total, 1, total);
    const blocks = (own: number, entities: typeof facets, cornersOf: (item: number) => Iterable<number>): void => {
      for (const [k, { items }] of entities.entries()) {
        file.line(own, k + 1, ELEMENT_TYPES[own], items.length);
        for (const item of items) file.line(++number, ...[...cornersOf(item)].map((vertex) => vertex + 1));
      }
    };
    blocks(dimension - 1, facets, (side) =>
      dimension === 3 ? faceVertices(mesh, side) : [cells[side], cells[next(side)]],
    );
    blocks(dimension, bodies, (cell) => verticesOf(mesh, cell));
  });
  return file.bytes();
}
