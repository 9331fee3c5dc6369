// VTK files that only name others: a series (.pvd) and the pieces of a parallel run (.pvtu).

import { Scanner } from "../scanner.ts";
import { decodeText } from "../text.ts";
import { nextTag } from "./xml-tags.ts";

/** The paths that such a file names, of a series those of its last time; or null for any other file. */
export function filesNamedIn(bytes: Uint8Array, name: string): string[] | null {
  if (!/<VTKFile[^>]*\stype\s*=\s*["'](Collection|PUnstructuredGrid)["']/.test(decodeText(bytes.subarray(0, 4096))))
    return null;
  const scanner = new Scanner(bytes, name, "Copy the file again, or save it again.");
  let [paths, time]: [string[], string | undefined] = [[], undefined];
  for (let tag = nextTag(scanner); tag; tag = nextTag(scanner)) {
    const path = tag.attributes.get(tag.name === "DataSet" ? "file" : "Source");
    if (path === undefined) continue;
    if (tag.attributes.get("timestep") !== time) [paths, time] = [[], tag.attributes.get("timestep")];
    paths.push(path);
  }
  if (paths.length === 0) scanner.fail("it names no files.");
  return [...new Set(paths)];
}
