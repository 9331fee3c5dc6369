// What each estimator costs, and how near it comes to the error.

import type { Backend } from "../src/backend/backend.ts";
import { RECORDS_BEFORE_UNROLLING } from "../src/backend/webgpu/unrolled.ts";
import { discretise, ESTIMATORS, estimate, type Problem, solve, solveSystem } from "../src/index.ts";
import { kellogg } from "../src/problem/nist.ts";
import { effectivity, solvedBy } from "../src/problem/papers/paper.ts";
import { type MeshInput, problemOf, squareInput } from "./workloads.ts";

/** The majorant has a solver of its own, so it cannot share a solution. */
const COMPARED = ESTIMATORS.filter((name) => name !== "functional");

/** The median of three runs; or one run, if that takes over five seconds. */
async function timed(work: () => Promise<number>): Promise<number> {
  const first = await work();
  return first > 5 ? first : [first, await work(), await work()].sort((a, b) => a - b)[1];
}

/** Each estimator's time on one solution, over that of its assembly and solve. */
export async function estimatorCosts(
  backend: Backend,
  input: MeshInput,
  degree: number,
): Promise<Record<string, number>> {
  const problem = problemOf(input, degree);
  const small = problemOf(squareInput((RECORDS_BEFORE_UNROLLING / 2) * degree ** 2, degree), degree);
  const [warming, solution] = [
    await solveSystem(discretise(small), { backend }),
    await solveSystem(discretise(problem), { backend }),
  ];
  const base = await timed(async () => {
    const [{ seconds }] = (await solve({ ...problem, estimator: "residual" }, { backend })).steps;
    return seconds.assemble + seconds.solve;
  });
  const costs: Record<string, number> = {};
  for (const estimator of COMPARED) {
    await estimate(warming, { backend, estimator });
    const seconds = await timed(async () => {
      const start = performance.now();
      await estimate(solution, { backend, estimator });
      return (performance.now() - start) / 1000;
    });
    costs[estimator] = seconds / base;
  }
  return costs;
}

const square = {
  polygon: [
    [0, 0],
    [1, 0],
    [1, 1],
    [0, 1],
  ],
  size: 0.03,
};
const smooth: Problem = { ...solvedBy("sin(pi*x) * sin(2*pi*y)"), mesh: square, adapt: "none" };

const PROBLEMS: Readonly<Record<string, Problem>> = {
  smooth: { ...smooth, degree: 1 },
  "degree 2": { ...smooth, degree: 2 },
  sipg: { ...smooth, degree: 1, method: "sipg" },
  Kellogg: { ...kellogg("0.1"), degree: 1, adapt: "h", bulk: 0.25, maxDofs: 5000 },
  reaction: { ...smooth, degree: 1, diffusion: 1e-8, reaction: 1 },
};

/** A table with a row for each estimator. */
export async function effectivities(): Promise<string[][]> {
  const table = [["estimator", ...Object.keys(PROBLEMS)]];
  for (const estimator of COMPARED) {
    const row: string[] = [estimator];
    for (const problem of Object.values(PROBLEMS))
      row.push(effectivity(await solve({ ...problem, estimator }, { backend: "cpu" })).toPrecision(3));
    table.push(row);
  }
  return table;
}
