// What goal-oriented refinement needs of a quantity.

import type { Backend } from "../backend/backend.ts";
import type { Clock } from "../clock.ts";
import type { BrokenPolynomial } from "../space/batches.ts";
import type { Layout, Method } from "./method.ts";

/** One cause of an interval's width. */
export interface Share {
  /** Its part of the width. */
  readonly fraction: number;
  /** Where it comes from, at any scale. */
  readonly indicators: Float64Array;
  /** The problem whose error it is, or null for quadrature. */
  readonly method: Method | null;
  /** By cell, how much more the indicators weigh than that problem's energy norm. */
  readonly factors?: Float64Array;
}

export interface Enclosure {
  readonly value: number;
  /** How far the quantity is from the value at most; or an estimate of that, if there is a caveat. */
  readonly radius: number;
  /** Why there is no guarantee, or null. */
  readonly caveat: string | null;
  /** Whether the exact quantity has no finite value, so that no tolerance can be met. */
  readonly isInfinite?: boolean;
  /** The part of the radius that is 64-bit rounding. */
  readonly floor: number;
  readonly shares: readonly Share[];
  /** Cells that must be refined before there is a guarantee. */
  readonly unresolved: readonly number[];
}

export interface Quantity {
  /** Follows each step of the primal method, with the same layout. */
  enclose(backend: Backend, layout: Layout, clock: Clock): Promise<Enclosure>;
  /** The quantity of a function on the last layout, with no bound. */
  of(field: BrokenPolynomial): number;
}
