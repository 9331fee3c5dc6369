// Data projected onto the polynomials of the cells of a complex, or of some of their sides or edges.

import { modeTotal } from "../../element/simplex/modes.ts";
import { dot, euclidean } from "../../element/vectors.ts";
import { showPoint } from "../../errors.ts";
import { memo } from "../../memo.ts";
import type { Complex } from "../../mesh/complex.ts";
import { framesOf, partPlaces, sideGeometry } from "../../mesh/frames.ts";
import type { Doubt } from "../projection.ts";
import type { Tally } from "../tally.ts";
import type { Integrand } from "./integrand.ts";
import { SimplexProjector } from "./projector.ts";

export interface Projected {
  /** The modes of one component; an item has those of each in turn. */
  readonly size: number;
  readonly modes: Float64Array;
  /** For each item: the root mean square of the data less the polynomial, and how far its mean and its modes may be off. */
  readonly remainders: Float64Array;
  readonly uncertainties: Float64Array;
  readonly wobbles: Float64Array;
  readonly doubts: readonly Doubt[];
}

/** Simplices of one dimension, each a part of a cell. */
export interface Items {
  readonly complex: Complex;
  readonly dimension: number;
  readonly count: number;
  cell(item: number): number;
  part(item: number): number;
  /** The side whose normal the data may name. */
  side?(item: number): number;
}

export function cellItems(complex: Complex, cells: ArrayLike<number> | null = null): Items {
  const { dimension, cellCount } = complex;
  return {
    complex,
    dimension,
    count: cells?.length ?? cellCount,
    cell: (item: number) => (cells ? cells[item] : item),
    part: () => 0,
  };
}

export function sideItems(complex: Complex, sides: ArrayLike<number>): Items {
  const size = complex.dimension + 1;
  return {
    complex,
    dimension: size - 2,
    count: sides.length,
    cell: (item: number) => Math.floor(sides[item] / size),
    part: (item: number) => sides[item] % size,
    side: (item: number) => sides[item],
  };
}

/** Errors under this part of the typical remainder are counted, but not pursued. */
const NEGLIGIBLE = 1e-4;

const projectorOf = memo(
  (dimension: number, space: number, degree: number, components: number) =>
    new SimplexProjector(dimension, space, degree, components),
);

/** Asks only for the mean square, which takes far fewer pieces than the modes do. */
export const NORM_ONLY = true;

export function projectOn(
  items: Items,
  degree: number,
  components: number,
  integrandOf: (item: number) => Integrand,
  isNormOnly: boolean = false,
): Projected {
  const { complex, dimension, count } = items;
  const size = modeTotal(dimension, degree);
  const [modes, remainders, uncertainties, wobbles] = [components * size, 1, 1, 1].map(
    (width) => new Float64Array(count * width),
  );
  const [frames, doubts, unsettled]: [ReturnType<typeof framesOf>, Doubt[], number[]] = [framesOf(complex), [], []];
  const run = (item: number, integrand: Integrand, negligible: number | null): SimplexProjector => {
    const projector = projectorOf(dimension, complex.dimension, degree, components);
    const places = partPlaces(complex, items.cell(item), dimension, items.part(item));
    const normal = items.side ? sideGeometry(frames, items.side(item)).normal : null;
    projector.isNormOnly = isNormOnly;
    if (negligible === null) projector.glance(integrand, places, normal);
    else projector.project(integrand, places, normal, negligible);
    modes.set(projector.modes, item * components * size);
    [remainders[item], uncertainties[item], wobbles[item]] = [
      projector.remainder,
      projector.uncertainty,
      projector.wobble,
    ];
    return projector;
  };

  let [square, extent] = [0, 0];
  for (let item = 0; item < count; item++) {
    const integrand = integrandOf(item);
    const { constants } = integrand;
    if (constants) {
      for (let k = 0; k < components; k++) modes[(item * components + k) * size] = constants[k];
      continue;
    }
    if (!run(item, integrand, null).isSettled) unsettled.push(item);
    const weight = frames.volumes[items.cell(item)] ** (dimension / complex.dimension);
    square += weight * remainders[item] ** 2;
    extent += weight;
  }
  for (const item of unsettled) {
    const integrand = integrandOf(item);
    const { trouble } = run(item, integrand, NEGLIGIBLE * Math.sqrt(square / extent));
    if (trouble)
      doubts.push({
        cell: items.cell(item),
        reason: `${integrand.label} is not square integrable, or varies too fast to integrate, near ${showPoint(...trouble)}`,
      });
  }
  return { size, modes, remainders, uncertainties, wobbles, doubts };
}

/** The mean square of the data on an item, less polynomials of the same layout if there are any. */
export function meanSquare({ modes, remainders }: Projected, item: number, less: Float64Array | null = null): number {
  const width = modes.length / remainders.length;
  let square = remainders[item] ** 2;
  for (let at = item * width; at < (item + 1) * width; at++) square += (modes[at] - (less ? less[at] : 0)) ** 2;
  return square;
}

/** Adds twice the integral of the data times polynomials of the same layout. `measures` are the items'. */
export function addWork(
  tally: Tally,
  { modes, wobbles }: Projected,
  polynomials: Float64Array,
  measures: Float64Array,
  cellOf: (item: number) => number = (item: number): number => item,
): Tally {
  const width = modes.length / measures.length;
  measures.forEach((measure, item) => {
    const own = polynomials.subarray(item * width, (item + 1) * width);
    tally.add(cellOf(item), 2 * measure * dot(own, modes.subarray(item * width)));
    tally.allowances[cellOf(item)] += 2 * measure * wobbles[item] * euclidean(own);
  });
  return tally;
}
