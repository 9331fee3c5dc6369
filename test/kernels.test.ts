import { expect, test } from "vitest";
import { CpuBackend } from "../src/backend/cpu/backend.ts";
import { checkKernels } from "../src/index.ts";
import { open } from "./support/backends.ts";

test("every shader agrees with its 64-bit twin", async () => {
  const backend = await open("webgpu");
  expect(backend.name).toBe("webgpu");
  const checks = await checkKernels({ backend });
  expect(checks.length).toBeGreaterThan(5);
  expect(checks.filter(({ passed }) => !passed)).toEqual([]);
});

test("the check finds a kernel that is wrong in the third digit", async () => {
  const faulty = new CpuBackend();
  faulty.relax = (matrix, weights, damping, ...rest) =>
    CpuBackend.prototype.relax(matrix, weights, 1.002 * damping, ...rest);
  const failed = (await checkKernels({ backend: faulty })).filter(({ passed }) => !passed);
  expect(failed.map(({ kernel }) => kernel)).toEqual(["sparse products and smoothing"]);
});
