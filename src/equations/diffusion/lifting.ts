// The energy of a function that has, on the Dirichlet edges, the values g - u_h that the discrete solution misses.
//
// The difference is written as a sum over levels. Level l interpolates what the coarser ones left, on 2^l pieces of
// the edge, and extends it into small copies of the cell that stand on the pieces. The copies share the cell's metric
// and do not overlap, so a level's energy is a sum of quadratic forms; the levels add by the triangle inequality.
// The series converges for data like r^0.1, whose derivative is not square integrable, and diverges at a jump.

import { pointsAlong, sample } from "../../data/field.ts";
import { canCut } from "../../data/pieces.ts";
import { ceilingOf, type Doubt } from "../../data/projection.ts";
import { fieldProduct, gradient } from "../../element/fields.ts";
import { edgeFunction, edgeProfile, profilesFromValues } from "../../element/lagrange.ts";

import { lobattoPoints } from "../../element/quadrature.ts";
import { addScaled, combine, dot, largestMagnitude, sequence } from "../../element/vectors.ts";
import { showPoint } from "../../errors.ts";
import { memo } from "../../memo.ts";
import { boundingBox, boxReach, boxSize } from "../../mesh/geometry.ts";
import { cellOf } from "../../mesh/mesh.ts";
import type { Coefficients } from "./coefficients.ts";
import type { DirichletData, DirichletEdge, Jump } from "./dirichlet.ts";

/** Even, so that a piece's midpoint is a node; and above the degree of any element. */
export const LIFTING_DEGREE = 14;
const MOST_LEVELS = 60;
const MOST_PIECES = 2048;
const INNER_NODES = lobattoPoints(LIFTING_DEGREE).subarray(1, LIFTING_DEGREE);

/** The Gram matrices of the extended profiles: one for each entry of the metric, and one for the mean square. */
const gramMatrices = memo((edge: number): Float64Array[][] => {
  const functions = sequence(LIFTING_DEGREE - 1, (k) => edgeFunction(LIFTING_DEGREE, edge, k + 2));
  const gradients = functions.map(gradient);
  return [
    ...sequence(3, (term) => gradients.map((a) => Float64Array.from(gradients, (b) => fieldProduct(term, a, b)))),
    functions.map((a) => Float64Array.from(functions, (b) => dot(a, b))),
  ];
});

/** Each profile at the inner nodes of the whole (0), its first half (1) or its second (2). */
const profilesAtNodes = memo((part: number): Float64Array[] =>
  sequence(LIFTING_DEGREE - 1, (k) => INNER_NODES.map((t) => edgeProfile(k + 2, part === 0 ? t : (t + part - 1) / 2))),
);

interface Segment {
  readonly corners: Float64Array;
  readonly ends: readonly [number, number];
  /** What the coarser levels give at the inner nodes, less the first end's value. */
  readonly coarse: Float64Array;
}

interface EdgeLifting {
  /** The norm of each level. */
  readonly levels: number[];
  /** An estimate of the levels that coordinates are too coarse to reach. */
  tail: number;
  jumps: Jump[];
  unresolvedAt: Float64Array | null;
}

