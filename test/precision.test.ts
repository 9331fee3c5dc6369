// Neither 32-bit arithmetic nor the choice of units shows in the bound.

import { describe, expect, test } from "vitest";
import { backends, run } from "./support/backends.ts";
import { expectGuaranteed, grid, manufactured, mixedConditions, sine, square } from "./support/problems.ts";

function variant({ level = 0, shift = 0, length = 1, conductivity = 1, amplitude = 1 }, degree) {
  const [x, y] = ["x", "y"].map((name) => `((${name} - ${shift}) / ${length})`);
  return {
    ...manufactured(`${level} + ${amplitude} * (sin(3*${x}) * exp(${y}) + ${x}*${y})`),
    mesh: { shape: "rectangle", min: [shift, shift], max: [shift + length, shift + length], cells: [12, 12] },
    diffusion: conductivity,
    reaction: conductivity / length ** 2,
    boundary: {
      ...mixedConditions,
      right: { robin: { coefficient: (3 * conductivity) / length, ambient: "manufactured" } },
      top: { dirichlet: "exact" },
    },
    degree,
    adapt: "none",
  };
}

describe.for(backends)("precision (%s)", (backend) => {
  test.for([1, 2, 4])("offsets and units change the scaled bound by under a hundredth at degree %i", async (degree) => {
    const plain = await run(backend, variant({}, degree));
    const changes = [
      { level: 300 },
      { shift: 1e6 },
      { length: 1e-6 },
      { conductivity: 1e-12 },
      { conductivity: 1e40 },
      { amplitude: 1e-40 },
    ];
    for (const change of changes) {
      const result = await run(backend, variant(change, degree));
      expectGuaranteed(result);
      const unit = Math.sqrt(change.conductivity ?? 1) * (change.amplitude ?? 1);
      expect(Math.abs(result.upperBound / unit / plain.upperBound - 1), JSON.stringify(change)).toBeLessThan(0.01);
    }
  });

  test("a solution near 300 is certified to 1e-8", async () => {
    const result = await run(backend, { ...manufactured(`300 + ${sine.exact}`), degree: 6, tolerance: 1e-8 });
    expectGuaranteed(result);
    expect(result.converged).toBe(true);
  });

  test.for([1, 2, 4])("floating inclusions with a contrast of 1e8 solve at degree %i", async (degree) => {
    const mesh = grid({
      cells: 20,
      region: (x, y) => (Math.abs(Math.abs(x - 0.5) - 0.2) < 0.1 && Math.abs(y - 0.45) < 0.2 ? "island" : "sea"),
    });
    const problem = {
      mesh,
      source: 1,
      boundary: { left: { dirichlet: 300 }, right: { dirichlet: 301 } },
      degree,
      adapt: "none",
    };
    for (const [contrast, milder] of [
      [1e8, 1e4],
      [1e-8, 1e-8],
    ]) {
      const result = await run(backend, { ...problem, diffusion: { island: contrast, sea: 1 } });
      const expected = await run("cpu", { ...problem, diffusion: { island: milder, sea: 1 } });
      expect(result.upperBound / expected.upperBound).toBeCloseTo(1, 2);
      expect(result.parts.algebraic).toBeLessThan(0.01 * result.upperBound);
      expect(result.steps[0].iterations).toBeLessThan(120);
    }
  });

  test("a body held only by a very weak sink solves", async () => {
    const problem = { mesh: square(16), source: "cos(pi*x) + 1e-9", degree: 2, adapt: "none" };
    const floating = await run(backend, { ...problem, source: "cos(pi*x)" });
    for (const sink of [{ reaction: 1e-9 }, { boundary: { "*": { robin: { coefficient: 2.5e-10 } } } }]) {
      const result = await run(backend, { ...problem, ...sink });
      expect(result.upperBound / floating.upperBound).toBeCloseTo(1, 2);
      expect(result.valueAt([0.5, 0.5])).toBeCloseTo(1, 3);
    }
  });

  test("a tolerance below rounding ends the loop with a note, and the bound still holds", async () => {
    const result = await run(backend, { ...manufactured("1 + x^2*y - y^3"), degree: 3, tolerance: 1e-20 });
    expectGuaranteed(result);
    expect(result.upperBound).toBeLessThan(1e-11);
    expect(result.converged).toBe(false);
    expect(result.notes.join()).toMatch(/rounding/);
  });
});
