// One measurement in a process of its own, so that its peak memory is its own. Runs in Node and in Deno.

import { readFileSync } from "node:fs";
import process from "node:process";
import "../src/node/index.ts";
import { estimatorCosts } from "./estimators.ts";
import { measure, openBackend, warmUp } from "./measure.ts";
import { decodeInput } from "./workloads.ts";

/** The process's high-water mark. It includes a software adapter's buffers, and not a real GPU's. */
function peakBytes(): number {
  if (process.platform !== "linux") return 1024 * (process.resourceUsage?.().maxRSS ?? Number.NaN);
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))?.[1]);
}

/** The processor time of the main thread. A software adapter's own threads are not in it. */
function threadSeconds(): number {
  return Number(readFileSync(`/proc/self/task/${process.pid}/schedstat`, "utf8").split(" ")[0]) / 1e9;
}

const [name, file, degree, changes = "{}", task] = process.argv.slice(2);
const input = decodeInput(readFileSync(file));
const { backend, close } = await openBackend(name as "cpu" | "webgpu");
await warmUp(backend, Number(degree), JSON.parse(changes), input.dimension);
const measurement = await measure(
  backend,
  input,
  Number(degree),
  JSON.parse(changes),
  process.platform === "linux" ? threadSeconds : null,
);
const costs = task === "estimators" ? await estimatorCosts(backend, input, Number(degree)) : undefined;
console.log(JSON.stringify({ ...measurement, costs, peakBytes: peakBytes(), description: backend.description }));
close();
