// Values at points and along lines. They carry no bound: a point value is not a continuous function of the energy.

import { sequence } from "../element/vectors.ts";
import { InputError, showPoint } from "../errors.ts";
import { createLocator } from "../mesh/locate.ts";
import type { Mesh } from "../mesh/mesh.ts";
import type { BrokenPolynomial } from "../space/batches.ts";
import { valuesAt } from "../space/evaluate.ts";
import type { LineRequest, Problem } from "./problem.ts";
import { showPath } from "./schema.ts";

export const NO_POINT_BOUND = "point values carry no bound";
const SAMPLES = 101;

/** The solution along a line, at equal distances from its start. A value outside the domain is null. */
export interface LinePlot {
  readonly distance: readonly number[];
  readonly x: readonly number[];
  readonly y: readonly number[];
  readonly value: readonly (number | null)[];
  readonly note: string;
}

export interface Probes {
  readonly points: ReadonlyMap<string, number | null>;
  readonly lines: Readonly<Record<string, LinePlot>>;
}

function plot({ from, to, samples = SAMPLES }: LineRequest, at: (x: number, y: number) => number | null): LinePlot {
  const along = (start: number, end: number): number[] =>
    sequence(samples, (k) => (k === samples - 1 ? end : start + ((end - start) * k) / (samples - 1)));
  const [x, y] = [along(from[0], to[0]), along(from[1], to[1])];
  return {
    distance: along(0, Math.hypot(to[0] - from[0], to[1] - from[1])),
    x,
    y,
    value: x.map((own, k) => at(own, y[k])),
    note: NO_POINT_BOUND,
  };
}

export function probe({ quantities = {}, lines = {} }: Problem, { mesh, degree, modes }: BrokenPolynomial): Probes {
  let locate: ReturnType<typeof createLocator> | undefined;
  const at = (x: number, y: number): number | null => {
    locate ??= createLocator(mesh);
    const location = locate(x, y);
    return location && valuesAt(modes, degree, 1, location)[0];
  };
  return {
    points: new Map(
      Object.entries(quantities).flatMap(([name, request]) =>
        "point" in request && request.point ? [[name, at(request.point[0], request.point[1])]] : [],
      ),
    ),
    lines: Object.fromEntries(Object.entries(lines).map(([name, line]) => [name, plot(line, at)])),
  };
}

/** Refuses a point, or a whole line, that is outside the mesh. */
export function checkProbes(problem: Problem, mesh: Mesh): void {
  if (!problem.quantities && !problem.lines) return;
  const { points, lines } = probe(problem, { mesh, degree: 0, modes: new Float64Array(mesh.cellCount) });
  for (const [name, value] of points) {
    const [x, y] = (problem.quantities as Record<string, { point: number[] }>)[name].point;
    if (value === null)
      throw new InputError(
        `${showPath(["quantities", name, "point"])} is ${showPoint(x, y)}, which is outside ${mesh.name}.`,
      );
  }
  for (const [name, { value }] of Object.entries(lines)) {
    if (value.every((own) => own === null))
      throw new InputError(`${showPath(["lines", name])} has no sample inside ${mesh.name}. Check "from" and "to".`);
  }
}
