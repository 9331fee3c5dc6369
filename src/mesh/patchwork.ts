// Copies of some groups of cells, side by side in one mesh and not joined. Local problems on overlapping patches
// then make one linear system.

import type { Ancestry } from "./bisect.ts";
import { cellOf, type Mesh } from "./mesh.ts";

export interface Patchwork {
  /** Its last boundary label marks the rims: the edges along which a patch was cut out. */
  readonly mesh: Mesh;
  /** Its cells in the mesh that it was cut from. */
  readonly ancestry: Ancestry;
  readonly patchOf: Int32Array;
  readonly patchCount: number;
}

export function rimLabel({ mesh }: Patchwork): number {
  return mesh.boundaries.sets.length - 1;
}

export function cutPatches(whole: Mesh, patches: readonly Int32Array[]): Patchwork {
  const cellCount = patches.reduce((count, patch) => count + patch.length, 0);
  const [parents, patchOf] = [new Int32Array(cellCount), new Int32Array(cellCount)];
  const [cells, twins, labels] = [0, 1, 2].map(() => new Int32Array(3 * cellCount));
  const rim = whole.boundaries.sets.length;
  const points: number[] = [];
  // The latest copy of each cell and vertex. Those from earlier patches have numbers below the present one's first.
  const cellCopies = new Int32Array(whole.cellCount).fill(-1);
  const vertexCopies = new Int32Array(whole.vertexCount).fill(-1);
  let firstCell = 0;
  patches.forEach((patch, index) => {
    const firstVertex = points.length / 2;
    parents.set(patch, firstCell);
    patchOf.fill(index, firstCell, firstCell + patch.length);
    for (let i = 0; i < patch.length; i++) cellCopies[patch[i]] = firstCell + i;
    for (let to = 3 * firstCell; to < 3 * (firstCell + patch.length); to++) {
      const from = 3 * parents[cellOf(to)] + (to % 3);
      const [vertex, twin] = [whole.cells[from], whole.twins[from]];
      if (vertexCopies[vertex] < firstVertex)
        vertexCopies[vertex] = points.push(whole.points[2 * vertex], whole.points[2 * vertex + 1]) / 2 - 1;
      const isRim = twin >= 0 && cellCopies[cellOf(twin)] < firstCell;
      cells[to] = vertexCopies[vertex];
      twins[to] = twin < 0 || isRim ? -1 : 3 * cellCopies[cellOf(twin)] + (twin % 3);
      labels[to] = isRim ? rim : whole.boundaries.labels[from];
    }
    firstCell += patch.length;
  });
  const mesh: Mesh = {
    ...whole,
    vertexCount: points.length / 2,
    cellCount,
    points: Float64Array.from(points),
    cells,
    twins,
    regions: { ...whole.regions, labels: parents.map((cell) => whole.regions.labels[cell]) },
    boundaries: { ...whole.boundaries, sets: [...whole.boundaries.sets, []], labels },
  };
  return { mesh, ancestry: { parents, paths: new Int32Array(cellCount).fill(1) }, patchOf, patchCount: patches.length };
}

/** Batches so small that their local problems, even doubled and refined, take no more memory than the whole mesh's. */
export function* inBatches<Patch>(
  { cellCount }: Mesh,
  patches: readonly Patch[],
  sizeOf: (patch: Patch) => number,
): Generator<Patch[]> {
  const most = Math.max(2000, cellCount / 4);
  for (let first = 0, end = 0; first < patches.length; first = end) {
    for (let cells = 0; end < patches.length && cells < most; end++) cells += sizeOf(patches[end]);
    yield patches.slice(first, end);
  }
}
