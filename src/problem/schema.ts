// Checks the shape of a problem, and says what is wrong in the user's terms.

import * as z from "zod/mini";
import { HP_STRATEGIES, MAX_DEGREE } from "../adapt/settings.ts";
import { InputError, showList } from "../errors.ts";
import type { Problem } from "./problem.ts";

export const DEFAULTS = {
  degree: 2,
  adapt: "h",
  hpStrategy: "graded",
  hpThreshold: 0.3,
  singularPoints: [],
  bulk: 0.5,
  tolerance: 1e-2,
  maxDofs: 2_000_000,
  maxSteps: 200,
  maxIterations: 2000,
} as const;

type Schema = z.ZodMiniType;

const quoted = (items: readonly string[]): string[] => items.map((item) => JSON.stringify(item));
const isMap = (input: unknown): input is Record<string, unknown> =>
  typeof input === "object" && input !== null && !Array.isArray(input);
const isScalar = (input: unknown): boolean => typeof input === "string" || Number.isFinite(input);
const isPair = (input: unknown, test: (item: unknown) => boolean): input is unknown[] =>
  Array.isArray(input) && input.length === 2 && input.every(test);

function show(input: unknown): string {
  if (input === undefined) return "missing";
  if (typeof input === "function") return "a function";
  if (typeof input === "number" || typeof input === "bigint") return String(input);
  const text = ArrayBuffer.isView(input) ? "binary data" : (JSON.stringify(input) ?? String(input));
  return text.length > 60 ? `${text.slice(0, 57)}...` : text;
}

function expecting(what: string): (issue: { input?: unknown }) => string {
  return ({ input }) => `is ${show(input)}. It must be ${what}.`;
}

function rule(what: string, test: (input: unknown) => boolean): Schema {
  return z.custom(test, { error: expecting(what) });
}

function object(shape: Record<string, Schema>, required: readonly string[] = []): Schema {
  const keys = showList(quoted(Object.keys(shape).filter((key) => key !== "$schema")));
  const fields = Object.entries(shape).map(([key, schema]) => [
    key,
    required.includes(key) ? schema : z.optional(schema),
  ]);
  return z.strictObject(Object.fromEntries(fields), {
    error: (issue) =>
      issue.code === "unrecognized_keys"
        ? `has the unknown key ${showList(quoted(issue.keys))}. The valid keys are ${keys}.`
        : expecting(`an object with keys among ${keys}`)(issue),
  });
}

/** Picks the schema by the input, which gives better messages than a union does. */
function depending(choose: (input: unknown) => Schema): Schema {
  return z.unknown().check(
    z.superRefine((input, context) => {
      for (const { message, path } of choose(input).safeParse(input).error?.issues ?? [])
        context.addIssue({ code: "custom", message, path });
    }),
  );
}

const mapOf = (item: Schema, what: string): Schema => z.record(z.string(), item, { error: expecting(what) });
const byRegion = (item: Schema): Schema =>
  depending((input) => (isMap(input) ? mapOf(item, "a map from regions") : item));
const oneOf = (...options: string[]): Schema =>
  rule(quoted(options).join(" or "), (input) => options.includes(input as string));
const wholeNumber = (least: number, most: number = Infinity): Schema =>
  rule(
    most < Infinity ? `a whole number from ${least} to ${most}` : `a whole number of at least ${least}`,
    (input) => Number.isInteger(input) && (input as number) >= least && (input as number) <= most,
  );

const value = rule("a number or an expression", (input) => isScalar(input) || typeof input === "function");
const tensor = rule(
  "a number or a matrix such as [[2, 0], [0, 1]], constant on each region",
  (input) => isScalar(input) || isPair(input, (row) => isPair(row, isScalar)),
);
const positive = rule("a positive number", (input) => Number.isFinite(input) && (input as number) > 0);
const point = rule("two numbers, [x, y]", (input) => isPair(input, Number.isFinite));
const rectangle = object(
  {
    shape: oneOf("rectangle"),
    min: point,
    max: point,
    cells: rule("two whole numbers of at least 1, [nx, ny]", (input) =>
      isPair(input, (count) => Number.isInteger(count) && (count as number) > 0),
    ),
  },
  ["shape"],
);
const isRing = (input: unknown): boolean =>
  Array.isArray(input) && input.length >= 3 && input.every((item) => isPair(item, Number.isFinite));
