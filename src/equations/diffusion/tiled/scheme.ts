// What a discretisation on tiles gives to the solver and to the bounds.

import type { Arena, Backend } from "../../../backend/backend.ts";
import type { Corrector } from "../../../linear/krylov.ts";
import type { TileModes } from "../../../space/tiles.ts";
import type { TileSetting } from "./setting.ts";

export interface Potentials {
  readonly modes: TileModes;
  /** As a `BrokenPolynomial` has it. */
  readonly deviation?: Float64Array;
}

/** What a discontinuous method's solution says of the flux. */
export interface NumericalFlux {
  /** For each half-edge, `width` moments of the conservative flux out of its cell. Zero inside tiles. */
  outflows(width: number): Float64Array;
  /** For each half-edge of a mesh of plain triangles, the outflow of A(∇u_h - the discrete gradient). */
  liftedJumps(): Float64Array;
}

export interface Scheme {
  readonly setting: TileSetting;
  /** The Dirichlet values, and zero elsewhere. */
  start(): Float64Array;
  /** For each unknown that is 1 in the constant 1 and free, its tile. Else -1. */
  readonly levelTiles: Int32Array;
  /** In 64 bits. It is zero where the unknown is held. */
  residual(x: Float64Array): Float64Array;
  assemble(backend: Backend, arena: Arena): Corrector;
  potentials(backend: Backend, x: Float64Array): Promise<Potentials>;
  numericalFlux?(x: Float64Array): NumericalFlux;
}
