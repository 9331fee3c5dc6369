// The finite volume equations. On admissible meshes the fluxes have two points. Elsewhere the vertices have volumes as
// well: the discrete duality scheme (Domelevo and Omnes, 2005), with a gradient on each half of a diamond, so that A may
// jump. Convection is upwinded as far as each face's Péclet number asks (Vohralík, 2008).
//
// A face's slots are the rise j to the value across it, the rise t along it, its own volume's value, and its start's.

import type { Arena, Backend } from "../../../backend/backend.ts";
import type { Projection } from "../../../data/projection.ts";
import { meanOf } from "../../../data/projection.ts";
import { makeTable } from "../../../element/table.ts";
import { addScaled, sequence } from "../../../element/vectors.ts";
import type { ConvectedProblem } from "../../../linear/convected.ts";
import { ConvectedSystem } from "../../../linear/convected.ts";
import type { Corrector } from "../../../linear/krylov.ts";
import type { RecordBatch, RecordMatrix } from "../../../linear/records.ts";
import type { SparseMatrix } from "../../../linear/sparse.ts";
import { RowBuilder, transpose } from "../../../linear/sparse.ts";
import { edgeCorners, edgeLength } from "../../../mesh/geometry.ts";
import type { Mesh } from "../../../mesh/mesh.ts";
import { cellOf, next } from "../../../mesh/mesh.ts";
import { groupByKey } from "../../../mesh/topology.ts";
import type { Setting } from "../../diffusion/discretise.ts";
import type { ProjectedModel } from "../../diffusion/loads.ts";
import type { DiffusionModel } from "../../diffusion/model.ts";
import { conductivity, hasFlow, materialOf } from "../../diffusion/model.ts";
import { facePointCount } from "../face-fluxes.ts";
import { downwindTiles, edgeFlows, segmentFlows, totalFlows, vertexOperator } from "../flow.ts";
import { splitRecords } from "../tile-terms.ts";
import type { Diamonds } from "./diamonds.ts";
import { overVolumes } from "./diamonds.ts";

const [JUMP, RISE, OWN, START] = [0, 1, 2, 3];
/** For each weight, the entries that it fills, as test and trial slots. */
const ENTRIES = [
  [[JUMP, JUMP]],
  [
    [JUMP, RISE],
    [RISE, JUMP],
  ],
  [[RISE, RISE]],
  [[OWN, JUMP]],
  [[OWN, RISE]],
  [[START, RISE]],
];
const FACE_TABLE = makeTable(ENTRIES.length, 1, 16, (term) =>
  sequence(16, (at) => Number(ENTRIES[term].some(([test, trial]) => 4 * test + trial === at))),
);
const SINK_TABLE = makeTable(1, 1, 1, () => [1]);
const VOLUME_POINTS = facePointCount(2);

/** The part of the rise that the carried value takes, for an outflow and a conductance. */
function downstreamShare(flow: number, conductance: number): number {
  const centred = Math.min(1, (2 * conductance) / Math.abs(flow)) / 2;
  return flow >= 0 ? centred : 1 - centred;
}

/** What stays the same while only the source and the boundary values change. */
export interface VolumeOperator {
  readonly diamonds: Diamonds;
  readonly toSlots: SparseMatrix;
  readonly faceBatches: readonly RecordBatch[];
  /** By unknown: the reaction and the Robin edges' share, and the volume. */
  readonly sinks: Float64Array;
  readonly volumes: Float64Array;
  readonly isHeld: Uint8Array;
  /** By half-edge, at the Gauss points and in all. */
  readonly pointFlows: Float64Array;
  readonly flows: Float64Array;
  /** By face: the inflow's factors of j, of t and of the boundary's supply; and those of the carried value's rise. */
  readonly factors: Float64Array;
}

/** By half-edge, the integrals of some boundary data. */
export function edgeTotals(mesh: Mesh, ...lists: (readonly [readonly number[], Projection])[]): Map<number, number> {
  const totals = new Map<number, number>();
  for (const [halfEdges, data] of lists)
    for (const [i, halfEdge] of halfEdges.entries())
      totals.set(halfEdge, (totals.get(halfEdge) ?? 0) + edgeLength(mesh, halfEdge) * meanOf(data, i));
  return totals;
}

