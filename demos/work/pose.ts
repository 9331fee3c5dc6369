// From a draft to a problem of the library, in a worker.

import { InputError, type Mesh, type Problem, parseProblem, problemMesh, readMesh } from "equiflux";
import { baseName, type Draft, extensionOf, type MeshFiles } from "../draft/draft.ts";

let last: { readonly key: string; readonly mesh: Mesh } | null = null;

function remembered(key: string, make: () => Mesh): Mesh {
  if (last?.key !== key) last = { key, mesh: make() };
  return last.mesh;
}

export function meshOfFiles({ id, files: [{ bytes, name }, ...others] }: MeshFiles): Mesh {
  return remembered(String(id), () =>
    readMesh(bytes, name, Object.fromEntries(others.map((file) => [extensionOf(file.name), file.bytes]))),
  );
}

/** The mesh that the value of "mesh" stands for, and a key that changes with it. */
export function domainOf(given: unknown, files: MeshFiles | null): { key: string; mesh: Mesh } {
  if (typeof given !== "string") {
    const key = JSON.stringify({ given });
    return { key, mesh: remembered(key, () => problemMesh({ mesh: given as Problem["mesh"] })) };
  }
  if (!files?.files.some(({ name }) => name.normalize() === baseName(given).normalize()))
    throw new InputError(
      `mesh is ${JSON.stringify(given)}, which is not open. Drop that file on the page, or choose it with Open.`,
    );
  return { key: String(files.id), mesh: meshOfFiles(files) };
}

export function pose({ text, mesh }: Draft): Problem {
  const problem = parseProblem(text);
  return problem.mesh === undefined ? problem : { ...problem, mesh: domainOf(problem.mesh, mesh).mesh };
}
