// A solution's gradient or flux, made continuous by averaging at the nodes.

import type { Backend } from "../../backend/backend.ts";
import { contract } from "../../backend/cpu/contract.ts";
import { components, gradient } from "../../element/fields.ts";
import { modeCount, polynomialAt } from "../../element/modes.ts";
import { makeTable, type Table } from "../../element/table.ts";
import { dropRounding, unitVector } from "../../element/vectors.ts";
import { memo } from "../../memo.ts";
import { cellOf, type Mesh } from "../../mesh/mesh.ts";
import { averageAtNodes } from "../../reconstruct/average.ts";
import { numberNodes, referenceNodes } from "../../reconstruct/nodes.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import type { ProjectedModel } from "../diffusion/loads.ts";
import { conductivity } from "../diffusion/model.ts";

export interface Smoothing {
  readonly of: "gradient" | "flux";
  /** Between materials the average runs across, or stops, or stops and then joins the normal parts. */
  readonly interfaces: "ignored" | "cut" | "joined";
  readonly keepsChange?: boolean;
}

export interface Smoothed {
  /** The change's square in the energy norm, on each cell. */
  readonly squares: Float64Array;
  /** Both halves of the inner edges across which nothing was averaged. */
  readonly cuts: ReadonlySet<number>;
  /** If asked for, of a flux: the solution with the smoothed one as its flux. */
  readonly field: BrokenPolynomial | null;
}

/** From the modes of u, or of a field in the place of its gradient, to M × that at the nodes. The weights are M by rows. */
const valueTable = memo((degree: number, nodeDegree: number, isField: boolean): Table => {
  const inputs = modeCount(degree) * (isField ? 2 : 1);
  return makeTable(4, inputs, 6 * nodeDegree, (term, input) => {
    const part = components(isField ? unitVector(inputs, input) : gradient(unitVector(inputs, input)))[term % 2];
    const values = referenceNodes(nodeDegree).map((node) => polynomialAt(part, ...node));
    return dropRounding(Float64Array.from(values.flatMap((value) => (term < 2 ? [value, 0] : [0, value]))));
  });
});

/** For each cell, √|K| × its material's symmetric tensor × J⁻ᵀ, by rows. */
function pushForwards({ points, cells, cellCount, regions }: Mesh, tensors: Float64Array): Float64Array {
  const matrices = new Float64Array(4 * cellCount);
  for (let cell = 0; cell < cellCount; cell++) {
    const origin = 2 * cells[3 * cell];
    const ax = points[2 * cells[3 * cell + 1]] - points[origin];
    const ay = points[2 * cells[3 * cell + 1] + 1] - points[origin + 1];
    const bx = points[2 * cells[3 * cell + 2]] - points[origin];
    const by = points[2 * cells[3 * cell + 2] + 1] - points[origin + 1];
    const reciprocal = 1 / Math.sqrt(2 * (ax * by - ay * bx));
    for (let row = 0, from = 3 * regions.labels[cell]; row < 2; row++, from++) {
      matrices[4 * cell + 2 * row] = (tensors[from] * by - tensors[from + 1] * bx) * reciprocal;
      matrices[4 * cell + 2 * row + 1] = (tensors[from + 1] * ax - tensors[from] * ay) * reciprocal;
    }
  }
  return matrices;
}

/** The flux jumps across an inner Dirichlet line, so that is always cut. */
function findCuts(
  { model, mesh, coefficients }: ProjectedModel,
  { interfaces }: Smoothing,
): { cuts: Set<number>; joined: number[] } {
  const {
    twins,
    regions: { labels },
  } = mesh;
  const cuts = new Set(coefficients.boundary.dirichlet.halfEdges.filter((halfEdge) => twins[halfEdge] >= 0));
  const names = model.materials.map(({ tensor }) => tensor.join());
  const kinds = Int32Array.from(names, (name) => names.indexOf(name));
  const joined: number[] = [];
  if (interfaces === "ignored" || kinds.every((kind) => kind === 0)) return { cuts, joined };
  for (let halfEdge = 0; halfEdge < twins.length; halfEdge++) {
    const twin = twins[halfEdge];
    if (twin < halfEdge || kinds[labels[cellOf(halfEdge)]] === kinds[labels[cellOf(twin)]] || cuts.has(halfEdge))
      continue;
    cuts.add(halfEdge).add(twin);
    if (interfaces === "joined") joined.push(halfEdge);
  }
  return { cuts, joined };
}

function copyOfOrder(orders: Uint8Array, order: number, from: Float64Array, to: Float64Array): void {
  for (let cell = 0; cell < orders.length; cell++) if (orders[cell] === order) to[cell] = from[cell];
}

/** Adds, on the cells of this order, the fields that the matrices take to the changes. */
function pullBack(
  orders: Uint8Array,
  order: number,
  matrices: Float64Array,
  changes: Float64Array,
  fields: Float64Array,
): void {
  const [width, size] = [modeCount(order), fields.length / orders.length / 2];
  for (let cell = 0; cell < orders.length; cell++) {
    if (orders[cell] !== order) continue;
    const [xx, xy, yx, yy] = matrices.subarray(4 * cell, 4 * cell + 4);
    const determinant = xx * yy - xy * yx;
    for (let k = 0, from = 2 * width * cell, to = 2 * size * cell; k < width; k++) {
      fields[to + k] += (yy * changes[from + k] - xy * changes[from + width + k]) / determinant;
      fields[to + size + k] += (xx * changes[from + width + k] - yx * changes[from + k]) / determinant;
    }
  }
}

/** Each cell takes the nodes of its own order of convergence. */
export async function smooth(
  backend: Backend,
  setting: ProjectedModel,
  field: BrokenPolynomial,
  orders: Uint8Array,
  smoothing: Smoothing,
): Promise<Smoothed> {
  const {
    model: { materials },
    mesh,
    coefficients: { areas },
  } = setting;
  const [{ cellCount }, isFlux] = [mesh, smoothing.of === "flux"];
  const { cuts, joined } = findCuts(setting, smoothing);
  const matrices = pushForwards(
    mesh,
    Float64Array.from(materials.flatMap(({ tensor }) => (isFlux ? tensor : [1, 0, 1]))),
  );
  const tensors = Float64Array.from(
    materials.flatMap((material) => {
      const [[xx, xy, yy], size] = [material.tensor, conductivity(material)];
      return isFlux ? [yy, -xy, xx].map((entry) => entry / size / size) : [xx, xy, yy];
    }),
  );
  const squares = new Float64Array(cellCount);
  const deviation = smoothing.keepsChange
    ? (field.deviation?.slice() ?? new Float64Array(2 * field.modes.length))
    : null;
  for (let order = 1; order <= field.degree; order++) {
    if (!orders.includes(order)) continue;
    const values = new Float64Array(6 * order * cellCount);
    contract(valueTable(field.degree, order, false), cellCount, matrices, field.modes, values);
    if (field.deviation)
      contract(valueTable(field.degree, order, true), cellCount, matrices, field.deviation, values, true);
    const nodes = numberNodes(mesh, order, cuts);
    const { squares: found, changes } = await averageAtNodes(
      backend,
      { mesh, areas, nodes, values, tensors, joined },
      deviation !== null,
    );
    copyOfOrder(orders, order, found, squares);
    if (deviation && changes) pullBack(orders, order, matrices, changes, deviation);
  }
  return { squares, cuts, field: deviation && { ...field, deviation } };
}
