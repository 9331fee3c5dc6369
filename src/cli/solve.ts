// equiflux solve

import { loadProblem } from "../node/files.ts";
import { asksTolerance } from "../problem/quantities.ts";
import { solve } from "../problem/solve.ts";
import { onlyFile, override, readArguments } from "./arguments.ts";
import { RUN_FLAGS, runJob } from "./job.ts";
import { summary, tableRow } from "./report.ts";

export async function solveCommand(args: string[]): Promise<number> {
  const { values, files } = readArguments("solve", args, {
    ...RUN_FLAGS,
    degree: "string",
    method: "string",
    estimator: "string",
    certify: "boolean",
    frames: "string",
  });
  const file = onlyFile("solve", files, "problem");
  const stated = loadProblem(file);
  const problem = {
    ...stated,
    ...override(stated, "method", values.method),
    ...override(stated, "estimator", values.estimator),
    ...(values.certify && { certifyLast: true }),
    ...override(stated, "degree", values.degree),
    ...override(stated, "tolerance", values.tolerance),
  };
  const result = await runJob(values, {
    file,
    inputs: [],
    problem,
    work: (options) => solve(problem, options),
    row: (number, step) => tableRow(number, step, problem),
    summary,
  });
  return result && (result.converged || (!asksTolerance(problem) && result.time === problem.time?.end)) ? 0 : 3;
}
