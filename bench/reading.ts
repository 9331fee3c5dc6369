// How long a mesh file takes to read, beside meshio, in each format that meshio writes.

import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { rectangleMesh } from "../src/mesh/rectangle.ts";
import { loadMesh, writeGmsh } from "../src/node/index.ts";
import { PYTHON } from "./contenders.ts";

export interface ReadingTime {
  readonly format: string;
  /** Seconds for the mesh, and for one of a quarter of its size. */
  readonly equiflux: number;
  readonly quarter: number;
  readonly meshio: number;
}

/** Writes the files into the folder, and gives meshio's time for each. */
function convert(folder: string, triangles: number): Record<string, number> {
  const side = Math.round(Math.sqrt(triangles / 2));
  // Bent, so that the coordinates have all their digits.
  const mesh = rectangleMesh([0, 0], [1, 1], [side, side]);
  writeFileSync(join(folder, "Gmsh 4.1 text"), writeGmsh({ ...mesh, points: mesh.points.map(Math.sinh) }));
  const output = execFileSync(PYTHON, ["bench/peers/meshio_read.py", folder], {
    encoding: "utf8",
    stdio: ["ignore", "pipe", "ignore"],
  });
  return JSON.parse(output.slice(output.indexOf("{")));
}

export function readingTimes(triangles: number): ReadingTime[] {
  const folder = mkdtempSync(join(tmpdir(), "equiflux-"));
  const time = (format: string): number => {
    const start = performance.now();
    loadMesh(join(folder, format));
    return (performance.now() - start) / 1000;
  };
  try {
    const quarters = Object.keys(convert(folder, triangles / 4)).map(time);
    return Object.entries(convert(folder, triangles)).map(([format, meshio], k) => ({
      format,
      equiflux: time(format),
      quarter: quarters[k],
      meshio,
    }));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
