// What the sections of a Gmsh file hold, still in the file's own numbering, since they may come in any order.

import { NumberList } from "../number-list.ts";
import type { ElementType } from "./element-types.ts";

/** The elements of one dimension and the physical groups they belong to. */
export class Elements {
  /** Node tags: two for each line, four for each cell. A triangle repeats its last corner. */
  readonly corners: NumberList = new NumberList();
  /** For each element, its entity in MSH 4 or its physical group in MSH 2. */
  readonly owners: NumberList = new NumberList();
  /** The physical groups of each owner. */
  readonly groups: Map<number, readonly number[]> = new Map();
  /** The name of each physical group. */
  readonly names: Map<number, string> = new Map();
}

export class Content {
  readonly nodeTags: NumberList = new NumberList();
  /** x, y and z of each node. */
  readonly coordinates: NumberList = new NumberList();
  readonly lines: Elements = new Elements();
  readonly cells: Elements = new Elements();
  /** Entities that hold copies of another partition's cells. */
  readonly ghosts: Set<number> = new Set();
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
