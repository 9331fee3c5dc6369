import { describe, expect, test } from "vitest";
import {
  AbortError,
  DeviceError,
  discretise,
  estimate,
  InputError,
  mark,
  parseProblem,
  refine,
  solve,
  solveSystem,
} from "../src/index.ts";
import { backends, open, run } from "./support/backends.ts";
import { expectGuaranteed, grid, lShape, manufactured, sine } from "./support/problems.ts";

describe.for(backends)("the library (%s)", (backend) => {
  test("gives functions and expressions the same result", async () => {
    const exact = (x, y) => Math.exp(x) * Math.sin(2 * y);
    const written = await run(backend, { ...manufactured("exp(x) * sin(2*y)"), adapt: "none" });
    const coded = await run(backend, {
      exact,
      source: (x, y) => 3 * exact(x, y),
      boundary: { "*": { dirichlet: exact } },
      adapt: "none",
    });
    for (const key of ["norm", "upperBound", "error"]) expect(coded[key] / written[key]).toBeCloseTo(1, 5);
  });

  test("reproduces a polynomial of its degree, with its flux", async () => {
    const result = await run(backend, {
      ...manufactured("x^3 - x*y"),
      diffusion: [
        [2, 1],
        [1, 3],
      ],
      degree: 3,
    });
    expect(result.valueAt([0.3, 0.7])).toBeCloseTo(0.027 - 0.21, 10);
    expect(result.fluxAt([0.3, 0.7])).toEqual([expect.closeTo(2 * 0.43 + 0.3, 9), expect.closeTo(0.43 + 3 * 0.3, 9)]);
    expect(() => result.valueAt([1.001, 0])).toThrow(/outside/);
  });

  test("reports each step, and keeps within its limits", async () => {
    const seen = [];
    const result = await run(
      backend,
      { ...lShape, tolerance: 1e-9, maxDofs: 400 },
      { onStep: (step) => seen.push(step) },
    );
    expect(seen).toEqual(result.steps);
    expect([result.converged, result.dofs <= 400]).toEqual([false, true]);
    expect(result.notes.join()).toMatch(/maxDofs/);
    expect((await run(backend, { ...lShape, tolerance: 1e-9, maxSteps: 3 })).steps).toHaveLength(3);
  });

  test("can be cancelled, and hands over the last finished step", async () => {
    const control = new AbortController();
    const onStep = (_, { steps }) => steps.length === 2 && control.abort();
    const error = await run(backend, { ...lShape, tolerance: 1e-9 }, { onStep, signal: control.signal }).catch(
      (caught) => caught,
    );
    expect(error).toBeInstanceOf(AbortError);
    expect(error.result.steps).toHaveLength(2);
    expectGuaranteed(error.result);
  });

  test("gives the same numbers on every run", async () => {
    const [first, second] = [await run(backend, lShape), await run(backend, lShape)];
    expect(second.indicators).toEqual(first.indicators);
  });

  test("lets a loop be written by hand", async () => {
    const options = { backend: await open(backend) };
    let { mesh } = lShape;
    let bound = null;
    for (let step = 0; step < 3; step++) {
      if (bound) mesh = refine(mesh, mark(bound.indicators));
      bound = await estimate(await solveSystem(discretise({ ...lShape, mesh }), options), options);
    }
    expect(bound.upperBound / (await run(backend, { ...lShape, maxSteps: 3 })).upperBound).toBeCloseTo(1, 3);
  });
});

test("a device of the caller's is used and left open; when it is lost, the run ends with its last step", async () => {
  const device = await (await navigator.gpu.requestAdapter()).requestDevice();
  expect((await solve(sine, { device })).backend).toBe("webgpu");
  const error = await solve({ ...lShape, tolerance: 1e-9 }, { device, onStep: () => device.destroy() }).catch(
    (caught) => caught,
  );
  expect(error).toBeInstanceOf(DeviceError);
  expect(error.result.steps).toHaveLength(1);
});

const twoRegions = grid({ cells: 2, region: (x) => (x < 0.5 ? "copper" : "epoxy") });

test.for([
  [{ sorce: 1 }, /unknown key "sorce".*"source"/],
  [{ boundary: { sinc: { dirichlet: 0 } } }, /"sinc" is not in the rectangle.*"bottom" \(1\)/],
  [{ boundary: { top: { dirichlet: 0, neumann: 1 } } }, /boundary.top must have exactly one/],
  [{ boundary: { top: { robin: { h: 1 } } } }, /boundary.top.robin has the unknown key "h"/],
  [{ boundary: { top: { dirichlet: 0 }, 3: { dirichlet: 1 } } }, /different values/],
  [{ boundary: { top: { robin: { coefficient: "x - 0.5" } } } }, /coefficient is -.*must not be negative/],
  [{ mesh: twoRegions, diffusion: { coper: 1 } }, /"coper" of diffusion.*"copper" and "epoxy"/],
  [
    {
      mesh: twoRegions,
      diffusion: {
        epoxy: [
          [1, 2],
          [2, 1],
        ],
        "*": 1,
      },
    },
    /diffusion.epoxy is not positive definite.*-1 and 3/,
  ],
  [{ diffusion: 0 }, /not positive definite/],
  [
    {
      diffusion: [
        [1, 0.5],
        [0, 1],
      ],
    },
    /not symmetric/,
  ],
  [{ diffusion: "1 + x" }, /constant on each region/],
  [{ reaction: -1 }, /must not be negative/],
  [{ source: "sqrt(x - 0.5)" }, /source is NaN at \(/],
  [{ source: () => undefined }, /must return a number/],
  [{ source: Number.NaN }, /source is NaN/],
  [{ boundary: { left: { dirichlet: "log(y - 2)" } } }, /boundary.left.dirichlet is NaN/],
  [{ source: "manufactured" }, /needs "exact"/],
  [{ source: 1 }, /incompatible/],
  [{ hpStrategy: "best" }, /hpStrategy is "best".*"residual-lifting"/],
  [{ adapt: "hp", hpStrategy: "apriori" }, /needs "singularPoints"/],
  [{ adapt: "hp", hpStrategy: "apriori", singularPoints: [[2, 0]] }, /\(2, 0\), which is outside/],
  [{ singularPoints: [0, 0] }, /list of points/],
  [{ source: "1,5 * x" }, /decimal comma/],
  [{ source: `${"(".repeat(201)}x${")".repeat(201)}` }, /more than 200 brackets/],
  [{ source: `x${"+x".repeat(1001)}` }, /more than 1000 operations/],
  [{ degree: 13 }, /degree is 13.*1 to 12/],
  [{ mesh: { shape: "rectangle", max: [0, 1] } }, /mesh.max/],
])("bad input is refused with its cause (%#)", async ([problem, message]) => {
  const error = await solve(problem, { backend: "cpu" }).catch((caught) => caught);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

test("a problem file may have comments and trailing commas, but no key twice", () => {
  expect(parseProblem('// heat\n{"degree": 3, /* cubic */}')).toEqual({ degree: 3 });
  expect(() => parseProblem('{"degree": 3,\n "degree": 4}')).toThrow(/line 2, column 2.*twice/);
  expect(() => parseProblem('{"source": x*y}')).toThrow(/line 1, column 12/);
  expect(() => parseProblem('{"tolerance": 0,01}')).toThrow(/column 16.*decimal comma/);
});
