// estimators.long.test.ts has the other methods, hp, and the iteration counts.

import fc from "fast-check";
import { expect, test } from "vitest";
import { CHEAP_ESTIMATORS } from "../src/equations/estimators/catalogue.ts";
import { createMesh, mark, validate } from "../src/node/index.ts";
import { twoMaterials } from "../src/problem/papers/cai-he-zhang.ts";
import { STRIPS } from "../src/problem/papers/cai-zhang.ts";
import { backends, run } from "./support/backends.ts";
import { estimates, expectClose, linearCells } from "./support/estimators.ts";
import { grid, lShape, manufactured, sine, square } from "./support/problems.ts";

const wobble = (x, y) => [x + 0.3 * x * (1 - x) * y, y + 0.2 * y * (1 - y) * Math.sin(5 * x)];
const dot = (a, b) => a[0] * b[0] + a[1] * b[1];
const minus = (a, b) => [a[0] - b[0], a[1] - b[1]];
const total = (list, term) => list.reduce((sum, own, k) => sum + term(own, k), 0);

test.for(backends)("where the solution is exact, only classical ZZ finds an error (%s)", async (backend) => {
  for (const name of CHEAP_ESTIMATORS) {
    const { estimate, norm, upperBound, notes } = await run(backend, {
      ...twoMaterials(100),
      estimator: name,
      tolerance: 1e-10,
    });
    if (name.startsWith("zz")) expect(estimate / norm, name).toBeGreaterThan(0.1);
    else expect(estimate / norm, name).toBeLessThan(1e-8);
    expect(upperBound).toBeNull();
    expect(notes[0]).toMatch(/no upperBound.*since/);
  }
});

test.for(backends)("at degree 1, ZZ and improved ZZ are the papers' formulas (%s)", async (backend) => {
  const mesh = grid({ cells: 2, region: (x) => (x < 0.5 ? "soft" : "hard"), move: (x, y) => [x, wobble(x, y)[1]] });
  const problem = { mesh, diffusion: { soft: 1, hard: 7 }, source: 1, boundary: { "*": { dirichlet: 0 } }, degree: 1 };
  const cells = linearCells(await run("cpu", { ...problem, adapt: "none", tolerance: 1e-12 }));
  const conductivity = ({ centre }) => (centre[0] < 0.5 ? 1 : 7);
  // The rule on the edges' middles is exact for quadratics.
  const energy = (cell, atCorners) =>
    total(atCorners, (own, k) => {
      const twice = [0, 1].map((axis) => own[axis] + atCorners[(k + 1) % 3][axis]);
      return (dot(twice, twice) * cell.area) / 12 / conductivity(cell);
    });
  const mean = (vertex) => {
    const star = cells.filter(({ vertices }) => vertices.includes(vertex));
    return [0, 1].map((axis) => total(star, ({ area, flux }) => area * flux[axis]) / total(star, ({ area }) => area));
  };
  const averaged = total(cells, (cell) =>
    energy(
      cell,
      cell.vertices.map((vertex) => minus(mean(vertex), cell.flux)),
    ),
  );

  /** What a unit flow costs through the edge opposite to a corner. */
  const cost = (cell, corner) =>
    energy(
      cell,
      cell.corners.map((own) => minus(own, cell.corners[corner])),
    ) /
    (2 * cell.area) ** 2;
  const split = total(cells, (cell) =>
    total(cell.vertices, (_, k) => {
      const ends = [1, 2].map((step) => cell.vertices[(k + step) % 3]);
      const other = cells.find((own) => own !== cell && ends.every((end) => own.vertices.includes(end)));
      if (!other) return 0;
      const [dx, dy] = minus(cell.corners[(k + 2) % 3], cell.corners[(k + 1) % 3]);
      const theirs = cost(
        other,
        other.vertices.findIndex((vertex) => !ends.includes(vertex)),
      );
      return dot(minus(cell.flux, other.flux), [dy, -dx]) ** 2 / (1 / cost(cell, k) + 1 / theirs) / 2;
    }),
  );
  const found = await estimates(backend, problem, ["zz-flux", "improved-zz-edges"]);
  expectClose(found["zz-flux"].estimate, Math.sqrt(averaged), 1e-5);
  expectClose(found["improved-zz-edges"].estimate, Math.sqrt(split), 1e-5);
});

