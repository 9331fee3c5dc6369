// methods.long.test.ts has the singular problems, the high degrees and hp.

import fc from "fast-check";
import { expect, test } from "vitest";
import { intervalRule } from "../src/element/quadrature.ts";
import { cellArea } from "../src/mesh/geometry.ts";
import { findSides, LONG } from "../src/mesh/sides.ts";
import { findRectangles, placeCorners, refineTiles } from "../src/mesh/tiling.ts";
import { discretise, estimate, readMesh, solveSystem, validate } from "../src/node/index.ts";
import { backends, open, run } from "./support/backends.ts";
import { boxes, cases, checkOrder, checkRandomMethods, METHODS, ORDER_CASES, smooth } from "./support/methods.ts";
import { grid, manufactured, mixedConditions, square } from "./support/problems.ts";

test.for(ORDER_CASES.quick)(
  "%s converges at its order, with every kind of data, and its bounds close in (%s)",
  checkOrder,
);

test.for(backends)("no method's bounds fail on a random problem, wherever its solver stops (%s)", (backend) =>
  checkRandomMethods(backend, { seed: 18, numRuns: backend === "cpu" ? 15 : 2 }),
);

test.for(cases(backends, ["sipg", "hanging iipg", "mixed-bdm", "lagrange rectangles", "sipg rectangles"]))(
  "%s finds a solution that it can hold, at a level of 300 (%s)",
  async ([name, backend]) => {
    const exact = name.endsWith("rectangles") ? "300 + x^2 * y^2" : "300 + x * y - y^2";
    const result = await run(backend, {
      ...manufactured(exact),
      boundary: { ...mixedConditions, top: { neumann: "manufactured" } },
      ...METHODS[name],
      tolerance: 1e-11,
    });
    expect(result.cells).toBe(name.endsWith("rectangles") ? 16 : 32);
    expect(result.converged).toBe(true);
    expect(result.valueAt([0.3, 0.9])).toBeCloseTo(name.endsWith("rectangles") ? 300.0729 : 299.46, 8);
  },
);

test.for(cases(backends, ["mixed", "mixed-bdm"]))(
  "the flux of %s balances the source of each cell, and does not jump (%s)",
  async ([method, backend]) => {
    for (const degree of [1, 3]) {
      const mesh = grid({ cells: 2, region: (x) => (x < 0.5 ? "soft" : "hard") });
      const result = await run(backend, {
        mesh,
        diffusion: {
          soft: 1,
          hard: [
            [90, 20],
            [20, 40],
          ],
        },
        source: "1 + 3*x",
        boundary: { left: { dirichlet: "y" } },
        method,
        degree,
        adapt: "none",
      });
      const { points, cells, twins } = result.mesh;
      const rule = intervalRule(degree + 1);
      const outflows = Array.from(twins, (_, halfEdge) => {
        const [a, b, c] = [0, 1, 2].map((k) =>
          [0, 1].map((axis) => points[2 * cells[halfEdge - (halfEdge % 3) + ((halfEdge + k) % 3)] + axis]),
        );
        return rule.weights.reduce((total, weight, k) => {
          const [x, y] = result.fluxAt(
            a.map((own, axis) => own + (1 - 1e-10) * rule.x[k] * (b[axis] - own) + 1e-10 * (c[axis] - own)),
          );
          return total + weight * (x * (b[1] - a[1]) - y * (b[0] - a[0]));
        }, 0);
      });
      for (let cell = 0, at = 0; at < cells.length; cell++, at += 3) {
        const source =
          cellArea(result.mesh, cell) *
          (1 + points[2 * cells[at]] + points[2 * cells[at + 1]] + points[2 * cells[at + 2]]);
        expect(outflows[at] + outflows[at + 1] + outflows[at + 2]).toBeCloseTo(source, 7);
      }
      for (const [halfEdge, twin] of twins.entries())
        if (twin >= 0) expect(outflows[halfEdge]).toBeCloseTo(-outflows[twin], 4);
    }
  },
);

