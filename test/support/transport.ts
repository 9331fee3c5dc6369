// The methods for transport, and random problems for them.

import fc from "fast-check";
import { expect } from "vitest";
import { run } from "./backends.ts";
import { boxes, splitCases } from "./methods.ts";
import { expectGuaranteed, manufactured } from "./problems.ts";
import { randomCase, randomProblem } from "./random.ts";

const volumes = { method: "finite-volume", degree: 1 };

export const TRANSPORT_METHODS = {
  streamline: {},
  "streamline rectangles": { cellShape: "rectangle" },
  "global majorant": { estimator: "functional" },
  "local majorant": { estimator: "functional", minimisation: "local" },
  sipg: { method: "sipg" },
  "cellwise nipg": { method: "nipg", reconstruction: "cellwise" },
  "cellwise hanging sipg": { method: "sipg", reconstruction: "cellwise", hangingNodes: true, degree: 2, fluxDegree: 1 },
  "iipg rectangles": { method: "iipg", cellShape: "rectangle" },
  volumes,
  "cellwise volumes": { ...volumes, reconstruction: "cellwise" },
  "cellwise polygons": { ...volumes, reconstruction: "cellwise", cellShape: "rectangle" },
};

export const FLOW_CASES = splitCases(TRANSPORT_METHODS, ["streamline", "cellwise nipg", "volumes"]);

export const smooth = {
  ...manufactured("sin(2*x + 1) * exp(y)"),
  mesh: boxes({ cells: 4, isWhole: (x) => x < 0.5 }),
  diffusion: [
    [2, 0.5],
    [0.5, 1],
  ],
  velocity: ["3 + y^2", "2 + sin(x*y)"],
  reaction: "2 + x",
  boundary: {
    left: { dirichlet: "exact" },
    bottom: { robin: { coefficient: "4 + x", ambient: "manufactured" } },
    "*": { neumann: "manufactured" },
  },
};

export async function checkFlowOrder([name, backend]) {
  const result = await run(backend, {
    ...smooth,
    ...TRANSPORT_METHODS[name],
    adapt: "uniform",
    tolerance: 1e-9,
    maxSteps: 3,
  });
  expectGuaranteed(result);
  expect(Math.abs(Math.log2(result.steps.at(-2).error / result.error) - result.degree)).toBeLessThan(0.25);
  expect(result.upperBound / result.error).toBeLessThan(name.startsWith("cellwise") ? 6 : 1.5);
}

/** Each has div b ≤ 0, and enters only on the left and at the bottom. */
const VELOCITIES = [
  ["1", "0.3"],
  ["2 - x", "0.1"],
  ["2 + sin(3*y)", "1.5 + cos(2*x)"],
  ["3 - x^3", "2 - y"],
  ["1 + y^2", "0.2"],
];

const randomFlow = fc.record({
  base: randomCase,
  shape: fc.constantFrom(...VELOCITIES),
  speed: fc.integer({ min: -2, max: 5 }),
});

/** A random diffusion problem with a velocity. Its inflow sides have values, or a Robin coefficient that outweighs it. */
function randomTransport({ base, shape, speed }, method) {
  const problem = randomProblem({
    ...base,
    wobble: base.wobble / 4,
    stretch: Math.max(base.stretch, 0.3),
    degree: Math.min(base.degree, 3),
  });
  const inlet = (kind) =>
    kind === "robin" ? { robin: { coefficient: 6 * 10 ** speed, ambient: "manufactured" } } : { dirichlet: "exact" };
  const isSlanted = !method.cellShape && base.wobble > 0;
  return {
    ...problem,
    ...(method.cellShape && {
      mesh: boxes({ cells: 2 * base.cells, region: (x) => (x < 0 ? "west" : "east"), isWhole: (x, y) => x < y }),
    }),
    velocity: shape.map((part) => `1e${speed} * (${part})`),
    boundary: {
      ...problem.boundary,
      left: inlet(base.kinds[0]),
      bottom: inlet(base.kinds[1]),
      ...(isSlanted && { top: inlet(base.kinds[3]) }),
    },
    ...method,
  };
}

/** The same problem in time: the solution swells and fades, and what else `varies` names changes too. */
function inTime(problem, { rate, end, varies }) {
  const swell = (text) => `(${text}) * (1 + sin(${rate} * t / ${end}) / 2) + t / ${end}`;
  return {
    ...problem,
    exact: Object.fromEntries(Object.entries(problem.exact).map(([region, text]) => [region, swell(text)])),
    velocity:
      varies === "velocity"
        ? problem.velocity.map((part) => `${part} * (1 - t / ${2 * end})`)
        : varies === "rest"
          ? [0, 0]
          : problem.velocity,
    reaction: varies === "reaction" ? `(${problem.reaction}) * (1 + t / ${end})` : problem.reaction,
    time: { end, step: end / 3 },
    maxSteps: 3,
    maxDofs: 300,
    tolerance: 0.3,
  };
}

export const checkRandomFlows = (backend, parameters) =>
  fc.assert(
    fc.asyncProperty(randomFlow, fc.constantFrom(...Object.values(TRANSPORT_METHODS)), async (drawn, method) => {
      const result = await run(backend, randomTransport(drawn, method));
      expectGuaranteed(result);
      if (method.method) expect(result.augmentedBound).toBeGreaterThan(2 * result.upperBound);
    }),
    parameters,
  );

const randomCourse = fc.record({
  rate: fc.constantFrom(0.1, 3, 40),
  end: fc.constantFrom(1e-4, 0.1, 100),
  varies: fc.constantFrom("data", "rest", "velocity", "reaction"),
});

export const checkRandomRuns = (backend, parameters) =>
  fc.assert(
    fc.asyncProperty(
      randomFlow,
      randomCourse,
      fc.constantFrom({}, { cellShape: "rectangle" }),
      async (drawn, course, shape) => {
        expectGuaranteed(await run(backend, inTime(randomTransport(drawn, { ...volumes, ...shape }), course)));
      },
    ),
    parameters,
  );

export async function checkMass(backend) {
  const velocity = ["4 * x * (1 - x) * (1 - 2*y)", "-4 * y * (1 - y) * (1 - 2*x)"];
  const initial = "8 * max(0, 1 - 16 * ((x - 0.5)^2 + (y - 0.25)^2))^2";
  const { steps } = await run(backend, {
    velocity,
    diffusion: 0.01,
    source: 2,
    time: { end: 0.8, initial },
    tolerance: 1.2,
  });
  const changes = steps.slice(1).map(({ cells }, k) => Math.sign(cells - steps[k].cells));
  expect(changes).toEqual(expect.arrayContaining([-1, 1]));
  expect(steps[0].mass - 2 * steps[0].time).toBeCloseTo(Math.PI / 6, 4);
  for (const { mass, time } of steps) expect(mass).toBeCloseTo(steps[0].mass + 2 * (time - steps[0].time), 12);
}
