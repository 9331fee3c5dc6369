// Turns raw arrays into a checked mesh of tetrahedra.

import { InputError, showPoint } from "../../errors.ts";
import { MOST_CELLS } from "../../limits.ts";
import { counted, isIndex, type MeshArrays, mergedNote, tagRegions, usedNodes } from "../arrays.ts";
import { placesOf } from "../geometry.ts";
import type { Mesh } from "../mesh.ts";
import { TaggingBuilder } from "../tagging.ts";
import { Unions } from "../unions.ts";
import { markLongestEdges } from "./bisect.ts";
import { FACES, FaceIndex, faceVertices, spanVolume, squaredDistance } from "./faces.ts";

type Fail = (cause: string) => never;

const showNode = (points: Float64Array, node: number): string => showPoint(...points.subarray(3 * node, 3 * node + 3));

function checkCells(points: Float64Array, given: ArrayLike<number>, fail: Fail): Int32Array {
  const nodeCount = points.length / 3;
  for (let at = 0; at < given.length; at++)
    if (!isIndex(given[at], nodeCount))
      fail(`cell ${at >> 2} has the node ${given[at]}, but nodes run from 0 to ${nodeCount - 1}.`);
  const cells = Int32Array.from(given);
  for (let at = 0; at < cells.length; at += 4) {
    const a = cells[at];
    const volume = spanVolume(points, a, cells[at + 1], cells[at + 2], cells[at + 3]);
    if (!Number.isFinite(volume))
      fail(`the tetrahedron at ${showNode(points, a)} has a coordinate that is not a finite number.`);
    let square = 0;
    for (let k = 1; k < 4; k++) square = Math.max(square, squaredDistance(points, a, cells[at + k]));
    // Rounding the coordinates alone changes the volume by this much.
    const reach =
      Math.abs(points[3 * a]) + Math.abs(points[3 * a + 1]) + Math.abs(points[3 * a + 2]) + Math.sqrt(square);
    if (Math.abs(volume) <= 8 * Number.EPSILON * square * reach)
      fail(`the tetrahedron at ${showNode(points, a)} has zero volume. Remove it or mesh again.`);
  }
  return cells;
}

/** For each cell its number once repeats are merged, or null if there are none. */
function findRepeats(cells: Int32Array, index: FaceIndex): Int32Array | null {
  const unions = new Unions(cells.length / 4);
  index.forEachPair((earlier, side) => {
    if (cells[earlier] === cells[side]) unions.join(earlier >> 2, side >> 2);
  });
  const { sets, count } = unions.number();
  return count < sets.length ? sets : null;
}

/** Two right-handed cells lie on opposite sides of a face if they go round it in opposite ways. */
function pairFaces(points: Float64Array, cells: Int32Array, index: FaceIndex, fail: Fail): Int32Array {
  const twins = new Int32Array(cells.length).fill(-1);
  const turn = (side: number): number => {
    const corners = FACES[side & 3];
    const a = cells[(side & ~3) + corners[0]];
    const b = cells[(side & ~3) + corners[1]];
    const c = cells[(side & ~3) + corners[2]];
    return Math.sign((b - a) * (c - b) * (a - c));
  };
  index.forEachPair((earlier, side) => {
    if (twins[earlier] >= 0 || turn(earlier) === turn(side))
      fail(
        `tetrahedra overlap at ${showNode(points, cells[side ^ 1])}. Mesh again, so that each point lies in one cell only.`,
      );
    twins[earlier] = side;
    twins[side] = earlier;
  });
  return twins;
}

/** Nodes of the surface that share a place belong to cells that are not joined. */
function crackNote(points: Float64Array, cells: Int32Array, twins: Int32Array, name: string): string[] {
  const nodes = new Set<number>();
  for (let side = 0; side < twins.length; side++)
    if (twins[side] < 0) for (const node of faceVertices({ cells }, side)) nodes.add(node);
  const places = new Set<string>();
  const repeated = [...nodes].filter((node) => places.size === places.add(showNode(points, node)).size);
  if (repeated.length === 0) return [];
  return [
    `${name} has ${counted(repeated.length, "node", "nodes")} in the place of another, such as ${showNode(points, repeated[0])}. ` +
      "The cells there are not joined, so their faces are boundaries. If they should be, merge the nodes in the mesher.",
  ];
}

