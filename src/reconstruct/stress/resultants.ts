// Finds a force and a moment for each side that bring every cell into balance. A running sum round each vertex does
// nearly all of it (Ladevèze and Leguillon, 1983). What an inexact solve leaves goes to the supports along a tree.

import { addScaled, dot, sum } from "../../element/vectors.ts";
import { type Frames, framesOf } from "../../mesh/frames.ts";
import { Forest } from "../stars/forest.ts";
import { cellOfSide, cornerOffset, cornerPlace, sideVector } from "./bodies.ts";
import { CLOSED, channelsOf, costOf, LeastSquares, middleOf, moved, type Structure } from "./structure.ts";
import { type Reaction, reactionsOf } from "./supports.ts";

/** For each corner, the sum of its two facets. */
const FACET_SUMS = [1, 2, 3];

export interface Balance {
  readonly resultants: Float64Array;
  /** About the norm of what was carried to the supports. */
  readonly algebraic: number;
  /** False if some body's supports could not take it. */
  readonly isBalanced: boolean;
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
  drain(reactions: readonly (readonly Reaction[] | null)[]): number {
    const { complex, bodies, bodyOf, costs } = this.structure;
    const before = this.resultants.slice();
    // Each pass removes what rounding left of the last.
    for (let pass = 0; pass < 3; pass++) {
      const totals = new Float64Array(3 * bodies.length);
      for (let cell = 0; cell < complex.cellCount; cell++) {
        const [[x, y], { centre }] = [cornerPlace(complex, cell, 0), bodies[bodyOf[cell]]];
        this.addTo(
          totals,
          bodyOf[cell],
          moved(this.left.subarray(3 * cell, 3 * cell + 3), centre[0] - x, centre[1] - y),
        );
      }
      for (const [body, own] of reactions.entries())
        for (const { side, unit, factors } of own ?? [])
          this.apply(side, unit, -dot(factors, totals.subarray(3 * body)));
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
      this.apply(side, moved(this.left.subarray(3 * cell, 3 * cell + 3), ...middleOf(this.frames, side)), -1);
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
      const [channels, carried] = [channelsOf(this.structure, side), moved(sums[k], half * x, half * y)];
      for (const { unit, ease } of channels) {
        const part = unit[2] === 0 ? unit : [0, 0, 1 / unit[2]];
        const row = isFlux ? part : [part[0] + part[2] * half * y, part[1] - part[2] * half * x, part[2]];
        this.system.add(row, costOf(this.structure, side) / Math.max(ease, CLOSED), -dot(part, carried));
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

  /** To a side's cell, and the opposite to the cell beyond. */
  private apply(side: number, resultant: readonly number[], factor: number): void {
    for (
      let [own, sign, k] = [side, factor, 0];
      k < 2 && own >= 0;
      k++, sign = -sign, own = this.structure.complex.twins[side]
    ) {
      const [x, y] = middleOf(this.frames, own);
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
export function balanceCells(structure: Structure, shares: Float64Array): Balance {
  const [balancer, reactions] = [
    new Balancer(structure, shares),
    structure.bodies.map((_, body) => reactionsOf(structure, body)),
  ];
  balancer.walkFans();
  const algebraic = balancer.drain(reactions);
  return { resultants: balancer.resultants, algebraic, isBalanced: !reactions.includes(null) };
}
