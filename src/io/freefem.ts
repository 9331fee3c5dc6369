// FreeFEM's .msh: three counts, then vertices, cells and boundary facets, each line ending in a label.

import { MeshContent, shapeWith } from "./content.ts";
import { Scanner } from "./scanner.ts";

/** `dimension` is the number of coordinates on the first vertex's line. */
export function readFreeFem(bytes: Uint8Array, name: string, dimension: number): MeshContent {
  const scanner = new Scanner(bytes, name, "Copy the file again, or save it again with savemesh.");
  const [vertexCount, cellCount, facetCount] = ["vertices", "cells", "boundary facets"].map((items) =>
    scanner.count(`the number of ${items}`),
  );
  scanner.expectRoom(vertexCount + cellCount + facetCount, 6, "lines");
  const content = new MeshContent("FreeFEM", `Vertices are numbered from 1 to ${vertexCount}. `);
  const coordinate = (): number => scanner.real("a coordinate");
  for (let vertex = 1; vertex <= vertexCount; vertex++) {
    content.addNode(vertex, coordinate(), coordinate(), dimension === 3 ? coordinate() : 0);
    scanner.real("the label of a vertex");
    scanner.expectLineEnd();
  }
  const nodes = new Float64Array(4);
  for (const [count, own] of [
    [cellCount, dimension],
    [facetCount, dimension - 1],
  ]) {
    const type = shapeWith(own, own + 1);
    for (let element = 0; element < count; element++) {
      for (let k = 0; k <= own; k++) nodes[k] = scanner.integer("a vertex number");
      content.addTagged(type, scanner.integer("a label"), nodes);
      scanner.expectLineEnd();
    }
  }
  if (!scanner.atEnd()) scanner.fail("there is more than the counts in the first line announce.");
  return content;
}