/** By face, the flow from its start's volume to its end's. */
function crossFlows(model: DiffusionModel, { mesh, faces, others, arms, isTwoPoint }: Diamonds): Float64Array {
  if (isTwoPoint || !hasFlow(model)) return new Float64Array(faces.length);
  const [own, across] = [faces, others].map((halfEdges) =>
    totalFlows(
      segmentFlows(
        model,
        faces.length,
        (face, ends) => {
          const halfEdge = halfEdges[face] < 0 ? faces[face] : halfEdges[face];
          edgeCorners(mesh, halfEdge, ends);
          for (let axis = 0; axis < 2; axis++) {
            ends[axis] = (ends[axis] + ends[2 + axis]) / 2;
            ends[2 + axis] = ends[axis] - arms[2 * halfEdge + axis];
          }
          return mesh.regions.labels[cellOf(halfEdge)];
        },
        2,
      ),
      2,
    ),
  );
  return own.map((flow, face) => (others[face] < 0 ? flow : flow - across[face]));
}

export function volumeOperator({ model, mesh, coefficients }: ProjectedModel, diamonds: Diamonds): VolumeOperator {
  const {
    faces,
    others,
    weights: halves,
    vertexUnknowns,
    length,
    isTwoPoint,
    tiling: { tileOf },
  } = diamonds;
  const { boundary, areas, reaction, transfer } = coefficients;
  const pointFlows = edgeFlows(model, mesh, VOLUME_POINTS);
  const [flows, crossing] = [totalFlows(pointFlows, VOLUME_POINTS), crossFlows(model, diamonds)];
  const [held, transfers] = [
    new Set(boundary.dirichlet.halfEdges),
    edgeTotals(mesh, [boundary.robin.halfEdges, transfer]),
  ];
  const sinks = reaction ? overVolumes(diamonds, areas, (cell) => meanOf(reaction, cell)) : new Float64Array(length);
  const [weights, factors, isHeld] = [
    new Float64Array(6 * faces.length),
    new Float64Array(6 * faces.length),
    new Uint8Array(length),
  ];
  const builder = new RowBuilder(4 * faces.length + length, length, 6 * faces.length + length);
  const addRise = (from: number, to: number): void => {
    if (to >= 0) builder.add(to, 1);
    if (from >= 0) builder.add(from, -1);
    builder.endRow();
  };
  for (let face = 0, at = 0; face < faces.length; face++, at += 6) {
    const [own, other] = [faces[face], others[face]];
    const [tile, start, end] = [
      tileOf[cellOf(own)],
      vertexUnknowns[mesh.cells[own]],
      vertexUnknowns[mesh.cells[next(own)]],
    ];
    addRise(tile, other < 0 ? -1 : tileOf[cellOf(other)]);
    addRise(start, end);
    addRise(-1, tile);
    addRise(-1, start);

    // The value on the face is eliminated. Across a boundary, a Robin coefficient stands for the other half.
    const isDirichlet = other < 0 && held.has(own);
    const alpha = halves[3 * own];
    const beta = isTwoPoint ? 0 : halves[3 * own + 1];
    const beyond = other >= 0 ? halves[3 * other] : isDirichlet ? Infinity : (transfers.get(own) ?? 0);
    const skew = beta - (other < 0 || isTwoPoint ? 0 : halves[3 * other + 1]);
    const [byJump, byRise, bySupply] = [1 / (1 + alpha / beyond), -skew / (alpha + beyond), 1 / (alpha + beyond)];
    const [conductance, coupling] = [alpha * byJump, beta + alpha * byRise];
    const along = halves[3 * own + 2] + (other < 0 ? 0 : halves[3 * other + 2]) + skew * byRise;
    const flow = flows[own];
    factors[at] = conductance;
    factors[at + 1] = coupling;
    factors[at + 2] = alpha * bySupply;
    if (other >= 0 || (isDirichlet && flow > 0)) factors[at + 3] = downstreamShare(flow, conductance);
    else if (flow < 0) factors.set([byJump, byRise, bySupply], at + 3);

    weights[at] = conductance + (other < 0 ? 0 : flow * (1 - factors[at + 3]));
    weights[at + 1] = coupling;
    weights[at + 2] = along + crossing[face] * (1 - downstreamShare(crossing[face], along));
    weights[at + 3] = other < 0 ? flow * factors[at + 3] : flow;
    weights[at + 4] = flow * factors[at + 4];
    weights[at + 5] = crossing[face];
    for (const vertex of other >= 0 || isTwoPoint ? [] : [start, end]) {
      if (isDirichlet) isHeld[vertex] = 1;
      else sinks[vertex] += beyond / 2;
    }
  }
  for (let unknown = 0; unknown < length; unknown++) addRise(-1, unknown);
  return {
    diamonds,
    toSlots: builder.finish(),
    faceBatches: splitRecords({ table: FACE_TABLE, weights }),
    sinks,
    volumes: overVolumes(diamonds, areas, () => 1),
    isHeld,
    pointFlows,
    flows,
    factors,
  };
}

