// The geometry of cell-centred finite volumes. A volume is a tile, and a face is an edge of the mesh between two. The
// centre of a volume and the ends of a face span half a diamond, on which the gradient follows from the rise a from the
// centre to the face's middle and the rise t along the face:
//
//   inflow to the volume = α a + β t,     flow from the face's end to its start = β a + γ t.

import { cellArea, cellCorners } from "../../../mesh/geometry.ts";
import type { Mesh } from "../../../mesh/mesh.ts";
import { cellOf, next } from "../../../mesh/mesh.ts";
import type { Tiling } from "../../../mesh/tiling.ts";
import type { DiffusionModel } from "../../diffusion/model.ts";
import { materialOf } from "../../diffusion/model.ts";

/** For two-point fluxes, a centre must be this far inside its volume, and this nearly on each face's normal. */
const LEAST_DEPTH = 1e-3;
const MOST_SKEW = 1e-6;

export interface Diamonds {
  readonly mesh: Mesh;
  readonly tiling: Tiling;
  /** Whether β is zero everywhere, so that the vertices need no unknowns. */
  readonly isTwoPoint: boolean;
  /** One half-edge of each face, and its twin; or -1 on the boundary and on a Dirichlet line. */
  readonly faces: Int32Array;
  readonly others: Int32Array;
  /** By half-edge: x and y of the way from the centre to its middle; and α, β and γ. */
  readonly arms: Float64Array;
  readonly weights: Float64Array;
  /** By tile. */
  readonly areas: Float64Array;
  /** The unknowns are the volumes', then the vertices'. For each vertex its own, or -1. */
  readonly vertexUnknowns: Int32Array;
  readonly length: number;
}

/** By tile, its centre as seen from the first vertex of its first cell: the centroid, or that of the circle in the norm of A⁻¹. */
function findCentres(
  model: DiffusionModel,
  mesh: Mesh,
  { count, tileOf }: Tiling,
  origins: Int32Array,
  areas: Float64Array,
  isCircular: boolean,
): Float64Array {
  const [centres, corners] = [new Float64Array(2 * count), new Float64Array(6)];
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    const tile = tileOf[cell];
    if (isCircular && origins[tile] !== 3 * cell) continue;
    cellCorners(mesh, cell, corners);
    for (let k = 0; k < 6; k++) corners[k] -= mesh.points[2 * mesh.cells[origins[tile]] + (k % 2)];
    if (!isCircular) {
      const share = cellArea(mesh, cell) / areas[tile] / 3;
      for (let k = 0; k < 6; k++) centres[2 * tile + (k % 2)] += share * corners[k];
      continue;
    }
    const [xx, xy, yy] = materialOf(model, mesh, cell).tensor;
    const [ax, ay, bx, by] = [
      yy * corners[2] - xy * corners[3],
      xx * corners[3] - xy * corners[2],
      yy * corners[4] - xy * corners[5],
      xx * corners[5] - xy * corners[4],
    ];
    const [first, second] = [(ax * corners[2] + ay * corners[3]) / 2, (bx * corners[4] + by * corners[5]) / 2];
    centres[2 * tile] = (first * by - second * ay) / (ax * by - ay * bx);
    centres[2 * tile + 1] = (second * ax - first * bx) / (ax * by - ay * bx);
  }
  return centres;
}

