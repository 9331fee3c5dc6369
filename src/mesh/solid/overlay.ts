// Lays a mesh of tetrahedra over another one of the same domain, and gives it that one's tags.
//
// Equal areas would prove nothing, since a square's two diagonals cut it into equal halves. So faces are clipped against
// each other. Once each of the base's surfaces is covered by faces, no cell reaches across one.

import { sum } from "../../element/vectors.ts";
import { showPoint } from "../../errors.ts";
import { leastHeights } from "../measures.ts";
import type { Mesh } from "../mesh.ts";
import { MOST_MOVE } from "../overlay.ts";
import { Unions } from "../unions.ts";
import { faceVertices } from "./faces.ts";
import { createSolidLocator } from "./locate.ts";
import { Face, placeOf, Surfaces } from "./surfaces.ts";

/** Moves each vertex that rounding may have displaced back onto a vertex, a crease or a surface of the base. */
function snap(mesh: Mesh, surfaces: Surfaces, resolution: number): { points: Float64Array; isOnSurface: Uint8Array } {
  const [points, isOnSurface] = [new Float64Array(mesh.points.length), new Uint8Array(mesh.vertexCount)];
  leastHeights(mesh).forEach((height, vertex) => {
    const settled = surfaces.settle(placeOf(mesh, vertex), Math.min(resolution, MOST_MOVE * height));
    points.set(settled.place, 3 * vertex);
    isOnSurface[vertex] = Number(settled.isOnSurface);
  });
  return { points, isOnSurface };
}

function strayBoundary(base: Mesh, { centre }: Face): string {
  return `its boundary at ${showPoint(...centre)} ${createSolidLocator(base)(centre) ? "is not on that one's" : "lies outside"}`;
}

/** As `overlay` for triangles. */
export function overlaySolid(mesh: Mesh, base: Mesh, resolution: number): Mesh | string {
  const surfaces = new Surfaces(base);
  const { points, isOnSurface } = snap(mesh, surfaces, resolution);
  const [{ twins, cellCount }, snapped] = [mesh, { ...mesh, points }];
  const [sideLabels, cellLabels] = [new Int32Array(twins.length), new Int32Array(cellCount).fill(-1)];
  const [covered, parts] = [new Float64Array(surfaces.sides.length), new Unions(cellCount)];
  for (let side = 0; side < twins.length; side++) {
    const isOuter = twins[side] < 0;
    if (isOuter || faceVertices(mesh, side).every((vertex) => isOnSurface[vertex])) {
      const face = new Face(snapped, side);
      const [overlaps, slack] = [surfaces.overlaps(face, isOuter), surfaces.slackOf(face)];
      const shared = sum(overlaps.map(({ area }) => area));
      if (isOuter && (overlaps.length === 0 || shared < face.area - slack)) return strayBoundary(base, face);
      if (isOuter || shared > Math.min(slack, face.area / 2)) {
        const { item: most } = overlaps.reduce((best, own) => (own.area > best.area ? own : best));
        const alike = overlaps.filter(({ item }) => surfaces.kinds[item] === surfaces.kinds[most]);
        if (sum(alike.map(({ area }) => area)) < face.area - slack)
          return `its face at ${showPoint(...face.centre)} reaches across the rim of a boundary or of a region`;
        for (const { item, area } of alike) covered[item] += area;
        sideLabels[side] = base.boundaries.labels[surfaces.sides[most]];
        cellLabels[side >> 2] = base.regions.labels[surfaces.sides[most] >> 2];
        continue;
      }
    }
    parts.join(side >> 2, twins[side] >> 2);
  }
  for (const [item, face] of surfaces.faces.entries()) {
    if (Math.abs(covered[item] - face.area) <= surfaces.slackOf(face)) continue;
    const what = base.twins[surfaces.sides[item]] < 0 ? "boundary" : "interface";
    return `its faces do not follow the ${what} at ${showPoint(...face.centre)}`;
  }
  // Cells that no surface parts are of one region.
  cellLabels.forEach((label, cell) => {
    if (label >= 0) cellLabels[parts.find(cell)] = label;
  });
  return {
    ...snapped,
    name: base.name,
    notes: base.notes,
    regions: { ...base.regions, labels: cellLabels.map((_, cell) => cellLabels[parts.find(cell)]) },
    boundaries: { ...base.boundaries, labels: sideLabels },
  };
}
