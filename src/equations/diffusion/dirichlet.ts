// Dirichlet data: the coefficients that they fix, and the vertices where they jump.

import { type Field, pointsAlong, roundingNoise, sample } from "../../data/field.ts";
import { profilesFromValues } from "../../element/lagrange.ts";
import { fromProfiles } from "../../element/legendre.ts";
import { lobattoPoints } from "../../element/quadrature.ts";
import { dot, largestMagnitude } from "../../element/vectors.ts";
import { boundingBox, boxReach, boxSize, edgeCorners } from "../../mesh/geometry.ts";
import { cellOf, next } from "../../mesh/mesh.ts";
import { edgeDegree, isReversed, type Space } from "../../space/space.ts";
import type { EdgeList } from "./model.ts";

/** A place where the data jump, from one value to another. */
export interface Jump {
  readonly x: number;
  readonly y: number;
  readonly values: readonly [number, number];
}

/** The data on one half-edge, in its own direction. */
export interface DirichletEdge {
  readonly halfEdge: number;
  readonly field: Field;
  readonly corners: Float64Array;
  /** The limits of the data at the two ends. */
  readonly ends: readonly [number, number];
  /** The discrete solution's weights of the edge profiles. */
  readonly profiles: Float64Array;
  /** How much of a value may be rounding. */
  readonly noise: number;
  /** The same at each end, where a root such as √x magnifies the rounding of the point. */
  readonly endNoise: readonly number[];
}

export interface DirichletData {
  readonly edges: readonly DirichletEdge[];
  /** The coefficients from `space.freeCount` on. */
  readonly values: Float64Array;
  readonly jumps: readonly Jump[];
  /** For each edge, the values that its two vertices were given, and how far its ends are from them. */
  readonly vertexValues: readonly (readonly [number, number])[];
  readonly mismatches: readonly number[];
}

/** The part of a segment that is a few units in the last place of its coordinates. */
function lastPlaces(corners: Float64Array): number {
  const box = boundingBox(corners);
  return Math.min(2 ** -12, (16 * Number.EPSILON * boxReach(box)) / boxSize(box));
}

/** The value at an end, unless the data tend to another one there, as x log x or a condition like x > 0 do. */
function limitAt(field: Field, corners: Float64Array, end: 0 | 1, noise: number): number {
  const near = Math.max(2 ** -44, lastPlaces(corners));
  const offsets = [0, near, 64 * near];
  const values = new Float64Array(3);
  field.evaluate(
    pointsAlong(
      corners,
      offsets.map((offset) => (end === 0 ? offset : 1 - offset)),
    ),
    values,
  );
  const [at, close, further] = values;
  if (Math.abs(close - at) <= 100 * Math.abs(further - close) + noise) return at;
  const inside = pointsAlong(
    corners,
    offsets.slice(1).map((offset) => (end === 0 ? offset : 1 - offset)),
  );
  sample(field, inside, values);
  return close - (further - close) / 63;
}

export function readEdge(halfEdge: number, field: Field, corners: Float64Array, degree: number): DirichletEdge {
  if (field.constant !== null) {
    return {
      halfEdge,
      field,
      corners,
      ends: [field.constant, field.constant],
      profiles: new Float64Array(degree - 1),
      noise: 0,
      endNoise: [0, 0],
    };
  }
  const probes = pointsAlong(corners, [0.11, 0.29, 0.47, 0.68, 0.9]);
  const probed = new Float64Array(probes.count);
  sample(field, probes, probed);
  const moved = roundingNoise(field, probes, probed, boundingBox(corners));
  const noise = 4 * largestMagnitude(moved) + 16 * Number.EPSILON * largestMagnitude(probed);
  const ends = [limitAt(field, corners, 0, noise), limitAt(field, corners, 1, noise)] as const;
  const nodes = lobattoPoints(degree).subarray(1, degree);
  const values = new Float64Array(degree - 1);
  sample(field, pointsAlong(corners, nodes), values);
  const curved = values.map((value, i) => value - ends[0] - nodes[i] * (ends[1] - ends[0]));
  const profiles = Float64Array.from(profilesFromValues(degree), (row) => dot(row, curved));
  const nudge = lastPlaces(corners);
  const nudged = new Float64Array(2);
  field.evaluate(pointsAlong(corners, [nudge, 1 - nudge]), nudged);
  const endNoise = ends.map(
    (value, end) => noise + Math.min(Math.abs(nudged[end] - value) || 0, 1e-6 * largestMagnitude(probed)),
  );
  return { halfEdge, field, corners, ends, profiles, noise, endNoise };
}

