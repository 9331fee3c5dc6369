// Completes δ inside each cell and measures it. Given the edge fluxes and the divergence, only the curls of bubbles
// are left to choose, and the best ones are taken: never worse than the sum of the patches' own.

import { type Arena, type Backend, type Reals, withArena } from "../backend/backend.ts";
import { CpuBackend } from "../backend/cpu/backend.ts";

import { type CellFluxTables, cellFluxTables } from "../element/raviart-thomas.ts";
import { largestMagnitude } from "../element/vectors.ts";
import type { Residual } from "./residual.ts";

export interface CellFluxes {
  /** For each cell, the weights of the curls. */
  readonly curls: Float64Array;
  /** ‖δ‖² on each cell, as the backend found it. */
  readonly squares: Float64Array;
  /** The same from 64-bit arithmetic on the host. Only these enter a bound. */
  readonly checkedSquares: Float64Array;
}

/** The coefficients of the edge fields and divergence liftings, for a range of cells. */
export function fluxMoments(
  { degree, sources, sourceWidth: modes }: Residual,
  traces: Float64Array,
  first: number,
  end: number,
): Float64Array {
  const edges = 3 * (degree + 1);
  const moments = new Float64Array((end - first) * (edges + modes - 1));
  for (let cell = first, at = 0; cell < end; cell++) {
    for (let k = 0; k < edges; k++) moments[at++] = traces[cell * edges + k];
    for (let k = 1; k < modes; k++) moments[at++] = sources[cell * modes + k];
  }
  return moments;
}

function squaredNorms(
  backend: Backend,
  arena: Arena,
  { momentsToModes, curlsToModes }: CellFluxTables,
  metrics: Reals,
  moments: Reals,
  curls: Reals | null,
): Reals {
  const fields = arena.reals(moments.count, momentsToModes.outputs);
  const squares = arena.reals(moments.count);
  backend.contract(momentsToModes, null, moments, fields);
  if (curls) backend.contract(curlsToModes, null, curls, fields, true);
  backend.cellNorms(metrics, fields, squares);
  return squares;
}

export async function completeCells(
  backend: Backend,
  residual: Residual,
  traces: Float64Array,
  pause: () => Promise<void>,
): Promise<CellFluxes> {
  const { degree, mesh } = residual;
  const tables = cellFluxTables(degree, residual.sourceWidth);
  const { curlMass, curlLoads, momentsToModes } = tables;
  const curlCount = curlLoads.outputs;
  const host = new CpuBackend();
  const allCurls = new Float64Array(mesh.cellCount * curlCount);
  const squares = new Float64Array(mesh.cellCount);
  const checkedSquares = backend.precision === 64 ? squares : new Float64Array(mesh.cellCount);
  const metricScale = backend.scaleFor(() => residual.metricSize);
  const step = Math.floor(backend.chunk / Math.max(curlMass.outputs, momentsToModes.outputs));
  for (let first = 0; first < mesh.cellCount; first += step) {
    const end = Math.min(mesh.cellCount, first + step);
    const metrics = residual.metrics.subarray(3 * first, 3 * end);
    const moments = fluxMoments(residual, traces, first, end);
    const scale = backend.scaleFor(() => largestMagnitude(moments));
    const [norms, curls] = await withArena(backend, (arena) => {
      const weights = arena.upload(metrics, 3, metricScale);
      const given = arena.upload(moments, momentsToModes.inputs, scale);
      if (curlCount === 0) return backend.read([squaredNorms(backend, arena, tables, weights, given, null)], 1 / scale);
      const mass = arena.reals(given.count, curlMass.outputs);
      const best = arena.reals(given.count, curlCount);
      backend.contract(curlMass, weights, null, mass);
      backend.contract(curlLoads, weights, given, best);
      backend.eliminate(mass, curlCount, 0);
      backend.reduce(mass, curlCount, 0, best);
      backend.expand(mass, curlCount, 0, best);
      return backend.read([squaredNorms(backend, arena, tables, weights, given, best), best], 1 / scale);
    });
    for (let i = 0; i < norms.length; i++) squares[first + i] = norms[i] / scale / metricScale;
    if (curls) {
      for (let i = 0; i < curls.length; i++) if (!Number.isFinite(curls[i])) curls[i] = 0;
      allCurls.set(curls, first * curlCount);
    }
    if (checkedSquares !== squares) {
      const arena = host.arena();
      const given = arena.upload(moments, momentsToModes.inputs);
      const checked = squaredNorms(
        host,
        arena,
        tables,
        arena.upload(metrics, 3),
        given,
        curls ? arena.upload(curls, curlCount) : null,
      );
      checkedSquares.set((await host.read([checked]))[0], first);
      arena.release();
    }
    await pause();
  }
  return { curls: allCurls, squares, checkedSquares };
}
