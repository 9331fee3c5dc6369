// Flux equilibration on vertex patches (Ern and Vohralík, 2015): each hat function ψ gets the least δ with
// divergence ψ × source and jumps ψ × jump. What is kept of their sum is its flux through the edges.

import { type Backend, type FanData, withArena } from "../backend/backend.ts";
import { barycentric, expand } from "../element/modes.ts";
import { legendreCoupling, patchTables } from "../element/raviart-thomas.ts";
import { concatenate } from "../element/table.ts";
import { largestMagnitude, sequence } from "../element/vectors.ts";
import { cellOf, previous } from "../mesh/mesh.ts";
import { buildFans, type Fans } from "./fans.ts";
import type { Residual } from "./residual.ts";

const HAT_MODES = concatenate(sequence(3, (corner) => expand(1, (x, y) => barycentric(corner, x, y))));

/** Some fans with the data of their cells, ready for the backend. */
interface Chunk {
  readonly fans: FanData;
  readonly firstSpoke: number;
  readonly metrics: Float64Array;
  readonly sources: Float64Array;
  readonly spokes: Float64Array;
}

/** `records` is -1 for every cell, and is left so. */
function packChunk(residual: Residual, fans: Fans, firstFan: number, endFan: number, records: Int32Array): Chunk {
  const { degree, jumps, sourceWidth: modes } = residual;
  const moments = degree + 1;
  const coupling = legendreCoupling(degree);
  const firstSpoke = fans.heads[firstFan] >> 3;
  const heads = fans.heads.slice(firstFan, endFan + 1);
  for (let fan = 0; fan < heads.length; fan++) heads[fan] -= 8 * firstSpoke;
  const corners = new Int32Array(heads[heads.length - 1] >> 3);
  const cells = new Int32Array(corners.length);
  const spokes = new Float64Array(corners.length * (moments + 1));
  let cellCount = 0;
  for (let fan = 1, spoke = 0, at = 0; fan < heads.length; fan++) {
    for (const last = (heads[fan] >> 3) - 1; spoke <= last; spoke++) {
      const corner = fans.corners[firstSpoke + spoke];
      const cell = cellOf(corner);
      const k = corner - 3 * cell;
      if (records[cell] < 0) {
        records[cell] = cellCount;
        cells[cellCount++] = cell;
      }
      corners[spoke] = 3 * records[cell] + k;
      let source = 0;
      for (let mode = 0; mode < 3 && mode < modes; mode++)
        source += HAT_MODES[3 * k + mode] * residual.sources[cell * modes + mode];
      spokes[at++] = source;
      // The moments of (1 - t) × jump, with t running outwards. The last spoke is a half-edge that runs inwards.
      const from = (spoke < last ? corner : previous(corner)) * moments;
      const turn = spoke < last ? 1 : -1;
      for (let n = 0, sign = turn, below = 0, own = jumps[from]; n < moments; n++, sign *= turn) {
        const above = n < degree ? sign * jumps[from + n + 1] : 0;
        spokes[at++] = own / 2 - coupling[n] * below - coupling[n + 1] * above;
        below = own;
        own = above;
      }
    }
  }
  const metrics = new Float64Array(3 * cellCount);
  const sources = new Float64Array(modes * cellCount);
  for (let record = 0; record < cellCount; record++) {
    const cell = cells[record];
    records[cell] = -1;
    for (let k = 0; k < 3; k++) metrics[3 * record + k] = residual.metrics[3 * cell + k];
    for (let k = 0; k < modes; k++) sources[modes * record + k] = residual.sources[modes * cell + k];
  }
  return { fans: { degree, count: endFan - firstFan, heads, corners }, firstSpoke, metrics, sources, spokes };
}

