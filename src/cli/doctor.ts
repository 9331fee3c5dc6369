// equiflux doctor

import { describeAdapter, isSoftware, requireAdapter } from "../backend/select.ts";
import { InputError } from "../errors.ts";
import { checkKernels, type KernelCheck } from "../problem/kernel-checks.ts";
import type { Problem } from "../problem/problem.ts";
import { type OpenBackend, solve, withBackend } from "../problem/solve.ts";
import { readArguments } from "./arguments.ts";
import { print } from "./report.ts";

const LIMITS = [
  "maxBufferSize",
  "maxStorageBufferBindingSize",
  "maxStorageBuffersPerShaderStage",
  "maxComputeWorkgroupsPerDimension",
  "maxComputeWorkgroupStorageSize",
] as const;

async function checkWholeSolve(backend: OpenBackend): Promise<KernelCheck> {
  const problem: Problem = {
    mesh: { shape: "rectangle", cells: [24, 24] },
    source: 1,
    boundary: { "*": { dirichlet: 0 } },
    degree: 3,
    adapt: "none",
  };
  const [expected, found] = [await solve(problem, { backend: "cpu" }), await solve(problem, { backend })];
  const difference = Math.abs(found.estimate / expected.estimate - 1);
  return { kernel: "a whole solve with its bound", difference, passed: difference < 0.01 };
}

export async function doctorCommand(args: string[]): Promise<number> {
  const { values, files } = readArguments("doctor", args, { json: "boolean" });
  if (files.length > 0) throw new InputError("doctor takes no files.");
  const { info, limits } = await requireAdapter();
  const checks = await withBackend({ backend: "webgpu" }, async (backend) => [
    ...(await checkKernels({ backend })),
    await checkWholeSolve(backend),
  ]);
  const passed = checks.every((check) => check.passed);
  const report = {
    adapter: describeAdapter(info),
    software: isSoftware(info),
    limits: Object.fromEntries(LIMITS.map((name) => [name, limits[name]])),
    checks,
    passed,
  };
  const lines = [
    `Adapter: ${report.adapter}`,
    `The backend auto takes: ${report.software ? "cpu, which is faster than a software adapter" : "webgpu"}`,
    "Limits:",
    ...LIMITS.map((name) => `  ${name.padEnd(34)} ${limits[name]}`),
    "Kernels, and their relative difference from the cpu backend:",
    ...checks.map(
      ({ kernel, difference, passed }) =>
        `  ${kernel.padEnd(34)} ${difference.toExponential(1)}  ${passed ? "ok" : "FAILED"}`,
    ),
    passed
      ? "All kernels agree with the cpu backend."
      : "This adapter computes wrongly. Use --backend cpu, or update the driver.",
  ];
  print(process.stdout, values.json ? JSON.stringify(report, null, 2) : lines.join("\n"));
  return passed ? 0 : 1;
}
