// The L² projection of a field onto the polynomials of one cell or edge, by adaptive quadrature.
//
// Each piece is sampled on a Gauss rule and fitted two degrees higher than asked. What that fit leaves is
// "unresolved". The worst piece is cut until this is small beside the projection's own remainder.

import { intervalModes, modeCount, triangleModes } from "../element/modes.ts";
import { intervalRule, type Rule, triangleRule } from "../element/quadrature.ts";
import { addScaled, dot } from "../element/vectors.ts";
import { type Box, boundingBox, boxReach, boxSize } from "../mesh/geometry.ts";
import type { Features } from "./features.ts";
import { type Field, makePoints, type Points, roundingNoise, sample } from "./field.ts";

/** Unresolved over remainder, both squared: the aim, and what is still accepted after USUAL_CUTS. */
const AIM = 1e-2;
const TOLERABLE = 1e-1;
const USUAL_CUTS = 64;
const MOST_CUTS = 2000;
const MOST_DEPTH = 120;
/** Relative to the values, squared: below this, what is unresolved is rounding. */
const ROUNDING = (32 * Number.EPSILON) ** 2;

/** The sums are means over the whole cell or edge, of the field less a first fit. */
interface Piece {
  readonly corners: Float64Array;
  readonly reference: Float64Array;
  readonly depth: number;
  readonly moments: Float64Array;
  readonly square: number;
  readonly unresolved: number;
}

/** For each child, the pairs of corners whose midpoints are its corners. */
const CHILDREN: readonly (readonly (readonly number[])[])[] = [
  [
    [0, 0, 0, 1],
    [0, 1, 1, 1],
  ],
  [
    [0, 0, 0, 1, 0, 2],
    [0, 1, 1, 1, 1, 2],
    [0, 2, 1, 2, 2, 2],
    [1, 2, 0, 2, 0, 1],
  ],
];

function childCorners(corners: Float64Array, pairs: readonly number[]): Float64Array {
  return corners.map((_, k) => (corners[2 * pairs[k & ~1] + (k & 1)] + corners[2 * pairs[k | 1] + (k & 1)]) / 2);
}

export class Projector {
  readonly width: number;
  /** Of the last projection: the root mean square of the field less the polynomial. */
  remainder = 0;
  /** Of the last projection: a point near which the quadrature did not settle, if there is one. */
  trouble: [number, number] | null = null;
  readonly points: Points;
  private readonly rule: Rule;
  private readonly fitWidth: number;
  private readonly fitModes: Float64Array;
  private readonly rootModes: Float64Array;
  private readonly pieceModes: Float64Array;
  private readonly values: Float64Array;
  private readonly fit: Float64Array;

  constructor(
    private readonly dimension: 1 | 2,
    private readonly degree: number,
    private readonly domain: Box,
  ) {
    // An even count keeps the points off the lines of symmetry, where data like to jump.
    const side = 2 * Math.ceil((degree + (dimension === 1 ? 5 : 3)) / 2);
    this.rule = dimension === 1 ? intervalRule(side) : triangleRule(side);
    const { count, x, y } = this.rule;
    [this.width, this.fitWidth] = [degree, degree + 2].map((n) => (dimension === 1 ? n + 1 : modeCount(n)));
    this.points = makePoints(count);
    this.fitModes = this.tabulate(degree + 2, x, y, new Float64Array(count * this.fitWidth));
    this.rootModes = this.tabulate(degree, x, y, new Float64Array(count * this.width));
    this.pieceModes = new Float64Array(count * this.width);
    this.values = new Float64Array(count);
    this.fit = new Float64Array(this.fitWidth);
  }

  /** Writes the coefficients. A mean square under `negligible` is not worth resolving. */
  project(
    field: Field,
    features: readonly Features[],
    corners: Float64Array,
    negligible: number,
    out: Float64Array,
  ): void {
    const { fit, width } = this;
    this.trouble = null;
    this.place(corners, this.points);
    this.points.modes = this.rootModes;
    sample(field, this.points, this.values);
    const unresolved = this.fitValues();
    let square = unresolved;
    let kept = 0;
    for (let k = 0; k < width; k++) {
      out[k] = fit[k];
      kept += fit[k] * fit[k];
    }
    for (let k = width; k < fit.length; k++) square += fit[k] * fit[k];
    const floor = negligible + ROUNDING * kept;
    const visible = features.length === 0 || !this.hidden(features, corners);
    if (visible && (unresolved <= AIM * square + floor || this.isNoise(field, corners, unresolved))) {
      this.remainder = Math.sqrt(square + unresolved);
      return;
    }
    this.projectInPieces(field, features, corners, floor, out);
  }