/** With `rate` × the volumes added to the sinks. Without a rate, one volume and one vertex tie a floating piece to zero. */
export function volumeMatrix(
  { mesh, model, pieces }: Setting,
  { diamonds, toSlots, faceBatches, sinks, volumes }: VolumeOperator,
  rate: number,
): RecordMatrix {
  const weights = addScaled(sinks.slice(), rate, volumes);
  for (const { hold, vertex } of rate > 0 ? [] : pieces.list) {
    if (hold !== "floating") continue;
    const cell = cellOf(mesh.cells.indexOf(vertex));
    const corner = Math.max(...sequence(3, (k) => diamonds.vertexUnknowns[mesh.cells[3 * cell + k]]));
    for (const unknown of [diamonds.tiling.tileOf[cell], corner])
      if (unknown >= 0) weights[unknown] += conductivity(materialOf(model, mesh, cell));
  }
  return { toSlots, batches: [...faceBatches, ...splitRecords({ table: SINK_TABLE, weights })] };
}

export function volumeSystem(
  backend: Backend,
  arena: Arena,
  setting: Setting,
  operator: VolumeOperator,
  rate: number,
): Corrector {
  const { diamonds, isHeld, flows } = operator;
  const { mesh, tiling, vertexUnknowns, length, isTwoPoint } = diamonds;
  const { starts, items } = groupByKey(tiling.tileOf, tiling.count);
  const cornersOf = (tile: number, visit: (vertex: number, count: number) => void): void => {
    for (let at = 3 * starts[tile]; at < 3 * starts[tile + 1]; at++)
      visit(mesh.cells[3 * items[cellOf(at)] + (at % 3)], 3 * (starts[tile + 1] - starts[tile]));
  };
  const [order, isPlaced] = [new Int32Array(length), isHeld.slice()];
  let count = 0;
  const placeVertex = (vertex: number): void => {
    const unknown = vertexUnknowns[vertex];
    if (unknown < 0 || isPlaced[unknown]) return;
    isPlaced[unknown] = 1;
    order[count++] = unknown;
  };
  for (const tile of downwindTiles(mesh, tiling, flows)) {
    order[count++] = tile;
    cornersOf(tile, placeVertex);
  }
  // The volumes and the vertices each approximate the solution, so each has a coarse space.
  const coarse: ConvectedProblem["coarse"] = () => {
    const {
      space: { vertexDofs, freeVertices },
      ...matrices
    } = vertexOperator(setting, flows, rate);
    const toTiles = new RowBuilder(tiling.count, freeVertices, 4 * tiling.count);
    for (let tile = 0; tile < tiling.count; tile++, toTiles.endRow())
      cornersOf(
        tile,
        (vertex, corners) => vertexDofs[vertex] < freeVertices && toTiles.add(vertexDofs[vertex], 1 / corners),
      );
    const [fromVertices, unknowns] = [
      new RowBuilder(freeVertices, length, freeVertices),
      new Int32Array(mesh.vertexCount),
    ];
    for (let vertex = 0; vertex < mesh.vertexCount; vertex++) unknowns[vertexDofs[vertex]] = vertexUnknowns[vertex];
    for (let dof = 0; dof < freeVertices; dof++, fromVertices.endRow())
      if (unknowns[dof] >= 0) fromVertices.add(unknowns[dof], 1);
    return { ...matrices, restrictions: [transpose(toTiles.finish()), ...(isTwoPoint ? [] : [fromVertices.finish()])] };
  };
  return new ConvectedSystem(backend, arena, {
    ...volumeMatrix(setting, operator, rate),
    order: order.subarray(0, count),
    coarse,
  });
}
