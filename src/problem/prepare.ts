// Checks a problem, builds its mesh, and resolves its names and expressions.

import type { LoopSettings } from "../adapt/settings.ts";
import { hasFlow } from "../equations/diffusion/model.ts";
import { InputError, showPoint } from "../errors.ts";
import { MOST_CELLS } from "../limits.ts";
import { createLocator } from "../mesh/locate.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { polygonMesh } from "../mesh/polygon/polygon.ts";
import { rectangleMesh } from "../mesh/rectangle.ts";
import type { ReadModel } from "./diffusion.ts";
import { diffusionModel } from "./diffusion.ts";
import { chooseMethod, type Discretising } from "./methods.ts";
import { checkProbes } from "./probes.ts";
import type { Problem } from "./problem.ts";
import { type BoundedQuantity, boundedQuantities, hasQuantityTolerance } from "./quantities.ts";
import { checkProblem, DEFAULTS, UNSTEADY_DEFAULTS } from "./schema.ts";
import { tagBoundaries } from "./where.ts";

export interface PreparedProblem extends LoopSettings, Discretising {
  readonly mesh: Mesh;
  readonly model: ReadModel;

  readonly quantities: readonly BoundedQuantity[];
  /** Of the energy error. It is infinite if only quantities have one. */
  readonly tolerance: number;
  readonly maxIterations: number;
  readonly notes: readonly string[];
}

let loadMesh = (path: string): Mesh => {
  throw new InputError(
    `mesh is the path ${JSON.stringify(path)}, but there is no file system here. Pass readMesh(bytes) instead.`,
  );
};

/** For runtimes that have files. */
export function setMeshLoader(loader: (path: string) => Mesh): void {
  loadMesh = loader;
}

export function buildMesh(given: Problem["mesh"] = { shape: "rectangle" }): Mesh {
  if (typeof given === "string") return loadMesh(given);
  if ("twins" in given) return given;
  if ("polygon" in given) return polygonMesh(given);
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

/** Daniel et al. mark half of the estimate, a quarter of its square. `graded` refines only part of what it marks. */
function defaultBulk({ adapt, hpStrategy = DEFAULTS.hpStrategy }: Problem): number {
  return adapt !== "hp"
    ? DEFAULTS.bulk
    : hpStrategy === "graded"
      ? 0.8
      : hpStrategy === "projection"
        ? DEFAULTS.bulk
        : 0.25;
}

/** Refuses an hp strategy that lacks its points, and notes the keys that will have no effect. */
function checkHpKeys({ adapt, hpStrategy, hpThreshold, singularPoints }: Problem, mesh: Mesh, notes: string[]): void {
  if (hpStrategy !== undefined && adapt !== "hp") notes.push('"hpStrategy" has no effect unless "adapt" is "hp".');
  if (hpThreshold !== undefined && hpStrategy !== "param")
    notes.push('"hpThreshold" has no effect unless "hpStrategy" is "param".');
  if (singularPoints !== undefined && hpStrategy !== "apriori")
    notes.push('"singularPoints" has no effect unless "hpStrategy" is "apriori".');
  if (adapt !== "hp" || hpStrategy !== "apriori") return;
  if (!singularPoints)
    throw new InputError('hpStrategy "apriori" needs "singularPoints", such as [[0, 0]], or [] for a smooth solution.');
  const locate = createLocator(mesh);
  const stray = singularPoints.find(([x, y]) => !locate(x, y));
  if (stray)
    throw new InputError(`singularPoints has ${showPoint(stray[0], stray[1])}, which is outside ${mesh.name}.`);
}

function noteMarkingKeys({ marking = "dorfler", bulk, markingThreshold, time }: Problem, notes: string[]): void {
  if (marking !== "dorfler" && time) notes.push('"marking" has no effect on a problem with "time".');
  if (marking !== "dorfler" && bulk !== undefined)
    notes.push(`"bulk" has no effect on the marking "${marking}", which takes "markingThreshold".`);
  if (marking === "dorfler" && markingThreshold !== undefined)
    notes.push('"markingThreshold" has no effect unless "marking" is "maximum" or "equidistribution".');
}

export function prepare(problem: Problem): PreparedProblem {
  checkProblem(problem);
  const { mesh, boundary } = tagBoundaries(buildMesh(problem.mesh), problem.boundary);
  const notes = [...mesh.notes];
  checkHpKeys(problem, mesh, notes);
  noteMarkingKeys(problem, notes);
  const setting = <Key extends keyof typeof DEFAULTS>(key: Key): NonNullable<Problem[Key]> =>
    problem[key] ?? (DEFAULTS[key] as NonNullable<Problem[Key]>);
  const model = diffusionModel(problem, boundary, mesh, notes);
  checkProbes(problem, mesh);
  if ((hasFlow(model) || problem.time) && hasQuantityTolerance(problem))
    throw new InputError(
      `a quantity has a tolerance, but with ${problem.time ? '"time"' : "a velocity"} quantities have no intervals. Remove it, and give the problem a "tolerance".`,
    );
  return {
    mesh,
    model,
    quantities: boundedQuantities(problem, mesh, model),
    notes,
    ...chooseMethod(problem, mesh, hasFlow(model), notes),
    adapt: setting("adapt"),

    hpThreshold: setting("hpThreshold"),
    singularPoints: setting("singularPoints"),
    marking: problem.marking ?? "dorfler",
    markingThreshold: problem.markingThreshold,
    bulk: problem.bulk ?? defaultBulk(problem),
    tolerance: problem.tolerance ?? (hasQuantityTolerance(problem) ? Infinity : DEFAULTS.tolerance),
    maxDofs: problem.maxDofs ?? (problem.time ? UNSTEADY_DEFAULTS : DEFAULTS).maxDofs,
    maxSteps: problem.maxSteps ?? (problem.time ? UNSTEADY_DEFAULTS : DEFAULTS).maxSteps,
    maxIterations: setting("maxIterations"),
  };
}

/** The mesh that a problem starts from, with a boundary for each condition that has a `where`. */
export function problemMesh({ mesh, boundary }: Problem): Mesh {
  checkProblem({ mesh, boundary });
  return tagBoundaries(buildMesh(mesh), boundary).mesh;
}

/** Throws the InputError that `solve` would before it starts. Returns the notes of what will be assumed. */
export function validate(problem: Problem): readonly string[] {
  return prepare(problem).notes;
}
