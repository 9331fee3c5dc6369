import fc from "fast-check";
import { expect } from "vitest";
import { run } from "./backends.ts";
import { exactQuantities, RANDOM_QUANTITIES } from "./exact-quantities.ts";
import { randomCase, randomProblem } from "./random.ts";

/** On every step that has an interval; and the last step must have one. `slack` is the known value's own error. */
export function expectEnclosed({ steps }, name, value, slack = 0) {
  expect(steps.at(-1).quantities[name].lower, name).toBeTypeOf("number");
  for (const { lower, upper } of steps.map((step) => step.quantities[name]).filter(({ note }) => !note)) {
    expect(lower, name).toBeLessThanOrEqual(value + slack);
    expect(upper, name).toBeGreaterThanOrEqual(value - slack);
  }
}

export async function checkRandomQuantities(backend, options, changes = {}) {
  const property = fc.asyncProperty(randomCase, async (given) => {
    const result = await run(backend, { ...randomProblem(given), quantities: RANDOM_QUANTITIES, ...changes });
    for (const [name, value] of Object.entries(exactQuantities(given))) {
      // A coarse mesh may leave a flux between Dirichlet sides without an interval.
      if (!/Dirichlet boundary/.test(result.quantities[name].note))
        expectEnclosed(result, name, value, 1e-12 * Math.abs(value));
    }
  });
  await fc.assert(property, options);
}
