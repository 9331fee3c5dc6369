// The problem -div σ = f for σ = 2μ ε(u) - p I, with the user's names resolved. In a solid p = -λ div u. A fluid is the limit
// λ = ∞, where div u = 0.

import type { Field } from "../../data/field.ts";

export interface Material {
  /** μ and λ. */
  readonly shear: number;
  readonly lame: number;
  /** σ_zz over σ_xx + σ_yy. */
  readonly across: number;
  readonly source: readonly Field[];
  /** The derivatives of u_x along x and y, and then those of u_y. */
  readonly exact: { readonly gradient: readonly Field[]; readonly pressure: Field } | null;
}

/** Whatever component of u is not given has no traction. */
export type Support =
  | { readonly kind: "traction"; readonly values: readonly Field[] }
  | { readonly kind: "held"; readonly values: readonly (Field | null)[] }
  | { readonly kind: "roller" };

export interface MechanicalModel {
  readonly isFluid: boolean;
  /** By region label. */
  readonly materials: readonly Material[];
  /** Null for a free boundary, or for nothing special inside. */
  support(boundaryLabel: number, regionLabel: number, outer: boolean): Support | null;
}
