// The clamped Reissner-Mindlin plate, with the user's names resolved. For the deflection w and the rotation φ,
//
//   -div γ = g,   -div C ε(φ) = γ,   γ = S (∇w - φ),   C ε = D ((1 - ν) ε + ν tr ε I).

import type { Field } from "../../data/field.ts";

export const PLATE_METHODS = ["duran-liberman", "linear"] as const;
export type PlateMethod = (typeof PLATE_METHODS)[number];

const SHEAR_FACTOR = 5 / 6;

export interface Stiffness {
  /** D, ν and S. */
  readonly bending: number;
  readonly poisson: number;
  readonly shear: number;
}

export interface Section extends Stiffness {
  readonly source: Field;
  /** Of a known solution: ∇φ by rows, and then ∇w - φ. */
  readonly exact: readonly Field[] | null;
}

export interface PlateModel {
  /** By region label. */
  readonly sections: readonly Section[];
  readonly method: PlateMethod;
}

export function stiffnessOf(young: number, poisson: number, thickness: number): Stiffness {
  return {
    bending: (young * thickness ** 3) / (12 * (1 - poisson ** 2)),
    poisson,
    shear: (SHEAR_FACTOR * young * thickness) / (2 * (1 + poisson)),
  };
}
