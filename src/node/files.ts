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
import { basename, dirname, extname, isAbsolute, join } from "node:path";
import { InputError, showBytes } from "../errors.ts";
import { readMesh } from "../io/read-mesh.ts";
import { type GivenSolution, readSolution } from "../io/solution/read.ts";
import { fileText, plainBytes } from "../io/text.ts";
import { COMPANIONS, type Companions } from "../io/triangle.ts";
import { filesNamedIn } from "../io/vtk/collection.ts";
import { MOST_BYTES, MOST_PROBLEM_BYTES } from "../limits.ts";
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

function readBytes(path: string, what: string, remedy: string, mostBytes: number): Uint8Array {
  try {
    if (statSync(path).size <= mostBytes) return readFileSync(path);
  } catch (error) {
    throw new InputError(`${what} ${path} ${cause(error)}. ${remedy}`);
  }
  throw new InputError(`${what} ${path} is larger than the limit of ${showBytes(mostBytes)}. ${remedy}`);
}

/** The arguments of `readMesh` for a path. The other files of a Triangle mesh are read only if they are asked for. */
export function meshFile(path: string): [Uint8Array, string, Companions] {
  const read = (file: string): Uint8Array =>
    readBytes(file, "the mesh file", "Check the path; in a problem file it is relative to that file.", MOST_BYTES);
  const companions: Companions = {};
  for (const extension of COMPANIONS) {
    const stem = path.slice(0, path.length - extname(path).length);
    const file = [extension, extension.toUpperCase()].map((own) => `${stem}.${own}`).find((name) => existsSync(name));
    if (file) Object.defineProperty(companions, extension, { get: () => read(file) });
  }
  return [read(path), path, companions];
}

export function loadMesh(path: string): Mesh {
  return readMesh(...meshFile(path));
}

/** The files that hold a solution: the one that is named, or those that a .pvd or .pvtu file leads to. */
function solutionFiles(path: string, depth: number = 0): { path: string; bytes: Uint8Array | null }[] {
  const bytes = readBytes(path, "the solution file", "Check the path.", MOST_BYTES);
  const named = depth < 2 ? filesNamedIn(plainBytes(bytes), path) : null;
  if (!named) return [{ path, bytes }];
  return [
    { path, bytes: null },
    ...named.flatMap((own) => solutionFiles(isAbsolute(own) ? own : join(dirname(path), own), depth + 1)),
  ];
}

/** A solution, and the paths of all the files that were read for it. */
export function solutionWithPaths(path: string, field?: string): { solution: GivenSolution; paths: string[] } {
  const files = solutionFiles(path);
  const pieces = files.flatMap(({ bytes }) => (bytes ? [bytes] : []));
  return { solution: readSolution(pieces, { field, name: path }), paths: files.map((file) => file.path) };
}

export function loadSolution(path: string, field?: string): GivenSolution {
  return solutionWithPaths(path, field).solution;
}

/** Puts the name of a problem file before the message of bad input. */
export function inFile(path: string, error: unknown): unknown {
  return error instanceof InputError ? new InputError(`${path}: ${error.message}`) : error;
}

/** Reads a problem file. The path of its mesh is made relative to the working folder. */
export function loadProblem(path: string): Problem {
  const text = fileText(readBytes(path, "the problem file", "Check the path.", MOST_PROBLEM_BYTES));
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
export function writeAtomically(path: string, content: Uint8Array | string): void {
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
