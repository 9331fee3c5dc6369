// What refinement follows: the error of one problem, or a weighted sum of the squared errors of several.

import type { Backend } from "../backend/backend.ts";
import { addScaled, largestMagnitude } from "../element/vectors.ts";
import type { Method, Outcome } from "../equations/method.ts";
import type { Share } from "../equations/quantity.ts";
import type { Mesh } from "../mesh/mesh.ts";
import type { Patchwork } from "../mesh/patchwork.ts";

export interface Guide
  extends Required<Pick<Method, "topNorms" | "gains">>,
    Pick<Outcome, "degrees" | "tiling" | "indicators" | "estimate" | "unresolved"> {
  readonly mesh: Mesh;
  /** Of the solution itself, whatever else is followed. */
  readonly solution: Required<Pick<Method, "topNorms" | "coarseGaps">> & Pick<Outcome, "indicators">;
  /** The estimate that would end the loop. */
  readonly target: number;
}

export function energyGuide(
  method: Method,
  { field, degrees, tiling, indicators, estimate, unresolved }: Outcome,
  target: number,
): Guide {
  // A strategy that needs one of these is refused for a method without it.
  const { topNorms, coarseGaps, gains } = method as Required<Method>;
  const solution = { topNorms, coarseGaps, indicators };

  return {
    mesh: field.mesh,
    degrees,
    tiling,
    indicators,
    estimate,
    unresolved,
    target,
    solution,
    topNorms,
    gains,
  };
}

/** Something that must fall: how many times too large it is, and its causes. An energy error counts by its square. */
export interface Need {
  readonly excess: number;
  readonly shares: readonly Share[];
}

/**
 * For a product of errors η η*, each cell gets η_K² η*² + η*_K² η² (Becker, Estecahandy and Trujillo, 2011). Several
 * needs add up, each in proportion to its excess.
 */
export function mixedGuide(plain: Guide, needs: readonly Need[]): Guide {
  const { mesh } = plain;
  const parts = needs.flatMap(({ excess, shares }) =>
    shares.flatMap((share) => {
      const largest = largestMagnitude(share.indicators);
      const size = largest * Math.sqrt(share.indicators.reduce((total, own) => total + (own / largest) ** 2, 0));
      const weight = Math.sqrt(excess * share.fraction) / size;
      return weight > 0 && weight < Infinity ? [{ ...share, weight }] : [];
    }),
  );
  const mix = (valuesOf: (part: Share) => Float64Array | undefined): Float64Array => {
    const squares = new Float64Array(mesh.cellCount);
    for (const part of parts) addScaled(squares, 1, valuesOf(part)?.map((value) => (part.weight * value) ** 2) ?? []);
    return squares.map(Math.sqrt);
  };
  const estimate = Math.sqrt(needs.reduce((total, { excess }) => total + excess, 0));
  return {
    ...plain,
    indicators: mix(({ indicators }) => indicators),
    estimate,
    target: estimate / Math.sqrt(Math.max(...needs.map(({ excess }) => excess))),
    topNorms: (): Float64Array =>
      mix(({ method, factors }) => method?.topNorms?.().map((top, cell) => top * (factors?.[cell] ?? 1))),
    async gains(
      backend: Backend,
      trials: Patchwork,
      trialDegrees: Uint8Array,
      pause: () => Promise<void>,
    ): Promise<Float64Array> {
      const weights = new Map<Method, number>();
      for (const { method, weight } of parts) if (method) weights.set(method, weight ** 2 + (weights.get(method) ?? 0));
      const gains = new Float64Array(trials.patchCount);
      for (const [method, weight] of weights)
        addScaled(gains, weight, (await method.gains?.(backend, trials, trialDegrees, pause)) ?? []);
      return gains;
    },
  };
}
