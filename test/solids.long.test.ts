// Tetrahedra and Maxwell's equations at more degrees and sizes.

import { expect, test } from "vitest";
import { boxMesh } from "../src/mesh/solid/box.ts";
import { faceVertices } from "../src/mesh/solid/faces.ts";
import { createMesh } from "../src/node/index.ts";
import { CUBE_ENERGY } from "../src/problem/papers/chaumont-frelet-vohralik.ts";
import { jumpExample, layerExample } from "../src/problem/papers/cochez-dhondt.ts";
import { carve, starredCube } from "../src/problem/papers/solids.ts";
import { backends, run } from "./support/backends.ts";
import { checkRandomMedia, checkRandomQuantities, checkRandomSolids, expectBounds } from "./support/solid-facts.ts";
import { box, fichera } from "./support/solids.ts";

const walls = { "*": { dirichlet: 0 } };
const smooth = {
  exact: "exp(x) * sin(2*y + z)",
  source: "manufactured",
  boundary: { "*": { dirichlet: "exact" } },
  adapt: "none",
};

test.for(backends)("each degree converges at its order, with a bound within 1.4 (%s)", async (backend) => {
  for (const degree of [1, 2, 3, 4]) {
    const [coarse, fine] = [
      await run(backend, { ...smooth, mesh: box(2), degree }),
      await run(backend, { ...smooth, mesh: box(3), degree }),
    ];
    expect(Math.log(coarse.error / fine.error) / Math.log(1.5)).toBeGreaterThan(degree - 0.2);
    expectBounds(fine);
    expect(fine.upperBound).toBeLessThan(1.4 * fine.error);
    expect(fine.lowerBound).toBeGreaterThan(0.7 * fine.error);
  }
});

test.for(backends)(
  "finite volumes converge at first order, and improved ZZ follows the error (%s)",
  async (backend) => {
    const problem = { ...smooth, method: "finite-volume" };
    const [coarse, fine] = [
      await run(backend, { ...problem, mesh: box(3) }),
      await run(backend, { ...problem, mesh: box(6) }),
    ];
    expect(fine.dofs).toBe(fine.cells);
    expect(coarse.error / fine.error).toBeCloseTo(2, 0);
    expectBounds(fine);
    const { estimate, error, upperBound } = await run(backend, {
      ...smooth,
      mesh: box(4),
      degree: 1,
      estimator: "improved-zz",
    });
    expect(upperBound).toBeNull();
    expect(Math.abs(Math.log(estimate / error))).toBeLessThan(Math.log(1.5));
  },
);

test.for(backends)("improved ZZ takes no kink between materials for an error (%s)", async (backend) => {
  const mesh = carve(boxMesh([-1, 0, 0], [1, 1, 1], [2, 2, 2]), () => true, { right: (x) => x > 0 });
  const problem = {
    ...smooth,
    mesh,
    diffusion: { right: 100, "*": 1 },
    exact: { right: "x / 100 + y", "*": "x + y" },
    degree: 1,
    estimator: "improved-zz",
  };
  const { estimate, norm } = await run(backend, problem);
  expect(estimate).toBeLessThan(1e-7 * norm);
});

test("Dirichlet data that are rough at a vertex or along an edge keep the bound", async () => {
  expectBounds(await run("cpu", { ...smooth, mesh: fichera(), exact: "rho^0.6", degree: 1 }));
  const prism = carve(boxMesh([-1, -1, 0], [1, 1, 1], [2, 2, 1]), (x, y) => x < 0 || y > 0);
  const result = await run("cpu", { ...smooth, mesh: prism, exact: "r^(2/3) * sin(2*theta/3)", source: 0 });
  expectBounds(result);
  expect(result.upperBound).toBeLessThan(1.5 * result.error);
});

test("Dirichlet data that are small but steep are not taken for resolved", async () => {
  const given = (dirichlet) => run("cpu", { mesh: box(1), degree: 1, boundary: { "*": { dirichlet } }, adapt: "none" });
  expect((await given("x^2 - y^2 + z^2 + (x + y + z > 0.7 ? 0.001 : 0)")).upperBound).toBeNull();
  // In a half-space, the harmonic function under a Gaussian of height a and width w has the energy a² w (π/2)^1.5.
  const { upperBound } = await given("x^2 - y^2 + 3000 * exp(-((x - 0.3)^2 + (y - 0.6)^2 + z^2) / 1e-14)");
  expect(upperBound ?? Infinity).toBeGreaterThan(3000 * Math.sqrt(1e-7 * (Math.PI / 2) ** 1.5));
});

