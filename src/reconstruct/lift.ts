// A continuous function w, zero on the free edges, that is close to the error. Each vertex lifts the residual to the
// functions one degree up that vanish round its patch (Daniel, Ern, Smears and Vohralík, 2018). The backend proposes
// w; its energy and the residual's value on it are formed on the host.

import { type Backend, FAN_CLOSED, FAN_FREE_END, FAN_FREE_START, withArena } from "../backend/backend.ts";
import { CpuBackend } from "../backend/cpu/backend.ts";
import { contract } from "../backend/cpu/contract.ts";
import { lagrangeToModes } from "../element/lagrange.ts";
import { liftingTables } from "../element/lifting-tables.ts";
import { modeCount } from "../element/modes.ts";
import { cellFluxTables } from "../element/raviart-thomas.ts";
import { dot, largestMagnitude, sum, zeroNonFinite } from "../element/vectors.ts";
import { next, previous } from "../mesh/mesh.ts";
import { pickRecords } from "../space/records.ts";
import { checkNorms, solveCurls } from "./cell-flux.ts";
import { cellsOfDegree } from "./degrees.ts";
import type { FanChunk } from "./fans.ts";
import { withEndsSwapped } from "./fans.ts";
import { solveFans } from "./patch-problems.ts";
import { type Residual, sourceWidthAt } from "./residual.ts";

export interface ResidualLifting {
  /** The value on w of the residual's polynomial part. */
  readonly work: number;
  /** ∫ A∇w·∇w */
  readonly energy: number;
}

/** Is shown the modes of w on some cells of one degree. */
export type LiftingVisitor = (cells: Int32Array, modes: Float64Array) => void;

/** w on the vertices, and the weights of its profiles on each half-edge. */
interface Skeleton {
  readonly values: Float64Array;
  readonly profiles: Float64Array;
}

/** Two patches lift the residual on each edge. */
const OVERLAP = 2;

/** The tensors that measure curl w as A measures ∇w: det A times the flux's. */
export function curlMetrics({ metrics, mesh, conductivities }: Residual, cells: Int32Array): Float64Array {
  const picked = pickRecords(metrics, 3, cells);
  for (let i = 0, at = 0; i < cells.length; i++) {
    const conductivity = conductivities[mesh.regions.labels[cells[i]]];
    for (let k = 0; k < 3; k++, at++) picked[at] = picked[at] * conductivity * conductivity;
  }
  return picked;
}

function cellInputs(residual: Residual, cells: Int32Array, degree: number): Float64Array {
  const {
    sources,
    sourceWidth,
    jumps,
    mesh: { twins },
  } = residual;
  const [stride, width] = [residual.degree + 1, sourceWidthAt(residual, degree)];
  const inputs = new Float64Array(cells.length * (width + 3 * (degree + 1)));
  for (let i = 0, at = 0; i < cells.length; i++) {
    const cell = cells[i];
    for (let k = 0; k < width; k++) inputs[at++] = sources[cell * sourceWidth + k];
    for (let halfEdge = 3 * cell; halfEdge < 3 * cell + 3; halfEdge++) {
      const share = twins[halfEdge] < 0 ? 1 : 0.5;
      for (let k = 0; k <= degree; k++) inputs[at++] = share * jumps[halfEdge * stride + k];
    }
  }
  return inputs;
}

/** Adds a chunk's liftings. Both sides of an edge get the same numbers, and free edges none, whatever was solved. */
function addLiftings(
  { mesh, free, degree: stride }: Residual,
  { fans, corners }: FanChunk,
  solved: Float64Array,
  { values, profiles }: Skeleton,
): void {
  const { degree, heads } = fans;
  for (let fan = 0; fan < fans.count; fan++) {
    const [first, last] = [heads[fan] >> 3, (heads[fan + 1] >> 3) - 1];
    const isClosed = (heads[fan] & FAN_CLOSED) !== 0;
    if ((heads[fan] & (FAN_FREE_START | FAN_FREE_END)) === 0)
      values[mesh.cells[corners[first]]] = -solved[first * (degree + 1)] / OVERLAP;
    for (let spoke = first; spoke < (isClosed ? last : last + 1); spoke++) {
      const outwards = spoke < last ? corners[spoke] : -1;
      const inwards = spoke < last ? mesh.twins[outwards] : previous(corners[spoke]);
      if (free[spoke < last ? outwards : inwards]) continue;
      for (let k = 0, sign = 1; k < degree; k++, sign = -sign) {
        const weight = solved[spoke * (degree + 1) + k + 1] / OVERLAP;
        if (outwards >= 0) profiles[outwards * stride + k] += weight;
        if (inwards >= 0) profiles[inwards * stride + k] += sign * weight;
      }
    }
  }
}

