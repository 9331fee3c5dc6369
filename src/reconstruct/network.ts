// Carries amounts from the cells to the free edges or into sinks, at the least cost. The drainage forest is taken as a
// network of resistors with a shunt at each cell, which two sweeps solve exactly.

import { cellOf } from "../mesh/mesh.ts";
import type { Residual } from "./residual.ts";
import { drainageForest } from "./route.ts";

export interface Shunts {
  /** For each cell ∫ λ², and for some outer half-edges ∫ κ. */
  readonly cells: Float64Array;
  readonly edges: ReadonlyMap<number, number>;
}

export interface Drainage {
  /** Out through each half-edge. */
  readonly flows: Float64Array;
  /** What each cell's own sink takes. */
  readonly absorbed: Float64Array;
  /** The roots that have neither a free edge nor a sink, and what is left at each. */
  readonly stranded: readonly (readonly [number, number])[];
}

export function createNetwork(residual: Residual, shunts: Shunts): (amounts: Float64Array) => Drainage {
  const {
    mesh: { twins, cellCount },
    metrics,
    free,
  } = residual;
  const forest = drainageForest(residual);
  // About the squared norm of a unit flux from the middle of a cell through one edge.
  const resistance = (cell: number): number => (metrics[3 * cell] + metrics[3 * cell + 2]) / 8;
  const leaks = [...shunts.edges].map(([halfEdge, shunt]) => [
    halfEdge,
    1 / (1 / shunt + resistance(cellOf(halfEdge))),
  ]);
  /** To the ground through each cell's own subtree, and the resistance from there to its parent. */
  const [grounds, links] = [shunts.cells.slice(), new Float64Array(cellCount)];
  for (const [halfEdge, leak] of leaks) grounds[cellOf(halfEdge)] += leak;
  for (let i = cellCount - 1; i >= 0; i--) {
    const exit = forest[i];
    if (exit < 0) continue;
    const cell = cellOf(exit);
    links[cell] = resistance(cell) + (free[exit] ? 0 : resistance(cellOf(twins[exit])));
    if (!free[exit]) grounds[cellOf(twins[exit])] += grounds[cell] / (1 + links[cell] * grounds[cell]);
  }

  return (amounts: Float64Array): Drainage => {
    const [gathered, levels, flows] = [amounts.slice(), new Float64Array(cellCount), new Float64Array(twins.length)];
    for (let i = cellCount - 1; i >= 0; i--) {
      const [exit, cell] = [forest[i], cellOf(forest[i])];
      if (exit >= 0 && !free[exit]) gathered[cellOf(twins[exit])] += gathered[cell] / (1 + links[cell] * grounds[cell]);
    }
    const stranded: [number, number][] = [];
    for (let i = 0; i < cellCount; i++) {
      const exit = forest[i];
      if (exit < 0) {
        if (grounds[-1 - exit] > 0) levels[-1 - exit] = gathered[-1 - exit] / grounds[-1 - exit];
        else stranded.push([-1 - exit, gathered[-1 - exit]]);
        continue;
      }
      const cell = cellOf(exit);
      const beyond = free[exit] ? 0 : levels[cellOf(twins[exit])];
      flows[exit] = (gathered[cell] - grounds[cell] * beyond) / (1 + links[cell] * grounds[cell]);
      levels[cell] = (links[cell] * gathered[cell] + beyond) / (1 + links[cell] * grounds[cell]);
      if (!free[exit]) flows[twins[exit]] = -flows[exit];
    }
    for (const [halfEdge, leak] of leaks) flows[halfEdge] = leak * levels[cellOf(halfEdge)];
    for (let cell = 0; cell < cellCount; cell++) levels[cell] *= shunts.cells[cell];
    return { flows, absorbed: levels, stranded };
  };
}
