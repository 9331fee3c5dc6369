// A sum of integrals of data against polynomials, with what quadrature and rounding may have done to it.

import { sum } from "../element/vectors.ts";
import { ceilingOf, type Doubt, type Projection } from "./projection.ts";

/** The second projection of data is this many degrees finer. */
export const CHECK_DEGREES = 2;

/** The same data, projected twice. The finer result counts, and three times the change is its uncertainty. */
export interface CheckedProjection {
  readonly coarse: Projection;
  readonly fine: Projection;
}

export function checked(project: (raise: number) => Projection): CheckedProjection {
  return { coarse: project(0), fine: project(CHECK_DEGREES) };
}

/** Cells or edges on which data meet a polynomial. */
export interface Items {
  readonly dimension: 1 | 2;
  cell(item: number): number;
  /** The modes of the polynomial times the item's measure, or null to leave the item out. */
  test(item: number): Float64Array | null;
}

export class Tally {
  /** By cell. */
  readonly terms: Float64Array;
  readonly allowances: Float64Array;
  readonly doubts: Doubt[] = [];
  private size = 0;

  constructor(cellCount: number) {
    this.terms = new Float64Array(cellCount);
    this.allowances = new Float64Array(cellCount);
  }

  add(cell: number, term: number): void {
    this.terms[cell] += term;
    this.size += Math.abs(term);
  }

  addProducts({ coarse, fine }: CheckedProjection, items: Items, factor: number = 1): void {
    for (let item = 0; item < fine.modes.length / fine.width; item++) {
      const test = items.test(item);
      if (!test) continue;
      const cell = items.cell(item);
      let change = 0;
      for (let k = 0; k < Math.min(test.length, fine.width); k++) {
        const mode = fine.modes[item * fine.width + k];
        this.add(cell, factor * mode * test[k]);
        change += Math.abs((mode - (k < coarse.width ? coarse.modes[item * coarse.width + k] : 0)) * test[k]);
      }
      const uncertainty = fine.uncertainties?.[item] ?? 0;
      const height =
        uncertainty > 0 ? ceilingOf({ width: test.length, modes: test, remainders: null }, 0, items.dimension, 0) : 0;
      this.allowances[cell] += Math.abs(factor) * (3 * change + uncertainty * height);
    }
    for (const { cell: item, reason } of fine.doubts)
      if (items.test(item)) this.doubts.push({ cell: items.cell(item), reason });
  }

  /** Summed with Neumaier's compensation, so that rounding does not grow with the number of cells. */
  get value(): number {
    let [total, lost] = [0, 0];
    for (const term of this.terms) {
      const following = total + term;
      lost += Math.abs(total) >= Math.abs(term) ? total - following + term : term - following + total;
      total = following;
    }
    return total + lost;
  }

  get quadrature(): number {
    return sum(this.allowances);
  }

  get rounding(): number {
    return 256 * Number.EPSILON * this.size;
  }
}
