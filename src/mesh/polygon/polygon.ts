// A mesh from a polygon with holes and regions. docs/meshes.md describes the keys.

import { InputError, showNumber, showPoint } from "../../errors.ts";
import { MOST_POLYGON_CORNERS, MOST_POLYGON_NODES } from "../../limits.ts";
import { createMesh } from "../create.ts";
import { boundingBox, boxSize } from "../geometry.ts";
import type { Mesh } from "../mesh.ts";
import { cutRings, encloses, type Outline, type Ring, ringArea } from "./outline.ts";
import { triangulate } from "./refine.ts";

export interface Polygon {
  readonly polygon: Ring;
  /** A name or null for each side. Side k runs from corner k to the next. */
  readonly sides?: readonly (string | null)[];
  readonly holes?: readonly (Ring | { readonly polygon: Ring; readonly name?: string })[];
  readonly regions?: Readonly<Record<string, Ring>>;
  /** The longest edge. */
  readonly size?: number;
}

/** Without a size, so many edges span the polygon. */
const EDGES_ACROSS = 4;

/** A ring may end with its first point again. */
function opened(ring: Ring): Ring {
  const last = ring[ring.length - 1];
  return last[0] === ring[0][0] && last[1] === ring[0][1] ? ring.slice(0, -1) : ring;
}

/** A ring must not meet itself, and those of the boundary, the first `rims`, must not meet each other. */
function checkRings({ points, segments }: Outline, labels: readonly string[], rims: number): void {
  const ringsAt = new Map<number, number[]>();
  for (const { from, to, sides } of segments) {
    for (const point of [from, to])
      ringsAt.set(point, [...(ringsAt.get(point) ?? []), ...sides.map(({ ring }) => ring)]);
  }
  for (const [point, rings] of ringsAt) {
    const place = showPoint(points[2 * point], points[2 * point + 1]);
    const knotted = rings.find((ring) => rings.filter((other) => other === ring).length > 2);
    if (knotted !== undefined)
      throw new InputError(
        `${labels[knotted]} crosses or touches itself at ${place}. List its corners in order round it.`,
      );
    const [one, other] = new Set(rings.filter((ring) => ring < rims));
    if (other !== undefined)
      throw new InputError(
        `${labels[other]} meets ${labels[one]} at ${place}. A hole must lie inside the polygon, apart from the others.`,
      );
  }
}

export function polygonMesh({ polygon, sides, holes: givenHoles = [], regions = {}, size }: Polygon): Mesh {
  const holes = givenHoles.map((hole, k) => ({
    name: `hole${k + 1}`,
    ...("polygon" in hole ? hole : { polygon: hole }),
  }));
  const names = Object.keys(regions);
  const rings = [polygon, ...holes.map((hole) => hole.polygon), ...Object.values(regions)].map(opened);
  const labels = [
    "mesh.polygon",
    ...holes.map((_, k) => `hole ${k + 1} of the mesh`),
    ...names.map((name) => `the region ${JSON.stringify(name)}`),
  ];
  const [outer, rims] = [rings[0], 1 + holes.length];
  const cornerCount = rings.reduce((count, ring) => count + ring.length, 0);
  if (cornerCount > MOST_POLYGON_CORNERS)
    throw new InputError(
      `mesh has ${cornerCount} corners, and the limit is ${MOST_POLYGON_CORNERS}. Use a mesher such as Gmsh.`,
    );
  if (sides && sides.length !== outer.length)
    throw new InputError(
      `mesh.sides has ${sides.length} names, and the polygon ${outer.length} sides. Give null for a side without one.`,
    );
  const outline = cutRings(rings);
  checkRings(outline, labels, rims);
  const areas = rings.map(ringArea);
  const extent = boxSize(boundingBox(outer.flat()));
  rings.forEach((ring, k) => {
    if (!(areas[k] > 1e-14 * extent ** 2))
      throw new InputError(`${labels[k]} has no area. Give at least three corners that are not on a line.`);
    const isStray = (other: number): boolean =>
      other !== k && encloses(rings[other], ring[0][0], ring[0][1]) === other > 0;
    const host = k > 0 && k < rims ? [...Array(rims).keys()].find(isStray) : undefined;
    if (host !== undefined)
      throw new InputError(
        `${labels[k]} lies ${host === 0 ? "outside" : "inside"} ${labels[host]}. Move it or leave it out.`,
      );
  });

  // Where regions overlap the smaller one counts, so that one can lie inside another.
  const bySize = [...names.keys()].sort((a, b) => areas[rims + a] - areas[rims + b]);
  const zoneAt = (x: number, y: number): number => {
    if (!rings.slice(0, rims).every((ring, k) => encloses(ring, x, y) === (k === 0))) return -1;
    return 1 + (bySize.find((region) => encloses(rings[rims + region], x, y)) ?? -1);
  };
  const longest = size ?? extent / EDGES_ACROSS;
  const area = areas.slice(1, rims).reduce((rest, hole) => rest - hole, areas[0]);
  const result =
    (2.5 * area) / longest ** 2 > MOST_POLYGON_NODES ? null : triangulate(outline, zoneAt, longest, MOST_POLYGON_NODES);
  if (!result) {
    throw new InputError(
      `the polygon needs more than ${MOST_POLYGON_NODES} nodes for edges up to ${showNumber(longest)}. Raise mesh.size, or widen its narrowest gaps.`,
    );
  }

  const numbers = new Map<number, number>();
  const cells: number[] = [];
  const members = names.map((): number[] => []);
  result.zones.forEach((zone, triangle) => {
    if (zone < 0) return;
    members[zone - 1]?.push(cells.length / 3);
    // Delaunator's triangles run clockwise.
    for (const point of [0, 2, 1].map((k) => result.triangles[3 * triangle + k])) {
      if (!numbers.has(point)) numbers.set(point, numbers.size);
      cells.push(numbers.get(point) as number);
    }
  });
  const empty = members.findIndex((list) => list.length === 0);
  if (empty >= 0)
    throw new InputError(
      `${labels[rims + empty]} lies outside the domain, or other regions cover it. Move it or leave it out.`,
    );
  const boundaries = [...outer.map((_, k) => sides?.[k] ?? null), ...holes.map(({ name }) => name)].map((name, k) => ({
    id: k + 1,
    name,
    facets: [] as number[],
  }));
  for (const { from, to, segment } of result.pieces) {
    for (const { ring, side } of outline.segments[segment].sides) {
      if (ring < rims)
        boundaries[ring === 0 ? side : outer.length + ring - 1].facets.push(
          numbers.get(from) as number,
          numbers.get(to) as number,
        );
    }
  }
  return createMesh({
    name: "the polygon",
    points: [...numbers.keys()].flatMap((point) => [result.points[2 * point], result.points[2 * point + 1]]),
    cells,
    regions: names.map((name, k) => ({ id: k + 1, name, cells: members[k] })),
    boundaries,
  });
}
