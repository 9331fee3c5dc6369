// The vertices, edges, faces and cells of a mesh, numbered. Each cell lists its vertices in rising order, so neighbours
// see a shared part alike, and no basis function needs a sign or a turn.

import { facetSign, partIndex, partsOf } from "../element/simplex/simplex.ts";
import { sequence } from "../element/vectors.ts";
import { memo, memoByObject } from "../memo.ts";
import type { Mesh } from "./mesh.ts";
import { groupByKey } from "./topology.ts";
import { Unions } from "./unions.ts";

/** Which parts the cells share. */
export interface Incidence {
  readonly dimension: number;
  readonly cellCount: number;
  /** By dimension: how many parts there are, and those of each cell in the order of `partsOf`. -1 is one left out. */
  readonly counts: readonly number[];
  readonly parts: readonly Int32Array[];
  /** For each cell, 1 if its vertices are in right-handed order, and else -1. */
  readonly signs: Int8Array;
}

/** Here a side is (dimension + 1) × cell + the number of a facet of the reference simplex. */
export interface Complex extends Incidence {
  readonly mesh: Mesh;
  /** For each corner, its place among the mesh's corners of that cell. */
  readonly places: Uint8Array;
  /** For each side, the one beyond it or -1, and its boundary label. */
  readonly twins: Int32Array;
  readonly labels: Int32Array;
}

function numberEdges(vertices: Int32Array, vertexCount: number): { edges: Int32Array; count: number } {
  const { starts, items } = groupByKey(vertices, vertexCount);
  const [edges, latest] = [new Int32Array(1.5 * vertices.length), new Int32Array(vertexCount).fill(-1)];
  const firstEdges = [0, 3, 5];
  let count = 0;
  for (let vertex = 0; vertex < vertexCount; vertex++) {
    const first = count;
    for (let at = starts[vertex]; at < starts[vertex + 1]; at++) {
      const corner = items[at];
      for (let other = corner + 1, to = 6 * (corner >> 2) + firstEdges[corner & 3]; other & 3; other++) {
        if (latest[vertices[other]] < first) latest[vertices[other]] = count++;
        edges[to++] = latest[vertices[other]];
      }
    }
  }
  return { edges, count };
}

export const complexOf: (mesh: Mesh) => Complex = memoByObject((mesh: Mesh) => {
  const { dimension, cellCount, cells } = mesh;
  const size = dimension + 1;
  const [vertices, twins, labels, facets, sideOf] = sequence(5, () => new Int32Array(cells.length));
  const [places, signs] = [new Uint8Array(cells.length), new Int8Array(cellCount)];
  for (let cell = 0, at = 0; cell < cellCount; cell++, at += size) {
    let swaps = 0;
    for (let k = 0; k < size; k++) {
      let rank = 0;
      for (let other = 0; other < size; other++) {
        if (cells[at + other] >= cells[at + k]) continue;
        rank++;
        if (other > k) swaps++;
      }
      vertices[at + rank] = cells[at + k];
      places[at + rank] = k;
      sideOf[at + (dimension === 2 ? (k + 1) % 3 : k)] = at + dimension - rank;
    }
    signs[cell] = 1 - 2 * (swaps & 1);
  }
  let facetCount = 0;
  for (let side = 0; side < cells.length; side++) {
    const twin = mesh.twins[side];
    twins[sideOf[side]] = twin < 0 ? -1 : sideOf[twin];
    labels[sideOf[side]] = mesh.boundaries.labels[side];
    facets[sideOf[side]] = twin >= 0 && twin < side ? facets[sideOf[twin]] : facetCount++;
  }
  const between = dimension === 3 ? [numberEdges(vertices, mesh.vertexCount)] : [];
  return {
    mesh,
    dimension,
    cellCount,
    counts: [mesh.vertexCount, ...between.map(({ count }) => count), facetCount, cellCount],
    parts: [vertices, ...between.map(({ edges }) => edges), facets, new Int32Array(cellCount).map((_, cell) => cell)],
    signs,
    places,
    twins,
    labels,
  };
});

