// Pure Neumann problems, several pieces, inner electrodes, and Dirichlet data that jump.

import { describe, expect, test } from "vitest";
import { createMesh } from "../src/index.ts";
import { backends, run } from "./support/backends.ts";
import { expectGuaranteed, grid, manufactured, square } from "./support/problems.ts";

const threePieces = grid({ cells: 5, max: [5, 5], keep: (x, y) => y < 1 && Math.floor(x) % 2 === 0 });

describe.for(backends)("boundary conditions (%s)", (backend) => {
  test("a pure Neumann problem gets the solution with mean zero", async () => {
    const result = await run(backend, {
      ...manufactured("exp(x) + x*y"),
      boundary: { "*": { neumann: "manufactured" } },
      degree: 3,
      tolerance: 1e-5,
    });
    expectGuaranteed(result);
    expect(result.steps[0].dofs).toBe(13 * 13);
    expect(result.valueAt([0, 0])).toBeCloseTo(1 - (Math.E - 1 + 0.25), 4);
  });

  test("each piece is held in its own way", async () => {
    const boundary = {
      left: { dirichlet: "exact" },
      right: { robin: { coefficient: 2, ambient: "manufactured" } },
      "*": { neumann: "manufactured" },
    };
    const result = await run(backend, {
      ...manufactured("7 + cos(pi*x)"),
      mesh: threePieces,
      boundary,
      degree: 4,
      tolerance: 1e-5,
    });
    expectGuaranteed(result);
    expect([0.5, 2.5, 4.5].map((x) => result.valueAt([x, 0.3]))).toEqual(
      [7, 0, 7].map((value) => expect.closeTo(value, 4)),
    );
  });

  test("Neumann data must balance on each piece, not only in all", async () => {
    await expect(run(backend, { mesh: threePieces, source: "x - 2.5" })).rejects.toThrow(
      /incompatible.*piece of the mesh at \(\d, \d\).*integrates to -2/,
    );
  });

  test("balanced data that jump inside cells are accepted", async () => {
    const result = await run(backend, { source: "x < 0.3 ? 7 : -3", tolerance: 0.02 });
    // u' is a hat of height 2.1, so the energy is 2.1² / 3.
    expect(Math.abs(result.norm - 2.1 / Math.sqrt(3))).toBeLessThan(result.upperBound);
    expect(result.converged).toBe(true);
  });

  test("an inner electrode holds its value, and the flux may jump across it", async () => {
    const { points, cells } = grid({ cells: 2 });
    const middle = Array.from({ length: points.length / 2 }, (_, node) => node).filter(
      (node) => points[2 * node] === 0.5,
    );
    const mesh = createMesh({
      points,
      cells,
      boundaries: [{ name: "plate", facets: [middle[0], middle[1], middle[1], middle[2]] }],
    });
    const result = await run(backend, {
      mesh,
      ...manufactured("sin(abs(x - 0.5)) + sin(3*y)"),
      boundary: { plate: { dirichlet: "exact" }, "*": { neumann: "manufactured" } },
      degree: 3,
      tolerance: 1e-4,
    });
    expectGuaranteed(result);
    expect(result.upperBound).toBeLessThan(1.3 * result.error);
    await expect(run(backend, { mesh, boundary: { plate: { neumann: 1 } } })).rejects.toThrow(/inside/);
  });

  test.for([
    [{ top: { dirichlet: 1 }, "*": { dirichlet: 0 } }, /jump at \([01], 1\) between 0 and 1 and \([01], 1\)/],
    [{ top: { dirichlet: "x < 0.5 ? 0 : 2" } }, /jump at \(0.5, 1\) between 0 and 2/],
    [{ top: { dirichlet: "x < 0.37 ? 0 : 2" } }, /jump at \(0.37, 1\)/],
    [{ top: { dirichlet: (x) => Math.sin(9 * x) + (x < 0.37 ? 0 : 1e-6) } }, /jump at \(0.37, 1\)/],
  ])("Dirichlet data that jump are solved without a bound (%#)", async ([boundary, note]) => {
    const result = await run(backend, { boundary });
    expect(result.converged).toBe(true);
    expect(result.steps.map(({ upperBound }) => upperBound)).toEqual(result.steps.map(() => null));
    expect(result.notes.join()).toMatch(note);
  });

  test("by symmetry, one hot side of four gives a quarter at the centre", async () => {
    const result = await run(backend, { boundary: { top: { dirichlet: 1 }, "*": { dirichlet: 0 } }, tolerance: 1e-3 });
    expect(result.valueAt([0.5, 0.5])).toBeCloseTo(0.25, 4);
  });

  test.for([
    "sin(pi*x)",
    "abs(x - 0.37) * x * (1 - x)",
    "x * log(x)",
    "sqrt(x * (1 - x))",
    "max(0, 0.01 - abs(x - 0.41))",
  ])("%s is not taken for a jump", async (dirichlet) => {
    const result = await run(backend, { boundary: { top: { dirichlet }, "*": { dirichlet: 0 } }, adapt: "none" });
    expect(result.upperBound).toBeGreaterThan(0);
  });

  test("a level solution is found at once", async () => {
    const result = await run(backend, {
      mesh: square(3),
      boundary: { left: { dirichlet: 300 }, top: { robin: { coefficient: 0, ambient: 1 } } },
    });
    expect([result.converged, result.steps.length, result.valueAt([1, 1])]).toEqual([true, 1, 300]);
  });

  test("a source like 1 / distance, the Laplacian of a cone, has a bound", async () => {
    const cone = {
      exact: "hypot(x - 0.3, y - 0.4)",
      source: "manufactured",
      boundary: { "*": { dirichlet: "exact" } },
    };
    const { steps, converged } = await run(backend, { ...cone, tolerance: 0.03 });
    for (const { upperBound, error } of steps) expect(upperBound).toBeGreaterThanOrEqual(error);
    expect(converged).toBe(true);
  });

  test("a source that is not square integrable gets no bound", async () => {
    const result = await run(backend, {
      source: "1 / ((x - 0.3)^2 + (y - 0.4)^2)",
      boundary: { "*": { dirichlet: 0 } },
      adapt: "none",
    });
    expect(result.upperBound).toBeNull();
    expect(result.notes.join()).toMatch(/not square integrable/);
  });
});
