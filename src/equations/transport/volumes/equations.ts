// The finite volume equations with their data, and the fluxes of given values.

import { multiply } from "../../../backend/cpu/sparse.ts";
import type { Demand } from "../../../backend/limits.ts";
import { meanOf } from "../../../data/projection.ts";
import { applyRecords } from "../../../linear/records.ts";
import { plain } from "../../../linear/sparse.ts";
import type { Mesh } from "../../../mesh/mesh.ts";
import { cellOf, next } from "../../../mesh/mesh.ts";
import { plainTiling } from "../../../mesh/tiling.ts";
import type { Space } from "../../../space/space.ts";
import { createSpace } from "../../../space/space.ts";
import { projectCoefficients } from "../../diffusion/coefficients.ts";
import { dirichletModes, interpolateDirichlet } from "../../diffusion/dirichlet.ts";
import type { Setting } from "../../diffusion/discretise.ts";
import type { DiffusionModel } from "../../diffusion/model.ts";
import { sortBoundary } from "../../diffusion/model.ts";
import { findPieces } from "../../diffusion/pieces.ts";
import type { Layout } from "../../method.ts";
import type { ConservativeFlux } from "../face-fluxes.ts";
import type { Diamonds } from "./diamonds.ts";
import { findDiamonds, freeVolumes, overVolumes } from "./diamonds.ts";
import type { VolumeOperator } from "./operator.ts";
import { edgeTotals, volumeMatrix } from "./operator.ts";

/** The setting of the postprocessed solution, which is quadratic. Its potential is cubic. */
export function volumeSetting(
  model: DiffusionModel,
  mesh: Mesh,
  previous: Parameters<typeof projectCoefficients>[3],
  isLenient: boolean = false,
): Setting & { readonly cubic: Space } {
  const degrees = new Uint8Array(mesh.cellCount).fill(2);
  const coefficients = projectCoefficients(model, mesh, degrees, previous);
  const { dirichlet } = coefficients.boundary;
  const cubic = createSpace(mesh, new Uint8Array(mesh.cellCount).fill(3), dirichlet.halfEdges);
  return {
    model,
    mesh,
    degrees,
    coefficients,
    cubic,
    pieces: findPieces(mesh, coefficients, isLenient),
    dirichlet: interpolateDirichlet(cubic, dirichlet),
  };
}

/** By half-edge of a face. */
export interface VolumeFluxes {
  readonly outflows: Float64Array;
  /** What the flow carries. */
  readonly values: Float64Array;
}

export class VolumeEquations {
  private readonly load: Float64Array;
  /** The Dirichlet values, which the rises across their faces lack. */
  private readonly offsets: Float64Array;
  /** By half-edge, ∫ g + α × ambient. */
  private readonly supplies: ReadonlyMap<number, number>;

  constructor(
    readonly setting: Setting,
    readonly operator: VolumeOperator,
  ) {
    const {
      mesh,
      coefficients: { areas, source, boundary, neumann, supply },
      pieces,
      dirichlet,
    } = setting;
    const { diamonds, factors, flows, toSlots } = operator;
    const {
      faces,
      others,
      vertexUnknowns,
      tiling: { tileOf },
      isTwoPoint,
    } = diamonds;
    const given = dirichletModes(dirichlet);
    this.supplies = edgeTotals(mesh, [boundary.neumann.halfEdges, neumann], [boundary.robin.halfEdges, supply]);
    this.load = overVolumes(diamonds, areas, (cell) => meanOf(source, cell) - pieces.list[pieces.ofCell[cell]].excess);
    this.offsets = new Float64Array(toSlots.rowCount);
    for (let face = 0; face < faces.length; face++) {
      if (others[face] >= 0) continue;
      const halfEdge = faces[face];
      const inflow = this.supplies.get(halfEdge) ?? 0;
      this.offsets[4 * face] = given.get(halfEdge)?.[0] ?? 0;
      this.load[tileOf[cellOf(halfEdge)]] += inflow * (factors[6 * face + 2] - flows[halfEdge] * factors[6 * face + 5]);
      if (isTwoPoint) continue;
      const along = (factors[6 * face + 2] * diamonds.weights[3 * halfEdge + 1]) / diamonds.weights[3 * halfEdge];
      this.load[vertexUnknowns[mesh.cells[halfEdge]]] += inflow * (0.5 + along);
      this.load[vertexUnknowns[mesh.cells[next(halfEdge)]]] += inflow * (0.5 - along);
    }
  }

