// The continuous finite element space: a degree for each cell, and the numbering of the coefficients.

import { skeletonSize } from "../element/lagrange.ts";
import { modeCount } from "../element/modes.ts";
import { cellOf, type Mesh, next } from "../mesh/mesh.ts";

/** The unknowns of `count` edges, `size` to an edge, from `first` on. */
export interface EdgeRun {
  readonly first: number;
  readonly count: number;
  readonly size: number;
}

/**
 * Coefficients are numbered: free vertices, free edges, bubbles; then the fixed ones; then one that is always
 * zero, which stands for the edge functions that a neighbour of lower degree leaves out.
 */
export interface Space {
  readonly mesh: Mesh;
  readonly degrees: Uint8Array;
  readonly maxDegree: number;
  readonly freeVertices: number;
  /** Free vertices and edges: what is left when the bubbles are condensed. */
  readonly freeSkeleton: number;
  readonly freeCount: number;
  /** The length of a vector of coefficients. */
  readonly size: number;
  readonly vertexDofs: Int32Array;
  /** For each half-edge, its first coefficient. Empty at degree 1. */
  readonly edgeDofs: Int32Array;
  /** For each cell, its first bubble. Empty below degree 3. */
  readonly bubbleDofs: Int32Array;
  readonly edgeRuns: readonly EdgeRun[];
}

/** An edge has the lower degree of its two cells. */
export function edgeDegree({ twins }: Mesh, degrees: Uint8Array, halfEdge: number): number {
  const own = degrees[cellOf(halfEdge)];
  return twins[halfEdge] < 0 ? own : Math.min(own, degrees[cellOf(twins[halfEdge])]);
}

/** Whether a half-edge runs against its edge's profiles, which start at the vertex with the lower number. */
export function isReversed({ cells }: Mesh, halfEdge: number): boolean {
  return cells[halfEdge] > cells[next(halfEdge)];
}

export function createSpace(
  mesh: Mesh,
  degrees: Uint8Array,
  fixedEdges: ArrayLike<number>,
  pinnedVertices: readonly number[] = [],
): Space {
  const { cells, twins, cellCount } = mesh;
  const present = new Uint8Array(256);
  for (let cell = 0; cell < cellCount; cell++) present[degrees[cell]] = 1;
  const maxDegree = present.lastIndexOf(1);
  const FIXED = -2;
  const vertexDofs = new Int32Array(mesh.vertexCount).fill(-1);
  const edgeDofs = new Int32Array(maxDegree > 1 ? cells.length : 0).fill(-1);
  for (let i = 0; i < fixedEdges.length; i++) {
    vertexDofs[cells[fixedEdges[i]]] = vertexDofs[cells[next(fixedEdges[i])]] = FIXED;
    if (maxDegree > 1) edgeDofs[fixedEdges[i]] = FIXED;
  }
  for (const vertex of pinnedVertices) vertexDofs[vertex] = FIXED;

  // Numbering in the order of the cells keeps neighbours close in memory.
  let count = 0;
  const numberVertices = (state: number): void => {
    for (let i = 0; i < cells.length; i++) if (vertexDofs[cells[i]] === state) vertexDofs[cells[i]] = count++;
  };
  const numberEdges = (state: number): EdgeRun[] => {
    const runs: EdgeRun[] = [];
    for (let degree = 2; degree <= maxDegree; degree++) {
      if (!present[degree]) continue;
      const first = count;
      for (let halfEdge = 0; halfEdge < cells.length; halfEdge++) {
        if (edgeDofs[halfEdge] !== state || edgeDegree(mesh, degrees, halfEdge) !== degree) continue;
        edgeDofs[halfEdge] = count;
        if (twins[halfEdge] >= 0) edgeDofs[twins[halfEdge]] = count;
        count += degree - 1;
      }
      if (count > first) runs.push({ first, count: (count - first) / (degree - 1), size: degree - 1 });
    }
    return runs;
  };

  numberVertices(-1);
  const freeVertices = count;
  const edgeRuns = numberEdges(-1);
  const freeSkeleton = count;
  const bubbleDofs = new Int32Array(maxDegree > 2 ? cellCount : 0);
  for (let cell = 0; cell < bubbleDofs.length; cell++) {
    bubbleDofs[cell] = count;
    count += modeCount(degrees[cell] - 3);
  }
  const freeCount = count;
  numberVertices(FIXED);
  numberEdges(FIXED);
  const size = count + 1;
  return {
    mesh,
    degrees,
    maxDegree,
    freeVertices,
    freeSkeleton,
    freeCount,
    size,
    vertexDofs,
    edgeDofs,
    bubbleDofs,
    edgeRuns,
  };
}

/** For cells of one degree, the code of each basis function: twice its coefficient's number, plus one to negate. */
export function cellCodes(space: Space, members: Int32Array, degree: number): Int32Array {
  const { mesh, degrees, vertexDofs, edgeDofs, bubbleDofs } = space;
  const size = modeCount(degree);
  const codes = new Int32Array(members.length * size);
  const zero = 2 * (space.size - 1);
  for (let i = 0, at = 0; i < members.length; i++) {
    const cell = members[i];
    for (let k = 0; k < 3; k++) codes[at++] = 2 * vertexDofs[mesh.cells[3 * cell + k]];
    if (degree === 1) continue;
    for (let halfEdge = 3 * cell; halfEdge < 3 * cell + 3; halfEdge++) {
      const shared = edgeDegree(mesh, degrees, halfEdge);
      const odd = isReversed(mesh, halfEdge) ? 1 : 0;
      for (let order = 2; order <= degree; order++) {
        codes[at++] = order > shared ? zero : 2 * (edgeDofs[halfEdge] + order - 2) + (order & odd);
      }
    }
    for (let k = 0; k < size - skeletonSize(degree); k++) codes[at++] = 2 * (bubbleDofs[cell] + k);
  }
  return codes;
}

/** Numbers the nodes of `lagrangeNodes`. They lie where the coefficients do, so they share that numbering. */
export function connectNodes(mesh: Mesh, degree: number): { connectivity: Int32Array; pointCount: number } {
  const { vertexDofs, edgeDofs, bubbleDofs, freeCount } = createSpace(
    mesh,
    new Uint8Array(mesh.cellCount).fill(degree),
    [],
  );
  const connectivity = new Int32Array(mesh.cellCount * modeCount(degree));
  for (let cell = 0, at = 0; cell < mesh.cellCount; cell++) {
    for (let k = 0; k < 3; k++) connectivity[at++] = vertexDofs[mesh.cells[3 * cell + k]];
    for (let halfEdge = 3 * cell; halfEdge < 3 * cell + 3; halfEdge++) {
      for (let k = 0; k < degree - 1; k++)
        connectivity[at++] = edgeDofs[halfEdge] + (isReversed(mesh, halfEdge) ? degree - 2 - k : k);
    }
    for (let k = 0; k < modeCount(degree - 3); k++) connectivity[at++] = bubbleDofs[cell] + k;
  }
  return { connectivity, pointCount: freeCount };
}
