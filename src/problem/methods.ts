// From the keys that choose a discretisation to the choice, with a note for each key that will have no effect.

import { type HpStrategy, MAX_DEGREE } from "../adapt/settings.ts";
import { isPenalised, type MethodChoice, type MethodName } from "../equations/diffusion/tiled/schemes.ts";
import { InputError } from "../errors.ts";
import { showCount } from "../io/text.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { findRectangles, plainTiling, type Tiling } from "../mesh/tiling.ts";
import type { Problem } from "./problem.ts";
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
};
const MOST_RECTANGLE_DEGREE = 8;

export interface Discretising extends MethodChoice {
  readonly degree: number;
  readonly mostDegree: number;
  readonly hpStrategy: HpStrategy;
  readonly tiling?: Tiling;
}

/** Lagrange triangles have code of their own, which is faster and knows more. */
export const isPlainLagrange = ({ method, tiling }: Discretising): boolean => method === "lagrange" && !tiling;

function chooseTiling(
  { method = "lagrange", adapt, cellShape, hangingNodes }: Problem,
  mesh: Mesh,
  notes: string[],
): Tiling | undefined {
  const isRectangular = cellShape === "rectangle";
  if (method !== "lagrange" && !isPenalised(method) && (isRectangular || hangingNodes))
    throw new InputError(
      `${isRectangular ? 'cellShape is "rectangle"' : "hangingNodes is true"}, but the method "${method}" is for conforming triangles. Remove the key, or choose Lagrange or a discontinuous method.`,
    );
  if (isRectangular) {
    const tiling = findRectangles(mesh);
    const count = mesh.cellCount - tiling.count;
    const cutNote = notes.findIndex((note) => note.endsWith("each cut into two triangles."));
    if (cutNote >= 0) notes.splice(cutNote, 1);
    const left = (mesh.halves?.reduce((total, own) => total + own, 0) ?? 0) / 2 - count;
    if (left > 0)
      notes.push(
        `${mesh.name} has ${showCount(left, "quadrilateral")} of other shapes than rectangles, each cut into two triangles.`,
      );
    else if (count === 0) notes.push(`${mesh.name} has no rectangles, so "cellShape" has no effect.`);
    if (count > 0 && hangingNodes === false)
      notes.push('"hangingNodes" has no effect, since rectangles are always refined with them.');
    if (count > 0) return tiling;
  }
  return (hangingNodes ?? (isPenalised(method) && adapt === "hp")) ? plainTiling(mesh) : undefined;
}

export function chooseMethod(problem: Problem, mesh: Mesh, notes: string[]): Discretising {
  const { method = "lagrange", penalty = DEFAULTS.penalty, reconstruction = "patches", adapt } = problem;
  const tiling = chooseTiling(problem, mesh, notes);
  const hasRectangles = tiling !== undefined && tiling.count < mesh.cellCount;
  const mostDegree = Math.min(METHODS[method], hasRectangles ? MOST_RECTANGLE_DEGREE : Infinity);
  const degree = problem.degree ?? Math.min(DEFAULTS.degree, mostDegree);
  if (degree > mostDegree)
    throw new InputError(
      `degree is ${degree}. For "${method}"${hasRectangles ? " on rectangles" : ""} it must be ${mostDegree > 1 ? "at most " : ""}${mostDegree}.`,
    );
  if (adapt === "hp" && mostDegree === 1)
    throw new InputError(`adapt is "hp", but "${method}" has only degree 1. Use "h".`);
  const choice = {
    method,
    penalty,
    reconstruction,
    degree,
    mostDegree,
    tiling,
    hpStrategy: problem.hpStrategy ?? DEFAULTS.hpStrategy,
  };
  if (adapt === "hp" && choice.hpStrategy === "residual-lifting" && !isPlainLagrange(choice))
    throw new InputError(
      'hpStrategy is "residual-lifting", which is for conforming Lagrange triangles. Choose "graded", "projection", "param" or "prior".',
    );
  if (problem.penalty !== undefined && !isPenalised(method))
    notes.push('"penalty" has no effect unless "method" is "sipg", "iipg" or "nipg".');
  if (isPenalised(method) && method !== "nipg" && penalty <= (method === "sipg" ? 1 : 0.25))
    notes.push(`"penalty" is too low to be sure that the method is stable. The bounds hold all the same.`);
  if (reconstruction === "cellwise" && method === "lagrange")
    notes.push('"reconstruction" has no effect on Lagrange elements.');
  if (method === "mixed-bdm" && degree === 1)
    notes.push("BDM elements begin at order 2, so degree 1 is the lowest Raviart-Thomas element.");
  return choice;
}
