// Checks a problem, builds its mesh, and resolves its names and expressions.

import type { LoopSettings } from "../adapt/settings.ts";
import { hasFlow } from "../equations/diffusion/model.ts";
import type { EstimatorName } from "../equations/estimators/catalogue.ts";
import type { Judging } from "../equations/step.ts";
import { InputError, showPoint } from "../errors.ts";
import { MOST_CELLS } from "../limits.ts";
import { createLocator } from "../mesh/locate.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { polygonMesh } from "../mesh/polygon/polygon.ts";
import { rectangleMesh } from "../mesh/rectangle.ts";
import { boxMesh } from "../mesh/solid/box.ts";
import type { ReadModel } from "./diffusion.ts";
import { diffusionModel } from "./diffusion.ts";
import type { Formulation, Reader } from "./formulation.ts";
import { readMaxwell } from "./maxwell.ts";
import { readMechanics } from "./mechanics.ts";
import { certifiesLast, checkSolid, chooseMethod, type Discretising } from "./methods.ts";
import { readPlate } from "./plate.ts";
import { checkProbes } from "./probes.ts";
import type { Problem } from "./problem.ts";
import {
  type BoundedQuantity,
  boundedQuantities,
  energyQuantities,
  hasQuantityTolerance,
  type NamedQuantity,
} from "./quantities.ts";
import { checkProblem, DEFAULTS, UNSTEADY_DEFAULTS } from "./schema.ts";
import { tagBoundaries } from "./where.ts";

/** What the loop needs of any equation. */
export interface Prepared extends LoopSettings {
  readonly mesh: Mesh;
  readonly quantities: readonly NamedQuantity[];
  readonly estimator: EstimatorName;
  /** Of the energy error. It is infinite if only quantities have one. */
  readonly tolerance: number;
  readonly maxIterations: number;
  readonly notes: readonly string[];
}

export interface PreparedProblem extends Prepared, Discretising {
  readonly equation: "diffusion";
  readonly model: ReadModel;
  readonly quantities: readonly BoundedQuantity[];
}

export interface PreparedSteady extends Prepared, Judging {
  readonly equation: Exclude<Problem["equation"], "diffusion" | undefined>;
  readonly formulation: Formulation;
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
  if (given.shape === "box") {
    const { min = [0, 0, 0], max = [1, 1, 1], cells = [4, 4, 4] } = given;
    if (!min.every((own, axis) => own < max[axis]))
      throw new InputError(
        `mesh.max, [${max.join(", ")}], must be above mesh.min, [${min.join(", ")}], in all coordinates.`,
      );
    const count = cells.reduce((product, own) => product * own, 6);
    if (count > MOST_CELLS)
      throw new InputError(`mesh.cells asks for ${count} tetrahedra. At most ${MOST_CELLS} are possible.`);
    return boxMesh(min, max, cells);
  }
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

function loopSettings(
  problem: Problem,
): Omit<Prepared, "mesh" | "quantities" | "estimator" | "notes" | "degree" | "mostDegree"> {
  const setting = <Key extends keyof typeof DEFAULTS>(key: Key): NonNullable<Problem[Key]> =>
    problem[key] ?? (DEFAULTS[key] as NonNullable<Problem[Key]>);
  return {
    adapt: setting("adapt"),
    hpStrategy: setting("hpStrategy"),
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

/** What every equation does first. */
function begin(problem: Problem): ReturnType<typeof tagBoundaries> & { notes: string[] } {
  checkProblem(problem);
  const { mesh, boundary } = tagBoundaries(buildMesh(problem.mesh), problem.boundary);
  const notes = [...mesh.notes];
  if (mesh.dimension === 3 && (problem.equation ?? "diffusion") === "diffusion") checkSolid(problem, mesh);
  checkHpKeys(problem, mesh, notes);
  noteMarkingKeys(problem, notes);
  return { mesh, boundary, notes };
}

/** Of the diffusion equation. */
export function prepare(problem: Problem): PreparedProblem {
  const { mesh, boundary, notes } = begin(problem);
  const model = diffusionModel(problem, boundary, mesh, notes);
  checkProbes(problem, mesh);
  if ((hasFlow(model) || problem.time) && hasQuantityTolerance(problem))
    throw new InputError(
      `a quantity has a tolerance, but with ${problem.time ? '"time"' : "a velocity"} quantities have no intervals. Remove it, and give the problem a "tolerance".`,
    );
  const quantities = boundedQuantities(problem, mesh, model);
  return {
    equation: "diffusion",
    mesh,
    model,
    quantities,
    notes,
    ...loopSettings(problem),
    ...chooseMethod(problem, mesh, hasFlow(model), notes),
  };
}

/** Every equation but diffusion, which has its own steps in time, hp and quantities. */
const READERS: Readonly<Record<string, Reader>> = {
  maxwell: readMaxwell,
  elasticity: readMechanics,
  stokes: readMechanics,
  plate: readPlate,
};

export function prepareSteady(problem: Problem, read: Reader): PreparedSteady {
  const { mesh, boundary, notes } = begin(problem);
  const formulation = read({ problem, mesh, boundary, notes });
  const [{ degree }, estimator] = [formulation, formulation.chooseEstimator(problem.estimator)];
  checkProbes(problem, mesh);
  return {
    equation: problem.equation as PreparedSteady["equation"],
    mesh: formulation.mesh ?? mesh,
    formulation,
    estimator,
    certifyLast: certifiesLast(problem, estimator, notes),
    quantities: energyQuantities(problem),
    notes,
    ...loopSettings(problem),
    degree,
    mostDegree: degree,
  };
}

export function prepareAny(problem: Problem): PreparedProblem | PreparedSteady {
  const name = problem?.equation;
  return typeof name === "string" && Object.hasOwn(READERS, name)
    ? prepareSteady(problem, READERS[name])
    : prepare(problem);
}

/** The mesh that a problem starts from, with a boundary for each condition that has a `where`. */
export function problemMesh({ equation, mesh, boundary }: Problem): Mesh {
  checkProblem({ equation, mesh, boundary });
  return tagBoundaries(buildMesh(mesh), boundary).mesh;
}

/** Throws the InputError that `solve` would before it starts. Returns the notes of what will be assumed. */
export function validate(problem: Problem): readonly string[] {
  return prepareAny(problem).notes;
}
