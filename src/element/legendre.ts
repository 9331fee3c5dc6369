// Polynomials along an edge, in Legendre modes: their derivatives, and how a neighbour sees them.

import { memo } from "../memo.ts";
import { expandOnInterval, intervalModes } from "./modes.ts";
import { sequence } from "./vectors.ts";

/** ℓ_n' = 2 √(2n + 1) Σ √(2k + 1) ℓ_k over k = n - 1, n - 3, ... */
export function slopeEntry(n: number, k: number): number {
  return n > k && (n - k) % 2 === 1 ? 2 * Math.sqrt((2 * n + 1) * (2 * k + 1)) : 0;
}

/** The modes of the function with these values at the ends and these weights of the edge profiles. */
export function fromProfiles(start: number, end: number, profiles: ArrayLike<number>): Float64Array {
  const modes = new Float64Array(profiles.length + 2);
  modes[0] = start + (end - start) / 2;
  modes[1] = (end - start) / (2 * Math.sqrt(3));
  for (let order = 2; order < modes.length; order++) {
    const weight = profiles[order - 2] / (2 * Math.sqrt(2 * order - 1));
    modes[order] += weight / Math.sqrt(2 * order + 1);
    modes[order - 2] -= weight / Math.sqrt(2 * order - 3);
  }
  return modes;
}

/** The `count` profiles that, between these end values, give a function its leading `count` modes. */
export function toProfiles(start: number, end: number, modes: ArrayLike<number>, count: number): Float64Array {
  const profiles = new Float64Array(count);
  for (let k = 0; k < count; k++)
    profiles[k] = 2 * Math.sqrt((2 * k + 3) * (2 * k + 1)) * (fromProfiles(start, end, profiles)[k] - (modes[k] ?? 0));
  return profiles;
}

/** A part of an edge. */
export const [WHOLE, FIRST_HALF, SECOND_HALF] = [0, 1, 2];

/** Row n gives mode n on a part of an edge from the edge's own modes. With `reversed` the part runs the other way. */
export const partModes = memo((degree: number, part: number, reversed: boolean): Float64Array[] => {
  const onEdge = (t: number): number => (part === WHOLE ? t : (t + part - 1) / 2);
  const columns = sequence(degree + 1, (mode) =>
    part === WHOLE || mode === 0
      ? Float64Array.from({ length: mode + 1 }, (_, n) => Number(n === mode))
      : expandOnInterval(mode, (t) => intervalModes(mode, onEdge(t), new Float64Array(mode + 1))[mode]),
  );
  return sequence(degree + 1, (n) =>
    Float64Array.from(columns, (column) => (reversed && n % 2 === 1 ? -1 : 1) * (column[n] ?? 0)),
  );
});
