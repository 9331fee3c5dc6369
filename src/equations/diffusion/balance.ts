// The patch problems need a residual that vanishes on the hat functions. Where those are no test functions, its lifting
// z to them is found first, and -A∇z starts the flux. That costs no sharpness: z is the part of the error that they
// can hold.

import type { Backend } from "../../backend/backend.ts";
import { contract } from "../../backend/cpu/contract.ts";
import { constantProjection } from "../../data/projection.ts";
import { barycentric, expand } from "../../element/modes.ts";
import { sequence } from "../../element/vectors.ts";
import { cellOf, next } from "../../mesh/mesh.ts";
import type { Residual } from "../../reconstruct/residual.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import { toModes } from "../../space/batches.ts";
import { createSpace } from "../../space/space.ts";
import type { Coefficients } from "./coefficients.ts";
import type { Sinks } from "./cutoffs.ts";
import type { Setting } from "./discretise.ts";
import { makeBatches } from "./discretise.ts";
import type { Pieces } from "./pieces.ts";
import { solveRoughly } from "./solver.ts";
import { fluxTables } from "./tables.ts";

/** What is left is routed, and counted in the bound. */
const LIMITS = { reduction: 2e-5, maxIterations: 100 };

/** The coefficients with these sinks in place of their own. */
export function withSinks(coefficients: Coefficients, { cells, edges }: Sinks): Coefficients {
  return {
    ...coefficients,
    reaction: cells.some((weight) => weight > 0) ? constantProjection(cells) : null,
    transfer: constantProjection(Float64Array.from(edges.values())),
    boundary: { ...coefficients.boundary, robin: { halfEdges: [...edges.keys()], conditions: [] } },
  };
}

/** A vertex of each piece that neither a Dirichlet edge nor one of these sinks holds. */
export function loosePins({ list, ofCell }: Pieces, { cells, edges }: Sinks): number[] {
  const isHeld = list.map(({ hold }) => hold === "fixed");
  for (let cell = 0; cell < cells.length; cell++) if (cells[cell] > 0) isHeld[ofCell[cell]] = true;
  for (const halfEdge of edges.keys()) isHeld[ofCell[cellOf(halfEdge)]] = true;
  return list.flatMap(({ vertex }, piece) => (isHeld[piece] ? [] : [vertex]));
}

export interface HatLifting {
  readonly field: BrokenPolynomial;
  /** For each half-edge, the outflow of -A∇z. */
  readonly outflows: Float64Array;
}

export async function liftToHats(
  backend: Backend,
  { model, mesh, coefficients, pieces }: Setting,
  residual: Residual,
  pause: () => Promise<void>,
  sinks: Sinks = { cells: new Float64Array(0), edges: new Map() },
): Promise<HatLifting> {
  const { boundary, metrics } = coefficients;
  const { cells, twins, cellCount } = mesh;
  const space = createSpace(
    mesh,
    new Uint8Array(cellCount).fill(1),
    boundary.dirichlet.halfEdges,
    loosePins(pieces, sinks),
  );
  const batches = makeBatches(space, withSinks(coefficients, sinks));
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
  const correction = await solveRoughly(backend, { model, space, batches }, load, LIMITS, pause);
  const [field, inflows] = [toModes(space, batches, correction), new Float64Array(2 * cells.length)];
  contract(fluxTables(1, 1).outflow, cellCount, metrics, field.modes, inflows);
  return { field, outflows: Float64Array.from(cells, (_, halfEdge) => -inflows[2 * halfEdge]) };
}
