// Turns the raw arrays of a file or a caller into a checked, consistently oriented mesh.

import { InputError, showPoint } from "../errors.ts";
import { MOST_CELLS } from "../limits.ts";
import { counted, isIndex, type MeshArrays, mergedNote, tagRegions, usedNodes } from "./arrays.ts";
import { crackNotes } from "./cracks.ts";
import { cellOf, type Mesh, previous } from "./mesh.ts";
import { createSolidMesh } from "./solid/create.ts";
import { TaggingBuilder } from "./tagging.ts";
import { HalfEdgeIndex, nextCorner } from "./topology.ts";

/**
 * Checks a mesh and mends what is harmless: clockwise and repeated cells, unused nodes, and vertices
 * where two parts only touch. Cracks are noted and kept.
 */
export function createMesh(arrays: MeshArrays): Mesh {
  const { dimension = 2, name = "the mesh" } = arrays;
  if (dimension !== 2 && dimension !== 3)
    throw new InputError(`${name}: the dimension is ${dimension}. It must be 2 or 3.`);
  return dimension === 3 ? createSolidMesh(arrays) : createMeshWithHalves(arrays, []);
}

/** `halves` lists the triangles that came from quadrilaterals. */
export function createMeshWithHalves(arrays: MeshArrays, halves: readonly number[]): Mesh {
  const name = arrays.name ?? "the mesh";
  const notes = [...(arrays.notes ?? [])];
  const fail = (cause: string): never => {
    throw new InputError(`${name}: ${cause}`);
  };
  if (arrays.cells.length === 0) fail("there are no triangles. Mesh the surface, not only its outline.");
  if (arrays.cells.length % 3 !== 0 || arrays.points.length % 2 !== 0) {
    fail("give two coordinates for each node and three nodes for each cell.");
  }
  if (arrays.cells.length > 3 * MOST_CELLS)
    fail(`there are ${arrays.cells.length / 3} triangles. At most ${MOST_CELLS} are possible.`);
  const nodeCount = arrays.points.length / 2;
  const points = Float64Array.from(arrays.points);
  let cells = orientCells(points, arrays.cells, notes, fail);

  let index = new HalfEdgeIndex(cells, nodeCount);
  let cellIndex: Int32Array | null = null;
  const repeats = index.repeats();
  if (repeats.length > 0) {
    ({ cells, cellIndex } = mergeRepeatedCells(points, cells, repeats, fail));
    index = new HalfEdgeIndex(cells, nodeCount);
    notes.push(mergedNote(cellIndex.length - cells.length / 3, name));
  }
  const twins = index.twins();

  const regions = tagRegions(arrays, cells.length / 3, cellIndex, fail);

  const boundaries = new TaggingBuilder(cells.length);
  let strayLines = 0;
  for (const boundary of arrays.boundaries ?? []) {
    const members: number[] = [];
    for (let i = 0; i < boundary.facets.length; i += 2) {
      const from = boundary.facets[i];
      const to = boundary.facets[i + 1];
      if (!isIndex(from, nodeCount) || !isIndex(to, nodeCount)) {
        fail(`a boundary lists an edge from node ${from} to node ${to}, and there are only ${nodeCount} nodes.`);
      }
      const sides = [index.find(from, to), index.find(to, from)].filter((halfEdge) => halfEdge >= 0);
      if (sides.length === 0) strayLines++;
      members.push(...sides);
    }
    // A boundary without edges is left out, so that a condition on it is an error and not silently without effect.
    if (members.length > 0) boundaries.begin(boundary);
    for (const halfEdge of members) boundaries.add(halfEdge);
  }
  if (strayLines > 0) {
    const one = `tagged line of ${name} is no edge of a cell and was left out.`;
    notes.push(counted(strayLines, one, `tagged lines of ${name} are no edge of a cell and were left out.`));
  }

  // Before vertices are split, so that only the nodes that were given can coincide.
  notes.push(...crackNotes({ name, points, cells, twins }));
  const vertices = numberVertices(points, cells, twins, notes);
  const isHalf = new Uint8Array(halves.length > 0 ? cells.length / 3 : 0);
  for (const cell of halves) isHalf[cellIndex ? cellIndex[cell] : cell] = 1;
  return {
    dimension: 2,
    name,
    vertexCount: vertices.length / 2,
    cellCount: cells.length / 3,
    points: vertices,
    cells,
    twins,
    regions,
    boundaries: boundaries.finish(),
    ...(halves.length > 0 && { halves: isHalf }),
    notes,
  };
}

function showCell(points: Float64Array, cells: ArrayLike<number>, cell: number): string {
  return [0, 1, 2]
    .map((k) => showPoint(points[2 * cells[3 * cell + k]], points[2 * cells[3 * cell + k] + 1]))
    .join(" ");
}

