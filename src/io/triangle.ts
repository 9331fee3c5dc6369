// The files of Shewchuk's Triangle and of TetGen: nodes in one, cells in another, and marked facets in a third.

import { InputError } from "../errors.ts";
import { MeshContent, shapeWith } from "./content.ts";
import { NumberList } from "./number-list.ts";
import { blankComments, Scanner } from "./scanner.ts";
import { type FileContent, plainBytes } from "./text.ts";

export const COMPANIONS = ["node", "ele", "edge", "poly", "face"] as const;

/** The other files of a mesh that has several, by extension. */
export type Companions = Readonly<Partial<Record<(typeof COMPANIONS)[number], FileContent>>>;

/** A line of counts, the later of which may be left out. */
function readHeader(scanner: Scanner, items: string, defaults: readonly number[]): number[] {
  const count = scanner.count(`the number of ${items}`);
  const others = defaults.map((value) => (scanner.atLineEnd() ? value : scanner.count("a count")));
  scanner.expectLineEnd();
  scanner.expectRoom(count, 4, items);
  return [count, ...others];
}

function expectEnd(scanner: Scanner): void {
  if (!scanner.atEnd()) scanner.fail("there is more than the count in the first line announces.");
}

/** Returns the dimension. */
function readNodes(scanner: Scanner, content: MeshContent): number {
  const [count, dimension, attributes, isMarked] = readHeader(scanner, "nodes", [2, 0, 0]);
  if (dimension !== 2 && dimension !== 3) scanner.fail(`the dimension is ${dimension}, not 2 or 3.`);
  const marked = new Map<number, NumberList>();
  const coordinate = (): number => scanner.real("a coordinate");
  for (let node = 0; node < count; node++) {
    const tag = scanner.integer("a node number");
    content.addNode(tag, coordinate(), coordinate(), dimension === 3 ? coordinate() : 0);
    for (let k = 0; k < attributes; k++) scanner.real("an attribute");
    if (isMarked) {
      // Triangle takes a missing marker for zero.
      const marker = scanner.atLineEnd() ? 0 : scanner.integer("a boundary marker");
      if (!marked.has(marker)) marked.set(marker, new NumberList());
      marked.get(marker)?.push(tag);
    }
    scanner.expectLineEnd();
  }
  expectEnd(scanner);
  content.nodeMarkers = [...marked.keys()].sort((a, b) => a - b);
  for (const id of content.nodeMarkers.filter((marker) => marker !== 0)) {
    content.nodeGroups.push({ id, name: null, nodeTags: (marked.get(id) as NumberList).view() });
  }
  return dimension;
}

/** The first attribute of a cell is its region. Returns the cells' dimension. */
function readCells(scanner: Scanner, content: MeshContent): number {
  const [count, nodeCount, attributes] = readHeader(scanner, "cells", [3, 0]);
  if (![3, 6, 4, 10].includes(nodeCount))
    scanner.fail(`a cell has ${nodeCount} nodes, which is no triangle (3 or 6) or tetrahedron (4 or 10).`);
  const type = shapeWith(nodeCount % 3 === 0 ? 2 : 3, nodeCount);
  const nodes = new Float64Array(nodeCount);
  for (let cell = 0; cell < count; cell++) {
    scanner.integer("a cell number");
    for (let k = 0; k < nodeCount; k++) nodes[k] = scanner.integer("a node number");
    content.addTagged(type, attributes > 0 ? scanner.real("an attribute") : null, nodes);
    for (let k = 1; k < attributes; k++) scanner.real("an attribute");
    scanner.expectLineEnd();
  }
  expectEnd(scanner);
  return type.dimension;
}

/** Edges, segments or faces. The marker 0 means none. */
function readFacets(scanner: Scanner, content: MeshContent, dimension: number): void {
  const [count, isMarked] = readHeader(scanner, "facets", [0]);
  if (!isMarked) return;
  content.nodeGroups.length = 0;
  const type = shapeWith(dimension, dimension + 1);
  const nodes = new Float64Array(dimension + 1);
  for (let facet = 0; facet < count; facet++) {
    scanner.integer("a facet number");
    for (let k = 0; k <= dimension; k++) nodes[k] = scanner.integer("a node number");
    // TetGen puts a second-order face's other nodes before the marker.
    for (let k = 0; dimension === 2 && content.higherOrder && k < 3; k++) scanner.integer("a node number");
    const marker = scanner.integer("a boundary marker");
    if (marker !== 0) content.addTagged(type, marker, nodes);
    scanner.skipLine();
  }
}

/** `given` says which of the two main files the bytes are. */
export function readTriangle(
  bytes: Uint8Array,
  name: string,
  given: "node" | "ele",
  companions: Companions,
): MeshContent {
  const open = (extension: keyof Companions): Scanner | null => {
    const file = extension === given ? bytes : companions[extension];
    const shown = extension === given ? name : `${name}'s .${extension} file`;
    return file === undefined
      ? null
      : new Scanner(blankComments(plainBytes(file), "#"), shown, "Copy the files again, or mesh again.");
  };
  const [nodes, cells] = [open("node"), open("ele")];
  if (!nodes || !cells) {
    throw new InputError(
      `${name}: this looks like the .${given} file of a Triangle mesh, and its .${nodes ? "ele" : "node"} file is missing. Put it beside this one, under the same name.`,
    );
  }
  const content = new MeshContent("Triangle", "The .node and .ele files must be of one mesh. ");
  const dimension = readNodes(nodes, content);
  const cellDimension = readCells(cells, content);
  if (cellDimension > dimension) cells.fail("the cells have four corners, and the nodes only two coordinates.");
  const listed = open(cellDimension === 3 ? "face" : "edge");
  const segments = listed || cellDimension === 3 ? null : open("poly");
  if (listed) readFacets(listed, content, cellDimension - 1);
  // Only a .poly file without nodes of its own refers to those of the mesh.
  if (segments && readHeader(segments, "nodes", [2, 0, 0])[0] === 0) readFacets(segments, content, 1);
  return content;
}
