// Writes a mesh with its tags as MSH 4.1 text. Each combination of tags is one entity.

import { boundingBox } from "../../mesh/geometry.ts";
import { type Mesh, next, type Tagging } from "../../mesh/mesh.ts";
import { tagNumbers, withTags } from "../../mesh/tagging.ts";
import { groupByKey } from "../../mesh/topology.ts";
import { TextFile } from "../text-file.ts";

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
  const { points, cells, twins, vertexCount, boundaries } = mesh;
  // Once there is any physical group, Gmsh and meshio lose the cells that are in none.
  const members = [...mesh.regions.labels.keys()].filter((cell) => mesh.regions.labels[cell] === 0);
  const needsGroup = members.length > 0 && mesh.regions.tags.length + boundaries.tags.length > 0;
  const regions = needsGroup ? withTags(mesh.regions, [{ id: null, name: "untagged", members }]) : mesh.regions;
  const curves = entitiesOf(
    boundaries,
    boundaries.labels.map((label, halfEdge) => (label === 0 || twins[halfEdge] > halfEdge ? -1 : label)),
  );
  const surfaces = entitiesOf(regions, regions.labels);
  const file = new TextFile();
  const section = (name: string, write: () => void): void => {
    file.line(`$${name}`);
    write();
    file.line(`$End${name}`);
  };
  section("MeshFormat", () => file.line("4.1 0 8"));
  const names = [...nameLines(boundaries, 1), ...nameLines(regions, 2)];
  if (names.length > 0) section("PhysicalNames", () => file.line([names.length, ...names].join("\n")));
  section("Entities", () => {
    const { minX, minY, maxX, maxY } = boundingBox(points);
    file.line(0, curves.length, surfaces.length, 0);
    for (const list of [curves, surfaces]) {
      for (const [k, { groups }] of list.entries())
        file.line(k + 1, minX, minY, 0, maxX, maxY, 0, groups.length, ...groups, 0);
    }
  });
  section("Nodes", () => {
    file.line(1, vertexCount, 1, vertexCount);
    file.line(2, 1, 0, vertexCount);
    for (let vertex = 1; vertex <= vertexCount; vertex++) file.line(vertex);
    for (let at = 0; at < points.length; at += 2) file.line(points[at], points[at + 1], 0);
  });
  section("Elements", () => {
    const total = [...curves, ...surfaces].reduce((count, { items }) => count + items.length, 0);
    let number = 0;
    file.line(curves.length + surfaces.length, total, 1, total);
    for (const [k, { items }] of curves.entries()) {
      file.line(1, k + 1, 1, items.length);
      for (const halfEdge of items) file.line(++number, cells[halfEdge] + 1, cells[next(halfEdge)] + 1);
    }
    for (const [k, { items }] of surfaces.entries()) {
      file.line(2, k + 1, 2, items.length);
      for (const cell of items)
        file.line(++number, cells[3 * cell] + 1, cells[3 * cell + 1] + 1, cells[3 * cell + 2] + 1);
    }
  });
  return file.bytes();
}