/** Makes each cell anticlockwise and puts its longest edge first, where bisection starts. */
function orientCells(
  points: Float64Array,
  given: ArrayLike<number>,
  notes: string[],
  fail: (cause: string) => never,
): Int32Array {
  const cells = new Int32Array(given.length);
  const nodeCount = points.length / 2;
  let clockwise = 0;
  for (let first = 0; first < given.length; first += 3) {
    const a = given[first];
    let b = given[first + 1];
    let c = given[first + 2];
    if (!isIndex(a, nodeCount) || !isIndex(b, nodeCount) || !isIndex(c, nodeCount)) {
      fail(`cell ${first / 3} has the nodes ${a}, ${b} and ${c}, but nodes run from 0 to ${nodeCount - 1}.`);
    }
    const bx = points[2 * b] - points[2 * a];
    const by = points[2 * b + 1] - points[2 * a + 1];
    const cx = points[2 * c] - points[2 * a];
    const cy = points[2 * c + 1] - points[2 * a + 1];
    const determinant = bx * cy - cx * by;
    let ab = bx * bx + by * by;
    let ca = cx * cx + cy * cy;
    const bc = (cx - bx) * (cx - bx) + (cy - by) * (cy - by);
    if (!Number.isFinite(determinant)) {
      fail(`the cell ${showCell(points, given, first / 3)} has a coordinate that is not a finite number.`);
    }
    // Rounding the coordinates alone changes the determinant by this much.
    const noise =
      Math.abs(points[2 * a]) * (Math.abs(by) + Math.abs(cy)) +
      Math.abs(points[2 * a + 1]) * (Math.abs(bx) + Math.abs(cx)) +
      Math.max(ab, bc, ca);
    if (Math.abs(determinant) <= 4 * Number.EPSILON * noise) {
      fail(`the cell ${showCell(points, given, first / 3)} has zero area. Remove it or mesh again.`);
    }
    if (determinant < 0) {
      clockwise++;
      [b, c, ab, ca] = [c, b, ca, ab];
    }
    const turn = ab >= bc && ab >= ca ? 0 : bc >= ca ? 2 : 1;
    cells[first + turn] = a;
    cells[first + ((turn + 1) % 3)] = b;
    cells[first + ((turn + 2) % 3)] = c;
  }
  if (clockwise > 0) notes.push(`${counted(clockwise, "clockwise cell was", "clockwise cells were")} turned round.`);
  return cells;
}

function mergeRepeatedCells(
  points: Float64Array,
  cells: Int32Array,
  repeats: readonly [number, number][],
  fail: (cause: string) => never,
): { cells: Int32Array; cellIndex: Int32Array } {
  const original = Int32Array.from({ length: cells.length / 3 }, (_, cell) => cell);
  for (const [first, second] of repeats) {
    if (cells[previous(first)] !== cells[previous(second)]) {
      const both = [first, second].map((halfEdge) => showCell(points, cells, cellOf(halfEdge))).join(" and ");
      fail(`the cells ${both} overlap. Mesh again, so that each point lies in one cell only.`);
    }
    original[cellOf(second)] = cellOf(first);
  }
  const cellIndex = new Int32Array(original.length);
  let count = 0;
  for (let cell = 0; cell < original.length; cell++) {
    if (original[cell] === cell) cells.copyWithin(3 * count, 3 * cell, 3 * cell + 3);
    cellIndex[cell] = original[cell] === cell ? count++ : cellIndex[original[cell]];
  }
  return { cells: cells.slice(0, 3 * count), cellIndex };
}

/**
 * Drops unused nodes and gives each fan of cells a vertex of its own, renumbering `cells` in place.
 * A point carries no flux in two dimensions, so fans that only touch are not connected.
 */
function numberVertices(points: Float64Array, cells: Int32Array, twins: Int32Array, notes: string[]): Float64Array {
  const nodeCount = points.length / 2;
  const { nodes, vertexOf } = usedNodes(cells, nodeCount, notes);
  const used = nodes.length;
  if (used < nodeCount) for (let corner = 0; corner < cells.length; corner++) cells[corner] = vertexOf[cells[corner]];

  const hasFan = new Uint8Array(used);
  for (let first = 0; first < cells.length; first++) {
    if (twins[first] >= 0) continue;
    const vertex = cells[first];
    if (hasFan[vertex]) {
      const copy = nodes.push(nodes[vertex]) - 1;
      for (let corner = first; corner >= 0; corner = nextCorner(twins, corner)) cells[corner] = copy;
    }
    hasFan[vertex] = 1;
  }
  if (nodes.length > used) {
    const first = showPoint(points[2 * nodes[used]], points[2 * nodes[used] + 1]);
    const places = nodes.length === used + 1 ? first : `${nodes.length - used} places, such as ${first}`;
    notes.push(`Cells touch in a single point at ${places}. Nothing flows there.`);
  }
  if (used === nodeCount && nodes.length === used) return points;
  return Float64Array.from({ length: 2 * nodes.length }, (_, i) => points[2 * nodes[i >> 1] + (i & 1)]);
}
