// The velocity on a mesh.

import { constantField, makePoints, sample } from "../../data/field.ts";
import { constantProjection, meanOf } from "../../data/projection.ts";
import { intervalRule } from "../../element/quadrature.ts";
import { downwindOrder } from "../../linear/downwind.ts";
import { hatMatrix } from "../../linear/host-operator.ts";
import { RowBuilder } from "../../linear/sparse.ts";
import type { ConvectedMatrix } from "../../linear/upwind-multigrid.ts";
import { edgeCorners } from "../../mesh/geometry.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import { cellOf, next } from "../../mesh/mesh.ts";
import type { Tiling } from "../../mesh/tiling.ts";
import { groupByKey } from "../../mesh/topology.ts";
import type { Space } from "../../space/space.ts";
import { createSpace } from "../../space/space.ts";
import type { Setting } from "../diffusion/discretise.ts";
import { makeBatches } from "../diffusion/discretise.ts";
import type { DiffusionModel, Flow } from "../diffusion/model.ts";
import { materialOf } from "../diffusion/model.ts";

const CHUNK = 2048;

/** Writes the ends of a segment, and returns the region label whose velocity counts there. */
export type Segments = (index: number, ends: Float64Array) => number;

/** For each segment, b·n × its length at each of the Gauss points. The normal is on the right. */
export function segmentFlows(
  { materials }: DiffusionModel,
  count: number,
  segment: Segments,
  pointCount: number,
): Float64Array {
  const { x: parts } = intervalRule(pointCount);
  const [flows, ends] = [new Float64Array(count * pointCount), new Float64Array(4)];
  const [points, normals] = [makePoints(CHUNK * pointCount), new Float64Array(2 * CHUNK)];
  const values = [new Float64Array(points.count), new Float64Array(points.count)];
  let [first, length, label] = [0, 0, -1];
  const flush = (): void => {
    points.count = length * pointCount;
    const flow = materials[label]?.flow;
    for (let axis = 0; flow && axis < 2; axis++) sample(flow.velocity[axis], points, values[axis]);
    for (let i = 0, at = 0; flow && i < length; i++)
      for (let k = 0; k < pointCount; k++, at++)
        flows[first * pointCount + at] = values[0][at] * normals[2 * i] + values[1][at] * normals[2 * i + 1];
    [first, length] = [first + length, 0];
  };
  for (let index = 0; index < count; index++, length++) {
    const own = segment(index, ends);
    if (length === CHUNK || own !== label) flush();
    label = own;
    normals[2 * length] = ends[3] - ends[1];
    normals[2 * length + 1] = ends[0] - ends[2];
    for (let k = 0; k < pointCount; k++) {
      points.x[length * pointCount + k] = ends[0] + parts[k] * (ends[2] - ends[0]);
      points.y[length * pointCount + k] = ends[1] + parts[k] * (ends[3] - ends[1]);
    }
  }
  flush();
  return flows;
}

/** The same out of each cell through its half-edges. Twins have opposite flows, exactly. */
export function edgeFlows(model: DiffusionModel, mesh: Mesh, pointCount: number): Float64Array {
  const { twins, regions } = mesh;
  const owners = twins.map((_, halfEdge) => halfEdge).filter((halfEdge) => twins[halfEdge] < halfEdge);
  const own = segmentFlows(
    model,
    owners.length,
    (i, ends) => {
      edgeCorners(mesh, owners[i], ends);
      return regions.labels[cellOf(owners[i])];
    },
    pointCount,
  );
  const flows = new Float64Array(twins.length * pointCount);
  for (let i = 0, at = 0; i < owners.length; i++) {
    for (let k = 0; k < pointCount; k++, at++) {
      flows[owners[i] * pointCount + k] = own[at];
      if (twins[owners[i]] >= 0) flows[(twins[owners[i]] + 1) * pointCount - 1 - k] = -own[at];
    }
  }
  return flows;
}

/** The integrals, from the values at the Gauss points. */
export function totalFlows(flows: Float64Array, pointCount: number): Float64Array {
  const { weights } = intervalRule(pointCount);
  const totals = new Float64Array(flows.length / pointCount);
  for (let i = 0, at = 0; i < totals.length; i++)
    for (let k = 0; k < pointCount; k++) totals[i] += weights[k] * flows[at++];
  return totals;
}

export const AT_REST: Flow = {
  velocity: [constantField("velocity", 0), constantField("velocity", 0)],
  divergence: constantField("the divergence of velocity", 0),
};

export function flowOf(model: DiffusionModel, mesh: Mesh, cell: number): Flow {
  return materialOf(model, mesh, cell).flow ?? AT_REST;
}

/** The tiles from upstream to downstream. `flows` are the half-edges' totals. */
export function downwindTiles({ twins }: Mesh, { count, tileOf }: Tiling, flows: Float64Array): Int32Array {
  const { starts, items } = groupByKey(tileOf, count);
  const builder = new RowBuilder(count, count, twins.length);
  for (let tile = 0; tile < count; tile++) {
    for (let at = starts[tile]; at < starts[tile + 1]; at++) {
      for (let halfEdge = 3 * items[at]; halfEdge < 3 * items[at] + 3; halfEdge++) {
        const other = twins[halfEdge] < 0 ? tile : tileOf[cellOf(twins[halfEdge])];
        if (other !== tile) builder.add(other, flows[halfEdge]);
      }
    }
    builder.endRow();
  }
  return downwindOrder(builder.finish());
}

/** The operator at degree 1 on the free vertices, with `rate` added to the reaction, and that space. */
export function vertexOperator(
  { mesh, coefficients, pieces }: Setting,
  flows: Float64Array,
  rate: number = 0,
): ConvectedMatrix & { space: Space } {
  const { cells, cellCount } = mesh;
  const pins = pieces.list.filter(({ hold }) => hold === "floating" && rate === 0).map(({ vertex }) => vertex);
  const space = createSpace(mesh, new Uint8Array(cellCount).fill(1), coefficients.boundary.dirichlet.halfEdges, pins);
  const { reaction, areas } = coefficients;
  const means =
    reaction || rate > 0
      ? constantProjection(areas.map((_, cell) => rate + (reaction ? meanOf(reaction, cell) : 0)))
      : null;
  const { vertexDofs, freeVertices } = space;
  const dofs = cells.map((vertex) => (vertexDofs[vertex] < freeVertices ? vertexDofs[vertex] : -1));
  const { starts, items } = groupByKey(dofs, freeVertices);
  const builder = new RowBuilder(freeVertices, freeVertices, 7 * freeVertices);
  for (let row = 0; row < freeVertices; row++) {
    for (let at = starts[row]; at < starts[row + 1]; at++) {
      const first = 3 * cellOf(items[at]);
      const mean = (flows[first] + flows[first + 1] + flows[first + 2]) / 3;
      // ∫ b·∇λ is minus half the outflow through the opposite edge.
      for (let corner = first; corner < first + 3; corner++)
        if (dofs[corner] >= 0) builder.add(dofs[corner], (mean - flows[next(corner)]) / 6);
    }
    builder.endRow();
  }
  return {
    space,
    diffusion: hatMatrix(space, makeBatches(space, { ...coefficients, reaction: means })),
    convection: builder.finish(),
  };
}