function solveChunk(
  backend: Backend,
  { fans, metrics, sources, spokes }: Chunk,
  { metricSize, sourceWidth }: Residual,
): Promise<Float64Array> {
  const { degree } = fans;
  const tables = patchTables(degree, sourceWidth);
  const [size, keep] = [tables.loads.outputs / 3, 3 * (degree + 1)];
  const scale = backend.scaleFor(() => Math.max(largestMagnitude(sources), largestMagnitude(spokes)));
  return withArena(backend, async (arena) => {
    const weights = arena.upload(
      metrics,
      3,
      backend.scaleFor(() => metricSize),
    );
    const mass = arena.reals(weights.count, tables.mass.outputs);
    const loads = arena.reals(weights.count, tables.loads.outputs);
    const out = arena.reals(fans.corners.length, degree + 1);
    backend.contract(tables.mass, weights, null, mass);
    backend.contract(tables.loads, weights, arena.upload(sources, sourceWidth, scale), loads);
    backend.eliminate(mass, size, keep);
    backend.reduce(mass, size, keep, loads);
    backend.solvePatches(fans, mass, loads, arena.upload(spokes, degree + 2, scale), out);
    return (await backend.read([out], 1 / scale))[0];
  });
}

function addOutflows(
  { fans, firstSpoke, spokes }: Chunk,
  corners: Int32Array,
  solved: Float64Array,
  traces: Float64Array,
): void {
  const moments = fans.degree + 1;
  for (let fan = 0; fan < fans.count; fan++) {
    for (let spoke = fans.heads[fan] >> 3, last = (fans.heads[fan + 1] >> 3) - 1; spoke < last; spoke++) {
      const corner = corners[firstSpoke + spoke];
      const second = previous(corner) * moments;
      const jump = (spoke + 1) * (moments + 1) + 1;
      for (let n = 0, sign = 1; n < moments; n++, sign = -sign) {
        traces[corner * moments + n] += solved[spoke * moments + n];
        traces[second + n] += sign * (spokes[jump + n] - solved[(spoke + 1) * moments + n]);
      }
    }
  }
}

/** Makes the jumps hold in 64 bits, whatever the backend returned. The better conductor takes up the difference. */
function conform({ mesh, degree, jumps, free, ranks }: Residual, traces: Float64Array): void {
  const { twins, regions } = mesh;
  const moments = degree + 1;
  for (let at = 0; at < traces.length; at++) if (!Number.isFinite(traces[at])) traces[at] = 0;
  for (let halfEdge = 0; halfEdge < twins.length; halfEdge++) {
    const twin = twins[halfEdge];
    if (free[halfEdge] || twin > halfEdge) continue;
    const swap = twin >= 0 && ranks[regions.labels[cellOf(twin)]] > ranks[regions.labels[cellOf(halfEdge)]];
    const own = (swap ? twin : halfEdge) * moments;
    const other = (swap ? halfEdge : twin) * moments;
    for (let n = 0, sign = 1; n < moments; n++, sign = -sign) {
      traces[own + n] = twin < 0 ? jumps[own + n] : jumps[own + n] - sign * traces[other + n];
    }
  }
}

/** For each half-edge, the moments of the flux of δ out of its cell. */
export async function equilibrate(
  backend: Backend,
  residual: Residual,
  pause: () => Promise<void>,
): Promise<Float64Array> {
  const { mesh, degree } = residual;
  const fans = buildFans(mesh, residual.free);
  const traces = new Float64Array(residual.jumps.length);
  const records = new Int32Array(mesh.cellCount).fill(-1);
  // At worst each spoke brings a cell of its own.
  const { mass, loads } = patchTables(degree, residual.sourceWidth);
  const widest = Math.max(mass.outputs, loads.outputs, degree * (3 * degree + 2));
  const mostSpokes = Math.floor(backend.chunk / widest);
  for (let first = 0, end = 0; first < fans.count; first = end) {
    do end++;
    while (end < fans.count && (fans.heads[end + 1] >> 3) - (fans.heads[first] >> 3) <= mostSpokes);
    const chunk = packChunk(residual, fans, first, end, records);
    addOutflows(chunk, fans.corners, await solveChunk(backend, chunk, residual), traces);
    await pause();
  }
  conform(residual, traces);
  return traces;
}
