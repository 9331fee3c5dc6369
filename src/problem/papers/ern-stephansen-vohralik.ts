import { projectOnCells } from "../../data/projection.ts";
import { euclidean, sequence } from "../../element/vectors.ts";
import { traceOn } from "../../equations/diffusion/loads.ts";
import type { ExactSolution } from "../../equations/diffusion/model.ts";
import { materialOf } from "../../equations/diffusion/model.ts";
import { TRACE } from "../../equations/diffusion/residual.ts";
import { cellArea, edgeLength } from "../../mesh/geometry.ts";
import { prepare } from "../prepare.ts";
import type { Problem } from "../problem.ts";
import type { Result } from "../result.ts";
import { Solution } from "../solution.ts";
import type { Experiment, Paper, Solver } from "./paper.ts";
import { leastEffectivity, solvedBy } from "./paper.ts";

/** Their error, effectivity and augmented effectivity, on 128 to 8192 triangles. */
const TABLES = [
  {
    name: "Table 1",
    diffusion: 1e-2,
    errors: [7.74e-3, 4.03e-3, 1.88e-3, 9.3e-4],
    energy: [14, 11, 7.6, 3.8],
    augmented: [2.3, 3.3, 4.2, 3.4],
  },
  {
    name: "Table 3",
    diffusion: 1e-4,
    errors: [1.7e-3, 5.65e-4, 2.14e-4, 1e-4],
    energy: [79, 124, 144, 125],
    augmented: [1.1, 1.47, 1.75, 1.82],
  },
];

export const innerLayer = (diffusion: number): Problem => ({
  ...solvedBy("x * (x - 1) * y * (y - 1) * (1 - tanh(10 - 20*x)) / 2"),
  boundary: { "*": { dirichlet: 0 } },
  diffusion,
  velocity: [1, 0],
  reaction: 1,
});

/** Their (5.4): the computable stand-in (5.3) for the augmented norm, with the jumps (5.1) on both sides. */
function augmentedEffectivity(problem: Problem, result: Result): number {
  const [field, { model, mesh }, diffusion] = [Solution.fieldOf(result), prepare(problem), problem.diffusion as number];
  const { modes, remainders } = projectOnCells(
    mesh,
    (cell) => (materialOf(model, mesh, cell).exact as ExactSolution).value,
    1,
  );
  let [square, traces, jumps] = [0, 0, 0];
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    const area = cellArea(mesh, cell);
    const lengths = sequence(3, (edge) => edgeLength(mesh, 3 * cell + edge));
    const size = Math.max(...lengths);
    const cutoff = Math.min((TRACE * size) / diffusion, 1 / size + 0.5 / Math.sqrt(diffusion));
    square +=
      area *
      (euclidean(sequence(3, (k) => modes[3 * cell + k] - field.modes[3 * cell + k])) ** 2 +
        (remainders?.[cell] ?? 0) ** 2);
    lengths.forEach((length, edge) => {
      const twin = mesh.twins[3 * cell + edge];
      const [own, other] = [traceOn(field, 3 * cell + edge), twin < 0 ? [0, 0] : traceOn(field, twin)];
      const jump = length * ((own[0] - other[0]) ** 2 + (own[1] + other[1]) ** 2);
      const penalty = (3 * diffusion * length * (twin < 0 ? 2 : 1)) / area;
      traces += (length * size * cutoff * jump) / area;
      jumps += (twin < 0 ? 1 : 0.5) * (penalty + length + Math.min(length / diffusion, 1 / length)) * jump;
    });
  }
  return (
    ((result.augmentedBound as number) + Math.sqrt(jumps)) /
    ((result.error as number) + Math.sqrt(square / diffusion) + Math.sqrt(traces) + Math.sqrt(jumps))
  );
}

export const ernStephansenVohralik: Paper = {
  title: "Ern, Stephansen and Vohralík (2010): discontinuous Galerkin methods for convection, diffusion and reaction",
  async *repeat(solver: Solver): AsyncGenerator<Experiment> {
    for (const { name, diffusion, errors, energy, augmented } of TABLES) {
      const rows = [];
      for (const [k, error] of errors.entries()) {
        const problem: Problem = {
          ...innerLayer(diffusion),
          mesh: { shape: "rectangle", cells: [8 << k, 8 << k] },
          method: "sipg",
          degree: 1,
          fluxDegree: 0,
          adapt: "none",
        };
        const [own, patches] = [await solver({ ...problem, reconstruction: "cellwise" }), await solver(problem)];
        rows.push({
          triangles: own.cells,
          error: own.error,
          "their error": error,
          effectivity: leastEffectivity(own),
          "their effectivity": energy[k],
          augmented: augmentedEffectivity(problem, own),
          "their augmented": augmented[k],
          "by patches": leastEffectivity(patches),
        });
      }
      const remark =
        "The paper does not give its penalty. We add the nonconformity in squares, and have 1/8 for its constant 6 in the upwinding term.\nThe augmented figures divide by the paper's stand-in, which lies above the norm. The last column is our default bound.";
      yield { title: `${name}: diffusion ${diffusion}, degree 1, fluxes of degree 0`, rows, remark };
    }
  },
};
