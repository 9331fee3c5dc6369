import { modeCount } from "../element/modes.ts";
import type { Mesh } from "../mesh/mesh.ts";
import type { PatchDegrees } from "./degrees.ts";

/**
 * What a flux correction δ must make up. It is sought in a broken Raviart-Thomas space, with
 * div δ given in each cell, and the sum of its outflows given on each edge that is not free.
 *
 * Working with δ and not with the flux itself keeps rounding relative to the error, not to the solution.
 */
export interface Residual {
  readonly mesh: Mesh;
  /** The highest degree, which sets the length of the records. Above a cell's own degree they are zero. */
  readonly degree: number;
  readonly degrees: PatchDegrees;
  /** How many of the sources' modes come from the data. */
  readonly dataWidth: number;
  /** How many modes the sources have. Constant data leave the highest ones zero, which saves most of the work. */
  readonly sourceWidth: number;
  /** For each cell, the integrals of div δ against those modes. */
  readonly sources: Float64Array;
  /** For each half-edge, the integrals of that sum against its modes. Zero where it is free. */
  readonly jumps: Float64Array;
  /** For each half-edge, 1 if any flux may pass. */
  readonly free: Uint8Array;
  /** For each cell, the tensor Jᵀ A⁻¹ J / det J that measures δ on the reference triangle: xx, xy, yy. */
  readonly metrics: Float64Array;
  /** A typical size of the metrics. */
  readonly metricSize: number;
  /** For each region label, √det A. */
  readonly conductivities: Float64Array;
  /** For each region label, a rank that rises with its conductivity. */
  readonly ranks: Int32Array;
}

/** How many modes of the source count on a cell or patch of this degree. */
export function sourceWidthAt({ dataWidth }: Pick<Residual, "dataWidth">, degree: number): number {
  return Math.max(Math.min(dataWidth, modeCount(degree)), modeCount(degree - 2));
}
