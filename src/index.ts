// The public interface. Whatever stands here is kept working in every later release.

import type { BackendChoice } from "./backend/select.ts";
import { createBackend as openBackend } from "./backend/select.ts";
import type { OpenBackend } from "./problem/solve.ts";

export { mark } from "./adapt/marking.ts";
export type { BackendChoice } from "./backend/select.ts";
export type { Seconds } from "./clock.ts";
export type { BoundParts } from "./equations/estimate.ts";
export { AbortError, DeviceError, InputError, showLower, showUpper } from "./errors.ts";
export { describeMesh } from "./io/describe-mesh.ts";
export type { MeshFacts } from "./io/facts/facts.ts";
export type { FieldChoice, FieldShape } from "./io/fields.ts";
export { writeGmsh } from "./io/gmsh/write.ts";
export { readMesh } from "./io/read-mesh.ts";
export type { MeshArrays } from "./mesh/arrays.ts";
export { createMesh } from "./mesh/create.ts";
export type { Mesh } from "./mesh/mesh.ts";
export { checkKernels, type KernelCheck } from "./problem/kernel-checks.ts";
export { nistProblems } from "./problem/nist.ts";
export type { BoundaryCondition, Problem, Value } from "./problem/problem.ts";
export { type Result, type ResultData, restoreResult, type Step } from "./problem/result.ts";
export { type BackendOptions, type OpenBackend, type SolveOptions, solve } from "./problem/solve.ts";
export {
  discretise,
  type Estimate,
  type EstimateOptions,
  estimate,
  refine,
  type System,
  type SystemOptions,
  type SystemSolution,
  solveSystem,
} from "./problem/stages.ts";
export { parseProblem } from "./problem/text.ts";

/** Opens a backend for several solves to share. Call its `destroy` when they are done. */
export const createBackend: (choice?: BackendChoice | GPUDevice) => Promise<OpenBackend> = openBackend;
export { ESTIMATORS, type EstimatorName } from "./equations/estimators/catalogue.ts";
export {
  createSolution,
  type GivenSolution,
  readSolution,
  type SolutionArrays,
  type SolutionOptions,
  solutionFields,
} from "./io/solution/read.ts";
export { fileText } from "./io/text.ts";
export { certify } from "./problem/certify.ts";
export { type Interval, showInterval } from "./problem/intervals.ts";
export { problemMesh, validate } from "./problem/prepare.ts";
export type { LinePlot } from "./problem/probes.ts";
export { problemTemplate } from "./problem/template.ts";
