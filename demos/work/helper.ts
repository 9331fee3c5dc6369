// A worker for all that takes time besides solving: reading files, checking a draft, writing a VTU file.

import { expose, transfer } from "comlink";
import {
  type Mesh,
  problemMesh,
  problemTemplate,
  type ResultData,
  restoreResult,
  solutionFields,
  validate,
} from "equiflux";
import type { Draft, MeshFiles, NamedFile } from "../draft/draft.ts";
import { isMap, mapOf, valuesOf } from "../draft/edit.ts";
import { domainOf, meshOfFiles, pose } from "./pose.ts";

interface Inspection {
  readonly fault: string | null;
  /** These are left out if the mesh is the known one, or cannot be built. */
  readonly mesh?: Mesh;
  readonly meshKey?: string;
  readonly domain?: string;
}

function attempt<Answer>(work: () => Answer): Answer | null {
  try {
    return work();
  } catch {
    return null;
  }
}

/** The mesh is wanted even while the rest of the problem is wrong. */
function meshOf({ text, mesh: files }: Draft, knownKey: string): Omit<Inspection, "fault"> {
  const values = valuesOf(text);
  const domain = values && attempt(() => domainOf(values.mesh, files));
  if (!domain) return {};
  const { boundary } = values;
  const entries = Array.isArray(boundary)
    ? boundary.map((own, k) => [`where${k + 1}`, own])
    : Object.entries(mapOf(boundary));
  const tests = entries.flatMap(([key, own]) =>
    isMap(own) && typeof own.where === "string" ? [[key, { where: own.where, neumann: 0 }]] : [],
  );
  const meshKey = JSON.stringify([domain.key, tests]);
  if (meshKey === knownKey) return {};
  const tagged = attempt(() => problemMesh({ mesh: domain.mesh, boundary: Object.fromEntries(tests) }));
  return { mesh: tagged ?? domain.mesh, meshKey, domain: domain.key };
}

const helper = {
  inspect(draft: Draft, knownKey: string): Inspection {
    const found = meshOf(draft, knownKey);
    try {
      validate(pose(draft));
      return { ...found, fault: null };
    } catch (error) {
      return { ...found, fault: (error as Error).message };
    }
  },

  /** A first problem for a mesh, and the mesh's points with their dimension. */
  template(files: MeshFiles): { text: string; points: Float64Array; dimension: Mesh["dimension"] } {
    const mesh = meshOfFiles(files);
    return { text: problemTemplate(mesh, files.files[0].name), points: mesh.points, dimension: mesh.dimension };
  },

  fields({ bytes, name }: NamedFile): string[] {
    return attempt(() => solutionFields(bytes, name)) ?? [];
  },

  vtu(data: ResultData): Uint8Array<ArrayBuffer> {
    const bytes = restoreResult(data).toVtu();
    return transfer(bytes, [bytes.buffer]);
  },
};

export type Helper = typeof helper;
expose(helper);
