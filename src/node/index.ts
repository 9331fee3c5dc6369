// The entry point for Node and Deno: the library, with files and with WebGPU found for it.

import { totalmem } from "node:os";
import process from "node:process";
import { setMemoryGauge } from "../backend/limits.ts";
import { setAdapterFinder } from "../backend/select.ts";
import { setMeshLoader } from "../problem/prepare.ts";
import { findNodeAdapter } from "./adapter.ts";
import { loadMesh } from "./files.ts";

setMeshLoader(loadMesh);
if (!globalThis.navigator?.gpu) setAdapterFinder(findNodeAdapter);

export * from "../index.ts";
export { loadMesh, loadProblem, loadSolution } from "./files.ts";

setMemoryGauge((): number => {
  try {
    return Math.min(totalmem(), process.constrainedMemory?.() || Infinity);
  } catch {
    // Deno may not be allowed to ask.
    return Infinity;
  }
});
