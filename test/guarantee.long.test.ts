import fc from "fast-check";
import { test } from "vitest";
import "../src/node/index.ts";
import { backends, run } from "./support/backends.ts";
import { expectGuaranteed } from "./support/problems.ts";
import { randomCase, randomProblem } from "./support/random.ts";

test.for(backends)(
  "the bound holds for many random meshes, coefficients, data and iteration limits (%s)",
  async (backend) => {
    const property = fc.asyncProperty(randomCase, async (choice) =>
      expectGuaranteed(await run(backend, randomProblem(choice))),
    );
    await fc.assert(property, { seed: 20240611, endOnFailure: true, numRuns: backend === "cpu" ? 150 : 40 });
  },
);
