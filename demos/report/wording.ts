// A run in words.

import { type Result, showLower, showUpper } from "equiflux";
import type { Runner } from "../work/runner.ts";

export const showCount = (count: number): string => count.toLocaleString("en");

/** Every bound is rounded to its safe side. `given` names the file of a certified solution. */
export function sentence({ dofs, norm, estimate, upperBound, lowerBound, time }: Result, given: string | null): string {
  const figure = upperBound ?? estimate;
  const share = norm > figure ? `, or ${Number(showUpper((100 * figure) / norm, 3))}% of the solution's norm` : "";
  const subject =
    given === null
      ? `${time === undefined ? `With ${showCount(dofs)} unknowns` : `Up to t = ${Number(time.toPrecision(4))}`}, the error in the energy norm`
      : `The error of ${given} in the energy norm`;
  if (upperBound === null) return `${subject} is estimated at ${showUpper(estimate)}${share}, which is not guaranteed.`;
  return `${subject} is guaranteed to be ${given === null ? "" : `at least ${showLower(lowerBound)} and `}at most ${showUpper(upperBound)}${share}.`;
}

export function progress({ state, results, job }: Runner): string {
  const [count, last] = [results.length, results.at(-1)];
  const after = count === 0 ? "before the first step" : `after step ${count}`;
  if (state === "running") return `Running step ${count + 1}…`;
  if (state === "done" && job?.given) return "Done: the solution is checked.";
  if (state === "done") return last?.converged ? "Done: the tolerance is met." : "Done, short of the tolerance.";
  return { idle: "Ready.", paused: `Paused ${after}.`, stopped: `Stopped ${after}.`, failed: `Failed ${after}.` }[
    state
  ];
}
