import type { Tiling } from "../mesh/tiling.ts";

export const MAX_DEGREE = 12;

export const HP_STRATEGIES = ["graded", "residual-lifting", "prior", "param", "apriori", "projection"] as const;
export type HpStrategy = (typeof HP_STRATEGIES)[number];

export const MARKING_RULES = ["dorfler", "maximum", "equidistribution"] as const;
export type MarkingRule = (typeof MARKING_RULES)[number];

/** docs/problems.md describes each. */
export interface LoopSettings {
  readonly degree: number;
  /** The highest that the method has. */
  readonly mostDegree: number;
  /** The starting mesh's, if it has rectangles or may get hanging nodes. */
  readonly tiling?: Tiling;
  readonly adapt: "h" | "hp" | "uniform" | "none";
  readonly hpStrategy: HpStrategy;
  readonly hpThreshold: number;
  readonly singularPoints: readonly (readonly number[])[];
  /** A reference solution keeps the order of its cells, and needs no forecasts. */
  readonly isReference?: boolean;
  /** hp refinement lowers no degree below this. */
  readonly leastDegree?: number;
  readonly maxDofs: number;
  readonly maxSteps: number;
  readonly marking: MarkingRule;
  readonly bulk: number;
  readonly markingThreshold?: number;
}
