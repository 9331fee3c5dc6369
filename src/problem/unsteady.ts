// Runs the loop in time, and turns each of its steps into a result.

import { timeLoop } from "../adapt/time/loop.ts";
import type { Backend } from "../backend/backend.ts";
import { Clock } from "../clock.ts";
import { diffusionFlux } from "../equations/diffusion/gradients.ts";
import { exactNotes } from "../equations/sharpen.ts";
import type { UnsteadyModel } from "../equations/transport/unsteady/model.ts";
import { volumeStepper } from "../equations/transport/unsteady/stepper.ts";
import { Interruption, showNumber } from "../errors.ts";
import type { ReadModel } from "./diffusion.ts";
import { plainQuantities } from "./plain-quantities.ts";
import type { PreparedProblem } from "./prepare.ts";
import type { Problem } from "./problem.ts";
import { asksTolerance } from "./quantities.ts";
import type { Step } from "./result.ts";
import { figuresOf, Result } from "./result.ts";
import type { RunOptions } from "./run.ts";
import { findings } from "./run.ts";
import { Solution } from "./solution.ts";

export async function runUnsteady(
  backend: Backend,
  problem: Problem,
  prepared: PreparedProblem,
  { signal, onStep, onStart }: RunOptions,
): Promise<Result> {
  const { model, tolerance, maxIterations, maxSteps } = prepared;
  const unsteady = model.unsteady as UnsteadyModel;
  const clock = new Clock(signal);
  const steps: Step[] = [];
  let [report, spaceTimeDofs]: [((...notes: string[]) => Result) | null, number] = [null, 0];
  let ending: string[] = [];
  try {
    for await (const { from, attempt, account, obstacle } of timeLoop(
      backend,
      volumeStepper(unsteady, maxIterations),
      prepared.mesh,
      { ...prepared, step: problem.time?.step ?? null },
      clock,
    )) {
      const {
        state: {
          time,
          field,
          layout: { degrees, tiling },
          dofs,
          mass,
        },
        indicators,
        iterations,
      } = attempt;
      if (steps.length === 0)
        await onStart?.(new Solution(from.field, degrees, () => diffusionFlux(model, from.field), null));
      const { quantities, lines } = await clock.time("quantities", () =>
        findings(
          problem,
          field,
          () => diffusionFlux(model, field),
          problem.quantities ? plainQuantities(problem, unsteady.at(time) as ReadModel, field) : [],
        ),
      );
      const outcome = {
        ...account.figures(),
        field,
        degrees,
        tiling,
        dofs,
        indicators,
        iterations,
        lowerBound: null,
        unresolved: [],
        notes: [],
      };
      const { norm, estimate, floor, error } = outcome;
      spaceTimeDofs += dofs;
      const figures = { ...figuresOf(outcome, quantities), time, mass, spaceTimeDofs };
      steps.push({ ...figures, iterations, seconds: clock.lap(), reductionBound: null, decisions: null });
      const isMet = estimate <= Math.max(tolerance * norm, 30 * floor * Math.sqrt(steps.length));
      const notes = [
        ...prepared.notes,
        ...(account.caveat ? [`There is no upperBound: ${account.caveat}.`] : []),
        ...exactNotes(outcome, error),
      ];
      const fields = {
        backend: backend.name,
        adapter: backend.description,
        converged: isMet && time === unsteady.end,
        tolerance,
        ...figures,
        lines,
      };
      report = (...more: string[]): Result =>
        new Result({ ...fields, notes: [...notes, ...more], steps: [...steps] }, outcome, () =>
          diffusionFlux(model, field),
        );
      const reason =
        obstacle ?? "the solution's norm came out smaller than its forecast. A smaller tolerance will meet this one";
      ending =
        time < unsteady.end
          ? [`The run stopped at t = ${showNumber(time)}: "maxSteps" is ${maxSteps}.`]
          : isMet || !asksTolerance(problem)
            ? []
            : [`The tolerance ${tolerance} was not reached: ${reason}.`];
      await onStep?.(steps[steps.length - 1], report());
    }
  } catch (error) {
    if (error instanceof Interruption) error.result = report?.(error.message) ?? null;
    throw error;
  }
  return (report as (...notes: string[]) => Result)(...ending);
}
