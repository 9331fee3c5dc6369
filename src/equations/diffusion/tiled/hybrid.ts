// Methods whose tiles meet only through unknowns on the skeleton: Lagrange's, Crouzeix and Raviart's, and the mixed
// ones with multipliers for the continuity of the flux (Arnold and Brezzi, 1985).

import type { Arena, Backend } from "../../../backend/backend.ts";
import { multiplyCells } from "../../../backend/cpu/cells.ts";
import { contract } from "../../../backend/cpu/contract.ts";
import { multiply } from "../../../backend/cpu/sparse.ts";
import { toProfiles } from "../../../element/legendre.ts";
import { addScaled, dot } from "../../../element/vectors.ts";
import type { Corrector } from "../../../linear/krylov.ts";
import { runMap, type SkeletonProblem, skeletonCorrector, type TileBatch } from "../../../linear/skeleton-system.ts";
import { plain } from "../../../linear/sparse.ts";
import { next } from "../../../mesh/mesh.ts";
import { endVertex, startVertex } from "../../../mesh/sides.ts";
import { pickRecords, placeRecords } from "../../../space/records.ts";
import { createSkeleton, type SkeletonKind } from "../../../space/skeleton.ts";
import { zeroModes } from "../../../space/tiles.ts";
import { typicalConductivity } from "../solver.ts";
import { skeletonProblem, tileBatches } from "./batches.ts";
import { formOf, insideTable } from "./forms.ts";
import { postprocess } from "./postprocess.ts";
import type { Potentials, Scheme } from "./scheme.ts";
import type { TileSetting } from "./setting.ts";

const MULTIPLIERS: SkeletonKind = { isContinuous: false, sideWidth: (degree: number) => degree, takesMost: true };

export const SKELETON_KINDS = {
  lagrange: { isContinuous: true, sideWidth: (degree: number) => degree - 1, takesMost: false },
  "crouzeix-raviart": MULTIPLIERS,
  mixed: MULTIPLIERS,
  "mixed-bdm": MULTIPLIERS,
} satisfies Record<string, SkeletonKind>;

/** The unknowns are the skeleton's, and then the inner ones batch by batch. */
export class HybridScheme implements Scheme {
  readonly levelTiles: Int32Array;
  readonly problem: SkeletonProblem;
  /** For each batch, the load on each slot. */
  private readonly loads: readonly Float64Array[];

  constructor(
    readonly setting: TileSetting,
    private readonly name: keyof typeof SKELETON_KINDS,
  ) {
    const { mesh, space } = setting;
    const skeleton = createSkeleton(space, SKELETON_KINDS[name]);
    this.problem = skeletonProblem(
      setting,
      skeleton,
      tileBatches(setting, name, (tile) => setting.conductivities[tile]),
      false,
    );
    this.loads = this.problem.batches.map((batch) => this.loadOf(batch));
    this.levelTiles = new Int32Array(skeleton.length + this.problem.innerCount).fill(-1);
    for (let side = 0; side < skeleton.sideDofs.length; side++) {
      if (space.sides.halfEdges[2 * side] < 0) continue;
      const dof = skeleton.kind.isContinuous
        ? skeleton.vertexDofs[startVertex(mesh, space.sides, side)]
        : skeleton.sideDofs[side];
      if (dof >= 0 && dof < skeleton.freeCount) this.levelTiles[dof] = side >> 2;
    }
  }

  start(): Float64Array {
    const {
      mesh,
      space: { sides },
      dirichlet,
      values,
    } = this.setting;
    const { kind, vertexDofs, sideDofs, sideWidths } = this.problem.skeleton;
    const x = new Float64Array(this.levelTiles.length);
    dirichlet.edges.forEach(({ halfEdge }, i) => {
      for (const [end, corner] of [halfEdge, next(halfEdge)].entries())
        if (vertexDofs[mesh.cells[corner]] >= 0) x[vertexDofs[mesh.cells[corner]]] = dirichlet.vertexValues[i][end];
    });
    for (const [side, modes] of values) {
      const [first, last] = [startVertex, endVertex].map((end) => x[vertexDofs[end(mesh, sides, side)]]);
      x.set(
        kind.isContinuous ? toProfiles(first, last, modes, sideWidths[side]) : modes.subarray(0, sideWidths[side]),
        sideDofs[side],
      );
    }
    return x;
  }

