// Problems of elasticity and Stokes flow whose solutions are known.

import { readFileSync } from "node:fs";
import fc from "fast-check";
import { parseProblem } from "../../src/index.ts";

export const example = (name) => parseProblem(readFileSync(`demos/examples/${name}.json`, "utf8"));
export const square = (side) => ({ shape: "rectangle", cells: [side, side] });

/** Each method with its order. */
export const ELASTIC = [
  ...[1, 2, 3, 4].map((degree) => ["lagrange", degree]),
  ["kouhia-stenberg", 1],
  ...[1, 2, 3].map((degree) => ["mixed", degree]),
];
export const FLUID = [
  ...[2, 3, 4].map((degree) => ["taylor-hood", degree]),
  ...["mini", "p2-p0", "crouzeix-raviart", "kouhia-stenberg"].map((method) => [method, 1]),
];

export const smoothSolid = {
  equation: "elasticity",
  exact: ["sin(pi*x) * sin(pi*y) + x*y^2", "exp(x) * cos(2*y)"],
  source: "manufactured",
  boundary: { right: { neumann: "exact" }, "*": { dirichlet: "exact" } },
};

/** It has no divergence, and vanishes on the unit square's boundary. */
export const vortex = {
  exact: ["sin(pi*x)^2 * sin(2*pi*y)", "-sin(2*pi*x) * sin(pi*y)^2"],
  source: "manufactured",
  boundary: { "*": { dirichlet: 0 } },
};
export const smoothFlow = { ...vortex, equation: "stokes", exactPressure: "60 * (x^3 + y^3)" };

const POWER = 0.544483736782464;
const [UP, DOWN, COSINE] = [1 + POWER, 1 - POWER, Math.cos(1.5 * Math.PI * POWER)];
/** A derivative of the angular part of the stream function. */
const angular = (order) =>
  `(${[UP, DOWN]
    .map((k) => `${k ** order} * (${COSINE / k} * sin(${k}*theta + ${order}*pi/2) - cos(${k}*theta + ${order}*pi/2))`)
    .join(" - ")})`;

/** The leading singularity of Stokes flow round a corner of 270°. */
export const cornerFlow = {
  equation: "stokes",
  mesh: {
    polygon: [
      [0, 0],
      [1, 0],
      [1, 1],
      [-1, 1],
      [-1, -1],
      [0, -1],
    ],
  },
  exact: [
    `r^${POWER} * (${UP} * sin(theta) * ${angular(0)} + cos(theta) * ${angular(1)})`,
    `r^${POWER} * (sin(theta) * ${angular(1)} - ${UP} * cos(theta) * ${angular(0)})`,
  ],
  exactPressure: `-r^(-${DOWN}) * (${UP ** 2} * ${angular(1)} + ${angular(3)}) / ${DOWN}`,
  boundary: { "*": { dirichlet: "exact" } },
};

/** The order in h from the last two steps of a uniform run. */
export const orderOf = ({ steps }, key = "error") => Math.log2(steps.at(-2)[key] / steps.at(-1)[key]);

/** The order in h that an adaptive run matches, over its last factor of 6 in unknowns. */
export function adaptiveOrder({ steps }, key) {
  const [last, first] = [steps.at(-1), steps.findLast(({ dofs }) => 6 * dofs <= steps.at(-1).dofs)];
  return (2 * Math.log(first[key] / last[key])) / Math.log(last.dofs / first.dofs);
}

const between = (low, high) => fc.integer({ min: 0, max: 1000 }).map((own) => low + ((high - low) * own) / 1000);
const HOLE = [
  [0.3, 0.3],
  [0.5, 0.3],
  [0.4, 0.5],
];

/** A pentagon with a notch, whose sides are called a to e. */
const shape = fc
  .record({ lean: between(-0.3, 0.2), notch: between(0.65, 1.3), hasHole: fc.boolean() })
  .map(({ lean, notch, hasHole }) => ({
    polygon: [
      [0, 0],
      [1, 0],
      [1.2, 1],
      [0.6, notch],
      [lean, 1],
    ],
    sides: [..."abcde"],
    ...(hasHole && { holes: [HOLE] }),
  }));
const effort = fc.constantFrom(0, 2, 10, 30, 2000, 2000);
const bySide = (list) => Object.fromEntries(list.map((own, k) => ["abcde"[k], own]));

/** A polynomial solution, with any of its values and tractions given, by any method, however early the solver stops. */
export const knownCase = fc
  .record({
    mesh: shape,
    isFluid: fc.boolean(),
    choice: fc.nat(55),
    factors: fc.array(between(-1, 1), { minLength: 4, maxLength: 4 }),
    kinds: fc.array(fc.constantFrom("dirichlet", "neumann"), { minLength: 6, maxLength: 6 }),
    stiffness: between(-3, 11),
    poisson: between(-0.9, 0.49),
    plane: fc.constantFrom("strain", "stress"),
    maxIterations: effort,
  })
  .map(({ isFluid, choice, factors: [a, b, c, d], kinds, stiffness, poisson, plane, ...rest }) => {
    const methods = isFluid ? FLUID : ELASTIC;
    const [method, degree] = methods[choice % methods.length];
    const stream = [`(${a}) * 3 * x^3 * y^2 + (${b}) * y^5`, `(${-a}) * 3 * x^2 * y^3 + (${c}) * x^2`];
    return {
      ...rest,
      ...(isFluid
        ? {
            equation: "stokes",
            viscosity: 10 ** stiffness,
            exact: stream,
            exactPressure: `${10 ** stiffness} * (${d}) * x^2 * y`,
          }
        : {
            equation: "elasticity",
            young: 10 ** stiffness,
            poisson,
            plane,
            exact: [`${stream[0]} + (${d}) * x^5`, stream[1]],
          }),
      method,
      degree,
      source: "manufactured",
      boundary: { ...bySide(kinds.slice(1).map((kind) => ({ [kind]: "exact" }))), "*": { [kinds[0]]: "exact" } },
      estimator: "equilibrated",
      adapt: "none",
    };
  });

/** Two materials on clamps and rollers, under loads that may jump. */
export const loadedCase = fc
  .record({
    mesh: shape,
    contrast: between(-5, 5),
    poisson: between(0, 0.495),
    first: fc.constantFrom({ dirichlet: 0 }, { roller: true }),
    others: fc.array(
      fc.constantFrom(
        { dirichlet: 0 },
        { roller: true },
        { dirichlet: [0, null] },
        { dirichlet: [null, 0] },
        { neumann: 0 },
        { neumann: ["y^4", "nx"] },
      ),
      { minLength: 3, maxLength: 3 },
    ),
    source: fc.constantFrom(0, [1, -2], ["x^3", "sin(9*y)"]),
    degree: fc.integer({ min: 1, max: 3 }),
    maxIterations: effort,
  })
  .map(({ mesh, contrast, poisson, first, others, ...rest }) => ({
    ...rest,
    equation: "elasticity",
    mesh: {
      ...mesh,
      regions: {
        insert: [
          [0.6, 0.2],
          [0.9, 0.2],
          [0.9, 0.5],
          [0.6, 0.5],
        ],
      },
    },
    young: { insert: 10 ** contrast, "*": 1 },
    poisson: { insert: poisson, "*": 0.3 },
    boundary: bySide([first, { roller: true }, ...others]),
    quantities: { compliance: { compliance: true } },
    adapt: "none",
  }));
