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

/** The nodes that the cells use, in order, and each node's place among them or -1. Notes the others. */
export function usedNodes(
  cells: Int32Array,
  nodeCount: number,
  notes: string[],
): { nodes: number[]; vertexOf: Int32Array } {
  const vertexOf = new Int32Array(nodeCount).fill(-1);
  for (let corner = 0; corner < cells.length; corner++) vertexOf[cells[corner]] = 0;
  const nodes: number[] = [];
  for (let node = 0; node < nodeCount; node++) if (vertexOf[node] === 0) vertexOf[node] = nodes.push(node) - 1;
  const unused = nodeCount - nodes.length;
  if (unused > 0)
    notes.push(`${counted(unused, "node belongs to no cell and was", "nodes belong to no cell and were")} left out.`);
  return { nodes, vertexOf };
}

export function mergedNote(count: number, name: string): string {
  return counted(count, `repeated cell of ${name} was merged.`, `repeated cells of ${name} were merged.`);
}

export function counted(count: number, one: string, many: string): string {
  return `${count} ${count === 1 ? one : many}`;
}

export function isIndex(value: number, count: number): boolean {
  return value >= 0 && value < count && (value | 0) === value;
}
