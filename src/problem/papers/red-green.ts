// The refinement of Cai and Zhang's experiments: a marked triangle becomes four congruent ones, and a neighbour with one
// cut edge is halved for the time being. Unlike bisection, it keeps the first mesh's three directions.

import { createMesh } from "../../mesh/create.ts";
import type { Mesh } from "../../mesh/mesh.ts";

type Triangle = readonly number[];

const edgesOf = ([a, b, c]: Triangle): [number, number][] => [
  [a, b],
  [b, c],
  [c, a],
];
const keyOf = (a: number, b: number): string => `${Math.min(a, b)} ${Math.max(a, b)}`;

/** The meshes carry no tags. */
export class RedGreenMeshes {
  private readonly points: number[];
  private readonly middles = new Map<string, number>();
  private leaves: Triangle[] = [];
  /** For each cell of the last mesh, the leaf that it is, or is half of. */
  private owners: Triangle[] = [];

  constructor({ points, cells }: Mesh) {
    this.points = [...points];
    for (let at = 0; at < cells.length; at += 3) this.leaves.push([...cells.subarray(at, at + 3)]);
  }

  mesh(): Mesh {
    const halves = this.leaves.map((leaf): Triangle[] => {
      const cut = edgesOf(leaf).findIndex((edge) => this.middles.has(keyOf(...edge)));
      if (cut < 0) return [leaf];
      const [a, b, c] = [0, 1, 2].map((k) => leaf[(cut + k) % 3]);
      return [
        [a, this.middle(a, b), c],
        [this.middle(a, b), b, c],
      ];
    });
    this.owners = halves.flatMap((own, k) => own.map(() => this.leaves[k]));
    return createMesh({ points: this.points, cells: halves.flat(2) });
  }

  /** `marked` are cells of the last mesh. */
  refine(marked: Iterable<number>): void {
    let chosen = new Set(Array.from(marked, (cell) => this.owners[cell]));
    while (chosen.size > 0) {
      this.leaves = this.leaves.flatMap((leaf) => (chosen.has(leaf) ? this.quarters(leaf) : [leaf]));
      chosen = new Set(this.leaves.filter((leaf) => this.hangingNodes(leaf) > 1));
    }
  }

  private hangingNodes(leaf: Triangle): number {
    const along = (a: number, b: number): number => {
      const middle = this.middles.get(keyOf(a, b));
      return middle === undefined ? 0 : 1 + along(a, middle) + along(middle, b);
    };
    return edgesOf(leaf).reduce((count, edge) => count + along(...edge), 0);
  }

  private quarters(leaf: Triangle): Triangle[] {
    const [[a, b, c], [ab, bc, ca]] = [leaf, edgesOf(leaf).map((edge) => this.middle(...edge))];
    return [
      [a, ab, ca],
      [ab, b, bc],
      [ca, bc, c],
      [ab, bc, ca],
    ];
  }

  private middle(a: number, b: number): number {
    const { points, middles } = this;
    if (!middles.has(keyOf(a, b)))
      middles.set(
        keyOf(a, b),
        points.push((points[2 * a] + points[2 * b]) / 2, (points[2 * a + 1] + points[2 * b + 1]) / 2) / 2 - 1,
      );
    return middles.get(keyOf(a, b)) as number;
  }
}
