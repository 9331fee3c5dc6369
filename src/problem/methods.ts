// From the keys that choose a discretisation to the choice, with a note for each key that will have no effect.

import { type HpStrategy, MAX_DEGREE } from "../adapt/settings.ts";
import { isPenalised, type MethodName } from "../equations/diffusion/tiled/schemes.ts";
import { type EstimatorName, isCheap } from "../equations/estimators/catalogue.ts";
import { SOLID_ESTIMATORS } from "../equations/solid/estimators.ts";
import type { TransportChoice } from "../equations/transport/bound.ts";
import { InputError } from "../errors.ts";
import { showCount } from "../io/text.ts";
import { MOST_SOLID_DEGREE } from "../limits.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { findRectangles, plainTiling, type Tiling } from "../mesh/tiling.ts";
import type { Problem } from "./problem.ts";
import { quoted } from "./rules.ts";
import { DEFAULTS } from "./schema.ts";

/** Each method's highest degree. */
export const METHODS: Readonly<Record<MethodName, number>> = {
  lagrange: MAX_DEGREE,
  "crouzeix-raviart": 1,
  sipg: 8,
  iipg: 8,
  nipg: 8,
  mixed: 4,
  "mixed-bdm": 5,
  "finite-volume": 1,
};
const MOST_RECTANGLE_DEGREE = 8;
/** With a velocity or the functional majorant, on triangles and on rectangles. */
const MOST_TRANSPORT_DEGREES = [8, 5];

export interface Discretising extends TransportChoice {
  /** Whether the code for transport serves, which it does for finite volumes and the majorant at rest too. */
  readonly isTransport: boolean;
  readonly estimator: EstimatorName;
  readonly certifyLast: boolean;
  readonly degree: number;
  readonly mostDegree: number;
  readonly hpStrategy: HpStrategy;
  readonly tiling?: Tiling;
}

/** Lagrange triangles have code of their own, which is faster and knows more. */
export const isPlainLagrange = ({
  method,
  tiling,
  isTransport,
}: Pick<Discretising, "method" | "tiling" | "isTransport">): boolean =>
  method === "lagrange" && !tiling && !isTransport;

function chooseTiling(
  { adapt, cellShape, hangingNodes }: Problem,
  method: MethodName,
  mesh: Mesh,
  notes: string[],
): Tiling | undefined {
  const [isRectangular, isVolumes] = [cellShape === "rectangle", method === "finite-volume"];
  if (method !== "lagrange" && !isPenalised(method) && !isVolumes && (isRectangular || hangingNodes))
    throw new InputError(
      `${isRectangular ? 'cellShape is "rectangle"' : "hangingNodes is true"}, but the method "${method}" is for conforming triangles. Remove the key, or choose Lagrange, finite volumes or a discontinuous method.`,
    );
  if (isRectangular) {
    const tiling = findRectangles(mesh, isVolumes);
    const count = mesh.cellCount - tiling.count;
    const cutNote = notes.findIndex((note) => note.endsWith("each cut into two triangles."));
    if (cutNote >= 0) notes.splice(cutNote, 1);
    const left = (mesh.halves?.reduce((total, own) => total + own, 0) ?? 0) / 2 - count;
    if (left > 0)
      notes.push(
        `${mesh.name} has ${showCount(left, "quadrilateral")} ${isVolumes ? "that cannot stay whole" : "of other shapes than rectangles"}, each cut into two triangles.`,
      );
    else if (count === 0) notes.push(`${mesh.name} has no rectangles, so "cellShape" has no effect.`);
    if (count > 0 && hangingNodes === false)
      notes.push('"hangingNodes" has no effect, since rectangles are always refined with them.');
    if (count > 0) return tiling;
  }
  return (hangingNodes ?? (isPenalised(method) && adapt === "hp")) ? plainTiling(mesh) : undefined;
}

/** Refuses the keys that do not go with a velocity, a time or the majorant, and notes those without effect. */
function checkTransport(
  problem: Problem,
  method: MethodName,
  degree: number,
  isMoving: boolean,
  notes: string[],
): void {
  const { estimator, minimisation, fluxDegree, time, reconstruction } = problem;
  if (time && method !== "finite-volume")
    throw new InputError(
      `method is "${method}", but a problem with "time" is solved by "finite-volume". Remove the key.`,
    );
  if (time && estimator && estimator !== "equilibrated")
    throw new InputError(`estimator is "${estimator}", which is for steady problems. Remove the key.`);
  if (
    (isMoving || estimator === "functional") &&
    method !== "lagrange" &&
    method !== "finite-volume" &&
    !isPenalised(method)
  )
    throw new InputError(
      `method is "${method}", which takes no ${isMoving ? "velocity" : '"functional" estimator'}. Choose "lagrange", "sipg", "iipg", "nipg" or "finite-volume".`,
    );
  if (minimisation && estimator !== "functional")
    notes.push('"minimisation" has no effect unless "estimator" is "functional".');
  if (time && reconstruction) notes.push('"reconstruction" has no effect on a problem with "time".');
  if (fluxDegree === undefined) return;
  if (!isMoving || !isPenalised(method))
    notes.push('"fluxDegree" has no effect unless a discontinuous method has a velocity.');
  else if (fluxDegree !== degree && fluxDegree !== degree - 1)
    throw new InputError(`fluxDegree is ${fluxDegree}. At degree ${degree} it must be ${degree - 1} or ${degree}.`);
}

