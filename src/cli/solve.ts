// equiflux solve

import type { BackendChoice } from "../backend/select.ts";
import { AbortError, Interruption } from "../errors.ts";
import { inFile, loadProblem } from "../node/files.ts";
import type { Result, Step } from "../problem/result.ts";
import { solve, withBackend } from "../problem/solve.ts";
import { onlyFile, override, readArguments } from "./arguments.ts";
import { prepareOutputs } from "./outputs.ts";
import { print, summary, tableRow } from "./report.ts";

const FLAGS = { json: "boolean", out: "list", backend: "string", degree: "string", tolerance: "string" } as const;

export async function solveCommand(args: string[]): Promise<number> {
  const { values, files } = readArguments("solve", args, FLAGS);
  const file = onlyFile("solve", files, "problem");
  const problem = {
    ...loadProblem(file),
    ...override("degree", values.degree),
    ...override("tolerance", values.tolerance),
  };
  const write = prepareOutputs(values.out ?? [], typeof problem.mesh === "string" ? [file, problem.mesh] : [file]);

  const deliver = (result: Result): void => {
    if (values.json) process.stdout.write(`${JSON.stringify(result, null, 2)}\n`);
    print(values.json ? process.stderr : process.stdout, summary(result));
    write(result);
  };
  const onStep = (step: Step, { steps, backend, adapter }: Result): void => {
    const chosen = backend === "cpu" && (values.backend ?? "auto") === "auto" ? "; no hardware GPU was found" : "";
    if (steps.length === 1) print(process.stderr, `Backend: ${backend} (${adapter}${chosen})`);
    print(process.stderr, tableRow(steps.length, step, problem.adapt === "hp"));
  };

  // The first Ctrl-C keeps the last finished step; a second ends the process.
  const interrupt = new AbortController();
  process.once("SIGINT", () => interrupt.abort());
  let result: Result;
  try {
    result = await withBackend({ backend: values.backend as BackendChoice | undefined }, (backend) =>
      solve(problem, { backend, onStep, signal: interrupt.signal }).catch((error: unknown) =>
        Promise.reject(inFile(file, error)),
      ),
    );
  } catch (error) {
    if (error instanceof Interruption && error.result) deliver(error.result as Result);
    if (!(error instanceof AbortError)) throw error;
    if (!error.result) print(process.stderr, "Cancelled before the first step was finished.");
    return 3;
  }
  deliver(result);
  const toleranceAsked = problem.adapt !== "none" || problem.tolerance !== undefined;
  return result.converged || !toleranceAsked ? 0 : 3;
}
