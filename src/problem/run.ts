// Runs the adaptive loop, and turns each of its steps into a result.

import type { Aim, Verdict } from "../adapt/aim.ts";
import { adaptiveLoop } from "../adapt/loop.ts";
import type { Backend } from "../backend/backend.ts";
import { Clock } from "../clock.ts";
import { hasFlow } from "../equations/diffusion/model.ts";
import { isCheap } from "../equations/estimators/catalogue.ts";
import type { Method, Outcome } from "../equations/method.ts";
import { Interruption } from "../errors.ts";
import type { BrokenPolynomial } from "../space/batches.ts";
import { type Interval, intervalOf } from "./intervals.ts";
import { plainQuantities } from "./plain-quantities.ts";
import type { Prepared, PreparedProblem, PreparedSteady } from "./prepare.ts";
import { probe } from "./probes.ts";
import type { Problem } from "./problem.ts";
import { figuresOf, Result, type Step } from "./result.ts";
import type { Solution } from "./solution.ts";

export interface RunOptions<Sample = number> {
  readonly signal?: AbortSignal;
  /** Called, and awaited, after each step, with the result as it stands. */
  readonly onStep?: (step: Step, result: Result<Sample>) => unknown;
  /** Called, and awaited, before the first `onStep` of an unsteady run, with the solution at the time 0. */
  readonly onStart?: (solution: Solution) => unknown;
}

/** What solving and certifying do differently. */
export interface Purpose extends Aim {
  readonly method: Method;
  /** What is reported of a step. */
  view(
    outcome: Outcome,
    verdict: Verdict,
  ): { readonly outcome: Outcome; readonly converged: boolean; readonly given?: readonly number[] };
  /** How a note begins if the energy error misses its target; or null to say nothing of any miss. */
  readonly shortfall: string | null;
}

/** What a certified last step says of the estimate that ended the run. */
function certificateNotes({ estimator, tolerance }: Prepared, { estimate, upperBound, norm }: Outcome): string[] {
  if (!isCheap(estimator) || upperBound === null) return [];
  const miss =
    estimate <= tolerance * norm && upperBound > tolerance * norm
      ? " It meets the tolerance, but the upperBound does not."
      : "";
  return [`Only the last step has bounds. The run was driven by an estimate, which is not guaranteed.${miss}`];
}

function shortfalls(
  { quantities }: Prepared,
  { isEnergyMet, enclosures }: Verdict,
  energy: string,
  reason: string,
): string[] {
  const missed = enclosures.flatMap(({ isMet, isInfinite, value, radius }, k) => {
    if (isInfinite && !isMet) return [`The tolerance of ${quantities[k].label} cannot be reached.`];
    const hint = Math.abs(value) <= radius ? ' It may be zero, so give it an "absoluteTolerance".' : "";
    return isMet ? [] : [`The tolerance of ${quantities[k].label} was not reached: ${reason}.${hint}`];
  });
  return isEnergyMet ? missed : [`${energy}: ${reason}.`, ...missed];
}

/** The quantities in the user's order, with the point values among them, and the lines. */
export function findings(
  problem: Problem,
  field: BrokenPolynomial,
  flux: () => Float64Array,
  others: Iterable<readonly [string, Interval]>,
): Pick<Result, "quantities" | "lines"> {
  const { points, lines } = probe(problem, field, flux);
  const found = new Map([...others, ...points]);
  return {
    quantities: Object.fromEntries(
      Object.keys(problem.quantities ?? {}).map((name) => [name, found.get(name) as Interval]),
    ),
    lines,
  };
}

export async function run(
  backend: Backend,
  problem: Problem,
  prepared: PreparedProblem | PreparedSteady,
  purpose: Purpose,
  { signal, onStep }: RunOptions,
): Promise<Result> {
  const { method } = purpose;
  const loop = adaptiveLoop(backend, method, purpose, prepared.mesh, prepared, new Clock(signal));
  const steps: Step[] = [];
  let last: { readonly verdict: Verdict; report(...notes: string[]): Result } | undefined;
  try {
    for (;;) {
      const next = await loop.next();
      if (next.done) {
        const { verdict, report } = last as NonNullable<typeof last>;
        return report(
          ...(next.value && purpose.shortfall ? shortfalls(prepared, verdict, purpose.shortfall, next.value) : []),
        );
      }
      const { outcome: solved, verdict, ...rest } = next.value;
      const { outcome, converged, given } = purpose.view(solved, verdict);
      const enclosed = verdict.enclosures.map(
        (enclosure, k) =>
          [prepared.quantities[k].name, { ...intervalOf(enclosure), ...(given && { given: given[k] }) }] as const,
      );
      const { quantities, lines } = findings(
        problem,
        outcome.field,
        () => method.flux(outcome.field),
        prepared.equation === "diffusion" && hasFlow(prepared.model)
          ? plainQuantities(problem, prepared.model, outcome.field)
          : enclosed,
      );
      const caveats = verdict.enclosures.flatMap(({ caveat }, k) =>
        caveat ? [`${prepared.quantities[k].label} has no interval: ${caveat}.`] : [],
      );
      steps.push({ ...figuresOf(outcome, quantities), iterations: outcome.iterations, ...rest });
      const fields = (notes: readonly string[]): ConstructorParameters<typeof Result>[0] => ({
        backend: backend.name,
        adapter: backend.description,
        converged,
        tolerance: prepared.tolerance < Infinity ? prepared.tolerance : null,
        notes: [...prepared.notes, ...outcome.notes, ...certificateNotes(prepared, outcome), ...caveats, ...notes],
        ...figuresOf(outcome, quantities),
        lines,
        steps: [...steps],
      });
      last = {
        verdict,
        report: (...notes: string[]): Result => new Result(fields(notes), outcome, () => method.flux(outcome.field)),
      };
      await onStep?.(steps[steps.length - 1], last.report());
    }
  } catch (error) {
    if (error instanceof Interruption) error.result = last?.report(error.message) ?? null;
    throw error;
  }
}
