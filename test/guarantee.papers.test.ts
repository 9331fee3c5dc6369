// The slowest of the unkind circumstances.

import { test } from "vitest";
import "../src/node/index.ts";
import { backends, run } from "./support/backends.ts";
import { checkEarlyStop } from "./support/early-stop.ts";
import { expectEnclosed } from "./support/enclosures.ts";

test.for(backends)("the bounds hold when the solver stops after two iterations, at degree 5 (%s)", (backend) =>
  checkEarlyStop(backend, 5),
);

test("a source and a weight that jump inside cells are allowed for", async () => {
  // -u'' = 1 for x < 0.3, with u(0) = 0 and no flux at 1, so u = 0.045 from there on.
  const quantities = { flux: { flux: "left" }, tail: { integral: "*", weight: "x > 0.7 ? 1 : 0" } };
  const result = await run("cpu", {
    source: "x < 0.3 ? 1 : 0",
    boundary: { left: { dirichlet: 0 } },
    quantities,
    maxSteps: 3,
    tolerance: 1e-9,
  });
  expectEnclosed(result, "flux", 0.3);
  expectEnclosed(result, "tail", 0.045 * 0.3);
});
