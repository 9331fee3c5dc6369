// The adaptive loop's view of an equation, and the interval of its energy.

import type { Backend } from "../backend/backend.ts";
import type { Clock } from "../clock.ts";
import type { Equation, Solved } from "./equation.ts";
import type { Layout, Method, Outcome } from "./method.ts";
import type { Enclosure, Quantity } from "./quantity.ts";
import { firstAccuracy } from "./sharpen.ts";
import { type Judging, takeStep } from "./step.ts";

export interface SteadyMethod extends Method {
  readonly energy: Quantity;
}

export function steadyMethod(equation: Equation, judging: Judging): SteadyMethod {
  let last: { readonly solved: Solved; readonly outcome: Outcome } | null = null;

  async function step(backend: Backend, layout: Layout, clock: Clock): Promise<Outcome> {
    const first = firstAccuracy(last?.outcome, judging.maxIterations, equation.caution);
    last = null;
    const solver = await clock.time("discretise", () => equation.discretise(layout));
    const { dofs } = await clock.time("discretise", () => equation.demand(backend, layout));
    const { solved, outcome, certify } = await takeStep(backend, { layout, dofs, solver, first }, judging, clock);
    last = { solved, outcome };
    return { ...outcome, certify };
  }

  async function enclose(backend: Backend, _: Layout, clock: Clock): Promise<Enclosure> {
    const { solved, outcome } = last as NonNullable<typeof last>;
    const { norm, bound, work } = await solved.energy(backend, outcome, clock);
    const { estimate, upperBound, floor, indicators } = bound;
    const rounding = (work?.rounding ?? 0) + 2 * norm * floor;
    // Without the work, the triangle inequality is all there is.
    const [low, high] = work
      ? [
          Math.max(0, work.value - norm ** 2 - work.quadrature),
          work.value - norm ** 2 + estimate ** 2 + work.quadrature,
        ]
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
