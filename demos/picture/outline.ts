// Finds the edges that a click or a row of the form means. On a solid, faces take their place.

import type { Mesh } from "equiflux";
import type { Values } from "../draft/edit.ts";
import { conditionsOf, kindOf } from "../form/boundaries.ts";
import { regionKeys } from "../form/regions.ts";
import { boundaryKeys, rowId } from "../form/tags.ts";

export type Point = readonly [number, number];

/** Half-edge 3 × cell + k runs from the cell's vertex k to its next. */
export const following = (halfEdge: number): number => (halfEdge % 3 === 2 ? halfEdge - 2 : halfEdge + 1);
export const startOf = ({ points, cells }: Mesh, halfEdge: number): Point => [
  points[2 * cells[halfEdge]],
  points[2 * cells[halfEdge] + 1],
];
export const linesOf = (mesh: Mesh, halfEdges: readonly number[]): number[] =>
  halfEdges.flatMap((own) => [...startOf(mesh, own), ...startOf(mesh, following(own))]);

function halfEdgesWhere({ twins }: Mesh, test: (halfEdge: number) => boolean): number[] {
  const found: number[] = [];
  for (let halfEdge = 0; halfEdge < twins.length; halfEdge++) if (test(halfEdge)) found.push(halfEdge);
  return found;
}

/** A mesh with the keys that a problem has for its parts. */
export class Outline {
  /** The outer edges, and the tagged ones inside. */
  readonly edges: readonly number[];
  private readonly conditions: Values;
  /** By label. Later tags come first, since those are the parts that a `where` picks. */
  private readonly boundaries: readonly (readonly string[])[];
  private readonly regions: readonly (readonly string[])[];

  constructor(
    readonly mesh: Mesh,
    values: Values,
  ) {
    this.conditions = conditionsOf(values);
    const [boundaries, regions] = [boundaryKeys(mesh, this.conditions), regionKeys(values, mesh)];
    this.edges = halfEdgesWhere(mesh, (own) => mesh.twins[own] < 0 || mesh.boundaries.labels[own] > 0);
    this.boundaries = mesh.boundaries.sets.map((set) => set.map((tag) => boundaries[tag]).reverse());
    this.regions = mesh.regions.sets.map((set) => set.map((tag) => regions[tag]));
  }

  /** The key whose condition holds on an edge, or else one that could be given a condition. Null if it has no tag. */
  keyOf(halfEdge: number): string | null {
    const keys = this.boundaries[this.mesh.boundaries.labels[halfEdge]];
    return keys.find((key) => Object.hasOwn(this.conditions, key)) ?? keys[0] ?? null;
  }

  kindOn(halfEdge: number): string {
    const own = kindOf(this.conditions[this.keyOf(halfEdge) ?? "*"]);
    return own || (this.mesh.twins[halfEdge] < 0 ? kindOf(this.conditions["*"]) : "");
  }

  /** The edges of a boundary's row, or on a flat mesh those round a region's. */
  edgesOf(row: string): number[] {
    const { twins, regions, boundaries, dimension } = this.mesh;
    if (row === rowId("boundary", "*"))
      return this.edges.filter(
        (own) => twins[own] < 0 && (this.keyOf(own) === null || !kindOf(this.conditions[this.keyOf(own) as string])),
      );
    const tagged = this.boundaries.map((keys) => keys.some((key) => rowId("boundary", key) === row));
    if (tagged.includes(true) || dimension === 3) return this.edges.filter((own) => tagged[boundaries.labels[own]]);
    const inside = this.labelsOf(row);
    const has = (halfEdge: number): boolean => halfEdge >= 0 && inside[regions.labels[Math.floor(halfEdge / 3)]];
    return inside.includes(true) ? halfEdgesWhere(this.mesh, (own) => has(own) && !has(twins[own])) : [];
  }

  /** The cells of a region's row. */
  cellsOf(row: string): number[] {
    const [inside, { labels }] = [this.labelsOf(row), this.mesh.regions];
    return inside.includes(true) ? [...labels.keys()].filter((cell) => inside[labels[cell]]) : [];
  }

  /** The key of the cells with a label, here or in a refinement. */
  regionOf(label: number): string {
    return this.regions[label]?.at(-1) ?? "*";
  }

  nearestEdge([x, y]: Point, reach: number): number | null {
    let [nearest, least]: [number | null, number] = [null, reach];
    for (const halfEdge of this.edges) {
      const [ax, ay, bx, by] = linesOf(this.mesh, [halfEdge]);
      const part = Math.min(
        1,
        Math.max(0, ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2)),
      );
      const distance = Math.hypot(ax + part * (bx - ax) - x, ay + part * (by - ay) - y);
      if (distance < least) [nearest, least] = [halfEdge, distance];
    }
    return nearest;
  }

  regionAt([x, y]: Point): string | null {
    const { cellCount, regions } = this.mesh;
    const isLeft = (halfEdge: number): boolean => {
      const [[ax, ay], [bx, by]] = [startOf(this.mesh, halfEdge), startOf(this.mesh, following(halfEdge))];
      return (bx - ax) * (y - ay) >= (by - ay) * (x - ax);
    };
    for (let cell = 0; cell < cellCount; cell++) {
      if (isLeft(3 * cell) && isLeft(3 * cell + 1) && isLeft(3 * cell + 2)) return this.regionOf(regions.labels[cell]);
    }
    return null;
  }

  /** For each label of the cells, whether it belongs to a row. */
  private labelsOf(row: string): boolean[] {
    return this.regions.map((keys) => (keys.length > 0 ? keys : ["*"]).some((key) => rowId("region", key) === row));
  }
}
