// The degrees of the local problems when the solution's degree varies (Dolejší, Ern and Vohralík, 2016).

import type { Mesh } from "../mesh/mesh.ts";

export interface PatchDegrees {
  /** Those that occur, in rising order. */
  readonly present: readonly number[];
  /** A patch takes the largest degree of its cells. */
  readonly ofVertex: Uint8Array;
  /** On a cell, the patches' fields add up to one of the largest of their three degrees. */
  readonly ofCell: Uint8Array;
}

export function findPatchDegrees({ cells, vertexCount }: Mesh, degrees: Uint8Array): PatchDegrees {
  let same = 1;
  while (same < degrees.length && degrees[same] === degrees[0]) same++;
  const ofVertex = new Uint8Array(vertexCount);
  if (same === degrees.length) return { present: [degrees[0]], ofVertex: ofVertex.fill(degrees[0]), ofCell: degrees };
  for (let corner = 0; corner < cells.length; corner++) {
    ofVertex[cells[corner]] = Math.max(ofVertex[cells[corner]], degrees[(corner / 3) | 0]);
  }
  const ofCell = degrees.map((_, cell) =>
    Math.max(ofVertex[cells[3 * cell]], ofVertex[cells[3 * cell + 1]], ofVertex[cells[3 * cell + 2]]),
  );
  return { present: [...new Set(ofVertex)].sort((a, b) => a - b), ofVertex, ofCell };
}

/** The cells of one degree, at most `most` at a time. */
export function* cellsOfDegree({ ofCell }: PatchDegrees, degree: number, most: number): Generator<Int32Array> {
  const cells = new Int32Array(Math.min(Math.floor(most), ofCell.length));
  for (let next = 0; next < ofCell.length; ) {
    let count = 0;
    for (; next < ofCell.length && count < cells.length; next++) if (ofCell[next] === degree) cells[count++] = next;
    if (count > 0) yield cells.subarray(0, count);
  }
}
