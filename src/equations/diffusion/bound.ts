// The guaranteed bound on the energy error; docs/bound.md derives it.
//
//   error² ≤ (√(Σ_K (‖δ‖_K + oscillation_K)²) + imbalance + quadrature)² + ‖Dirichlet lifting‖² + rounding²
//
// It holds for any continuous u_h with the interpolated Dirichlet values, however badly it solves the system. For any
// other, the distance from such a function joins the lifting.

import type { Backend } from "../../backend/backend.ts";
import { type Doubt, meanOf } from "../../data/projection.ts";
import { modeCount } from "../../element/modes.ts";
import { dot, largestMagnitude, sum } from "../../element/vectors.ts";
import { InputError, showList, showNumber, showPoint } from "../../errors.ts";
import { boundingBox, boxSize, edgeLength } from "../../mesh/geometry.ts";
import { cellOf } from "../../mesh/mesh.ts";
import { completeCells } from "../../reconstruct/cell-flux.ts";
import { equilibrate } from "../../reconstruct/equilibrate.ts";
import { type FanChunk, fanChunks } from "../../reconstruct/fans.ts";
import { drainageForest, meanDefects, routeDefects, worstRouting } from "../../reconstruct/route.ts";
import type { Jump } from "./dirichlet.ts";
import type { Setting } from "./discretise.ts";
import { type Lifting, liftDirichlet } from "./lifting.ts";
import { type DiffusionResidual, formResidual } from "./residual.ts";
import { type Approximation, type DiscreteSolution, typicalConductivity } from "./solver.ts";

/** The terms of the bound, each as a norm over the whole mesh. */
export interface BoundParts {
  /** The distance between the solution's flux and the equilibrated one. */
  readonly flux: number;
  /** What polynomials miss of the source and of the Neumann and Robin data. */
  readonly oscillation: number;
  /** An allowance for errors in the integrals of those data. */
  readonly quadrature: number;
  /** What the solution misses of the Dirichlet data. */
  readonly dirichlet: number;
  /** The share of `flux` that is owed to the inexact solve and to 32-bit rounding. */
  readonly algebraic: number;
  /** An allowance for 64-bit rounding. */
  readonly rounding: number;
  /** Unless the elements are Lagrange triangles: the distance between the solution and a continuous function. */
  readonly nonconformity?: number;
  /** From `certify`, where the other parts are those of the reference solution: the distance from that. */
  readonly distance?: number;
}

export interface ErrorEstimate {
  readonly estimate: number;
  /** Null if `notes` give a reason why the estimate is not guaranteed. */
  readonly upperBound: number | null;
  readonly parts: BoundParts;
  /** Each cell's share: their squares sum to about the square of the estimate. */
  readonly indicators: Float64Array;
  /** Cells that must be refined before a bound can be given. */
  readonly unresolved: readonly number[];
  /** The error that storing the solution in 64 bits may cause. No refinement gets below it. */
  readonly floor: number;
  readonly notes: readonly string[];
}

/** What the lower bound reuses. */
export interface PatchedResidual {
  readonly residual: DiffusionResidual;
  readonly chunks: readonly FanChunk[];
}

/** The equilibrated flux is -A∇u_h + δ; these are the coefficients of δ. */
export interface FluxCorrection {
  readonly traces: Float64Array;
  readonly curls: Float64Array;
  /** ‖δ‖² on each cell. */
  readonly squares: Float64Array;
}

/** A bound, with all that it was made of. */
export interface Equilibration<Solution extends Approximation = DiscreteSolution> {
  readonly solution: Solution;
  readonly bound: ErrorEstimate;
  readonly patched: PatchedResidual;
  readonly correction: FluxCorrection;
  readonly lifting: Lifting;
  /** The cost of what the sinks had to take. */
  readonly imbalance: number;
}

/**
 * Where no Dirichlet edge can take the sum D of a piece's defects, its sinks do, each in proportion to its
 * strength. That costs D² / (energy of the constant 1), which is returned. The solver leaves D at rounding level.
 */
function absorbImbalance(
  { mesh, pieces, coefficients }: Setting,
  defects: Float64Array,
  leave: (halfEdge: number, outflow: number) => void,
): number {
  if (pieces.list.every(({ hold }) => hold === "fixed")) return 0;
  const { areas, reaction, transfer, boundary } = coefficients;
  const totals = new Float64Array(pieces.list.length);
  for (let cell = 0; cell < defects.length; cell++) totals[pieces.ofCell[cell]] += defects[cell];
  const shares = pieces.list.map(({ hold, sink }, piece) => (hold === "sink" ? totals[piece] / sink : 0));
  for (let cell = 0; reaction && cell < defects.length; cell++) {
    defects[cell] -= shares[pieces.ofCell[cell]] * areas[cell] * meanOf(reaction, cell);
  }
  boundary.robin.halfEdges.forEach((halfEdge, i) => {
    const outflow = shares[pieces.ofCell[cellOf(halfEdge)]] * edgeLength(mesh, halfEdge) * meanOf(transfer, i);
    leave(halfEdge, outflow);
    defects[cellOf(halfEdge)] -= outflow;
  });
  return sum(shares.map((share, piece) => share * totals[piece]));
}

