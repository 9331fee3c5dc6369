// From the nodal values of a file's tetrahedra to the same function on its mesh.

import { modeTotal, simplexModes } from "../../element/simplex/modes.ts";
import { lattice } from "../../element/simplex/simplex.ts";
import { rowOf } from "../../element/simplex/tables.ts";
import { dot, largestMagnitude, sequence } from "../../element/vectors.ts";
import { InputError, showPoint } from "../../errors.ts";
import { MOST_SOLID_DEGREE } from "../../limits.ts";
import { memo } from "../../memo.ts";
import { placesOf, verticesOf } from "../../mesh/geometry.ts";
import { cellMeasure, sideMeasure } from "../../mesh/measures.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import { connectSolidNodes, tetrahedronNodes } from "../../mesh/solid/nodes.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import { nodalTable } from "../../space/broken.ts";
import { evenNodes, lobattoNodes, toEvenNodes } from "../node-places.ts";
import { CONTINUITY, curvedNote, jumpError, MOST_SLACK, modesOfNodes, type PlacedCells, STRAY_NODES } from "./nodes.ts";

const DEGREES: ReadonlyMap<number, number> = new Map(
  sequence(MOST_SOLID_DEGREE, (k) => [modeTotal(3, k + 1), k + 1] as const),
);

/** For each node, the modes of its function. */
const nodeFunctions = memo((degree: number): Float64Array[] => {
  const keys = lattice(3, degree).map(String);
  return tetrahedronNodes(degree).map((node) => rowOf(nodalTable(3, degree), keys.indexOf(String(node))));
});

/** For each node of a higher degree, the values there of the functions of a lower one. */
const raisingWeights = memo((from: number, to: number): number[][] =>
  evenNodes(3, to).map((node) => {
    const modes = simplexModes(3, from, node);
    return nodeFunctions(from).map((own) => dot(own, modes));
  }),
);

/** x, y and z of each node of a straight cell. */
function straightPlaces(corners: Float64Array, nodes: readonly (readonly number[])[]): Float64Array {
  const places = new Float64Array(3 * nodes.length);
  places.set(corners);
  for (let at = corners.length; at < places.length; at++) {
    let offset = 0;
    for (let k = 1; k < 4; k++) offset += nodes[Math.floor(at / 3)][k] * (corners[3 * k + (at % 3)] - corners[at % 3]);
    places[at] = corners[at % 3] + offset;
  }
  return places;
}

const squareBetween = (one: Float64Array, i: number, other: Float64Array, j: number): number =>
  (one[3 * i] - other[3 * j]) ** 2 +
  (one[3 * i + 1] - other[3 * j + 1]) ** 2 +
  (one[3 * i + 2] - other[3 * j + 2]) ** 2;

/**
 * For each place, the given node that belongs there; and the largest distance between two such. Nodes within the slack
 * take their places first, and then the others, nearest first. So a curved node cannot take that of a straight one.
 */
function matchNodes(places: Float64Array, given: Float64Array, slack: number): { nodeAt: number[]; furthest: number } {
  const count = places.length / 3;
  const [nodeAt, pairs] = [sequence(count, () => -1), [] as { node: number; slot: number; square: number }[]];
  const strays: number[] = [];
  for (let node = 0; node < count; node++) {
    let [best, least] = [-1, slack ** 2];
    for (let slot = node < 4 ? 0 : 4; slot < (node < 4 ? 4 : count); slot++) {
      const square = squareBetween(places, slot, given, node);
      if (nodeAt[slot] < 0 && square <= least) [best, least] = [slot, square];
    }
    if (best < 0) strays.push(node);
    else nodeAt[best] = node;
  }
  for (const node of strays)
    for (let slot = 0; slot < count; slot++)
      pairs.push({ node, slot, square: squareBetween(places, slot, given, node) });
  let furthest = 0;
  for (const { node, slot, square } of pairs.sort((a, b) => a.square - b.square)) {
    if (nodeAt[slot] >= 0 || nodeAt.includes(node)) continue;
    nodeAt[slot] = node;
    furthest = Math.sqrt(square);
  }
  return { nodeAt, furthest };
}

function degreesOf({ starts, points, corners }: PlacedCells, name: string): Uint8Array {
  return new Uint8Array(starts.length - 1).map((_, cell) => {
    const [count, first] = [starts[cell + 1] - starts[cell], 3 * corners[4 * cell]];
    const degree = DEGREES.get(count);
    if (degree) return degree;
    throw new InputError(
      `${name}: the cell at ${showPoint(...points.subarray(first, first + 3))} has ${count} nodes, and a Lagrange tetrahedron of degree 1 to ${MOST_SOLID_DEGREE} has ${[...DEGREES.keys()].join(", ")}. Save the solution at one of those degrees.`,
    );
  });
}

export function interpolateSolid(cells: PlacedCells, mesh: Mesh, notes: string[]): BrokenPolynomial {
  const { name, cellCount } = mesh;
  const degrees = degreesOf(cells, name);
  const degree = largestMagnitude(degrees);
  const [size, { connectivity, pointCount }] = [modeTotal(3, degree), connectSolidNodes(mesh, degree)];
  const atNodes = new Float64Array(pointCount).fill(Number.NaN);
  const allowed = CONTINUITY * largestMagnitude(cells.values);
  let curved = 0;
  for (let cell = 0, source = 0; cell < cellCount; source++) {
    const [corners, first] = [placesOf(mesh, verticesOf(mesh, cell)), cells.starts[source]];
    const given = placesOf({ ...cells, dimension: 3 }, cells.nodes.subarray(first, cells.starts[source + 1]));
    // The mesh has the file's cells in their order, less the repeated ones.
    if (![0, 1, 2, 3].every((i) => [0, 1, 2, 3].some((j) => squareBetween(corners, i, given, j) === 0))) continue;
    const own = degrees[source];
    const widest = Math.max(...[0, 1, 2, 3].map((face) => sideMeasure(mesh, 4 * cell + face)));
    const slack = Math.min(4 * cells.resolution, (MOST_SLACK * 3 * cellMeasure(mesh, cell)) / widest / own);
    const even = matchNodes(straightPlaces(corners, evenNodes(3, own)), given, slack);
    const warped =
      even.furthest > 0 && own > 2 && matchNodes(straightPlaces(corners, lobattoNodes(3, own)), given, slack);
    const match = warped && warped.furthest === 0 ? warped : even;
    // A cell's first edge is its longest.
    if (match.furthest > Math.sqrt(squareBetween(corners, 0, corners, 1)) / (2 * own))
      throw new InputError(`${name}: the cell at ${showPoint(...corners.subarray(0, 3))} ${STRAY_NODES}`);
    if (match.furthest > 0) curved++;
    const read = match.nodeAt.map((node) => cells.values[first + node]);
    const values = match === even ? read : toEvenNodes(3, own, read);
    const rises = Float64Array.from(values, (value) => value - values[0]);
    const raised =
      own < degree ? raisingWeights(own, degree).map((weights) => values[0] + dot(weights, rises)) : values;
    raised.forEach((value, k) => {
      const node = connectivity[cell * size + k];
      if (Number.isNaN(atNodes[node])) atNodes[node] = value;
      if (Math.abs(atNodes[node] - value) > allowed)
        throw jumpError(name, atNodes[node] - value, [
          ...straightPlaces(corners, evenNodes(3, degree)).subarray(3 * k, 3 * k + 3),
        ]);
    });
    cell++;
  }
  if (curved > 0) notes.push(curvedNote(mesh, curved));
  return { mesh, degree, modes: modesOfNodes(connectivity, atNodes, nodeFunctions(degree)) };
}
