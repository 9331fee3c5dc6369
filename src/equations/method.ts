// What the adaptive loop needs of an equation and its discretisation.

import type { Backend } from "../backend/backend.ts";
import type { Demand } from "../backend/limits.ts";
import type { Clock } from "../clock.ts";
import type { Ancestry } from "../mesh/bisect.ts";
import type { Mesh } from "../mesh/mesh.ts";
import type { BrokenPolynomial } from "../space/batches.ts";
import type { ErrorEstimate } from "./diffusion/bound.ts";

/** A solution on one mesh, and what is known of its error. */
export interface Outcome extends ErrorEstimate {
  readonly field: BrokenPolynomial;
  readonly dofs: number;
  readonly norm: number;
  readonly error: number | null;
  readonly iterations: number;
}

export interface Method {
  demand(backend: Backend, mesh: Mesh): Demand;
  /** With an ancestry, the mesh refines that of the last call, whose work is reused. */
  step(backend: Backend, mesh: Mesh, ancestry: Ancestry | null, clock: Clock): Promise<Outcome>;
  /** The flux of a solution: on each cell, the modes of x and then of y. */
  flux(field: BrokenPolynomial): Float64Array;
}
