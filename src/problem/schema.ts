// The shape of a problem.

import * as z from "zod/mini";
import { HP_STRATEGIES, MARKING_RULES, MAX_DEGREE } from "../adapt/settings.ts";
import { ESTIMATORS } from "../equations/estimators/catalogue.ts";
import { MOST_MAXWELL_DEGREE } from "../equations/maxwell/model.ts";
import { ELASTIC_METHODS, FLUID_METHODS } from "../equations/mechanics/schemes.ts";
import { PLATE_METHODS } from "../equations/plate/model.ts";
import { InputError, showList } from "../errors.ts";
import { MOST_LINE_SAMPLES } from "../limits.ts";
import type { Problem } from "./problem.ts";
import {
  byRegion,
  depending,
  isMap,
  isPair,
  isScalar,
  isVector,
  listOf,
  mapOf,
  object,
  oneOf,
  quoted,
  rule,
  type Schema,
  wholeNumber,
} from "./rules.ts";

export const DEFAULTS = {
  degree: 2,
  adapt: "h",
  hpStrategy: "graded",
  hpThreshold: 0.3,
  penalty: 2,
  singularPoints: [],
  bulk: 0.5,
  tolerance: 1e-2,
  maxDofs: 2_000_000,
  maxSteps: 200,
  maxIterations: 2000,
} as const;

/** An unsteady run solves on each mesh many times, and its steps are those in time. */
export const UNSTEADY_DEFAULTS = { maxDofs: 100_000, maxSteps: 20_000 } as const;

const isValue = (input: unknown): boolean => isScalar(input) || typeof input === "function";
const value = rule("a number or an expression", isValue);
const vector = rule(
  'a value for each axis, such as [0, "x", 1]; or 0, "exact" or "manufactured"',
  (input) => isVector(input, isValue) || input === 0 || input === "exact" || input === "manufactured",
);
const constant = rule("a number, constant on each region", isScalar);
const tensor = rule(
  "a number or a matrix such as [[2, 0], [0, 1]], constant on each region",
  (input) =>
    isScalar(input) || isVector(input, (row) => isVector(row, isScalar) && row.length === (input as unknown[]).length),
);
const positive = rule("a positive number", (input) => Number.isFinite(input) && (input as number) > 0);
const fraction = rule(
  "a number above 0 and at most 1",
  (input) => typeof input === "number" && input > 0 && input <= 1,
);
const flag = rule("true or false", (input) => typeof input === "boolean");
const point = rule("two numbers, [x, y], or three on a solid", (input) => isVector(input, Number.isFinite));

function grid(dimension: number): Schema {
  const [count, axes] = dimension === 2 ? ["two", ["x", "y"]] : ["three", ["x", "y", "z"]];
  const hasEach = (input: unknown, test: (item: unknown) => boolean): boolean =>
    isVector(input, test) && input.length === dimension;
  const corner = rule(`${count} numbers, [${axes.join(", ")}]`, (input) => hasEach(input, Number.isFinite));
  const cells = rule(`${count} whole numbers of at least 1, [n${axes.join(", n")}]`, (input) =>
    hasEach(input, (own) => Number.isInteger(own) && (own as number) > 0),
  );
  return object({ shape: oneOf("rectangle", "box"), min: corner, max: corner, cells }, ["shape"]);
}
const [rectangle, box] = [grid(2), grid(3)];
const isRing = (input: unknown): boolean =>
  Array.isArray(input) && input.length >= 3 && input.every((item) => isPair(item, Number.isFinite));
const ring = rule("a list of at least three points, such as [[0, 0], [1, 0], [0, 1]]", isRing);
const isName = (input: unknown): boolean => typeof input === "string" && input !== "" && input !== "*";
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
  'a path, {"shape": "rectangle"}, {"shape": "box"} or {"polygon": [...]}',
  (input) => typeof input === "string" && input !== "",
);

