// An unsteady problem on one mesh: what all of its instants share, and the solution at one of them.

import type { Arena, Backend } from "../../../backend/backend.ts";
import type { Clock } from "../../../clock.ts";
import { constantField, derivedField } from "../../../data/field.ts";
import { constantProjection } from "../../../data/projection.ts";
import { modeCount } from "../../../element/modes.ts";
import { combine, dot, euclidean } from "../../../element/vectors.ts";
import type { Corrector } from "../../../linear/krylov.ts";
import { Stages } from "../../../linear/krylov.ts";
import type { Levels } from "../../../linear/outer.ts";
import { OuterIteration } from "../../../linear/outer.ts";
import type { Mesh } from "../../../mesh/mesh.ts";
import { cellOf } from "../../../mesh/mesh.ts";
import { plainTiling } from "../../../mesh/tiling.ts";
import { fanChunks } from "../../../reconstruct/fans.ts";
import type { BrokenPolynomial } from "../../../space/batches.ts";
import { combineFields } from "../../../space/batches.ts";
import type { Space } from "../../../space/space.ts";
import { withSinks } from "../../diffusion/balance.ts";
import type { PatchedResidual } from "../../diffusion/bound.ts";
import { projectCoefficients, reproject } from "../../diffusion/coefficients.ts";
import { Cutoffs, runNorm } from "../../diffusion/cutoffs.ts";
import type { DirichletEdge } from "../../diffusion/dirichlet.ts";
import { interpolateDirichlet } from "../../diffusion/dirichlet.ts";
import type { Setting } from "../../diffusion/discretise.ts";
import type { Lifting } from "../../diffusion/lifting.ts";
import { liftDirichlet } from "../../diffusion/lifting.ts";
import { sortBoundary } from "../../diffusion/model.ts";
import type { Piece } from "../../diffusion/pieces.ts";
import type { NetLoads } from "../../diffusion/residual.ts";
import { formResidual, netLoads, shapeFactor } from "../../diffusion/residual.ts";
import type { Layout } from "../../method.ts";
import { findPotential } from "../bound.ts";
import { carriedLoads, FRIEDRICHS } from "../loads.ts";
import type { EnergyNorm } from "../norm.ts";
import { energyNormOf } from "../norm.ts";
import type { Diamonds } from "../volumes/diamonds.ts";
import { findDiamonds } from "../volumes/diamonds.ts";
import type { VolumeFluxes } from "../volumes/equations.ts";
import { VolumeEquations, volumeSetting } from "../volumes/equations.ts";
import type { VolumeOperator } from "../volumes/operator.ts";
import { volumeOperator, volumeSystem } from "../volumes/operator.ts";
import { quadraticSolution } from "../volumes/postprocess.ts";
import type { UnsteadyModel } from "./model.ts";

/** The problem at one time. */
export interface Instant {
  readonly time: number;
  readonly setting: Setting;
  readonly operator: VolumeOperator;
  /** Why there is no bound, or null. */
  readonly caveat: string | null;
  /** Of what the cubic interpolant misses of the Dirichlet data, with the norm of A∇w·∇w alone. */
  readonly lifting: Lifting;
}

/** The solution at one time. */
export interface Frame extends Instant {
  readonly stage: Stage;
  readonly values: Float64Array;
  readonly fluxes: VolumeFluxes;
  /** The postprocessed u_h; a continuous s with the interpolated Dirichlet values; and s - u_h. */
  readonly field: BrokenPolynomial;
  readonly potential: BrokenPolynomial;
  readonly change: BrokenPolynomial;
  /** With the flow and the sinks acting on s. */
  readonly loads: NetLoads;
}

/** Of each step's first residual. */
const REDUCTION = 1e-9;

export class Stage {
  readonly mesh: Mesh;
  readonly diamonds: Diamonds;
  /** If the operator changes with time, it is that of A∇v·∇v alone. */
  readonly energy: EnergyNorm;
  /** A residual with the mesh's metrics and free edges, and its patches. */
  readonly patched: PatchedResidual;
  readonly cutoffs: Cutoffs;
  readonly cubic: Space;
  private readonly first: Instant;
  private system: {
    readonly rate: number;
    readonly operator: VolumeOperator;
    readonly arena: Arena;
    readonly corrector: Corrector;
  } | null = null;

