// What triangles and tetrahedra share on the way from nodal values to a function.

import { addScaled } from "../../element/vectors.ts";
import { InputError, showNumber, showPoint } from "../../errors.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import { showCount } from "../text.ts";
import type { NodalCells } from "./nodal-cells.ts";

/** Cells whose points have as many coordinates as their mesh. Those may be off by `resolution`. */
export interface PlacedCells extends Omit<NodalCells, "coordinates"> {
  readonly points: Float64Array;
  readonly resolution: number;
}

/** Two cells' values at one node may differ by this part of the largest value, which is 64-bit rounding. */
export const CONTINUITY = 1e-12;

/** Round coordinates look like few digits. Whatever they suggest, a node further off than this part of the spacing is. */
export const MOST_SLACK = 0.02;

export const STRAY_NODES = "has nodes that are too far from their places on a straight cell.";

export const jumpError = (name: string, jump: number, place: readonly number[]): InputError =>
  new InputError(
    `${name}: the solution jumps by ${showNumber(Math.abs(jump))} at ${showPoint(...place)}. Only a continuous one has an error in the energy norm.`,
  );

export const curvedNote = ({ name, dimension }: Mesh, count: number): string =>
  `${name} has ${showCount(count, "curved cell")}. The bounds are for the same nodal values on straight cells, and for the ${dimension === 3 ? "polyhedron" : "polygon"} that those cover.`;

/** `functions` has the modes of each node's function. Differences keep a high level from leaving its rounding in the slopes. */
export function modesOfNodes(
  connectivity: Int32Array,
  atNodes: Float64Array,
  functions: readonly Float64Array[],
): Float64Array {
  const [modes, size] = [new Float64Array(connectivity.length), functions.length];
  for (let first = 0; first < modes.length; first += size) {
    const [own, level] = [modes.subarray(first, first + size), atNodes[connectivity[first]]];
    for (let k = 1; k < size; k++) addScaled(own, atNodes[connectivity[first + k]] - level, functions[k]);
    own[0] += level;
  }
  return modes;
}
