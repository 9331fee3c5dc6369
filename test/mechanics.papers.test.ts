// The solvers of elasticity and Stokes flow on large meshes.

import "../src/node/index.ts";
import { describe, expect, test } from "vitest";
import { backends, run } from "./support/backends.ts";
import { square } from "./support/mechanics.ts";

const solid = { equation: "elasticity", source: [0, -1], boundary: { left: { dirichlet: 0 } } };
const fluid = { equation: "stokes", source: ["y", "-x^2"], boundary: { "*": { dirichlet: 0 } } };

describe.for(backends)("(%s)", (backend) => {
  // Each with its unknowns for a square of the grid.
  test.for([
    [{ ...solid, degree: 1 }, 2],
    [solid, 8],
    [{ ...solid, degree: 4 }, 32],
    [{ ...solid, method: "kouhia-stenberg", poisson: 0.49999 }, 4],
    [{ ...solid, method: "mixed", degree: 1, poisson: 0.49999 }, 16],
    [fluid, 9],
    [{ ...fluid, method: "mini" }, 7],
    [{ ...fluid, method: "p2-p0" }, 10],
    [{ ...fluid, method: "crouzeix-raviart" }, 8],
    [{ ...fluid, method: "kouhia-stenberg" }, 6],
  ])("the iterations of %j grow by at most half from 5,000 to 300,000 unknowns", async ([problem, density]) => {
    const counts = [];
    for (const unknowns of [5e3, 3e5]) {
      const { steps } = await run(backend, {
        ...problem,
        mesh: square(Math.round(Math.sqrt(unknowns / density))),
        estimator: "residual",
        adapt: "none",
      });
      counts.push(steps[0].iterations);
    }
    console.log(problem.equation, problem.method, problem.degree, backend, counts);
    expect(counts[1]).toBeLessThanOrEqual(1.5 * counts[0]);
  });
});