  constructor(
    readonly backend: Backend,
    readonly model: UnsteadyModel,
    readonly layout: Layout,
    time: number,
  ) {
    const { mesh, tiling = plainTiling(mesh) } = layout;
    const { cubic, ...given } = volumeSetting(model.at(time), mesh, null, true);
    // Storage holds the level of every piece.
    const list = given.pieces.list.map(
      (piece): Piece => ({ ...piece, excess: 0, hold: piece.hold === "fixed" ? "fixed" : "sink" }),
    );
    const setting = { ...given, pieces: { ...given.pieces, list } };
    const { coefficients } = setting;
    [this.mesh, this.cubic] = [mesh, cubic];
    this.diamonds = findDiamonds(setting.model, mesh, tiling, coefficients.boundary.dirichlet.halfEdges, true);
    const energy = energyNormOf(setting);
    const sinks = { cells: new Float64Array(mesh.cellCount), edges: new Map() };
    this.energy = model.varies.has("operator")
      ? { setting: { ...setting, coefficients: withSinks(coefficients, sinks) }, sinks, caveat: null }
      : energy;
    this.first = {
      time,
      setting,
      operator: volumeOperator(setting, this.diamonds),
      caveat: energy.caveat,
      lifting: liftOf(setting),
    };
    const nothing = { source: constantProjection(sinks.cells), inflows: [], floorOn: () => 0 };
    const residual = formResidual(setting, { mesh, degree: 2, modes: new Float64Array(6 * mesh.cellCount) }, nothing);
    this.patched = { residual, chunks: fanChunks(residual, backend.chunk) };
    this.cutoffs = new Cutoffs(setting, residual, this.energy.sinks, 1 / model.end);
  }

  /** Only what changes with time is projected again. */
  at(time: number): Instant {
    const {
      first,
      mesh,
      model: { varies },
    } = this;
    if (time === first.time) return first;
    const model = this.model.at(time);
    const before = first.setting.coefficients;
    const coefficients = varies.has("operator")
      ? projectCoefficients(model, mesh, first.setting.degrees, null)
      : varies.has("source") || varies.has("inflow")
        ? reproject(model, mesh, before, 0)
        : { ...before, boundary: sortBoundary(model, mesh) };
    const dirichlet = varies.has("dirichlet")
      ? interpolateDirichlet(this.cubic, coefficients.boundary.dirichlet)
      : first.setting.dirichlet;
    const setting = { ...first.setting, model, coefficients, dirichlet };
    const instant = { ...first, time, setting, ...(varies.has("dirichlet") && { lifting: liftOf(setting) }) };
    return varies.has("operator")
      ? {
          ...instant,
          operator: volumeOperator(setting, this.diamonds),
          caveat: this.model.flawOf(model) ?? energyNormOf(setting).caveat,
        }
      : instant;
  }

  /** One backward Euler step. The system stays on the backend while the step's length does not change. */
  async advance(
    before: Float64Array,
    instant: Instant,
    length: number,
    maxIterations: number,
    clock: Clock,
  ): Promise<{ values: Float64Array; iterations: number }> {
    const [{ backend }, { setting, operator }, rate] = [this, instant, 1 / length];
    if (this.system?.operator !== operator || Math.abs(this.system.rate * length - 1) > 1e-6) {
      this.release();
      const arena = backend.arena();
      try {
        this.system = {
          rate,
          operator,
          arena,
          corrector: await clock.time("assemble", () => volumeSystem(backend, arena, setting, operator, rate)),
        };
      } catch (error) {
        arena.release();
        throw error;
      }
    }
    const { corrector } = this.system;
    return clock.time("solve", async () => {
      const equations = new VolumeEquations(setting, operator);
      const [values, residualOf] = [equations.hold(before.slice()), equations.residual(rate, before)];
      const outer = new OuterIteration(values, residualOf, this.levels(values.length, residualOf));
      await outer.correct(
        corrector,
        new Stages(backend, { relative: REDUCTION, maxIterations }),
        maxIterations,
        clock.pause,
      );
      return { values, iterations: outer.iterations };
    });
  }

