// Flux equilibration on vertex patches (Ern and Vohralík, 2015): each hat function ψ gets the least δ with
// divergence ψ × source and jumps ψ × jump. What is kept of their sum is its flux through the edges.

import type { Backend } from "../backend/backend.ts";
import { barycentric, expand } from "../element/modes.ts";
import { legendreCoupling, patchLoads } from "../element/raviart-thomas.ts";
import { concatenate } from "../element/table.ts";
import { sequence, zeroNonFinite } from "../element/vectors.ts";
import { cellOf, previous } from "../mesh/mesh.ts";
import { pickRecords } from "../space/records.ts";
import type { FanChunk } from "./fans.ts";
import { solveFans } from "./patch-problems.ts";
import { type Residual, sourceWidthAt } from "./residual.ts";

/** For each corner, the three modes of its hat function. */
export const HAT_MODES = concatenate(sequence(3, (corner) => expand(1, (x, y) => barycentric(corner, x, y))));

/** For each spoke, the integral of ψ × source over the following cell, and the moments of ψ × jump. */
export function spokeData(
  { degree: highest, jumps, sources, sourceWidth }: Residual,
  { fans, corners }: FanChunk,
): Float64Array {
  const { degree, heads } = fans;
  const coupling = legendreCoupling(degree);
  const spokes = new Float64Array(corners.length * (degree + 2));
  for (let fan = 1, spoke = 0, at = 0; fan < heads.length; fan++) {
    for (const last = (heads[fan] >> 3) - 1; spoke <= last; spoke++) {
      const corner = corners[spoke];
      const cell = cellOf(corner);
      let source = 0;
      for (let mode = 0; mode < 3 && mode < sourceWidth; mode++)
        source += HAT_MODES[3 * (corner - 3 * cell) + mode] * sources[cell * sourceWidth + mode];
      spokes[at++] = source;
      // The moments of (1 - t) × jump, with t running outwards. The last spoke is a half-edge that runs inwards.
      const from = (spoke < last ? corner : previous(corner)) * (highest + 1);
      const turn = spoke < last ? 1 : -1;
      for (let n = 0, sign = turn, below = 0, own = jumps[from]; n <= degree; n++, sign *= turn) {
        const above = n < highest ? sign * jumps[from + n + 1] : 0;
        spokes[at++] = own / 2 - coupling[n] * below - coupling[n + 1] * above;
        below = own;
        own = above;
      }
    }
  }
  return spokes;
}

/** Adds the patches' fluxes, each times the weight of its vertex, which is given by corner. */
export function addOutflows(
  { fans, corners }: FanChunk,
  spokes: Float64Array,
  solved: Float64Array,
  traces: Float64Array,
  stride: number,
  weightAt: (corner: number) => number = () => 1,
): void {
  const moments = fans.degree + 1;
  for (let fan = 0; fan < fans.count; fan++) {
    const weight = weightAt(corners[fans.heads[fan] >> 3]);
    for (let spoke = fans.heads[fan] >> 3, last = (fans.heads[fan + 1] >> 3) - 1; spoke < last; spoke++) {
      const first = corners[spoke] * stride;
      const second = previous(corners[spoke]) * stride;
      const jump = (spoke + 1) * (moments + 1) + 1;
      for (let n = 0, sign = weight; n < moments; n++, sign = -sign) {
        traces[first + n] += weight * solved[spoke * moments + n];
        traces[second + n] += sign * (spokes[jump + n] - solved[(spoke + 1) * moments + n]);
      }
    }
  }
}

/** Makes the jumps hold in 64 bits, whatever the backend returned. The better conductor takes up the difference. */
export function conform({ mesh, degree, jumps, free, ranks }: Residual, traces: Float64Array): void {
  const { twins, regions } = mesh;
  const moments = degree + 1;
  zeroNonFinite(traces);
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

/** Solves the patch problems for some data, and sums the moments of their fluxes out through each half-edge. */
export async function sumPatches(
  backend: Backend,
  residual: Residual,
  chunks: readonly FanChunk[],
  pause: () => Promise<void>,
  dataOf: (chunk: FanChunk) => Float64Array,
  visit?: (chunk: FanChunk, solved: Float64Array, spokes: Float64Array) => void,
): Promise<Float64Array> {
  const traces = new Float64Array(residual.jumps.length);
  for (const chunk of chunks) {
    const { fans, cells } = chunk;
    const width = sourceWidthAt(residual, fans.degree);
    const spokes = dataOf(chunk);
    const solved = await solveFans(backend, fans, {
      metrics: pickRecords(residual.metrics, 3, cells),
      metricSize: residual.metricSize,
      loads: patchLoads(fans.degree, width),
      inputs: pickRecords(residual.sources, residual.sourceWidth, cells, width),
      spokes,
    });
    addOutflows(chunk, spokes, solved, traces, residual.degree + 1);
    visit?.(chunk, solved, spokes);
    await pause();
  }
  return traces;
}

/**
 * For each half-edge, the moments of the flux of δ out of its cell. The patches need a residual that vanishes on the
 * hat functions. If it does not, `start` is the outflow through each half-edge of a cellwise constant δ that mends that.
 */
export async function equilibrate(
  backend: Backend,
  residual: Residual,
  chunks: readonly FanChunk[],
  pause: () => Promise<void>,
  start: Float64Array | null = null,
): Promise<Float64Array> {
  const {
    mesh: { twins },
    degree,
    free,
  } = residual;
  const rest = start ? { ...residual, jumps: residual.jumps.slice() } : residual;
  for (let halfEdge = 0; start && halfEdge < twins.length; halfEdge++) {
    if (!free[halfEdge])
      rest.jumps[halfEdge * (degree + 1)] -= start[halfEdge] + (twins[halfEdge] < 0 ? 0 : start[twins[halfEdge]]);
  }
  const traces = await sumPatches(backend, rest, chunks, pause, (chunk) => spokeData(rest, chunk));
  for (let halfEdge = 0; start && halfEdge < twins.length; halfEdge++)
    traces[halfEdge * (degree + 1)] += start[halfEdge];
  conform(residual, traces);
  return traces;
}

/** Each side of an edge takes a share of the jump, in proportion to its conductivity. */
export function sharedJumps({ mesh: { twins, regions }, degree, jumps, conductivities }: Residual): Float64Array {
  const traces = jumps.slice();
  for (let halfEdge = 0; halfEdge < twins.length; halfEdge++) {
    if (twins[halfEdge] < 0) continue;
    const share =
      1 /
      (1 + conductivities[regions.labels[cellOf(twins[halfEdge])]] / conductivities[regions.labels[cellOf(halfEdge)]]);
    for (let at = halfEdge * (degree + 1), end = at + degree; at <= end; at++) traces[at] *= share;
  }
  return traces;
}
