// The files that --out writes, by extension.

import { extname } from "node:path";
import { InputError, showList } from "../errors.ts";
import { writeGmsh } from "../io/gmsh/write.ts";
import { checkOutput, writeAtomically } from "../node/files.ts";
import type { Result } from "../problem/result.ts";
import { print } from "./report.ts";

const WRITERS: Readonly<Record<string, (result: Result) => Uint8Array | string>> = {
  ".vtu": (result) => result.toVtu(),
  ".msh": (result) => writeGmsh(result.mesh),
  ".png": (result) => result.toPng(),
  ".svg": (result) => result.toSvg(),
  ".csv": (result) => result.toCsv(),
};

/** Checks the paths now, and returns what writes them all. One that fails does not cost the others. */
export function prepareOutputs(paths: readonly string[], inputs: readonly string[]): (result: Result) => void {
  const writers = paths.map((path) => {
    const writer = WRITERS[extname(path).toLowerCase()];
    if (!writer)
      throw new InputError(
        `--out is ${path}. It must end in one of ${showList(Object.keys(WRITERS))}, which chooses the format.`,
      );
    checkOutput(path, inputs);
    return writer;
  });
  return (result: Result): void => {
    const failures: unknown[] = [];
    paths.forEach((path, k) => {
      try {
        writeAtomically(path, writers[k](result));
        print(process.stderr, `Wrote ${path}.`);
      } catch (error) {
        failures.push(error);
      }
    });
    if (failures.length > 0) throw failures[0];
  };
}
