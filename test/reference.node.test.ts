// Figures from an independent implementation. They live outside the repository, in the folder EQUIFLUX_CORPUS names.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import "../src/node/index.ts";
import { backends, run } from "./support/backends.ts";

const corpus = process.env.EQUIFLUX_CORPUS;
const cases = corpus ? JSON.parse(readFileSync(join(corpus, "reference/cases.json"), "utf8")) : [];

describe.for(backends)("the reference cases (%s)", (backend) => {
  test.skipIf(!corpus)("have their unknowns and norms, and bounds between the error and the patch bound", async () => {
    expect(cases.length).toBeGreaterThan(0);
    for (const { name, problem, degrees } of cases) {
      for (const { degree, dofs, norm, errorAtLeast, patchBound } of degrees) {
        const result = await run(backend, { ...problem, mesh: join(corpus, "reference", problem.mesh), degree });
        const label = `${name}, degree ${degree}`;
        expect(result.dofs, label).toBe(dofs);
        expect(Math.abs(result.norm - norm), label).toBeLessThan(0.02 * result.upperBound);
        expect(result.upperBound, label).toBeGreaterThanOrEqual(errorAtLeast);
        expect(result.upperBound, label).toBeLessThanOrEqual(1.02 * patchBound);
        expect(result.lowerBound, label).toBeGreaterThanOrEqual(0.4 * errorAtLeast);
        // The reference errors are lower bounds themselves, right to a few digits.
        expect(result.lowerBound, label).toBeLessThanOrEqual(errorAtLeast);
      }
    }
  });
});
