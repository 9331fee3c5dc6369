// Unknowns on the sides and corners of tiles, and the sparse map from them to each tile's own slots. The map holds
// all that joins tiles: orientation, lower degrees and hanging nodes.
//
// A tile's slot 0 is its level, which is the weight of the constant 1. The slots that a constant would fill hold
// their difference from it, so that a large constant never meets a rounded matrix.

import { edgeProfile } from "../element/lagrange.ts";
import { partModes, WHOLE } from "../element/legendre.ts";
import { SHAPES } from "../element/shapes.ts";
import { RowBuilder, type SparseMatrix } from "../linear/sparse.ts";
import { endVertex, hangingSides, ownerOf, startVertex } from "../mesh/sides.ts";
import { groupByKey } from "../mesh/topology.ts";
import type { EdgeRun, Space } from "./space.ts";
import type { TileSpace } from "./tiles.ts";

/** What a tile has on its boundary. */
export interface SkeletonKind {
  /** Values at the corners and profiles on the sides, or else Legendre modes on the sides. */
  readonly isContinuous: boolean;
  /** How many on each side. */
  sideWidth(degree: number): number;
  /** Whether a shared side has as many as the tile with the most, or with the fewest. */
  readonly takesMost: boolean;
}

/** The free unknowns come first, vertices before sides; then those that are held. */
export interface Skeleton {
  readonly space: TileSpace;
  readonly kind: SkeletonKind;
  readonly freeCount: number;
  readonly length: number;
  /** -1 where there is none. */
  readonly vertexDofs: Int32Array;
  /** For each side, the first of the unknowns that it owns or shares, and their number. */
  readonly sideDofs: Int32Array;
  readonly sideWidths: Uint8Array;
  readonly runs: readonly EdgeRun[];
  readonly hanging: Int32Array;
}

export function firstSideSlot({ isContinuous }: SkeletonKind, shape: number): number {
  return 1 + (isContinuous ? SHAPES[shape].normals.length : 0);
}

export function slotCount(kind: SkeletonKind, shape: number, degree: number): number {
  return firstSideSlot(kind, shape) + SHAPES[shape].normals.length * kind.sideWidth(degree);
}

export function createSkeleton(space: TileSpace, kind: SkeletonKind): Skeleton {
  const { mesh, sides, degrees } = space;
  const { halfEdges, isHeld } = sides;
  const exists = (side: number): boolean => halfEdges[2 * side] >= 0;
  const sideWidths = isHeld.map((_, side) => (exists(side) ? kind.sideWidth(degrees[side >> 2]) : 0));
  for (let side = 0; side < sideWidths.length; side++) {
    const owner = ownerOf(sides, side);
    sideWidths[owner] = (kind.takesMost ? Math.max : Math.min)(sideWidths[owner], sideWidths[side]);
  }
  const hanging = hangingSides(mesh, sides);
  const [FREE, HELD] = [-2, -3];
  const vertexDofs = new Int32Array(mesh.vertexCount).fill(-1);
  for (let side = 0; kind.isContinuous && side < isHeld.length; side++) {
    if (!exists(side)) continue;
    for (const vertex of [startVertex(mesh, sides, side), endVertex(mesh, sides, side)]) {
      if (isHeld[side]) vertexDofs[vertex] = HELD;
      else if (vertexDofs[vertex] === -1 && hanging[vertex] < 0) vertexDofs[vertex] = FREE;
    }
  }

  let length = 0;
  const sideDofs = new Int32Array(isHeld.length);
  const number = (held: number): EdgeRun[] => {
    for (const vertex of kind.isContinuous ? mesh.cells : [])
      if (vertexDofs[vertex] === (held ? HELD : FREE)) vertexDofs[vertex] = length++;
    const widths = sideDofs.map((_, side) =>
      isHeld[side] === held && ownerOf(sides, side) === side ? sideWidths[side] : -1,
    );
    const { starts, items } = groupByKey(widths, 256);
    const runs: EdgeRun[] = [];
    for (let size = 1; size < 256; size++) {
      if (starts[size + 1] > starts[size]) runs.push({ first: length, count: starts[size + 1] - starts[size], size });
      for (let at = starts[size]; at < starts[size + 1]; at++, length += size) sideDofs[items[at]] = length;
    }
    return runs;
  };
  const runs = number(0);
  const freeCount = length;
  number(1);
  for (let side = 0; side < sideDofs.length; side++) {
    sideDofs[side] = sideDofs[ownerOf(sides, side)];
    sideWidths[side] = sideWidths[ownerOf(sides, side)];
  }
  return { space, kind, freeCount, length, vertexDofs, sideDofs, sideWidths, runs, hanging };
}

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
