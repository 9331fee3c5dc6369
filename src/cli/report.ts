// What the command prints for people.

import { roundUp, showLower, showNumber, showUpper } from "../errors.ts";
import { showInterval } from "../problem/intervals.ts";
import type { Problem } from "../problem/problem.ts";
import type { Result, Step } from "../problem/result.ts";

/** The true errors that only some equations have, by heading. */
export function fieldErrors({
  stressError,
  pressureError,
}: Pick<Step, "stressError" | "pressureError">): Record<string, string> {
  return {
    ...(stressError !== undefined && { "stress error": stressError.toExponential(3) }),
    ...(pressureError !== undefined && { "pressure error": pressureError.toExponential(3) }),
  };
}

/** The cells of one row, by heading. An estimate that is no bound stands in brackets. */
function stepCells(number: number, step: Step, { adapt, certifyLast }: Problem): Record<string, string | number> {
  const { cells, dofs, degree, norm, estimate, lowerBound, upperBound, reductionBound, error, iterations, seconds } =
    step;
  const [isHp, hasLower] = [adapt === "hp", lowerBound !== null || certifyLast];
  const widths = Object.values(step.quantities).flatMap(({ width, value }) =>
    width === null ? [] : [Math.min(1, width / Math.abs(value)) || 0],
  );
  return {
    step: number,
    ...(step.time === undefined ? {} : { time: step.time.toExponential(3) }),
    cells,
    dofs,
    ...(isHp ? { degree } : {}),
    norm: norm.toPrecision(7),
    ...(hasLower ? { "lower bound": lowerBound === null ? "-" : showLower(lowerBound) } : {}),
    "upper bound": upperBound === null ? `(${showUpper(estimate)})` : showUpper(upperBound),
    relative: norm > 0 ? showUpper((upperBound ?? estimate) / norm, 3) : "-",
    ...(isHp ? { reduction: reductionBound === null ? "-" : roundUp(reductionBound, 3).toPrecision(3) } : {}),
    ...(widths.length > 0 ? { "widest interval": showUpper(Math.max(...widths), 3) } : {}),
    iter: iterations,
    seconds: seconds.total.toFixed(2),
    ...(error === null ? {} : { "true error": error.toExponential(3) }),
    ...fieldErrors(step),
  };
}

const WIDTHS: Readonly<Record<string, number>> = { time: 9, cells: 8, dofs: 8, norm: 12 };

/** The first row comes with the headings. */
export function tableRow(number: number, step: Step, problem: Problem): string {
  const cells = Object.entries(stepCells(number, step, problem));
  const line = (part: 0 | 1): string =>
    cells.map((cell) => String(cell[part]).padStart(WIDTHS[cell[0]] ?? cell[0].length)).join("  ");
  return number === 1 ? `${line(0)}\n${line(1)}` : line(1);
}

/** The quantities and the notes. */
function findings({ quantities, notes }: Result): string[] {
  return [
    ...Object.entries(quantities).map(([name, interval]) => {
      const given =
        interval.given === undefined ? "" : `. The given solution has ${Number(interval.given.toPrecision(10))}`;
      return `${name}: ${showInterval(interval)}${given}.`;
    }),
    ...notes.map((note) => `Note: ${note}`),
  ];
}

function verdict({ norm, estimate, upperBound }: Result, lower: string): string {
  const figure = upperBound ?? estimate;
  const share = norm > figure ? `, or ${roundUp((100 * figure) / norm, 3)}% of the solution's norm` : "";
  return upperBound === null
    ? `is estimated at ${showUpper(estimate)}${share}. This is not guaranteed`
    : `is guaranteed to be ${lower}at most ${showUpper(upperBound)}${share}`;
}

export function summary(result: Result): string {
  const { dofs, degree, degrees } = result;
  const range = degrees.some((own) => own < degree) ? "up to " : "";
  const size =
    result.time === undefined
      ? `With ${dofs} unknowns of degree ${range}${degree}`
      : `Up to t = ${showNumber(result.time)}, with ${result.steps.length} steps and ${result.spaceTimeDofs} unknowns in all`;
  return [`${size}, the error in the energy norm ${verdict(result, "")}.`, ...findings(result)].join("\n");
}

export function certificate(result: Result, name: string): string {
  const { dofs, degree, lowerBound } = result;
  const error = verdict(result, `at least ${showLower(lowerBound)} and `);
  return [
    `${name} has ${dofs} unknowns of degree ${degree}. Its error in the energy norm ${error}.`,
    ...findings(result),
  ].join("\n");
}

/** Names from the user's files must not steer the terminal. */
export function print(stream: NodeJS.WriteStream, text: string): void {
  stream.write(`${text.replace(/[^\P{Cc}\n]/gu, "?")}\n`);
}

/** The one document of --json. */
export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

/** A table with the keys as its headings, and the first column to the left. */
export function alignRows(rows: readonly Readonly<Record<string, string | number>>[]): string {
  const lines = [Object.keys(rows[0]), ...rows.map((row) => Object.values(row).map(String))];
  const widths = lines[0].map((_, k) => Math.max(...lines.map((line) => line[k].length)));
  return lines
    .map((line) => line.map((cell, k) => (k === 0 ? cell.padEnd(widths[k]) : cell.padStart(widths[k]))).join("  "))
    .join("\n");
}
