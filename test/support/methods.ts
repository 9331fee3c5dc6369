// The methods beside Lagrange triangles, with meshes and problems for them.

import fc from "fast-check";
import { expect } from "vitest";
import { createMeshWithHalves } from "../../src/mesh/create.ts";
import { run } from "./backends.ts";
import { expectGuaranteed, kellogg, lShape, manufactured, mixedConditions } from "./problems.ts";
import { randomCase, randomProblem } from "./random.ts";

const rectangles = { cellShape: "rectangle" };

export const METHODS = {
  "crouzeix-raviart": { method: "crouzeix-raviart", degree: 1 },
  sipg: { method: "sipg" },
  iipg: { method: "iipg" },
  nipg: { method: "nipg" },
  "cellwise sipg": { method: "sipg", reconstruction: "cellwise" },
  "hanging iipg": { method: "iipg", hangingNodes: true },
  "cellwise hanging nipg": { method: "nipg", hangingNodes: true, reconstruction: "cellwise" },
  mixed: { method: "mixed" },
  "mixed-bdm": { method: "mixed-bdm" },
  "hanging lagrange": { hangingNodes: true },
  "lagrange rectangles": rectangles,
  "sipg rectangles": { ...rectangles, method: "sipg" },
};

/** Boxes on (-1, 1) × (-height, height) that are quadrilaterals where `isWhole`, and else two triangles. */
export function boxes({ cells, height = 1, keep = () => true, region = () => "all", isWhole = () => true }) {
  const node = (i, j) => j * (cells + 1) + i;
  const points = Array.from({ length: (cells + 1) ** 2 }, (_, k) => [
    (2 * (k % (cells + 1))) / cells - 1,
    height * ((2 * Math.floor(k / (cells + 1))) / cells - 1),
  ]).flat();
  const [triangles, halves, regions, sides] = [[], [], {}, { bottom: [], right: [], top: [], left: [] }];
  for (let j = 0; j < cells; j++) {
    for (let i = 0; i < cells; i++) {
      const centre = [(2 * i + 1) / cells - 1, (2 * j + 1) / cells - 1];
      if (!keep(...centre)) continue;
      const ring = [node(i, j), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)];
      const pair = [triangles.length / 3, triangles.length / 3 + 1];
      triangles.push(...ring.slice(0, 3), ring[0], ring[2], ring[3]);
      if (isWhole(...centre)) halves.push(...pair);
      regions[region(...centre)] = [...(regions[region(...centre)] ?? []), ...pair];
      for (const [k, side] of Object.values(sides).entries())
        if ([j === 0, i === cells - 1, j === cells - 1, i === 0][k]) side.push(ring[k], ring[(k + 1) % 4]);
    }
  }
  const boundaries = Object.entries(sides).map(([name, facets]) => ({ name, facets }));
  return createMeshWithHalves(
    {
      points,
      cells: triangles,
      regions: Object.entries(regions).map(([name, own]) => ({ name, cells: own })),
      boundaries,
    },
    halves,
  );
}

export const cases = (backends, names = Object.keys(METHODS)) =>
  backends.flatMap((backend) => names.map((name) => [name, backend]));

export const SINGULAR = {
  "the L-shape": { ...lShape, mesh: boxes({ cells: 4, keep: (x, y) => x < 0 || y > 0 }) },
  "Kellogg's problem": { ...kellogg, mesh: boxes({ cells: 2, region: (x, y) => (x * y > 0 ? "odd" : "even") }) },
};

/** Software shaders are slow, so the quick tests run only the `chosen` methods on them, and the long tests the others. */
export const splitCases = (methods, chosen) => ({
  quick: [...cases(["cpu"], Object.keys(methods)), ...cases(["webgpu"], chosen)],
  long: cases(
    ["webgpu"],
    Object.keys(methods).filter((name) => !chosen.includes(name)),
  ),
});

export const ORDER_CASES = splitCases(METHODS, ["crouzeix-raviart", "sipg", "mixed", "lagrange rectangles"]);

export const smooth = {
  ...manufactured("sin(2*x + 1) * exp(y)"),
  diffusion: [
    [2, 0.5],
    [0.5, 1],
  ],
  reaction: "1 + x^2",
  boundary: mixedConditions,
};

export async function checkOrder([name, backend]) {
  const mesh = boxes({ cells: 4, isWhole: (x) => x < 0.5 });
  const result = await run(backend, {
    ...smooth,
    mesh,
    degree: 2,
    ...METHODS[name],
    adapt: "uniform",
    tolerance: 1e-9,
    maxSteps: 3,
  });
  expectGuaranteed(result);
  expect(Math.log2(result.steps[1].error / result.error)).toBeCloseTo(result.degree, 0.7);
  expect(result.upperBound / result.error).toBeLessThan(name.startsWith("cellwise") ? 2 : 1.25);
  expect(result.lowerBound / result.error).toBeGreaterThan(0.5);
}

export const checkRandomMethods = (backend, parameters) =>
  fc.assert(
    fc.asyncProperty(randomCase, fc.constantFrom(...Object.values(METHODS)), async (drawn, method) => {
      const problem = { ...randomProblem(drawn), degree: Math.min(drawn.degree, 3), ...method };
      if (method.cellShape)
        problem.mesh = boxes({
          cells: 2 * drawn.cells,
          height: drawn.stretch,
          region: (x) => (x < 0 ? "west" : "east"),
          isWhole: (x, y) => x < y,
        });
      expectGuaranteed(await run(backend, problem));
    }),
    parameters,
  );
