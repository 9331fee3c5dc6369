// What the estimators know of a solution. Each piece is made when it is first asked for.

import type { Backend } from "../../backend/backend.ts";
import { meanOf } from "../../data/projection.ts";
import { once } from "../../memo.ts";
import { fanChunks } from "../../reconstruct/fans.ts";
import { findMismatch, type Mismatch, type Potential, reconstructPotential } from "../../reconstruct/potential.ts";
import { edgeSinks, type Sinks } from "../diffusion/cutoffs.ts";
import { dirichletModes } from "../diffusion/dirichlet.ts";
import type { Setting } from "../diffusion/discretise.ts";
import { hasFlow } from "../diffusion/model.ts";
import { distanceSquares } from "../diffusion/nonconformity.ts";
import { type DiffusionResidual, formResidual, netLoads } from "../diffusion/residual.ts";
import type { Approximation } from "../diffusion/solver.ts";
import { carriedLoads, type SinksOn } from "../transport/loads.ts";

/** A solution, as an estimator sees it. */
export interface Subject {
  readonly solution: Approximation;
  /** Each cell's order of convergence. */
  readonly orders: Uint8Array;
  /** Whether the elements are Lagrange triangles, which have the interpolated Dirichlet values and do not jump. */
  readonly isPlain: boolean;
  /** Where the energy is not that of the solution's own setting. */
  readonly energy?: { readonly setting: Setting; readonly sinks: Sinks; readonly caveat: string | null };
}

export interface Evidence extends Subject {
  readonly backend: Backend;
  /** The symmetric problem whose energy measures the error. */
  readonly measure: Setting;
  sinks(): Sinks;
  /** The residual without a velocity. */
  still(): DiffusionResidual;
  /** A velocity carries the potential. */
  residual(sinksOn?: SinksOn): Promise<DiffusionResidual>;
  mismatch(): Mismatch;
  /** By Oswald's averaging. */
  potential(): Promise<Potential>;
  /** On each cell the squared distance from the potential, under the name of its part; none for Lagrange triangles. */
  distance(): Promise<{ nonconformity?: Float64Array }>;
  pause(): Promise<void>;
}

/** An estimate needs no lower bounds of the sinks. */
function meanSinks({ coefficients: { areas, reaction, transfer, boundary } }: Setting): Sinks {
  const { halfEdges } = boundary.robin;
  return {
    cells: reaction ? areas.map((_, cell) => meanOf(reaction, cell)) : new Float64Array(areas.length),
    edges: edgeSinks(
      halfEdges,
      Float64Array.from(halfEdges, (_, i) => meanOf(transfer, i)),
    ),
  };
}

export function gatherEvidence(backend: Backend, subject: Subject, pause: () => Promise<void>): Evidence {
  const {
    solution: { discretisation, field },
    isPlain,
    energy,
  } = subject;
  const measure = energy?.setting ?? discretisation;
  const sinks = once(() => energy?.sinks ?? meanSinks(discretisation));
  const loads = once(() => netLoads(discretisation, field));
  const still = once(() => formResidual(discretisation, field, loads()));
  const mismatch = once(() => findMismatch(still(), field, dirichletModes(discretisation.dirichlet)));
  const potential = once(async () => {
    const found = await reconstructPotential(backend, mismatch(), fanChunks(still(), backend.chunk), false, pause);
    return { ...found, correction: once(found.correction) };
  });
  async function residual(sinksOn: SinksOn = "solution"): Promise<DiffusionResidual> {
    if (isPlain || (!hasFlow(discretisation.model) && sinksOn === "solution")) return still();
    const change = (await potential()).correction();
    return formResidual(discretisation, field, carriedLoads(discretisation, field, loads(), change, sinks(), sinksOn));
  }
  const distance: Evidence["distance"] = async () =>
    isPlain ? {} : { nonconformity: distanceSquares(measure.coefficients, field, await potential()) };
  return { ...subject, backend, measure, sinks, still, residual, mismatch, potential, distance, pause };
}
