import fc from "fast-check";
import { expect, test } from "vitest";
import { createMesh, showInterval } from "../src/index.ts";
import { backends, run } from "./support/backends.ts";
import { checkRandomQuantities, expectEnclosed } from "./support/enclosures.ts";
import { grid, manufactured, mixedConditions, nafemsT4, slope, square } from "./support/problems.ts";

const poisson = { source: 1, boundary: { "*": { dirichlet: 0 } } };

test.for(backends)("NAFEMS T4's heat flow is enclosed to a millionth (%s)", async (backend) => {
  const result = await run(backend, {
    ...nafemsT4,
    degree: 3,
    quantities: { heat: { flux: "bottom", tolerance: 1e-6 } },
  });
  expectEnclosed(result, "heat", -10287.949, 5e-4);
  expect(result.quantities.heat.width).toBeLessThan(1e-6 * 10287.949);
  expect(result.converged).toBe(true);
});

test.for(backends)("no random problem has a quantity outside its interval (%s)", (backend) =>
  checkRandomQuantities(backend, { seed: 6, numRuns: backend === "cpu" ? 8 : 2 }, { degree: 2, maxSteps: 1 }),
);

test("the width falls like the product of two errors, with data on every kind of boundary", async () => {
  const problem = {
    ...manufactured("exp(x) * cos(2*y)"),
    boundary: { ...mixedConditions, left: { dirichlet: "exact" } },
    mesh: square(2),
  };
  const result = await run("cpu", {
    ...problem,
    degree: 1,
    adapt: "uniform",
    maxSteps: 5,
    tolerance: 1e-9,
    quantities: { mean: { mean: "*" } },
  });
  expectEnclosed(result, "mean", ((Math.E - 1) * Math.sin(2)) / 2);
  const steps = result.steps.slice(2).map(({ dofs, quantities }) => ({ dofs, width: quantities.mean.width }));
  expect(slope(steps, "width")).toBeLessThan(-0.95);
});

test("a flux through one of several touching Dirichlet sides is enclosed", async () => {
  const problem = { ...manufactured("exp(x) * cos(2*y)"), adapt: "hp" };
  const result = await run("cpu", { ...problem, quantities: { left: { flux: "left", tolerance: 1e-5 } } });
  expectEnclosed(result, "left", Math.sin(2) / 2);
  expect(result.converged).toBe(true);

  const coarse = await run("cpu", {
    ...poisson,
    mesh: square(1),
    adapt: "none",
    quantities: { left: { flux: "left" } },
  });
  expect(coarse.quantities.left).toMatchObject({ lower: null, upper: null });
  expect(coarse.notes.join()).toMatch(/quantities.left has no interval: .* too large/);
});

test("an inner line has a mean, and as an electrode a flux", async () => {
  const points = [0, 0, 0.5, 0, 1, 0, 0, 1, 0.5, 1, 1, 1];
  const boundaries = Object.entries({ left: [0, 3], middle: [1, 4], right: [2, 5] }).map(([name, facets]) => ({
    name,
    facets,
  }));
  const mesh = createMesh({ points, cells: [0, 1, 4, 0, 4, 3, 1, 2, 5, 1, 5, 4], boundaries });
  const problem = { mesh, source: 1, degree: 1, boundary: { left: { dirichlet: 0 }, right: { dirichlet: 0 } } };
  expectEnclosed(
    await run("cpu", { ...problem, quantities: { mean: { mean: "middle", tolerance: 1e-2 } } }),
    "mean",
    1 / 8,
  );
  await expect(run("cpu", { ...problem, quantities: { flux: { flux: "middle" } } })).rejects.toThrow(
    /no direction is outward/,
  );
  const held = {
    ...problem,
    boundary: { ...problem.boundary, middle: { dirichlet: 1 } },
    quantities: { flux: { flux: "middle" }, mean: { mean: "middle" } },
  };
  const result = await run("cpu", held);
  expectEnclosed(result, "flux", 0.5 - 4);
  expectEnclosed(result, "mean", 1);
});

test("without a bound there is no interval, and a note says why", async () => {
  const boundary = { top: { dirichlet: 1 }, "*": { dirichlet: 0 } };
  const { quantities, notes } = await run("cpu", { boundary, quantities: { mean: { mean: "*", tolerance: 1e-2 } } });
  expect(quantities.mean).toMatchObject({ lower: null, upper: null });
  expect(quantities.mean.value).toBeCloseTo(0.25, 2);
  expect(notes.join()).toMatch(/quantities.mean has no interval: the Dirichlet data jump/);
});

