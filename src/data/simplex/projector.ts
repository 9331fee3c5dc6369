// Projects an integrand onto the polynomials of one simplex. Two Gauss rules tell the error, and the piece where that is
// largest is bisected.

import { modeTotal, simplexModes } from "../../element/simplex/modes.ts";
import { simplexRule } from "../../element/simplex/simplex.ts";
import { addScaled, dot, sequence, unitVector } from "../../element/vectors.ts";
import { type Box, boxOf, boxReach, boxSize } from "../../mesh/geometry.ts";
import type { Features } from "../features.ts";
import { coordinatesOf, makePoints } from "../field.ts";
import type { Integrand, SimplexPoints } from "./integrand.ts";

/** The errors of the mean and of the mean square that will do, as parts of the remainder and of its square. */
const [MEAN_ERROR, SQUARE_ERROR] = [1e-3, 0.05];
/** Bisections: for any error; for a square that is still far off; and to bring narrow features into view. */
const [USUAL_CUTS, MOST_CUTS, MOST_FORCED_CUTS] = [24, 400, 3000];
/** Probes lie this far from the vertices, where no Gauss point would see a small corner that is cut off. */
const PROBE = 0.01;

/** Means over a piece, times its part of the simplex, of the integrand less the first polynomial. */
interface Piece {
  readonly corners: readonly Float64Array[];
  readonly part: number;
  readonly moments: Float64Array;
  readonly square: number;
  readonly meanError: number;
  readonly momentError: number;
  readonly squareError: number;
}

export class SimplexProjector {
  /** Whether the mean square is all that matters, and not the modes. */
  isNormOnly = false;
  /** These describe the last projection. `remainder` is a root mean square over all components. */
  readonly modes: Float64Array;
  remainder = 0;
  /** How far the means may be off, and all the modes together. */
  uncertainty = 0;
  wobble = 0;
  /** Whether the errors are as small as is asked; and where the square is still far off, if it is. */
  isSettled = true;
  trouble: number[] | null = null;

  private readonly size: number;
  private readonly fineCount: number;
  private readonly weights: Float64Array;
  private readonly whole: Pick<SimplexPoints, "barycentric" | "basis">;
  private readonly inPiece: Pick<SimplexPoints, "barycentric" | "basis">;
  private readonly points: SimplexPoints;
  private readonly values: Float64Array[];
  private readonly vertices: Float64Array[];
  private places: Float64Array = new Float64Array(0);
  private noise = 0;

  /** `space` is the dimension of the space that the simplex lies in. */
  constructor(
    private readonly dimension: number,
    private readonly space: number,
    private readonly degree: number,
    components: number,
  ) {
    const [fine, coarse] = [3, 2].map((extra) => simplexRule(dimension, degree + extra));
    this.vertices = sequence(dimension + 1, (k) => unitVector(dimension + 1, k));
    const probes = this.vertices.map((own) => own.map((value) => PROBE + value * (1 - PROBE * (dimension + 1))));
    const barycentric = [...fine.points, ...coarse.points, ...probes];
    this.size = modeTotal(dimension, degree);
    this.fineCount = fine.count;
    this.weights = Float64Array.of(...fine.weights, ...coarse.weights);
    this.whole = { barycentric, basis: barycentric.map((point) => simplexModes(dimension, degree, point)) };
    this.inPiece = {
      barycentric: barycentric.map((own) => own.slice()),
      basis: this.whole.basis.map((own) => own.slice()),
    };
    this.points = { ...makePoints(barycentric.length, space), ...this.whole };
    this.values = sequence(components, () => new Float64Array(barycentric.length));
    this.modes = new Float64Array(components * this.size);
  }

  /** One pass of the two rules. `places` are the coordinates of the vertices. */
  glance(integrand: Integrand, places: Float64Array, normal: readonly number[] | null): void {
    this.begin(integrand, places, normal);
    this.finish([this.measure(this.vertices, 1)], 0);
    this.isSettled &&= !isHidden(integrand.features(), this.boxOf(this.vertices));
  }