/** What errors of these sizes in the cells' integrals can cost, on their way to a Dirichlet edge or a sink. */
function quadratureCost(discretisation: Setting, residual: DiffusionResidual, forest: Int32Array): number {
  const { uncertainties } = residual;
  if (!uncertainties) return 0;
  const { pieces, coefficients } = discretisation;
  const rest = uncertainties.slice();
  const absorbed = Math.sqrt(absorbImbalance(discretisation, rest, () => undefined));
  // What a sink takes, or on a floating piece the even spread, must be routed as well.
  const totals = new Float64Array(pieces.list.length);
  for (let cell = 0; cell < rest.length; cell++) totals[pieces.ofCell[cell]] += uncertainties[cell];
  const sizes = uncertainties.map((own, cell) => {
    const { hold, area } = pieces.list[pieces.ofCell[cell]];
    return (
      own + (hold === "floating" ? (totals[pieces.ofCell[cell]] * coefficients.areas[cell]) / area : own - rest[cell])
    );
  });
  return worstRouting(residual, forest, sizes) + absorbed;
}

/** Rounding in forming the residual and the boundary values (`allowance`), and in storing the solution (`floor`). */
function roundingLevels({ discretisation, field, norm }: Approximation): { allowance: number; floor: number } {
  const { metrics, boundary } = discretisation.coefficients;
  const { degree, modes } = field;
  const size = modeCount(degree);
  const levelEnergy = (cell: number): number => (metrics[3 * cell] + metrics[3 * cell + 2]) * modes[cell * size] ** 2;
  let slopes = 0;
  let levels = 0;
  for (let cell = 0; cell < field.mesh.cellCount; cell++) {
    let variation = 0;
    for (let k = cell * size + 1; k < (cell + 1) * size; k++) variation += modes[k] * modes[k];
    slopes += (metrics[3 * cell] + metrics[3 * cell + 2]) * variation;
    levels += levelEnergy(cell);
  }
  const boundaryLevels = sum(boundary.dirichlet.halfEdges.map((halfEdge) => levelEnergy(cellOf(halfEdge))));
  const allowance =
    Number.EPSILON *
    Math.hypot(64 * degree ** 2 * Math.sqrt(slopes), 8 * degree * Math.sqrt(boundaryLevels), 64 * norm);
  return { allowance, floor: Math.hypot(allowance, 4 * degree * Number.EPSILON * Math.sqrt(levels)) };
}

/** Below this size, the squares of a flux's or a value's rounding errors underflow, and the bound would be zero. */
const LEAST_SIZE = 1e-130;

function refuseUnderflow(
  { discretisation: { model }, field }: Approximation,
  { sources, jumps }: DiffusionResidual,
): void {
  const conductivity = typicalConductivity(model);
  const flux = Math.max(
    conductivity * largestMagnitude(field.modes),
    largestMagnitude(sources),
    largestMagnitude(jumps),
  );
  if (flux > 0 && Math.min(flux, flux / conductivity) < LEAST_SIZE)
    throw new InputError(
      "the solution's energy underflows 64-bit numbers. Choose units that bring the data nearer to one.",
    );
}

function jumpNote(jumps: readonly Jump[]): string {
  const places = jumps.map(({ x, y, values }) => `${showPoint(x, y)} between ${values.map(showNumber).join(" and ")}`);
  return (
    `There is no upperBound: the Dirichlet data jump at ${showList([...new Set(places)], 8)}, so the solution has ` +
    "infinite energy. The estimate weighs the error by the distance from the jumps. To get a bound, make the data " +
    "continuous or leave an insulated gap."
  );
}

/** Near a jump the indicators never fall, so each is scaled by its cell's distance from the nearest one. */
function weighByDistance({ mesh }: Setting, jumps: readonly Jump[], indicators: Float64Array): void {
  const { points, cells } = mesh;
  const range = boxSize(boundingBox(points)) / 4;
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    let nearest = range * range;
    for (const { x, y } of jumps) {
      let furthest = 0;
      for (let corner = 3 * cell; corner < 3 * cell + 3; corner++) {
        furthest = Math.max(furthest, (points[2 * cells[corner]] - x) ** 2 + (points[2 * cells[corner] + 1] - y) ** 2);
      }
      nearest = Math.min(nearest, furthest);
    }
    indicators[cell] *= Math.sqrt(nearest) / range;
  }
}

