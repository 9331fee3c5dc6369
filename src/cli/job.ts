// What solve and certify share: progress, cancelling, and delivering the result.

import type { BackendChoice } from "../backend/select.ts";
import { AbortError, InputError, Interruption } from "../errors.ts";
import { inFile } from "../node/files.ts";
import type { Problem } from "../problem/problem.ts";
import type { Result, Step } from "../problem/result.ts";
import { type SolveOptions, withBackend } from "../problem/solve.ts";
import type { FlagValues } from "./arguments.ts";
import { prepareOutputs } from "./outputs.ts";
import { print, printJson } from "./report.ts";

export const RUN_FLAGS = {
  json: "boolean",
  out: "list",
  lines: "list",
  backend: "string",
  tolerance: "string",
} as const;

export interface Job {
  /** The problem's file, and the other files that must not be overwritten. */
  readonly file: string;
  readonly inputs: readonly string[];
  readonly problem: Problem;
  work(options: SolveOptions): Promise<Result>;
  row(number: number, step: Step): string;
  summary(result: Result): string;
}

/** Returns null if the run was cancelled. */
export async function runJob(
  values: FlagValues<typeof RUN_FLAGS> & { frames?: string },
  { file, inputs, problem, work, row, summary }: Job,
): Promise<Result | null> {
  if (values.lines && Object.keys(problem.lines ?? {}).length === 0)
    throw new InputError(`--lines needs "lines" in ${file}, such as {"axis": {"from": [0, 0], "to": [1, 0]}}.`);
  const { follow, write } = prepareOutputs(
    values,
    [file, ...inputs, ...(typeof problem.mesh === "string" ? [problem.mesh] : [])],
    problem.time?.end,
  );
  const deliver = (result: Result): void => {
    if (values.json) printJson(result);
    print(values.json ? process.stderr : process.stdout, summary(result));
    write(result);
  };
  const onStep = (step: Step, now: Result): void => {
    const { steps, backend, adapter } = now;
    if (step.time !== undefined) follow(step.time, now);
    const chosen = backend === "cpu" && (values.backend ?? "auto") === "auto" ? "; no hardware GPU was found" : "";
    if (steps.length === 1) print(process.stderr, `Backend: ${backend} (${adapter}${chosen})`);
    print(process.stderr, row(steps.length, step));
  };
  // The first Ctrl-C keeps the last finished step; a second ends the process.
  const interrupt = new AbortController();
  process.once("SIGINT", () => interrupt.abort());

  let result: Result;
  try {
    result = await withBackend({ backend: values.backend as BackendChoice | undefined }, (backend) =>
      work({ backend, onStep, onStart: (solution) => follow(0, solution), signal: interrupt.signal }).catch(
        (error: unknown) => Promise.reject(inFile(file, error)),
      ),
    );
  } catch (error) {
    if (error instanceof Interruption && error.result) deliver(error.result as Result);
    if (!(error instanceof AbortError)) throw error;
    if (!error.result) print(process.stderr, "Cancelled before the first step was finished.");
    return null;
  }
  deliver(result);
  return result;
}
