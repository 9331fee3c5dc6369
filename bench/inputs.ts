// The benchmark's meshes, as files that are made once and kept.

import { execFileSync } from "node:child_process";
import { appendFileSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadMesh } from "../src/node/files.ts";
import {
  cubeInput,
  decodeInput,
  encodeInput,
  gradedInput,
  inputOf,
  type MeshInput,
  plateInput,
  refinedTo,
  squareInput,
} from "./workloads.ts";

export const CACHE = "bench/cache";
const PLATE = "demos/examples/heat-spreader";
/** The cells that Gmsh makes of the plate with all its sizes scaled by s, times s². */
const PLATE_CELLS = 365;

function cached(name: string, parts: () => Iterable<Uint8Array | string>): string {
  const file = join(CACHE, name);
  if (existsSync(file)) return file;
  mkdirSync(CACHE, { recursive: true });
  writeFileSync(`${file}.partial`, "");
  for (const part of parts()) appendFileSync(`${file}.partial`, part);
  renameSync(`${file}.partial`, file);
  return file;
}

export function squareFile(unknowns: number, degree: number): string {
  return cached(`square-${unknowns}-${degree}.arrays`, () => encodeInput(squareInput(unknowns, degree)));
}

export function cubeFile(side: number): string {
  return cached(`cube-${side}.arrays`, () => encodeInput(cubeInput(side)));
}

export function gradedFile(unknowns: number, degree: number): string {
  // Each of the 40 rings has about 10 × ring² vertices.
  const ring = Math.ceil(Math.sqrt(unknowns / 400) / degree);
  return cached(`graded-${unknowns}-${degree}.arrays`, () => encodeInput(gradedInput(ring)));
}

export function lShapeFile(): string {
  return cached("l-shape.arrays", () => encodeInput(inputOf(loadMesh("demos/examples/l-shape.msh"), null, null)));
}

function meshPlate(cells: number): MeshInput {
  const file = join(CACHE, "plate.msh");
  const scale = Math.sqrt(PLATE_CELLS / cells).toPrecision(4);
  execFileSync("gmsh", ["-2", "-v", "0", "-bin", "-format", "msh41", "-clscale", scale, "-o", file, `${PLATE}.geo`]);
  const input = plateInput(loadMesh(file));
  rmSync(file);
  return input;
}

/** Without Gmsh, the example's mesh is bisected to size. */
export function plateFile(unknowns: number, degree: number, gmsh: boolean): string {
  const cells = (2 * unknowns) / degree ** 2;
  const make = (): MeshInput => (gmsh ? meshPlate(cells) : plateInput(refinedTo(loadMesh(`${PLATE}.msh`), cells)));
  return cached(`plate-${gmsh ? "gmsh" : "bisected"}-${unknowns}-${degree}.arrays`, () => encodeInput(make()));
}

/** The same mesh in FreeFEM's format: the insert is region 1, and the fixed edges have label 1. */
export function freeFemFile(file: string): string {
  return cached(`${file.slice(CACHE.length + 1)}.msh`, function* (): Generator<string> {
    const { points, cells, fixed, insert } = decodeInput(readFileSync(file));
    const regions = new Uint8Array(cells.length / 3);
    for (const cell of insert) regions[cell] = 1;
    const lines = (count: number, line: (k: number) => string): string =>
      `${Array.from({ length: count }, (_, k) => line(k)).join("\n")}\n`;
    yield `${points.length / 2} ${regions.length} ${fixed.length / 2}\n`;
    yield lines(points.length / 2, (k) => `${points[2 * k]} ${points[2 * k + 1]} 0`);
    yield lines(
      regions.length,
      (k) => `${cells[3 * k] + 1} ${cells[3 * k + 1] + 1} ${cells[3 * k + 2] + 1} ${regions[k]}`,
    );
    yield lines(fixed.length / 2, (k) => `${fixed[2 * k] + 1} ${fixed[2 * k + 1] + 1} 1`);
  });
}
