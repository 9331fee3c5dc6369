// Completes δ inside each cell and measures it. Given the edge fluxes and the divergence, only the curls of bubbles
// are left to choose, and the best ones are taken: never worse than the sum of the patches' own.

import { type Arena, type Backend, type Reals, withArena } from "../backend/backend.ts";
import { CpuBackend } from "../backend/cpu/backend.ts";
import { contract } from "../backend/cpu/contract.ts";
import { metricProducts } from "../element/fields.ts";
import { modeCount } from "../element/modes.ts";
import { type CellFluxTables, cellFluxTables } from "../element/raviart-thomas.ts";
import { addScaled, largestMagnitude, sum, zeroNonFinite } from "../element/vectors.ts";
import { pickRecords } from "../space/records.ts";
import { cellsOfDegree } from "./degrees.ts";
import { type Residual, sourceWidthAt } from "./residual.ts";

export interface CellFluxes {
  /** For each cell, the weights of the curls. */
  readonly curls: Float64Array;
  /** ‖δ‖² on each cell, as the backend found it. */
  readonly squares: Float64Array;
  /** The same from 64-bit arithmetic on the host. Only these enter a bound. */
  readonly checkedSquares: Float64Array;
}

/** The coefficients of the edge fields and divergence liftings, for some cells of one degree. */
export function fluxMoments(residual: Residual, traces: Float64Array, cells: Int32Array, degree: number): Float64Array {
  const { sources, sourceWidth } = residual;
  const [stride, width] = [residual.degree + 1, sourceWidthAt(residual, degree)];
  const moments = new Float64Array(cells.length * (3 * (degree + 1) + width - 1));
  for (let i = 0, at = 0; i < cells.length; i++) {
    const cell = cells[i];
    for (let from = 3 * cell * stride, edge = 0; edge < 3; edge++, from += stride) {
      for (let k = 0; k <= degree; k++) moments[at++] = traces[from + k];
    }
    for (let k = 1; k < width; k++) moments[at++] = sources[cell * sourceWidth + k];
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

/** The squared norms of fields, in the 64 bits of `host`. */
export function checkNorms(
  host: CpuBackend,
  tables: CellFluxTables,
  metrics: Float64Array,
  moments: Float64Array,
  curls: Float64Array | null,
): Promise<Float64Array> {
  return withArena(host, async (arena) => {
    const [given, best] = [
      arena.upload(moments, tables.momentsToModes.inputs),
      curls && arena.upload(curls, tables.curlLoads.outputs),
    ];
    return (await host.read([squaredNorms(host, arena, tables, arena.upload(metrics, 3), given, best)]))[0];
  });
}

/** Adds to `loads` those of the given moments, and turns them into the weights of the best curls. */
export function solveCurls(
  backend: Backend,
  arena: Arena,
  { curlMass, curlLoads }: CellFluxTables,
  metrics: Reals,
  moments: Reals,
  loads: Reals,
): Reals {
  const mass = arena.reals(moments.count, curlMass.outputs);
  backend.contract(curlMass, metrics, null, mass);
  backend.contract(curlLoads, metrics, moments, loads, true);
  backend.eliminate(mass, loads.width, 0);
  backend.reduce(mass, loads.width, 0, loads);
  backend.expand(mass, loads.width, 0, loads);
  return loads;
}

export async function completeCells(
  backend: Backend,
  residual: Residual,
  traces: Float64Array,
  pause: () => Promise<void>,
): Promise<CellFluxes> {
  const { cellCount } = residual.mesh;
  const host = new CpuBackend();
  const curlStride = modeCount(residual.degree - 2);
  const allCurls = new Float64Array(cellCount * curlStride);
  const squares = new Float64Array(cellCount);
  const checkedSquares = backend.precision === 64 ? squares : new Float64Array(cellCount);
  const metricScale = backend.scaleFor(() => residual.metricSize);
  for (const degree of residual.degrees.present) {
    const tables = cellFluxTables(degree, sourceWidthAt(residual, degree));
    const { curlMass, momentsToModes } = tables;
    const curlCount = modeCount(degree - 2);
    for (const cells of cellsOfDegree(
      residual.degrees,
      degree,
      backend.chunk / Math.max(curlMass.outputs, momentsToModes.outputs),
    )) {
      const metrics = pickRecords(residual.metrics, 3, cells);
      const moments = fluxMoments(residual, traces, cells, degree);
      const scale = backend.scaleFor(() => largestMagnitude(moments));
      const [norms, curls = null] = await withArena(backend, (arena) => {
        const weights = arena.upload(metrics, 3, metricScale);
        const given = arena.upload(moments, momentsToModes.inputs, scale);
        const best =
          curlCount > 0
            ? solveCurls(backend, arena, tables, weights, given, arena.reals(cells.length, curlCount))
            : null;
        return backend.read(
          [squaredNorms(backend, arena, tables, weights, given, best), ...(best ? [best] : [])],
          1 / scale,
        );
      });
      if (curls) zeroNonFinite(curls);
      const checked = checkedSquares === squares ? null : await checkNorms(host, tables, metrics, moments, curls);
      for (let i = 0; i < cells.length; i++) {
        squares[cells[i]] = norms[i] / scale / metricScale;
        if (checked) checkedSquares[cells[i]] = checked[i];
        for (let k = 0; curls && k < curlCount; k++) allCurls[cells[i] * curlStride + k] = curls[i * curlCount + k];
      }
      await pause();
    }
  }
  return { curls: allCurls, squares, checkedSquares };
}

/** A completed δ. */
export interface Correction {
  readonly residual: Residual;
  readonly traces: Float64Array;
  readonly curls: Float64Array;
}

/** The product in the flux's norm of two corrections with the same mesh, degrees and metrics. */
export function correctionProduct(first: Correction, second: Correction): number {
  const { degrees, metrics } = first.residual;
  let product = 0;
  for (const degree of degrees.present) {
    for (const cells of cellsOfDegree(degrees, degree, 1024)) {
      const [a, b] = [first, second].map(({ residual, traces, curls }) => {
        const { momentsToModes, curlsToModes } = cellFluxTables(degree, sourceWidthAt(residual, degree));
        const [fields, inner] = [0, 1].map(() => new Float64Array(cells.length * momentsToModes.outputs));
        contract(momentsToModes, cells.length, null, fluxMoments(residual, traces, cells, degree), fields);
        if (degree < 2) return fields;
        const weights = pickRecords(curls, modeCount(residual.degree - 2), cells, curlsToModes.inputs);
        contract(curlsToModes, cells.length, null, weights, inner);
        return addScaled(fields, 1, inner);
      });
      product += sum(metricProducts(pickRecords(metrics, 3, cells), a, b));
    }
  }
  return product;
}
