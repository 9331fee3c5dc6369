// What the parts of a residual can do to a function v of unit energy, where sinks share the work with diffusion. The
// cut-offs are those of Cheddadi, Fučík, Prieto and Vohralík (2009), with lengths measured by A⁻¹.

import type { Doubt } from "../../data/projection.ts";
import { findRanges } from "../../data/ranges.ts";
import { sequence } from "../../element/vectors.ts";
import { edgeLength } from "../../mesh/geometry.ts";
import { cellOf } from "../../mesh/mesh.ts";
import type { Drainage } from "../../reconstruct/network.ts";
import { createNetwork } from "../../reconstruct/network.ts";
import type { Residual } from "../../reconstruct/residual.ts";
import { whitneySquare } from "../../reconstruct/route.ts";
import type { Setting } from "./discretise.ts";
import type { ProjectedModel } from "./loads.ts";
import { materialOf } from "./model.ts";
import type { DiffusionResidual } from "./residual.ts";
import { shapeFactor, TRACE } from "./residual.ts";

/** Lower bounds of the weights of v² in the norm: λ² on each cell, and κ on the outer half-edges that have one. */
export interface Sinks {
  readonly cells: Float64Array;
  readonly edges: ReadonlyMap<number, number>;
}

/** A functional is at most Σ_K costs_K |||v|||_K + loose ‖v‖. */
export interface Price {
  readonly costs: Float64Array;
  readonly loose: number;
}

/** The root of the sum of the squares of `count` numbers from `first` on. */
export function runNorm(values: Float64Array, first: number, count: number): number {
  let square = 0;
  for (let at = first; at < first + count; at++) square += values[at] * values[at];
  return Math.sqrt(square);
}

export function diffusionSinks({
  model,
  mesh,
  coefficients: {
    boundary: { robin },
  },
}: ProjectedModel): Sinks {
  const onEdges = findRanges(mesh, robin.halfEdges, (i) => robin.conditions[i].coefficient).floors;
  return {
    cells: findRanges(mesh, null, (cell) => materialOf(model, mesh, cell).reaction).floors,
    edges: edgeSinks(robin.halfEdges, onEdges),
  };
}

export function edgeSinks(halfEdges: readonly number[], floors: Float64Array): Sinks["edges"] {
  return new Map(halfEdges.flatMap((halfEdge, i) => (floors[i] > 0 ? [[halfEdge, floors[i]]] : [])));
}

/** Each factor is by cell, and multiplies the norm of some moments. */
export class Cutoffs {
  /** λ²h² */
  readonly dominance: Float64Array;
  /** For a source with mean zero, and for any. */
  readonly inside: Float64Array;
  readonly whole: Float64Array;
  /** For data on an edge against v less its mean over the cell, and against v. */
  readonly along: Float64Array;
  readonly wholeAlong: Float64Array;
  /** Cells whose piece has an amount that nothing can take. */
  readonly stranded = new Set<number>();
  readonly edgeShunts: ReadonlyMap<number, number>;
  private readonly network: ReturnType<typeof createNetwork>;

  /** With a `rate`, what a sink of that strength would take is left loose. */
  constructor(
    private readonly setting: Setting,
    private readonly residual: Residual,
    readonly sinks: Sinks,
    private readonly rate: number = 0,
  ) {
    const {
      mesh,
      coefficients: { areas },
    } = setting;
    [this.dominance, this.inside, this.whole, this.along, this.wholeAlong] = sequence(
      5,
      () => new Float64Array(areas.length),
    );
    for (let cell = 0; cell < areas.length; cell++) {
      const shape = shapeFactor(residual.metrics, cell);
      const whole = 1 / Math.sqrt(sinks.cells[cell] * areas[cell]);
      this.dominance[cell] = sinks.cells[cell] * areas[cell] * shape;
      this.whole[cell] = whole;
      this.inside[cell] = Math.min(Math.sqrt(shape) / Math.PI, whole);
      // ‖v‖²_e / |e| ≤ (‖v‖² + h ‖v‖ ‖A^½∇v‖) / |K|
      this.wholeAlong[cell] = Math.sqrt(whole * (whole + Math.sqrt(shape) / 2));
      this.along[cell] = Math.min(Math.sqrt(TRACE * shape), this.wholeAlong[cell]);
    }
    this.edgeShunts = new Map(
      [...sinks.edges].map(([halfEdge, weight]) => [halfEdge, weight * edgeLength(mesh, halfEdge)]),
    );
    this.network = createNetwork(residual, {
      cells: areas.map((area, cell) => area * (sinks.cells[cell] + rate)),
      edges: this.edgeShunts,
    });
  }

  drain(amounts: Float64Array): Drainage {
    const { list, ofCell } = this.setting.pieces;
    const drainage = this.network(amounts);
    // A floating piece is in balance up to rounding.
    for (const [cell, left] of drainage.stranded)
      if (left !== 0 && list[ofCell[cell]].hold !== "floating") this.stranded.add(cell);
    return drainage;
  }

  /** Of Σ_K amount_K × the mean of v on K. */
  means(amounts: Float64Array): Price {
    const {
      residual: { metrics },
      sinks,
      rate,
    } = this;
    const { areas } = this.setting.coefficients;
    const { flows, absorbed } = this.drain(amounts);
    const squares = new Float64Array(areas.length);
    let loose = 0;
    for (let cell = 0; cell < areas.length; cell++) {
      const level = absorbed[cell] === 0 ? 0 : absorbed[cell] / (sinks.cells[cell] + rate);
      squares[cell] = whitneySquare(metrics, flows, cell) + (level * level * sinks.cells[cell]) / areas[cell];
      loose += (level * rate) ** 2 / areas[cell];
    }
    for (const [halfEdge, shunt] of this.edgeShunts) squares[cellOf(halfEdge)] += flows[halfEdge] ** 2 / shunt;
    return { costs: squares.map(Math.sqrt), loose: Math.sqrt(loose) };
  }

  /** Of errors in the cells' integrals, with any signs. As |v| has the energy of v, positive ones are the worst. */
  quadrature({
    uncertainties,
    inflowRemainders,
  }: Pick<DiffusionResidual, "uncertainties" | "inflowRemainders">): Price {
    const {
      pieces: { list, ofCell },
      coefficients: { areas },
    } = this.setting;
    if (!uncertainties) return { costs: new Float64Array(areas.length), loose: 0 };
    const spreads = new Float64Array(list.length);
    for (let cell = 0; cell < areas.length; cell++)
      if (list[ofCell[cell]].hold === "floating")
        spreads[ofCell[cell]] += uncertainties[cell] / list[ofCell[cell]].area;
    const price = this.means(uncertainties.map((own, cell) => own + spreads[ofCell[cell]] * areas[cell]));
    for (const halfEdge of inflowRemainders.keys())
      price.costs[cellOf(halfEdge)] += this.along[cellOf(halfEdge)] * uncertainties[cellOf(halfEdge)];
    return price;
  }
}

export function strandedDoubts({ stranded }: Cutoffs): Doubt[] {
  return [...stranded].map((cell) => ({ cell, reason: "no sink is sure to hold the solution's level on this mesh" }));
}