/** Refuses what is for triangles only. */
export function checkSolid(
  { velocity, time, method, estimator, cellShape, hangingNodes, adapt, hpStrategy }: Problem,
  mesh: Mesh,
): void {
  const refuse = (cause: string, remedy: string): never => {
    throw new InputError(`${cause}, which is for flat meshes, and ${mesh.name} has tetrahedra. ${remedy}`);
  };
  const offer = (key: string, given: string | undefined, names: readonly string[]): void => {
    if (given && !names.includes(given)) refuse(`${key} is "${given}"`, `Choose ${quoted(names).join(" or ")}.`);
  };
  for (const [key, given] of Object.entries({ velocity, time, cellShape, hangingNodes }))
    if (given) refuse(`the problem has "${key}"`, "Remove the key.");
  offer("method", method, ["lagrange", "finite-volume"]);
  offer("estimator", estimator, ["equilibrated", ...SOLID_ESTIMATORS]);
  if (adapt === "hp") offer("hpStrategy", hpStrategy, [DEFAULTS.hpStrategy]);
}

export function certifiesLast({ certifyLast = false }: Problem, estimator: EstimatorName, notes: string[]): boolean {
  if (certifyLast && !isCheap(estimator))
    notes.push(`"certifyLast" has no effect, since "${estimator}" bounds every step.`);
  return certifyLast && isCheap(estimator);
}

/** `isMoving` says that there is a velocity. */
export function chooseMethod(problem: Problem, mesh: Mesh, isMoving: boolean, notes: string[]): Discretising {
  const method = (problem.method as MethodName | undefined) ?? (problem.time ? "finite-volume" : "lagrange");
  const { penalty = DEFAULTS.penalty, reconstruction = "patches", adapt } = problem;
  const { estimator = "equilibrated", minimisation = "global", fluxDegree } = problem;
  const tiling = chooseTiling(problem, method, mesh, notes);
  const hasRectangles = tiling !== undefined && tiling.count < mesh.cellCount;
  const isTransport = isMoving || method === "finite-volume" || estimator === "functional";
  const mostDegree = Math.min(
    METHODS[method],
    mesh.dimension === 3 ? MOST_SOLID_DEGREE : Infinity,
    isTransport ? MOST_TRANSPORT_DEGREES[Number(hasRectangles)] : hasRectangles ? MOST_RECTANGLE_DEGREE : Infinity,
  );
  const degree = problem.degree ?? Math.min(DEFAULTS.degree, mostDegree);
  checkTransport(problem, method, degree, isMoving, notes);
  if (degree > mostDegree)
    throw new InputError(
      `degree is ${degree}. For "${method}"${hasRectangles ? " on rectangles" : mesh.dimension === 3 ? " on tetrahedra" : ""}${isTransport && mostDegree > 1 ? (isMoving ? " with a velocity" : " with the majorant") : ""} it must be ${mostDegree > 1 ? "at most " : ""}${mostDegree}.`,
    );
  if (adapt === "hp" && mostDegree === 1)
    throw new InputError(`adapt is "hp", but "${method}" has only degree 1. Use "h".`);
  const choice = {
    method,
    penalty,
    reconstruction,
    estimator,
    isFunctional: estimator === "functional",
    minimisation,
    fluxDrop: degree - (fluxDegree ?? degree),
    isTransport,
    degree,
    mostDegree,
    tiling,
    hpStrategy: problem.hpStrategy ?? DEFAULTS.hpStrategy,
  };
  if (adapt === "hp" && choice.hpStrategy === "residual-lifting" && !isPlainLagrange(choice))
    throw new InputError(
      'hpStrategy is "residual-lifting", which is for conforming Lagrange triangles without a velocity or the majorant. Choose "graded", "projection", "param" or "prior".',
    );
  if (problem.penalty !== undefined && !isPenalised(method))
    notes.push('"penalty" has no effect unless "method" is "sipg", "iipg" or "nipg".');
  if (isPenalised(method) && method !== "nipg" && penalty <= (method === "sipg" ? 1 : 0.25))
    notes.push(`"penalty" is too low to be sure that the method is stable. The bounds hold all the same.`);
  if (reconstruction === "cellwise" && method === "lagrange")
    notes.push('"reconstruction" has no effect on Lagrange elements.');
  const certifyLast = certifiesLast(problem, estimator, notes);
  if (method === "mixed-bdm" && degree === 1)
    notes.push("BDM elements begin at order 2, so degree 1 is the lowest Raviart-Thomas element.");
  return { ...choice, certifyLast };
}