/** Interpolates the data at the Lobatto points of each edge. Where they jump, a vertex takes the middle value. */
export function interpolateDirichlet(space: Space, { halfEdges, conditions }: EdgeList<"dirichlet">): DirichletData {
  const { mesh, freeCount } = space;
  const values = new Float64Array(space.size - freeCount);
  const vertices = new Map<number, { low: number; high: number; noise: number }>();
  const written = new Map<number, DirichletEdge>();
  const jumps: Jump[] = [];
  let scale = 0;
  const edges = halfEdges.map((halfEdge, i) => {
    const corners = new Float64Array(4);
    edgeCorners(mesh, halfEdge, corners);
    const edge = readEdge(halfEdge, conditions[i].value, corners, edgeDegree(mesh, space.degrees, halfEdge));
    [halfEdge, next(halfEdge)].forEach((corner, end) => {
      const value = edge.ends[end];
      const { low, high, noise } = vertices.get(mesh.cells[corner]) ?? { low: value, high: value, noise: 0 };
      vertices.set(mesh.cells[corner], {
        low: Math.min(low, value),
        high: Math.max(high, value),
        noise: noise + edge.endNoise[end],
      });
      scale = Math.max(scale, Math.abs(value));
    });
    // The two sides of an inner line share their coefficients.
    const twin = written.get(mesh.twins[halfEdge]);
    if (twin) edge.profiles.set(twin.profiles.map((weight, k) => (k % 2 === 1 ? -weight : weight)));
    written.set(halfEdge, edge);
    edge.profiles.forEach((weight, k) => {
      values[space.edgeDofs[halfEdge] + k - freeCount] = k % 2 === 1 && isReversed(mesh, halfEdge) ? -weight : weight;
    });
    return edge;
  });
  for (const [vertex, { low, high, noise }] of vertices) {
    values[space.vertexDofs[vertex] - freeCount] = low + (high - low) / 2;
    if (high - low <= noise + 1e-13 * scale) continue;
    jumps.push({ x: mesh.points[2 * vertex], y: mesh.points[2 * vertex + 1], values: [low, high] });
  }
  const valueAt = (corner: number): number => values[space.vertexDofs[mesh.cells[corner]] - freeCount];
  const mismatches = edges.map(
    ({ halfEdge, ends }) => Math.abs(ends[0] - valueAt(halfEdge)) + Math.abs(ends[1] - valueAt(next(halfEdge))),
  );
  const vertexValues = edges.map(({ halfEdge }) => [valueAt(halfEdge), valueAt(next(halfEdge))] as const);
  return { edges, values, jumps, vertexValues, mismatches };
}

/** The mean of the data on each piece of the mesh: a first guess that is right when the solution is level. */
export function dirichletLevels({ edges }: DirichletData, pieceOfCell: Int32Array, pieceCount: number): Float64Array {
  const levels = new Float64Array(pieceCount);
  const counts = new Int32Array(pieceCount);
  for (const { halfEdge, ends } of edges) {
    const piece = pieceOfCell[cellOf(halfEdge)];
    levels[piece] += (ends[0] - levels[piece]) / ++counts[piece];
  }
  return levels;
}

/** By half-edge, the Legendre modes of the interpolated data. */
export function dirichletModes({ edges, vertexValues }: DirichletData): Map<number, Float64Array> {
  return new Map(edges.map(({ halfEdge, profiles }, i) => [halfEdge, fromProfiles(...vertexValues[i], profiles)]));
}