async function liftOnPatches(
  backend: Backend,
  residual: Residual,
  chunks: readonly FanChunk[],
  pause: () => Promise<void>,
): Promise<Skeleton> {
  const { mesh } = residual;
  const skeleton = {
    values: new Float64Array(mesh.vertexCount),
    profiles: new Float64Array(mesh.twins.length * residual.degree),
  };
  for (const chunk of chunks) {
    const { fans, cells } = chunk;
    // w is held where the flux is free, and free where the flux is given.
    const solved = await solveFans(backend, withEndsSwapped(fans), {
      metrics: curlMetrics(residual, cells),
      metricSize: 1 / residual.metricSize,
      loads: liftingTables(fans.degree, sourceWidthAt(residual, fans.degree)).patchLoads,
      inputs: cellInputs(residual, cells, fans.degree),
      spokes: null,
    });
    zeroNonFinite(solved);
    addLiftings(residual, chunk, solved, skeleton);
    await pause();
  }
  return skeleton;
}

/** For some cells, the edge moments of curl w, and the coefficients of w with room for the bubbles. */
function onCells(
  { mesh, degree: stride }: Residual,
  { values, profiles }: Skeleton,
  cells: Int32Array,
  degree: number,
): { moments: Float64Array; coefficients: Float64Array } {
  const size = modeCount(degree + 1);
  const moments = new Float64Array(cells.length * 3 * (degree + 1));
  const coefficients = new Float64Array(cells.length * size);
  for (let i = 0, at = 0; i < cells.length; i++) {
    const first = 3 * cells[i];
    for (let edge = 0, to = i * size + 3; edge < 3; edge++) {
      const value = values[mesh.cells[first + edge]];
      coefficients[i * size + edge] = edge === 0 ? value : value - coefficients[i * size];
      moments[at++] = values[mesh.cells[next(first + edge)]] - value;
      for (let k = 0; k < degree; k++) moments[at++] = coefficients[to++] = profiles[(first + edge) * stride + k];
    }
  }
  return { moments, coefficients };
}

/** The bubbles that bring w closest to the error, given its edges. */
async function bestBubbles(
  backend: Backend,
  residual: Residual,
  degree: number,
  metrics: Float64Array,
  moments: Float64Array,
  inputs: Float64Array,
): Promise<Float64Array> {
  const { bubbleWork } = liftingTables(degree, sourceWidthAt(residual, degree));
  const metricScale = backend.scaleFor(() => 1 / residual.metricSize);
  const scale = backend.scaleFor(() => largestMagnitude(inputs));
  const [bubbles] = await withArena(backend, (arena) => {
    const weights = arena.upload(metrics, 3, metricScale);
    const loads = arena.reals(weights.count, bubbleWork.outputs);
    backend.contract(bubbleWork, null, arena.upload(inputs, bubbleWork.inputs, scale), loads);
    const given = arena.upload(moments, 3 * (degree + 1), scale / metricScale);
    return backend.read(
      [solveCurls(backend, arena, cellFluxTables(degree, 1), weights, given, loads)],
      metricScale / scale,
    );
  });
  zeroNonFinite(bubbles);
  return bubbles;
}

export async function liftResidual(
  backend: Backend,
  residual: Residual,
  chunks: readonly FanChunk[],
  visit: LiftingVisitor | null,
  pause: () => Promise<void>,
): Promise<ResidualLifting> {
  const skeleton = await liftOnPatches(backend, residual, chunks, pause);
  const host = new CpuBackend();
  let [work, energy] = [0, 0];
  for (const degree of residual.degrees.present) {
    const tables = cellFluxTables(degree, 1);
    const [size, bubbleCount] = [modeCount(degree + 1), modeCount(degree - 2)];
    for (const cells of cellsOfDegree(
      residual.degrees,
      degree,
      backend.chunk / Math.max(tables.curlMass.outputs, 2 * size),
    )) {
      const metrics = curlMetrics(residual, cells);
      const inputs = cellInputs(residual, cells, degree);
      const { moments, coefficients } = onCells(residual, skeleton, cells, degree);
      const bubbles = bubbleCount > 0 ? await bestBubbles(backend, residual, degree, metrics, moments, inputs) : null;
      for (let i = 0; bubbles && i < cells.length; i++) {
        for (let k = 0; k < bubbleCount; k++)
          coefficients[(i + 1) * size - bubbleCount + k] = bubbles[i * bubbleCount + k];
      }
      energy += sum(await checkNorms(host, tables, metrics, moments, bubbles));
      const scratch = new Float64Array(coefficients.length);
      contract(liftingTables(degree, sourceWidthAt(residual, degree)).work, cells.length, null, inputs, scratch);
      work += dot(scratch, coefficients);
      if (visit) {
        contract(lagrangeToModes(degree + 1), cells.length, null, coefficients, scratch);
        visit(cells, scratch);
      }
      await pause();
    }
  }
  return { work, energy };
}
