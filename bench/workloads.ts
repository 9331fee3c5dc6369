// The work that is timed: -div(A grad u) = 1, with u = 0 on some edges and no flux through the others.

import { createMesh, type Mesh, type Problem } from "../src/index.ts";
import { bisect } from "../src/mesh/bisect.ts";
import { next } from "../src/mesh/mesh.ts";
import { rectangleMesh } from "../src/mesh/rectangle.ts";
import { boxMesh } from "../src/mesh/solid/box.ts";
import { faceVertices } from "../src/mesh/solid/faces.ts";

export const CONTRAST = 1e4;

/** A mesh as every contender gets it. */
export interface MeshInput {
  readonly dimension: 2 | 3;
  readonly points: Float64Array;
  readonly cells: Int32Array;
  /** The nodes of the edges or faces where u = 0. */
  readonly fixed: Int32Array;
  /** The cells where A is CONTRAST. Elsewhere it is 1. */
  readonly insert: Int32Array;
}

/** `boundary` names the fixed edges, or all of them; `region` names the insert. */
export function inputOf(mesh: Mesh, boundary: string | null, region: string | null): MeshInput {
  const has = ({ tags, sets, labels }: Mesh["regions"], item: number, name: string | null): boolean =>
    sets[labels[item]].some((tag) => tags[tag].name === name);
  const fixed: number[] = [];
  const insert: number[] = [];
  mesh.twins.forEach((twin, halfEdge) => {
    if (twin < 0 && (boundary === null || has(mesh.boundaries, halfEdge, boundary)))
      fixed.push(
        ...(mesh.dimension === 3 ? faceVertices(mesh, halfEdge) : [mesh.cells[halfEdge], mesh.cells[next(halfEdge)]]),
      );
  });
  for (let cell = 0; cell < mesh.cellCount; cell++) if (has(mesh.regions, cell, region)) insert.push(cell);
  return {
    dimension: mesh.dimension,
    points: mesh.points,
    cells: mesh.cells,
    fixed: Int32Array.from(fixed),
    insert: Int32Array.from(insert),
  };
}

export function squareInput(unknowns: number, degree: number): MeshInput {
  const side = Math.ceil((Math.sqrt(unknowns) + 1) / degree);
  return inputOf(rectangleMesh([0, 0], [1, 1], [side, side]), null, null);
}

export function cubeInput(side: number): MeshInput {
  return inputOf(boxMesh([0, 0, 0], [1, 1, 1], [side, side, side]), null, null);
}

/** The example's cold plate: its channels are held at zero, and its ceramic is a floating good conductor. */
export function plateInput(mesh: Mesh): MeshInput {
  return inputOf(mesh, "channels", "ceramic");
}

export function problemOf({ dimension, points, cells, fixed, insert }: MeshInput, degree: number): Problem {
  const regions = insert.length > 0 ? [{ name: "insert", cells: insert }] : [];
  return {
    mesh: createMesh({ dimension, points, cells, regions, boundaries: [{ name: "fixed", facets: fixed }] }),
    ...(insert.length > 0 && { diffusion: { insert: CONTRAST, "*": 1 } }),
    source: 1,
    boundary: { fixed: { dirichlet: 0 } },
    degree,
    adapt: "none",
  };
}

/** Four counts, the dimension and a spare word, then the four arrays. The peers read the same bytes. */
export function encodeInput({ dimension, points, cells, fixed, insert }: MeshInput): Uint8Array[] {
  const counts = Int32Array.of(points.length, cells.length, fixed.length, insert.length, dimension, 0);
  return [counts, points, cells, fixed, insert].map(
    ({ buffer, byteOffset, byteLength }) => new Uint8Array(buffer, byteOffset, byteLength),
  );
}

export function decodeInput(bytes: Uint8Array): MeshInput {
  // Node reads a small file into a shared buffer.
  const { buffer } = bytes.byteLength === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
  const [points, cells, fixed, insert, dimension] = new Int32Array(buffer, 0, 5);
  const integers = new Int32Array(buffer, 24 + 8 * points, cells + fixed + insert);
  return {
    dimension: dimension as 2 | 3,
    points: new Float64Array(buffer, 24, points),
    cells: integers.subarray(0, cells),
    fixed: integers.subarray(cells, cells + fixed),
    insert: integers.subarray(cells + fixed),
  };
}

/** Bisects evenly until there are about this many cells. */
export function refinedTo(start: Mesh, cells: number): Mesh {
  let mesh = start;
  while (1.5 * mesh.cellCount < cells) {
    const all = Int32Array.from({ length: mesh.cellCount }, (_, cell) => cell);
    ({ mesh } = bisect(mesh, all, 3 * mesh.cellCount < cells ? 2 : 1));
  }
  return mesh;
}

/** A square whose cells halve towards an inner point, 40 times over, in rings of about `ring` cells across. */
export function gradedInput(ring: number): MeshInput {
  let mesh: Mesh = rectangleMesh([-1, -1], [1, 1], [2 * ring, 2 * ring]);
  for (let level = 1; level <= 40; level++) {
    const { points, cells } = mesh;
    const near = (cell: number): boolean =>
      Math.hypot(points[2 * cells[3 * cell]], points[2 * cells[3 * cell] + 1]) < 2 ** -level;
    mesh = bisect(mesh, Int32Array.from({ length: mesh.cellCount }, (_, cell) => cell).filter(near)).mesh;
  }
  return inputOf(mesh, null, null);
}
