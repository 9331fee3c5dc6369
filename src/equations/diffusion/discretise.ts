// The Lagrange discretisation on one mesh: the space, the weights of the cell matrices, and the load.

import { scatter } from "../../backend/cpu/cells.ts";
import { contract } from "../../backend/cpu/contract.ts";
import type { Projection } from "../../data/projection.ts";
import { modeCount } from "../../element/modes.ts";
import { dot } from "../../element/vectors.ts";
import type { CellBatch } from "../../linear/condensed.ts";
import type { Ancestry } from "../../mesh/bisect.ts";
import { edgeLength } from "../../mesh/geometry.ts";
import { cellOf, type Mesh } from "../../mesh/mesh.ts";
import { groupByKey } from "../../mesh/topology.ts";
import { batchMap, splitGroup } from "../../space/batches.ts";
import { cellCodes, createSpace, type Space } from "../../space/space.ts";
import { type Coefficients, projectCoefficients } from "./coefficients.ts";
import { type DirichletData, interpolateDirichlet } from "./dirichlet.ts";
import type { DiffusionModel } from "./model.ts";
import { findPieces, type Pieces } from "./pieces.ts";
import { basisTraces, loadTable, matrixTable } from "./tables.ts";

/** The most numbers in the matrices of one batch. They must fit a buffer within WebGPU's default limits. */
const BATCH_NUMBERS = 30e6;
const BATCH_CELLS = 2 ** 21;

/** The most cells in a batch whose records have this many numbers. */
export const batchLimit = (width: number): number => Math.min(BATCH_CELLS, Math.floor(BATCH_NUMBERS / width));

/** The problem on one mesh, as the bounds need it. */
export interface Setting {
  readonly model: DiffusionModel;
  readonly mesh: Mesh;
  /** Of the solution on each cell. */
  readonly degrees: Uint8Array;
  readonly coefficients: Coefficients;
  readonly pieces: Pieces;
  readonly dirichlet: DirichletData;
}

export interface Discretisation extends Setting {
  readonly space: Space;
  /** The free unknowns, counting the one that a floating piece pins. */
  readonly dofs: number;
  readonly batches: readonly CellBatch[];
  /** (f, v) + the boundary data's part, for every basis function v. */
  readonly load: Float64Array;
}

export function makeBatches(space: Space, { boundary, metrics, areas, reaction, transfer }: Coefficients): CellBatch[] {
  const { mesh, degrees, maxDegree } = space;
  const keys = degrees.map((degree) => 2 * degree);
  const robinAt = new Map(boundary.robin.halfEdges.map((halfEdge, i) => [halfEdge, i]));
  for (const halfEdge of robinAt.keys()) keys[cellOf(halfEdge)] |= 1;
  const { starts, items } = groupByKey(keys, 2 * maxDegree + 2);
  const batches: CellBatch[] = [];
  for (let key = 2; key < 2 * maxDegree + 2; key++) {
    if (starts[key] === starts[key + 1]) continue;
    const degree = key >> 1;
    const reactionModes = Math.min(reaction?.width ?? 0, modeCount(2 * degree));
    const robinModes = key & 1 ? Math.min(transfer.width, 2 * degree + 1) : 0;
    const table = matrixTable(degree, reactionModes, robinModes);
    const most = batchLimit(Math.max(table.outputs, table.terms));
    for (let first = starts[key]; first < starts[key + 1]; first += most) {
      const members = items.subarray(first, Math.min(starts[key + 1], first + most));
      // A run of cells with no other weights needs no copy of its metrics.
      const isRun = table.terms === 3 && members[members.length - 1] - members[0] === members.length - 1;
      const weights = isRun
        ? metrics.subarray(3 * members[0], 3 * (members[0] + members.length))
        : new Float64Array(members.length * table.terms);
      for (let i = 0, at = 0; !isRun && i < members.length; i++) {
        const cell = members[i];
        for (let k = 0; k < 3; k++) weights[at++] = metrics[3 * cell + k];
        for (let k = 0; reaction && k < reactionModes; k++)
          weights[at++] = areas[cell] * reaction.modes[cell * reaction.width + k];
        for (let halfEdge = 3 * cell; robinModes > 0 && halfEdge < 3 * cell + 3; halfEdge++, at += robinModes) {
          const edge = robinAt.get(halfEdge);
          for (let k = 0; edge !== undefined && k < robinModes; k++) {
            weights[at + k] = edgeLength(mesh, halfEdge) * transfer.modes[edge * transfer.width + k];
          }
        }
      }
      batches.push({ degree, members, codes: cellCodes(space, members, degree), table, weights });
    }
  }
  return batches;
}

function assembleLoad(
  space: Space,
  batches: readonly CellBatch[],
  coefficients: Coefficients,
  pieces: Pieces,
): Float64Array {
  const { mesh } = space;
  const { source, areas, boundary } = coefficients;
  const load = new Float64Array(space.size);
  for (const batch of batches) {
    const width = Math.min(source.width, modeCount(batch.degree));
    const table = loadTable(batch.degree, width);
    for (const { part, scratch } of splitGroup(batch, [width, table.outputs])) {
      const [moments, local] = scratch;
      for (let i = 0; i < part.members.length; i++) {
        const cell = part.members[i];
        for (let k = 0; k < width; k++) moments[i * width + k] = areas[cell] * source.modes[cell * source.width + k];
        moments[i * width] -= areas[cell] * pieces.list[pieces.ofCell[cell]].excess;
      }
      contract(table, part.members.length, null, moments, local);
      scatter(batchMap(part, table.outputs, space.size), local, table.outputs, load);
    }
  }
  const addEdges = (halfEdges: readonly number[], { width, modes }: Projection): void => {
    halfEdges.forEach((halfEdge, i) => {
      const members = Int32Array.of(cellOf(halfEdge));
      const degree = space.degrees[members[0]];
      const data = modes.subarray(i * width, (i + 1) * width);
      const local = Float64Array.from(
        basisTraces(degree)[halfEdge % 3],
        (trace) => edgeLength(mesh, halfEdge) * dot(trace, data),
      );
      scatter(
        batchMap({ degree, members, codes: cellCodes(space, members, degree) }, local.length, space.size),
        local,
        local.length,
        load,
      );
    });
  };
  addEdges(boundary.neumann.halfEdges, coefficients.neumann);
  addEdges(boundary.robin.halfEdges, coefficients.supply);
  return load;
}

/** With the discretisation of the parent mesh, cells that were not cut keep their projected data. */
export function discretise(
  model: DiffusionModel,
  mesh: Mesh,
  degrees: Uint8Array,
  previous: { readonly coefficients: Coefficients; readonly ancestry: Ancestry } | null = null,
): Discretisation {
  const coefficients = projectCoefficients(model, mesh, degrees, previous);
  const pieces = findPieces(mesh, coefficients, model.balancesItself ?? false);
  const pins = pieces.list.filter(({ hold }) => hold === "floating").map(({ vertex }) => vertex);
  const space = createSpace(mesh, degrees, coefficients.boundary.dirichlet.halfEdges, pins);
  const batches = makeBatches(space, coefficients);
  return {
    model,
    mesh,
    degrees,
    space,
    dofs: space.freeCount + pins.length,
    coefficients,
    pieces,
    dirichlet: interpolateDirichlet(space, coefficients.boundary.dirichlet),
    batches,
    load: assembleLoad(space, batches, coefficients, pieces),
  };
}
