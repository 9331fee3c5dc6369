// Values at points and along lines. They carry no bound: a point value is not a continuous function of the energy.

import { sequence } from "../element/vectors.ts";
import { InputError, showPoint } from "../errors.ts";
import { once } from "../memo.ts";
import type { Mesh } from "../mesh/mesh.ts";
import type { BrokenPolynomial } from "../space/batches.ts";
import { createSiteFinder, valuesAtSite } from "../space/sample.ts";
import type { LineRequest, Problem } from "./problem.ts";
import { showPath } from "./schema.ts";

export const NO_POINT_BOUND = "point values carry no bound";
const SAMPLES = 101;

/** The solution along a line, at equal distances from its start. A value outside the domain is null. */
export interface LinePlot {
  readonly distance: readonly number[];
  readonly x: readonly number[];
  readonly y: readonly number[];
  /** On a solid. */
  readonly z?: readonly number[];
  readonly value: readonly (number | null)[];
  readonly note: string;
}

export interface Probes {
  readonly points: ReadonlyMap<string, number | null>;
  readonly lines: Readonly<Record<string, LinePlot>>;
}

function plot({ from, to, samples = SAMPLES }: LineRequest, at: (place: readonly number[]) => number | null): LinePlot {
  const along = (start: number, end: number): number[] =>
    sequence(samples, (k) => (k === samples - 1 ? end : start + ((end - start) * k) / (samples - 1)));
  const coordinates = from.map((start, axis) => along(start, to[axis]));
  const [x, y, z] = coordinates;
  return {
    distance: along(0, Math.hypot(...from.map((start, axis) => to[axis] - start))),
    x,
    y,
    ...(z && { z }),
    value: x.map((_, k) => at(coordinates.map((own) => own[k]))),
    note: NO_POINT_BOUND,
  };
}

export function probe({ quantities = {}, lines = {} }: Problem, { mesh, degree, modes }: BrokenPolynomial): Probes {
  const finder = once(() => createSiteFinder(mesh));
  const at = (place: readonly number[]): number | null => {
    const site = finder()(place);
    return site && valuesAtSite(mesh, degree, modes, site)[0];
  };
  return {
    points: new Map(
      Object.entries(quantities).flatMap(([name, request]) =>
        "point" in request && request.point ? [[name, at(request.point)]] : [],
      ),
    ),
    lines: Object.fromEntries(Object.entries(lines).map(([name, line]) => [name, plot(line, at)])),
  };
}

/** Refuses a point, or a whole line, that is outside the mesh. */
export function checkProbes(problem: Problem, mesh: Mesh): void {
  if (!problem.quantities && !problem.lines) return;
  for (const kind of ["quantities", "lines"] as const) {
    for (const [name, request] of Object.entries(problem[kind] ?? {})) {
      const wrong = ["point", "from", "to"].find((key) => request[key] && request[key].length !== mesh.dimension);
      if (wrong)
        throw new InputError(
          `${showPath([kind, name, wrong])} has ${request[wrong].length} coordinates, and ${mesh.name} has ${mesh.dimension} dimensions.`,
        );
    }
  }
  const { points, lines } = probe(problem, { mesh, degree: 0, modes: new Float64Array(mesh.cellCount) });
  for (const [name, value] of points) {
    const { point } = (problem.quantities as Record<string, { point: number[] }>)[name];
    if (value === null)
      throw new InputError(
        `${showPath(["quantities", name, "point"])} is ${showPoint(...point)}, which is outside ${mesh.name}.`,
      );
  }
  for (const [name, { value }] of Object.entries(lines)) {
    if (value.every((own) => own === null))
      throw new InputError(`${showPath(["lines", name])} has no sample inside ${mesh.name}. Check "from" and "to".`);
  }
}