  /** Writes the Dirichlet values of the vertices. */
  hold(x: Float64Array): Float64Array {
    const {
      mesh,
      dirichlet: { edges, vertexValues },
    } = this.setting;
    const { vertexUnknowns, isTwoPoint } = this.operator.diamonds;
    for (const [i, { halfEdge }] of isTwoPoint ? [] : edges.entries())
      for (const [end, corner] of [halfEdge, next(halfEdge)].entries())
        x[vertexUnknowns[mesh.cells[corner]]] = vertexValues[i][end];
    return x;
  }

  /** The residual as a function of the values. With a rate, it is that of a backward Euler step from `before`. */
  residual(rate: number = 0, before: Float64Array | null = null): (x: Float64Array) => Float64Array {
    const { setting, operator, offsets } = this;
    const matrix = volumeMatrix(setting, operator, rate);
    const load = before
      ? this.load.map((own, unknown) => own + rate * operator.volumes[unknown] * before[unknown])
      : this.load;
    return (x: Float64Array) =>
      applyRecords(matrix, x, offsets).map((image, unknown) => (operator.isHeld[unknown] ? 0 : load[unknown] - image));
  }

  fluxes(x: Float64Array): VolumeFluxes {
    const {
      toSlots,
      factors,
      diamonds: { faces, others, mesh },
    } = this.operator;
    const [slots, outflows, values] = [toSlots.rowCount, mesh.twins.length, mesh.twins.length].map(
      (length) => new Float64Array(length),
    );
    multiply(plain(toSlots), x, slots, this.offsets, 1);
    for (let face = 0, at = 0; face < faces.length; face++, at += 6) {
      const [own, other] = [faces[face], others[face]];
      const [jump, rise, inflow] = [
        slots[4 * face],
        slots[4 * face + 1],
        other < 0 ? (this.supplies.get(own) ?? 0) : 0,
      ];
      outflows[own] = -(factors[at] * jump + factors[at + 1] * rise + factors[at + 2] * inflow);
      values[own] = slots[4 * face + 2] + factors[at + 3] * jump + factors[at + 4] * rise + factors[at + 5] * inflow;
      if (other >= 0) [outflows[other], values[other]] = [-outflows[own], values[own]];
    }
    return { outflows, values };
  }
}

/** As the bounds take them. `residual` is that of the equations, or null. */
export function conservativeVolumes(
  { mesh, tiling: { tileOf, count } }: Diamonds,
  { values }: VolumeFluxes,
  residual: Float64Array | null,
): ConservativeFlux {
  const [imbalances, isSeen] = [new Float64Array(mesh.cellCount), new Uint8Array(count)];
  for (let cell = 0; residual && cell < mesh.cellCount; cell++) {
    if (!isSeen[tileOf[cell]]) imbalances[cell] = residual[tileOf[cell]];
    isSeen[tileOf[cell]] = 1;
  }
  return {
    degrees: new Uint8Array(mesh.cellCount),
    tileOf,
    outflows: null,
    values,
    imbalances: residual && imbalances,
  };
}

/** Bytes that stay live for each triangle. Counted low, to refuse no run that fits. */
const CELL_BYTES = 1500;

export function volumeDemand(
  model: DiffusionModel,
  { mesh, tiling = plainTiling(mesh) }: Layout,
  needsMeans: boolean,
): Demand {
  const held = sortBoundary(model, mesh).dirichlet.halfEdges;
  return {
    dofs: freeVolumes(findDiamonds(model, mesh, tiling, held, needsMeans), held),
    bytes: CELL_BYTES * mesh.cellCount,
    longest: 8 * mesh.cellCount,
  };
}