  private projectInPieces(
    field: Field,
    features: readonly Features[],
    corners: Float64Array,
    floor: number,
    out: Float64Array,
  ): void {
    const firstFit = out.slice(0, this.width);
    const pieces: Piece[] = [];
    const moments = new Float64Array(this.width);
    const cut = (own: Float64Array, reference: Float64Array, depth: number): void => {
      for (const pairs of CHILDREN[this.dimension - 1]) {
        const [child, childReference] = [childCorners(own, pairs), childCorners(reference, pairs)];
        if (this.hidden(features, child)) {
          cut(child, childReference, depth + 1);
          continue;
        }
        pieces.push(this.samplePiece(field, child, childReference, depth + 1, firstFit));
        addScaled(moments, 1, pieces[pieces.length - 1].moments);
      }
    };
    cut(corners, Float64Array.of(0, 0, 1, 0, 0, 1).slice(0, corners.length), 0);

    const isNoisy = (piece: Piece, what: "square" | "unresolved"): boolean => {
      this.samplePiece(field, piece.corners, piece.reference, piece.depth, firstFit);
      return this.isNoise(field, piece.corners, piece[what] * 2 ** (this.dimension * piece.depth));
    };
    for (let round = 0, cuts = 0, deepest = 0; ; round++) {
      let [square, unresolved, worstAt] = [0, 0, 0];
      for (let i = 0; i < pieces.length; i++) {
        square += pieces[i].square;
        unresolved += pieces[i].unresolved;
        if (pieces[i].unresolved > pieces[worstAt].unresolved) worstAt = i;
      }
      const worst = pieces[worstAt];
      const left = Math.max(unresolved, square - dot(moments, moments));
      const settled = unresolved <= (cuts < USUAL_CUTS ? AIM : TOLERABLE) * left + floor;
      const noisy = !settled && round % 16 === 0 && isNoisy(worst, "unresolved");
      if (settled || noisy || cuts >= MOST_CUTS || worst.depth >= MOST_DEPTH || !canCut(worst.corners)) {
        this.remainder = Math.sqrt(left + unresolved);
        // If a speck holds much of the integral of the square, that integral does not exist.
        const speck = pieces.find(
          (piece) =>
            piece.depth > 12 &&
            piece.square > 0.02 * square + floor &&
            boxSize(boundingBox(piece.corners)) < 2 ** -28 * boxSize(this.domain),
        );
        const unsettled = unresolved > TOLERABLE * left + floor && !isNoisy(worst, "unresolved");
        const culprit = speck && !isNoisy(speck, "square") ? speck : unsettled ? worst : null;
        if (culprit) this.trouble = [culprit.corners[0], culprit.corners[1]];
        break;
      }
      // Following a singular point down is cheap, and not counted.
      if (worst.depth > deepest) deepest = worst.depth;
      else cuts++;
      pieces[worstAt] = pieces[pieces.length - 1];
      pieces.pop();
      addScaled(moments, -1, worst.moments);
      cut(worst.corners, worst.reference, worst.depth);
    }
    for (const piece of pieces) addScaled(out, 1, piece.moments);
  }

  private samplePiece(
    field: Field,
    corners: Float64Array,
    reference: Float64Array,
    depth: number,
    firstFit: Float64Array,
  ): Piece {
    const { points, values, width, pieceModes, rule } = this;
    this.place(reference, points);
    points.modes = this.tabulate(this.degree, points.x, points.y, pieceModes);
    this.place(corners, points);
    sample(field, points, values);
    const part = 2 ** (-this.dimension * depth);
    const moments = new Float64Array(width);
    let square = 0;
    for (let i = 0; i < rule.count; i++) {
      let rest = values[i];
      for (let k = 0; k < width; k++) rest -= firstFit[k] * pieceModes[i * width + k];
      const weighted = part * rule.weights[i] * rest;
      square += weighted * rest;
      for (let k = 0; k < width; k++) moments[k] += weighted * pieceModes[i * width + k];
    }
    return { corners, reference, depth, moments, square, unresolved: part * this.fitValues() };
  }

  /** Fits the sampled values and returns the mean square of what is left. */
  private fitValues(): number {
    const { fit, fitModes, fitWidth, values } = this;
    const { count, weights } = this.rule;
    // Taking out the first value keeps a large constant from leaving its rounding in every mode.
    const offset = values[0];
    for (let k = 0; k < fitWidth; k++) {
      let sum = 0;
      for (let i = 0; i < count; i++) sum += weights[i] * (values[i] - offset) * fitModes[i * fitWidth + k];
      fit[k] = sum;
    }
    let square = 0;
    for (let i = 0; i < count; i++) {
      let rest = values[i] - offset;
      for (let k = 0; k < fitWidth; k++) rest -= fit[k] * fitModes[i * fitWidth + k];
      square += weights[i] * rest * rest;
    }
    fit[0] += offset;
    return square;
  }

  /** Whether rounding explains what is unresolved of the values last sampled. */
  private isNoise(field: Field, corners: Float64Array, unresolved: number): boolean {
    const noise = roundingNoise(field, this.points, this.values, boundingBox(corners));
    return unresolved <= 16 * noise.reduce((sum, value, i) => sum + this.rule.weights[i] * value * value, 0);
  }

  private hidden(features: readonly Features[], corners: Float64Array): boolean {
    const box = boundingBox(corners);
    return features.some((tree) => tree.hides(box)) && canCut(corners);
  }

  private place(corners: Float64Array, { x, y }: Points): void {
    const { rule } = this;
    const last = corners.length - 2;
    for (let i = 0; i < rule.count; i++) {
      x[i] = corners[0] + (rule.x[i] * (corners[2] - corners[0]) + rule.y[i] * (corners[last] - corners[0]));
      y[i] = corners[1] + (rule.x[i] * (corners[3] - corners[1]) + rule.y[i] * (corners[last + 1] - corners[1]));
    }
  }

  private tabulate(degree: number, x: Float64Array, y: Float64Array, out: Float64Array): Float64Array {
    const width = out.length / x.length;
    for (let i = 0; i < x.length; i++) {
      if (this.dimension === 1) intervalModes(degree, x[i], out, i * width);
      else triangleModes(degree, x[i], y[i], out, i * width);
    }
    return out;
  }
}

/** Whether 64-bit coordinates can still tell the points of a piece's children apart. */
export function canCut(corners: ArrayLike<number>): boolean {
  const box = boundingBox(corners);
  return boxSize(box) > 2 ** 12 * Number.EPSILON * boxReach(box) + 1e-140;
}