test("a recovery in a larger space, or with more freedom, comes closer to the solution's flux", () =>
  fc.assert(
    fc.asyncProperty(fc.integer({ min: 1, max: 3 }), fc.integer({ min: -4, max: 4 }), async (degree, power) => {
      const found = await estimates("cpu", {
        mesh: grid({ cells: 2, region: (x) => (x < 0.5 ? "west" : "east"), move: wobble }),
        diffusion: {
          west: 10 ** power,
          east: [
            [3, 1],
            [1, 2],
          ],
        },
        source: "1 + x",
        boundary: { left: { dirichlet: 0 }, top: { neumann: 2 } },
        degree,
      });
      for (const [less, more] of [
        ["improved-zz-implicit", "improved-zz"],
        ["improved-zz-bdm-implicit", "improved-zz-bdm"],
        ["improved-zz-bdm-implicit", "improved-zz-implicit"],
        ["improved-zz-bdm-edges", "improved-zz-edges"],
        ["improved-zz-implicit", "l2-recovery"],
        ["improved-zz-implicit", "hdiv-recovery"],
        ["hdiv-recovery", "hdiv-recovery-eta"],
        ["dg-recovery", "dg-recovery-secure"],
      ])
        expect(found[less].estimate, `${less}, ${more}`).toBeLessThanOrEqual(1.001 * found[more].estimate);
    }),
    { seed: 10, numRuns: 6 },
  ));

test("no estimator depends on the units, the level, or how the cells are numbered", async () => {
  const posed = (length, conductivity, level) => ({
    mesh: grid({ cells: 2, move: (x, y) => wobble(x, y).map((own) => length * own) }),
    diffusion: conductivity,
    reaction: (3 * conductivity) / length ** 2,
    source: `${conductivity / length ** 2} * (${3 * level} + sin(3 * x / ${length}))`,
    boundary: {
      left: { dirichlet: level },
      top: { robin: { coefficient: conductivity / length, ambient: level + 1 } },
    },
    degree: 2,
  });
  const [plain, scaled] = [await estimates("cpu", posed(1, 1, 0)), await estimates("cpu", posed(1e-4, 400, 300))];
  for (const name of CHEAP_ESTIMATORS) expectClose(scaled[name].estimate, 20 * plain[name].estimate, 1e-3, name);

  const { points, cells } = posed(1, 1, 0).mesh;
  const reversed = Array.from(cells, (_, k) => cells[cells.length - 3 - (k - (k % 3)) + ((k + 1) % 3)]);
  const [first, second] = [cells, reversed].map((own) => ({ ...sine, mesh: createMesh({ points, cells: own }) }));
  const [before, after] = [await estimates("cpu", first), await estimates("cpu", second)];
  for (const name of CHEAP_ESTIMATORS.filter((own) => !own.endsWith("cycle")))
    expectClose(after[name].indicators.at(-1), before[name].indicators[0], 1e-2, name);
});

test("the weights keep the effectivity in bounds, whatever the contrast or the reaction", async () => {
  const names = ["residual", "averaging", "l2-recovery", "hdiv-recovery-eta"];
  const layered = (contrast) => ({
    ...manufactured({ west: "x * exp(y) * cos(3*x)", east: `x * exp(y) * cos(3*x) / ${contrast}` }),
    mesh: grid({ cells: 4, min: [-1, -1], region: (x) => (x < 0 ? "west" : "east") }),
    diffusion: { west: 1, east: contrast },
  });
  const damped = (diffusion) => ({ ...sine, mesh: grid({ cells: 4 }), diffusion, reaction: 1 });
  for (const family of [[1e-6, 1, 1e6].map(layered), [1, 1e-4, 1e-8].map(damped)]) {
    const found = [];
    for (const problem of family) found.push(await estimates("cpu", { ...problem, degree: 1 }, names));
    for (const name of names) {
      const ratios = found.map((own) => own[name].estimate / own[name].error);
      expect(Math.min(...ratios), name).toBeGreaterThan(0.3);
      expect(Math.max(...ratios), name).toBeLessThan(10);
    }
  }
});

