// How the keys of one equation become an `Equation`, and the choices that all such equations share.

import type { Equation } from "../equations/equation.ts";
import type { EstimatorName } from "../equations/estimators/catalogue.ts";
import { InputError } from "../errors.ts";
import type { Mesh } from "../mesh/mesh.ts";
import type { BoundaryCondition, Problem } from "./problem.ts";

/** A problem whose shape is checked. Each `where` has become a tag of the mesh, and a key of `boundary`. */
export interface Statement {
  readonly problem: Problem;
  readonly mesh: Mesh;
  readonly boundary: Readonly<Record<string, BoundaryCondition>>;
  /** It takes what is assumed, and which keys have no effect. */
  readonly notes: string[];
}

export interface Formulation {
  readonly equation: Equation;
  readonly degree: number;
  /** In the place of the statement's, if that had to be mended. */
  readonly mesh?: Mesh;
  /** The estimator that serves when this one, or none, is asked for. It refuses one that cannot. */
  chooseEstimator(asked: EstimatorName | undefined): EstimatorName;
}

/** Reads every value at once, so that a fault shows before any work is done. */
export type Reader = (statement: Statement) => Formulation;

export function requireFlat({ problem, mesh }: Statement): void {
  if (mesh.dimension === 3)
    throw new InputError(
      `equation is "${problem.equation}", which is for flat meshes, and ${mesh.name} has tetrahedra.`,
    );
}
