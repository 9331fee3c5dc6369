// The problem as users state it, in a file or as an object. docs/problems.md describes each key.

import type { HpStrategy, MarkingRule } from "../adapt/settings.ts";
import type { TimeFunction } from "../data/function-field.ts";
import type { MethodName } from "../equations/diffusion/tiled/schemes.ts";
import type { EstimatorName } from "../equations/estimators/catalogue.ts";
import type { MechanicalMethod } from "../equations/mechanics/schemes.ts";
import type { PlateMethod } from "../equations/plate/model.ts";
import type { FieldChoice } from "../io/fields.ts";
import type { Mesh } from "../mesh/mesh.ts";
import type { Polygon } from "../mesh/polygon/polygon.ts";

/** A number, an expression, or a function of x and y, and then of z on a solid or of t in an unsteady problem. */
export type Value = number | string | TimeFunction;

/** One value, or one for each component of a vector. */
export type Values = Value | readonly Value[];

/** A number or constant expression, or a symmetric matrix of them. */
export type Tensor = number | string | readonly (readonly (number | string)[])[];

/** One for all regions, or a map from region name or number, with `*` for the rest. */
export type ByRegion<Item> = Item | Readonly<Record<string, Item>>;

/** A test of position that picks edges or faces. */
export type Where = string | ((x: number, y: number, z: number) => boolean | number);

export type BoundaryCondition = { readonly where?: Where } & (
  | { readonly dirichlet: Values | readonly (Value | null)[] }
  | { readonly roller: true }
  | { readonly neumann: Values }
  | { readonly robin: { readonly coefficient: Value; readonly ambient?: Value } }
);

export interface Rectangle {
  readonly shape: "rectangle" | "box";
  readonly min?: readonly number[];
  readonly max?: readonly number[];
  readonly cells?: readonly number[];
}

/** Names or numbers of regions or boundaries; `*` is all. */
export type Tags = string | number | readonly (string | number)[];

/** A name is looked for among the regions first. */
export type Place = Tags | { readonly region: Tags } | { readonly boundary: Tags };

export type QuantityRequest =
  | ({ readonly tolerance?: number; readonly absoluteTolerance?: number } & (
      | { readonly flux: Tags }
      | { readonly mean: Place; readonly weight?: Value }
      | { readonly integral: Place; readonly weight?: Value }
      | { readonly energy: true | "*" }
      | { readonly compliance: true | "*" }
    ))
  | ({ readonly point: readonly number[] } & FieldChoice);

export interface LineRequest extends FieldChoice {
  readonly from: readonly number[];
  readonly to: readonly number[];
  readonly samples?: number;
}

export interface Time {
  readonly end: number;
  readonly initial?: ByRegion<Value>;
  /** The length of every step. Without it, the steps adapt. */
  readonly step?: number;
}

export interface Problem {
  /** A path can be given where there is a file system. */
  readonly mesh?: Mesh | Rectangle | Polygon | string;
  readonly equation?: "diffusion" | "maxwell" | "elasticity" | "stokes" | "plate";
  readonly plane?: "strain" | "stress";
  readonly viscosity?: ByRegion<number | string>;
  readonly exactPressure?: ByRegion<Value>;
  readonly young?: ByRegion<number | string>;
  readonly poisson?: ByRegion<number | string>;
  readonly thickness?: ByRegion<number | string>;
  readonly exactRotation?: ByRegion<readonly Value[]>;
  readonly reluctivity?: ByRegion<number | string>;
  readonly diffusion?: ByRegion<Tensor>;
  readonly velocity?: ByRegion<readonly Value[]>;
  readonly reaction?: ByRegion<Value>;
  readonly source?: ByRegion<Values>;
  /** In a list, each condition has a `where`. */
  readonly boundary?: Readonly<Record<string, BoundaryCondition>> | readonly BoundaryCondition[];
  readonly time?: Time;
  readonly exact?: ByRegion<Values>;
  readonly quantities?: Readonly<Record<string, QuantityRequest>>;
  readonly lines?: Readonly<Record<string, LineRequest>>;
  readonly method?: MethodName | "nedelec" | PlateMethod | MechanicalMethod;
  readonly equilibration?: "full" | "cheap";
  readonly cellShape?: "triangle" | "rectangle";
  readonly hangingNodes?: boolean;
  readonly penalty?: number;
  readonly reconstruction?: "patches" | "cellwise";
  readonly degree?: number;
  readonly estimator?: EstimatorName;
  readonly certifyLast?: boolean;
  readonly minimisation?: "global" | "local";
  readonly fluxDegree?: number;
  readonly adapt?: "h" | "hp" | "uniform" | "none";
  readonly hpStrategy?: HpStrategy;
  readonly hpThreshold?: number;
  readonly singularPoints?: readonly (readonly number[])[];
  readonly marking?: MarkingRule;
  readonly bulk?: number;
  readonly markingThreshold?: number;
  readonly tolerance?: number;
  readonly maxDofs?: number;
  readonly maxSteps?: number;
  readonly maxIterations?: number;
}
