// The problem ∂u/∂t - div(A grad u) + b·grad u + c u = f from the time 0 on.

import type { Field } from "../../../data/field.ts";
import type { Mesh } from "../../../mesh/mesh.ts";
import type { DiffusionModel } from "../../diffusion/model.ts";

/** What a value is for. The operator's are the velocity, the reaction and the Robin coefficients. */
export type Role = "operator" | "source" | "inflow" | "dirichlet" | "exact";

export interface UnsteadyModel {
  readonly end: number;
  /** By region label. */
  readonly initial: readonly Field[];
  /** The roles of the values that change with time. */
  readonly varies: ReadonlySet<Role>;
  /** Its `flaw` is that of the start. */
  at(time: number): DiffusionModel;
  flawOf(now: DiffusionModel): string | null;
  /**
   * For each value that changes, an instant between two others at which it is furthest from the line through them.
   * `turns` is the most times that one travels that far, which is twice for a simple bend.
   */
  oddInstants(from: number, to: number, mesh: Mesh): { instants: number[]; turns: number };
}
