// An inexact solve and rounding leave each cell's outflow a little off the integral of its source. This carries
// those defects to the free edges with a lowest-order flux, which the bound then counts like the rest of δ.
// A Friedrichs constant would do the same job, but explodes on graded meshes and at high contrast.

import { cellOf } from "../mesh/mesh.ts";
import type { Residual } from "./residual.ts";

/** ∫ source less the outflow, for each cell. */
export function meanDefects({ mesh, degree, sources, sourceWidth }: Residual, traces: Float64Array): Float64Array {
  const moments = degree + 1;
  const defects = new Float64Array(mesh.cellCount);
  for (let cell = 0, at = 0; cell < defects.length; cell++, at += 3 * moments) {
    defects[cell] = sources[cell * sourceWidth] - (traces[at] + traces[at + moments] + traces[at + 2 * moments]);
  }
  return defects;
}

/**
 * A maximum spanning forest of the cells, by the lower conductivity at each edge and breadth first among equals,
 * grown from the free edges. Gives for each cell, roots first, the half-edge that it drains through; the root of a
 * piece without free edges appears as -1 - cell.
 */
export function drainageForest({ mesh, free, ranks }: Residual): Int32Array {
  const { twins, cellCount } = mesh;
  const { labels } = mesh.regions;
  // One queue for each rank, linked through `following`.
  const rankCount = ranks.reduce((most, rank) => Math.max(most, rank + 1), 0);
  const heads = new Int32Array(rankCount).fill(-1);
  const tails = new Int32Array(rankCount);
  const following = new Int32Array(twins.length).fill(-1);
  // 1 + the best rank a cell has been offered at; once it is in the forest, more than any rank.
  const offers = new Int32Array(cellCount);
  const order = new Int32Array(cellCount);
  let top = -1;
  const offer = (halfEdge: number, limit: number): void => {
    const cell = cellOf(halfEdge);
    const rank = Math.min(limit, ranks[labels[cell]]);
    if (offers[cell] > rank) return;
    offers[cell] = rank + 1;
    if (heads[rank] < 0) heads[rank] = halfEdge;
    else following[tails[rank]] = halfEdge;
    tails[rank] = halfEdge;
    if (rank > top) top = rank;
  };
  for (let halfEdge = 0; halfEdge < twins.length; halfEdge++) if (free[halfEdge]) offer(halfEdge, rankCount);

  for (let count = 0, seed = 0; count < cellCount; ) {
    while (top >= 0 && heads[top] < 0) top--;
    while (offers[seed] > rankCount) seed++;
    const exit = top >= 0 ? heads[top] : -1 - seed;
    if (top >= 0) heads[top] = following[exit];
    const cell = exit >= 0 ? cellOf(exit) : seed;
    if (offers[cell] > rankCount) continue;
    offers[cell] = rankCount + 1;
    order[count++] = exit;
    for (let halfEdge = 3 * cell; halfEdge < 3 * cell + 3; halfEdge++) {
      if (twins[halfEdge] >= 0 && !free[halfEdge]) offer(twins[halfEdge], ranks[labels[cell]]);
    }
  }
  return order;
}

/** The flux out through each half-edge when every cell's amount drains to its root. The amounts are used up. */
function drain({ mesh: { twins }, free }: Residual, forest: Int32Array, amounts: Float64Array): Float64Array {
  const flows = new Float64Array(twins.length);
  for (let i = forest.length - 1; i >= 0; i--) {
    const exit = forest[i];
    if (exit < 0) continue;
    flows[exit] = amounts[cellOf(exit)];
    if (free[exit]) continue;
    flows[twins[exit]] = -flows[exit];
    amounts[cellOf(twins[exit])] += flows[exit];
  }
  return flows;
}

/** The largest norm of a flux that drains defects of these sizes and any signs, which may enter through any edge. */
export function worstRouting(residual: Residual, forest: Int32Array, sizes: Float64Array): number {
  const { metrics } = residual;
  const flows = drain(residual, forest, sizes.slice());
  let square = 0;
  for (let cell = 0, at = 0; cell < sizes.length; cell++, at += 3) {
    // A Whitney field has a squared norm of at most half the metric's trace.
    const through = sizes[cell] + Math.abs(flows[at]) + Math.abs(flows[at + 1]) + Math.abs(flows[at + 2]);
    square += (through * through * (metrics[at] + metrics[at + 2])) / 2;
  }
  return Math.sqrt(square);
}

/**
 * Adds to the traces a flux that clears the defects, and returns its norm. On a piece without free edges the
 * defects must sum to zero. They are used up.
 */
export function routeDefects(
  residual: Residual,
  forest: Int32Array,
  traces: Float64Array,
  defects: Float64Array,
): number {
  const { metrics } = residual;
  const moments = residual.degree + 1;
  const routed = drain(residual, forest, defects);
  let square = 0;
  for (let at = 0; at < routed.length; at += 3) {
    for (let k = at; k < at + 3; k++) traces[k * moments] += routed[k];
    square += whitneySquare(metrics, routed, at / 3);
  }
  return Math.sqrt(square);
}

/** The squared norm on a cell of the lowest-order field with these outflows. */
export function whitneySquare(metrics: Float64Array, flows: Float64Array, cell: number): number {
  const at = 3 * cell;
  // The field is its mean (x, y) plus total × (position - centroid).
  const total = flows[at] + flows[at + 1] + flows[at + 2];
  const x = total / 3 - flows[at + 2];
  const y = total / 3 - flows[at];
  const spread = (total * total) / 18;
  return (
    Math.max(
      0,
      metrics[at] * (x * x + spread) + metrics[at + 1] * (2 * x * y - spread) + metrics[at + 2] * (y * y + spread),
    ) / 2
  );
}

/** Clears what defects it can without leaving the groups of cells that `isInside` joins. The rest is left on one cell of each. */
export function routeInside(
  residual: Residual,
  isInside: (halfEdge: number) => boolean,
  traces: Float64Array,
  defects: Float64Array,
): void {
  const { mesh } = residual;
  const apart = {
    ...residual,
    mesh: { ...mesh, twins: mesh.twins.map((twin, halfEdge) => (isInside(halfEdge) ? twin : -1)) },
    free: new Uint8Array(mesh.twins.length),
  };
  const forest = drainageForest(apart);
  routeDefects(apart, forest, traces, defects);
  for (const exit of forest) if (exit >= 0) defects[cellOf(exit)] = 0;
}