  residual(x: Float64Array): Float64Array {
    const { skeleton, batches, fromSlots } = this.problem;
    const [residual, kept] = [new Float64Array(x.length), new Float64Array(fromSlots.columnCount)];
    this.slotsOf(x).forEach((slots, index) => {
      const { members, table, weights, size, keep, firstKept, firstInner } = batches[index];
      const step = Math.min(members.length, Math.max(128, Math.floor(2 ** 15 / table.outputs)));
      const [matrices, image, map] = [
        new Float64Array(step * table.outputs),
        new Float64Array(step * size),
        runMap(step, size, 0, step * size),
      ];
      for (let first = 0; first < members.length; first += step) {
        const count = Math.min(step, members.length - first);
        contract(table, count, weights.subarray(first * table.terms), null, matrices);
        multiplyCells({ ...map, count }, matrices, table.outputs, slots.subarray(first * size), image.fill(0));
        const load = this.loads[index].subarray(first * size);
        for (
          let i = 0,
            at = 0,
            outer = firstKept + first * keep,
            inner = skeleton.length + firstInner + first * (size - keep);
          i < count;
          i++
        ) {
          for (let k = 0; k < keep; k++, at++) kept[outer++] = load[at] - image[at];
          for (let k = keep; k < size; k++, at++) residual[inner++] = load[at] - image[at];
        }
      }
    });
    multiply(plain(fromSlots), kept, residual, null, 1);
    return residual.fill(0, skeleton.freeCount, skeleton.length);
  }

  assemble(backend: Backend, lasting: Arena): Corrector {
    return skeletonCorrector(backend, lasting, this.problem, typicalConductivity(this.setting.model));
  }

  async potentials(backend: Backend, x: Float64Array): Promise<Potentials> {
    const {
      setting,
      name,
      problem: { batches },
    } = this;
    const slots = this.slotsOf(x);
    if (name === "mixed" || name === "mixed-bdm") return postprocess(backend, setting, name, batches, slots);
    const modes = zeroModes(setting.space.tiling, setting.space.degrees);
    batches.forEach(({ shape, degree, members }, index) => {
      const table = insideTable(name, shape, degree, false);
      const own = new Float64Array(members.length * table.outputs);
      contract(table, members.length, null, slots[index], own);
      placeRecords(own, members, modes.values, modes.stride);
    });
    return { modes };
  }

  private loadOf({ shape, degree, members, size }: TileBatch): Float64Array {
    const {
      source,
      inflows,
      space: { sides },
    } = this.setting;
    const table = insideTable(this.name, shape, degree, true);
    const load = new Float64Array(members.length * size);
    contract(table, members.length, null, pickRecords(source.values, source.stride, members, table.inputs), load);
    const { functions } = formOf(this.name, shape, degree);
    for (let at = 0; inflows.size > 0 && at < 4 * members.length; at++) {
      const side = 4 * members[at >> 2] + (at % 4);
      const inflow = sides.partners[side] === -1 && inflows.get(side);
      if (inflow)
        addScaled(
          load.subarray((at >> 2) * size),
          1,
          functions.map((own) => dot(own.sides[at % 4], inflow)),
        );
    }
    return load;
  }

  /** For each batch, its tiles' slots. */
  private slotsOf(x: Float64Array): Float64Array[] {
    const { skeleton, batches, toSlots } = this.problem;
    const kept = new Float64Array(toSlots.rowCount);
    multiply(plain(toSlots), x, kept, null, 1);
    return batches.map(({ members, size, keep, firstKept, firstInner }) => {
      const slots = new Float64Array(members.length * size);
      for (let at = 0, outer = firstKept, inner = skeleton.length + firstInner; at < slots.length; ) {
        for (let k = 0; k < keep; k++) slots[at++] = kept[outer++];
        for (let k = keep; k < size; k++) slots[at++] = x[inner++];
      }
      return slots;
    });
  }
}
