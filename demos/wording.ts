// A result in words and figures.

import { roundUp, showLower, showUpper } from "../src/errors.ts";
import type { Result, Step } from "../src/index.ts";

const showShare = (part: number, whole: number): string => `${roundUp((100 * part) / whole, 3).toPrecision(3)}%`;
const showCount = (count: number): string => count.toLocaleString("en");

export function verdict({ dofs, degree, degrees, norm, estimate, upperBound }: Result): string {
  const size = upperBound ?? estimate;
  // A line may break at a hyphen, which would part a number from its exponent, but not at a minus sign.
  const amount =
    showUpper(size).replace("-", "−") + (norm > size ? `, or ${showShare(size, norm)} of the solution's norm` : "");
  const claim =
    upperBound === null ? `estimated at ${amount}, which is not guaranteed` : `guaranteed to be at most ${amount}`;
  return `With ${showCount(dofs)} unknowns of degree ${degrees.some((own) => own < degree) ? "up to " : ""}${degree}, the error in the energy norm is ${claim}.`;
}

/** A row of the table, by heading. An estimate that is no bound stands in brackets. */
export function stepFigures(step: Step, number: number): Record<string, string> {
  const { cells, dofs, degree, norm, estimate, lowerBound, upperBound, error, seconds } = step;
  const size = upperBound ?? estimate;
  const marked = (text: string): string => (upperBound === null ? `(${text})` : text);
  return {
    Step: String(number),
    Unknowns: showCount(dofs),
    "Lower bound": showLower(lowerBound),
    "Upper bound": marked(showUpper(size)),
    ...(error === null ? {} : { "True error": error.toExponential(3) }),
    Relative: norm > size ? marked(showShare(size, norm)) : "–",
    Cells: showCount(cells),
    Degree: String(degree),
    Seconds: seconds.total.toFixed(2),
  };
}
