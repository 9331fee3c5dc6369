// The points of a solid's skin that are seen at given places of the picture.

import { sequence } from "../../element/vectors.ts";
import { type Projection, scanSolid } from "../../io/picture/oblique.ts";
import type { Skin } from "../../io/picture/skin.ts";
import { placesOf, verticesOf } from "../../mesh/geometry.ts";
import type { Mesh } from "../../mesh/mesh.ts";

/** A point that is seen. */
export interface Hit {
  /** x, y and z. It is a billionth of the cell inside it, so that `valueAt` and `fluxAt` are those of that cell. */
  readonly point: readonly number[];
  readonly cell: number;
  /** The side that it lies on, 4 × cell + k for the face opposite vertex k; or null where a cut runs through the cell. */
  readonly face: number | null;
}

export interface Sighting {
  readonly triangle: number;
  /** Barycentric coordinates in the triangle's cell. */
  readonly weights: readonly number[];
}

const INSET = 1e-9;

/** For each node of a grid, row by row. Null where the solid is not. */
export function sightings(skin: Skin, projection: Projection, columns: number, rows: number): (Sighting | null)[] {
  const seen = sequence(columns * rows, (): Sighting | null => null);
  scanSolid(skin.places, skin.sides, projection, columns, rows, (node, triangle, x, y) => {
    const parts = [1 - x - y, x, y].map((part) => Math.max(0, part));
    const weights = sequence(4, (k) =>
      parts.reduce((total, part, corner) => total + part * skin.weights[12 * triangle + 4 * corner + k], INSET),
    );
    const total = weights[0] + weights[1] + weights[2] + weights[3];
    seen[node] = { triangle, weights: weights.map((weight) => weight / total) };
  });
  return seen;
}

export function placeIn(mesh: Mesh, cell: number, weights: readonly number[]): number[] {
  const places = placesOf(mesh, verticesOf(mesh, cell));
  return sequence(3, (axis) =>
    weights.reduce((total, weight, k) => total + weight * (places[3 * k + axis] - places[axis]), places[axis]),
  );
}

export function hitOf(mesh: Mesh, { cells, faces }: Skin, { triangle, weights }: Sighting): Hit {
  const [cell, face] = [cells[triangle], faces[triangle]];
  return { point: placeIn(mesh, cell, weights), cell, face: face < 0 ? null : face };
}
