// What the adaptive loop needs of an equation and its discretisation.

import type { Backend } from "../backend/backend.ts";
import type { Demand } from "../backend/limits.ts";
import type { Clock } from "../clock.ts";
import type { Ancestry } from "../mesh/bisect.ts";
import type { Mesh } from "../mesh/mesh.ts";
import type { Patchwork } from "../mesh/patchwork.ts";
import type { Tiling } from "../mesh/tiling.ts";
import type { BrokenPolynomial } from "../space/batches.ts";
import type { ErrorEstimate } from "./estimate.ts";

/** A mesh with a degree for each cell. With an ancestry it refines the mesh of the last step, whose work is reused. */
export interface Layout {
  readonly mesh: Mesh;
  readonly degrees: Uint8Array;
  /** Where there are rectangles or hanging nodes. The cells of a tile have one degree. */
  readonly tiling?: Tiling;
  readonly ancestry: Ancestry | null;
}

export interface Errors {
  /** The true error, if the problem gives the exact solution. */
  readonly error: number | null;
  /** With `error`, the L² norm of the error in the stress of a solid, or in the pressure of a fluid. */
  readonly stressError?: number;
  readonly pressureError?: number;
}

/** A solution on one mesh, and what is known of its error. */
export interface Outcome extends ErrorEstimate, Errors {
  readonly field: BrokenPolynomial;
  readonly degrees: Uint8Array;
  readonly tiling?: Tiling;
  readonly dofs: number;
  readonly norm: number;
  readonly lowerBound: number | null;
  readonly iterations: number;
  /** Of a step whose estimator gives no bound: finds the bounds. */
  certify?(): Promise<Certificate>;
}

export type Certificate = Pick<Outcome, "upperBound" | "augmentedBound" | "lowerBound" | "notes">;

export interface Method {
  demand(backend: Backend, layout: Layout): Demand;
  step(backend: Backend, layout: Layout, clock: Clock): Promise<Outcome>;
  /** For patches of the last step's mesh, refined or raised in degree: the squared norm of the residual's lifting on each. */
  gains?(backend: Backend, trials: Patchwork, degrees: Uint8Array, pause: () => Promise<void>): Promise<Float64Array>;
  /** For each cell of the last step, the energy norm there of the solution's modes of the highest degree. */
  topNorms?(): Float64Array;
  /** For groups of the last step's cells, each of one material: the solution's distance in energy from one polynomial. */
  coarseGaps?(groups: readonly Int32Array[], degrees: readonly number[]): Float64Array;
  /**
   * A bound of at most 1 on the error of a step on `next` over that of the last, from liftings on patches of the
   * new mesh; or null if none can be proved. It holds if the next step is given this same layout.
   */
  forecast?(
    backend: Backend,
    next: Layout,
    patches: readonly Int32Array[],
    pause: () => Promise<void>,
  ): Promise<number | null>;
  /** The flux of a solution: on each cell, the modes of each component in turn. */
  flux(field: BrokenPolynomial): Float64Array;
}
