// A result in words and figures.

import { roundUp } from "../src/errors.ts";
import type { Result, Step } from "../src/index.ts";

const showBound = (value: number): string => roundUp(value, 4).toExponential(3);
const showShare = (part: number, whole: number): string => `${roundUp((100 * part) / whole, 3).toPrecision(3)}%`;
const showCount = (count: number): string => count.toLocaleString("en");

export function verdict({ dofs, degree, norm, estimate, upperBound }: Result): string {
  const size = upperBound ?? estimate;
  // A line may break at a hyphen, which would part a number from its exponent, but not at a minus sign.
  const amount =
    showBound(size).replace("-", "−") + (norm > size ? `, or ${showShare(size, norm)} of the solution's norm` : "");
  const claim =
    upperBound === null ? `estimated at ${amount}, which is not guaranteed` : `guaranteed to be at most ${amount}`;
  return `With ${showCount(dofs)} unknowns of degree ${degree}, the error in the energy norm is ${claim}.`;
}

/** A row of the table, by heading. An estimate that is no bound stands in brackets. */
export function stepFigures(step: Step, number: number): Record<string, string> {
  const { cells, dofs, norm, estimate, upperBound, error, seconds } = step;
  const size = upperBound ?? estimate;
  const marked = (text: string): string => (upperBound === null ? `(${text})` : text);
  return {
    Step: String(number),
    Unknowns: showCount(dofs),
    "Upper bound": marked(showBound(size)),
    ...(error === null ? {} : { "True error": error.toExponential(3) }),
    Relative: norm > size ? marked(showShare(size, norm)) : "–",
    Cells: showCount(cells),
    Seconds: seconds.total.toFixed(2),
  };
}