test("refined tiles keep their shape, and a side has at most two across it", () => {
  fc.assert(
    fc.property(fc.array(fc.nat(), { maxLength: 12 }), (picks) => {
      let mesh = boxes({ cells: 3, isWhole: (x, y) => x > y });
      let tiling = findRectangles(mesh);
      for (const pick of picks)
        ({ mesh, tiling } = refineTiles(mesh, tiling, [tiling.count - 1 - (pick % 5), pick % tiling.count]));
      const { halfEdges, partners } = findSides(mesh, tiling, []);
      const point = (corner, axis) => mesh.points[2 * mesh.cells[corner] + axis];
      for (const [cell, tile] of tiling.tileOf.entries()) {
        const [origin, first, last] = [0, 1, 2 + tiling.shapes[tile]].map((side) => halfEdges[2 * (4 * tile + side)]);
        const corners = placeCorners(tiling.shapes[tile], tiling.places[cell]);
        const miss = (k, axis) =>
          point(origin, axis) +
          corners[2 * k] * (point(first, axis) - point(origin, axis)) +
          corners[2 * k + 1] * (point(last, axis) - point(origin, axis)) -
          point(3 * cell + k, axis);
        expect(Math.hypot(...[0, 1, 2].flatMap((k) => [miss(k, 0), miss(k, 1)]))).toBeLessThan(1e-14);
      }
      for (const [side, partner] of partners.entries())
        if (partner >= 0) expect([side, LONG]).toContain(partners[partner]);
    }),
    { seed: 8, numRuns: 25 },
  );
});

test("a mixed method is bounded, and converges, where only a varying reaction holds the level", async () => {
  // The lowest method finds the flux of x + y, so the error solves the same equation with a constant source.
  const [mesh, reaction] = [square(1), "100*(x*y)^2"];
  const problem = {
    mesh,
    reaction,
    source: "100*(x*y)^2*(x+y) - 50/9",
    boundary: { "*": { neumann: "nx+ny" } },
    method: "mixed",
    degree: 1,
  };
  const [coarse, exact] = [
    await run("cpu", { ...problem, adapt: "none" }),
    await run("cpu", { ...problem, method: "lagrange", degree: 4, tolerance: 1e-4 }),
  ];
  let squaredError = 0;
  for (let k = 0; k < 1600; k++) {
    const point = [((k % 40) + 0.5) / 40, (Math.floor(k / 40) + 0.4) / 40];
    const [own, other] = [coarse, exact].map((result) => [
      ...result.fluxAt(point),
      10 * point[0] * point[1] * result.valueAt(point),
    ]);
    squaredError += Math.hypot(...own.map((value, axis) => value - other[axis])) ** 2 / 1600;
  }
  expect(coarse.upperBound).toBeGreaterThan(Math.sqrt(squaredError));
  expect((await run("cpu", { ...problem, tolerance: 0.05, maxSteps: 20 })).converged).toBe(true);
});

test("quantities are enclosed beside a discontinuous method, and its file keeps the jumps", async () => {
  const problem = {
    source: 1,
    boundary: { "*": { dirichlet: 0 } },
    method: "sipg",
    adapt: "hp",
    quantities: { total: { integral: "*", tolerance: 1e-5 } },
  };
  const result = await run("cpu", problem);
  const { lower, upper } = result.quantities.total;
  expect(lower <= 0.03514425373879 && 0.03514425373879 <= upper && result.converged).toBe(true);
  expect(readMesh(result.toVtu()).twins.every((twin) => twin < 0)).toBe(true);
});

test("the stages of the loop give what a solve does", async () => {
  const [problem, options] = [{ ...smooth, method: "mixed", adapt: "none" }, { backend: await open("cpu") }];
  const [whole, system] = [await run("cpu", problem), discretise(problem)];
  const { upperBound, error } = await estimate(await solveSystem(system, options), options);
  expect([system.dofs, upperBound, error]).toEqual([whole.dofs, whole.upperBound, whole.error]);
});

test.for([
  [{ method: "crouzeix-raviart", degree: 2 }, /degree is 2.*must be 1/],
  [{ method: "sipg", degree: 9 }, /at most 8/],
  [{ method: "crouzeix-raviart", adapt: "hp" }, /only degree 1/],
  [{ method: "mixed", cellShape: "rectangle" }, /conforming triangles/],
  [{ method: "iipg", adapt: "hp", hpStrategy: "residual-lifting" }, /for conforming Lagrange/],
])("%j is refused", ([problem, message]) => {
  expect(() => validate(problem)).toThrow(message);
});
