// The raw arrays of a file or a caller, and the checks that triangles and tetrahedra share.

import type { Tag, Tagging } from "./mesh.ts";
import { TaggingBuilder } from "./tagging.ts";

export interface MeshArrays {
  /** 3 for tetrahedra, which have one more coordinate, node and node of a facet than is said below. */
  dimension?: 2 | 3;
  /** x and y of each node. */
  points: ArrayLike<number>;
  /** Three node indices, from 0, for each triangle. */
  cells: ArrayLike<number>;
  /** Each region lists its triangles by index. */
  regions?: readonly (Partial<Tag> & { cells: ArrayLike<number> })[];
  /** Each boundary lists its edges as pairs of node indices. */
  boundaries?: readonly (Partial<Tag> & { facets: ArrayLike<number> })[];
  /** What messages call the mesh. */
  name?: string;
  notes?: readonly string[];
}

/** `cellIndex` has each given cell's number, if repeats were merged. */
export function tagRegions(
  arrays: MeshArrays,
  cellCount: number,
  cellIndex: Int32Array | null,
  fail: (cause: string) => never,
): Tagging {
  const regions = new TaggingBuilder(cellCount);
  for (const region of arrays.regions ?? []) {
    regions.begin(region);
    for (let i = 0; i < region.cells.length; i++) {
      const cell = region.cells[i];
      if (!isIndex(cell, cellIndex?.length ?? cellCount)) fail(`a region lists cell ${cell}, which does not exist.`);
      regions.add(cellIndex ? cellIndex[cell] : cell);
    }
  }
  return regions.finish();
}

export function counted(count: number, one: string, many: string): string {
  return `${count} ${count === 1 ? one : many}`;
}

export function isIndex(value: number, count: number): boolean {
  return value >= 0 && value < count && (value | 0) === value;
}
