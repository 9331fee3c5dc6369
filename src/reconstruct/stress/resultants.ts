// Finds a force and a moment for each side that bring every cell into balance. A running sum round each vertex does
// nearly all of it (Ladevèze and Leguillon, 1983). What an inexact solve leaves goes to the supports along a tree.
// A flux is treated as a moment without forces.

import { addScaled, dot, sum } from "../../element/vectors.ts";
import type { Complex } from "../../mesh/complex.ts";
import { type Frames, framesOf } from "../../mesh/frames.ts";
import { cross, type Direction } from "../../space/restraints.ts";
import { Forest } from "../stars/forest.ts";
import { type Body, cellOfSide, cornerOffset, cornerPlace, type Opening, sideVector } from "./bodies.ts";

export interface Structure {
  readonly complex: Complex;
  readonly bodies: readonly Body[];
  readonly bodyOf: Int32Array;
  readonly openings: ReadonlyMap<number, Opening>;
  /** For each cell, the energy of a unit stress. */
  readonly costs: Float64Array;
  readonly isFlux: boolean;
}

/** A side that admits less than this is closed. */
const CLOSED = 1e-10;
const OPEN: Opening = { count: 2, direction: [1, 0], slack: 0 };
/** For each corner, the sum of its two facets. */
const FACET_SUMS = [1, 2, 3];

/** Normal equations for three unknowns. Those without any weight stay zero. */
class LeastSquares {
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
const moved = (own: ArrayLike<number>, x: number, y: number): number[] => [
  own[0],
  own[1],
  own[2] - x * own[1] + y * own[0],
];

/** A way for a side to carry load: a force and a moment about its middle, and how readily it does. */
interface Channel {
  readonly unit: readonly number[];
  readonly ease: number;
}

class Balancer {
  /** For each side, what acts on its cell: a force, and a moment about the side's middle. */
  readonly resultants: Float64Array;
  /** The same sum for each cell, about its first vertex. */
  private readonly left: Float64Array;
  private readonly frames: Frames;
  private readonly system = new LeastSquares();

  constructor(
    private readonly structure: Structure,
    private readonly shares: Float64Array,
  ) {
    const { cellCount } = structure.complex;
    [this.resultants, this.left, this.frames] = [
      new Float64Array(9 * cellCount),
      new Float64Array(3 * cellCount),
      framesOf(structure.complex),
    ];
    for (let at = 0; at < 3 * cellCount; at++) {
      const [x, y] = [0, 1].map((axis) => cornerOffset(this.frames, cellOfSide(at), at % 3, axis));
      this.addTo(this.left, cellOfSide(at), moved(shares.subarray(3 * at, 3 * at + 3), -x, -y));
    }
  }

  walkFans(): void {
    const {
      twins,
      parts: [vertices],
    } = this.structure.complex;
    const isDone = new Uint8Array(vertices.length);
    const walk = (start: number, first: number): void => {
      const [sides, sums] = [[start], [[0, 0, 0]]];
      for (let [side, corner] = [start, first]; ; ) {
        isDone[corner] = 1;
        const [exit, before] = [side - 2 * (side % 3) + FACET_SUMS[corner % 3], sums[sums.length - 1]];
        side = twins[exit];
        if (side === start) break;
        sides.push(exit);
        sums.push(before.map((own, k) => own + this.shares[3 * corner + k]));
        if (side < 0) break;
        corner = vertices.indexOf(vertices[first], side - (side % 3));
      }
      this.settleFan(vertices[first], sides, sums);
    };
    for (const side of this.structure.openings.keys())
      for (let corner = side - (side % 3), k = 0; k < 3; k++, corner++)
        if (k !== 2 - (side % 3) && !isDone[corner]) walk(side, corner);
    for (let corner = 0; corner < vertices.length; corner++)
      if (!isDone[corner]) walk(corner - Math.min(corner % 3, 1), corner);
  }

  /** Shares each body's total among its supports, and carries the rest from cell to cell. Returns about the energy that takes. */
  drain(): number {
    const { complex, bodies, bodyOf, costs } = this.structure;
    const before = this.resultants.slice();
    // The second pass removes what rounding left of the first.
    for (let pass = 0; pass < 2; pass++) {
      const totals = new Float64Array(3 * bodies.length);
      for (let cell = 0; cell < complex.cellCount; cell++) {
        const [[x, y], { centre }] = [cornerPlace(complex, cell, 0), bodies[bodyOf[cell]]];
        this.addTo(
          totals,
          bodyOf[cell],
          moved(this.left.subarray(3 * cell, 3 * cell + 3), centre[0] - x, centre[1] - y),
        );
      }
      for (const [k, body] of bodies.entries()) this.support(body, totals.subarray(3 * k, 3 * k + 3));
    }
    const links = complex.twins.map((_, side) => side).filter((side) => complex.twins[side] > side);
    const strengths = this.frames.volumes.map((volume, cell) => Math.round(Math.log2(volume / costs[cell]) / 4));
    const weakest = strengths.reduce((least, own) => Math.min(least, own));
    const ends = new Int32Array(2 * links.length).map((_, end) =>
      cellOfSide(end & 1 ? complex.twins[links[end >> 1]] : links[end >> 1]),
    );
    new Forest(
      ends,
      Int32Array.from(strengths, (own) => own - weakest),
    ).fromLeaves((cell, end) => {
      const side = end & 1 ? complex.twins[links[end >> 1]] : links[end >> 1];
      this.apply(side, moved(this.left.subarray(3 * cell, 3 * cell + 3), ...this.middleOf(side)), -1);
    });
    addScaled(before, -1, this.resultants);
    const squares = Float64Array.from(complex.twins, (_, side) => {
      const [[x, y], at] = [sideVector(this.frames, side), 3 * side];
      return (
        costs[cellOfSide(side)] * (before[at] ** 2 + before[at + 1] ** 2 + (12 * before[at + 2] ** 2) / (x * x + y * y))
      );
    });
    return Math.sqrt(sum(squares) / 2);
  }

