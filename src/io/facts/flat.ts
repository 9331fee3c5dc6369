// The facts of a mesh of triangles and quadrilaterals.

import { sum } from "../../element/vectors.ts";
import { cellArea, edgeLength } from "../../mesh/geometry.ts";
import { type Mesh, next, previous, type Tagging } from "../../mesh/mesh.ts";
import { assembleMesh, countDistinct } from "../assemble.ts";
import type { MeshContent } from "../content.ts";
import { type BoundaryFacts, Extremes, type MeshFacts, type Quality } from "./facts.ts";

/** From a total for each label to one for each tag. */
function byTag({ tags, sets }: Tagging, totals: Float64Array): Float64Array {
  const sums = new Float64Array(tags.length);
  sets.forEach((set, label) => {
    for (const tag of set) sums[tag] += totals[label];
  });
  return sums;
}

export function qualityOf({ points, cells }: Mesh): Quality {
  const extremes = new Extremes();
  for (let corner = 0; corner < cells.length; corner++) {
    const at = 2 * cells[corner];
    const ax = points[2 * cells[next(corner)]] - points[at];
    const ay = points[2 * cells[next(corner)] + 1] - points[at + 1];
    const bx = points[2 * cells[previous(corner)]] - points[at];
    const by = points[2 * cells[previous(corner)] + 1] - points[at + 1];
    extremes.addEdge(ax * ax + ay * ay);
    extremes.addAngle((ax * bx + ay * by) / (Math.sqrt(ax * ax + ay * ay) * Math.sqrt(bx * bx + by * by)));
  }
  return extremes.quality();
}

/** Of each boundary, and the length of the whole outer one. */
export function boundaryFacts(mesh: Mesh): { tags: BoundaryFacts[]; measure: number } {
  const { twins, boundaries } = mesh;
  const totals = [0, 1, 2].map(() => new Float64Array(boundaries.sets.length));
  let measure = 0;
  for (let halfEdge = 0; halfEdge < twins.length; halfEdge++) {
    const label = boundaries.labels[halfEdge];
    if (twins[halfEdge] < 0) measure += edgeLength(mesh, halfEdge);
    if (label === 0 || twins[halfEdge] > halfEdge) continue;
    totals[0][label]++;
    totals[1][label] += Number(twins[halfEdge] >= 0);
    totals[2][label] += edgeLength(mesh, halfEdge);
  }
  const [facets, inner, lengths] = totals.map((total) => byTag(boundaries, total));
  return {
    measure,
    tags: boundaries.tags.map((tag, k) => ({
      ...tag,
      facets: facets[k],
      interiorFacets: inner[k],
      measure: lengths[k],
    })),
  };
}

export function flatFacts(content: MeshContent, name: string): MeshFacts {
  const { mesh, corners, nodeBoundaries } = assembleMesh(content, name, true);
  const { regions, cellCount } = mesh;
  const halves = regions.tags.length - 1;
  const shares = regions.sets.map((set) => (set.includes(halves) ? 0.5 : 1));
  const [counts, areas] = [0, 1].map(() => new Float64Array(shares.length));
  for (let cell = 0; cell < cellCount; cell++) {
    counts[regions.labels[cell]] += shares[regions.labels[cell]];
    areas[regions.labels[cell]] += cellArea(mesh, cell);
  }
  const [cells, measures] = [counts, areas].map((totals) => byTag(regions, totals));
  const [quad, triangle] = [cells[halves], cellCount - 2 * cells[halves]];
  const { tags, measure: boundaryMeasure } = boundaryFacts(mesh);
  return {
    format: content.format,
    dimension: 2,
    vertices: countDistinct(corners, content),
    cells: { ...(triangle > 0 ? { triangle } : {}), ...(quad > 0 ? { quad } : {}) },
    measure: sum(areas),
    boundaryMeasure,
    boundaryTags: tags.slice(0, tags.length - nodeBoundaries),
    regionTags: regions.tags.slice(0, halves).map((tag, k) => ({ ...tag, cells: cells[k], measure: measures[k] })),
    nodeBoundaries: tags.slice(tags.length - nodeBoundaries),
    ...(content.nodeMarkers ? { nodeMarkers: content.nodeMarkers } : {}),
    quality: qualityOf(mesh),
    notes: mesh.notes,
  };
}