  /** The volumes of a piece without Dirichlet values shift together until its mass balances, however far the solver went. */
  private levels(length: number, residualOf: (x: Float64Array) => Float64Array): Levels {
    const { pieces, coefficients } = this.first.setting;
    const held = new Set(coefficients.boundary.dirichlet.halfEdges.map((halfEdge) => pieces.ofCell[cellOf(halfEdge)]));
    const [groups, sinks] = [new Int32Array(length).fill(-1), pieces.list.map(() => 0)];
    if (held.size === sinks.length) return { groups, sinks };
    for (const [cell, piece] of pieces.ofCell.entries())
      if (!held.has(piece)) groups[this.diamonds.tiling.tileOf[cell]] = piece;
    const [atZero, atOne] = [new Float64Array(length), Float64Array.from(groups, (group) => Number(group >= 0))].map(
      (x) => residualOf(x),
    );
    for (const [unknown, group] of groups.entries()) if (group >= 0) sinks[group] += atZero[unknown] - atOne[unknown];
    return { groups, sinks };
  }

  /** The postprocessed solution alone. */
  postprocess({ setting, operator }: Instant, values: Float64Array): Pick<Frame, "fluxes" | "field"> {
    const equations = new VolumeEquations(setting, operator);
    const fluxes = equations.fluxes(equations.hold(values));
    return { fluxes, field: quadraticSolution(setting, this.diamonds, values, fluxes) };
  }

  async frame(instant: Instant, values: Float64Array, pause: () => Promise<void>): Promise<Frame> {
    const { fluxes, field } = this.postprocess(instant, values);
    const change = await findPotential(this.backend, instant.setting, field, this.patched, true, pause);
    return {
      ...instant,
      stage: this,
      values,
      fluxes,
      field,
      change,
      potential: combineFields([1, field], [1, change]),
      loads: this.loadsOf(instant, field, change),
    };
  }

  loadsOf({ setting }: Instant, field: BrokenPolynomial, change: BrokenPolynomial | null): NetLoads {
    return carriedLoads(setting, field, netLoads(setting, field), change, this.energy.sinks, "potential");
  }

  release(): void {
    this.system?.arena.release();
    this.system = null;
  }
}

const liftOf = ({ coefficients, dirichlet }: Setting): Lifting =>
  liftDirichlet({ ...coefficients, reaction: null }, dirichlet);

/** By cell, the norm in L² of a function. */
export function cellSizes({ degree, modes }: BrokenPolynomial, areas: Float64Array): Float64Array {
  const size = modeCount(degree);
  return areas.map((area, cell) => Math.sqrt(area) * runNorm(modes, cell * size, size));
}

/** By cell, at least the norm in L² of the Dirichlet lifting. */
export function liftingSizes(
  { patched: { residual } }: Stage,
  { setting, lifting }: Pick<Instant, "setting" | "lifting">,
): Float64Array {
  const { areas } = setting.coefficients;
  const sizes = new Float64Array(areas.length);
  for (const [cell, norm] of lifting.norms)
    sizes[cell] = norm * Math.sqrt(FRIEDRICHS * shapeFactor(residual.metrics, cell) * areas[cell]);
  return sizes;
}

/** At least the norm in L² of Σ factor × an instant's lifting, which is the lifting of that sum of their data. */
export function liftedSum(stage: Stage, terms: readonly (readonly [number, Instant])[]): number {
  const [[, { setting }], factors] = [terms[0], terms.map(([factor]) => factor)];
  const data = terms.map(([, instant]) => instant.setting.dirichlet);
  const total = (parts: readonly number[]): number => dot(factors, parts);
  const most = (parts: readonly number[]): number => dot(factors.map(Math.abs), parts);
  const edges = data[0].edges.map((edge, index): DirichletEdge => {
    const own = data.map((each) => each.edges[index]);
    const { label } = edge.field;
    return {
      ...edge,
      field: own.every(({ field }) => field.constant !== null)
        ? constantField(label, total(own.map(({ ends }) => ends[0])))
        : derivedField(
            label,
            own.map(({ field }) => field),
            (values, i) => total(values.map((each) => each[i])),
          ),
      ends: [total(own.map(({ ends }) => ends[0])), total(own.map(({ ends }) => ends[1]))],
      profiles: combine(
        own.map(({ profiles }) => profiles),
        factors,
      ),
      noise: most(own.map(({ noise }) => noise)),
    };
  });
  const mismatches = edges.map((_, index) => most(data.map((each) => each.mismatches[index])));
  return euclidean(
    liftingSizes(stage, { setting, lifting: liftOf({ ...setting, dirichlet: { ...data[0], edges, mismatches } }) }),
  );
}
