// The potential reconstruction: a broken d such that u_h + d is continuous and has the Dirichlet values. The curl of d
// is a Raviart-Thomas field without divergence whose normal jumps are the slopes of the jumps of u_h, so the flux's
// kernels find it (Ern and Vohralík, 2015). Only jumps enter, so rounding is relative to the error.

import { type Backend, FAN_CLOSED, FAN_FREE_END, FAN_FREE_START } from "../backend/backend.ts";
import { contract } from "../backend/cpu/contract.ts";
import { lagrangeToModes } from "../element/lagrange.ts";
import { slopeEntry } from "../element/legendre.ts";
import { modeCount, trace } from "../element/modes.ts";
import { makeTable, type Table } from "../element/table.ts";
import { sequence, unitVector } from "../element/vectors.ts";
import { memo } from "../memo.ts";
import { sameCells } from "../mesh/bisect.ts";
import { cellOf, next, previous } from "../mesh/mesh.ts";
import type { BrokenPolynomial } from "../space/batches.ts";
import { completeCells } from "./cell-flux.ts";
import { cellsOfDegree } from "./degrees.ts";
import { conform, sharedJumps, spokeData, sumPatches } from "./equilibrate.ts";
import { type FanChunk, withEndsSwapped } from "./fans.ts";
import { curlMetrics } from "./lift.ts";
import type { Residual } from "./residual.ts";

export interface Mismatch {
  /** What curl d must make up. Its mesh is cut along the Dirichlet lines, and the other boundary edges are free. */
  readonly residual: Residual;
  /** For each half-edge, degree + 2 modes of the value across it, or the Dirichlet value, less its own. */
  readonly jumps: Float64Array;
}

const traceTable = memo((degree: number): Table => {
  const size = modeCount(degree);
  return makeTable(1, size, 3 * (degree + 2), (_, mode) =>
    sequence(3, (edge) =>
      mode === 0 ? [1, ...Array(degree + 1).fill(0)] : [...trace(unitVector(size, mode), edge), 0],
    ).flat(),
  );
});

const slopeTable = memo(
  (degree: number): Table =>
    makeTable(1, degree + 2, degree + 1, (_, n) => sequence(degree + 1, (k) => slopeEntry(n, k))),
);

/** `values` has the modes of the Dirichlet data on each half-edge that is free in `flux`, up to one degree more. */
export function findMismatch(
  flux: Residual,
  field: BrokenPolynomial,
  values: ReadonlyMap<number, Float64Array>,
): Mismatch {
  const { mesh, degree } = flux;
  const width = degree + 2;
  const [twins, free] = [mesh.twins.slice(), new Uint8Array(flux.free.length)];
  for (let halfEdge = 0; halfEdge < twins.length; halfEdge++) {
    if (flux.free[halfEdge]) twins[halfEdge] = -1;
    else if (twins[halfEdge] < 0) free[halfEdge] = 1;
  }
  const jumps = new Float64Array(twins.length * width);
  contract(traceTable(degree), mesh.cellCount, null, field.modes, jumps);
  for (let halfEdge = 0, own = 0; halfEdge < twins.length; halfEdge++, own += width) {
    if (twins[halfEdge] < 0) {
      const given = values.get(halfEdge);
      for (let n = 0; n < width; n++) jumps[own + n] = given ? (given[n] ?? 0) - jumps[own + n] : 0;
    }
    for (let n = 0, sign = 1, other = twins[halfEdge] * width; other > own && n < width; n++, sign = -sign) {
      jumps[own + n] = sign * jumps[other + n] - jumps[own + n];
      jumps[other + n] = -sign * jumps[own + n];
    }
  }
  const slopes = new Float64Array(flux.jumps.length);
  contract(slopeTable(degree), twins.length, null, jumps, slopes);
  const sourceWidth = Math.max(1, modeCount(degree - 2));
  const highest = Math.max(...flux.ranks);
  const residual = {
    mesh: { ...mesh, twins },
    degree,
    degrees: flux.degrees,
    dataWidth: 1,
    sourceWidth,
    sources: new Float64Array(mesh.cellCount * sourceWidth),
    jumps: slopes,
    free,
    metrics: curlMetrics(flux, sameCells(mesh.cellCount).parents),
    metricSize: 1 / flux.metricSize,
    conductivities: flux.conductivities.map((own) => 1 / own),
    ranks: flux.ranks.map((rank) => highest - rank),
  };
  return { residual, jumps };
}

/** The moments of the slope of ψ × jump along each spoke: ψ × the slope, and ψ' × the jump. */
function potentialSpokes({ residual, jumps }: Mismatch, chunk: FanChunk): Float64Array {
  const spokes = spokeData(residual, chunk);
  const {
    fans: { degree, heads, count },
    corners,
  } = chunk;
  for (let fan = 0; fan < count; fan++) {
    for (let spoke = heads[fan] >> 3, last = (heads[fan + 1] >> 3) - 1; spoke <= last; spoke++) {
      const from = (spoke < last ? corners[spoke] : previous(corners[spoke])) * (residual.degree + 2);
      for (let n = 0; n <= degree; n++)
        spokes[spoke * (degree + 2) + 1 + n] += (spoke < last || n % 2 === 1 ? -1 : 1) * jumps[from + n];
    }
  }
  return spokes;
}

