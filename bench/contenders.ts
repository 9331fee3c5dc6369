// The product and its peers, each as a command that prints one measurement.

import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import type { Problem } from "../src/index.ts";
import { freeFemFile } from "./inputs.ts";
import type { Measurement } from "./measure.ts";
import { CONTRAST } from "./workloads.ts";

export interface Contender {
  readonly name: string;
  /** Set for one that takes minutes, and so runs once whatever the repeats. */
  readonly isSlow?: boolean;
  /** Null if it can run; else what to install. */
  missing(): string | null;
  command(file: string, degree: number, changes?: Problem): string[];
}

const WORKER = "bench/build/worker.js";
const DENO: readonly string[] = [process.execPath, "node_modules/deno/bin.cjs"];
export const PYTHON: string = process.env.EQUIFLUX_PYTHON ?? "/usr/bin/python3";
const ONE_CORE = { OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1" };
const MINUTES_ALLOWED = 20;

export function succeeds(...[program, ...args]: string[]): boolean {
  return spawnSync(program, args, { stdio: "ignore" }).status === 0;
}

export const CONTENDERS: readonly Contender[] = [
  {
    name: "cpu",
    missing: () => null,
    command: (file, degree, changes = {}) => [
      process.execPath,
      WORKER,
      "cpu",
      file,
      String(degree),
      JSON.stringify(changes),
    ],
  },
  {
    name: "webgpu",
    missing: () =>
      succeeds(...DENO, "eval", "--unstable-webgpu", "Deno.exit((await navigator.gpu.requestAdapter()) ? 0 : 1)")
        ? null
        : "a GPU, or Debian's mesa-vulkan-drivers",
    command: (file, degree, changes = {}) => [
      ...DENO,
      "run",
      "--unstable-webgpu",
      "--allow-all",
      "--no-lock",
      WORKER,
      "webgpu",
      file,
      String(degree),
      JSON.stringify(changes),
    ],
  },
  {
    name: "DOLFINx",
    missing: () => (succeeds(PYTHON, "-c", "import dolfinx") ? null : "Debian's python3-dolfinx"),
    command: (file, degree) => [PYTHON, "bench/peers/dolfinx_poisson.py", file, String(degree), String(CONTRAST)],
  },
  {
    name: "FreeFEM",
    isSlow: true,
    missing: () =>
      spawnSync("FreeFem++", ["-nw"], { stdio: "ignore" }).error ? "Debian's freefem++ and libfreefem++" : null,
    command: (file, degree) => [
      "FreeFem++",
      ...["-nw", "-v", "0", `-DELEMENT=P${degree}`, `-DORDER=${2 * degree - 1}`, "-f", "bench/peers/poisson.edp"],
      freeFemFile(file),
      String(CONTRAST),
    ],
  },
];

/** FreeFEM's adaptive loop on the L-shape, to the tolerance in `changes`. */
export const ADAPTMESH: Contender = {
  ...(CONTENDERS.find(({ name }) => name === "FreeFEM") as Contender),
  command: (file, _, changes) => [
    "FreeFem++",
    ...["-nw", "-v", "0", "-f", "bench/peers/adaptmesh.edp"],
    freeFemFile(file),
    String(changes?.tolerance),
  ],
};

/** A measurement, or the reason why there is none. */
export function runOnce([program, ...args]: readonly string[]): (Measurement & { description: string }) | string {
  // Debian keeps FreeFEM's plugins where FreeFEM does not look.
  const plugins = existsSync("/usr/lib/freefem++") ? { FF_LOADPATH: "/usr/lib/freefem++" } : {};
  const env = { ...plugins, ...process.env, ...ONE_CORE };
  const { stdout, stderr, error } = spawnSync(program, args, {
    env,
    encoding: "utf8",
    timeout: 60_000 * MINUTES_ALLOWED,
  });
  const line = stdout?.split("\n").findLast((text) => text.startsWith("{"));
  return line ? JSON.parse(line) : (error?.message ?? `${stdout}${stderr}`.trim().split("\n").slice(-4).join(" "));
}
