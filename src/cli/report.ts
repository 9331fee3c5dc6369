// What the command prints for people.

import { roundUp } from "../errors.ts";
import type { Result, Step } from "../problem/result.ts";

const bound = (value: number): string => roundUp(value, 4).toExponential(3);
const WIDTHS = [4, 9, 9, 13, 11, 9, 5, 8, 10];
const row = (cells: readonly (string | number)[]): string =>
  cells.map((cell, k) => String(cell).padStart(WIDTHS[k])).join(" ");

export function tableHeader({ error }: Step): string {
  return row([
    "step",
    "cells",
    "dofs",
    "norm",
    "upper bound",
    "relative",
    "iter",
    "seconds",
    ...(error === null ? [] : ["true error"]),
  ]);
}

/** An estimate that is no bound stands in brackets. */
export function tableRow(
  number: number,
  { cells, dofs, norm, estimate, upperBound, error, iterations, seconds }: Step,
): string {
  const relative = norm > 0 ? roundUp(estimate / norm, 3).toExponential(2) : "-";
  const shown = upperBound === null ? `(${bound(estimate)})` : bound(upperBound);
  return row([
    number,
    cells,
    dofs,
    norm.toPrecision(7),
    shown,
    relative,
    iterations,
    seconds.total.toFixed(2),
    ...(error === null ? [] : [error.toExponential(3)]),
  ]);
}

export function summary({ dofs, degree, norm, estimate, upperBound, notes }: Result): string {
  const share = norm > estimate ? `, or ${roundUp((100 * estimate) / norm, 3)}% of the solution's norm` : "";
  const verdict =
    upperBound === null
      ? `is estimated at ${bound(estimate)}${share}. This is not guaranteed`
      : `is guaranteed to be at most ${bound(upperBound)}${share}`;
  return [
    `With ${dofs} unknowns of degree ${degree}, the error in the energy norm ${verdict}.`,
    ...notes.map((note) => `Note: ${note}`),
  ].join("\n");
}

/** Names from the user's files must not steer the terminal. */
export function print(stream: NodeJS.WriteStream, text: string): void {
  stream.write(`${text.replace(/[^\P{Cc}\n]/gu, "?")}\n`);
}
