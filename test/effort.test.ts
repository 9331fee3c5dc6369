// Counts that speed rests on. Times belong to the benchmark.

import { describe, expect, test } from "vitest";
import { gradedInput, plateInput, problemOf, refinedTo, squareInput } from "../bench/workloads.ts";
import plateText from "../demos/examples/heat-spreader.msh?raw";
import { setMemoryGauge } from "../src/backend/limits.ts";
import { createBackend, createMesh, InputError, readMesh, solve } from "../src/index.ts";
import { reorderCells } from "../src/mesh/reorder.ts";
import { backends, open, run } from "./support/backends.ts";
import { sine, square } from "./support/problems.ts";

const meshes = {
  uniform: (degree) => squareInput(10_000, degree),
  "unstructured, with a contrast of 1e4": (degree) => plateInput(refinedTo(readMesh(plateText), 20_000 / degree ** 2)),
  "graded down to 1e-12": (degree) => gradedInput(Math.ceil(4 / degree)),
};

describe.for(backends)("the effort (%s)", (backend) => {
  test.for(Object.keys(meshes))("a reduction of 1e-8 takes few iterations on a mesh that is %s", async (kind) => {
    for (const degree of [1, 2, 6]) {
      const { steps } = await run(backend, problemOf(meshes[kind](degree), degree));
      expect(steps[0].iterations, `degree ${degree}`).toBeLessThanOrEqual(degree === 1 ? 30 : 60);
    }
  });

  test("a scattered mesh is solved in another order and returned in its own", async () => {
    const { points, cells } = squareInput(10_500, 1);
    const count = cells.length / 3;
    const from = (cell) => (cell * 7919) % count;
    const scattered = createMesh({
      points,
      cells: cells.map((_, at) => cells[3 * from(Math.floor(at / 3)) + (at % 3)]),
    });
    expect(reorderCells(scattered)).not.toBeNull();
    const problem = { source: 1, boundary: { "*": { dirichlet: "x*y" } }, degree: 1, adapt: "none" };
    const found = await run(backend, { ...problem, mesh: scattered });
    const expected = await run(backend, { ...problem, mesh: createMesh({ points, cells }) });
    expect(found.mesh.cells).toEqual(scattered.cells);
    expect(found.valueAt([0.31, 0.77])).toBeCloseTo(expected.valueAt([0.31, 0.77]), 7);
    for (let cell = 0; cell < count; cell += 97)
      expect(found.indicators[cell] / expected.indicators[from(cell)]).toBeCloseTo(1, 1);
  });

  test("a problem too large for the memory is refused with the size it needs; a run stops before one", async () => {
    setMemoryGauge(() => 2 ** 20);
    try {
      const error = await run(backend, { ...sine, mesh: square(100) }).catch((caught) => caught);
      expect(error).toBeInstanceOf(InputError);
      expect(error.message).toMatch(/39601 unknowns need about \d+ MiB of memory, and this machine has 1 MiB/);
      const result = await run(backend, { ...sine, adapt: "uniform", tolerance: 1e-9 });
      expect(result.notes.join()).toMatch(/next mesh's \d+ unknowns need/);
      expect(result.upperBound).toBeGreaterThanOrEqual(result.error);
    } finally {
      setMemoryGauge(() => Infinity);
    }
  });
});

test("a problem too large for the device's buffers is refused before anything is uploaded", async () => {
  const backend = Object.create(await open("webgpu"), { capacity: { value: 2 ** 18 } });
  const { bytesUploaded } = backend.traffic;
  await expect(solve({ ...sine, mesh: square(300) }, { backend })).rejects.toThrow(/need a buffer of 2 MiB/);
  expect(backend.traffic.bytesUploaded).toBe(bytesUploaded);
});

test("eight more iterations cost at most one more read-back", async () => {
  const backend = await open("webgpu");
  const count = async (maxIterations) => {
    const before = backend.traffic.readBacks;
    // Strong anisotropy across the mesh's diagonals keeps the solver busy.
    const diffusion = [
      [1, -0.9999],
      [-0.9999, 1],
    ];
    const { steps } = await solve(
      { mesh: square(12), source: 1, boundary: sine.boundary, diffusion, degree: 3, adapt: "none", maxIterations },
      { backend },
    );
    return { iterations: steps[0].iterations, readBacks: backend.traffic.readBacks - before };
  };
  const [short, long] = [await count(8), await count(2000)];
  expect(long.iterations).toBeGreaterThan(100);
  // A second correction in 64 bits has a few looks of its own.
  expect(long.readBacks - short.readBacks).toBeLessThanOrEqual((long.iterations - short.iterations) / 8 + 4);
});

test("100 solves in a row make no more buffers or pipelines than the first ones, and free them all", async () => {
  const device = await (await navigator.gpu.requestAdapter()).requestDevice();
  const made = { buffers: 0, pipelines: 0 };
  const alive = new Set();
  const [createBuffer, createPipeline] = [device.createBuffer.bind(device), device.createComputePipeline.bind(device)];
  device.createBuffer = (descriptor) => {
    const buffer = createBuffer(descriptor);
    const destroy = buffer.destroy.bind(buffer);
    made.buffers++;
    alive.add(buffer);
    buffer.destroy = () => alive.delete(buffer) && destroy();
    return buffer;
  };
  device.createComputePipeline = (descriptor) => {
    made.pipelines++;
    return createPipeline(descriptor);
  };
  const problem = { mesh: square(2), source: 1, boundary: sine.boundary, degree: 1, adapt: "none" };
  const backend = await createBackend(device);
  for (let round = 0; round < 2; round++) await solve(problem, { backend });
  const atFirst = { ...made };
  for (let round = 0; round < 100; round++) await solve(problem, { backend });
  expect(made).toEqual(atFirst);
  backend.destroy();
  expect(alive.size).toBe(0);
  await solve(problem, { device });
  expect([alive.size, made.pipelines]).toEqual([0, atFirst.pipelines]);
  device.destroy();
});
