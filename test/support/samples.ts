// Sound mesh files, for tests that damage them.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { binaryRectangle } from "../fixtures/gmsh/binary.ts";

function filesIn(name, ending) {
  const folder = join(import.meta.dirname, "../fixtures", name);
  return readdirSync(folder)
    .filter((file) => file.endsWith(ending))
    .map((file) => readFileSync(join(folder, file)));
}

/** The arguments of `binaryRectangle`. */
export const layouts = ["2.2", "4", "4.1"].flatMap((version) =>
  [true, false].flatMap((littleEndian) => [4, 8].map((width) => [version, littleEndian, width])),
);
export const gmshSamples = [
  ...filesIn("gmsh", ".msh"),
  ...layouts.map((layout) => Buffer.from(binaryRectangle(...layout))),
];

// A Medit file, by sections.
export const head = "MeshVersionFormatted 2\nDimension 2\n";
export const vertices = "Vertices\n4\n0 0 9\n2 0 9\n2 1 9\n0 1 9\n";
export const edges = "Edges\n2\n1 2 0\n2 3 7\n";
export const triangles = "Triangles\n2\n1 2 3 0\n1 3 4 12\n";
export const good = `${head}${vertices}${edges}${triangles}End\n`;
export const meditSamples = [Buffer.from(good), ...filesIn("medit", ".mesh")];
