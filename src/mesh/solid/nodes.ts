// The evenly spaced nodes of Lagrange tetrahedra, and which of them the cells share.

import { lagrangeNodes } from "../../element/nodes.ts";
import { modeTotal } from "../../element/simplex/modes.ts";
import { embedPoint, lattice, partIndex, partsOf } from "../../element/simplex/simplex.ts";
import { sequence } from "../../element/vectors.ts";
import { memo } from "../../memo.ts";
import { complexOf } from "../complex.ts";
import type { Mesh } from "../mesh.ts";

/** The corners of each edge and face, in the order in which VTK lists the nodes inside them. */
const [VTK_EDGES, VTK_FACES] = ["01 12 20 03 13 23", "013 231 032 021"].map((parts) =>
  parts.split(" ").map((part) => Array.from(part, Number)),
);

/** VTK's nodes, as barycentric coordinates in steps of 1 / degree: corners, edges, faces, then the inner tetrahedron. */
export const tetrahedronNodes = memo((degree: number): readonly (readonly number[])[] => {
  if (degree <= 0) return degree === 0 ? [[0, 0, 0, 0]] : [];
  const on = (corners: readonly number[], steps: readonly number[]): number[] => [...embedPoint(3, corners, steps)];
  return [
    ...sequence(4, (corner) => on([corner], [degree])),
    ...VTK_EDGES.flatMap((edge) => sequence(degree - 1, (k) => on(edge, [degree - k - 1, k + 1]))),
    ...VTK_FACES.flatMap((face) => lagrangeNodes(degree - 3, 1).map(([x, y]) => on(face, [degree - x - y, x, y]))),
    ...tetrahedronNodes(degree - 4).map((node) => node.map((steps) => steps + 1)),
  ];
});

interface Home {
  readonly dimension: number;
  readonly part: number;
  readonly rank: number;
}

/** The part that each node is inside of, and its rank there. Digit k of `order` in base 4 is the corner that comes k-th. */
const homesOf = memo((degree: number, order: number): Home[] =>
  tetrahedronNodes(degree).map((node) => {
    const steps = sequence(4, (k) => node[(order >> (2 * k)) & 3]);
    const corners = [0, 1, 2, 3].filter((k) => steps[k] > 0);
    const dimension = corners.length - 1;
    const rank = lattice(dimension, degree - corners.length).findIndex((own) =>
      corners.every((corner, k) => own[k] + 1 === steps[corner]),
    );
    return { dimension, part: partIndex(3, corners), rank };
  }),
);

/** The number of each node of each cell. The vertices keep theirs. */
export function connectSolidNodes(mesh: Mesh, degree: number): { connectivity: Int32Array; pointCount: number } {
  const { counts, parts, places } = complexOf(mesh);
  const widths = sequence(4, (dimension) => modeTotal(dimension, degree - dimension - 1));
  const strides = sequence(4, (dimension) => partsOf(3, dimension).length);
  const offsets = [0];
  for (let dimension = 0; dimension < 4; dimension++)
    offsets.push(offsets[dimension] + counts[dimension] * widths[dimension]);
  const connectivity = new Int32Array(mesh.cellCount * modeTotal(3, degree));
  for (let cell = 0, at = 0; cell < mesh.cellCount; cell++) {
    let order = 0;
    for (let k = 0; k < 4; k++) order += places[4 * cell + k] << (2 * k);
    for (const { dimension, part, rank } of homesOf(degree, order))
      connectivity[at++] =
        offsets[dimension] + parts[dimension][cell * strides[dimension] + part] * widths[dimension] + rank;
  }
  return { connectivity, pointCount: offsets[4] };
}
