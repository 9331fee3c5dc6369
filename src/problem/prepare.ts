// Checks a problem, builds its mesh, and resolves its names and expressions.

import type { LoopSettings } from "../adapt/loop.ts";
import type { DiffusionModel } from "../equations/diffusion/model.ts";
import { InputError } from "../errors.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { rectangleMesh } from "../mesh/rectangle.ts";
import { diffusionModel } from "./diffusion.ts";
import type { Problem } from "./problem.ts";
import { checkProblem, DEFAULTS } from "./schema.ts";

export interface PreparedProblem extends LoopSettings {
  readonly mesh: Mesh;
  readonly model: DiffusionModel;
  readonly degree: number;
  readonly maxIterations: number;
  readonly notes: readonly string[];
}

/** Half-edges and spokes are counted in 32-bit integers, with three bits to spare. */
const MOST_CELLS = 5e7;

let loadMesh = (path: string): Mesh => {
  throw new InputError(
    `mesh is the path ${JSON.stringify(path)}, but there is no file system here. Pass readMesh(bytes) instead.`,
  );
};

/** For runtimes that have files. */
export function setMeshLoader(loader: (path: string) => Mesh): void {
  loadMesh = loader;
}

function buildMesh(given: Problem["mesh"] = { shape: "rectangle" }): Mesh {
  if (typeof given === "string") return loadMesh(given);
  if ("twins" in given) return given;
  const { min: [left, bottom] = [0, 0], max: [right, top] = [1, 1], cells: [nx, ny] = [4, 4] } = given;
  if (!(left < right && bottom < top)) {
    throw new InputError(
      `mesh.max, [${right}, ${top}], must be above mesh.min, [${left}, ${bottom}], in both coordinates.`,
    );
  }
  if (2 * nx * ny > MOST_CELLS)
    throw new InputError(`mesh.cells asks for ${2 * nx * ny} triangles. At most ${MOST_CELLS} are possible.`);
  return rectangleMesh([left, bottom], [right, top], [nx, ny]);
}

export function prepare(problem: Problem): PreparedProblem {
  checkProblem(problem);
  const mesh = buildMesh(problem.mesh);
  const notes = [...mesh.notes];
  const setting = <Key extends keyof typeof DEFAULTS>(key: Key): NonNullable<Problem[Key]> =>
    problem[key] ?? (DEFAULTS[key] as NonNullable<Problem[Key]>);
  return {
    mesh,
    model: diffusionModel(problem, mesh, notes),
    notes,
    degree: setting("degree"),
    adapt: setting("adapt"),
    bulk: setting("bulk"),
    tolerance: setting("tolerance"),
    maxDofs: setting("maxDofs"),
    maxSteps: setting("maxSteps"),
    maxIterations: setting("maxIterations"),
  };
}
