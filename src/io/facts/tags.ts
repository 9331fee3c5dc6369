// What the tags of a mesh cover.

import { sum } from "../../element/vectors.ts";
import { cellMeasure, sideMeasure } from "../../mesh/measures.ts";
import type { Mesh, Tagging } from "../../mesh/mesh.ts";
import { type Assembly, countDistinct } from "../assemble.ts";
import type { MeshContent } from "../content.ts";
import type { BoundaryFacts, MeshFacts, Quality, RegionFacts } from "./facts.ts";

/** From a total for each label to one for each tag. */
function byTag({ tags, sets }: Tagging, totals: Float64Array): Float64Array {
  const sums = new Float64Array(tags.length);
  sets.forEach((set, label) => {
    for (const tag of set) sums[tag] += totals[label];
  });
  return sums;
}

/** Of each boundary, and the measure of the whole outer one. */
export function boundaryFacts(mesh: Mesh): { tags: BoundaryFacts[]; measure: number } {
  const { twins, boundaries } = mesh;
  const totals = [0, 1, 2].map(() => new Float64Array(boundaries.sets.length));
  let measure = 0;
  for (let side = 0; side < twins.length; side++) {
    const label = boundaries.labels[side];
    if (twins[side] < 0) measure += sideMeasure(mesh, side);
    if (label === 0 || twins[side] > side) continue;
    totals[0][label]++;
    totals[1][label] += Number(twins[side] >= 0);
    totals[2][label] += sideMeasure(mesh, side);
  }
  const [facets, inner, measures] = totals.map((total) => byTag(boundaries, total));
  return {
    measure,
    tags: boundaries.tags.map((tag, k) => ({
      ...tag,
      facets: facets[k],
      interiorFacets: inner[k],
      measure: measures[k],
    })),
  };
}

/** Of each region, and the measure of the whole mesh. `shares` has, by label, the part of a file's cell that a cell is. */
export function regionFacts(mesh: Mesh, shares?: readonly number[]): { tags: RegionFacts[]; measure: number } {
  const { regions } = mesh;
  const totals = [0, 1].map(() => new Float64Array(regions.sets.length));
  regions.labels.forEach((label, cell) => {
    totals[0][label] += shares?.[label] ?? 1;
    totals[1][label] += cellMeasure(mesh, cell);
  });
  const [cells, measures] = totals.map((total) => byTag(regions, total));
  return {
    measure: sum(totals[1]),
    tags: regions.tags.map((tag, k) => ({ ...tag, cells: cells[k], measure: measures[k] })),
  };
}

/** All the facts, given those that depend on the shape of the cells. */
export function completeFacts(
  content: MeshContent,
  { mesh, corners, nodeBoundaries }: Assembly,
  cells: MeshFacts["cells"],
  regions: ReturnType<typeof regionFacts>,
  quality: Quality,
): MeshFacts {
  const { tags, measure: boundaryMeasure } = boundaryFacts(mesh);
  return {
    format: content.format,
    dimension: mesh.dimension,
    vertices: countDistinct(corners, content),
    cells,
    measure: regions.measure,
    boundaryMeasure,
    boundaryTags: tags.slice(0, tags.length - nodeBoundaries),
    regionTags: regions.tags,
    nodeBoundaries: tags.slice(tags.length - nodeBoundaries),
    ...(content.nodeMarkers ? { nodeMarkers: content.nodeMarkers } : {}),
    quality,
    notes: mesh.notes,
  };
}
