// The L² projection of a field onto the polynomials of one cell or edge, by adaptive quadrature.
//
// Each piece is sampled on a Gauss rule and fitted two degrees higher than asked. What that fit leaves is
// "unresolved". The worst piece is cut until this is small beside the projection's own remainder.

import { intervalModes, modeCount, triangleModes } from "../element/modes.ts";
import { intervalRule, type Rule, triangleRule } from "../element/quadrature.ts";
import { addScaled, dot } from "../element/vectors.ts";
import { memo } from "../memo.ts";
import { type Box, boundingBox } from "../mesh/geometry.ts";
import type { Features } from "./features.ts";
import { type Field, makePoints, type Points, roundingNoise, sample } from "./field.ts";
import { CHILDREN, canCut, childCorners, divergingPiece, type Piece, place } from "./pieces.ts";

/** Unresolved over remainder, both squared: the aim, and what is still accepted after USUAL_CUTS. */
const AIM = 1e-2;
const TOLERABLE = 1e-1;
/** The aim for the deepest piece alone. */
const POINT_AIM = 1e-4;
const USUAL_CUTS = 64;
const MOST_CUTS = 2000;
const MOST_DEPTH = 120;
/** Relative to the values, squared: below this, what is unresolved is rounding. */
const ROUNDING = (32 * Number.EPSILON) ** 2;

const REFERENCE = Float64Array.of(0, 0, 1, 0, 0, 1);

function tabulate(dimension: 1 | 2, degree: number, x: Float64Array, y: Float64Array, out: Float64Array): Float64Array {
  const width = out.length / x.length;
  for (let i = 0; i < x.length; i++) {
    if (dimension === 1) intervalModes(degree, x[i], out, i * width);
    else triangleModes(degree, x[i], y[i], out, i * width);
  }
  return out;
}

const modesOnRule = memo((dimension: 1 | 2, side: number, degree: number): Float64Array => {
  const { count, x, y } = dimension === 1 ? intervalRule(side) : triangleRule(side);
  return tabulate(
    dimension,
    degree,
    x,
    y,
    new Float64Array(count * (dimension === 1 ? degree + 1 : modeCount(degree))),
  );
});

export class Projector {
  readonly width: number;
  /** Of the last projection: the root mean square of the field less the polynomial. */
  remainder = 0;
  /** Of the last projection: a generous estimate of the error in its mean. */
  uncertainty = 0;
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
  /** A finer rule for the mean alone. */
  private readonly check: { rule: Rule; points: Points; values: Float64Array } | null;

  constructor(
    private readonly dimension: 1 | 2,
    private readonly degree: number,
    private readonly domain: Box,
    checkMeans: boolean,
  ) {
    // An even count keeps the points off the lines of symmetry, where data like to jump.
    const side = 2 * Math.ceil((degree + (dimension === 1 ? 5 : 3)) / 2);
    this.rule = dimension === 1 ? intervalRule(side) : triangleRule(side);
    const { count } = this.rule;
    [this.width, this.fitWidth] = [degree, degree + 2].map((n) => (dimension === 1 ? n + 1 : modeCount(n)));
    this.points = makePoints(count);
    this.fitModes = modesOnRule(dimension, side, degree + 2);
    this.rootModes = modesOnRule(dimension, side, degree);
    this.pieceModes = new Float64Array(count * this.width);
    this.values = new Float64Array(count);
    this.fit = new Float64Array(this.fitWidth);
    const rule = dimension === 1 ? intervalRule(side + 6) : triangleRule(side + 4);
    this.check = checkMeans ? { rule, points: makePoints(rule.count), values: new Float64Array(rule.count) } : null;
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
    place(this.rule, corners, this.points);
    this.points.modes = (): Float64Array => this.rootModes;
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
      const [correction, uncertainty] = this.checkMean(
        field,
        corners,
        REFERENCE.subarray(0, corners.length),
        unresolved,
      );
      out[0] += correction;
      this.uncertainty = uncertainty;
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
    cut(corners, REFERENCE.subarray(0, corners.length), 0);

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
      // At a singular point the pieces below the deepest hold many times what it shows, and following it is cheap.
      const isFollowing = worst.depth >= deepest && worst.unresolved > POINT_AIM * left + floor;
      const settled = !isFollowing && unresolved <= (cuts < USUAL_CUTS ? AIM : TOLERABLE) * left + floor;
      const noisy = !settled && round % 16 === 0 && isNoisy(worst, "unresolved");
      if (settled || noisy || cuts >= MOST_CUTS || worst.depth >= MOST_DEPTH || !canCut(worst.corners)) {
        this.remainder = Math.sqrt(left + unresolved);
        const speck = divergingPiece(pieces, square, floor, this.domain);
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
    this.uncertainty = 0;
    for (const piece of pieces) {
      addScaled(out, 1, piece.moments);
      this.uncertainty += piece.uncertainty;
    }
  }

  private samplePiece(
    field: Field,
    corners: Float64Array,
    reference: Float64Array,
    depth: number,
    firstFit: Float64Array,
  ): Piece {
    const { points, values, width, pieceModes, rule } = this;
    place(rule, reference, points);
    tabulate(this.dimension, this.degree, points.x, points.y, pieceModes);
    points.modes = (): Float64Array => pieceModes;
    place(rule, corners, points);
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
    const unresolved = this.fitValues();
    const [correction, uncertainty] = this.checkMean(field, corners, reference, unresolved);
    moments[0] += part * correction;
    return {
      corners,
      reference,
      depth,
      moments,
      square,
      unresolved: part * unresolved,
      uncertainty: part * uncertainty,
    };
  }

  /**
   * What a finer rule adds to the mean just fitted, and how far that may still be off. An error in the mean is the
   * one that counts most, because it must be carried all the way to a sink.
   */
  private checkMean(
    field: Field,
    corners: Float64Array,
    reference: Float64Array,
    unresolved: number,
  ): [number, number] {
    const { check, fit } = this;
    let highest = 0;
    for (let k = this.width; k < fit.length; k++) highest += fit[k] * fit[k];
    // How fast the modes fall: like the square of the piece's size for smooth data, and hardly at all at a jump.
    const decay = unresolved < highest ? Math.sqrt(unresolved / highest) : 1;
    if (!check || unresolved * decay * decay <= ROUNDING * 1e-3 * dot(fit, fit) || unresolved <= ROUNDING * fit[0] ** 2)
      return [0, 0];
    const { rule, points, values } = check;
    let modes: Float64Array | undefined;
    points.modes = (): Float64Array => {
      if (modes) return modes;
      const inside = place(rule, reference, makePoints(rule.count));
      modes = tabulate(this.dimension, this.degree, inside.x, inside.y, new Float64Array(rule.count * this.width));
      return modes;
    };
    [points.nx, points.ny] = [this.points.nx, this.points.ny];
    sample(field, place(rule, corners, points), values);
    let correction = 0;
    for (let i = 0; i < rule.count; i++) correction += rule.weights[i] * (values[i] - fit[0]);
    return [correction, 3 * Math.abs(correction) + (Math.sqrt(unresolved) * decay ** 4) / 4];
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
}
