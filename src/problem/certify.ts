// Certifies another program's solution. A reference solution is computed on the same mesh, one degree up, and refined
// until its own error is small beside their distance.

import type { Verdict } from "../adapt/aim.ts";
import type { Backend } from "../backend/backend.ts";
import { shortage } from "../backend/limits.ts";
import type { Comparison } from "../equations/diffusion/comparison.ts";
import type { Layout, Method, Outcome } from "../equations/method.ts";
import { InputError } from "../errors.ts";
import type { GivenSolution } from "../io/solution/read.ts";
import { sameCells } from "../mesh/bisect.ts";
import { reorderCells, restoreOrder } from "../mesh/reorder.ts";
import type { BrokenPolynomial } from "../space/batches.ts";
import { type Examiner, flatExaminer, type Measures, solidExaminer } from "./examiners.ts";
import { placeSolution } from "./placement.ts";
import { type PreparedProblem, prepare } from "./prepare.ts";
import type { Problem } from "./problem.ts";
import type { Result } from "./result.ts";
import { type Purpose, run } from "./run.ts";
import { checkProblem, DEFAULTS } from "./schema.ts";
import { type SolveOptions, withBackend } from "./solve.ts";

/** The reference is refined until the upper bound is at most this many times the lower. */
const SHARPNESS = 1.1;
/** A reference whose error is this part of the distance is sure to give that. */
const SURE_PART = (SHARPNESS - 1) / (SHARPNESS + 1);

/** A reference whose bound has not fallen in so many steps is down to rounding. */
const MOST_IDLE_STEPS = 10;

const SHORTFALL = "The two bounds could not be brought closer";

/** What is known of the given function without the reference. */
type Given = Measures & Pick<Outcome, "field" | "degrees">;

/** Follows the given function through the reference's meshes. */
class Certifier {
  /** On the last layout. */
  field: BrokenPolynomial;
  private origins: Int32Array;
  private comparison: Comparison | null = null;
  private given: Given | null = null;
  private best = { estimate: Infinity, stepsSince: 0 };

  /** `places` are those of the solution's cells in the reference's first mesh. */
  constructor(
    private readonly examiner: Examiner,
    private readonly solution: GivenSolution,
    private readonly prepared: PreparedProblem,
    private readonly places: Int32Array,
  ) {
    this.origins = new Int32Array(places.length);
    for (let cell = 0; cell < places.length; cell++) this.origins[places[cell]] = cell;
    this.field = { ...solution.field, modes: restoreOrder(solution.field.modes, this.origins) };
  }

  target({ estimate, upperBound, lowerBound, floor }: Outcome, layout: Layout): number {
    if (layout.ancestry) this.origins = layout.ancestry.parents.map((parent) => this.origins[parent]);
    this.field = this.examiner.carry(this.field, layout);
    this.given ??= this.measure();
    this.comparison = this.examiner.compare(this.field, lowerBound ?? 0);
    const { distance, lower, upper } = this.comparison;
    const isSharp =
      upperBound === null ? estimate <= distance / 2 : upper <= SHARPNESS * lower || estimate <= 100 * floor;
    this.best =
      isSharp || estimate < 0.95 * this.best.estimate
        ? { estimate, stepsSince: 0 }
        : { ...this.best, stepsSince: this.best.stepsSince + 1 };
    return isSharp || this.best.stepsSince >= MOST_IDLE_STEPS
      ? Infinity
      : Math.min(estimate / 2, Math.max(estimate / 10, SURE_PART * distance));
  }

  /** The given function's outcome, on its own mesh. */
  outcome(reference: Outcome): Outcome {
    const [{ displacement, ...given }, { distance, lower, upper, squares }] = [
      this.given as Given,
      this.comparison as Comparison,
    ];
    const indicators = new Float64Array(this.places.length);
    this.origins.forEach((origin, cell) => {
      indicators[origin] += squares[cell];
    });
    const isBound = reference.upperBound !== null;
    const estimate = isBound ? upper + displacement : Math.hypot(distance, reference.estimate);
    return {
      ...reference,
      ...given,
      notes: [
        ...reference.notes,
        ...given.notes,
        ...(this.best.stepsSince >= MOST_IDLE_STEPS
          ? [`${SHORTFALL}: the reference's bound has stopped falling.`]
          : []),
      ],
      estimate,
      upperBound: isBound ? estimate : null,
      lowerBound: isBound ? Math.max(0, lower - displacement) : 0,
      parts: { ...reference.parts, rounding: reference.parts.rounding + displacement, distance },
      indicators: indicators.map(Math.sqrt),
    };
  }

