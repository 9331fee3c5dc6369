// Meshes and problems with known solutions.

import { expect } from "vitest";
import { createMesh } from "../../src/index.ts";

/** A grid of criss-cross squares. `keep` and `region` see a square's centre, and `move` each node. */
export function grid({
  cells,
  min = [0, 0],
  max = [1, 1],
  keep = () => true,
  region = () => "all",
  move = (x, y) => [x, y],
}) {
  const points = [];
  const numbers = new Map();
  const at = (i, j) => [min[0] + ((max[0] - min[0]) * i) / cells, min[1] + ((max[1] - min[1]) * j) / cells];
  const node = (i, j) => {
    if (!numbers.has(`${i} ${j}`)) numbers.set(`${i} ${j}`, points.push(...move(...at(i, j))) / 2 - 1);
    return numbers.get(`${i} ${j}`);
  };
  const triangles = [];
  const regions = {};
  const sides = { bottom: [], right: [], top: [], left: [] };
  for (let j = 0; j < cells; j++) {
    for (let i = 0; i < cells; i++) {
      if (!keep(...at(i + 0.5, j + 0.5))) continue;
      const ring = [node(i, j), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)];
      const name = region(...at(i + 0.5, j + 0.5));
      regions[name] ??= [];
      Object.values(sides).forEach((side, k) => {
        regions[name].push(triangles.push(ring[k], ring[(k + 1) % 4], node(i + 0.5, j + 0.5)) / 3 - 1);
        if ([j === 0, i === cells - 1, j === cells - 1, i === 0][k]) side.push(ring[k], ring[(k + 1) % 4]);
      });
    }
  }
  return createMesh({
    points,
    cells: triangles,
    regions: Object.entries(regions).map(([name, members]) => ({ name, cells: members })),
    boundaries: Object.entries(sides).map(([name, facets]) => ({ name, facets })),
  });
}

export const square = (cells) => ({ shape: "rectangle", cells: [cells, cells] });

export const manufactured = (exact) => ({ exact, source: "manufactured", boundary: { "*": { dirichlet: "exact" } } });

export const sine = { ...manufactured("sin(pi*x) * sin(pi*y)"), boundary: { "*": { dirichlet: 0 } } };

/** Every kind of condition, all inhomogeneous. */
export const mixedConditions = {
  left: { dirichlet: "exact" },
  bottom: { neumann: "manufactured" },
  right: { robin: { coefficient: 3, ambient: "manufactured" } },
  top: { robin: { coefficient: "2 + sin(3*x)", ambient: "manufactured" } },
};

export const lShape = {
  mesh: grid({ cells: 4, min: [-1, -1], keep: (x, y) => x < 0 || y > 0 }),
  exact: "r^(2/3) * sin(2*theta/3)",
  boundary: { "*": { dirichlet: "exact" } },
};

/** Kellogg's checkerboard with γ = 0.1; the energy norm is 0.5650115. */
export const kellogg = (() => {
  const [gamma, rho] = [0.1, Math.PI / 4];
  const sigma = Math.PI / 4 - Math.PI / (2 * gamma);
  const branch = (level, phase) => `r^${gamma} * ${Math.cos(level * gamma)} * cos((theta - (${phase})) * ${gamma})`;
  const [first, second, third, fourth] = [
    branch(Math.PI / 2 - sigma, Math.PI / 2 - rho),
    branch(rho, Math.PI - sigma),
    branch(sigma, Math.PI + rho),
    branch(Math.PI / 2 - rho, 1.5 * Math.PI + sigma),
  ];
  return {
    mesh: grid({ cells: 2, min: [-1, -1], region: (x, y) => (x * y > 0 ? "odd" : "even") }),
    diffusion: { odd: 1 / Math.tan((Math.PI * gamma) / 4) ** 2, even: 1 },
    exact: `theta < pi/2 ? ${first} : theta < pi ? ${second} : theta < 1.5*pi ? ${third} : ${fourth}`,
    boundary: { "*": { dirichlet: "exact" } },
  };
})();

export const nafemsT4 = {
  mesh: { shape: "rectangle", max: [0.6, 1], cells: [3, 5] },
  diffusion: 52,
  boundary: {
    bottom: { dirichlet: 100 },
    right: { robin: { coefficient: 750, ambient: 0 } },
    top: { robin: { coefficient: 750, ambient: 0 } },
  },
};

export function expectGuaranteed({ steps }) {
  steps.forEach(({ error, lowerBound, upperBound, reductionBound }, k) => {
    expect(error).toBeTypeOf("number");
    expect(upperBound).toBeGreaterThanOrEqual(error);
    expect(lowerBound ?? 0).toBeLessThanOrEqual(error);
    if (reductionBound !== null && steps[k + 1]) expect(steps[k + 1].error).toBeLessThanOrEqual(reductionBound * error);
  });
}

/** The least-squares slope of log(figure) against log(dofs). */
export function slope(steps, figure) {
  const [xs, ys] = ["dofs", figure].map((key) => steps.map((step) => Math.log(step[key])));
  const mean = (values) => values.reduce((a, b) => a + b) / values.length;
  return (mean(xs.map((x, i) => x * ys[i])) - mean(xs) * mean(ys)) / (mean(xs.map((x) => x * x)) - mean(xs) ** 2);
}

/** The two problems of Daniel, Ern, Smears and Vohralík, from their criss-cross meshes at degree 1. */
export const paperProblems = {
  gaussian: {
    ...manufactured("(x^2 - 1) * (y^2 - 1) * exp(-100 * (x^2 + y^2))"),
    mesh: grid({ cells: 8, min: [-1, -1] }),
    degree: 1,
    adapt: "hp",
  },
  lShape: {
    ...lShape,
    mesh: grid({ cells: 8, min: [-1, -1], keep: (x, y) => x < 0 || y > 0 }),
    degree: 1,
    adapt: "hp",
  },
};
