// What the command prints for people.

import { roundUp, showLower, showUpper } from "../errors.ts";
import type { Result, Step } from "../problem/result.ts";

/** The cells of one row, by heading. An estimate that is no bound stands in brackets. */
function stepCells(number: number, step: Step, isHp: boolean): Record<string, string | number> {
  const { cells, dofs, degree, norm, estimate, lowerBound, upperBound, reductionBound, error, iterations, seconds } =
    step;
  return {
    step: number,
    cells,
    dofs,
    ...(isHp ? { degree } : {}),
    norm: norm.toPrecision(7),
    "lower bound": showLower(lowerBound),
    "upper bound": upperBound === null ? `(${showUpper(estimate)})` : showUpper(upperBound),
    relative: norm > 0 ? showUpper(estimate / norm, 3) : "-",
    ...(isHp ? { reduction: reductionBound === null ? "-" : roundUp(reductionBound, 3).toPrecision(3) } : {}),
    iter: iterations,
    seconds: seconds.total.toFixed(2),
    ...(error === null ? {} : { "true error": error.toExponential(3) }),
  };
}

const WIDTHS: Readonly<Record<string, number>> = { cells: 8, dofs: 8, norm: 12 };

/** The first row comes with the headings. */
export function tableRow(number: number, step: Step, isHp: boolean): string {
  const cells = Object.entries(stepCells(number, step, isHp));
  const line = (part: 0 | 1): string =>
    cells.map((cell) => String(cell[part]).padStart(WIDTHS[cell[0]] ?? cell[0].length)).join("  ");
  return number === 1 ? `${line(0)}\n${line(1)}` : line(1);
}

export function summary({ dofs, degree, degrees, norm, estimate, upperBound, notes }: Result): string {
  const share = norm > estimate ? `, or ${roundUp((100 * estimate) / norm, 3)}% of the solution's norm` : "";
  const verdict =
    upperBound === null
      ? `is estimated at ${showUpper(estimate)}${share}. This is not guaranteed`
      : `is guaranteed to be at most ${showUpper(upperBound)}${share}`;
  return [
    `With ${dofs} unknowns of degree ${degrees.some((own) => own < degree) ? "up to " : ""}${degree}, the error in the energy norm ${verdict}.`,
    ...notes.map((note) => `Note: ${note}`),
  ].join("\n");
}

/** Names from the user's files must not steer the terminal. */
export function print(stream: NodeJS.WriteStream, text: string): void {
  stream.write(`${text.replace(/[^\P{Cc}\n]/gu, "?")}\n`);
}