const ring = rule("a list of at least three points, such as [[0, 0], [1, 0], [0, 1]]", isRing);
const isName = (input: unknown): boolean => typeof input === "string" && input !== "" && input !== "*";
const listOf = (item: Schema, what: string): Schema => z.array(item, { error: expecting(what) });
const hole = depending((input) =>
  isMap(input) ? object({ polygon: ring, name: rule("a name", isName) }, ["polygon"]) : ring,
);
const polygon = object(
  {
    polygon: ring,
    sides: listOf(
      rule("a name or null", (input) => input === null || isName(input)),
      "a list with a name or null for each side",
    ),
    holes: listOf(hole, "a list of polygons"),
    regions: mapOf(ring, "a map from names to polygons"),
    size: positive,
  },
  ["polygon"],
);
const path = rule(
  'a path, {"shape": "rectangle"} or {"polygon": [...]}',
  (input) => typeof input === "string" && input !== "",
);

const condition = (required: readonly string[]): Schema =>
  object(
    {
      where: rule('a test such as "x < 1e-9"', (input) => typeof input === "string" || typeof input === "function"),
      dirichlet: value,
      neumann: value,
      robin: object({ coefficient: value, ambient: value }, ["coefficient"]),
    },
    required,
  ).check(
    z.refine(
      (input) =>
        Object.entries(input as object).filter(([key, part]) => key !== "where" && part !== undefined).length === 1,
      {
        error: 'must have exactly one of "dirichlet", "neumann" and "robin".',
      },
    ),
  );
const boundary = depending((input) =>
  Array.isArray(input)
    ? listOf(condition(["where"]), "a list of conditions")
    : mapOf(condition([]), 'a map from boundaries to conditions, such as {"*": {"dirichlet": 0}}'),
);

function meshSchema(input: unknown): Schema {
  if (!isMap(input) || ArrayBuffer.isView(input)) return path;
  return "twins" in input ? z.unknown() : "polygon" in input || "holes" in input ? polygon : rectangle;
}

const problem = object({
  $schema: z.string(),
  mesh: depending(meshSchema),
  equation: oneOf("diffusion"),
  diffusion: byRegion(tensor),
  reaction: byRegion(value),
  source: byRegion(value),
  boundary,
  exact: byRegion(value),
  method: oneOf("lagrange"),
  degree: wholeNumber(1, MAX_DEGREE),
  estimator: oneOf("equilibrated"),
  adapt: oneOf("h", "hp", "uniform", "none"),
  hpStrategy: oneOf(...HP_STRATEGIES),
  hpThreshold: positive,
  singularPoints: rule(
    "a list of points, such as [[0, 0]]",
    (input) => Array.isArray(input) && input.every((item) => isPair(item, Number.isFinite)),
  ),
  bulk: rule("a number above 0 and at most 1", (input) => typeof input === "number" && input > 0 && input <= 1),
  tolerance: positive,
  maxDofs: wholeNumber(1),
  maxSteps: wholeNumber(1),
  maxIterations: wholeNumber(0),
});

/** How messages name a place in the problem, such as `boundary.air.robin`. */
export function showPath(keys: readonly PropertyKey[]): string {
  return keys.map((key) => (/^[\w*]+$/.test(String(key)) ? String(key) : JSON.stringify(String(key)))).join(".");
}

export function checkProblem(input: unknown): Problem {
  const issues = problem.safeParse(input).error?.issues;
  if (!issues) return input as Problem;
  // A misspelt key explains the other complaints.
  const { path: keys, message } = issues.find((issue) => issue.message.startsWith("has the unknown key")) ?? issues[0];
  throw new InputError(`${keys.length > 0 ? showPath(keys) : "the problem"} ${message}`);
}
