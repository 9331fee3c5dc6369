// Cells that pass forces and moments through their sides. A flux is treated as a moment without forces.

import { dot } from "../../element/vectors.ts";
import type { Complex } from "../../mesh/complex.ts";
import { type Frames, framesOf } from "../../mesh/frames.ts";
import { cross, type Direction } from "../../space/restraints.ts";
import { type Body, cellOfSide, cornerOffset, type Opening, sideVector } from "./bodies.ts";

export interface Structure {
  readonly complex: Complex;
  readonly bodies: readonly Body[];
  readonly bodyOf: Int32Array;
  readonly openings: ReadonlyMap<number, Opening>;
  /** For each cell, the energy of a unit stress. */
  readonly costs: Float64Array;
  readonly isFlux: boolean;
  /** For each body, whether nothing can flow out of it. */
  readonly isEnclosed: readonly boolean[];
}

/** A side that admits less than this is closed. */
export const CLOSED = 1e-10;
const OPEN: Opening = { count: 2, direction: [1, 0], slack: 0 };

/** Normal equations for three unknowns. Those without any weight stay zero. */
export class LeastSquares {
  private readonly matrix = new Float64Array(9);
  readonly loads = new Float64Array(3);

  add(row: ArrayLike<number>, weight: number, target: number = 0): void {
    for (let i = 0; i < 3; i++) {
      this.loads[i] += weight * row[i] * target;
      for (let j = 0; j < 3; j++) this.matrix[3 * i + j] += weight * row[i] * row[j];
    }
  }

  /** It leaves the system empty. */
  solve(): number[] {
    const [{ matrix, loads }, x] = [this, [0, 0, 0]];
    for (let k = 0; k < 2; k++) {
      for (let i = k + 1; matrix[4 * k] > 0 && i < 3; i++) {
        const factor = matrix[3 * i + k] / matrix[4 * k];
        loads[i] -= factor * loads[k];
        for (let j = k + 1; j < 3; j++) matrix[3 * i + j] -= factor * matrix[3 * k + j];
      }
    }
    for (let k = 2; k >= 0; k--)
      if (matrix[4 * k] > 0) x[k] = (loads[k] - matrix[3 * k + 1] * x[1] - matrix[3 * k + 2] * x[2]) / matrix[4 * k];
    matrix.fill(0);
    loads.fill(0);
    return x;
  }
}

/** The same force, with its moment about the point that lies (x, y) further on. */
export const moved = (own: ArrayLike<number>, x: number, y: number): number[] => [
  own[0],
  own[1],
  own[2] - x * own[1] + y * own[0],
];

/** A way for a side to carry load: a force and a moment about its middle, and how readily it does. */
interface Channel {
  readonly unit: readonly number[];
  readonly ease: number;
}

export function channelsOf({ complex, openings, isFlux }: Structure, side: number): Channel[] {
  const { count, direction } = complex.twins[side] < 0 ? (openings.get(side) as Opening) : OPEN;
  const [vector, [x, y]] = [sideVector(framesOf(complex), side), direction];
  const length = Math.sqrt(dot(vector, vector));
  const moment = {
    unit: [0, 0, length / Math.sqrt(12)],
    ease: count === 1 ? (cross(vector, direction) / length) ** 2 : count / 2,
  };
  return isFlux
    ? [moment]
    : [{ unit: [x, y, 0], ease: Math.min(count, 1) }, { unit: [-y, x, 0], ease: count >> 1 }, moment];
}

export const costOf = ({ complex: { twins }, costs }: Structure, side: number): number =>
  costs[cellOfSide(side)] + (twins[side] < 0 ? 0 : costs[cellOfSide(twins[side])]);

/** From the first vertex of the side's cell. */
export function middleOf(frames: Frames, side: number): Direction {
  const [[x, y], cell, from] = [sideVector(frames, side), cellOfSide(side), (side % 3) >> 1];
  return [cornerOffset(frames, cell, from, 0) + x / 2, cornerOffset(frames, cell, from, 1) + y / 2];
}
