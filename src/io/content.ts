// What the sections of a mesh file hold, still in the file's own numbering, since they may come in any order.

import type { Tag } from "../mesh/mesh.ts";
import { NumberList } from "./number-list.ts";

export const periodicNote: string = "Periodic links are not used: periodic sides are plain boundaries.";

export interface ElementType {
  readonly dimension: number;
  readonly cornerCount: number;
  readonly nodeCount: number;
}

/** The elements of one dimension and the groups they belong to. */
export class Elements {
  /** Node tags: two for each line, four for each cell or solid. A triangle repeats its last corner. */
  readonly corners: NumberList = new NumberList();
  /** For each element, what decides its groups: an entity in MSH 4, and otherwise the group itself. */
  readonly owners: NumberList = new NumberList();
  /** The groups of each owner. */
  readonly groups: Map<number, readonly number[]> = new Map();
  /** The name of each group. */
  readonly names: Map<number, string> = new Map();
  /** For each element of higher order: its place in the list, how many nodes it has beside its corners, and their tags. */
  readonly innerNodes: NumberList = new NumberList();
  /** The number of each element, in a file whose data may refer to that. */
  readonly numbers: NumberList = new NumberList();

  reserve(count: number): void {
    this.corners.reserve(4 * count);
    this.owners.reserve(count);
  }
}

/** Nodes that a file marks or names. The outer facets between them make a boundary. */
export interface NodeGroup extends Tag {
  readonly nodeTags: Float64Array;
}

/** An array of a file that might hold a solution. It is read only if it is wanted. */
export interface DataArray {
  readonly name: string;
  readonly components: number;
  /** Whether it has a value for each node, for each node of each cell, or for each cell. */
  readonly on: "nodes" | "cell nodes" | "cells";
  /** Arrays of one name and step are parts of one field. */
  readonly step: number;
  /** For each value, the number of its node or of its element. */
  read(): { readonly numbers: Float64Array; readonly values: Float64Array };
}

/** The simplex of a dimension, or the quadrilateral, with this many nodes. */
export function shapeWith(dimension: number, nodeCount: number, cornerCount: number = dimension + 1): ElementType {
  return { dimension, cornerCount, nodeCount };
}

/** The cause and the remedy for solids of a kind that is not read. */
export function otherSolids(kind: string): [string, string] {
  return [
    `the mesh has solid cells (${kind}), and tetrahedra are the only ones that are read.`,
    "Mesh with tetrahedra, or a flat cross-section.",
  ];
}

export class MeshContent {
  /** The number that the file gives each node. */
  readonly nodeTags: NumberList = new NumberList();
  /** x, y and z of each node. */
  readonly coordinates: NumberList = new NumberList();
  readonly lines: Elements = new Elements();
  readonly cells: Elements = new Elements();
  readonly solids: Elements = new Elements();
  readonly arrays: DataArray[] = [];
  readonly nodeGroups: NodeGroup[] = [];
  readonly notes: string[] = [];
  /** Those of a Triangle file. */
  nodeMarkers: readonly number[] | null = null;
  /** False where groups have names alone. */
  areGroupsNumbered: boolean = true;
  higherOrder: boolean = false;
  /** Whether some cells have control points in the place of nodes. */
  hasControlPoints: boolean = false;

  /** `numbering` says how the format numbers its nodes, for a message about a wrong number. */
  constructor(
    readonly format: string,
    public numbering: string = "",
    /** Whether to keep what only a solution needs: the `innerNodes` and `numbers` of cells and solids. */
    readonly keepsData: boolean = false,
  ) {}

  get isEmpty(): boolean {
    return this.cells.owners.length === 0 && this.solids.owners.length === 0;
  }

  get isSolid(): boolean {
    return this.solids.owners.length > 0;
  }

  /** The elements that fill the domain. */
  get domain(): Elements {
    return this.isSolid ? this.solids : this.cells;
  }

  /** Points have no part in a mesh. */
  elements(dimension: number): Elements | null {
    return dimension === 2 ? this.cells : dimension === 1 ? this.lines : dimension === 3 ? this.solids : null;
  }

  addNode(tag: number, x: number, y: number, z: number): void {
    this.nodeTags.push(tag);
    this.coordinates.push(x);
    this.coordinates.push(y);
    this.coordinates.push(z);
  }

  /** Adds an element whose owner is its one group, or that has none. */
  addTagged(type: ElementType, group: number | null, nodes: Float64Array): void {
    const groups = this.elements(type.dimension)?.groups;
    if (group !== null && groups && !groups.has(group)) groups.set(group, [group]);
    this.addElement(type, group ?? Infinity, nodes);
  }

  /** Keeps the corners of an element, given all its node tags. */
  addElement(type: ElementType, owner: number, nodes: Float64Array): void {
    const elements = this.elements(type.dimension);
    if (!elements) return;
    elements.owners.push(owner);
    for (let k = 0; k < type.cornerCount; k++) elements.corners.push(nodes[k]);
    if (type.cornerCount === 3) elements.corners.push(nodes[2]);
    if (type.nodeCount <= type.cornerCount) return;
    this.higherOrder = true;
    if (type.dimension < 2 || !this.keepsData) return;
    elements.innerNodes.push(elements.owners.length - 1);
    elements.innerNodes.push(type.nodeCount - type.cornerCount);
    for (let k = type.cornerCount; k < type.nodeCount; k++) elements.innerNodes.push(nodes[k]);
  }
}
