import type { Forecast } from "../adapt/loop.ts";
import type { Backend } from "../backend/backend.ts";
import type { Seconds } from "../clock.ts";
import type { BoundParts } from "../equations/estimate.ts";
import type { Errors, Outcome } from "../equations/method.ts";
import { writeLinePlot } from "../io/picture/line-plot.ts";
import { writeCsv } from "../io/text-file.ts";
import { AXES } from "./expression/tree.ts";
import type { Interval } from "./intervals.ts";
import type { LinePlot } from "./probes.ts";
import { Solution } from "./solution.ts";

/** What is reported of one mesh. Norms and errors are in the energy norm, and absolute. */
export interface Figures extends Errors {
  /** The highest of the cells' degrees. */
  readonly degree: number;
  readonly cells: number;
  /** Free unknowns. */
  readonly dofs: number;
  /** Of the computed solution. */
  readonly norm: number;
  /** What drives the loop. */
  readonly estimate: number;
  /** Never below the true error. Where that is not guaranteed it is null, and a note says why. */
  readonly upperBound: number | null;
  /** Of a conservative method with a velocity or a time: the same for the augmented norm. */
  readonly augmentedBound?: number | null;
  /** Never above the true error. */
  readonly lowerBound: number | null;

  /** Of an estimator that solves for a flux over the whole mesh. */
  readonly recoveryIterations?: number;
  readonly parts: BoundParts;
  readonly quantities: Readonly<Record<string, Interval>>;
  /** Of an unsteady run, whose norms are over the time up to this one. */
  readonly time?: number;
  /** The integral of the solution at that time, and the sum of the unknowns of all steps so far. */
  readonly mass?: number;
  readonly spaceTimeDofs?: number;
}

export interface Step extends Figures, Forecast {
  /** Of the linear solver. */
  readonly iterations: number;
  readonly seconds: Seconds;
}

export function figuresOf(outcome: Outcome, quantities: Figures["quantities"]): Figures {
  const {
    field,
    degrees,
    tiling,
    dofs,
    norm,
    estimate,
    upperBound,
    augmentedBound,
    lowerBound,
    error,
    stressError,
    pressureError,
    recoveryIterations,
    parts,
  } = outcome;
  return {
    degree: degrees.reduce((most, own) => Math.max(most, own)),
    cells: tiling?.count ?? field.mesh.cellCount,
    dofs,
    norm,
    estimate,
    upperBound,
    ...(augmentedBound !== undefined && { augmentedBound }),
    lowerBound,
    error,
    ...(stressError !== undefined && { stressError }),
    ...(pressureError !== undefined && { pressureError }),
    ...(recoveryIterations !== undefined && { recoveryIterations }),
    parts,
    quantities,
  };
}

type Report = Figures & Pick<Result, "backend" | "adapter" | "converged" | "tolerance" | "notes" | "lines" | "steps">;
type CellData = Pick<Outcome, "field" | "degrees" | "indicators">;

/** It is for passing between threads, and not for storing: its insides may change with any release. */
export interface ResultData {
  /** @internal */
  readonly report: Report;
  /** @internal */
  readonly cells: CellData;
  /** @internal */
  readonly flux: Float64Array;
}

const CSV_COLUMNS = [
  "cells",
  "dofs",
  "degree",
  "norm",
  "estimate",
  "lowerBound",
  "upperBound",
  "error",
  "reductionBound",
  "iterations",
] as const;

/** The last step of a run. Its own fields are plain data, so `JSON.stringify` gives the command's report. */
export class Result<Sample = number> extends Solution<Sample> implements Figures {
  declare readonly backend: Backend["name"];
  /** What computed, in words. */
  declare readonly adapter: string;
  /** Whether every tolerance is met. */
  declare readonly converged: boolean;
  /** The relative tolerance of the energy error, or null if only quantities have one. */
  declare readonly tolerance: number | null;
  declare readonly notes: readonly string[];
  declare readonly degree: number;
  declare readonly cells: number;
  declare readonly dofs: number;
  declare readonly norm: number;
  declare readonly estimate: number;
  declare readonly upperBound: number | null;
  declare readonly augmentedBound?: number | null;
  declare readonly lowerBound: number | null;
  declare readonly error: number | null;
  declare readonly stressError?: number;
  declare readonly pressureError?: number;
  declare readonly recoveryIterations?: number;
  declare readonly parts: BoundParts;
  declare readonly quantities: Figures["quantities"];
  declare readonly time?: number;
  declare readonly mass?: number;
  declare readonly spaceTimeDofs?: number;
  declare readonly lines: Readonly<Record<string, LinePlot>>;
  declare readonly steps: readonly Step[];

  /** @internal */
  constructor(report: Report, { field, degrees, indicators }: CellData, makeFlux: () => Float64Array) {
    super(field, degrees, makeFlux, indicators);
    Object.assign(this, report);
  }

  /** All of the result in a form that `postMessage` can carry. `restoreResult` makes a result of it again. */
  toData(): ResultData {
    const { degrees, indicators } = this;
    return {
      report: { ...this },
      cells: { field: Solution.fieldOf(this), degrees, indicators },
      flux: Solution.fluxOf(this),
    };
  }

  /** The steps as CSV text. Below the headings it holds numbers only, and an empty field for null. */
  toCsv(): string {
    const ends = Object.entries(this.quantities).flatMap(([name, { components = {} }]) =>
      ["value", "lower", "upper", ...Object.keys(components)].map((end) => ({ name, end })),
    );
    const columns = [
      ...(this.time === undefined ? [] : (["time", "mass"] as const)),
      ...CSV_COLUMNS,
      ...(["stressError", "pressureError"] as const).filter((key) => this[key] !== undefined),
    ];
    const rows = this.steps.map((step, k) => [
      k + 1,
      ...columns.map((key) => step[key] ?? null),
      step.seconds.total,
      ...ends.map(({ name, end }) => step.quantities[name].components?.[end] ?? step.quantities[name][end as "value"]),
    ]);
    return writeCsv([["step", ...columns, "seconds", ...ends.map(({ name, end }) => `${end} of ${name}`)], ...rows]);
  }

  /** The samples of all lines as CSV text. */
  linesToCsv(): string {
    const parts = [...new Set(Object.values(this.lines).flatMap(({ components = {} }) => Object.keys(components)))];
    const rows = Object.entries(this.lines).flatMap(([name, { distance, x, y, z, value, components }]) =>
      distance.map((own, k) => [
        `line ${name}`,
        own,
        x[k],
        y[k],
        ...(z ? [z[k]] : []),
        value[k],
        ...parts.map((part) => components?.[part]?.[k] ?? null),
      ]),
    );
    const axes = AXES.slice(0, this.mesh.dimension);
    return writeCsv([
      ["line", "distance", ...axes, "value (no bound)", ...parts.map((part) => `component ${part}`)],
      ...rows,
    ]);
  }

  /** A plot of the lines, with a curve for each component, as the text of an SVG file. */
  linesToSvg(): string {
    return writeLinePlot(
      Object.entries(this.lines).flatMap(([name, { distance, value, components }]) =>
        components
          ? Object.entries(components).map(([part, own]) => ({ name: `${name}, ${part}`, distance, value: own }))
          : [{ name, distance, value }],
      ),
    );
  }

  override get indicators(): Float64Array {
    return super.indicators as Float64Array;
  }
}

export function restoreResult<Sample = number>(data: ResultData): Result<Sample> {
  // In the signature, these internal names would reach the published types.
  const { report, cells, flux } = data;
  return new Result(report, cells, () => flux);
}