/** A boundary's conditions, of which each has exactly one of these keys. */
function boundaryWith(kinds: Record<string, Schema>): Schema {
  const names = quoted(Object.keys(kinds));
  const where = rule('a test such as "x < 1e-9"', (input) => typeof input === "string" || typeof input === "function");
  const condition = (required: readonly string[]): Schema =>
    object({ where, ...kinds }, required).check(
      z.refine(
        (input) =>
          Object.entries(input as object).filter(([key, part]) => key !== "where" && part !== undefined).length === 1,
        {
          error: `must have exactly one of ${names.slice(0, -1).join(", ")} and ${names.at(-1)}.`,
        },
      ),
    );
  return depending((input) =>
    Array.isArray(input)
      ? listOf(condition(["where"]), "a list of conditions")
      : mapOf(condition([]), 'a map from boundaries to conditions, such as {"*": {"dirichlet": 0}}'),
  );
}
const boundaryOf = (given: Schema): Schema =>
  boundaryWith({
    dirichlet: given,
    neumann: given,
    robin: object({ coefficient: value, ambient: value }, ["coefficient"]),
  });

const isTag = (input: unknown): boolean => (typeof input === "string" && input !== "") || Number.isInteger(input);
const tags = rule(
  'a name or number, a list of them, or "*"',
  (input) => isTag(input) || (Array.isArray(input) && input.length > 0 && input.every(isTag)),
);
const place = depending((input) => {
  if (!isMap(input)) return tags;
  return "boundary" in input ? object({ boundary: tags }) : object({ region: tags, boundary: tags }, ["region"]);
});

const tolerances = { tolerance: positive, absoluteTolerance: positive };
const whole = rule(
  'true or "*", since the energy is that of the whole domain',
  (input) => input === true || input === "*",
);
const fieldChoice = {
  field: rule('the name of a field, such as "stress"', (input) => typeof input === "string"),
  component: rule('the name of a component, such as "y" or "xx"', (input) => typeof input === "string"),
};
const QUANTITIES: Readonly<Record<string, Record<string, Schema>>> = {
  flux: { flux: tags, ...tolerances },
  mean: { mean: place, weight: value, ...tolerances },
  integral: { integral: place, weight: value, ...tolerances },
  energy: { energy: whole, ...tolerances },
  compliance: { compliance: whole, ...tolerances },
  point: { point, ...fieldChoice },
};
const quantity = depending((input) => {
  const kinds = isMap(input) ? Object.keys(QUANTITIES).filter((kind) => input[kind] !== undefined) : [];
  if (kinds.length !== 1)
    return rule(`an object with exactly one of ${showList(quoted(Object.keys(QUANTITIES)))}`, () => false);
  if (kinds[0] === "point" && Object.keys(tolerances).some((key) => key in (input as object)))
    return rule(
      'without a tolerance, since a point value carries no bound. Ask for the "mean" over a small region, or with a narrow "weight"',
      () => false,
    );
  return object(QUANTITIES[kinds[0]]);
});
const line = object({ from: point, to: point, samples: wholeNumber(2, MOST_LINE_SAMPLES), ...fieldChoice }, [
  "from",
  "to",
]);

function meshSchema(input: unknown): Schema {
  if (!isMap(input) || ArrayBuffer.isView(input)) return path;
  return "twins" in input
    ? z.unknown()
    : "polygon" in input || "holes" in input
      ? polygon
      : input.shape === "box"
        ? box
        : rectangle;
}

const OUTPUTS = {
  quantities: mapOf(quantity, 'a map from names to quantities, such as {"heat": {"flux": "left"}}'),
  lines: mapOf(line, 'a map from names to lines, such as {"axis": {"from": [0, 0], "to": [1, 0]}}'),
};
const LOOP = {
  marking: oneOf(...MARKING_RULES),
  bulk: fraction,
  markingThreshold: fraction,
  tolerance: positive,
  maxDofs: wholeNumber(1),
  maxSteps: wholeNumber(1),
  maxIterations: wholeNumber(0),
};

const isWhole = (input: unknown): boolean => input === 0 || input === "exact" || input === "manufactured";
const planeVector = rule(
  'two values, such as [0, "x"]; or 0, "exact" or "manufactured"',
  (input) => isVector(input, isValue) || isWhole(input),
);

/** The keys that elasticity and Stokes flow share. */
const mechanical = (methods: object): Record<string, Schema> => ({
  source: byRegion(planeVector),
  boundary: boundaryWith({
    dirichlet: rule(
      'two values, such as [0, "x"], of which one may be null to leave it free; or 0 or "exact"',
      (input) => isWhole(input) || (isVector(input, (own) => own === null || isValue(own)) && input.some(isValue)),
    ),
    neumann: planeVector,
    roller: rule("true", (input) => input === true),
  }),
  exact: byRegion(planeVector),
  ...OUTPUTS,
  method: oneOf(...Object.keys(methods)),
  degree: wholeNumber(1, 4),
  estimator: oneOf("equilibrated", "residual", "averaging", "zz"),
  certifyLast: flag,
  adapt: oneOf("h", "uniform", "none"),
});

