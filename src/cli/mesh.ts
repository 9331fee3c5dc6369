// equiflux mesh

import { showList, showNumber } from "../errors.ts";
import { describeMesh } from "../io/describe-mesh.ts";
import type { BoundaryFacts, MeshFacts } from "../io/facts/facts.ts";
import { showCount } from "../io/text.ts";
import { meshFile } from "../node/files.ts";
import { showTag } from "../problem/tags.ts";
import { onlyFile, readArguments } from "./arguments.ts";
import { print, printJson } from "./report.ts";

const SHAPES = { triangle: "triangles", quad: "quadrilaterals", tetrahedron: "tetrahedra" } as const;

function report(file: string, facts: MeshFacts): string[] {
  const { quality, dimension } = facts;
  const [measure, facetMeasure, facet] = dimension === 2 ? ["area", "length", "edge"] : ["volume", "area", "face"];
  const cells = Object.entries(facts.cells).map(([shape, count]) => `${count} ${SHAPES[shape as keyof typeof SHAPES]}`);
  const boundary = (tag: BoundaryFacts): string =>
    `  ${showTag(tag)}: ${showCount(tag.facets, facet)}${tag.interiorFacets > 0 ? `, ${tag.interiorFacets} of them inside` : ""}, ${facetMeasure} ${showNumber(tag.measure)}`;
  const boundaries = [...facts.boundaryTags, ...facts.nodeBoundaries];
  return [
    `${file}: a ${dimension}D ${facts.format} mesh of ${showList(cells)} on ${facts.vertices} vertices`,
    `Its ${measure} is ${showNumber(facts.measure)}, and the ${facetMeasure} of its boundary ${showNumber(facts.boundaryMeasure)}.`,
    `Edges are from ${showNumber(quality.shortestEdge)} to ${showNumber(quality.longestEdge)} long, and ${dimension === 2 ? "the triangles' angles" : "angles between faces"} from ${quality.smallestAngle.toFixed(1)}° to ${quality.largestAngle.toFixed(1)}°.`,
    facts.regionTags.length > 0 ? "Regions:" : "No regions are tagged.",
    ...facts.regionTags.map(
      (tag) => `  ${showTag(tag)}: ${showCount(tag.cells, "cell")}, ${measure} ${showNumber(tag.measure)}`,
    ),
    boundaries.length > 0 ? "Boundaries:" : "No boundaries are tagged.",
    ...boundaries.map(boundary),
    ...facts.notes.map((note) => `Note: ${note}`),
  ];
}

export async function meshCommand(args: string[]): Promise<number> {
  const { values, files } = readArguments("mesh", args, { json: "boolean" });
  const file = onlyFile("mesh", files, "mesh");
  const facts = describeMesh(...meshFile(file));
  if (values.json) printJson(facts);
  else print(process.stdout, report(file, facts).join("\n"));
  return 0;
}
