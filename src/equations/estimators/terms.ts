// From an estimator's terms on the cells to its total and its indicators.

import { addScaled, sum } from "../../element/vectors.ts";
import type { BoundParts } from "../estimate.ts";

/** The square of each term on each cell. */
export type Terms = { readonly [Name in keyof BoundParts]?: Float64Array };

export interface Finding {
  /** They sum to the square of the estimate. */
  readonly squares: Float64Array;
  readonly parts: Partial<BoundParts>;
  /** Of a recovery that solves over the whole mesh. */
  readonly iterations?: number;
}

export const normsOf = (terms: Terms): Partial<BoundParts> =>
  Object.fromEntries(Object.entries(terms).map(([name, squares]) => [name, Math.sqrt(sum(squares))]));

/** It uses up the first term. */
export function inSquares(terms: Terms): Finding {
  const parts = normsOf(terms);
  return { parts, squares: Object.values(terms).reduce((total, own) => addScaled(total, 1, own)) };
}

/** The plain sum of the terms' norms, each times its factor. Young's inequality gives each cell its share. */
export function inSum(terms: Terms, factorOf: (name: string) => number): Finding {
  const [parts, list] = [normsOf(terms), Object.entries(terms)];
  const norms = Object.values(parts);
  const total = sum(list.map(([name], k) => factorOf(name) * norms[k]));
  const squares = new Float64Array(list[0][1].length);
  for (const [k, [name, own]] of list.entries())
    if (norms[k] > 0) addScaled(squares, (total * factorOf(name)) / norms[k], own);
  return { parts, squares };
}

export function takeRoots(squares: Float64Array): Float64Array {
  for (let cell = 0; cell < squares.length; cell++) squares[cell] = Math.sqrt(squares[cell]);
  return squares;
}
