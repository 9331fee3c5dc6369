// The convective flux q of a conservative method on the edges, against those of the solution and of the potential.

import { contract } from "../../backend/cpu/contract.ts";
import { edgePoint, intervalModes, modeCount, triangleModes } from "../../element/modes.ts";
import { intervalRule } from "../../element/quadrature.ts";
import type { Table } from "../../element/table.ts";
import { makeTable } from "../../element/table.ts";
import { sequence } from "../../element/vectors.ts";
import { memo } from "../../memo.ts";
import { cellOf } from "../../mesh/mesh.ts";
import type { Residual } from "../../reconstruct/residual.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";

/** What a conservative method says of its fluxes. */
export interface ConservativeFlux {
  /** Of the Raviart-Thomas fields on each cell. */
  readonly degrees: Uint8Array;
  readonly tileOf: Int32Array;
  /** For each half-edge, `width` moments of the diffusive outflow. Null if that is the solution's own. */
  readonly outflows: ((width: number) => Float64Array) | null;
  /** For each half-edge the value that the flow carries. Null for the trace upstream. */
  readonly values: Float64Array | null;
  /** If the method's sinks are not the solution's own: by cell, what the solver left of its equation. */
  readonly imbalances: Float64Array | null;
}

/** All are by half-edge, and zero inside tiles but for `jumps`. */
export interface FaceFluxes {
  /** The moments of (q - b u_h)·n. */
  readonly excesses: Float64Array;
  /** The integrals of (q - b s)·n, of (q - b {u_h})·n, and of b·n [u_h] / 2. */
  readonly overPotential: Float64Array;
  readonly overAverage: Float64Array;
  readonly jumps: Float64Array;
}

/** From the modes of a cell to its values at the Gauss points of its edges. */
const edgeValues = memo((degree: number, pointCount: number): Table => {
  const { x } = intervalRule(pointCount);
  const size = modeCount(degree);
  const modes = sequence(3, (edge) =>
    sequence(pointCount, (k) => triangleModes(degree, ...edgePoint(edge, x[k]), new Float64Array(size))),
  ).flat();
  return makeTable(1, size, modes.length, (_, mode) => modes.map((own) => own[mode]));
});

export const facePointCount = (degree: number): number => degree + 2;

/** `flows` are as `edgeFlows` gives them. On a Dirichlet edge the potential stands for the value beyond. */
export function faceFluxes(
  { free }: Residual,
  field: BrokenPolynomial,
  change: BrokenPolynomial,
  { tileOf, values }: ConservativeFlux,
  flows: Float64Array,
): FaceFluxes {
  const {
    mesh: { twins, cellCount },
    degree,
  } = field;
  const count = facePointCount(degree);
  const { x, weights } = intervalRule(count);
  const modes = sequence(count, (k) => intervalModes(degree, x[k], new Float64Array(degree + 1)));
  const [own, changes] = [field, change].map((each) => {
    const found = new Float64Array(twins.length * count);
    contract(edgeValues(each.degree, count), cellCount, null, each.modes, found);
    return found;
  });
  const excesses = new Float64Array(values ? 0 : twins.length * (degree + 1));
  const [overPotential, overAverage, jumps] = sequence(3, () => new Float64Array(twins.length));
  for (let halfEdge = 0; halfEdge < twins.length; halfEdge++) {
    const twin = free[halfEdge] ? -1 : twins[halfEdge];
    const isInside = twin >= 0 && tileOf[cellOf(twin)] === tileOf[cellOf(halfEdge)];
    for (let k = 0, at = halfEdge * count; k < count; k++, at++) {
      const flow = weights[k] * flows[at];
      const rise = twin >= 0 ? own[(twin + 1) * count - 1 - k] - own[at] : free[halfEdge] ? changes[at] : 0;
      jumps[halfEdge] -= (flow * rise) / 2;
      if (isInside) continue;
      const excess = values ? values[halfEdge] - own[at] : flow < 0 ? rise : 0;
      overPotential[halfEdge] += flow * (excess - changes[at]);
      overAverage[halfEdge] += flow * (excess - rise / 2);
      for (let n = 0; !values && n <= degree; n++) excesses[halfEdge * (degree + 1) + n] += flow * excess * modes[k][n];
    }
    if (twin >= 0 && twin < halfEdge)
      [overPotential[twin], overAverage[twin]] = [-overPotential[halfEdge], -overAverage[halfEdge]];
  }
  return { excesses, overPotential, overAverage, jumps };
}
