// The files that --out and --lines write, by extension.

import { extname, resolve } from "node:path";
import { InputError, showList, showNumber } from "../errors.ts";
import { writeGmsh } from "../io/gmsh/write.ts";
import { checkOutput, writeAtomically } from "../node/files.ts";
import type { Result } from "../problem/result.ts";
import type { Solution } from "../problem/solution.ts";
import { print } from "./report.ts";
import { openSeries, type Series } from "./series.ts";

type Writers = Readonly<Record<string, (result: Result) => Uint8Array | string>>;

const WRITERS: Readonly<Record<"out" | "lines", Writers>> = {
  out: {
    ".vtu": (result) => result.toVtu(),
    ".msh": (result) => writeGmsh(result.mesh),
    ".png": (result) => result.toPng(),
    ".svg": (result) => result.toSvg(),
    ".csv": (result) => result.toCsv(),
  },
  lines: { ".csv": (result) => result.linesToCsv(), ".svg": (result) => result.linesToSvg() },
};

export interface Outputs {
  /** Of an unsteady run: takes each solution as it comes. */
  follow(time: number, solution: Solution): void;
  /** Writes them all. One that fails does not cost the others. */
  write(result: Result): void;
}

/** Checks the paths now. `end` is the time that an unsteady run ends at. */
export function prepareOutputs(
  given: { out?: string[]; lines?: string[]; frames?: string },
  inputs: readonly string[],
  end: number | undefined,
): Outputs {
  const frames = given.frames === undefined ? undefined : Number(given.frames);
  if (frames !== undefined && !(Number.isInteger(frames) && frames > 0))
    throw new InputError(`--frames is ${given.frames}. It must be a whole number of at least 1.`);
  if (frames && !given.out?.some((path) => extname(path).toLowerCase() === ".pvd"))
    throw new InputError("--frames needs a series, such as --out u.pvd.");
  const outputs = (["out", "lines"] as const).flatMap((flag) =>
    (given[flag] ?? []).map((path) => {
      const [extension, extensions] = [
        extname(path).toLowerCase(),
        [...Object.keys(WRITERS[flag]), ...(flag === "out" ? [".pvd"] : [])],
      ];
      if (!extensions.includes(extension))
        throw new InputError(
          `--${flag} is ${path}. It must end in one of ${showList(extensions)}, which chooses the format.`,
        );
      if (extension === ".pvd" && end === undefined)
        throw new InputError(`--out is ${path}, a series in time, but the problem has no "time". Write a .vtu file.`);
      if (flag === "lines" && given.out?.some((other) => resolve(other) === resolve(path)))
        throw new InputError(`--out and --lines are both ${path}. Give each a file of its own.`);
      checkOutput(path, inputs);
      const series = extension === ".pvd" ? openSeries(path, end as number, frames) : null;
      return {
        path,
        series,
        save: (result: Result) =>
          series
            ? series.finish(result.time as number, result)
            : writeAtomically(path, WRITERS[flag][extension](result)),
      };
    }),
  );
  const broken = new Set<Series>();
  function follow(time: number, solution: Solution): void {
    for (const { series } of outputs) {
      try {
        if (series && !broken.has(series)) series.offer(time, solution);
      } catch (error) {
        // The run goes on, and the series is tried again at its end.
        broken.add(series as Series);
        print(process.stderr, `Frames are left out from t = ${showNumber(time)} on: ${(error as Error).message}`);
      }
    }
  }
  function write(result: Result): void {
    const failures: unknown[] = [];
    for (const { path, save } of outputs) {
      try {
        save(result);
        print(process.stderr, `Wrote ${path}.`);
      } catch (error) {
        failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
  }
  return { follow, write };
}