test.for(backends)("on a coarse strip the plain recovery misses the error, and η does not (%s)", async (backend) => {
  for (const problem of Object.values(STRIPS)) {
    const [plain, full] = [
      await run(backend, { ...problem, estimator: "improved-zz-implicit" }),
      await run(backend, { ...problem, estimator: "hdiv-recovery-eta" }),
    ];
    expect(plain.estimate / plain.error).toBeLessThan(0.15);
    expect(full.estimate / full.error).toBeGreaterThan(0.999);
  }
});

test("averaging sees the source in a channel that is too thin to have an unknown", async () => {
  const mesh = { shape: "rectangle", max: [8, 1], cells: [8, 1] };
  const { averaging } = await estimates("cpu", { ...manufactured("y * (1 - y)"), mesh, degree: 1 }, ["averaging"]);
  expect(averaging.estimate).toBeGreaterThan(averaging.error);
  expect(averaging.estimate).toBeLessThan(2 * averaging.error);
});

// For A = c = 1 on (-1, 1)², η² = error² + ‖σ - recovered‖² in H(div). This σ is a Raviart-Thomas field, so it is found.
test.for(backends)("η is the error itself where the exact flux can be recovered (%s)", async (backend) => {
  const { estimate, error } = await run(backend, {
    ...manufactured("x^2 + y^2 - x"),
    mesh: grid({ cells: 3, move: (x, y) => wobble(x, y).map((own) => 2 * own - 1) }),
    boundary: { "*": { neumann: "manufactured" } },
    reaction: 1,
    degree: 1,
    estimator: "hdiv-recovery-eta",
    adapt: "none",
  });
  expectClose(estimate, error, 1e-5);
});

test.for(backends)("an estimator drives the loop, and only the last step is certified (%s)", async (backend) => {
  const problem = { ...lShape, degree: 1, estimator: "improved-zz", tolerance: 0.06 };
  const [bare, certified] = [await run(backend, problem), await run(backend, { ...problem, certifyLast: true })];
  expect(bare.steps.length).toBeGreaterThan(2);
  expect(bare).toMatchObject({ converged: true, upperBound: null, lowerBound: null });
  expect(certified.steps.map(({ dofs }) => dofs)).toEqual(bare.steps.map(({ dofs }) => dofs));
  expect(certified.steps.filter(({ upperBound }) => upperBound !== null)).toEqual([certified.steps.at(-1)]);
  expect(certified.upperBound).toBeGreaterThanOrEqual(certified.error);
  expect(certified.lowerBound).toBeLessThanOrEqual(certified.error);
});

test.for(["sipg", "mixed"])("a certified last step still says that its solver stopped early (%s)", async (method) => {
  const problem = { ...sine, method, adapt: "none", estimator: "residual", certifyLast: true, maxIterations: 1 };
  const { notes, upperBound, error } = await run("cpu", { ...problem, mesh: square(8) });
  expect(notes.join(" ")).toMatch(/solver stopped early/);
  expect(upperBound).toBeGreaterThanOrEqual(error);
});

test("each marking takes the cells that its rule names", () => {
  const indicators = Float64Array.of(1, 10, 4.5, 6, 0, 2);
  expect([...mark(indicators, 0.5, "maximum")]).toEqual([1, 3]);
  expect([...mark(indicators, 0.15, "maximum")]).toEqual([1, 2, 3, 5]);
  // The root mean square is 5.18.
  expect([...mark(indicators, 1, "equidistribution")]).toEqual([1, 3]);
  expect([...mark(indicators, 0.8, "equidistribution")]).toEqual([1, 2, 3]);
  expect(() => mark(indicators, 1.5, "maximum")).toThrow(/at most 1/);
  fc.assert(
    fc.property(
      fc.float64Array({ min: 0, max: 1e200, noNaN: true, minLength: 1 }),
      fc.constantFrom("maximum", "equidistribution"),
      (drawn, rule) => mark(drawn, 1, rule).some((cell) => drawn[cell] === Math.max(...drawn)),
    ),
    { seed: 10 },
  );
});

test("an estimator that does not exist, or cannot serve, is refused", () => {
  expect(() => validate({ estimator: "ZZ" })).toThrow(/"improved-zz"/);
  expect(() => validate({ mesh: square(2), estimator: "zz", time: { end: 1 } })).toThrow(/estimator/);
});