/** `held` are the Dirichlet half-edges. With `needsMeans`, a centre must be the centroid. */
export function findDiamonds(
  model: DiffusionModel,
  mesh: Mesh,
  tiling: Tiling,
  held: readonly number[],
  needsMeans: boolean = false,
): Diamonds {
  const { twins, points, cells, cellCount } = mesh;
  const { count, tileOf } = tiling;
  const [origins, areas, isHeld] = [new Int32Array(count), new Float64Array(count), new Uint8Array(twins.length)];
  for (let cell = cellCount - 1; cell >= 0; cell--) {
    origins[tileOf[cell]] = 3 * cell;
    areas[tileOf[cell]] += cellArea(mesh, cell);
  }
  for (const halfEdge of held) isHeld[halfEdge] = 1;
  const isFace = (halfEdge: number): boolean =>
    twins[halfEdge] < 0 || tileOf[cellOf(twins[halfEdge])] !== tileOf[cellOf(halfEdge)];
  const [arms, weights] = [new Float64Array(2 * twins.length), new Float64Array(3 * twins.length)];

  /** Says whether the mesh is admissible with these centres, and stops at the first fault if it must be. */
  const measure = (centres: Float64Array, mustFit: boolean): boolean => {
    let fits = true;
    for (let halfEdge = 0; halfEdge < twins.length && (fits || !mustFit); halfEdge++) {
      if (!isFace(halfEdge)) continue;
      const [tile, { tensor }] = [tileOf[cellOf(halfEdge)], materialOf(model, mesh, cellOf(halfEdge))];
      const [origin, start, end] = [2 * cells[origins[tile]], 2 * cells[halfEdge], 2 * cells[next(halfEdge)]];
      const [nx, ny] = [points[end + 1] - points[start + 1], points[start] - points[end]];
      const x = points[start] - points[origin] - ny / 2 - centres[2 * tile];
      const y = points[start + 1] - points[origin + 1] + nx / 2 - centres[2 * tile + 1];
      const twice = nx * x + ny * y;
      const [alongX, alongY] = [tensor[0] * nx + tensor[1] * ny, tensor[1] * nx + tensor[2] * ny];
      const [alpha, beta] = [(alongX * nx + alongY * ny) / twice, (alongY * x - alongX * y) / twice];
      const gamma = (tensor[0] * y * y - 2 * tensor[1] * x * y + tensor[2] * x * x) / twice;
      arms[2 * halfEdge] = x;
      arms[2 * halfEdge + 1] = y;
      weights[3 * halfEdge] = alpha;
      weights[3 * halfEdge + 1] = beta;
      weights[3 * halfEdge + 2] = gamma;
      fits &&= twice > LEAST_DEPTH * areas[tile] && Math.abs(beta) <= MOST_SKEW * Math.sqrt(alpha * gamma);
    }
    return fits;
  };
  const isTwoPoint =
    (!needsMeans && measure(findCentres(model, mesh, tiling, origins, areas, true), true)) ||
    measure(findCentres(model, mesh, tiling, origins, areas, false), false);

  const faces = twins
    .map((_, halfEdge) => halfEdge)
    .filter((halfEdge) => isFace(halfEdge) && (isHeld[halfEdge] || twins[halfEdge] < halfEdge));
  const vertexUnknowns = new Int32Array(mesh.vertexCount).fill(-1);
  let length = count;
  for (const halfEdge of isTwoPoint ? [] : faces)
    for (const corner of [halfEdge, next(halfEdge)])
      if (vertexUnknowns[cells[corner]] < 0) vertexUnknowns[cells[corner]] = length++;
  return {
    mesh,
    tiling,
    isTwoPoint,
    faces,
    others: faces.map((halfEdge) => (isHeld[halfEdge] ? -1 : twins[halfEdge])),
    arms,
    weights,
    areas,
    vertexUnknowns,
    length,
  };
}

export function halfDiamondArea({ mesh: { points, cells }, arms }: Diamonds, halfEdge: number): number {
  const [start, end] = [2 * cells[halfEdge], 2 * cells[next(halfEdge)]];
  return (
    ((points[end + 1] - points[start + 1]) * arms[2 * halfEdge] +
      (points[start] - points[end]) * arms[2 * halfEdge + 1]) /
    2
  );
}

/** Calls `visit` with each vertex unknown, a cell at it, and the area of a quarter diamond there. */
function forEachQuarter(diamonds: Diamonds, visit: (unknown: number, cell: number, area: number) => void): void {
  const {
    mesh: { cells },
    faces,
    others,
    vertexUnknowns,
    isTwoPoint,
  } = diamonds;
  for (let at = 0; !isTwoPoint && at < 2 * faces.length; at++) {
    const halfEdge = (at % 2 === 0 ? faces : others)[at >> 1];
    if (halfEdge < 0) continue;
    const area = halfDiamondArea(diamonds, halfEdge) / 2;
    visit(vertexUnknowns[cells[halfEdge]], cellOf(halfEdge), area);
    visit(vertexUnknowns[cells[next(halfEdge)]], cellOf(halfEdge), area);
  }
}

/** For each unknown, the integral over its volume of data that are constant on each tile. */
export function overVolumes(
  diamonds: Diamonds,
  cellAreas: Float64Array,
  valueOn: (cell: number) => number,
): Float64Array {
  const {
    tiling: { tileOf },
    areas,
    length,
  } = diamonds;
  const totals = new Float64Array(length);
  for (let cell = 0; cell < tileOf.length; cell++) totals[tileOf[cell]] += cellAreas[cell] * valueOn(cell);
  forEachQuarter(diamonds, (unknown, cell, area) => {
    totals[unknown] += (area * totals[tileOf[cell]]) / areas[tileOf[cell]];
  });
  return totals;
}

/** How many of the unknowns no Dirichlet value holds. */
export function freeVolumes({ mesh: { cells }, length, isTwoPoint }: Diamonds, held: readonly number[]): number {
  return length - (isTwoPoint ? 0 : new Set(held.flatMap((halfEdge) => [cells[halfEdge], cells[next(halfEdge)]])).size);
}
