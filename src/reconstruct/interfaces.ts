// The least change to averaged vectors that makes their normal parts continuous across interfaces.

import { addScaled, dot, euclidean } from "../element/vectors.ts";
import { edgeCorners } from "../mesh/geometry.ts";
import { cellOf, type Mesh } from "../mesh/mesh.ts";
import { type Nodes, slotOnEdge } from "./nodes.ts";

/** An interface that turns by a smaller angle is straight, and its coordinates are rounded. */
const LEAST_TURN = 1e-4;

/** The nodes on the two sides of an interface, and its normal. */
interface Joint {
  readonly sides: readonly number[];
  readonly normal: readonly number[];
}

/** The joints at each point of the interfaces. */
function findJoints(mesh: Mesh, { degree, ofCells }: Nodes, halfEdges: readonly number[]): Joint[][] {
  const [atVertices, atEdges, ends] = [new Map<number, Joint[]>(), [] as Joint[][], new Float64Array(4)];
  const nodeOn = (halfEdge: number, k: number): number =>
    ofCells[3 * degree * cellOf(halfEdge) + slotOnEdge(degree, halfEdge % 3, k)];
  for (const halfEdge of halfEdges) {
    const twin = mesh.twins[halfEdge];
    edgeCorners(mesh, halfEdge, ends);
    const normal = [ends[3] - ends[1], ends[0] - ends[2]];
    for (let k = 0; k <= degree; k++) {
      const joint = { sides: [nodeOn(halfEdge, k), nodeOn(twin, degree - k)], normal };
      const vertex = mesh.cells[k === 0 ? halfEdge : twin];
      if (k > 0 && k < degree) atEdges.push([joint]);
      else atVertices.set(vertex, [...(atVertices.get(vertex) ?? []), joint]);
    }
  }
  return [...atVertices.values(), ...atEdges];
}

/**
 * `means` and the result have x and y for each node, times the node's size, in which units the change is least.
 * `halfEdges` has one half of each edge of the interfaces.
 */
export function joinNormals(
  mesh: Mesh,
  nodes: Nodes,
  halfEdges: readonly number[],
  sizes: Float64Array,
  means: Float64Array,
): Float64Array {
  const changes = new Float64Array(means.length);
  for (const joints of findJoints(mesh, nodes, halfEdges)) {
    const members = [...new Set(joints.flatMap(({ sides }) => sides))];
    const entries = members.flatMap((node) => [2 * node, 2 * node + 1]);
    const values = entries.map((entry) => means[entry]);
    const directions: Float64Array[] = [];
    for (const { sides, normal } of joints) {
      const row = new Float64Array(entries.length);
      for (const [side, node] of sides.entries())
        addScaled(row.subarray(2 * members.indexOf(node)), (1 - 2 * side) / sizes[node], normal);
      const whole = euclidean(row);
      for (const known of directions) addScaled(row, -dot(known, row), known);
      const rest = euclidean(row);
      if (rest > LEAST_TURN * whole) directions.push(row.map((entry) => entry / rest));
    }
    for (const direction of directions)
      for (const [k, entry] of entries.entries()) changes[entry] -= dot(direction, values) * direction[k];
  }
  return changes;
}
