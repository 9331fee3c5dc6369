// What holds the level of the solution on each connected piece of the mesh.

import { meanOf, type Projection } from "../../data/projection.ts";
import { modeCount } from "../../element/modes.ts";
import { InputError, showNumber, showPoint } from "../../errors.ts";
import { edgeLength } from "../../mesh/geometry.ts";
import { cellOf, type Mesh } from "../../mesh/mesh.ts";
import { connectedPieces } from "../../mesh/topology.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import { BALANCE } from "../estimate.ts";
import type { Coefficients } from "./coefficients.ts";

/** A Dirichlet edge; else reaction or a Robin edge; else nothing, and then the mean is set to zero. */
export type Hold = "fixed" | "sink" | "floating";

export interface Piece {
  hold: Hold;
  /** One of its vertices. */
  vertex: number;
  area: number;
  /** ∫ c + ∮ α: the energy of the constant 1. */
  sink: number;
  /** What is taken from the source of a floating piece to balance it exactly. */
  excess: number;
}

export interface Pieces {
  readonly list: readonly Piece[];
  readonly ofCell: Int32Array;
}

export function findPieces(mesh: Mesh, coefficients: Coefficients, isLenient: boolean): Pieces {
  const { areas, boundary, reaction, transfer } = coefficients;
  const { pieces: ofCell, count } = connectedPieces(mesh);
  const list = Array.from(
    { length: count },
    (): Piece => ({ hold: "floating", vertex: -1, area: 0, sink: 0, excess: 0 }),
  );
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    const piece = list[ofCell[cell]];
    if (piece.vertex < 0) piece.vertex = mesh.cells[3 * cell];
    piece.area += areas[cell];
    if (reaction) piece.sink += areas[cell] * meanOf(reaction, cell);
  }
  boundary.robin.halfEdges.forEach((halfEdge, i) => {
    list[ofCell[cellOf(halfEdge)]].sink += edgeLength(mesh, halfEdge) * meanOf(transfer, i);
  });
  for (const piece of list) if (piece.sink > 0) piece.hold = "sink";
  for (const halfEdge of boundary.dirichlet.halfEdges) list[ofCell[cellOf(halfEdge)]].hold = "fixed";
  const pieces = { list, ofCell };
  if (list.some(({ hold }) => hold === "floating")) balance(mesh, coefficients, pieces, isLenient);
  return pieces;
}

/** `place` tells the piece, if there are several. */
export function imbalanceError(made: number, inflow: number, place: string | null): InputError {
  return new InputError(
    `the Neumann data are incompatible with the source${place ? ` on the piece of the mesh at ${place}` : ""}: ` +
      `the source integrates to ${showNumber(made)} and the inflow to ${showNumber(inflow)}, and with no Dirichlet ` +
      `or Robin boundary and no reaction they must sum to zero, not ${showNumber(made + inflow)}. ` +
      "Balance them, or fix the value on a boundary, such as an inlet.",
  );
}

/** Without a sink there is a solution only if ∫ f + ∮ g = 0. */
function balance(
  mesh: Mesh,
  { areas, boundary, source, neumann }: Coefficients,
  { list, ofCell }: Pieces,
  isLenient: boolean,
): void {
  const totals = list.map(() => ({ source: 0, inflow: 0, allowed: 0 }));
  const add = (
    key: "source" | "inflow",
    { width, modes, uncertainties }: Projection,
    item: number,
    cell: number,
    measure: number,
  ): void => {
    const total = totals[ofCell[cell]];
    total[key] += measure * modes[item * width];
    let size = 0;
    for (let k = 0; k < width; k++) size += Math.abs(modes[item * width + k]);
    total.allowed += measure * (BALANCE * size + (uncertainties?.[item] ?? 0));
  };
  for (let cell = 0; cell < mesh.cellCount; cell++) add("source", source, cell, cell, areas[cell]);
  boundary.neumann.halfEdges.forEach((halfEdge, i) => {
    add("inflow", neumann, i, cellOf(halfEdge), edgeLength(mesh, halfEdge));
  });
  list.forEach((piece, index) => {
    if (piece.hold !== "floating") return;
    const { source: made, inflow, allowed } = totals[index];
    piece.excess = (made + inflow) / piece.area;
    if (isLenient || Math.abs(made + inflow) <= allowed) return;
    const corner = showPoint(mesh.points[2 * piece.vertex], mesh.points[2 * piece.vertex + 1]);
    throw imbalanceError(made, inflow, list.length > 1 ? corner : null);
  });
}

/** Gives a function the mean zero on each floating piece, and returns what it took from each piece. */
export function centre(
  { list, ofCell }: Pieces,
  areas: Float64Array,
  { modes, degree }: BrokenPolynomial,
): Float64Array {
  const [size, means] = [modeCount(degree), new Float64Array(list.length)];
  if (!list.some(({ hold }) => hold === "floating")) return means;
  ofCell.forEach((piece, cell) => {
    if (list[piece].hold === "floating") means[piece] += (areas[cell] * modes[cell * size]) / list[piece].area;
  });
  ofCell.forEach((piece, cell) => {
    modes[cell * size] -= means[piece];
  });
  return means;
}
