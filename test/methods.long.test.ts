import { expect, test } from "vitest";
import { createMesh, nistProblems } from "../src/node/index.ts";
import { backends, run } from "./support/backends.ts";
import { boxes, cases, checkOrder, checkRandomMethods, METHODS, ORDER_CASES, SINGULAR } from "./support/methods.ts";
import { expectGuaranteed, manufactured, sine, slope, square } from "./support/problems.ts";

test.for(ORDER_CASES.long)(
  "%s converges at its order, with every kind of data, and its bounds close in (%s)",
  checkOrder,
);

test.for(backends)("no method's bounds fail on a random problem, wherever its solver stops (%s)", (backend) =>
  checkRandomMethods(backend, { seed: 8, numRuns: backend === "cpu" ? 60 : 12 }),
);

test.for(cases(["cpu"]))("%s converges at its order on the L-shape (%s)", async ([name, backend]) => {
  const result = await run(backend, { ...SINGULAR["the L-shape"], ...METHODS[name], tolerance: 1e-9, maxDofs: 6000 });
  expectGuaranteed(result);
  expect(slope(result.steps.slice(-5), "error")).toBeLessThan(-0.45 * result.degree);
});

test.for(cases(backends))(
  "%s is bounded on singular problems when its solver stops early (%s)",
  async ([name, backend]) => {
    for (const problem of Object.values(SINGULAR))
      expectGuaranteed(await run(backend, { ...problem, ...METHODS[name], maxSteps: 3, maxIterations: 2 }));
  },
);

test.for(cases(backends, ["sipg", "iipg", "nipg"]))(
  "%s has its order at each degree, and its bound grows no looser (%s)",
  async ([method, backend]) => {
    const ratios = [];
    for (let degree = 1; degree <= 8; degree++) {
      const result = await run(backend, {
        ...sine,
        mesh: square(2),
        method,
        degree,
        adapt: "uniform",
        tolerance: 1e-14,
        maxSteps: degree < 7 ? 3 : 2,
      });
      expectGuaranteed(result);
      expect(Math.log2(result.steps.at(-2).error / result.error)).toBeGreaterThan(degree - 0.3);
      ratios.push(result.upperBound / result.error);
    }
    expect(Math.max(...ratios.slice(0, 6))).toBeLessThan(1.25);
    expect(ratios[5]).toBeLessThanOrEqual(ratios[0]);
  },
);

test.for(cases(backends, ["mixed", "mixed-bdm", "lagrange rectangles", "sipg rectangles"]))(
  "%s has its order at each degree (%s)",
  async ([name, backend]) => {
    for (const degree of { mixed: [1, 2, 3, 4], "mixed-bdm": [2, 3, 4, 5] }[name] ?? [1, 3, 7]) {
      const result = await run(backend, {
        ...manufactured("sin(4*x + 1) * cos(3*y)"),
        mesh: square(2),
        ...METHODS[name],
        degree,
        adapt: "uniform",
        tolerance: 1e-14,
        maxSteps: degree < 7 ? 3 : 2,
      });
      expectGuaranteed(result);
      expect(Math.log2(result.steps.at(-2).error / result.error)).toBeGreaterThan(degree - 0.3);
      expect(result.upperBound / result.error).toBeLessThan(1.5);
    }
  },
);

test.for(cases(backends, ["crouzeix-raviart", "sipg", "nipg", "mixed", "sipg rectangles"]))(
  "the iterations of %s do not grow with the mesh (%s)",
  async ([name, backend]) => {
    const counts = [];
    for (const cells of [16, 64])
      counts.push(
        (
          await run(backend, {
            mesh: square(cells),
            source: 1,
            boundary: sine.boundary,
            ...METHODS[name],
            adapt: "none",
          })
        ).steps[0].iterations,
      );
    expect(counts[1]).toBeLessThanOrEqual(1.35 * counts[0]);
  },
);

test("hp with hanging nodes certifies the L-shape", async () => {
  const result = await run("cpu", { ...nistProblems()["corner-270"], method: "iipg", tolerance: 1e-4 });
  expectGuaranteed(result);
  expect(result.converged).toBe(true);
  expect(result.cells).toBeLessThan(result.mesh.cellCount);
  expect(result.dofs).toBeLessThan(6000);
});

/** The line runs from the top side to the middle. */
function withElectrode() {
  const { points, cells } = boxes({ cells: 4 });
  return createMesh({
    points,
    cells,
    boundaries: [
      { name: "inner", facets: [12, 17, 17, 22] },
      { name: "left", facets: [0, 5, 5, 10] },
    ],
  });
}

test("an inner electrode and a floating piece have the same energy under every method", async () => {
  const electrode = {
    mesh: withElectrode(),
    source: 1,
    boundary: { inner: { dirichlet: "1 + y" }, left: { dirichlet: 0 } },
  };
  for (const problem of [electrode, { mesh: square(4), source: "x - 0.5" }]) {
    const reference = await run("cpu", { ...problem, adapt: "hp", tolerance: 1e-3 });
    for (const method of Object.values(METHODS)) {
      const { norm, upperBound } = await run("cpu", { ...problem, ...method, tolerance: 0.05 });
      expect(Math.abs(norm - reference.norm)).toBeLessThanOrEqual(upperBound + reference.upperBound);
      expect(upperBound).toBeLessThanOrEqual(0.05 * norm);
    }
  }
});
