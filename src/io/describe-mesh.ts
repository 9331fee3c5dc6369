import type { MeshFacts } from "./facts/facts.ts";
import { flatFacts } from "./facts/flat.ts";
import { solidFacts } from "./facts/solid.ts";
import { readContent } from "./read-mesh.ts";
import type { FileContent } from "./text.ts";
import type { Companions } from "./triangle.ts";

/** The counts, measures, tags and cell quality of a mesh file, flat or solid. The arguments are those of `readMesh`. */
export function describeMesh(file: FileContent, name: string = "the mesh", companions: Companions = {}): MeshFacts {
  const content = readContent(file, name, companions);
  return (content.isSolid ? solidFacts : flatFacts)(content, name);
}
