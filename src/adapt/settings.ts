export const MAX_DEGREE = 12;

export const HP_STRATEGIES = ["graded", "residual-lifting", "prior", "param", "apriori"] as const;
export type HpStrategy = (typeof HP_STRATEGIES)[number];

/** docs/problems.md describes each. */
export interface LoopSettings {
  readonly degree: number;
  readonly adapt: "h" | "hp" | "uniform" | "none";
  readonly hpStrategy: HpStrategy;
  readonly hpThreshold: number;
  readonly singularPoints: readonly (readonly number[])[];
  readonly tolerance: number;
  readonly maxDofs: number;
  readonly maxSteps: number;
  readonly bulk: number;
}
