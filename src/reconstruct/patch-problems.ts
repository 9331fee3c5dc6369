// Runs the patch problems of one chunk on the backend. The flux and the residual's lifting differ only in their data.

import { type Backend, type FanData, withArena } from "../backend/backend.ts";
import { patchMass, patchSize } from "../element/raviart-thomas.ts";
import type { Table } from "../element/table.ts";
import { largestMagnitude } from "../element/vectors.ts";

export interface PatchData {
  /** For each cell, the tensor that measures a field on the reference triangle, and a typical size of them. */
  readonly metrics: Float64Array;
  readonly metricSize: number;
  /** From a cell's inputs to its loads, for each corner. With three terms, the metric weighs them. */
  readonly loads: Table;
  readonly inputs: Float64Array;
  /** As `Backend.solvePatches` takes them, or null for zeros. */
  readonly spokes: Float64Array | null;
}

/** For each spoke, the moments of the flux that leaves the following cell. */
export function solveFans(
  backend: Backend,
  fans: FanData,
  { metrics, metricSize, loads, inputs, spokes }: PatchData,
): Promise<Float64Array> {
  const { degree, corners } = fans;
  const [size, keep] = [patchSize(degree), 3 * (degree + 1)];
  const isWeighted = loads.terms > 1;
  const metricScale = backend.scaleFor(() => metricSize);
  const scale = backend.scaleFor(() => Math.max(largestMagnitude(inputs), largestMagnitude(spokes ?? [])));
  return withArena(backend, async (arena) => {
    const weights = arena.upload(metrics, 3, metricScale);
    const mass = arena.reals(weights.count, patchMass(degree).outputs);
    const vectors = arena.reals(weights.count, loads.outputs);
    const out = arena.reals(corners.length, degree + 1);
    backend.contract(patchMass(degree), weights, null, mass);
    backend.contract(loads, isWeighted ? weights : null, arena.upload(inputs, loads.inputs, scale), vectors);
    backend.eliminate(mass, size, keep);
    backend.reduce(mass, size, keep, vectors);
    const given = spokes ? arena.upload(spokes, degree + 2, scale) : arena.reals(corners.length, degree + 2);
    backend.solvePatches(fans, mass, vectors, given, out);
    return (await backend.read([out], (isWeighted ? 1 : metricScale) / scale))[0];
  });
}