  /** Goes on until the errors are small beside the remainder or beside `negligible`. */
  project(integrand: Integrand, places: Float64Array, normal: readonly number[] | null, negligible: number): void {
    this.begin(integrand, places, normal);
    const features = integrand.features();
    const sampled = this.values.map((own) => own.slice());
    const pieces = [this.measure(this.vertices, 1)];
    const floor = negligible + this.roundingOf(integrand, sampled);
    const isDefeated = features.some((own) => own.defeats(this.boxOf(this.vertices)));
    const open = isDefeated ? [] : [this.vertices];
    const leaves: (readonly Float64Array[])[] = [];
    const parts = new Map([[this.vertices as readonly Float64Array[], 1]]);
    for (let corners = open.pop(); corners && parts.size < 2 * MOST_FORCED_CUTS; corners = open.pop()) {
      const halves = isHidden(features, this.boxOf(corners)) ? this.halve(corners) : [];
      if (halves.length === 0) leaves.push(corners);
      for (const half of halves) parts.set(half, (parts.get(corners) as number) / 2);
      open.push(...halves);
    }
    if (isDefeated || parts.size >= 2 * MOST_FORCED_CUTS) {
      this.finish(pieces, floor);
      this.trouble = this.placeOf(this.vertices[0]);
      return;
    }
    if (leaves.length > 1)
      pieces.splice(0, 1, ...leaves.map((corners) => this.sampleOn(integrand, corners, parts.get(corners) as number)));

    const first = this.modes.slice();
    for (let cuts = 0; ; cuts++) {
      this.finish(pieces, floor);
      const [meanGoal, squareGoal] = this.goals(this.remainder ** 2, floor + this.noise);
      const badness = (piece: Piece): number => piece.meanError / meanGoal + piece.squareError / squareGoal;
      const worst = pieces.reduce((most, piece) => (badness(piece) > badness(most) ? piece : most));
      const squareError = pieces.reduce((total, piece) => total + piece.squareError, 0);
      const halves =
        this.isSettled ||
        cuts >= (squareError > squareGoal ? MOST_CUTS : USUAL_CUTS + Math.min(leaves.length, MOST_CUTS))
          ? []
          : this.halve(worst.corners);
      if (halves.length === 0) {
        if (squareError > 5 * squareGoal) this.trouble = this.placeOf(worst.corners[0]);
        return;
      }
      this.modes.set(first);
      pieces.splice(
        pieces.indexOf(worst),
        1,
        ...halves.map((corners) => this.sampleOn(integrand, corners, worst.part / 2)),
      );
    }
  }

  /** Samples the whole simplex, and makes the first polynomial. */
  private begin(integrand: Integrand, places: Float64Array, normal: readonly number[] | null): void {
    const { points, values, modes, size, weights } = this;
    this.places = places;
    this.trouble = null;
    [points.nx, points.ny, points.nz] = normal ?? [0, 0, 0];
    this.sampleAt(integrand, this.whole);
    modes.fill(0);
    for (let component = 0; component < values.length; component++) {
      for (let i = 0; i < this.fineCount; i++) {
        const factor = weights[i] * values[component][i];
        for (let k = 0, basis = points.basis[i]; k < size; k++) modes[component * size + k] += factor * basis[k];
      }
    }
    this.noise = 16 * Number.EPSILON * Math.sqrt(size * dot(modes, modes));
  }

  private sampleAt(integrand: Integrand, where: Pick<SimplexPoints, "barycentric" | "basis">): void {
    const { points, places, space, dimension } = this;
    Object.assign(points, where);
    coordinatesOf(points).forEach((coordinates, axis) => {
      for (let i = 0; i < points.count; i++) {
        let offset = 0;
        for (let k = 1; k <= dimension; k++)
          offset += where.barycentric[i][k] * (places[space * k + axis] - places[axis]);
        coordinates[i] = places[axis] + offset;
      }
    });
    integrand.sample(points, this.values);
  }

  private sampleOn(integrand: Integrand, corners: readonly Float64Array[], part: number): Piece {
    const { whole, inPiece, dimension } = this;
    for (let i = 0; i < whole.barycentric.length; i++) {
      const own = whole.barycentric[i];
      const point = inPiece.barycentric[i];
      for (let j = 0; j <= dimension; j++) {
        let coordinate = 0;
        for (let k = 0; k <= dimension; k++) coordinate += own[k] * corners[k][j];
        point[j] = coordinate;
      }
      simplexModes(dimension, this.degree, point, inPiece.basis[i]);
    }
    this.sampleAt(integrand, inPiece);
    return this.measure(corners, part);
  }

  /** How much the values change when the points move by a few units in the last place. */
  private roundingOf(integrand: Integrand, before: readonly Float64Array[]): number {
    const { points, values } = this;
    const step = 16 * Number.EPSILON * boxReach(this.boxOf(this.vertices));
    coordinatesOf(points).forEach((own, axis) => {
      const places = this.places.filter((_, at) => at % this.space === axis);
      // Towards the middle, so as to stay in the simplex.
      const middle = (Math.min(...places) + Math.max(...places)) / 2;
      for (let i = 0; i < points.count; i++) own[i] += step * Math.sign(middle - own[i]);
    });
    integrand.sample(points, values);
    const changes = values.map(
      (own, k) => addScaled(own, -1, before[k]).map(Math.abs).sort()[Math.floor(0.9 * own.length)],
    );
    return 4 * Math.hypot(...changes);
  }

