// The size of a discretisation, found without the work of making it.
import type { Backend } from "../../backend/backend.ts";
import type { Demand } from "../../backend/limits.ts";
import { modeCount } from "../../element/modes.ts";
import { packedSize } from "../../element/table.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import { createSpace } from "../../space/space.ts";
import { type DiffusionModel, sortBoundary } from "./model.ts";

/** Bytes that stay live for each cell, whatever its degree, and for each of its modes. Counted low, to refuse no run that fits. */
const [CELL_BYTES, MODE_BYTES] = [250, 24];

export function diffusionDemand(backend: Backend, model: DiffusionModel, mesh: Mesh, degrees: Uint8Array): Demand {
  const { freeCount, freeSkeleton, edgeRuns } = createSpace(
    mesh,
    degrees,
    sortBoundary(model, mesh).dirichlet.halfEdges,
  );
  let bytes = 0;
  for (let cell = 0; cell < degrees.length; cell++) {
    const modes = modeCount(degrees[cell]);
    bytes += CELL_BYTES + MODE_BYTES * modes + (packedSize(modes) * backend.precision) / 8;
  }
  const blockEntries = edgeRuns.reduce((total, { count, size }) => total + count * size * size, 0);
  return { dofs: freeCount, bytes, longest: Math.max(freeSkeleton, blockEntries) };
}
