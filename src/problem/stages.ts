// The stages of the loop one by one, for people who write their own.

import type { Backend } from "../backend/backend.ts";
import { Clock } from "../clock.ts";
import { boundError } from "../equations/diffusion/bound.ts";
import { discretise as discretiseModel } from "../equations/diffusion/discretise.ts";
import type { BoundParts } from "../equations/diffusion/estimate.ts";
import { diffusionFlux } from "../equations/diffusion/gradients.ts";
import { withLowerBound } from "../equations/diffusion/method.ts";
import type { Approximation } from "../equations/diffusion/solver.ts";
import { DiffusionSolver } from "../equations/diffusion/solver.ts";
import { assess, type Bounded, FIRST_REDUCTION, type Subject } from "../equations/diffusion/step.ts";
import { boundTiled } from "../equations/diffusion/tiled/bound.ts";
import { inFull } from "../equations/diffusion/tiled/method.ts";
import type { TiledMethod } from "../equations/diffusion/tiled/schemes.ts";
import { createScheme, schemeDemand } from "../equations/diffusion/tiled/schemes.ts";
import { TiledSolver } from "../equations/diffusion/tiled/solver.ts";
import { trueError } from "../equations/diffusion/true-error.ts";
import type { EstimatorName } from "../equations/estimators/catalogue.ts";
import type { Layout } from "../equations/method.ts";
import { boundTransport } from "../equations/transport/bound.ts";
import { transportDemand, transportSolver } from "../equations/transport/solvers.ts";
import { InputError } from "../errors.ts";
import type { Accuracy } from "../linear/krylov.ts";
import { bisect } from "../mesh/bisect.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { isPlainLagrange } from "./methods.ts";
import type { PreparedProblem } from "./prepare.ts";
import { prepare } from "./prepare.ts";
import type { Problem } from "./problem.ts";
import { substituteFor } from "./run.ts";
import { checkProblem, DEFAULTS } from "./schema.ts";
import { Solution } from "./solution.ts";
import { type BackendOptions, withBackend } from "./solve.ts";

/** A problem on one mesh. */
export interface System {
  readonly mesh: Mesh;
  readonly dofs: number;
}

export type SystemSolution = Solution & { readonly norm: number; readonly iterations: number };

export interface SystemOptions extends BackendOptions {
  /** By how much to reduce the residual; by default 1e-8. */
  readonly reduction?: number;
  readonly maxIterations?: number;
}

export interface Estimate {
  readonly estimate: number;
  readonly upperBound: number | null;
  readonly lowerBound: number;
  readonly error: number | null;
  readonly parts: BoundParts;
  readonly indicators: Float64Array;
  readonly notes: readonly string[];
}

export interface EstimateOptions extends BackendOptions {
  /** In the place of the problem's. */
  readonly estimator?: Exclude<EstimatorName, "functional">;
}

/** A solution with the means to bound its error. */
interface Solved {
  readonly approximation: Approximation;
  readonly subject: Subject;
  bound(backend: Backend, pause: () => Promise<void>, isFunctional: boolean): Promise<Bounded>;
}

type Solve = (backend: Backend, accuracy: Accuracy, clock: Clock) => Promise<Solved>;

// The insides stay out of the public types, so that they are free to change.
const systems = new WeakMap<
  System,
  { readonly solve: Solve; readonly degrees: Uint8Array; readonly estimator: EstimatorName }
>();
const solutions = new WeakMap<Solution, Solved & { readonly estimator: EstimatorName }>();

function lagrangeSystem({ model }: PreparedProblem, { mesh, degrees }: Layout): { dofs: number; solve: Solve } {
  const discretisation = discretiseModel(model, mesh, degrees);
  async function solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<Solved> {
    const approximation = await new DiffusionSolver(discretisation, null).solve(backend, accuracy, clock);
    const bound: Solved["bound"] = async (own, pause) =>
      withLowerBound(own, discretisation, await boundError(own, approximation, pause), pause);
    return { approximation, subject: { solution: approximation, orders: degrees, isPlain: true }, bound };
  }
  return { dofs: discretisation.dofs, solve };
}