/** How a method other than Lagrange's on triangles comes by its flux and its potential. */
export interface Reconstruction {
  /** The moments of δ on each half-edge, with the residual's jumps. */
  traces(patched: PatchedResidual): Promise<Float64Array>;
  /** On each cell, the energy norm of a continuous function with the interpolated Dirichlet values less the solution. */
  distances(patched: PatchedResidual): Promise<Float64Array>;
}

export async function boundError<Solution extends Approximation>(
  backend: Backend,
  solution: Solution,
  pause: () => Promise<void>,
  reconstruction: Reconstruction | null = null,
): Promise<Equilibration<Solution>> {
  const { discretisation, field } = solution;
  const residual = formResidual(discretisation, field);
  refuseUnderflow(solution, residual);
  const chunks = fanChunks(residual, backend.chunk);
  const distances = await reconstruction?.distances({ residual, chunks });
  const traces = await (reconstruction?.traces({ residual, chunks }) ?? equilibrate(backend, residual, chunks, pause));
  const defects = meanDefects(residual, traces);
  const imbalance = Math.sqrt(
    absorbImbalance(discretisation, defects, (halfEdge, outflow) => {
      traces[halfEdge * (field.degree + 1)] += outflow;
    }),
  );
  const forest = drainageForest(residual);
  const routed = routeDefects(residual, forest, traces, defects);
  const quadrature = quadratureCost(discretisation, residual, forest);
  const { curls, squares, checkedSquares } = await completeCells(backend, residual, traces, pause);
  const lifting = liftDirichlet(discretisation.coefficients, discretisation.dirichlet);
  const levels = roundingLevels(solution);
  // Jumps are differences of rounded values.
  const { allowance, floor } = distances ? { ...levels, allowance: levels.floor } : levels;

  const notes: string[] = [];
  const flux = Math.sqrt(sum(checkedSquares));
  const faithful = Math.abs(Math.sqrt(sum(squares)) - flux) <= 0.01 * flux;
  if (!faithful) notes.push("The GPU's indicators differ from the 64-bit check, so the checked ones were used.");
  const indicators = new Float64Array(squares.length);
  let residualSquare = 0;
  let oscillationSquare = 0;
  for (let cell = 0; cell < indicators.length; cell++) {
    const oscillation = residual.oscillation ? residual.oscillation[cell] : 0;
    residualSquare += (Math.sqrt(checkedSquares[cell]) + oscillation) ** 2;
    oscillationSquare += oscillation * oscillation;
    indicators[cell] = Math.sqrt(faithful ? squares[cell] : checkedSquares[cell]) + oscillation;
  }
  const uncertainty = sum(residual.uncertainties ?? []);
  residual.uncertainties?.forEach((own, cell) => {
    if (own > 0) indicators[cell] = Math.sqrt(indicators[cell] ** 2 + (quadrature ** 2 * own) / uncertainty);
  });
  const nonconformity = distances && Math.sqrt(dot(distances, distances));
  const apart = distances ?? new Float64Array(indicators.length);
  for (const [cell, norm] of lifting.norms) apart[cell] += norm;
  for (let cell = 0; cell < apart.length; cell++)
    if (apart[cell] > 0) indicators[cell] = Math.sqrt(indicators[cell] ** 2 + apart[cell] ** 2);
  const dirichlet = Math.sqrt(sum([...lifting.norms.values()].map((norm) => norm * norm)));
  let estimate = Math.hypot(
    Math.sqrt(residualSquare) + imbalance + quadrature,
    Math.sqrt(dot(apart, apart)),
    allowance,
  );
  const doubts: Doubt[] = [...residual.doubts, ...lifting.doubts];
  if (doubts.length > 0) notes.push(`There is no upperBound: ${doubts[0].reason}.`);
  if (lifting.jumps.length > 0) {
    notes.push(jumpNote(lifting.jumps));
    weighByDistance(discretisation, lifting.jumps, indicators);
    estimate = Math.sqrt(sum(indicators.map((indicator) => indicator * indicator)));
  }
  const bound = {
    estimate,
    upperBound: doubts.length === 0 && lifting.jumps.length === 0 ? estimate : null,
    parts: {
      flux,
      oscillation: Math.sqrt(oscillationSquare),
      quadrature,
      dirichlet,
      algebraic: Math.hypot(routed, imbalance),
      rounding: allowance,
      ...(distances && { nonconformity }),
    },
    indicators,
    unresolved: doubts.map(({ cell }) => cell),
    floor,
    notes,
  };
  return {
    solution,
    bound,
    patched: { residual, chunks },
    correction: { traces, curls, squares: checkedSquares },
    lifting,
    imbalance,
  };
}