  private measure(corners: readonly Float64Array[], part: number): Piece {
    const { values, modes, size, weights, fineCount, points } = this;
    const [moments, coarse] = [new Float64Array(modes.length), new Float64Array(modes.length)];
    let [square, coarseSquare, probed, meanError] = [0, 0, 0, 0];
    for (let component = 0, first = 0; component < values.length; component++, first += size) {
      for (let i = 0; i < points.count; i++) {
        const basis = points.basis[i];
        let left = values[component][i];
        for (let k = 0; k < size; k++) left -= modes[first + k] * basis[k];
        if (i >= weights.length) {
          probed = Math.max(probed, Math.abs(left));
          continue;
        }
        const factor = part * weights[i] * left;
        if (i < fineCount) square += factor * left;
        else coarseSquare += factor * left;
        for (let k = 0, sums = i < fineCount ? moments : coarse; k < size; k++) sums[first + k] += factor * basis[k];
      }
      meanError += Math.abs(moments[first] - coarse[first]);
    }
    // A polynomial is at most as many times its root mean square as there are modes.
    const isCutOff = probed > 2 * modeTotal(this.dimension, this.degree + 2) * (Math.sqrt(square / part) + this.noise);
    const missed = isCutOff ? part * PROBE : 0;
    addScaled(coarse, -1, moments);
    return {
      corners,
      part,
      moments,
      square,
      meanError: meanError + missed * probed,
      momentError: Math.sqrt(dot(coarse, coarse)) + missed * probed,
      squareError: Math.abs(square - coarseSquare) + missed * probed ** 2,
    };
  }

  private finish(pieces: readonly Piece[], negligible: number): void {
    const moments = new Float64Array(this.modes.length);
    let [square, meanError, momentError, squareError] = [0, 0, 0, 0];
    for (const piece of pieces) {
      addScaled(moments, 1, piece.moments);
      square += piece.square;
      meanError += piece.meanError;
      momentError += piece.momentError;
      squareError += piece.squareError;
    }
    addScaled(this.modes, 1, moments);
    const [left, floor] = [Math.max(0, square - dot(moments, moments)), negligible + this.noise];
    this.remainder = left + squareError > this.noise ** 2 ? Math.sqrt(left + squareError) : 0;
    [this.uncertainty, this.wobble] = [meanError, momentError].map((error) => 3 * Math.max(0, error - this.noise));
    const [meanGoal, squareGoal] = this.goals(left, floor);
    this.isSettled = meanError <= meanGoal && squareError <= squareGoal;
  }

  /** The errors of the mean and of the mean square that will do, beside a remainder with this square. */
  private goals(left: number, floor: number): [number, number] {
    const square = this.isNormOnly ? left + dot(this.modes, this.modes) : left;
    return [
      (this.isNormOnly ? SQUARE_ERROR : MEAN_ERROR) * Math.sqrt(square) + floor,
      SQUARE_ERROR * square + floor ** 2,
    ];
  }

  private placeOf(point: Float64Array): number[] {
    return sequence(this.space, (axis) =>
      point.reduce((total, own, k) => total + own * this.places[this.space * k + axis], 0),
    );
  }

  private boxOf(corners: readonly Float64Array[]): Box {
    return boxOf(corners === this.vertices ? this.places : corners.flatMap((own) => this.placeOf(own)), this.space);
  }

  /** At its longest edge. None if the piece is as small as coordinates allow. */
  private halve(corners: readonly Float64Array[]): Float64Array[][] {
    const [box, places] = [this.boxOf(corners), corners.map((own) => this.placeOf(own))];
    if (boxSize(box) < 2 ** 14 * Number.EPSILON * boxReach(box)) return [];
    let [ends, longest] = [[0, 0], 0];
    for (let i = 1; i < corners.length; i++) {
      for (let j = 0; j < i; j++) {
        const length = Math.hypot(...places[i].map((own, axis) => own - places[j][axis]));
        if (length > longest) [ends, longest] = [[i, j], length];
      }
    }
    const middle = corners[ends[0]].map((own, k) => (own + corners[ends[1]][k]) / 2);
    return ends.map((end) => corners.map((own, k) => (k === end ? middle : own)));
  }
}

const isHidden = (features: readonly Features[], box: Box): boolean =>
  features.some((own) => own.hides(box) || own.defeats(box));
