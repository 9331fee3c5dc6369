// Reissner-Mindlin plates.

import fc from "fast-check";
import { expect, test } from "vitest";
import { rotLiftings, rotOf, splitTable } from "../src/equations/plate/split.ts";
import { InputError, solve, validate } from "../src/node/index.ts";
import { applyTable } from "../src/space/records.ts";
import { backends, run } from "./support/backends.ts";
import { expectHolds, plateCase, platedRing, squarePlate, THIN_SQUARE, uniformPlate } from "./support/plates.ts";
import { expectGuaranteed, square } from "./support/problems.ts";
import { spoiltBackend } from "./support/solids.ts";

const quantities = { energy: { energy: true } };

test.for(backends)(
  "a thin square bends as Kirchhoff's does, and its interval holds the compliance (%s)",
  async (backend) => {
    const result = await run(backend, { ...uniformPlate(1e-4), mesh: square(12), adapt: "none", quantities });
    expect(result.valueAt([0.5, 0.5]) / THIN_SQUARE.deflection).toBeCloseTo(1, 1);
    expect(result.fluxAt([0.51, 0.49])[0] / THIN_SQUARE.moment).toBeCloseTo(1, 1);
    expectHolds(result.quantities.energy, THIN_SQUARE.compliance);
    expect(result.upperBound).toBeLessThan(0.2 * result.norm);
  },
);

test("the deflection is in the user's units", async () => {
  const [side, young, thickness, source] = [2000, 2.1e5, 10, 0.03];
  const plain = await run("cpu", { ...uniformPlate(thickness / side), adapt: "none" });
  const mesh = { ...square(4), max: [side, side] };
  const steel = await run("cpu", { equation: "plate", mesh, young, thickness, source, adapt: "none" });
  const deflection = (source * side ** 4 * 10.92) / (young * thickness ** 3);
  expect(steel.valueAt([900, 700]) / plain.valueAt([0.45, 0.35]) / deflection).toBeCloseTo(1, 6);
  expect(steel.fluxAt([900, 700])[2] / plain.fluxAt([0.45, 0.35])[2] / (source * side ** 2)).toBeCloseTo(1, 5);
  expect(steel.upperBound / plain.upperBound / Math.sqrt(source * deflection * side ** 2)).toBeCloseTo(1, 4);
});

test("the bound holds for random plates with a hole, however early the solver stops", async () => {
  const property = fc.asyncProperty(plateCase, async (given) =>
    expectGuaranteed(await run("cpu", platedRing({ ...given, cells: 1 }))),
  );
  await fc.assert(property, { seed: 12, numRuns: 4, endOnFailure: true });
});

test("the bound holds whatever the backend hands back", async () => {
  const problem = { ...squarePlate(0.01), adapt: "none", maxIterations: 100 };
  expectGuaranteed(await solve(problem, { backend: spoiltBackend() }));
});

test("both fields that repair a rot have that rot", () => {
  const { clampedGradient, sliding } = rotLiftings();
  const rot = Float64Array.of(0, 2, -3);
  const gradient = applyTable(clampedGradient, rot);
  for (const [k, own] of applyTable(splitTable(1), rot).entries())
    expect(gradient[18 + k] - gradient[9 + k]).toBeCloseTo(own, 11);
  for (const [k, own] of rotOf(applyTable(sliding, rot)).entries()) expect(own).toBeCloseTo(rot[k], 11);
});

test.for([
  [{ boundary: { left: { dirichlet: 0 } } }, "leaves part of the edge free"],
  [{ boundary: { "*": { dirichlet: 0 }, top: { neumann: 0 } } }, "boundary.top is not"],
  [{ boundary: { "*": { dirichlet: "x" } } }, "only be clamped"],
  [{ thickness: undefined }, 'needs a "thickness"'],
  [{ thickness: 0 }, "must be positive"],
  [{ thickness: "1 + x" }, "constant on each region"],
  [{ thickness: 1e-80 }, "64-bit"],
  [{ poisson: 0.6 }, "between -1 and 0.5"],
  [{ exact: "x" }, '"exactRotation"'],
  [{ source: "manufactured" }, '"exactRotation" as expressions'],
  [{ degree: 2 }, "the only degree"],
  [{ mesh: { shape: "box" } }, "flat meshes"],
])("%j is refused", ([keys, message]) => {
  const check = () => validate({ ...uniformPlate(0.1), ...keys });
  expect(check).toThrow(InputError);
  expect(check).toThrow(message);
});

test("a clamp may be named side by side", () => {
  const boundary = Object.fromEntries(["left", "right", "top", "bottom"].map((side) => [side, { dirichlet: 0 }]));
  expect(validate({ ...uniformPlate(0.1), boundary })).toEqual([]);
});
