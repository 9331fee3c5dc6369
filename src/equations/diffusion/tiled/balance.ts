// On rectangles and at hanging nodes, the hat functions of the mesh under the tiles are no test functions, so the
// residual does not vanish on them as the patch problems need. Its lifting z to those functions is found first, and
// -A∇z starts the flux. That costs no sharpness: z is the part of the error that they can hold.

import { type Backend, withArena } from "../../../backend/backend.ts";
import { contract } from "../../../backend/cpu/contract.ts";
import { barycentric, expand } from "../../../element/modes.ts";
import { sequence, zeroNonFinite } from "../../../element/vectors.ts";
import { CondensedSystem } from "../../../linear/condensed.ts";
import { vertexMatrix } from "../../../linear/host-operator.ts";
import { cellOf, next } from "../../../mesh/mesh.ts";
import type { Residual } from "../../../reconstruct/residual.ts";
import { toModes } from "../../../space/batches.ts";
import { createSpace } from "../../../space/space.ts";
import { makeBatches, type Setting } from "../discretise.ts";
import { typicalConductivity } from "../solver.ts";
import { fluxTables } from "../tables.ts";

/** What is left is routed, and counted in the bound. */
const REDUCTION = 2e-5;
const MOST_ITERATIONS = 100;

/** For each half-edge, the outflow of -A∇z. */
export async function balancingFlux(
  backend: Backend,
  { model, mesh, coefficients, pieces }: Setting,
  residual: Residual,
  pause: () => Promise<void>,
): Promise<Float64Array> {
  const { boundary, metrics } = coefficients;
  const { cells, twins, cellCount } = mesh;
  const pins = pieces.list.filter(({ hold }) => hold !== "fixed").map(({ vertex }) => vertex);
  const space = createSpace(mesh, new Uint8Array(cellCount).fill(1), boundary.dirichlet.halfEdges, pins);
  const batches = makeBatches(space, {
    ...coefficients,
    reaction: null,
    boundary: { ...boundary, robin: { halfEdges: [], conditions: [] } },
  });

  const { sources, sourceWidth, jumps, degree } = residual;
  const hats = sequence(3, (corner) => expand(1, (x, y) => barycentric(corner, x, y)));
  const load = new Float64Array(space.size);
  for (let corner = 0; corner < cells.length; corner++) {
    const [dof, share] = [space.vertexDofs[cells[corner]], twins[corner] < 0 ? 0.5 : 0.25];
    for (let k = 0; k < Math.min(3, sourceWidth); k++)
      load[dof] += hats[corner % 3][k] * sources[cellOf(corner) * sourceWidth + k];
    const [mean, rise] = [
      share * jumps[corner * (degree + 1)],
      (share * jumps[corner * (degree + 1) + 1]) / Math.sqrt(3),
    ];
    load[dof] -= mean - rise;
    load[space.vertexDofs[cells[next(corner)]]] -= mean + rise;
  }
  const { correction } = await withArena(backend, (arena) =>
    new CondensedSystem(backend, arena, space, batches, vertexMatrix(space, batches), typicalConductivity(model)).solve(
      load,
      { goal: (initial) => REDUCTION * initial, maxIterations: MOST_ITERATIONS, pause },
    ),
  );
  zeroNonFinite(correction);
  const inflows = new Float64Array(2 * cells.length);
  contract(fluxTables(1, 1).outflow, cellCount, metrics, toModes(space, batches, correction).modes, inflows);
  return Float64Array.from(cells, (_, halfEdge) => -inflows[2 * halfEdge]);
}
