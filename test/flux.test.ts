// The reconstructed flux σ = -A∇u_h + δ is evaluated at points in physical coordinates, and each of its three
// defining properties is tested by quadrature on its own.

import { describe, expect, test } from "vitest";
import { Clock } from "../src/clock.ts";
import { intervalModes, modeCount, polynomialAt, triangleModes } from "../src/element/modes.ts";
import { intervalRule, triangleRule } from "../src/element/quadrature.ts";
import { fluxBasis } from "../src/element/raviart-thomas.ts";
import { combine } from "../src/element/vectors.ts";
import { boundError } from "../src/equations/diffusion/bound.ts";
import { discretise } from "../src/equations/diffusion/discretise.ts";
import { diffusionFlux } from "../src/equations/diffusion/gradients.ts";
import { DiffusionSolver } from "../src/equations/diffusion/solver.ts";
import { prepare } from "../src/problem/prepare.ts";
import { fluxMoments } from "../src/reconstruct/cell-flux.ts";
import { backends, open } from "./support/backends.ts";
import { grid } from "./support/problems.ts";

const source = (x, y) => 1 + x * x * y - 3 * y ** 3;
const inflow = (x) => 1 - 2 * x ** 3;
const [reaction, transfer, ambient] = [2, 3, 0.5];
const problem = {
  mesh: grid({
    cells: 3,
    region: (x) => (x < 0.4 ? "a" : "b"),
    move: (x, y) => [x + 0.3 * x * (1 - x) * y, y + 0.2 * y * (1 - y) * x],
  }),
  diffusion: {
    a: 50,
    b: [
      [2, 0.7],
      [0.7, 1],
    ],
  },
  source: "1 + x^2*y - 3*y^3",
  reaction,
  boundary: {
    left: { dirichlet: "sin(y)" },
    bottom: { neumann: "1 - 2*x^3" },
    right: { robin: { coefficient: transfer, ambient } },
  },
};

async function reconstruct(name, degree, maxIterations) {
  const backend = await open(name);
  const { model, mesh } = prepare(problem);
  const pause = async () => {};
  const discretisation = discretise(model, mesh, new Uint8Array(mesh.cellCount).fill(degree));
  const solution = await new DiffusionSolver(discretisation, null).solve(
    backend,
    { relative: 1e-8, maxIterations },
    new Clock(),
  );
  const {
    patched: { residual },
    correction: { traces, curls },
  } = await boundError(backend, solution, pause);
  const basis = Object.values(fluxBasis(degree)).flat();
  const [size, curlCount] = [modeCount(degree), modeCount(degree - 2)];
  const discreteFlux = diffusionFlux(model, solution.field);
  const cells = Array.from({ length: mesh.cellCount }, (_, cell) => {
    const [a, b, c] = [0, 1, 2].map((k) =>
      mesh.points.slice(2 * mesh.cells[3 * cell + k], 2 * mesh.cells[3 * cell + k] + 2),
    );
    const map = (x, y) => [0, 1].map((axis) => x * (b[axis] - a[axis]) + y * (c[axis] - a[axis]));
    const determinant = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
    const delta = combine(basis, [
      ...fluxMoments(residual, traces, Int32Array.of(cell), degree),
      ...curls.slice(cell * curlCount, (cell + 1) * curlCount),
    ]);
    const part = (modes, index, width, x, y) => polynomialAt(modes.subarray(index * width, (index + 1) * width), x, y);
    const flux = (x, y) =>
      map(...[0, 1].map((axis) => part(delta, axis, delta.length / 2, x, y))).map(
        (value, axis) => value / determinant + part(discreteFlux, 2 * cell + axis, size, x, y),
      );
    const onEdge = (k, t) => {
      const [x, y] = [
        [t, 0],
        [1 - t, t],
        [0, 1 - t],
      ][k];
      const [dx, dy] = map(
        ...[
          [1, 0],
          [-1, 1],
          [0, -1],
        ][k],
      );
      const [fluxX, fluxY] = flux(x, y);
      return { x, y, length: Math.hypot(dx, dy), outflow: (fluxX * dy - fluxY * dx) / Math.hypot(dx, dy) };
    };
    const position = (x, y) => map(x, y).map((value, axis) => value + a[axis]);
    return { a, b, c, determinant, flux, onEdge, position, u: (x, y) => part(solution.field.modes, cell, size, x, y) };
  });
  return { mesh, cells };
}

