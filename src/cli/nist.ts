// equiflux nist

import type { BackendChoice } from "../backend/select.ts";
import { showLower, showUpper } from "../errors.ts";
import { nistProblems } from "../problem/nist.ts";
import type { Problem } from "../problem/problem.ts";
import type { Result } from "../problem/result.ts";
import { solve, withBackend } from "../problem/solve.ts";
import { chosenNames, override, readArguments } from "./arguments.ts";
import { print, printJson } from "./report.ts";

const FLAGS = {
  json: "boolean",
  backend: "string",
  method: "string",
  strategy: "string",
  degree: "string",
  tolerance: "string",
} as const;
const HEADER = ["steps", "dofs", "degree", "lower bound", "true error", "upper bound", "relative", "seconds"];

function row(name: string, cells: readonly (string | number)[]): string {
  return [name.padEnd(16), ...cells.map((cell, k) => String(cell).padStart(Math.max(7, HEADER[k].length)))].join("  ");
}

function figures({ steps, dofs, degree, lowerBound, error, upperBound, norm }: Result): (string | number)[] {
  const seconds = steps.reduce((total, step) => total + step.seconds.total, 0);
  const upper = upperBound === null ? ["-", "-"] : [showUpper(upperBound), showUpper(upperBound / norm, 3)];
  return [
    steps.length,
    dofs,
    degree,
    showLower(lowerBound),
    error?.toExponential(3) ?? "-",
    ...upper,
    seconds.toFixed(1),
  ];
}

export async function nistCommand(args: string[]): Promise<number> {
  const { values, files: given } = readArguments("nist", args, FLAGS);
  const problems = nistProblems();
  const names = chosenNames(given, Object.keys(problems), "problem");
  const changes = {
    ...override({}, "method", values.method),
    ...override({}, "hpStrategy", values.strategy, "strategy"),
    ...override({}, "degree", values.degree),
    ...override({}, "tolerance", values.tolerance),
  };
  // The origin is the singular point of every problem that has one, and those alone have a mesh of their own.
  const pointsOf = (name: string): Problem =>
    changes.hpStrategy === "apriori"
      ? { singularPoints: "twins" in (problems[name].mesh as object) ? [[0, 0]] : [] }
      : {};
  const table = values.json ? process.stderr : process.stdout;
  const results: Record<string, Result> = {};
  await withBackend({ backend: values.backend as BackendChoice | undefined }, async (backend) => {
    print(table, `Backend: ${backend.name} (${backend.description})\n${row("problem", HEADER)}`);
    for (const name of names) {
      results[name] = await solve({ ...problems[name], ...changes, ...pointsOf(name) }, { backend });
      print(
        table,
        [row(name, figures(results[name])), ...results[name].notes.map((note) => `  Note: ${note}`)].join("\n"),
      );
    }
  });
  if (values.json) printJson(results);
  return Object.values(results).every(({ converged, upperBound }) => converged && upperBound !== null) ? 0 : 3;
}
