import { rectangleMesh } from "../../mesh/rectangle.ts";
import type { Problem } from "../problem.ts";
import { type Experiment, effectivity, type Paper, type Solver } from "./paper.ts";
import { carve } from "./solids.ts";

/** Four cells span the thinnest layer. */
const SIDE = 128;
const WALLED: Problem = {
  equation: "maxwell",
  source: "manufactured",
  boundary: { "*": { dirichlet: 0 } },
  degree: 1,
  adapt: "none",
};

/** Her three solutions with layers of width √ε. The second is a gradient. */
export function layerExample(example: number, epsilon: number, side: number, reaction: number = 1): Problem {
  const root = Math.sqrt(epsilon);
  const layer = (axis: string): string => `exp(-${axis} / ${root}) * ${axis} * (1 - ${axis})`;
  const exact = [
    [layer("y"), layer("x")],
    [`exp(-x / ${root}) * (1 - 2*x - x * (1 - x) / ${root}) * y * (1 - y)`, `${layer("x")} * (1 - 2*y)`],
    ["y * (1 - y)", layer("x")],
  ][example - 1];
  return {
    ...WALLED,
    mesh: { shape: "rectangle", cells: [side, side] },
    exact,
    reluctivity: example === 3 ? 1 : epsilon,
    reaction,
  };
}

/** χ and β jump on x = 1/2. The solution has a part with a curl, and a gradient. */
export function jumpExample(reluctivity: number, reaction: number, side: number): Problem {
  const exactIn = (chi: number, beta: number): string[] => [
    `2 * cos(2*pi*x) * sin(pi*y) / ${Math.sqrt(beta)}`,
    `sin(2*pi*x) * (exp(y) / ${chi} + cos(pi*y) / ${Math.sqrt(beta)})`,
  ];
  return {
    ...WALLED,
    mesh: carve(rectangleMesh([0, 0], [1, 1], [side, side]), () => true, { right: (x) => x > 0.5 }),
    exact: { right: exactIn(reluctivity, reaction), "*": exactIn(1, 1) },
    reluctivity: { right: reluctivity, "*": 1 },
    reaction: { right: reaction, "*": 1 },
  };
}

async function ratios(
  solver: Solver,
  problem: Problem,
): Promise<{ error: number | null; residual: number; bound: number }> {
  const result = await solver({ ...problem, estimator: "residual", certifyLast: true });
  return {
    error: result.error,
    residual: effectivity(result),
    bound: (result.upperBound ?? 0) / (result.error as number),
  };
}

export const cochezDhondt: Paper = {
  title: "Cochez-Dhondt (2007): residual estimators for Maxwell's equations",
  async *repeat(solver: Solver): AsyncGenerator<Experiment> {
    const layers = [];
    for (const example of [1, 2, 3])
      for (const epsilon of [1, 0.1, 0.01, 0.001])
        layers.push({ example, ε: String(epsilon), ...(await ratios(solver, layerExample(example, epsilon, SIDE))) });
    yield {
      title: "Three solutions with layers, β = 1: estimate and bound over the error",
      rows: layers,
      remark: "The reciprocals of her ratios are 8.2 to 10.8 in example 1, and about 4.5 in example 2.",
    };
    const reactions = [];
    for (const reaction of [10, 1, 0.1, 0.01, 0.001])
      reactions.push({ β: String(reaction), ...(await ratios(solver, layerExample(3, 0.001, SIDE, reaction))) });
    yield {
      title: "Example 3 with ε = 0.001",
      rows: reactions,
      remark: "The reciprocals of her ratios are 6.4 to 65.",
    };
    const jumps = [];
    for (const chi of [1e-4, 1, 1e4])
      for (const beta of [1e-4, 1, 1e4])
        jumps.push({ χ: String(chi), β: String(beta), ...(await ratios(solver, jumpExample(chi, beta, 32))) });
    yield { title: "Coefficients that jump from 1 to these values", rows: jumps };
  },
};
