// The shaders on a second WebGPU implementation: Deno's wgpu. It runs the built library.

import assert from "node:assert/strict";
import { checkKernels, createBackend, loadProblem, solve } from "../../dist/node.js";

const options = { sanitizeOps: false, sanitizeResources: false };
const backend = await createBackend("webgpu");

Deno.test(`every shader agrees with its 64-bit twin on ${backend.description}`, options, async () => {
  const checks = await checkKernels({ backend });
  assert.ok(checks.length > 5);
  assert.deepEqual(
    checks.filter(({ passed }) => !passed),
    [],
  );
});

for (const degree of [1, 2, 3, 8, 12]) {
  Deno.test(`the example has the cpu's bound at degree ${degree}`, options, async () => {
    const problem = { ...loadProblem("demos/examples/heat-spreader.json"), degree, adapt: "none" };
    const [found, expected] = [await solve(problem, { backend }), await solve(problem, { backend: "cpu" })];
    assert.ok(Math.abs(found.upperBound / expected.upperBound - 1) < 0.01);
    assert.deepEqual(found.notes, expected.notes);
  });
}

Deno.test("the local problems of an hp step give the cpu's decisions and bounds", options, async () => {
  const problem = { ...loadProblem("demos/examples/l-shape-hp.json"), hpStrategy: "residual-lifting", maxSteps: 2 };
  const [[found], [expected]] = [
    (await solve(problem, { backend })).steps,
    (await solve(problem, { backend: "cpu" })).steps,
  ];
  assert.deepEqual(found.decisions, expected.decisions);
  for (const key of ["lowerBound", "reductionBound"]) assert.ok(Math.abs(found[key] / expected[key] - 1) < 1e-3, key);
});
