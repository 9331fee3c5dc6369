// Interior penalty discontinuous Galerkin methods. The matrix is each tile's own, plus the faces' terms on its traces.
// The preconditioner is that of the hybridised symmetric method, whose Schur complement on the tiles differs from that
// method only by a term in the jumps of the flux. So the iterations depend little on the degree or the penalty.

import { type Arena, type Backend, type Reals, withArena } from "../../../backend/backend.ts";
import type { HostReals } from "../../../backend/cpu/arena.ts";
import { CpuBackend } from "../../../backend/cpu/backend.ts";
import { concatenate } from "../../../element/table.ts";
import { addScaled, dot, largestMagnitude } from "../../../element/vectors.ts";
import { ConjugateGradients } from "../../../linear/conjugate-gradients.ts";
import { Gmres } from "../../../linear/gmres.ts";
import { type Corrector, inEnergyUnits, type Limits } from "../../../linear/krylov.ts";
import { SkeletonSystem, type TileBatch } from "../../../linear/skeleton-system.ts";
import { pickRecords, placeRecords } from "../../../space/records.ts";
import { createSkeleton, type SkeletonKind } from "../../../space/skeleton.ts";
import { zeroModes } from "../../../space/tiles.ts";
import { typicalConductivity } from "../solver.ts";
import { skeletonProblem, tileBatches } from "./batches.ts";
import { createFaces, type Faces, leastPenalty } from "./faces.ts";
import { formOf } from "./forms.ts";
import { numericalFlux } from "./numerical-flux.ts";
import { PenaltyOperator } from "./penalty-operator.ts";
import type { NumericalFlux, Potentials, Scheme } from "./scheme.ts";
import type { TileSetting } from "./setting.ts";

export const THETAS = { sipg: 1, iipg: 0, nipg: -1 } as const;

const TRACES: SkeletonKind = { isContinuous: false, sideWidth: (degree: number) => degree + 1, takesMost: false };
/** The preconditioner's form must stay clear of singular, whatever the method's penalty. */
const LEAST_MARGIN = 1.5;

/** The unknowns are the tiles' modes, batch by batch. */
export class PenaltyScheme implements Scheme {
  readonly levelTiles: Int32Array;
  readonly batches: readonly TileBatch[];
  readonly faces: Faces;
  readonly load: Float64Array;
  private readonly host: PenaltyOperator;
  private readonly hostArena = new CpuBackend().arena();
  /** Minus the Dirichlet values, which the jumps on their faces lack. */
  readonly offsets: Float64Array;

  /** `margin` is the penalty over the least that is sure to be stable. */
  constructor(
    readonly setting: TileSetting,
    readonly theta: number,
    private readonly margin: number,
  ) {
    const { source, inflows, values, space } = setting;
    this.batches = tileBatches(setting, "modal");
    this.faces = createFaces(setting, this.batches, margin, theta);
    this.load = concatenate(
      this.batches.map(({ members, size }) => pickRecords(source.values, source.stride, members, size)),
    );
    this.levelTiles = new Int32Array(this.load.length).fill(-1);
    const firsts = new Int32Array(space.tiling.count);
    for (const { members, size, firstInner } of this.batches) {
      for (let i = 0; i < members.length; i++)
        [firsts[members[i]], this.levelTiles[firstInner + i * size]] = [firstInner + i * size, members[i]];
    }
    for (const [side, inflow] of inflows) {
      const { functions } = formOf("modal", space.tiling.shapes[side >> 2], space.degrees[side >> 2]);
      addScaled(
        this.load.subarray(firsts[side >> 2]),
        1,
        functions.map((own) => dot(own.sides[side % 4], inflow)),
      );
    }
    const { count, sides, starts } = this.faces;
    this.offsets = new Float64Array(starts[count]);
    for (let face = 0; face < count; face++) {
      const given = space.sides.isHeld[sides[face]] ? values.get(sides[face]) : null;
      for (let at = starts[face], n = 0; given && at < starts[face + 1]; at += 2) this.offsets[at] = -given[n++];
    }
    this.host = new PenaltyOperator(new CpuBackend(), this.hostArena, setting, this.batches, this.faces, 1);
  }

  start(): Float64Array {
    return new Float64Array(this.load.length);
  }

  residual(x: Float64Array): Float64Array {
    const image = new Float64Array(x.length);
    const [given, found, offsets] = [x, image, this.offsets].map((values) => this.hostArena.upload(values));
    this.host.apply(given, found, offsets);
    for (let at = 0; at < image.length; at++) image[at] = this.load[at] - image[at];
    return image;
  }

  assemble(backend: Backend, lasting: Arena): Corrector {
    const {
      setting,
      batches,
      faces,
      margin,
      load: { length },
    } = this;
    const matrixScale = backend.scaleFor(() => typicalConductivity(setting.model));
    const { apply } =
      backend.name === "cpu" ? this.host : new PenaltyOperator(backend, lasting, setting, batches, faces, matrixScale);
    const skeleton = createSkeleton(setting.space, TRACES);
    const hybrid = tileBatches(
      setting,
      "hybrid",
      (tile, side) => Math.max(margin, LEAST_MARGIN) * leastPenalty(setting, tile, side),
    );
    const system = new SkeletonSystem(backend, lasting, skeletonProblem(setting, skeleton, hybrid, true), matrixScale);
    const [outer, solved] = [lasting.reals(skeleton.freeCount), lasting.reals(skeleton.freeCount)];
    const precondition = (residual: Reals, out: Reals): void => {
      backend.clear(outer);
      system.condense(residual, outer);
      system.precondition(outer, solved);
      system.recover(solved, out);
    };
    const krylov = new (this.theta === 1 && margin > 1 ? ConjugateGradients : Gmres)(
      backend,
      lasting,
      length,
      apply,
      precondition,
    );
    const solve: Corrector["solve"] = (residual: Float64Array, limits: Limits) =>
      withArena(backend, async (arena) => {
        const scale = backend.scaleFor(() => largestMagnitude(residual));
        const [left, x] = [arena.upload(residual.slice(), 1, scale), arena.reals(length)];
        const progress = await inEnergyUnits(matrixScale, scale, limits, (own) => krylov.solve(left, x, own));
        return { correction: (await backend.read([x], matrixScale / scale))[0], ...progress };
      });
    return { solve };
  }

  async potentials(_: Backend, x: Float64Array): Promise<Potentials> {
    const modes = zeroModes(this.setting.space.tiling, this.setting.space.degrees);
    for (const { members, size, firstInner } of this.batches)
      placeRecords(x.subarray(firstInner, firstInner + members.length * size), members, modes.values, modes.stride);
    return { modes };
  }

  numericalFlux(x: Float64Array): NumericalFlux {
    this.residual(x);
    return numericalFlux(this.setting, this.faces, (this.host.onFaces as HostReals).values, this.theta);
  }
}
