// The estimators that give no bound, on one solution.

import { expect } from "vitest";
import { CHEAP_ESTIMATORS } from "../../src/equations/estimators/catalogue.ts";
import { discretise, estimate, solveSystem } from "../../src/node/index.ts";
import { open } from "./backends.ts";

/** Each estimator's result, by name. */
export async function estimates(backendName, problem, names = CHEAP_ESTIMATORS) {
  const backend = await open(backendName);
  const solution = await solveSystem(discretise(problem), { backend, reduction: 1e-12 });
  const found = {};
  for (const estimator of names) found[estimator] = await estimate(solution, { backend, estimator });
  return found;
}

export function expectClose(value, expected, tolerance, message) {
  expect(Math.abs(value / expected - 1), message).toBeLessThan(tolerance);
}

/** For each cell of a result of degree 1: its corners, its area, and its flux, which is constant. */
export function linearCells(result) {
  const { cells, points, cellCount } = result.mesh;
  return Array.from({ length: cellCount }, (_, cell) => {
    const vertices = [...cells.subarray(3 * cell, 3 * cell + 3)];
    const corners = vertices.map((vertex) => [points[2 * vertex], points[2 * vertex + 1]]);
    const [a, b, c] = corners;
    const area = ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2;
    const centre = [0, 1].map((axis) => (a[axis] + b[axis] + c[axis]) / 3);
    return { vertices, corners, area, centre, flux: result.fluxAt(centre) };
  });
}
