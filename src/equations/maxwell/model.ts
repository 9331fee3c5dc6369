// The problem curl χ curl u + β u = f, with the user's names resolved. In the plane the curl of a field is a number, and
// that of a number H is (∂H/∂y, -∂H/∂x).

import type { Field } from "../../data/field.ts";

export const MOST_MAXWELL_DEGREE = 4;

export interface Medium {
  /** χ and β. A medium with β = 0 is an insulator, and any other a conductor. */
  readonly reluctivity: number;
  readonly reaction: number;
  readonly source: readonly Field[];
  /** The source's divergence, which is by differences unless the source is made of expressions. */
  divergence(): Field;
  readonly hasExpressions: boolean;
  readonly exact: { readonly value: readonly Field[]; readonly curl: readonly Field[] } | null;
}

export interface MaxwellModel {
  /** By region label. */
  readonly media: readonly Medium[];
  /** The field whose tangential part u has there; or null for χ curl u × n = 0 on the boundary, and nothing special inside. */
  condition(boundaryLabel: number, regionLabel: number, outer: boolean): readonly Field[] | null;
}

export const isTimeHarmonic = ({ media }: MaxwellModel): boolean => media.some(({ reaction }) => reaction < 0);
