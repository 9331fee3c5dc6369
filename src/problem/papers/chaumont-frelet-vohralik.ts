import { boxMesh } from "../../mesh/solid/box.ts";
import type { Problem } from "../problem.ts";
import type { Result } from "../result.ts";
import {
  convergenceRate,
  ENDLESS,
  type Experiment,
  effectivity,
  leastEffectivity,
  type Paper,
  type Solver,
} from "./paper.ts";
import { carve, starredCube } from "./solids.ts";

/** ‖curl u‖² for the source (0, 0, 1) in the unit cube. It is that of -Δu = 1 on the unit square. */
export const CUBE_ENERGY = 0.03514425373879;

const WALLED: Problem = { equation: "maxwell", boundary: { "*": { dirichlet: 0 } }, adapt: "none" };

async function uniformCurrent(solver: Solver, side: number, degree: number): Promise<Experiment["rows"][number]> {
  const solveBy = (equilibration: Problem["equilibration"]): Promise<Result> =>
    solver({ ...WALLED, mesh: starredCube(side), source: [0, 0, 1], degree, equilibration });
  const [{ cells, dofs, norm, estimate, parts }, cheap] = [await solveBy("full"), await solveBy("cheap")];
  const error = Math.sqrt(CUBE_ENERGY - norm ** 2);
  return {
    degree,
    tetrahedra: cells,
    unknowns: dofs,
    error,
    effectivity: estimate / error,
    cheap: cheap.estimate / error,
    "‖j - curl H‖": parts.curlDefect as number,
  };
}

/** u = (0, 0, s⁶ r^(2/3) sin(2θ/3)), with a cut-off s that is zero from r = 0.9 on. */
function lShape(): Problem {
  const [s, singular] = ["max(0, 1 - r^2 / 0.81)", "r^(2/3) * sin(2*theta/3)"];
  return {
    ...WALLED,
    mesh: carve(boxMesh([-1, -1, 0], [1, 1, 1], [4, 4, 2]), (x, y) => x < 0 || y > 0),
    exact: [0, 0, `${s}^6 * ${singular}`],
    source: [0, 0, `(40 / 0.81 * ${s}^5 - 120 / 0.81^2 * r^2 * ${s}^4) * ${singular}`],
    degree: 3,
    adapt: "h",
    tolerance: ENDLESS,
    maxDofs: 150_000,
  };
}

export const chaumontFreletVohralik: Paper = {
  title: "Chaumont-Frelet and Vohralík (2023): equilibration for the curl-curl problem",
  async *repeat(solver: Solver): AsyncGenerator<Experiment> {
    const rows = [];
    for (const degree of [1, 2]) for (const side of [1, 2, 4, 8]) rows.push(await uniformCurrent(solver, side, degree));
    for (const degree of [3, 4]) rows.push(await uniformCurrent(solver, 1, degree));
    yield {
      title: "A uniform current in the unit cube",
      rows,
      remark:
        "Their effectivities are 1.04 to 1.06 at degree 2, and up to 1.14 on 24 tetrahedra. Their p is our degree less one.",
    };

    const sines = [];
    for (const degree of [2, 3]) {
      let before: number | null = null;
      for (const side of [2, 4, 8]) {
        const result = await solver({
          ...WALLED,
          mesh: starredCube(side),
          exact: ["sin(2*pi*y) * sin(2*pi*z)", 0, 0],
          source: "manufactured",
          degree,
        });
        const error = result.error as number;
        sines.push({
          degree,
          tetrahedra: result.cells,
          error,
          order: before && Math.log2(before / error),
          effectivity: effectivity(result),
          "without oscillation": result.parts.flux / error,
        });
        before = error;
      }
    }
    yield { title: "A sine", rows: sines, remark: "They leave the oscillation out, and find 0.9 to 1.1." };

    const result = await solver(lShape());
    const { dofs, error, steps, parts } = result;
    yield {
      title: "The L-shaped prism at degree 3, refined adaptively",
      rows: [
        {
          unknowns: dofs,
          error,
          // In space, one halving of the cells is a factor of eight.
          rate: convergenceRate(steps, 8),
          "their rate": 2 / 3,
          effectivity: effectivity(result),
          "without oscillation": parts.flux / (error as number),
          least: leastEffectivity(result),
        },
      ],
      remark: "The paper does not give its cut-off, so only rates and effectivities can be compared.",
    };
  },
};