/** The parts of a given dimension in a larger part, as numbers among the cell's, in the larger part's own order. */
export const partsWithin = memo((dimension: number, larger: number, part: number, smaller: number): readonly number[] =>
  partsOf(larger, smaller).map((own) =>
    partIndex(
      dimension,
      own.map((k) => partsOf(dimension, larger)[part][k]),
    ),
  ),
);

/** The parts of a given dimension on a side. */
export function partsOnSide({ dimension, parts }: Incidence, side: number, partDimension: number): number[] {
  const first = Math.floor(side / (dimension + 1)) * partsOf(dimension, partDimension).length;
  return partsWithin(dimension, dimension - 1, side % (dimension + 1), partDimension).map(
    (part) => parts[partDimension][first + part],
  );
}

/** 1 if a flux through a side's facet that counts as positive leaves the side's cell, and else -1. */
export function outwardSign({ dimension, signs }: Incidence, side: number): number {
  return signs[Math.floor(side / (dimension + 1))] * facetSign(dimension, side % (dimension + 1));
}

/** By dimension, 1 for each part. */
export type PartSet = readonly Uint8Array[];

export const noParts = ({ counts }: Incidence): PartSet => counts.map((count) => new Uint8Array(count));

/** Adds some sides with their rims. */
export function withSides(complex: Incidence, sides: Iterable<number>, set: PartSet = noParts(complex)): PartSet {
  for (const side of sides)
    for (let own = 0; own < complex.dimension; own++)
      for (const part of partsOnSide(complex, side, own)) set[own][part] = 1;
  return set;
}

/** Adds the cells that pass a test, with their rims. */
export function withCells(
  complex: Incidence,
  test: (cell: number) => boolean,
  set: PartSet = noParts(complex),
): PartSet {
  complex.parts.forEach((parts, own) => {
    const width = parts.length / complex.cellCount;
    for (let cell = 0; cell < complex.cellCount; cell++)
      if (test(cell)) for (let at = cell * width; at < (cell + 1) * width; at++) set[own][parts[at]] = 1;
  });
  return set;
}

/** Whether the surface touches itself along an edge. */
function isPinched(complex: Complex): boolean {
  const [{ dimension, twins, counts }, own] = [complex, complex.dimension - 2];
  const sides = new Uint8Array(counts[own]);
  for (let side = twins.indexOf(-1); dimension === 3 && side >= 0; side = twins.indexOf(-1, side + 1))
    for (const edge of partsOnSide(complex, side, own)) if (++sides[edge] > 2) return true;
  return false;
}

/** The same cells, joined only through facets, and no longer across some inner sides, which must be listed from both cells. */
export function cutOpen(complex: Complex, sides: readonly number[]): Complex {
  if (sides.every((side) => complex.twins[side] < 0) && !isPinched(complex)) return complex;
  const { dimension } = complex;
  const twins = complex.twins.slice();
  for (const side of sides) twins[side] = -1;
  const numbered = complex.parts.map((parts, own) => {
    const [unions, width] = [new Unions(parts.length), partsOf(dimension, own).length];
    const placesOn = (side: number): number[] =>
      partsWithin(dimension, dimension - 1, side % (dimension + 1), own).map(
        (part) => Math.floor(side / (dimension + 1)) * width + part,
      );
    for (let side = 0; own < dimension && side < twins.length; side++) {
      if (twins[side] < side) continue;
      const beyond = placesOn(twins[side]);
      for (const [k, place] of placesOn(side).entries()) unions.join(place, beyond[k]);
    }
    return unions.number();
  });
  return { ...complex, twins, counts: numbered.map(({ count }) => count), parts: numbered.map(({ sets }) => sets) };
}

/** The pieces that facets join: the piece of each cell, and how many there are. */
export function piecesOf({ dimension, cellCount, twins }: Complex): { sets: Int32Array; count: number } {
  const unions = new Unions(cellCount);
  for (let side = 0; side < twins.length; side++)
    if (twins[side] > side) unions.join(Math.floor(side / (dimension + 1)), Math.floor(twins[side] / (dimension + 1)));
  return unions.number();
}