const line = intervalRule(10);
const integrate = (rule, value) =>
  rule.weights.reduce((sum, weight, k) => sum + weight * value(rule.x[k], rule.y[k]), 0);

describe.for(
  backends.flatMap((backend) => [
    [backend, 1, 500],
    [backend, 3, 500],
    [backend, 4, 2],
  ]),
)("the flux (%s, degree %i, at most %i iterations)", ([backend, degree, maxIterations]) => {
  test("has the projection of f - c u_h as its divergence", async () => {
    const { cells } = await reconstruct(backend, degree, maxIterations);
    for (const { a, b, c, determinant, flux, onEdge, position, u } of cells.filter((_, cell) => cell % 5 === 0)) {
      for (let i = 0; i <= degree; i++) {
        for (let j = 0; i + j <= degree; j++) {
          // By parts, with the test function x^i y^j in reference coordinates.
          const outflow = [0, 1, 2].map((k) =>
            integrate(line, (t) => {
              const { x, y, length, outflow } = onEdge(k, t);
              return length * outflow * x ** i * y ** j;
            }),
          );
          const inside = integrate(triangleRule(degree + 2), (x, y) => {
            const [dx, dy] = [i * x ** Math.max(0, i - 1) * y ** j, j * x ** i * y ** Math.max(0, j - 1)];
            const [fluxX, fluxY] = flux(x, y);
            const work =
              fluxX * (dx * (c[1] - a[1]) - dy * (b[1] - a[1])) + fluxY * (dy * (b[0] - a[0]) - dx * (c[0] - a[0]));
            return (work + determinant * (source(...position(x, y)) - reaction * u(x, y)) * x ** i * y ** j) / 2;
          });
          expect(outflow[0] + outflow[1] + outflow[2]).toBeCloseTo(inside, 10);
        }
      }
    }
  });

  test("has a continuous normal component", async () => {
    const { mesh, cells } = await reconstruct(backend, degree, maxIterations);
    const outflow = (halfEdge, t) => cells[Math.floor(halfEdge / 3)].onEdge(halfEdge % 3, t).outflow;
    mesh.twins.forEach((twin, halfEdge) => {
      if (twin >= 0)
        for (const t of [0, 0.3, 0.85]) expect(outflow(halfEdge, t) + outflow(twin, 1 - t)).toBeCloseTo(0, 9);
    });
  });

  test("has the projection of the Neumann and Robin data as its boundary flux", async () => {
    const { mesh, cells } = await reconstruct(backend, degree, maxIterations);
    const { tags, sets, labels } = mesh.boundaries;
    const sides = new Set();
    mesh.twins.forEach((twin, halfEdge) => {
      const side = tags[sets[labels[halfEdge]][0]]?.name;
      if (twin >= 0 || side === "left") return;
      sides.add(side);
      const { onEdge, position, u } = cells[Math.floor(halfEdge / 3)];
      for (let n = 0; n <= degree; n++) {
        const mismatch = integrate(line, (t) => {
          const { x, y, outflow } = onEdge(halfEdge % 3, t);
          const given = { bottom: inflow(position(x, y)[0]), right: transfer * (ambient - u(x, y)), top: 0 }[side];
          return (outflow + given) * intervalModes(n, t, new Float64Array(n + 1))[n];
        });
        expect(mismatch).toBeCloseTo(0, 9);
      }
    });
    expect(sides.size).toBe(3);
  });
});

test("the modes are orthonormal", () => {
  const modesAt = (x, y) => triangleModes(9, x, y, new Float64Array(modeCount(9)));
  for (let i = 0; i < modeCount(9); i += 3) {
    for (let j = 0; j <= i; j++)
      expect(integrate(triangleRule(10), (x, y) => modesAt(x, y)[i] * modesAt(x, y)[j])).toBeCloseTo(
        i === j ? 1 : 0,
        13,
      );
  }
});