/** Drops unused nodes, and gives a vertex of its own to each group of cells that faces join round a node. Renumbers `cells`. */
function numberVertices(points: Float64Array, cells: Int32Array, twins: Int32Array, notes: string[]): Float64Array {
  const stars = new Unions(cells.length);
  for (let side = 0; side < twins.length; side++) {
    for (let k = 1; k < 4 && twins[side] > side; k++)
      stars.join(side ^ k, cells.indexOf(cells[side ^ k], twins[side] & ~3));
  }
  const { nodes, vertexOf } = usedNodes(cells, points.length / 3, notes);
  const [used, isTaken] = [nodes.length, new Uint8Array(vertexOf.length)];
  for (let corner = 0; corner < cells.length; corner++) {
    const [node, first] = [cells[corner], stars.find(corner)];
    cells[corner] = first < corner ? cells[first] : isTaken[node] ? nodes.push(node) - 1 : vertexOf[node];
    isTaken[node] = 1;
  }
  if (nodes.length > used)
    notes.push(`Cells touch in only a point or an edge, as at ${showNode(points, nodes[used])}. Nothing flows there.`);
  return placesOf({ points, dimension: 3 }, nodes);
}

/** Mends what is harmless: left-handed and repeated cells, unused nodes, and nodes where two parts only touch. */
export function createSolidMesh(arrays: MeshArrays): Mesh {
  const [name, notes] = [arrays.name ?? "the mesh", [...(arrays.notes ?? [])]];
  const fail = (cause: string): never => {
    throw new InputError(`${name}: ${cause}`);
  };
  if (arrays.cells.length === 0) fail("there are no tetrahedra. Mesh the volume, not only its surface.");
  if (arrays.cells.length % 4 !== 0 || arrays.points.length % 3 !== 0)
    fail("give three coordinates for each node and four nodes for each cell.");
  if (arrays.cells.length > 4 * MOST_CELLS)
    fail(`there are ${arrays.cells.length / 4} tetrahedra. At most ${MOST_CELLS} are possible.`);
  const [points, nodeCount] = [Float64Array.from(arrays.points), arrays.points.length / 3];
  let cells = checkCells(points, arrays.cells, fail);
  let marks = markLongestEdges(points, cells);
  let index = new FaceIndex(cells, nodeCount);
  const cellIndex = findRepeats(cells, index);
  if (cellIndex) {
    let count = 0;
    for (let cell = 0; cell < cellIndex.length; cell++)
      if (cellIndex[cell] === count) cells.copyWithin(4 * count++, 4 * cell, 4 * cell + 4);
    cells = cells.slice(0, 4 * count);
    marks = markLongestEdges(points, cells);
    index = new FaceIndex(cells, nodeCount);
    notes.push(mergedNote(cellIndex.length - count, name));
  }
  const twins = pairFaces(points, cells, index, fail);

  const boundaries = new TaggingBuilder(cells.length);
  let strays = 0;
  for (const boundary of arrays.boundaries ?? []) {
    const members: number[] = [];
    for (let at = 0; at < boundary.facets.length; at += 3) {
      const nodes = [0, 1, 2].map((k) => boundary.facets[at + k]);
      if (!nodes.every((node) => isIndex(node, nodeCount)))
        fail(`a boundary lists a face with the nodes ${nodes.join(", ")}, but nodes run from 0 to ${nodeCount - 1}.`);
      const sides = index.find(nodes);
      if (sides.length === 0) strays++;
      members.push(...sides);
    }
    if (members.length > 0) boundaries.begin(boundary);
    for (const side of members) boundaries.add(side);
  }
  if (strays > 0)
    notes.push(
      counted(
        strays,
        `tagged surface element of ${name} is no face of a cell and was left out.`,
        `tagged surface elements of ${name} are no face of a cell and were left out.`,
      ),
    );
  notes.push(...crackNote(points, cells, twins, name));
  const vertices = numberVertices(points, cells, twins, notes);
  return {
    dimension: 3,
    name,
    vertexCount: vertices.length / 3,
    cellCount: cells.length / 4,
    points: vertices,
    cells,
    twins,
    regions: tagRegions(arrays, cells.length / 4, cellIndex, fail),
    boundaries: boundaries.finish(),
    marks,
    notes,
  };
}
