// The third strategy of Dolejší, Ern and Vohralík (2016): compare each marked tile's error with what it would be one
// degree lower, and on a coarser tile. The errors there are those of the solution's projections, added in squares.

import { cellOf } from "../../mesh/mesh.ts";
import { plainTiling, tileNorms } from "../../mesh/tiling.ts";
import { groupByKey } from "../../mesh/topology.ts";
import { markBulk } from "../marking.ts";
import type { LoopSettings } from "../settings.ts";
import { Plan, type Situation, type Strategy } from "./plan.ts";

/**
 * The least product of the two gains that counts as smooth. Halving the size gains 2^p on a smooth solution, and at a
 * singularity r^α only 2^α; there the last degree gained less than 2 as well.
 */
const smoothGain = (degree: number): number => 2 * 2 ** ((2 * degree) / 3);

export function projection({ mostDegree }: LoopSettings): Strategy {
  return async ({ guide, bulk }: Situation): Promise<Plan> => {
    const { mesh, degrees, solution, tiling = plainTiling(mesh) } = guide;
    const { starts, items } = groupByKey(tiling.tileOf, tiling.count);
    const cellsOf = (tile: number): Int32Array => items.slice(starts[tile], starts[tile + 1]);
    const [wanted, errors, tops] = [guide.indicators, solution.indicators, solution.topNorms()].map((norms) =>
      tileNorms(tiling, norms),
    );
    const marked = [...markBulk(wanted, bulk)].sort((a, b) => wanted[b] - wanted[a]);
    const plan = new Plan(
      guide,
      marked.map((tile) => ({
        vertex: mesh.cells[3 * items[starts[tile]]],
        cells: cellsOf(tile),
        indicator: wanted[tile],
      })),
      mostDegree,
    );
    // The coarser tile is this one with its neighbours of the same region, which has about twice the size.
    const groups = plan.patches.map(({ cells }, k) => {
      const across = [...cells]
        .flatMap((cell) => [...mesh.twins.subarray(3 * cell, 3 * cell + 3)])
        .filter((twin) => twin >= 0)
        .map(cellOf);
      return [
        ...new Set([
          marked[k],
          ...across
            .filter((cell) => mesh.regions.labels[cell] === mesh.regions.labels[cells[0]])
            .map((cell) => tiling.tileOf[cell]),
        ]),
      ];
    });
    const own = plan.patches.map(({ cells }) => degrees[cells[0]]);
    const gaps = solution.coarseGaps(
      groups.map((tiles) => Int32Array.from(tiles.flatMap((tile) => [...cellsOf(tile)]))),
      own,
    );
    plan.patches.forEach(({ cells }, k) => {
      const [tile, degree] = [marked[k], own[k]];
      const byDegree = Math.hypot(1, tops[tile] / errors[tile]);
      const bySize = Math.hypot(1, gaps[k] / Math.hypot(...groups[k].map((other) => errors[other])));
      plan.refine(cells, byDegree * bySize >= smoothGain(degree) ? "p" : "h");
    });
    return plan;
  };
}
