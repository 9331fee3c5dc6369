// Takes a flat mesh from three coordinates to two.

import { InputError, showNumber } from "../errors.ts";

const axisNames: string = "xyz";

/** A coordinate that varies by less than this part of the mesh's size counts as constant. */
const flatness: number = 1e-8;

/** The x, y pairs of all nodes, given x, y, z. Only the nodes in `corners` have to share the dropped coordinate. */
export function dropConstantAxis(
  coordinates: Float64Array,
  corners: Int32Array,
  name: string,
  notes: string[],
): Float64Array {
  const nodeCount = coordinates.length / 3;
  const used = new Uint8Array(nodeCount);
  for (let i = 0; i < corners.length; i++) used[corners[i]] = 1;
  const low = [Infinity, Infinity, Infinity];
  const high = [-Infinity, -Infinity, -Infinity];
  for (let node = 0; node < nodeCount; node++) {
    if (!used[node]) continue;
    for (let axis = 0; axis < 3; axis++) {
      const value = coordinates[3 * node + axis];
      if (value < low[axis]) low[axis] = value;
      if (value > high[axis]) high[axis] = value;
    }
  }

  const extents = high.map((value, axis) => value - low[axis]);
  const dropped = extents.lastIndexOf(Math.min(...extents));
  const tolerance = flatness * Math.max(...extents);
  if (extents[dropped] > tolerance) {
    throw new InputError(
      `${name}: the cells form a curved or tilted surface: z runs from ${showNumber(low[2])} to ` +
        `${showNumber(high[2])}, and neither x nor y is constant. Draw the domain in the plane z = 0, or fill it with ` +
        'tetrahedra. In Gmsh that takes "gmsh -3" and, if there are physical groups, a Physical Volume.',
    );
  }

  const [first, second] = [0, 1, 2].filter((axis) => axis !== dropped);
  if (dropped !== 2 || Math.abs(low[2]) > tolerance) {
    const renamed = dropped === 2 ? "" : ` Its ${axisNames[first]} and ${axisNames[second]} are read as x and y.`;
    notes.push(`${name} lies in the plane ${axisNames[dropped]} = ${showNumber(low[dropped])}.${renamed}`);
  }
  const points = new Float64Array(2 * nodeCount);
  for (let node = 0; node < nodeCount; node++) {
    points[2 * node] = coordinates[3 * node + first];
    points[2 * node + 1] = coordinates[3 * node + second];
  }
  return points;
}
