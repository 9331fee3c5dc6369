// The nodes at which a broken field is averaged: the vertices, and the Lobatto points of the edges.

import { bubbles, lagrangeBasis, profilesFromValues } from "../element/lagrange.ts";
import { edgePoint } from "../element/modes.ts";
import { lobattoPoints } from "../element/quadrature.ts";
import { addScaled, combine, dot, dropRounding, orthonormalise, sequence, unitVector } from "../element/vectors.ts";
import { memo } from "../memo.ts";
import { type Mesh, previous } from "../mesh/mesh.ts";

/** A cell has 3 × degree nodes: its corners, and then the inner ones of each edge. */
export interface Nodes {
  readonly degree: number;
  readonly count: number;
  /** For each cell, the numbers of its nodes. */
  readonly ofCells: Int32Array;
}

/** The place among a cell's nodes of node k of an edge, from 0 at its start to `degree` at its end. */
export function slotOnEdge(degree: number, edge: number, k: number): number {
  return k === 0 ? edge : k === degree ? (edge + 1) % 3 : 3 + edge * (degree - 1) + k - 1;
}

export const referenceNodes = memo((degree: number): [number, number][] => [
  ...sequence(3, (edge) => edgePoint(edge, 0)),
  ...sequence(3, (edge) => sequence(degree - 1, (k) => edgePoint(edge, lobattoPoints(degree)[k + 1]))).flat(),
]);

/** For each node, the modes of the least polynomial that is 1 there and 0 at the others. */
export const nodalFunctions = memo((degree: number): Float64Array[] => {
  const [basis, points] = [lagrangeBasis(degree), lobattoPoints(degree)];
  const inner = bubbles(degree).map((bubble) => bubble.slice());
  orthonormalise(inner, (bubble) => bubble.slice());
  return sequence(3 * degree, (node) => {
    const values = unitVector(3 * degree, node);
    const profiles = sequence(3, (edge) => {
      const [start, end] = [values[edge], values[(edge + 1) % 3]];
      const curved = sequence(
        degree - 1,
        (k) => values[slotOnEdge(degree, edge, k + 1)] - start - points[k + 1] * (end - start),
      );
      return profilesFromValues(degree).map((row) => dot(row, curved));
    });
    const modes = combine(basis, [values[0], values[1] - values[0], values[2] - values[0], ...profiles.flat()]);
    for (const bubble of inner) addScaled(modes, -dot(bubble, modes), bubble);
    return dropRounding(modes);
  });
});

/** Cells share no node across a cut. `cuts` has both half-edges of each. */
export function numberNodes({ cells, twins, vertexCount }: Mesh, degree: number, cuts: ReadonlySet<number>): Nodes {
  const corners = cuts.size > 0 ? cells.slice() : cells;
  let count = vertexCount;
  for (const cut of cuts) {
    // Anticlockwise round the cut's start, as far as the next cut or the boundary.
    let corner = cut;
    do {
      corners[corner] = count;
      corner = twins[previous(corner)];
    } while (corner >= 0 && !cuts.has(corner));
    count++;
  }
  if (degree === 1) return { degree, count, ofCells: corners };
  const [width, inner] = [3 * degree, degree - 1];
  const ofCells = new Int32Array(cells.length * degree);
  const firstOn = (halfEdge: number): number => ((halfEdge / 3) | 0) * width + 3 + (halfEdge % 3) * inner;
  for (let halfEdge = 0; halfEdge < twins.length; halfEdge++) {
    const twin = twins[halfEdge];
    ofCells[((halfEdge / 3) | 0) * width + (halfEdge % 3)] = corners[halfEdge];
    const isShared = twin >= 0 && twin < halfEdge && !(cuts.size > 0 && cuts.has(halfEdge));
    for (let k = 0, at = firstOn(halfEdge); k < inner; k++)
      ofCells[at + k] = isShared ? ofCells[firstOn(twin) + inner - 1 - k] : count++;
  }
  return { degree, count, ofCells };
}
