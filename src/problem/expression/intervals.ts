// Finds by interval arithmetic where an expression can change faster than samples in a box would show.

import type { Box } from "../../mesh/geometry.ts";
import type { Step } from "./program.ts";
import { OPERATIONS, type Operation } from "./tree.ts";

type Interval = readonly [number, number];

const EVERYTHING: Interval = [-Infinity, Infinity];
const hull = (...values: number[]): Interval =>
  values.some(Number.isNaN) ? EVERYTHING : [Math.min(...values), Math.max(...values)];
const straddles = ([low, high]: Interval): boolean => low < 0 && high > 0;
const magnitudes = (a: Interval): Interval =>
  straddles(a) ? [0, Math.max(-a[0], a[1])] : hull(Math.abs(a[0]), Math.abs(a[1]));

function sine([low, high]: Interval): Interval {
  const passes = (phase: number): boolean => Math.ceil((low - phase) / (2 * Math.PI)) <= (high - phase) / (2 * Math.PI);
  if (!(high - low < 2 * Math.PI)) return [-1, 1];
  const ends = hull(Math.sin(low), Math.sin(high));
  return [passes(-Math.PI / 2) ? -1 : ends[0], passes(Math.PI / 2) ? 1 : ends[1]];
}

function enclose(name: Operation, [a, b, c]: readonly Interval[], sameArguments: boolean): Interval {
  const apply = OPERATIONS[name];
  const atCorners = (first: Interval): Interval => hull(...first.flatMap((p) => b.map((q) => apply(p, q))));
  const monotone = ([low, high]: Interval, from: number = -Infinity, to: number = Infinity): Interval =>
    hull(...[low, high].map((value) => apply(Math.min(to, Math.max(from, value)))));
  switch (name) {
    case "*":
      return sameArguments ? hull(...magnitudes(a).map((value) => value * value)) : atCorners(a);
    case "+":
    case "-":
    case "chain":
    case "min":
    case "max":
      return atCorners(a);
    case "<":
      return a[1] <= b[0] ? [1, 1] : a[0] >= b[1] ? [0, 0] : [0, 1];
    case "==":
      return a[1] < b[0] || b[1] < a[0] ? [0, 0] : a[0] === a[1] && b[0] === b[1] ? [1, 1] : [0, 1];
    case "if":
      return a[0] === 0 && a[1] === 0 ? c : a[0] > 0 || a[1] < 0 ? b : hull(...b, ...c);
    case "/":
      return straddles(b) ? EVERYTHING : atCorners(a);
    case "pow":
      if (b[0] !== b[1] || !Number.isInteger(b[0])) return atCorners([Math.max(0, a[0]), Math.max(0, a[1])]);
      return b[0] % 2 === 0 ? atCorners(magnitudes(a)) : b[0] < 0 && straddles(a) ? EVERYTHING : atCorners(a);
    case "atan2":
    case "angle": {
      const [y, x] = [a, b];
      const cut = y[0] < 0 && y[1] >= 0 && (name === "angle" ? x[1] > 0 : x[0] < 0);
      if (!cut) return atCorners(a);
      return name === "angle" ? [0, 2 * Math.PI] : [-Math.PI, Math.PI];
    }
    case "sin":
      return sine(a);
    case "cos":
      return sine([a[0] + Math.PI / 2, a[1] + Math.PI / 2]);
    case "tan":
      return a[1] - a[0] < Math.PI && Math.tan(a[0]) <= Math.tan(a[1]) ? monotone(a) : EVERYTHING;
    case "abs":
    case "cosh":
      return monotone(magnitudes(a));
    case "sqrt":
    case "log":
      return monotone(a, 0);
    case "acosh":
      return monotone(a, 1);
    case "asin":
    case "acos":
    case "atanh":
      return monotone(a, -1, 1);
    default:
      return monotone(a);
  }
}

/** Whether the argument sweeps through more of the function's active range than a Gauss rule follows. */
function isSteep(name: Operation, [a, b]: readonly Interval[]): boolean {
  const spread = (interval: Interval): number => Math.log(magnitudes(interval)[1] / magnitudes(interval)[0]);
  switch (name) {
    case "exp":
      return a[1] - a[0] > 12 && a[1] > -36;
    case "sin":
    case "cos":
    case "cosh":
    case "sinh":
      return a[1] - a[0] > 16;
    case "tanh":
    case "atan":
      return a[1] - a[0] > 12 && magnitudes(a)[0] < 4;
    case "/":
      return spread(b) > 5;
    case "pow":
      return (
        (b[0] < 0 && spread(a) * -b[0] > 5) || (b[1] > 24 && spread(a) * b[1] > 12 && magnitudes(a)[1] ** b[1] > 1e-16)
      );
    default:
      return false;
  }
}

function isSwitching(name: Operation, [a, b]: readonly Interval[]): boolean {
  if (name === "<" || name === "min" || name === "max") return straddles([a[0] - b[1], a[1] - b[0]]);
  if (name === "floor") return Math.floor(a[0]) + 1 < a[1];
  return (name === "sign" || name === "abs") && straddles(a);
}

/** A quotient counts, since it may be x / |x|. */
function isJumping(name: Operation, args: readonly Interval[]): boolean {
  const [a, b] = args;
  const hasZero = ([low, high]: Interval): boolean => low <= 0 && high >= 0;
  switch (name) {
    case "<":
    case "floor":
    case "sign":
      return isSwitching(name, args);
    case "==":
    case "if":
      return true;
    case "atan2":
    case "angle":
    case "tan":
      return enclose(name, args, false)[1] - enclose(name, args, false)[0] >= 2 * Math.PI;
    case "/":
      return hasZero(b);
    case "pow":
      return b[0] <= 0 && hasZero(a);
    default:
      return false;
  }
}

const TESTS = { steep: isSteep, switch: isSwitching, jump: isJumping };

export interface Survey {
  /** Holds every value on the box, up to rounding. */
  readonly range: Interval;
  readonly suspect: boolean;
}

/** A steep or switching part counts only if it can reach the value: not behind a zero factor or in a branch not taken. */
export function survey(
  steps: readonly Step[],
  kind: keyof typeof TESTS,
  box: Box,
  span: Interval = EVERYTHING,
): Survey {
  const variables: Record<string, Interval> = {
    x: [box.minX, box.maxX],
    y: [box.minY, box.maxY],
    z: [box.minZ ?? 0, box.maxZ ?? 0],
    t: span,
    nz: [-1, 1],
    nx: [-1, 1],
    ny: [-1, 1],
  };
  const results: Survey[] = [];
  for (const { tree, inputs } of steps) {
    if (tree.kind !== "call") {
      results.push({ range: tree.kind === "number" ? [tree.value, tree.value] : variables[tree.name], suspect: false });
      continue;
    }
    const parts = inputs.map((input) => results[input]);
    const args = parts.map(({ range }) => range);
    const range = enclose(tree.name, args, inputs[0] === inputs[1]);
    const taken = tree.name === "if" ? parts.find((part, k) => k > 0 && part.range === range) : undefined;
    const suspect = taken ? taken.suspect : parts.some((part) => part.suspect) || TESTS[kind](tree.name, args);
    results.push({ range, suspect: suspect && range[0] !== range[1] });
  }
  return results[results.length - 1];
}
