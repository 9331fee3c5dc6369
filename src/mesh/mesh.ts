// A mesh of triangles or of tetrahedra, as flat arrays.
//
// Half-edge h = 3 × cell + k runs anticlockwise from the cell's vertex k to its vertex k + 1, so h also
// names the cell's corner at `cells[h]`. On a tetrahedron, side 4 × cell + k is the face opposite vertex k, and takes
// the half-edge's place in `twins` and `boundaries`.

/** A region or boundary as the mesh file names it. */
export interface Tag {
  readonly id: number | null;
  readonly name: string | null;
}

/** Which tags each cell or half-edge carries. */
export interface Tagging {
  readonly tags: readonly Tag[];
  /** The distinct combinations of indices into `tags`. Combination 0 is empty. */
  readonly sets: readonly (readonly number[])[];
  /** For each cell or half-edge, an index into `sets`. */
  readonly labels: Int32Array;
}

export interface Mesh {
  readonly dimension: 2 | 3;
  /** What messages call the mesh. */
  readonly name: string;
  readonly vertexCount: number;
  readonly cellCount: number;
  /** x and y of each vertex, and z on a solid mesh. */
  readonly points: Float64Array;
  /** Three vertices a cell, anticlockwise, or four, right-handed. Bisection splits the edge between the first two. */
  readonly cells: Int32Array;
  /** The opposite half-edge, or -1 on the boundary. */
  readonly twins: Int32Array;
  /** Tags of the cells. */
  readonly regions: Tagging;
  /** Tags of the half-edges. A tagged inner line has its tags on both sides. */
  readonly boundaries: Tagging;
  /** On the mesh of a file with quadrilaterals: 1 for each cell that is half of one. */
  readonly halves?: Uint8Array;
  /** @internal For each tetrahedron, how its children will be bisected. */
  readonly marks?: Uint8Array;
  /** What was mended on reading. */
  readonly notes: readonly string[];
}

export function next(halfEdge: number): number {
  return halfEdge % 3 === 2 ? halfEdge - 2 : halfEdge + 1;
}

export function previous(halfEdge: number): number {
  return halfEdge % 3 === 0 ? halfEdge + 2 : halfEdge - 1;
}

export function cellOf(halfEdge: number): number {
  return (halfEdge / 3) | 0;
}