test("a quantity's tolerance replaces the default one, and joins one that is given", async () => {
  const quantities = { total: { integral: "*", tolerance: 0.05 } };
  const [alone, both] = [
    await run("cpu", { ...poisson, quantities }),
    await run("cpu", { ...poisson, quantities, tolerance: 1e-2 }),
  ];
  expect(alone.converged && alone.upperBound > 1e-2 * alone.norm).toBe(true);
  expect(both.converged && both.upperBound <= 1e-2 * both.norm).toBe(true);

  const odd = { integral: "*", weight: "x - 0.5" };
  const missed = await run("cpu", { ...poisson, maxSteps: 2, quantities: { odd: { ...odd, tolerance: 1e-3 } } });
  expect(missed.converged).toBe(false);
  expect(missed.notes.join()).toMatch(/quantities.odd was not reached.*absoluteTolerance/);
  const met = await run("cpu", { ...poisson, quantities: { odd: { ...odd, absoluteTolerance: 1e-6 } } });
  expectEnclosed(met, "odd", 0);
  expect(met.quantities.odd.width).toBeLessThanOrEqual(1e-6);
});

test("points and lines are sampled, and marked as carrying no bound", async () => {
  const mesh = grid({ cells: 3, keep: (x, y) => Math.abs(x - 0.5) + Math.abs(y - 0.5) > 0.1 });
  const lines = { '=<a>,"': { from: [0, 0.5], to: [1, 0.5], samples: 5 } };
  const result = await run("cpu", {
    ...manufactured("x + 2*y"),
    mesh,
    lines,
    quantities: { spot: { point: [0.2, 0.1] } },
  });
  expect(result.quantities.spot).toMatchObject({
    value: expect.closeTo(0.4, 9),
    lower: null,
    upper: null,
    note: expect.stringMatching(/no bound/),
  });
  expect(Object.values(result.lines)[0].value.map((value) => value?.toFixed(6))).toEqual([
    "1.000000",
    "1.250000",
    undefined,
    "1.750000",
    "2.000000",
  ]);
  expect(result.linesToCsv().split("\n")[3]).toBe('"line =<a>,""",0.5,0.5,0.5,');
  const picture = new DOMParser().parseFromString(result.linesToSvg(), "image/svg+xml");
  expect([...picture.querySelectorAll("text")].at(-1).textContent).toBe('=<a>,"');
});

test.for([
  [{ flux: "lft" }, /boundary "lft" of quantities.q.flux is not in the rectangle. Its boundaries are "bottom"/],
  [{ mean: "nowhere" }, /quantities.q.mean is "nowhere", which is not in/],
  [{ mean: "*", flux: "left" }, /exactly one of "flux"/],
  [{ flux: "left", weight: 2 }, /unknown key "weight"/],
  [{ point: [2, 0] }, /\(2, 0\), which is outside/],
  [{ point: [0, 0], tolerance: 0.1 }, /carries no bound/],
  [{ mean: "*", weight: 0 }, /integral is zero/],
  [{ energy: "left" }, /whole domain/],
])("a faulty quantity is refused: %j", ([q, message]) =>
  expect(run("cpu", { ...poisson, quantities: { q } })).rejects.toThrow(message),
);

test("a printed value is right to its last digit, and printed ends enclose the interval", () => {
  const interval = fc.record({
    digits: fc.integer({ min: -1e9, max: 1e9 }),
    scale: fc.integer({ min: -30, max: 20 }),
    part: fc.double({ min: -15, max: 2, noNaN: true }),
  });
  const property = fc.property(interval, ({ digits, scale, part }) => {
    const value = (digits + 0.37) * 10 ** scale;
    const radius = Math.abs(value) * 10 ** part;
    const [lower, upper] = [value - radius, value + radius];
    const [, shown, from, to] = /^(?:(.*), )?guaranteed between (.*) and (.*)$/.exec(
      showInterval({ value, lower, upper, width: 2 * radius, note: null }),
    );
    expect(Number(from) <= lower && Number(to) >= upper).toBe(true);
    if (!shown) return radius > Math.abs(value) / 20;
    const [, decimals = "", exponent = 0] = /^-?\d+(?:\.(\d+))?(?:e(.*))?$/.exec(shown);
    expect(Math.max(shown - lower, upper - shown)).toBeLessThanOrEqual(1.05 * 10 ** (exponent - decimals.length));
  });
  fc.assert(property, { seed: 3, numRuns: 2000 });
});

test("an infinite flux is said to be so, and meets no tolerance", async () => {
  const boundary = { top: { dirichlet: 100 }, "*": { dirichlet: 0 } };
  const { quantities, converged } = await run("cpu", {
    boundary,
    quantities: { lid: { flux: "top", tolerance: 1e-3 } },
  });
  expect(quantities.lid).toMatchObject({ lower: null, note: expect.stringContaining("no finite value") });
  expect(converged).toBe(false);
});

test("data so small that their squares underflow are refused, and not given a bound of zero", async () => {
  const boundary = { "*": { dirichlet: 0 } };
  for (const problem of [{ source: 1e-170 }, { source: 1, quantities: { tiny: { integral: "*", weight: 1e-170 } } }])
    await expect(run("cpu", { ...problem, boundary })).rejects.toThrow(/underflows/);
});
