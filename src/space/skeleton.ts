// Unknowns on the sides and corners of tiles, and the slots by which each tile sees them.
//
// A tile's slot 0 is its level, which is the weight of the constant 1. The slots that a constant would fill hold
// their difference from it, so that a large constant never meets a rounded matrix.

import { SHAPES } from "../element/shapes.ts";
import { endVertex, hangingSides, ownerOf, startVertex } from "../mesh/sides.ts";
import { groupByKey } from "../mesh/topology.ts";
import type { EdgeRun } from "./space.ts";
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
