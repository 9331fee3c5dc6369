// Reads the body of one section of a Medit file. A body ends where the next keyword begins.

import { type MeshContent, shapeWith } from "../content.ts";
import type { Scanner } from "../scanner.ts";
import type { ElementKeyword, Shape } from "./keywords.ts";

/** Programs print "nan" and "inf" among normals and data, and those are no keywords. */
export function isKeyword(word: string): boolean {
  return /^[a-z]/i.test(word) && !/^(nan|inf(inity)?)\b/i.test(word);
}

/** Moves to the next keyword, and returns how many words came before it. */
export function skipBody(scanner: Scanner): number {
  let count = 0;
  for (; !scanner.atEnd(); count++) {
    const start = scanner.position;
    // Signs and digits come before the letters, and need no decoding.
    if (scanner.bytes[start] < "A".charCodeAt(0)) scanner.skipWord();
    else if (isKeyword(scanner.word())) {
      scanner.position = start;
      break;
    }
  }
  return count;
}

export function skipName(scanner: Scanner): void {
  const word = scanner.word();
  if (word.startsWith('"') && !/.+"$/.test(word)) scanner.skipLine();
}

export function skipTextLines(scanner: Scanner): void {
  const count = scanner.count("the number of lines");
  // The count's own line ends first.
  for (let line = 0; line <= count && scanner.position < scanner.bytes.length; line++) scanner.skipLine();
}

export function readVertices(scanner: Scanner, content: MeshContent, dimension: number): void {
  const count = scanner.count("the number of vertices");
  for (let vertex = 1; vertex <= count; vertex++) {
    content.nodeTags.push(vertex);
    for (let axis = 0; axis < 3; axis++) content.coordinates.push(axis < dimension ? scanner.real("a coordinate") : 0);
    scanner.real("the reference of a vertex");
  }
}

export function readElements(scanner: Scanner, content: MeshContent, { shape, order }: ElementKeyword): void {
  const count = scanner.count("the number of elements");
  const nodeCount = order ? shape.nodeCounts[order - 1] : unstatedNodeCount(scanner, shape, count);
  const type = shapeWith(shape.dimension, nodeCount, shape.cornerCount);
  const nodes = new Float64Array(type.nodeCount);

  for (let element = 0; element < count; element++) {
    for (let k = 0; k < type.nodeCount; k++) nodes[k] = scanner.integer("a vertex number");
    content.addTagged(type, scanner.integer("the reference of an element"), nodes);
  }
}

/**
 * Gmsh writes most higher orders under the plain keyword. The first line and the length of the section must
 * both say so, since either alone could be a free layout or a wrong count.
 */
function unstatedNodeCount(scanner: Scanner, { cornerCount, nodeCounts }: Shape, count: number): number {
  if (scanner.atEnd()) return cornerCount;
  const start = scanner.position;
  const nodeCount = scanner.restOfLine().split(/\s+/).length - 1;
  scanner.position = start;
  const isHigher =
    nodeCount > cornerCount && nodeCounts.includes(nodeCount) && skipBody(scanner) === count * (nodeCount + 1);
  scanner.position = start;
  return isHigher ? nodeCount : cornerCount;
}

/** An ordering gives the indices of each node in the element's lattice. Those of a corner are all 0 or the order. */
export function checkOrdering(scanner: Scanner, { shape, order }: ElementKeyword): void {
  const nodeCount = scanner.count("the number of nodes");
  const start = scanner.position;
  const indexCount = nodeCount === 0 ? 0 : skipBody(scanner) / nodeCount;
  scanner.position = start;
  for (let i = 0; i < shape.cornerCount * indexCount; i++) {
    const index = scanner.integer("the index of a node");
    if (index === 0 || index === order) continue;
    scanner.fail("the elements do not list their corners first.", "Save the mesh with elements of order one.");
  }
  skipBody(scanner);
}
