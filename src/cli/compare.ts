// equiflux compare

import { extname } from "node:path";
import type { BackendChoice } from "../backend/select.ts";
import { sum } from "../element/vectors.ts";
import { ESTIMATORS, isCheap } from "../equations/estimators/catalogue.ts";
import { MOST_MAXWELL_DEGREE } from "../equations/maxwell/model.ts";
import { ELASTIC_METHODS, FLUID_METHODS } from "../equations/mechanics/schemes.ts";
import { PLATE_METHODS } from "../equations/plate/model.ts";
import { AbortError, InputError, showLower, showUpper } from "../errors.ts";
import { type Course, writeComparison } from "../io/picture/comparison.ts";
import { writeCsv } from "../io/text-file.ts";
import { checkOutput, inFile, loadProblem, writeAtomically } from "../node/files.ts";
import { METHODS } from "../problem/methods.ts";
import { buildMesh, validate } from "../problem/prepare.ts";
import type { Problem } from "../problem/problem.ts";
import { asksTolerance } from "../problem/quantities.ts";
import type { Result } from "../problem/result.ts";
import { isWellFormed } from "../problem/schema.ts";
import { solve, withBackend } from "../problem/solve.ts";
import { onlyFile, override, readArguments } from "./arguments.ts";
import { alignRows, fieldErrors, print, printJson } from "./report.ts";

const FLAGS = {
  json: "boolean",
  out: "list",
  methods: "string",
  estimators: "string",
  certify: "boolean",
  backend: "string",
  degree: "string",
  tolerance: "string",
} as const;

type Results = Readonly<Record<string, Result>>;

function pointsOf({ steps }: Result): Course["points"] {
  let seconds = 0;
  return steps.map((step) => {
    // Measuring the true error is no part of a method.
    seconds += step.seconds.total - step.seconds.error;
    return { dofs: step.spaceTimeDofs ?? step.dofs, seconds, bound: step.estimate };
  });
}

function courses(results: Results): Course[] {
  return Object.entries(results).map(([name, result]) => ({
    name: result.steps.every(({ upperBound }) => upperBound !== null) ? name : `${name} (an estimate, not guaranteed)`,
    points: pointsOf(result),
  }));
}

const WRITERS: Readonly<Record<string, (results: Results) => string>> = {
  ".svg": (results) => writeComparison(courses(results)),
  ".csv": (results) =>
    writeCsv([
      ["method", "step", "dofs", "seconds", "estimate", "lowerBound", "upperBound", "error"],
      ...Object.entries(results).flatMap(([name, result]) => {
        const points = pointsOf(result);
        return result.steps.map(({ dofs, estimate, lowerBound, upperBound, error }, k) => [
          name,
          k + 1,
          dofs,
          points[k].seconds,
          estimate,
          lowerBound,
          upperBound,
          error,
        ]);
      }),
    ]),
};

/** Estimators get their own figure, and their own time. */
function table(results: Results, showsEstimates: boolean): string {
  const rows = Object.entries(results).map(
    ([name, { degree, steps, dofs, lowerBound, upperBound, estimate, error, stressError, pressureError, norm }]) => ({
      [showsEstimates ? "run" : "method"]: name,
      degree,
      steps: steps.length,
      dofs,
      ...(showsEstimates && { estimate: showUpper(estimate) }),
      "lower bound": showLower(lowerBound),
      "upper bound": upperBound !== null ? showUpper(upperBound) : showsEstimates ? "-" : `(${showUpper(estimate)})`,
      relative: norm > 0 ? showUpper(estimate / norm, 3) : "-",
      ...(error === null ? {} : { "true error": error.toExponential(3), "over error": (estimate / error).toFixed(2) }),
      ...fieldErrors({ stressError, pressureError }),
      seconds: (pointsOf(results[name]).at(-1)?.seconds ?? 0).toFixed(2),
      ...(showsEstimates && {
        estimating: sum(steps.map(({ seconds }) => seconds.estimate + seconds.lowerBound)).toFixed(2),
      }),
    }),
  );
  return alignRows(rows);
}

type Variant = readonly [string, Problem];

/** Of a list that the user gave, all must be able to take the problem; else only the one that is `needed`. */
function feasible(candidates: readonly Variant[], needed: string | null): Variant[] {
  return candidates.filter(([name, problem]) => {
    try {
      validate(problem);
      return true;
    } catch (error) {
      if (needed === null || name === needed || !(error instanceof InputError)) throw error;
      print(process.stderr, `${name} is left out: ${error.message}`);
      return false;
    }
  });
}

/** By equation, each method's lowest and highest degree. */
const DEGREES: Readonly<Record<NonNullable<Problem["equation"]>, Readonly<Record<string, readonly number[]>>>> = {
  diffusion: Object.fromEntries(Object.entries(METHODS).map(([name, most]) => [name, [1, most]])),
  maxwell: { nedelec: [1, MOST_MAXWELL_DEGREE] },
  elasticity: ELASTIC_METHODS,
  stokes: FLUID_METHODS,
  plate: Object.fromEntries(PLATE_METHODS.map((name) => [name, [1, 1]])),
};

