// equiflux certify

import { InputError } from "../errors.ts";
import { inFile, loadProblem, solutionWithPaths } from "../node/files.ts";
import { certify, checkCertifiable } from "../problem/certify.ts";
import { onlyFile, override, readArguments } from "./arguments.ts";
import { RUN_FLAGS, runJob } from "./job.ts";
import { certificate, tableRow } from "./report.ts";

export async function certifyCommand(args: string[]): Promise<number> {
  const { values, files } = readArguments("certify", args, { ...RUN_FLAGS, solution: "string", field: "string" });
  const file = onlyFile("certify", files, "problem");
  const name = values.solution;
  if (name === undefined)
    throw new InputError("certify needs --solution. Try: equiflux certify PROBLEM.json --solution FILE --field NAME");
  const stated = loadProblem(file);
  const problem = { ...stated, ...override(stated, "tolerance", values.tolerance) };
  // Before the solution is read, whose faults would hide the cause.
  try {
    checkCertifiable(problem);
  } catch (error) {
    throw inFile(file, error);
  }
  const { solution, paths } = solutionWithPaths(name, values.field);
  const result = await runJob(values, {
    file,
    inputs: paths,
    problem,
    work: (options) => certify(problem, solution, options),
    row: (number, step) => tableRow(number, step, {}),
    summary: (own) => certificate(own, name),
  });
  // A certificate of a poor solution is a job well done, unless the command line sets a bar.
  return result && (result.converged || values.tolerance === undefined) ? 0 : 3;
}