/** `weights` are the cell's metric and its area times an upper bound of the reaction. */
export function liftEdge(
  { halfEdge, field, corners, ends, profiles, noise }: DirichletEdge,
  weights: number[],
): EdgeLifting {
  const lifting: EdgeLifting = { levels: [], tail: 0, jumps: [], unresolvedAt: null };
  const grams = gramMatrices(halfEdge % 3);
  const features = field.features(corners);
  const spans: number[] = [];
  const line = (rise: number): Float64Array => INNER_NODES.map((t) => t * rise);
  let segments: Segment[] = [
    { corners, ends, coarse: addScaled(combine(profilesAtNodes(0), profiles), 1, line(ends[1] - ends[0])) },
  ];
  for (let level = 0; segments.length > 0; level++) {
    const finer: Segment[] = [];
    const stuck: Jump[] = [];
    let square = 0;
    let mostMissed = 0;
    spans.push(0);
    for (const segment of segments) {
      const [start, end] = segment.ends;
      const points = pointsAlong(segment.corners, INNER_NODES);
      const values = new Float64Array(points.count);
      sample(field, points, values);
      const rises = values.map((value) => value - start);
      const missed = addScaled(rises.slice(), -1, segment.coarse);
      const weightsOf = (inner: Float64Array): Float64Array =>
        Float64Array.from(profilesFromValues(LIFTING_DEGREE), (row) => dot(row, inner));
      const added = weightsOf(missed);
      grams.forEach((gram, term) => {
        // A copy has 4^-level of the area, but a spike of the reaction can weigh 2^level times more on it.
        square += weights[term] * (term === 3 ? 2 ** -level : 1) * dot(added, combine(gram, added));
      });

      const box = boundingBox(segment.corners);
      const span = Math.max(largestMagnitude(rises), Math.abs(end - start));
      const rounding = noise + 32 * Number.EPSILON * (largestMagnitude(values) + (span * boxReach(box)) / boxSize(box));
      if (largestMagnitude(missed) <= rounding && !features.some((tree) => tree.hides(box))) continue;
      spans[level] = Math.max(spans[level], span);
      mostMissed = Math.max(mostMissed, largestMagnitude(missed));
      const middle = LIFTING_DEGREE / 2 - 1;
      const [x, y, value] = [points.x[middle], points.y[middle], values[middle]];
      if (level >= MOST_LEVELS || !canCut(segment.corners)) {
        if (span > 0.5 * spans[level] && span > 8 * rounding) stuck.push({ x, y, values: segment.ends });
        continue;
      }
      const curved = weightsOf(addScaled(rises.slice(), -1, line(end - start)));
      const [ax, ay, bx, by] = segment.corners;
      const half = (part: 1 | 2): Float64Array =>
        addScaled(combine(profilesAtNodes(part), curved), 0.5, line(end - start));
      finer.push(
        { corners: Float64Array.of(ax, ay, x, y), ends: [start, value], coarse: half(1) },
        {
          corners: Float64Array.of(x, y, bx, by),
          ends: [value, end],
          coarse: half(2).map((rise) => rise + (end - start) / 2 - (value - start)),
        },
      );
    }
    const norm = Math.sqrt(Math.max(0, square));
    lifting.levels.push(norm);
    if (stuck.length > 0) {
      // The data's span over a piece shrinks geometrically at a continuous singular point, and not at a jump.
      const back = Math.min(level, 10);
      const ratio = back === 0 ? 1 : (spans[level] / spans[level - back]) ** (1 / back);
      if (ratio > 0.98) lifting.jumps.push(...stuck);
      else lifting.tail += (2 * norm * ratio) / (1 - ratio);
    }
    // A tiny misfit that is everywhere and does not fall is the rounding of a formula that cancels.
    if (level >= 8 && finer.length >= 2 ** level && mostMissed <= 1e-7 * spans[0]) break;
    if (finer.length > MOST_PIECES) {
      lifting.tail += norm;
      if (norm > 1e-3 * Math.max(...lifting.levels)) lifting.unresolvedAt = finer[0].corners;
      break;
    }
    segments = finer;
  }
  return lifting;
}

export interface Lifting {
  /** The energy norm of the lifting on each cell that has one. */
  readonly norms: ReadonlyMap<number, number>;
  /** For each edge with data that vary, the norms of its levels. One that could not be reached is infinite. */
  readonly levels: ReadonlyMap<number, readonly number[]>;
  /** All jumps of the data: at vertices and inside edges. With any, the energy is infinite. */
  readonly jumps: readonly Jump[];
  readonly doubts: readonly Doubt[];
}

export function liftDirichlet({ metrics, areas, reaction }: Coefficients, data: DirichletData): Lifting {
  const norms = new Map<number, number>();
  const levels = new Map<number, number[]>();
  const jumps = [...data.jumps];
  const doubts: Doubt[] = [];
  for (const [index, edge] of data.edges.entries()) {
    const cell = cellOf(edge.halfEdge);
    // A hat function takes up a mismatch at rounding level. Its energy is at most the metric's trace.
    const mismatch =
      data.jumps.length > 0 ? 0 : data.mismatches[index] * Math.sqrt(metrics[3 * cell] + metrics[3 * cell + 2]);
    if (mismatch > 0) norms.set(cell, mismatch + (norms.get(cell) ?? 0));
    if (edge.field.constant !== null) continue;
    const largestReaction = reaction ? ceilingOf(reaction, cell, 2, LIFTING_DEGREE) : 0;
    const lifting = liftEdge(edge, [...metrics.subarray(3 * cell, 3 * cell + 3), areas[cell] * largestReaction]);
    const counted = lifting.jumps.length > 0 ? lifting.levels.slice(0, 1) : [...lifting.levels, lifting.tail];
    norms.set(
      cell,
      counted.reduce((sum, norm) => sum + norm, norms.get(cell) ?? 0),
    );
    levels.set(edge.halfEdge, lifting.tail > 0 ? [...lifting.levels, Infinity] : lifting.levels);
    jumps.push(...lifting.jumps);
    if (lifting.unresolvedAt) {
      const [x, y] = lifting.unresolvedAt;
      doubts.push({ cell, reason: `${edge.field.label} varies too fast to follow near ${showPoint(x, y)}` });
    }
  }
  return { norms, levels, jumps, doubts };
}
