// Problems, meshes and results on disk.

import {
  accessSync,
  constants,
  existsSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, isAbsolute, join } from "node:path";
import { InputError } from "../errors.ts";
import { readMesh } from "../io/read-mesh.ts";
import { decodeText, plainBytes } from "../io/text.ts";
import type { Mesh } from "../mesh/mesh.ts";
import type { Problem } from "../problem/problem.ts";
import { parseProblem } from "../problem/text.ts";

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "does not exist",
  ENOTDIR: "does not exist",
  EISDIR: "is a folder",
  EACCES: "is closed to this user",
  EROFS: "is on a read-only disk",
  ENOSPC: "does not fit on the disk",
};

function cause(error: unknown): string {
  const { code, message } = error as NodeJS.ErrnoException;
  return CAUSES[code ?? ""] ?? `cannot be used (${message})`;
}

function readBytes(path: string, what: string, remedy: string): Uint8Array {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new InputError(`${what} ${path} ${cause(error)}. ${remedy}`);
  }
}

export function loadMesh(path: string): Mesh {
  return readMesh(
    readBytes(path, "the mesh file", "Check the path; in a problem file it is relative to that file."),
    path,
  );
}

/** Puts the name of a problem file before the message of bad input. */
export function inFile(path: string, error: unknown): unknown {
  return error instanceof InputError ? new InputError(`${path}: ${error.message}`) : error;
}

/** Reads a problem file. The path of its mesh is made relative to the working folder. */
export function loadProblem(path: string): Problem {
  const text = decodeText(plainBytes(readBytes(path, "the problem file", "Check the path.")));
  try {
    if (/^\s*\$MeshFormat/.test(text))
      throw new InputError('this is a mesh. Name it in a problem file, as {"mesh": "..."}.');
    const problem = parseProblem(text);
    const { mesh } = problem;
    return typeof mesh === "string" && !isAbsolute(mesh) ? { ...problem, mesh: join(dirname(path), mesh) } : problem;
  } catch (error) {
    throw inFile(path, error);
  }
}

/** Refuses, before any work is spent, a place that cannot be written or that holds one of the inputs. */
export function checkOutput(path: string, inputs: readonly string[]): void {
  try {
    accessSync(`${dirname(path)}/.`, constants.W_OK);
  } catch (error) {
    throw new InputError(`the folder of ${path} ${cause(error)}. Choose another place for --out.`);
  }
  const target = statSync(path, { throwIfNoEntry: false });
  if (!target) return;
  if (!target.isFile()) throw new InputError(`${path} is not a plain file. Give --out a file name.`);
  for (const input of inputs.filter((file) => existsSync(file))) {
    const { dev, ino } = statSync(input);
    if (dev === target.dev && ino === target.ino)
      throw new InputError(`${path} is an input of this run. Choose another name for --out.`);
  }
}

/** Either the whole new file stands at the path, or the old one still does. */
export function writeAtomically(path: string, content: Uint8Array): void {
  const target = existsSync(path) ? realpathSync(path) : path;
  const partial = join(dirname(target), `.${basename(target).slice(0, 100)}.${process.pid}.partial`);
  try {
    writeFileSync(partial, content);
    renameSync(partial, target);
  } catch (error) {
    rmSync(partial, { force: true });
    throw new InputError(`the output ${path} ${cause(error)}. Choose another place for --out.`);
  }
}
