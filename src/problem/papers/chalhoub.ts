import { sequence } from "../../element/vectors.ts";
import type { Problem } from "../problem.ts";
import type { Result } from "../result.ts";
import type { Experiment, Paper, Solver } from "./paper.ts";
import { effectivity, leastEffectivity } from "./paper.ts";

/** It starts at (0.33, 1.125) and drifts with the velocity. The mesh has 338 triangles, where the thesis has 336. */
export function travellingGaussian(diffusion: number, end: number, halvings: number = 0): Problem {
  const spread = `(200 * ${diffusion} * t + 1)`;
  return {
    mesh: { shape: "rectangle", max: [3, 3], cells: [13 << halvings, 13 << halvings] },
    diffusion,
    velocity: [0.8, 0.4],
    exact: `exp(-50 * ((x - 0.33 - 0.8*t)^2 + (y - 1.125 - 0.4*t)^2) / ${spread}) / ${spread}`,
    boundary: { "*": { dirichlet: "exact" } },
    time: { end },
  };
}

/** How many cells begin within 0.3 of the peak's place at a time. */
export function cellsNearPeak({ mesh: { cells, points, cellCount } }: Result, time: number): number {
  return sequence(cellCount, (cell) =>
    Math.hypot(points[2 * cells[3 * cell]] - 0.33 - 0.8 * time, points[2 * cells[3 * cell] + 1] - 1.125 - 0.4 * time),
  ).filter((distance) => distance < 0.3).length;
}

const CASES = [
  { diffusion: 0.001, end: 1.2, halvings: [1, 2, 3], tolerances: [12, 8, 5], theirs: "15 to 50" },
  { diffusion: 10, end: 1.5, halvings: [0, 1, 2], tolerances: [0.4, 0.2, 0.1], theirs: "1.4 to 2.6" },
];

export const chalhoub: Paper = {
  title: "Chalhoub (2012): estimates for unsteady convection, diffusion and reaction",
  async *repeat(solver: Solver): AsyncGenerator<Experiment> {
    for (const { diffusion, end, halvings, tolerances, theirs } of CASES) {
      const runs: [string, Problem][] = [
        ...halvings.map((own): [string, Problem] => [
          `uniform, ${own} halvings`,
          { ...travellingGaussian(diffusion, end, own), time: { end, step: 0.2 / 2 ** own }, adapt: "none" },
        ]),
        ...tolerances.map((tolerance): [string, Problem] => [
          `adaptive, tolerance ${tolerance}`,
          { ...travellingGaussian(diffusion, end), tolerance },
        ]),
      ];
      const rows = [];
      for (const [run, problem] of runs) {
        const result = await solver(problem);
        rows.push({
          run,
          steps: result.steps.length,
          "space-time unknowns": result.spaceTimeDofs as number,
          error: result.error,
          effectivity: effectivity(result),
          their: theirs,
          least: leastEffectivity(result),
          "last cells at the start": cellsNearPeak(result, 0),
          "at the peak": cellsNearPeak(result, end),
        });
      }
      yield {
        title: `A travelling Gaussian with diffusion ${diffusion}, up to t = ${end}`,
        rows,
        remark:
          "The thesis adds its terms where we add squares, and leaves out the Dirichlet data. Its effectivities are the ranges of its plots.",
      };
    }
  },
};