function tiledSystem(prepared: PreparedProblem, layout: Layout): { dofs: number; solve: Solve } {
  const { model, method } = prepared;
  const scheme = createScheme(model, prepared, layout, null);
  async function solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<Solved> {
    const solution = await new TiledSolver(scheme).solve(backend, accuracy, clock);
    const bound: Solved["bound"] = (own, pause) => boundTiled(own, solution, prepared, pause);
    return {
      approximation: inFull(solution, prepared),
      subject: { solution, orders: layout.degrees, isPlain: false },
      bound,
    };
  }
  return { dofs: schemeDemand({ precision: 64 }, model, method as TiledMethod, layout).dofs, solve };
}

function transportSystem(prepared: PreparedProblem, layout: Layout): { dofs: number; solve: Solve } {
  const { model } = prepared;
  async function solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<Solved> {
    const solution = await transportSolver(model, prepared, layout, null).solve(backend, accuracy, clock);
    const bound: Solved["bound"] = async (own, pause, isFunctional) => ({
      bound: await boundTransport(own, solution, { ...prepared, isFunctional }, pause),
      lowerBound: async () => null,
    });
    const { energy } = solution;
    return {
      approximation: { ...solution, discretisation: energy.setting },
      subject: { solution, orders: layout.degrees, isPlain: false, energy },
      bound,
    };
  }
  return { dofs: transportDemand({ precision: 64 }, model, prepared, layout).dofs, solve };
}

/** Projects the data and numbers the unknowns on the problem's mesh. */
export function discretise(problem: Problem): System {
  const prepared = prepare(problem);
  if (problem.time) throw new InputError('discretise takes a steady problem. Use solve for one with "time".');
  const { mesh, degree, tiling } = prepared;
  const degrees = new Uint8Array(mesh.cellCount).fill(degree);
  const { dofs, solve } = (
    isPlainLagrange(prepared) ? lagrangeSystem : prepared.isTransport ? transportSystem : tiledSystem
  )(prepared, {
    mesh,
    degrees,
    tiling,
    ancestry: null,
  });
  const system = { mesh, dofs };
  systems.set(system, { solve, degrees, estimator: prepared.estimator });
  return system;
}

export async function solveSystem(system: System, options: SystemOptions = {}): Promise<SystemSolution> {
  const known = systems.get(system);
  if (!known) throw new InputError("solveSystem takes what discretise returns.");
  const { reduction: relative = FIRST_REDUCTION, maxIterations = DEFAULTS.maxIterations } = options;
  const solved = await withBackend(options, (backend) =>
    known.solve(backend, { relative, maxIterations }, new Clock(options.signal)),
  );
  const { field, norm, iterations, discretisation } = solved.approximation;
  const solution = Object.assign(
    new Solution(field, known.degrees, () => diffusionFlux(discretisation.model, field), null),
    { norm, iterations },
  );
  solutions.set(solution, { ...solved, estimator: known.estimator });
  return solution;
}

/** Bounds the error of a solution, however early its solver was stopped; or estimates it, if the estimator gives no bound. */
export async function estimate(solution: SystemSolution, options: EstimateOptions = {}): Promise<Estimate> {
  const solved = solutions.get(solution);
  if (!solved) throw new InputError("estimate takes what solveSystem returns.");
  const { estimator = solved.estimator } = checkProblem({ estimator: options.estimator });
  if (estimator === "functional" && solved.estimator !== estimator)
    throw new InputError('The estimator "functional" must be chosen in the problem that discretise is given.');
  const clock = new Clock(options.signal);
  const [bound, lowerBound] = await withBackend(options, async (backend) => {
    const guarantee = (): Promise<Bounded> => solved.bound(backend, clock.pause, estimator === "functional");
    const found = await assess(
      backend,
      solved.subject,
      substituteFor({ estimator, certifyLast: false }),
      clock,
      guarantee,
    );
    return [found.bound, (await found.lowerBound()) ?? 0] as const;
  });
  const { estimate, upperBound, parts, indicators, notes } = bound;
  return {
    estimate,
    upperBound,
    lowerBound,
    error: trueError(solved.approximation)?.error ?? null,
    parts,
    indicators,
    notes,
  };
}

/** Cuts each marked cell in four by newest vertex bisection, and as many others as keep the mesh conforming. */
export function refine(mesh: Mesh, marked: ArrayLike<number>): Mesh {
  const stray = Array.from(marked).find((cell) => !Number.isInteger(cell) || cell < 0 || cell >= mesh.cellCount);
  if (stray !== undefined)
    throw new InputError(`Cell ${stray} is marked, but the cells of ${mesh.name} are 0 to ${mesh.cellCount - 1}.`);
  return bisect(mesh, marked).mesh;
}
