// Clamped plates with known solutions.

import fc from "fast-check";
import { expect } from "vitest";
import { grid } from "./problems.ts";

/** A thin unit square with D = 1 under a unit load: its greatest deflection, its moment there, and ∫ w. */
export const THIN_SQUARE = { deflection: 0.00126532, moment: 0.0229051, compliance: 3.8912e-4 };

/** It has D = 1. */
export const uniformPlate = (thickness) => ({ equation: "plate", young: 10.92 / thickness ** 3, thickness, source: 1 });

const s = (x) => `(${x}*(${x}-1))`;
const q = (x) => `(${s(x)}*(5*${x}^2-5*${x}+1))`;

/** A polynomial solution on the unit square. Its Young's modulus keeps D and the load as the thickness falls. */
export function squarePlate(thickness, poisson = 0.3) {
  const layer = (2 * thickness ** 2) / (5 * (1 - poisson));
  return {
    equation: "plate",
    young: thickness ** -3,
    poisson,
    thickness,
    source: "manufactured",
    exact: `${s("x")}^3*${s("y")}^3/3 - ${layer}*(${q("x")}*${s("y")}^3 + ${s("x")}^3*${q("y")})`,
    exactRotation: [`${s("x")}^2*(2*x-1)*${s("y")}^3`, `${s("y")}^2*(2*y-1)*${s("x")}^3`],
  };
}

/**
 * φ = ∇u and w = u - (D / S) Δu for u = (sin πx sin πy)^power, which are clamped where x or y is a whole number. With
 * the power 4 no force crosses those lines either.
 */
export function wavyPlate(thickness, poisson, power) {
  const wave = (x, less = 0) => `sin(pi*${x})^${power - less}`;
  const bend = (x) => `pi^2*(${power * (power - 1)}*${wave(x, 2)} - ${power ** 2}*${wave(x)})`;
  const slope = (x, y) => `${power}*pi*${wave(x, 1)}*cos(pi*${x})*${wave(y)}`;
  const layer = thickness ** 2 / (5 * (1 - poisson));
  return {
    thickness,
    poisson,
    exact: `${wave("x")}*${wave("y")} - ${layer}*(${bend("x")}*${wave("y")} + ${wave("x")}*${bend("y")})`,
    exactRotation: [slope("x", "y"), slope("y", "x")],
  };
}

/** The same for u = (1 - d²/radius²)⁴ near a point. The load jumps on that circle, and peaks if it is small. */
export function dentedPlate(thickness, radius) {
  const left = `(1 - ((x-0.43)^2 + (y-0.56)^2) / ${radius ** 2})`;
  const inside = (value) => `${left} > 0 ? ${value} : 0`;
  const layer = thickness ** 2 / 3.5 / radius ** 2;
  return {
    equation: "plate",
    thickness,
    source: "manufactured",
    exact: inside(`${left}^4 - ${layer}*(48*${left}^2 - 64*${left}^3)`),
    exactRotation: ["x-0.43", "y-0.56"].map((offset) => inside(`-8*(${offset})*${left}^3/${radius ** 2}`)),
  };
}

const between = (min, max) => fc.integer({ min: 0, max: 1000 }).map((k) => min + ((max - min) * k) / 1000);
const section = fc.tuple(between(-4, 0.5), between(-0.9, 0.5));

export const plateCase = fc.record({
  sections: fc.array(section, { minLength: 1, maxLength: 2 }),
  contrast: between(-3, 3),
  cells: fc.integer({ min: 1, max: 3 }),
  grading: between(-0.15, 0.15),
  method: fc.constantFrom("duran-liberman", "duran-liberman", "linear"),
  maxIterations: fc.constantFrom(0, 3, 20, 300, 300),
});

/** The square (0, 3)² with a hole in the middle, of one or two sections, on a mesh that is graded between whole numbers. */
export function platedRing({ sections, contrast, cells, grading, method, maxIterations }) {
  const plates = sections.map(([exponent, poisson], k) => ({
    ...wavyPlate(10 ** exponent, poisson, 2 + sections.length),
    young: 10 ** (k * contrast - 3 * exponent),
  }));
  const byRegion = (key) => ({ west: plates[0][key], east: plates.at(-1)[key] });
  const graded = (x) => x + grading * Math.sin(2 * Math.PI * x);
  return {
    equation: "plate",
    mesh: grid({
      cells: 3 * cells,
      max: [3, 3],
      keep: (x, y) => Math.floor(x) !== 1 || Math.floor(y) !== 1,
      region: (x) => (x < 1 ? "west" : "east"),
      move: (x, y) => [graded(x), graded(y)],
    }),
    ...Object.fromEntries(Object.keys(plates[0]).map((key) => [key, byRegion(key)])),
    source: "manufactured",
    method,
    maxIterations,
    maxSteps: 2,
  };
}

export function expectHolds({ lower, upper }, value) {
  expect(lower).toBeLessThanOrEqual(value);
  expect(upper).toBeGreaterThanOrEqual(value);
}

export const spread = (values) => Math.max(...values) / Math.min(...values);
