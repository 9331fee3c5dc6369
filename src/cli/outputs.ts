// The files that --out and --lines write, by extension.

import { extname, resolve } from "node:path";
import { InputError, showList } from "../errors.ts";
import { writeGmsh } from "../io/gmsh/write.ts";
import { checkOutput, writeAtomically } from "../node/files.ts";
import type { Result } from "../problem/result.ts";
import { print } from "./report.ts";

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

/** Checks the paths now, and returns what writes them all. One that fails does not cost the others. */
export function prepareOutputs(
  given: { out?: string[]; lines?: string[] },
  inputs: readonly string[],
): (result: Result) => void {
  const outputs = (["out", "lines"] as const).flatMap((flag) =>
    (given[flag] ?? []).map((path) => {
      const writer = WRITERS[flag][extname(path).toLowerCase()];
      if (!writer)
        throw new InputError(
          `--${flag} is ${path}. It must end in one of ${showList(Object.keys(WRITERS[flag]))}, which chooses the format.`,
        );
      if (flag === "lines" && given.out?.some((other) => resolve(other) === resolve(path)))
        throw new InputError(`--out and --lines are both ${path}. Give each a file of its own.`);
      checkOutput(path, inputs);
      return { path, writer };
    }),
  );
  return (result: Result): void => {
    const failures: unknown[] = [];
    for (const { path, writer } of outputs) {
      try {
        writeAtomically(path, writer(result));
        print(process.stderr, `Wrote ${path}.`);
      } catch (error) {
        failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
  };
}
