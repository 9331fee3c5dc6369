// The facts of a mesh of tetrahedra.

import { dot, sum } from "../../element/vectors.ts";
import { InputError } from "../../errors.ts";
import { groupByKey } from "../../mesh/topology.ts";
import { countDistinct, gatherGroups, numberNodes } from "../assemble.ts";
import type { MeshContent } from "../content.ts";
import { showCount } from "../text.ts";
import { Extremes, type MeshFacts } from "./facts.ts";

/** For each tuple of nodes, the first that has the same ones in any order. The tuples are sorted in place. */
function firstEquals(tuples: Int32Array, width: number, nodeCount: number): Int32Array {
  const firsts = new Int32Array(tuples.length / width);
  for (let at = 0; at < tuples.length; at += width) {
    for (let i = at + 1; i < at + width; i++) {
      for (let j = i; j > at && tuples[j - 1] > tuples[j]; j--) [tuples[j - 1], tuples[j]] = [tuples[j], tuples[j - 1]];
    }
  }
  const compare = (a: number, b: number): number => {
    for (let k = 1; k < width; k++)
      if (tuples[a * width + k] !== tuples[b * width + k]) return tuples[a * width + k] - tuples[b * width + k];
    return 0;
  };
  const { starts, items } = groupByKey(
    firsts.map((_, tuple) => tuples[tuple * width]),
    nodeCount,
  );
  for (let node = 0; node < nodeCount; node++) {
    const own = items.subarray(starts[node], starts[node + 1]).sort((a, b) => compare(a, b) || a - b);
    for (let i = 0; i < own.length; i++)
      firsts[own[i]] = i > 0 && compare(own[i - 1], own[i]) === 0 ? firsts[own[i - 1]] : own[i];
  }
  return firsts;
}

/** The corners of the face opposite each corner. Their normals all point out of the cell, or all into it. */
const FACES: readonly (readonly number[])[] = [
  [1, 2, 3],
  [0, 3, 2],
  [0, 1, 3],
  [0, 2, 1],
];

export function solidFacts(content: MeshContent, name: string): MeshFacts {
  const numbers = numberNodes(content, name);
  const [points, nodeCount] = [content.coordinates.view(), content.nodeTags.length];
  const corners = numbers.indices(content.solids.corners.view());
  const listed = numbers.indices(content.cells.corners.view());
  const span = (from: number, to: number): number[] =>
    [0, 1, 2].map((axis) => points[3 * to + axis] - points[3 * from + axis]);
  /** Twice as long as the triangle's area. */
  const normal = (a: number, b: number, c: number): number[] => {
    const [u, v] = [span(a, b), span(a, c)];
    return [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
  };

  const firstCells = firstEquals(corners, 4, nodeCount);
  const cells = Int32Array.from(firstCells.keys()).filter((cell) => firstCells[cell] === cell);
  const volumes = new Float64Array(firstCells.length);
  const extremes = new Extremes();
  // The faces of the cells, and then the triangles that the file lists.
  const faces = new Int32Array(12 * cells.length + (3 * listed.length) / 4);
  cells.forEach((cell, k) => {
    const own = corners.subarray(4 * cell, 4 * cell + 4);
    const normals = FACES.map(([a, b, c]) => normal(own[a], own[b], own[c]));
    const [areas, height] = [normals.map((vector) => Math.sqrt(dot(vector, vector))), span(own[0], own[1])];
    volumes[cell] = Math.abs(dot(normals[0], height)) / 6;
    if (!(6 * volumes[cell] > 8 * Number.EPSILON * Math.max(...areas) ** 1.5)) {
      const place = [...points.subarray(3 * own[0], 3 * own[0] + 3)].join(", ");
      throw new InputError(`${name}: the tetrahedron at (${place}) has zero volume. Remove it or mesh again.`);
    }
    for (let i = 0; i < 4; i++) {
      faces.set(
        FACES[i].map((corner) => own[corner]),
        12 * k + 3 * i,
      );
      for (let j = 0; j < i; j++) {
        extremes.addEdge(dot(span(own[i], own[j]), span(own[i], own[j])));
        extremes.addAngle(-dot(normals[i], normals[j]) / (areas[i] * areas[j]));
      }
    }
  });
  for (let k = 0; 4 * k < listed.length; k++) faces.set(listed.subarray(4 * k, 4 * k + 3), 12 * cells.length + 3 * k);
  const firstFaces = firstEquals(faces, 3, nodeCount);
  const sharers = new Int32Array(firstFaces.length);
  for (let face = 0; face < 4 * cells.length; face++) {
    if (++sharers[firstFaces[face]] > 2)
      throw new InputError(`${name}: three tetrahedra share a face, so they overlap. Mesh again.`);
  }
  const areaOf = (face: number): number =>
    Math.hypot(...normal(faces[3 * face], faces[3 * face + 1], faces[3 * face + 2])) / 2;

  const [cellOwners, faceOwners] = [content.solids.owners.view(), content.cells.owners.view()];
  const regionTags = gatherGroups(content, content.solids, firstCells.length, (cell) => cellOwners[cell]).map(
    ({ members, ...tag }) => {
      const own = members
        .map((cell) => firstCells[cell])
        .sort()
        .filter((cell, k, all) => cell !== all[k - 1]);
      return { ...tag, cells: own.length, measure: sum(own.map((cell) => volumes[cell])) };
    },
  );
  const faceOf = (triangle: number): number => firstFaces[4 * cells.length + triangle];
  const boundaryTags = gatherGroups(content, content.cells, faceOwners.length, (face) => faceOwners[face]).map(
    ({ members, ...tag }) => {
      const own = [...new Set(members.map(faceOf))].filter((face) => sharers[face] > 0);
      return {
        ...tag,
        facets: own.length,
        interiorFacets: own.filter((face) => sharers[face] === 2).length,
        measure: sum(own.map(areaOf)),
      };
    },
  );

  const [vertices, repeats] = [countDistinct(corners, content), firstCells.length - cells.length];
  const strays = faceOwners.filter((_, triangle) => sharers[faceOf(triangle)] === 0).length;
  const notes = [...content.notes];
  if (content.higherOrder) notes.push(`${name} has elements of higher order. Only their corners are used.`);
  else if (vertices < nodeCount) notes.push(`${name} has ${showCount(nodeCount - vertices, "node")} in no cell.`);
  if (repeats > 0) notes.push(`${name} has ${showCount(repeats, "repeated cell")}, counted once.`);
  if (strays > 0) notes.push(`${name} has ${showCount(strays, "surface element")} that no tetrahedron has as a face.`);
  return {
    format: content.format,
    dimension: 3,
    vertices,
    cells: { tetrahedron: cells.length },
    measure: sum(volumes),
    boundaryMeasure: sharers.reduce((total, count, face) => (count === 1 ? total + areaOf(face) : total), 0),
    boundaryTags,
    regionTags,
    nodeBoundaries: [],
    ...(content.nodeMarkers ? { nodeMarkers: content.nodeMarkers } : {}),
    quality: extremes.quality(),
    notes,
  };
}
