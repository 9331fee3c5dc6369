import type { Backend } from "../../backend/backend.ts";
import { discretise } from "../../equations/diffusion/discretise.ts";
import { trueError } from "../../equations/diffusion/true-error.ts";
import { smooth } from "../../equations/estimators/smoothing.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import { kellogg } from "../nist.ts";
import { prepare } from "../prepare.ts";
import type { Problem } from "../problem.ts";
import type { Figures, Result } from "../result.ts";
import { Solution } from "../solution.ts";
import { innerLayer } from "./ern-stephansen-vohralik.ts";
import type { Experiment, Paper, Solver } from "./paper.ts";
import { ENDLESS, solvedBy } from "./paper.ts";

/** Their error, effectivity and error of the recovered gradient, on 512 to 131,072 triangles. */
const TABLE = [
  [2.22e-2, 2.01, 4.29e-3],
  [1.13e-2, 2.02, 1.61e-3],
  [5.58e-3, 2.02, 4.87e-4],
  [2.77e-3, 2.01, 1.37e-4],
  [1.38e-3, 2.01, 3.96e-5],
];

/** Their γ on the short edges of a square's two triangles, where our least penalty is 3. */
const method = (gamma: number): Problem => ({
  method: "sipg",
  degree: 1,
  penalty: gamma / 3,
  estimator: "dg-recovery",
});

const ADAPTIVE: Problem = { adapt: "h", marking: "maximum", markingThreshold: 0.75, tolerance: ENDLESS };

/** Their norm, and so their estimator, adds the jumps η_J. */
const errorWithJumps = ({ error, parts }: Figures): number => (error as number) + (parts.jumps as number);
const withJumps = (step: Figures): number => (step.estimate + (step.parts.jumps as number)) / errorWithJumps(step);

const DIFFUSION = 1e-2;

/** The effectivity if η_NC lacked its factor A^½. */
const unweighted = (step: Figures): number =>
  withJumps(step) + ((DIFFUSION ** -0.5 - 1) * (step.parts.nonconformity as number)) / errorWithJumps(step);

/** ‖A^-½ (G - A∇u)‖ */
async function recoveredError(backend: Backend, problem: Problem, result: Result): Promise<number> {
  const [{ model }, { mesh, degrees }] = [prepare(problem), result];
  const setting = discretise(model, mesh, degrees);
  const smoothing = { of: "flux", interfaces: "joined", keepsChange: true } as const;
  const { field } = await smooth(backend, setting, Solution.fieldOf(result), degrees, smoothing);
  const discretisation = { ...setting, coefficients: { ...setting.coefficients, reaction: null } };
  return trueError({ discretisation, field: field as BrokenPolynomial })?.error as number;
}

function singular(contrast: number, gamma: number): Problem {
  const { exact, ...rest } = kellogg(String((4 / Math.PI) * Math.atan(contrast ** -0.5)));
  const cutoff = "(r < 1/3 ? 1 : r < 2/3 ? (r - 2/3)^2 * (54*r - 9) : 0)";
  return {
    ...rest,
    ...solvedBy(`${cutoff} * ${exact}`),
    boundary: { "*": { dirichlet: 0 } },
    velocity: [1, 0],
    reaction: 1,
    ...method(gamma),
  };
}

const boundaryLayer: Problem = {
  ...solvedBy("10 * y * (1 - y) * x * (exp(-x) - exp(-1 + 1000 * (x - 1)))"),
  mesh: { shape: "rectangle", cells: [8, 8] },
  diffusion: 1e-2,
  velocity: [1, 0],
  ...method(250),
  maxDofs: 100_000,
};

const READINGS: readonly (readonly [string, Problem, string])[] = [
  [
    "with their penalty, γ = 250",
    method(250),
    "The error and the effectivity count the jumps η_J, as the paper's do. At this penalty the jumps are small, so the error is\nabout the energy error, and the effectivity about 1. Their table cannot have come from it.",
  ],
  [
    "nonsymmetric with γ = 1, which was chosen to fit their errors",
    { ...method(1), method: "nipg" },
    "Here the jumps are most of the error. They stand in the estimator too, so its effectivity is near 1.\nIt is near their 2 if η_NC is taken without its factor A^½, which may be what they computed.",
  ],
];

/** Each with the range of their effectivities. */
const RUNS: readonly (readonly [string, Problem, string | null])[] = [
  ["singular, contrast 5", singular(5, 50), "2.68 to 2.76"],
  ["singular, contrast 100", singular(100, 500), "4.35 to 4.46"],
  ["boundary layer", boundaryLayer, "2.10 to 2.16"],
  ["the same, our default penalty", { ...boundaryLayer, penalty: undefined }, null],
];

export const creuseNicaise: Paper = {
  title: "Creusé and Nicaise (2013): gradient recovery for discontinuous Galerkin methods",
  async *repeat(solver: Solver, backend: Backend): AsyncGenerator<Experiment> {
    for (const [title, choice, remark] of READINGS) {
      const rows = [];
      for (const [k, [error, theirs, recovered]] of TABLE.entries()) {
        const problem: Problem = {
          ...innerLayer(DIFFUSION),
          ...choice,
          mesh: { shape: "rectangle", cells: [16 << k, 16 << k] },
          adapt: "none",
        };
        const result = await solver(problem);
        rows.push({
          triangles: result.cells,
          error: errorWithJumps(result),
          "their error": error,
          effectivity: withJumps(result),
          "with η_NC unweighted": unweighted(result),
          "their effectivity": theirs,
          recovered: await recoveredError(backend, problem, result),
          "their recovered": recovered,
        });
      }
      yield { title: `Table 1, ${title}`, rows, remark };
    }

    const runs = [];
    for (const [name, problem, theirs] of RUNS) {
      const result = await solver({ maxDofs: 30_000, ...problem, ...ADAPTIVE });
      const ratios = result.steps.filter(({ cells }) => cells >= 2000).map(withJumps);
      runs.push({
        problem: name,
        triangles: result.cells,
        steps: result.steps.length,
        error: errorWithJumps(result),
        least: Math.min(...ratios),
        most: Math.max(...ratios),
        "their effectivity": theirs,
      });
    }
    yield {
      title: "Tables 3 to 5: the effectivity from 2,000 triangles on, with maximum marking",
      rows: runs,
      remark:
        "Our penalty grows with the conductivity, where theirs does not. With a large penalty the estimate stays below the\nerror until the boundary layer is resolved.",
    };
  },
};