/**
 * Writes d at the corners round each vertex. They differ by the jumps, and a Dirichlet edge fixes them all. Else the
 * first is the patch problem's; or, without one, their mean by conductivity is zero.
 */
function setCorners(
  { residual, jumps }: Mismatch,
  { fans, corners }: FanChunk,
  solved: Float64Array | null,
  values: Float64Array,
): void {
  const {
    mesh: { regions },
    conductivities,
  } = residual;
  const width = residual.degree + 2;
  const heights = Float64Array.from({ length: width }, (_, n) => Math.sqrt(2 * n + 1));
  const jumpAt = (halfEdge: number, turn: 1 | -1): number => {
    let value = 0;
    for (let n = 0, sign = 1; n < width; n++, sign *= turn) value += sign * heights[n] * jumps[halfEdge * width + n];
    return value;
  };
  for (let fan = 0; fan < fans.count; fan++) {
    const [head, first, last] = [fans.heads[fan], fans.heads[fan] >> 3, (fans.heads[fan + 1] >> 3) - 1];
    let [total, weights] = [0, 0];
    for (let spoke = first, value = 0; spoke < last; spoke++) {
      if (spoke > first) value += jumpAt(corners[spoke], -1);
      values[corners[spoke]] = value;
      const weight = 1 / conductivities[regions.labels[cellOf(corners[spoke])]];
      total += weight * value;
      weights += weight;
    }
    const proposed = solved ? -solved[first * (fans.degree + 1)] : Number.NaN;
    const shift = !(head & (FAN_CLOSED | FAN_FREE_START))
      ? jumpAt(corners[first], -1)
      : !(head & (FAN_CLOSED | FAN_FREE_END))
        ? jumpAt(previous(corners[last]), 1) - values[corners[last]]
        : Number.isFinite(proposed)
          ? proposed
          : -total / weights;
    for (let spoke = first; spoke < last; spoke++) values[corners[spoke]] += shift;
  }
}

export interface Potential {
  /** ∫ A∇d·∇d on each cell, from 64-bit arithmetic. */
  readonly squares: Float64Array;
  /** d itself, one degree up. */
  correction(): BrokenPolynomial;
}

/** By the least d on each patch, or else by Oswald's averaging. Each cell then takes its best bubbles. `fluxChunks` are the flux's. */
export async function reconstructPotential(
  backend: Backend,
  mismatch: Mismatch,
  fluxChunks: readonly FanChunk[],
  usesPatches: boolean,
  pause: () => Promise<void>,
): Promise<Potential> {
  const { residual } = mismatch;
  const { mesh, degrees } = residual;
  const stride = residual.degree + 1;
  const chunks = fluxChunks.map((chunk) => ({ ...chunk, fans: withEndsSwapped(chunk.fans) }));
  const values = new Float64Array(mesh.cells.length);
  const visit = (chunk: FanChunk, solved: Float64Array | null): void => setCorners(mismatch, chunk, solved, values);
  const traces = usesPatches
    ? await sumPatches(backend, residual, chunks, pause, (chunk) => potentialSpokes(mismatch, chunk), visit)
    : sharedJumps(residual);
  if (!usesPatches) for (const chunk of chunks) visit(chunk, null);
  conform(residual, traces);
  for (let corner = 0; corner < values.length; corner++)
    traces[corner * stride] = values[next(corner)] - values[corner];
  const { curls, checkedSquares } = await completeCells(backend, residual, traces, pause);

  function correction(): BrokenPolynomial {
    const [width, curlStride] = [modeCount(stride), modeCount(residual.degree - 2)];
    const modes = new Float64Array(mesh.cellCount * width);
    for (const degree of degrees.present) {
      const size = modeCount(degree + 1);
      for (const cells of cellsOfDegree(degrees, degree, 1024)) {
        const [coefficients, own] = [0, 1].map(() => new Float64Array(cells.length * size));
        for (let i = 0, at = 0; i < cells.length; i++) {
          const first = 3 * cells[i];
          for (let k = 0; k < 3; k++) coefficients[at++] = values[first + k] - (k > 0 ? values[first] : 0);
          for (let k = 0; k < 3; k++)
            for (let n = 1; n <= degree; n++) coefficients[at++] = traces[(first + k) * stride + n];
          for (let from = cells[i] * curlStride; at < (i + 1) * size; ) coefficients[at++] = curls[from++];
        }
        contract(lagrangeToModes(degree + 1), cells.length, null, coefficients, own);
        for (let i = 0; i < cells.length; i++)
          for (let k = 0; k < size; k++) modes[cells[i] * width + k] = own[i * size + k];
      }
    }
    return { mesh, degree: stride, modes };
  }
  return { squares: checkedSquares, correction };
}