/** Each entry is a method, or a method and a degree, as in `sipg:3`. Without a list, all that can take the problem. */
function byMethod(problem: Problem, list: string | undefined): Variant[] {
  const degrees = DEGREES[problem.equation ?? "diffusion"];
  const names = Object.keys(degrees);
  const candidates = (list?.split(",") ?? names).map((entry): Variant => {
    const [name, degree] = entry.trim().split(":");
    const [least, most] = Object.hasOwn(degrees, name) ? degrees[name] : [1, Infinity];
    const fitted = problem.degree && { degree: Math.max(least, Math.min(problem.degree, most)) };
    return [
      entry.trim(),
      {
        ...problem,
        ...override(problem, "method", name, "methods"),
        ...fitted,
        ...override(problem, "degree", degree, "methods has a degree that"),
      },
    ];
  });
  return feasible(candidates, list !== undefined ? null : problem.time ? "finite-volume" : names[0]);
}

/** Those that the equation has. Outside diffusion, "zz" is another name of "averaging". */
function estimatorsOf({ equation = "diffusion" }: Problem): readonly string[] {
  return ESTIMATORS.filter(
    (estimator) => (equation === "diffusion" || estimator !== "zz") && isWellFormed({ equation, estimator }),
  );
}

/** Each estimator with each listed method, or with the problem's own. */
function byEstimator(problem: Problem, list: string, methods: string | undefined): Variant[] {
  const names = list === "all" ? estimatorsOf(problem) : list.split(",").map((name) => name.trim());
  return (methods === undefined ? [["", problem] as const] : byMethod(problem, methods)).flatMap(([method, own]) => {
    const label = (name: string): string => `${method} ${name}`.trim();
    const candidates = names.map(
      (name): Variant => [label(name), { ...own, ...override(problem, "estimator", name, "estimators") }],
    );
    return feasible(candidates, list === "all" ? label(ESTIMATORS[0]) : null);
  });
}

export async function compareCommand(args: string[]): Promise<number> {
  const { values, files } = readArguments("compare", args, FLAGS);
  const file = onlyFile("compare", files, "problem");
  const problem = loadProblem(file);
  const given = {
    ...problem,
    ...override(problem, "degree", values.degree),
    ...override(problem, "tolerance", values.tolerance),
    ...(values.certify && { certifyLast: true }),
  };
  for (const path of values.out ?? []) {
    if (!WRITERS[extname(path).toLowerCase()])
      throw new InputError(`--out is ${path}. It must end in .svg for the plot, or .csv for the steps.`);
    checkOutput(path, [file, ...(typeof given.mesh === "string" ? [given.mesh] : [])]);
  }
  const results: Record<string, Result> = {};
  const interrupt = new AbortController();
  process.once("SIGINT", () => interrupt.abort());
  try {
    const posed = { ...given, mesh: buildMesh(given.mesh) };
    const chosen =
      values.estimators === undefined
        ? byMethod(posed, values.methods)
        : byEstimator(posed, values.estimators, values.methods);
    await withBackend({ backend: values.backend as BackendChoice | undefined }, async (backend) => {
      print(process.stderr, `Backend: ${backend.name} (${backend.description})`);
      for (const [name, variant] of chosen) {
        const options = { backend, signal: interrupt.signal };
        print(process.stderr, `Solving with ${name}.`);
        // The first mesh once beforehand, so that building tables and compiling shaders is not timed.
        await solve({ ...variant, maxSteps: 1, maxIterations: 1 }, options);
        results[name] = await solve(variant, options);
      }
    });
  } catch (error) {
    if (!(error instanceof AbortError)) throw inFile(file, error);
  } finally {
    if (Object.keys(results).length > 0)
      deliver(
        results,
        values.json ?? false,
        values.out ?? [],
        values.estimators !== undefined || isCheap(given.estimator ?? ""),
      );
  }
  return !interrupt.signal.aborted &&
    (!asksTolerance(given) || Object.values(results).every(({ converged }) => converged))
    ? 0
    : 3;
}

function deliver(results: Results, asJson: boolean, paths: readonly string[], showsEstimates: boolean): void {
  const notes = Object.values(results).flatMap((result) => result.notes);
  const said = [...new Set(notes)].map((note) => {
    const names = Object.keys(results).filter((name) => results[name].notes.includes(note));
    return `Note${names.length < Object.keys(results).length ? ` on ${names.join(", ")}` : ""}: ${note}`;
  });
  if (asJson) printJson(results);
  print(asJson ? process.stderr : process.stdout, [table(results, showsEstimates), ...said].join("\n"));
  for (const path of paths) {
    writeAtomically(path, WRITERS[extname(path).toLowerCase()](results));
    print(process.stderr, `Wrote ${path}.`);
  }
}
