// The adaptive loop's view of an equation, and the interval of its energy.

import type { Backend } from "../backend/backend.ts";
import type { Clock } from "../clock.ts";
import type { Equation, Solved } from "./equation.ts";
import type { EstimatorName } from "./estimators/catalogue.ts";
import type { Certificate, Layout, Method, Outcome } from "./method.ts";
import type { Enclosure, Quantity } from "./quantity.ts";
import { firstAccuracy, solveUntilSharp, stepNotes } from "./sharpen.ts";

export interface Judging {
  readonly estimator: EstimatorName;
  /** Whether the last step gets the equilibrated bound beside another estimator. */
  readonly certifyLast: boolean;
  readonly maxIterations: number;
}

export interface SteadyMethod extends Method {
  readonly energy: Quantity;
}

export function steadyMethod(equation: Equation, { estimator, certifyLast, maxIterations }: Judging): SteadyMethod {
  let last: { readonly solved: Solved; readonly outcome: Outcome } | null = null;

  async function step(backend: Backend, layout: Layout, clock: Clock): Promise<Outcome> {
    const first = firstAccuracy(last?.outcome, maxIterations, equation.caution);
    last = null;
    const solver = await clock.time("discretise", () => equation.discretise(layout));
    const { dofs } = await clock.time("discretise", () => equation.demand(backend, layout));
    const { solution: solved, bound } = await solveUntilSharp(first, async (accuracy) => {
      const solution = await solver.solve(backend, accuracy, clock);
      return {
        solution,
        bound: await clock.time("estimate", () => solution.judge(backend, estimator, clock.untimed())),
      };
    });
    const errors = await clock.time("error", () => solved.errors());
    const remarks = (await clock.time("estimate", () => solved.remarks?.(backend, clock.untimed()))) ?? [];
    async function certify(): Promise<Certificate> {
      const own = await clock.time("estimate", () => solved.judge(backend, "equilibrated", clock.untimed()));
      return {
        upperBound: own.upperBound,
        lowerBound: null,
        notes: [...stepNotes(solved, own, errors.error), ...remarks],
      };
    }
    const outcome = {
      ...bound,
      ...errors,
      field: await clock.time("solve", () => solved.field(backend, clock.untimed())),
      degrees: layout.degrees,
      dofs,
      norm: solved.norm,
      lowerBound: null,
      iterations: solved.iterations,
      notes: [...stepNotes(solved, bound, errors.error), ...remarks],
      ...(certifyLast && { certify }),
    };
    last = { solved, outcome };
    return outcome;
  }

  async function enclose(backend: Backend, _: Layout, clock: Clock): Promise<Enclosure> {
    const { solved, outcome } = last as NonNullable<typeof last>;
    const { norm, bound, work } = await solved.energy(backend, outcome, clock);
    const { estimate, upperBound, floor, indicators } = bound;
    const rounding = (work?.rounding ?? 0) + 2 * norm * floor;
    // Without the work, the triangle inequality is all there is.
    const [low, high] = work
      ? [work.value - norm ** 2 - work.quadrature, work.value - norm ** 2 + estimate ** 2 + work.quadrature]
      : [Math.max(0, norm - estimate) ** 2, (norm + estimate) ** 2];
    return {
      value: (low + high) / 2,
      radius: (high - low) / 2 + rounding,
      caveat: upperBound === null ? "this step has no upperBound" : null,
      floor: rounding,
      shares: [{ fraction: 1, indicators, method }],
      unresolved: [],
    };
  }

  const method: SteadyMethod = {
    step,
    demand: equation.demand,
    flux: equation.flux,
    energy: { enclose, of: (): number => (last as NonNullable<typeof last>).outcome.norm ** 2 },
  };
  return method;
}
