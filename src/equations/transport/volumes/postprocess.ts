// The finite volume solution as a function (Vohralík, 2008): on each triangle the quadratic whose flux is the lowest
// Raviart-Thomas field with the scheme's outflows. A polygon's triangles share its outflow in proportion to their areas,
// and their quadratics have the same means on the edges between them.

import { contract } from "../../../backend/cpu/contract.ts";
import { expand, polynomialAt } from "../../../element/modes.ts";
import type { Table } from "../../../element/table.ts";
import { makeTable } from "../../../element/table.ts";
import { memo } from "../../../memo.ts";
import { cellOf, next } from "../../../mesh/mesh.ts";
import { TRIANGLE } from "../../../mesh/tiling.ts";
import type { BrokenPolynomial } from "../../../space/batches.ts";
import type { Setting } from "../../diffusion/discretise.ts";
import { traceOn } from "../../diffusion/loads.ts";
import { fluxMetrics } from "../../diffusion/residual.ts";
import type { Diamonds } from "./diamonds.ts";
import { halfDiamondArea } from "./diamonds.ts";
import type { VolumeFluxes } from "./equations.ts";

/** From the outflows, with the metric's inverse, to the modes. The mean is zero. */
const quadraticTable = memo(
  (): Table =>
    makeTable(3, 3, 6, (term, edge) => {
      const [fromX, fromY] = [Number(edge === 2), Number(edge === 0)];
      return expand(2, (x, y) => [x * (fromX - x / 2), fromX * y + fromY * x - x * y, y * (fromY - y / 2)][term]).fill(
        0,
        0,
        1,
      );
    }),
);

/** The inner half-edges of the tiles, each leading from a cell to one that is reached before it. */
function innerTrees({ mesh: { twins, cellCount }, tiling: { tileOf, count } }: Diamonds): number[] {
  const [exits, isReached]: [number[], Uint8Array] = [[], new Uint8Array(cellCount)];
  const grow = (cell: number): void => {
    isReached[cell] = 1;
    for (let halfEdge = 3 * cell; halfEdge < 3 * cell + 3; halfEdge++) {
      const twin = twins[halfEdge];
      if (twin < 0 || isReached[cellOf(twin)] || tileOf[cellOf(twin)] !== tileOf[cell]) continue;
      exits.push(twin);
      grow(cellOf(twin));
    }
  };
  for (let cell = 0; count < cellCount && cell < cellCount; cell++) if (!isReached[cell]) grow(cell);
  return exits;
}

/** Fills in the outflows inside the tiles: those of the mean flux, and along the trees what each cell then lacks. */
function subdivide(
  { mesh, tiling: { tileOf, count }, arms, areas }: Diamonds,
  cellAreas: Float64Array,
  exits: readonly number[],
  outflows: Float64Array,
): void {
  const { twins, points, cells } = mesh;
  const [totals, means] = [new Float64Array(count), new Float64Array(2 * count)];
  for (let halfEdge = 0; halfEdge < twins.length; halfEdge++) {
    const tile = tileOf[cellOf(halfEdge)];
    totals[tile] += outflows[halfEdge] / areas[tile];
    for (let axis = 0; axis < 2; axis++)
      means[2 * tile + axis] += (outflows[halfEdge] * arms[2 * halfEdge + axis]) / areas[tile];
  }
  for (let halfEdge = 0; halfEdge < twins.length; halfEdge++) {
    const [tile, start, end] = [tileOf[cellOf(halfEdge)], 2 * cells[halfEdge], 2 * cells[next(halfEdge)]];
    if (twins[halfEdge] >= 0 && tileOf[cellOf(twins[halfEdge])] === tile)
      outflows[halfEdge] =
        means[2 * tile] * (points[end + 1] - points[start + 1]) + means[2 * tile + 1] * (points[start] - points[end]);
  }
  for (const exit of exits.toReversed()) {
    const cell = cellOf(exit);
    outflows[exit] +=
      totals[tileOf[cell]] * cellAreas[cell] - (outflows[3 * cell] + outflows[3 * cell + 1] + outflows[3 * cell + 2]);
    outflows[twins[exit]] = -outflows[exit];
  }
}

/** Each volume's value is the mean; but a triangle's is that at its centre, which may lie off the centroid. */
export function quadraticSolution(
  setting: Setting,
  diamonds: Diamonds,
  x: Float64Array,
  { outflows }: VolumeFluxes,
): BrokenPolynomial {
  const {
    mesh,
    coefficients: { areas: cellAreas },
  } = setting;
  const {
    tiling: { tileOf, count, shapes },
    areas,
    isTwoPoint,
  } = diamonds;
  const exits = innerTrees(diamonds);
  if (exits.length > 0) subdivide(diamonds, cellAreas, exits, outflows);
  const field = {
    mesh,
    degree: 2,
    modes: new Float64Array(6 * mesh.cellCount),
    mayJump: true,
    tileOf: count < mesh.cellCount ? tileOf : undefined,
  };
  const { modes } = field;
  contract(quadraticTable(), mesh.cellCount, fluxMetrics(setting), outflows, modes);
  for (const exit of exits) modes[6 * cellOf(exit)] = traceOn(field, mesh.twins[exit])[0] - traceOn(field, exit)[0];
  const levels = x.slice(0, count);
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    if (!isTwoPoint || shapes[tileOf[cell]] !== TRIANGLE || cellAreas[cell] < 0.75 * areas[tileOf[cell]]) {
      levels[tileOf[cell]] -= (modes[6 * cell] * cellAreas[cell]) / areas[tileOf[cell]];
      continue;
    }
    // The centre's barycentric coordinate for a vertex is its half diamond's share of the area, at the edge opposite.
    const share = (halfEdge: number): number => halfDiamondArea(diamonds, halfEdge) / cellAreas[cell];
    levels[tileOf[cell]] -= polynomialAt(modes.subarray(6 * cell, 6 * cell + 6), share(3 * cell + 2), share(3 * cell));
  }
  for (let cell = 0; cell < mesh.cellCount; cell++) modes[6 * cell] += levels[tileOf[cell]];
  return field;
}
