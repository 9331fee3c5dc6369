// The entry point for Node and Deno: the library, with files and with WebGPU found for it.

import { setAdapterFinder } from "../backend/select.ts";
import { setMeshLoader } from "../problem/prepare.ts";
import { findNodeAdapter } from "./adapter.ts";
import { loadMesh } from "./files.ts";

setMeshLoader(loadMesh);
if (!globalThis.navigator?.gpu) setAdapterFinder(findNodeAdapter);

export * from "../index.ts";
export { loadProblem } from "./files.ts";
