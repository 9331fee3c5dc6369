import type { Problem } from "../problem.ts";
import { innerLayer } from "./ern-stephansen-vohralik.ts";
import type { Experiment, Paper, Solver } from "./paper.ts";
import { ENDLESS, effectivity, leastEffectivity, solvedBy } from "./paper.ts";

const circularLayer = (diffusion: number): Problem => ({
  ...solvedBy(
    `16 * x * (1 - x) * y * (1 - y) * (0.5 + atan(2 / sqrt(${diffusion}) * (1/16 - (x - 0.5)^2 - (y - 0.5)^2)) / pi)`,
  ),
  diffusion,
  velocity: [2, 3],
  reaction: 2,
});

const boundaryLayers = (diffusion: number): Problem => {
  const [across, up] = [`exp(2 * (x - 1) / ${diffusion})`, `exp(3 * (y - 1) / ${diffusion})`];
  return {
    ...solvedBy(`x * y^2 - y^2 * ${across} - x * ${up} + ${across} * ${up}`),
    diffusion,
    velocity: [2, 3],
    reaction: 1,
  };
};

/** With the efficiency that the paper's text reads off its plots. */
const EXAMPLES = [
  ["1, a circular layer", circularLayer(1e-2), "near 1"],
  ["1, a circular layer", circularLayer(1e-4), "near 10"],
  ["2, a straight layer", innerLayer(1e-2), "as in 1"],
  ["2, a straight layer", innerLayer(1e-4), "as in 1"],
  ["3, boundary layers", boundaryLayers(1e-2), "near 1"],
] as const;

export const eigelSamrowski: Paper = {
  title: "Eigel and Samrowski (2014): functional estimates for streamline diffusion",
  async *repeat(solver: Solver): AsyncGenerator<Experiment> {
    const rows = [];
    for (const [example, posed, theirs] of EXAMPLES) {
      const problem: Problem = {
        ...posed,
        degree: 1,
        estimator: "functional",
        bulk: 0.4,
        tolerance: ENDLESS,
        maxDofs: 100_000,
      };
      const result = await solver(problem);
      const local = await solver({ ...problem, mesh: result.mesh, adapt: "none", minimisation: "local" });
      const [first, last] = [result.steps[result.steps.length - 5], result];
      rows.push({
        example,
        diffusion: posed.diffusion as number,
        unknowns: result.dofs,
        error: result.error,
        rate: Math.log((first.error as number) / (last.error as number)) / Math.log(last.dofs / first.dofs),
        global: effectivity(result),
        local: effectivity(local),
        their: theirs,
        least: Math.min(leastEffectivity(result), leastEffectivity(local)),
      });
    }
    const remark =
      "The best rate is 0.5. Our flux is Raviart-Thomas of degree 1 where theirs is continuous and linear, and the Dirichlet data are counted.";
    yield {
      title:
        "The majorant over the error, by global and by local minimisation, on the last mesh under 100,000 unknowns",
      rows,
      remark,
    };
  },
};