  /** The first side leads into the fan, and the others out of a cell. All carry their sum plus one circulation. */
  private settleFan(vertex: number, sides: readonly number[], sums: readonly number[][]): void {
    const { complex, isFlux } = this.structure;
    const spokes = sides.map((side, k) => {
      const [[x, y], cell] = [sideVector(this.frames, side), cellOfSide(side)];
      const half = complex.parts[0][3 * cell + ((side % 3) >> 1)] === vertex ? 0.5 : -0.5;
      const [channels, carried] = [this.channelsOf(side), moved(sums[k], half * x, half * y)];
      for (const { unit, ease } of channels) {
        const part = unit[2] === 0 ? unit : [0, 0, 1 / unit[2]];
        const row = isFlux ? part : [part[0] + part[2] * half * y, part[1] - part[2] * half * x, part[2]];
        this.system.add(row, this.costOf(side) / Math.max(ease, CLOSED), -dot(part, carried));
      }
      return { channels, carried, x: half * x, y: half * y };
    });
    const circulation = this.system.solve();
    spokes.forEach(({ channels, carried, x, y }, k) => {
      const whole = moved(circulation, x, y).map((own, axis) => own + carried[axis]);
      if (complex.twins[sides[k]] >= 0) this.apply(sides[k], whole, k === 0 ? 1 : -1);
      else
        for (const { unit, ease } of channels)
          if (ease > CLOSED) this.apply(sides[k], unit, ((k === 0 ? 1 : -1) * dot(unit, whole)) / dot(unit, unit));
    });
  }

  private support({ sides, centre, size, motions }: Body, total: Float64Array): void {
    const { complex, isFlux } = this.structure;
    const open = sides.flatMap((side) => {
      const [[x, y], middle] = [cornerPlace(complex, cellOfSide(side), 0), this.middleOf(side)];
      return this.channelsOf(side)
        .filter(({ ease }) => ease > CLOSED)
        .map(({ unit, ease }) => {
          const [a, b, moment] = moved(unit, centre[0] - x - middle[0], centre[1] - y - middle[1]);
          return {
            side,
            unit,
            row: [a, b, moment / size],
            weight: (ease * Math.hypot(...sideVector(this.frames, side))) / this.costOf(side),
          };
        });
    });
    for (const { row, weight } of open) this.system.add(row, weight);
    for (const motion of isFlux ? [] : motions) this.system.add(motion, sum(open.map(({ weight }) => weight)));
    this.system.loads.set([total[0], total[1], total[2] / size]);
    const multipliers = this.system.solve();
    for (const { side, unit, row, weight } of open) this.apply(side, unit, -weight * dot(row, multipliers));
  }

  private channelsOf(side: number): Channel[] {
    const { complex, openings, isFlux } = this.structure;
    const { count, direction } = complex.twins[side] < 0 ? (openings.get(side) as Opening) : OPEN;
    const [vector, [x, y]] = [sideVector(this.frames, side), direction];
    const length = Math.sqrt(dot(vector, vector));
    const moment = {
      unit: [0, 0, length / Math.sqrt(12)],
      ease: count === 1 ? (cross(vector, direction) / length) ** 2 : count / 2,
    };
    return isFlux
      ? [moment]
      : [{ unit: [x, y, 0], ease: Math.min(count, 1) }, { unit: [-y, x, 0], ease: count >> 1 }, moment];
  }

  private costOf(side: number): number {
    const {
      complex: { twins },
      costs,
    } = this.structure;
    return costs[cellOfSide(side)] + (twins[side] < 0 ? 0 : costs[cellOfSide(twins[side])]);
  }

  private middleOf(side: number): Direction {
    const [[x, y], cell, from] = [sideVector(this.frames, side), cellOfSide(side), (side % 3) >> 1];
    return [cornerOffset(this.frames, cell, from, 0) + x / 2, cornerOffset(this.frames, cell, from, 1) + y / 2];
  }

  /** To a side's cell, and the opposite to the cell beyond. */
  private apply(side: number, resultant: readonly number[], factor: number): void {
    for (
      let [own, sign, k] = [side, factor, 0];
      k < 2 && own >= 0;
      k++, sign = -sign, own = this.structure.complex.twins[side]
    ) {
      const [x, y] = this.middleOf(own);
      this.addTo(this.resultants, own, resultant, sign);
      this.addTo(this.left, cellOfSide(own), moved(resultant, -x, -y), sign);
    }
  }

  private addTo(triples: Float64Array, item: number, own: readonly number[], factor: number = 1): void {
    for (let k = 0; k < 3; k++) triples[3 * item + k] += factor * own[k];
  }
}

/**
 * `shares` has for each corner a force, and a moment about the corner. The resultants are those on each side's cell, with
 * moments about the side's middle.
 */
export function balanceCells(
  structure: Structure,
  shares: Float64Array,
): { resultants: Float64Array; algebraic: number } {
  const balancer = new Balancer(structure, shares);
  balancer.walkFans();
  const algebraic = balancer.drain();
  return { resultants: balancer.resultants, algebraic };
}
