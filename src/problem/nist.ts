// The diffusion problems of W. F. Mitchell, "A collection of 2D elliptic problems for testing adaptive grid refinement
// algorithms" (NIST, 2013). Each has a known solution, which gives its source and its Dirichlet data.

import { sequence } from "../element/vectors.ts";
import { bisect } from "../mesh/bisect.ts";
import { createMesh } from "../mesh/create.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { solvedBy } from "./papers/paper.ts";
import type { Problem, Rectangle } from "./problem.ts";

/** The boundary of (-1, 1)² at every eighth of a turn. */
const RING: readonly number[] = [1, 0, 1, 1, 0, 1, -1, 1, -1, 0, -1, -1, 0, -1, 1, -1, 1, 0];

/** The part of (-1, 1)² with θ up to so many eighths of a turn. A whole turn is slit along θ = 0, unless it is closed. */
function sector(eighths: number, isClosed: boolean = false): Mesh {
  const rim = (k: number): number => 1 + (isClosed ? k % 8 : k);
  const all = sequence(eighths, (k) => k);
  const coarse = createMesh({
    name: "the sector",
    points: [0, 0, ...RING.slice(0, 2 * (isClosed ? 8 : eighths + 1))],
    cells: all.flatMap((k) => [0, rim(k), rim(k + 1)]),
    regions: ["odd", "even"].map((name, parity) => ({ name, cells: all.filter((k) => (k >> 1) % 2 === parity) })),
    boundaries: isClosed ? [] : [{ name: "corner", facets: [0, rim(0), 0, rim(eighths)] }],
  });
  // The slit is meant, so its note is dropped.
  return { ...bisect(coarse, all).mesh, notes: [] };
}

function manufactured(mesh: Mesh | Rectangle, exact: string): Problem {
  return { mesh, ...solvedBy(exact), adapt: "hp", tolerance: 1e-3 };
}

function reentrantCorner(eighths: number): Problem {
  const exact = `r^(4/${eighths}) * sin(4/${eighths} * theta)`;
  return {
    ...manufactured(sector(eighths), exact),
    source: 0,
    boundary: { corner: { dirichlet: 0 }, "*": { dirichlet: "exact" } },
  };
}

/** Kellogg's checkerboard, whose solution goes like r^gamma. */
export function kellogg(gamma: string): Problem {
  const [rho, sigma] = ["pi/4", `(pi/4 - pi / (2 * ${gamma}))`];
  const branch = (level: string, phase: string): string =>
    `cos((${level}) * ${gamma}) * cos((theta - (${phase})) * ${gamma})`;
  const [first, second, third, fourth] = [
    branch(`pi/2 - ${sigma}`, `pi/2 - ${rho}`),
    branch(rho, `pi - ${sigma}`),
    branch(sigma, `pi + ${rho}`),
    branch(`pi/2 - ${rho}`, `3*pi/2 + ${sigma}`),
  ];
  const exact = `r^${gamma} * (theta < pi/2 ? ${first} : theta < pi ? ${second} : theta < 3*pi/2 ? ${third} : ${fourth})`;
  return {
    ...manufactured(sector(8, true), exact),
    source: 0,
    diffusion: { odd: `1 / tan(pi * ${gamma} / 4)^2`, even: 1 },
    tolerance: 1e-2,
  };
}

const peak = (sharpness: number, x: string, y: string): string => `exp(-${sharpness} * ((x - ${x})^2 + (y - ${y})^2))`;
const front = (steepness: number, x: string, y: string, radius: number): string =>
  `atan(${steepness} * (hypot(x - ${x}, y - ${y}) - ${radius}))`;

/** By name. Each is set for hp-adaptivity, with a tolerance of 1e-3, or 1e-2 for Kellogg's. */
export function nistProblems(): Record<string, Problem> {
  const square: Rectangle = { shape: "rectangle" };
  const several = [
    "r^(2/3) * sin(2*theta/3)",
    front(200, "0", "-0.75", 0.75),
    peak(1000, "-sqrt(5)/4", "-0.25"),
    "exp(-100 * (1 + y))",
  ];
  return {
    analytic: manufactured(square, "2^40 * (x * (1 - x) * y * (1 - y))^10"),
    ...Object.fromEntries([5, 6, 7, 8].map((eighths) => [`corner-${45 * eighths}`, reentrantCorner(eighths)])),
    "mild-peak": manufactured(square, peak(1000, "0.5", "0.5")),
    "sharp-peak": manufactured(square, peak(1e5, "0.51", "0.117")),
    "mild-front": manufactured(square, front(20, "-0.05", "-0.05", 0.7)),
    "steep-front": manufactured(square, front(1000, "-0.05", "-0.05", 0.7)),
    "line-singularity": manufactured({ ...square, min: [-1, -1] }, "cos(pi*y/2) + max(x, 0)^2.01"),
    "several-at-once": manufactured(sector(6), several.join(" + ")),
    kellogg: kellogg("0.1"),
  };
}
