import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { loadProblem, showInterval } from "../src/node/index.ts";
import { backends, run } from "./support/backends.ts";
import { checkRandomQuantities, expectEnclosed } from "./support/enclosures.ts";
import { lShape } from "./support/problems.ts";

const poisson = { source: 1, boundary: { "*": { dirichlet: 0 } } };

test.for(backends)("the integral over the L-shape is enclosed to 1e-8 (%s)", async (backend) => {
  const result = await run(backend, {
    ...poisson,
    mesh: lShape.mesh,
    adapt: "hp",
    quantities: { total: { integral: "*", tolerance: 1e-8 } },
  });
  expectEnclosed(result, "total", 0.21407580269, 5e-12);
  expect(result.quantities.total.width).toBeLessThan(1e-8 * 0.21407580269);
});

test.for(backends)("no random problem has a quantity outside its interval, at any degree (%s)", (backend) =>
  checkRandomQuantities(backend, { seed: 16, numRuns: backend === "cpu" ? 40 : 5 }),
);

test.for(backends)(
  "refining for the mean over a small region takes fewer unknowns than refining for the energy (%s)",
  async (backend) => {
    const mesh = {
      polygon: [
        [0, 0],
        [1, 0],
        [1, 1],
        [-1, 1],
        [-1, -1],
        [0, -1],
      ],
      regions: {
        spot: [
          [0.5, 0.5],
          [0.52, 0.5],
          [0.52, 0.52],
          [0.5, 0.52],
        ],
      },
    };
    const goal = await run(backend, { ...poisson, mesh, quantities: { spot: { mean: "spot", tolerance: 1e-5 } } });
    const energy = await run(backend, {
      ...poisson,
      mesh,
      quantities: { spot: { mean: "spot" } },
      tolerance: 1e-9,
      maxDofs: Math.ceil(1.5 * goal.dofs),
    });
    expect(goal.converged).toBe(true);
    expect(energy.dofs).toBeGreaterThan(goal.dofs);
    expect(energy.quantities.spot.width).toBeGreaterThan(1e-5 * energy.quantities.spot.value);
  },
);

test.for(["graded", "residual-lifting", "prior", "param"])("the strategy %s closes an interval", async (hpStrategy) => {
  const result = await run("cpu", {
    ...poisson,
    adapt: "hp",
    hpStrategy,
    quantities: { left: { flux: "left", tolerance: 1e-3 }, energy: { energy: true, tolerance: 1e-6 } },
  });
  expectEnclosed(result, "left", 0.25);
  expectEnclosed(result, "energy", 0.03514425373879, 5e-15);
  expect(result.converged).toBe(true);
});

const manual = readFileSync("docs/examples.md", "utf8");

test.for(backends.flatMap((backend) => ["thermal-bridge", "microstrip", "torsion"].map((name) => [name, backend])))(
  "the manual's %s gives the interval that it prints (%s)",
  async ([name, backend]) => {
    const result = await run(backend, loadProblem(`demos/examples/${name}.json`));
    expect(result.converged).toBe(true);
    const [quantity, interval] = Object.entries(result.quantities)[0];
    const [line, from, to] = new RegExp(`${quantity}: \\S+ guaranteed between (\\S+) and (\\S+)\\.`).exec(manual);
    expect(interval.lower <= to && interval.upper >= from).toBe(true);
    if (backend === "cpu") expect(`${quantity}: ${showInterval(interval)}.`).toBe(line);
  },
);
