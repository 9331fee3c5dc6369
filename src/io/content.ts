// What the sections of a mesh file hold, still in the file's own numbering, since they may come in any order.

import { NumberList } from "./number-list.ts";

export const periodicNote: string = "Periodic links are not used: periodic sides are plain boundaries.";

export interface ElementType {
  readonly dimension: number;
  readonly cornerCount: number;
  readonly nodeCount: number;
}

/** The elements of one dimension and the groups they belong to. */
export class Elements {
  /** Node tags: two for each line, four for each cell. A triangle repeats its last corner. */
  readonly corners: NumberList = new NumberList();
  /** For each element, what decides its groups: an entity in MSH 4, and otherwise the group itself. */
  readonly owners: NumberList = new NumberList();
  /** The groups of each owner. */
  readonly groups: Map<number, readonly number[]> = new Map();
  /** The name of each group. */
  readonly names: Map<number, string> = new Map();
}

export class MeshContent {
  /** The number that the file gives each node. */
  readonly nodeTags: NumberList = new NumberList();
  /** x, y and z of each node. */
  readonly coordinates: NumberList = new NumberList();
  readonly lines: Elements = new Elements();
  readonly cells: Elements = new Elements();
  readonly notes: string[] = [];
  higherOrder: boolean = false;

  /** Points and volumes have no part in a two-dimensional mesh. */
  elements(dimension: number): Elements | null {
    return dimension === 2 ? this.cells : dimension === 1 ? this.lines : null;
  }

  /** Keeps the corners of an element, given all its node tags. */
  addElement(type: ElementType, owner: number, nodes: Float64Array): void {
    const elements = this.elements(type.dimension);
    if (!elements) return;
    elements.owners.push(owner);
    for (let k = 0; k < type.cornerCount; k++) elements.corners.push(nodes[k]);
    if (type.cornerCount === 3) elements.corners.push(nodes[2]);
    if (type.nodeCount > type.cornerCount) this.higherOrder = true;
  }
}