/** Each equation's own keys. */
const EQUATIONS: Readonly<Record<string, Record<string, Schema>>> = {
  diffusion: {
    diffusion: byRegion(tensor),
    velocity: byRegion(rule('two values, such as [1, "x"]', (input) => isVector(input, isValue))),
    reaction: byRegion(value),
    source: byRegion(value),
    boundary: boundaryOf(value),
    time: object({ end: positive, initial: byRegion(value), step: positive }, ["end"]),
    exact: byRegion(value),
    ...OUTPUTS,
    method: oneOf("lagrange", "crouzeix-raviart", "sipg", "iipg", "nipg", "mixed", "mixed-bdm", "finite-volume"),
    cellShape: oneOf("triangle", "rectangle"),
    hangingNodes: flag,
    penalty: positive,
    reconstruction: oneOf("patches", "cellwise"),
    degree: wholeNumber(1, MAX_DEGREE),
    estimator: oneOf(...ESTIMATORS),
    certifyLast: flag,
    minimisation: oneOf("global", "local"),
    fluxDegree: wholeNumber(0, 8),
    adapt: oneOf("h", "hp", "uniform", "none"),
    hpStrategy: oneOf(...HP_STRATEGIES),
    hpThreshold: positive,
    singularPoints: rule(
      "a list of points, such as [[0, 0]]",
      (input) => Array.isArray(input) && input.every((item) => isPair(item, Number.isFinite)),
    ),
  },
  elasticity: {
    young: byRegion(constant),
    poisson: byRegion(constant),
    plane: oneOf("strain", "stress"),
    ...mechanical(ELASTIC_METHODS),
  },
  stokes: { viscosity: byRegion(constant), exactPressure: byRegion(value), ...mechanical(FLUID_METHODS) },
  plate: {
    young: byRegion(constant),
    poisson: byRegion(constant),
    thickness: byRegion(constant),
    source: byRegion(value),
    boundary: boundaryOf(value),
    exact: byRegion(value),
    exactRotation: byRegion(rule('two values, such as [1, "x"]', (input) => isVector(input, isValue))),
    ...OUTPUTS,
    method: oneOf(...PLATE_METHODS),
    degree: rule("1, the only degree of a plate's elements", (input) => input === 1),
    estimator: oneOf("equilibrated"),
    adapt: oneOf("h", "uniform", "none"),
  },
  maxwell: {
    reluctivity: byRegion(constant),
    reaction: byRegion(constant),
    source: byRegion(vector),
    boundary: boundaryOf(vector),
    exact: byRegion(vector),
    ...OUTPUTS,
    method: oneOf("nedelec"),
    degree: wholeNumber(1, MOST_MAXWELL_DEGREE),
    estimator: oneOf("equilibrated", "residual"),
    equilibration: oneOf("full", "cheap"),
    certifyLast: flag,
    adapt: oneOf("h", "uniform", "none"),
  },
};

const equation = oneOf(...Object.keys(EQUATIONS));
const PROBLEMS = new Map(
  Object.entries(EQUATIONS).map(([name, keys]) => [
    name,
    object({ $schema: z.string(), mesh: depending(meshSchema), equation, ...keys, ...LOOP }),
  ]),
);
const problem = depending((input) => {
  const name = isMap(input) ? (input.equation ?? "diffusion") : "diffusion";
  return PROBLEMS.get(name as string) ?? z.looseObject({ equation });
});

/** How messages name a place in the problem, such as `boundary.air.robin`. */
export function showPath(keys: readonly PropertyKey[]): string {
  return keys.map((key) => (/^[\w*]+$/.test(String(key)) ? String(key) : JSON.stringify(String(key)))).join(".");
}

export const isWellFormed = (input: unknown): boolean => problem.safeParse(input).success;

export function checkProblem(input: unknown): Problem {
  const issues = problem.safeParse(input).error?.issues;
  if (!issues) return input as Problem;
  // A misspelt key explains the other complaints.
  const { path: keys, message } = issues.find((issue) => issue.message.startsWith("has the unknown key")) ?? issues[0];
  throw new InputError(`${keys.length > 0 ? showPath(keys) : "the problem"} ${message}`);
}
