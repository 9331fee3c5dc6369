// Values at points and along lines. They carry no bound: a point value is not a continuous function of the energy.

import { sequence } from "../element/vectors.ts";
import { InputError, showPoint } from "../errors.ts";
import { type FieldChoice, findField, outputFields, scalarOf, shapesOf } from "../io/fields.ts";
import { once } from "../memo.ts";
import type { Mesh } from "../mesh/mesh.ts";
import type { BrokenPolynomial } from "../space/batches.ts";
import { createSiteFinder, valuesAtSite } from "../space/sample.ts";
import type { Interval } from "./intervals.ts";
import type { LineRequest, Problem } from "./problem.ts";
import { showPath } from "./schema.ts";

const NO_POINT_BOUND = "point values carry no bound";
const SAMPLES = 101;

/** The solution along a line, at equal distances from its start. A value outside the domain is null. */
export interface LinePlot {
  readonly distance: readonly number[];
  readonly x: readonly number[];
  readonly y: readonly number[];
  /** On a solid. */
  readonly z?: readonly number[];
  /** Of a vector or a tensor it is the length, and `components` has each of them. */
  readonly value: readonly (number | null)[];
  readonly components?: Readonly<Record<string, readonly (number | null)[]>>;
  readonly note: string;
}

export interface Probes {
  readonly points: ReadonlyMap<string, Interval>;
  readonly lines: Readonly<Record<string, LinePlot>>;
}

type Reading = Pick<Interval, "value" | "components">;
/** Gives null outside the mesh. */
type Gauge = (place: readonly number[]) => Reading | null;

function samplesOf({ from, to, samples = SAMPLES }: LineRequest): { distance: number[]; places: number[][] } {
  const along = (start: number, end: number, k: number): number =>
    k === samples - 1 ? end : start + ((end - start) * k) / (samples - 1);
  const length = Math.hypot(...from.map((start, axis) => to[axis] - start));
  return {
    distance: sequence(samples, (k) => along(0, length, k)),
    places: sequence(samples, (k) => from.map((start, axis) => along(start, to[axis], k))),
  };
}

function plot(line: LineRequest, gauge: Gauge): LinePlot {
  const { distance, places } = samplesOf(line);
  const [x, y, z] = line.from.map((_, axis) => places.map((place) => place[axis]));
  const readings = places.map(gauge);
  const names = Object.keys(readings.find((own) => own)?.components ?? {});
  const components = names.map((name) => [name, readings.map((own) => own?.components?.[name] ?? null)]);
  return {
    distance,
    x,
    y,
    ...(z && { z }),
    value: readings.map((own) => own?.value ?? null),
    ...(names.length > 0 && { components: Object.fromEntries(components) }),
    note: NO_POINT_BOUND,
  };
}

function pointsOf({ quantities = {} }: Problem): [string, FieldChoice & { point: readonly number[] }][] {
  return Object.entries(quantities).flatMap(([name, own]) => ("point" in own && own.point ? [[name, own]] : []));
}

export function probe(problem: Problem, solution: BrokenPolynomial, flux: () => Float64Array): Probes {
  const [{ mesh, degree }, fields] = [solution, outputFields(solution, flux)];
  const finder = once(() => createSiteFinder(mesh));
  function gaugeOf(choice: FieldChoice): Gauge {
    const field = findField(fields, choice);
    return (place: readonly number[]): Reading | null => {
      const site = finder()(place);
      if (!site) return null;
      const values = valuesAtSite(mesh, degree, field.modes(), site);
      if (choice.component !== undefined) return { value: values[field.components.indexOf(choice.component)] };
      const components = Object.fromEntries(field.components.map((name, k) => [name, values[k]]));
      return { value: scalarOf(field, values), ...(field.components.length > 0 && { components }) };
    };
  }
  const unbounded = { lower: null, upper: null, width: null, note: NO_POINT_BOUND };
  return {
    points: new Map(
      pointsOf(problem).map(([name, own]) => [
        name,
        { ...(gaugeOf(own)(own.point) ?? { value: Number.NaN }), ...unbounded },
      ]),
    ),
    lines: Object.fromEntries(
      Object.entries(problem.lines ?? {}).map(([name, line]) => [name, plot(line, gaugeOf(line))]),
    ),
  };
}

/** Refuses a field that the equation lacks, and a point, or a whole line, that is outside the mesh. */
export function checkProbes(problem: Problem, mesh: Mesh): void {
  const shapes = shapesOf(problem.equation ?? "diffusion", mesh.dimension);
  for (const kind of ["quantities", "lines"] as const) {
    for (const [name, request] of Object.entries(problem[kind] ?? {})) {
      const wrong = ["point", "from", "to"].find((key) => request[key] && request[key].length !== mesh.dimension);
      if (wrong)
        throw new InputError(
          `${showPath([kind, name, wrong])} has ${request[wrong].length} coordinates, and ${mesh.name} has ${mesh.dimension} dimensions.`,
        );
      findField(shapes, request, `${showPath([kind, name])}.`);
    }
  }
  const finder = once(() => createSiteFinder(mesh));
  for (const [name, { point }] of pointsOf(problem)) {
    if (!finder()(point))
      throw new InputError(
        `${showPath(["quantities", name, "point"])} is ${showPoint(...point)}, which is outside ${mesh.name}.`,
      );
  }
  for (const [name, line] of Object.entries(problem.lines ?? {})) {
    if (!samplesOf(line).places.some(finder()))
      throw new InputError(`${showPath(["lines", name])} has no sample inside ${mesh.name}. Check "from" and "to".`);
  }
}
