// The JSON Schema for editors must say what the product's own check says.

import { readdirSync, readFileSync } from "node:fs";
import Ajv from "ajv";
import fc from "fast-check";
import { expect, test } from "vitest";
import schema from "../problem.schema.json";
import { parseProblem } from "../src/index.ts";
import { checkProblem } from "../src/problem/schema.ts";

const validate = new Ajv({ strict: false }).compile(schema);

function complaint(problem) {
  try {
    checkProblem(problem);
    return null;
  } catch (error) {
    return error.message;
  }
}

test("it has every key", () => {
  const keysOf = (equation) =>
    [
      ...complaint({ equation, unknown: 1 })
        .split("valid keys")[1]
        .matchAll(/"(\w+)"/g),
    ].map(([, key]) => key);
  const listed = new Set(schema.properties.equation.enum.flatMap(keysOf));
  expect(Object.keys(schema.properties).sort()).toEqual(["$schema", ...listed].sort());
});

test("it accepts the examples", () => {
  for (const file of readdirSync("demos/examples").filter((name) => name.endsWith(".json"))) {
    expect(validate(parseProblem(readFileSync(`demos/examples/${file}`, "utf8"))), file).toBe(true);
  }
});

test("it agrees with the product on each key with each kind of value", () => {
  const ring = [
    [0, 0],
    [1, 0],
    [0, 1],
  ];
  const values = [
    ...[
      null,
      true,
      -1,
      0,
      0.5,
      1,
      12,
      13,
      "",
      "x",
      "h",
      "hp",
      "param",
      "lagrange",
      "nedelec",
      "mini",
      "kouhia-stenberg",
      "linear",
      "stress",
      "zz",
      "cheap",
      "residual",
      "exact",
      [1, "x"],
      [0, 0, 1],
      { a: [0, 0, 1] },
      [
        [1, 0, 0],
        [0, 1, 0],
        [0, 0, 1],
      ],
      [],
      [[0, 0]],
      [
        [1, 0],
        [0, "2"],
      ],
      {},
      { a: 1 },
      { a: [] },
    ],
    ...[
      { shape: "rectangle", cells: [1, 2] },
      { shape: "rectangle", cells: [0, 2] },
      { shape: "box", cells: [1, 2, 3] },
      { shape: "box", min: [0, 0] },
      { polygon: ring },
      { polygon: ring.slice(1) },
    ],
    ...[
      { flux: ["a", 1], tolerance: 0.1 },
      { flux: [] },
      { flux: "a", weight: 1 },
      { mean: { boundary: 1 }, weight: "x" },
      { mean: {} },
      { integral: { region: "a", boundary: "b" } },
      { energy: true, absoluteTolerance: 1 },
      { energy: "a" },
      { compliance: true, tolerance: 1 },
      { point: [0, 0] },
      { point: [0, 0], field: "flux", component: "y" },
      { from: [0, 0], to: [1, 1], component: 1 },
      { point: [0, 0], tolerance: 1 },
      { from: [0, 0], to: [1, 1], samples: 2 },
      { from: [0, 0] },
    ].map((request) => ({ a: request })),
    ...[
      { sides: ["a", null] },
      { sides: [1] },
      { holes: [ring, { polygon: ring, name: "b" }] },
      { regions: { a: ring } },
      { size: 0 },
    ].map((keys) => ({ polygon: ring, ...keys })),
    ...[
      {},
      { dirichlet: 0 },
      { dirichlet: [0, "x"] },
      { where: "x", neumann: "y" },
      { where: "x" },
      { dirichlet: 0, neumann: 0 },
      { robin: { coefficient: 1 } },
      { robin: {} },
      { roller: true },
      { roller: false },
      { dirichlet: [0, null] },
      { dirichlet: [null, null] },
    ].flatMap((condition) => [{ a: condition }, [condition]]),
  ];
  const problem = fc.dictionary(
    fc.constantFrom(...Object.keys(schema.properties), "other"),
    fc.constantFrom(...values),
    { maxKeys: 2 },
  );
  const examples = Object.keys(schema.properties).flatMap((key) =>
    values.flatMap((value) => schema.properties.equation.enum.map((equation) => [{ equation, [key]: value }])),
  );
  fc.assert(
    fc.property(problem, (given) => validate(given) === (complaint(given) === null)),
    { seed: 7, examples, numRuns: examples.length + 200 },
  );
});
