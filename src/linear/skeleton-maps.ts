// The sparse maps of a skeleton's unknowns. They hold all that joins tiles: orientation, lower degrees and hanging nodes.

import { edgeProfile } from "../element/lagrange.ts";
import { partModes, WHOLE } from "../element/legendre.ts";
import { SHAPES } from "../element/shapes.ts";
import { endVertex, ownerOf, startVertex } from "../mesh/sides.ts";
import { type Skeleton, slotCount } from "../space/skeleton.ts";
import type { Space } from "../space/space.ts";
import { RowBuilder, type SparseMatrix } from "./sparse.ts";

/** One row for each slot of each tile, in the order given. */
export function slotMatrix(
  { space, kind, length, vertexDofs, sideDofs, sideWidths, hanging }: Skeleton,
  tiles: Int32Array,
): SparseMatrix {
  const {
    mesh,
    sides,
    degrees,
    tiling: { shapes },
  } = space;
  const rowCount = tiles.reduce((count, tile) => count + slotCount(kind, shapes[tile], degrees[tile]), 0);
  const builder = new RowBuilder(rowCount, length, 1.5 * rowCount);
  const addVertex = (vertex: number, weight: number): void => {
    const side = hanging[vertex];
    if (vertexDofs[vertex] >= 0) builder.add(vertexDofs[vertex], weight);
    else {
      addVertex(startVertex(mesh, sides, side), weight / 2);
      addVertex(endVertex(mesh, sides, side), weight / 2);
      for (let k = 0; k < sideWidths[side]; k += 2) builder.add(sideDofs[side] + k, weight * edgeProfile(k + 2, 0.5));
    }
  };
  // A profile's weight is a mode of the derivative, one up.
  const shift = Number(kind.isContinuous);
  const addSide = (side: number, k: number, weight: number): void => {
    if (k >= sideWidths[side]) return;
    const part = sides.parts[side];
    if (part === WHOLE)
      builder.add(sideDofs[side] + k, k % 2 === 1 && ownerOf(sides, side) !== side ? -weight : weight);
    else {
      const row = partModes(sideWidths[side] - 1 + shift, part, true)[k + shift];
      for (let n = k; n < sideWidths[side]; n++)
        builder.add(sideDofs[side] + n, weight * row[n + shift] * (shift ? -0.5 : 1));
    }
  };
  const addLevel = (side: number, weight: number): void =>
    shift ? addVertex(startVertex(mesh, sides, side), weight) : addSide(side, 0, weight);
  const addDifference = (side: number): void => {
    if (side % 4 > 0) {
      addLevel(side, 1);
      addLevel(side - (side % 4), -1);
    }
    builder.endRow();
  };
  for (const tile of tiles) {
    const [first, end, width] = [
      4 * tile,
      4 * tile + SHAPES[shapes[tile]].normals.length,
      kind.sideWidth(degrees[tile]),
    ];
    addLevel(first, 1);
    builder.endRow();
    for (let side = first; shift && side < end; side++) addDifference(side);
    for (let side = first; side < end; side++) {
      if (!shift) addDifference(side);
      for (let k = 1 - shift; k < width; k++) {
        addSide(side, k, 1);
        builder.endRow();
      }
    }
  }
  return builder.finish();
}

/** From the free vertices of degree 1 on the mesh to the free unknowns. Values at hanging nodes are left out. */
export function coarseMatrix(
  { space: { mesh, sides }, kind, freeCount, vertexDofs, sideDofs, sideWidths, hanging }: Skeleton,
  coarse: Space,
): SparseMatrix {
  const builder = new RowBuilder(freeCount, coarse.freeVertices, 2 * freeCount);
  const add = (vertex: number, weight: number): void => {
    if (coarse.vertexDofs[vertex] >= coarse.freeVertices) return;
    if (hanging[vertex] < 0) builder.add(coarse.vertexDofs[vertex], weight);
    else for (const end of [startVertex, endVertex]) add(end(mesh, sides, hanging[vertex]), weight / 2);
  };
  const sources = new Int32Array(freeCount).fill(-1);
  if (kind.isContinuous)
    for (let vertex = 0; vertex < vertexDofs.length; vertex++)
      if (vertexDofs[vertex] >= 0) sources[vertexDofs[vertex]] = vertex;
  for (let side = 0; !kind.isContinuous && side < sideDofs.length; side++) {
    if (ownerOf(sides, side) !== side || sides.isHeld[side]) continue;
    for (let k = 0; k < Math.min(2, sideWidths[side]); k++) sources[sideDofs[side] + k] = 2 * side + k;
  }
  for (const source of sources) {
    if (source >= 0 && kind.isContinuous) add(source, 1);
    else if (source >= 0) {
      const rise = source % 2 === 1 ? 0.5 / Math.sqrt(3) : 0.5;
      add(startVertex(mesh, sides, source >> 1), source % 2 === 1 ? -rise : rise);
      add(endVertex(mesh, sides, source >> 1), rise);
    }
    builder.endRow();
  }
  return builder.finish();
}