  private measure(): Given {
    const [{ field, degree }, { mesh }] = [this.solution, this.prepared];
    const degrees = new Uint8Array(mesh.cellCount).fill(degree);
    return { field: { ...field, mesh }, degrees, ...this.examiner.measure(this.field, this.solution, degrees) };
  }
}

/** One degree up, unless that is too large. */
function referenceDegree(
  backend: Backend,
  method: Method,
  { mesh, maxDofs, mostDegree }: PreparedProblem,
  degree: number,
): number {
  if (degree === mostDegree) return degree;
  const demand = method.demand(backend, {
    mesh,
    degrees: new Uint8Array(mesh.cellCount).fill(degree + 1),
    ancestry: null,
  });
  return demand.dofs > Math.max(maxDofs, DEFAULTS.maxDofs) || shortage(backend, demand) ? degree : degree + 1;
}

/** Refuses a problem whose solutions cannot be certified. */
export function checkCertifiable(problem: Problem): void {
  checkProblem(problem);
  if ((problem.equation ?? "diffusion") !== "diffusion")
    throw new InputError(
      `certify takes a scalar solution of a diffusion problem, and this one has "equation": "${problem.equation}". Solve it, for a bound on the error of that solution.`,
    );
  if (problem.time || problem.velocity)
    throw new InputError(
      `certify takes a steady problem without a velocity, and this one has "${problem.time ? "time" : "velocity"}".`,
    );
}

/**
 * Bounds the error of a solution from `readSolution` or `createSolution`, of which nothing is assumed. The result is
 * about that solution and its mesh; the intervals are those of the exact solution's quantities.
 */
export async function certify(problem: Problem, solution: GivenSolution, options: SolveOptions = {}): Promise<Result> {
  checkCertifiable(problem);
  if (!solution?.field?.modes) throw new InputError("certify takes what readSolution or createSolution returns.");
  // The keys that steer a solve say nothing of how to check one.
  const { diffusion, reaction, source, exact, quantities, lines, tolerance, maxDofs } = problem;
  const posed = { diffusion, reaction, source, exact, quantities, lines, tolerance, maxDofs };
  const prepared = prepare({ ...posed, ...placeSolution(problem, solution), adapt: "hp" });
  const isSolid = prepared.mesh.dimension === 3;
  const examiner = (isSolid ? solidExaminer : flatExaminer)(prepared);
  const { method, goals } = examiner;
  const { mesh, places } = (isSolid ? null : reorderCells(prepared.mesh)) ?? {
    mesh: prepared.mesh,
    places: sameCells(prepared.mesh.cellCount).parents,
  };
  const certifier = new Certifier(examiner, solution, prepared, places);
  const purpose: Purpose = {
    method,
    goals,
    target: (outcome: Outcome, layout: Layout) => certifier.target(outcome, layout),
    view(reference: Outcome, { enclosures }: Verdict): ReturnType<Purpose["view"]> {
      const outcome = certifier.outcome(reference);
      const isWithin =
        outcome.estimate <= Math.max((problem.tolerance ?? DEFAULTS.tolerance) * outcome.norm, 10 * outcome.floor);
      return {
        outcome,
        converged: isWithin && enclosures.every(({ isMet }) => isMet),
        given: goals.map(({ quantity }) => quantity.of(certifier.field)),
      };
    },
    shortfall: SHORTFALL,
  };
  return withBackend(options, (backend) => {
    const settings = {
      mesh,
      isReference: true,
      degree: referenceDegree(backend, method, prepared, solution.degree),
      leastDegree: solution.degree,
    };
    return run(backend, problem, { ...prepared, ...settings }, purpose, options);
  });
}