/** The unit cube with the boundary "sheet" on the plane x = 1/2. */
function withSheet() {
  const mesh = boxMesh([0, 0, 0], [1, 1, 1], [2, 2, 2]);
  const facets = [...mesh.twins.keys()]
    .map((side) => faceVertices(mesh, side))
    .filter((own) => own.every((vertex) => mesh.points[3 * vertex] === 0.5));
  return createMesh({
    dimension: 3,
    points: mesh.points,
    cells: mesh.cells,
    boundaries: [{ name: "sheet", facets: facets.flat() }],
  });
}

test.for(backends)("fluxes may jump across a sheet with a Dirichlet value (%s)", async (backend) => {
  const problem = {
    mesh: withSheet(),
    source: "manufactured",
    boundary: { sheet: { dirichlet: 0 }, ...walls },
    adapt: "none",
    degree: 3,
  };
  const bump = "abs(x - 0.5) * x * (1 - x) * y * (1 - y)";
  for (const own of [{ exact: `${bump} * z * (1 - z)` }, { equation: "maxwell", exact: [0, 0, bump] }]) {
    const result = await run(backend, { ...problem, ...own });
    expectBounds(result);
    expect(result.upperBound).toBeLessThan(1.4 * result.error);
  }
});

test.for(backends)("on 24 tetrahedra Maxwell's bound is within 1.2 from degree 2 to 4 (%s)", async (backend) => {
  for (const degree of [2, 3, 4]) {
    const { norm, upperBound, parts } = await run(backend, {
      equation: "maxwell",
      mesh: starredCube(1),
      source: [0, 0, 1],
      boundary: walls,
      degree,
      adapt: "none",
    });
    const ratio = upperBound / Math.sqrt(CUBE_ENERGY - norm ** 2);
    expect(parts.curlDefect).toBeLessThan(1e-13);
    expect(ratio).toBeGreaterThanOrEqual(1);
    expect(ratio).toBeLessThan(1.2);
  }
});

test.for(backends)("magnetostatics holds its bound round a tunnel and a cavity (%s)", async (backend) => {
  const isMiddle = (...centre) => centre.every((own) => Math.abs(own - 0.5) < 1 / 6);
  for (const keeps of [(x, y) => !isMiddle(x, y), (...centre) => !isMiddle(...centre)]) {
    const problem = {
      equation: "maxwell",
      mesh: carve(boxMesh([0, 0, 0], [1, 1, 1], [3, 3, 3]), keeps),
      source: ["y", "z", 1],
      boundary: walls,
      degree: 1,
      adapt: "none",
    };
    const [{ norm, upperBound, parts }, fine] = [
      await run(backend, problem),
      await run("cpu", { ...problem, degree: 3 }),
    ];
    expect(parts.curlDefect).toBeLessThan(1e-12);
    // The energies rise to the exact one, so this is a lower bound.
    const least = Math.sqrt(fine.norm ** 2 - norm ** 2);
    expect(upperBound).toBeGreaterThanOrEqual(least);
    expect(upperBound).toBeLessThan(1.3 * least);
  }
});

test.for(backends)("Maxwell's bound holds for jumps of 1e4, and in a layer (%s)", async (backend) => {
  for (const [chi, beta] of [
    [1e4, 1e-4],
    [1e-4, 1e4],
    [1e4, 1e4],
  ])
    expectBounds(await run(backend, jumpExample(chi, beta, 8)));
  expectBounds(await run(backend, layerExample(1, 1e-3, 8)));
});

test.for(backends)(
  "a negative reaction converges, and the first resonance of the square is found (%s)",
  async (backend) => {
    const problem = {
      equation: "maxwell",
      exact: ["sin(pi*y) * exp(x)", "x * (1 - x)"],
      source: "manufactured",
      reaction: -5,
      boundary: walls,
      adapt: "uniform",
      maxSteps: 2,
      tolerance: 1e-9,
    };
    const { steps, upperBound, notes } = await run(backend, problem);
    expect(upperBound).toBeNull();
    expect(steps[0].error / steps[1].error).toBeCloseTo(4, 0);
    expect(steps[0].estimate / steps[1].estimate).toBeCloseTo(4, 0);
    expect(Number(/resonance is at about (\S+)/.exec(notes.join())[1])).toBeCloseTo(Math.PI ** 2 / 5, 1);
  },
);

test.for(backends)("random problems keep their bounds and intervals (%s)", async (backend) => {
  const runs = backend === "cpu" ? 3 : 1;
  await checkRandomSolids(backend, 41, 3 * runs);
  await checkRandomMedia(backend, 42, 3 * runs);
  await checkRandomQuantities(backend, 43, 1);
});
