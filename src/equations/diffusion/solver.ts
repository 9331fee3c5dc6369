// Solves the discrete problem. The solution stays in 64 bits on the host; the backend proposes corrections, in
// 32 bits on a GPU, for the residual that the host forms.

import { type Arena, type Backend, withArena } from "../../backend/backend.ts";
import type { Clock } from "../../clock.ts";
import { modeCount } from "../../element/modes.ts";
import { addScaled, dot, largestMagnitude, zeroNonFinite } from "../../element/vectors.ts";
import { CondensedSystem } from "../../linear/condensed.ts";
import { applyMatrix, hatMatrix } from "../../linear/host-operator.ts";
import { type Accuracy, MOST_CORRECTIONS, Stages } from "../../linear/krylov.ts";
import type { Ancestry } from "../../mesh/bisect.ts";
import { cellOf } from "../../mesh/mesh.ts";
import { type BrokenPolynomial, fromParent, toModes } from "../../space/batches.ts";
import { dirichletLevels } from "./dirichlet.ts";
import type { Discretisation, Setting } from "./discretise.ts";
import { conductivity, type DiffusionModel } from "./model.ts";
import { centre } from "./pieces.ts";

/** What any method finds. */
export interface Approximation {
  readonly discretisation: Setting;
  readonly field: BrokenPolynomial;
  /** The energy norm. */
  readonly norm: number;
  readonly iterations: number;
  /** The solver's own idea of the energy norm of its error. No bound rests on it. */
  readonly residual: number;
}

export interface DiscreteSolution extends Approximation {
  readonly discretisation: Discretisation;
}

/** The geometric mean of the extreme conductivities, so that scaled ones stay far from both ends of 32 bits. */
export function typicalConductivity({ materials }: DiffusionModel): number {
  const values = materials.map(conductivity);
  return Math.sqrt(values.reduce((a, b) => Math.min(a, b))) * Math.sqrt(values.reduce((a, b) => Math.max(a, b)));
}

type Assembled = Pick<Discretisation, "model" | "space" | "batches">;

function condense(backend: Backend, arena: Arena, { model, space, batches }: Assembled): CondensedSystem {
  return new CondensedSystem(backend, arena, space, batches, hatMatrix(space, batches), typicalConductivity(model));
}

/** One solve in the backend's precision, for a function that need only be near the true one. */
export async function solveRoughly(
  backend: Backend,
  system: Assembled,
  load: Float64Array,
  { reduction, maxIterations }: { readonly reduction: number; readonly maxIterations: number },
  pause: () => Promise<void>,
): Promise<Float64Array> {
  const { correction } = await withArena(backend, (arena) =>
    condense(backend, arena, system).solve(load, { goal: (initial) => reduction * initial, maxIterations, pause }),
  );
  zeroNonFinite(correction);
  return correction;
}

export class DiffusionSolver {
  private readonly coefficients: Float64Array;
  /** For each piece of the mesh that no Dirichlet edge holds, its vertices' coefficients. */
  private readonly looseDofs: number[][];
  /** What the Dirichlet data changed in the starting function, from `space.freeCount` on. */
  private readonly dirichletChange: Float64Array;
  private iterations = 0;

  constructor(
    readonly discretisation: Discretisation,
    start: { readonly field: BrokenPolynomial; readonly ancestry: Ancestry } | null,
  ) {
    const { mesh, space, batches, pieces, dirichlet } = discretisation;
    this.coefficients = start ? fromParent(space, batches, start.field, start.ancestry) : new Float64Array(space.size);
    this.looseDofs = pieces.list.map(() => []);
    const levels = dirichletLevels(dirichlet, pieces.ofCell, pieces.list.length);
    const seen = new Uint8Array(mesh.vertexCount);
    const pinned: [number, number][] = [];
    for (let corner = 0; corner < mesh.cells.length; corner++) {
      const vertex = mesh.cells[corner];
      if (seen[vertex]) continue;
      seen[vertex] = 1;
      const piece = pieces.ofCell[cellOf(corner)];
      const dof = space.vertexDofs[vertex];
      if (!start) this.coefficients[dof] = levels[piece];
      if (pieces.list[piece].hold === "fixed") continue;
      this.looseDofs[piece].push(dof);
      if (dof >= space.freeCount) pinned.push([dof, this.coefficients[dof]]);
    }
    const before = this.coefficients.slice(space.freeCount);
    this.coefficients.set(dirichlet.values, space.freeCount);
    for (const [dof, value] of pinned) this.coefficients[dof] = value;
    this.dirichletChange = before.map((value, k) => this.coefficients[space.freeCount + k] - value);
  }

  /** The energy norm of what the Dirichlet data changed in the starting function. */
  dirichletShift(): number {
    const { space, batches } = this.discretisation;
    const change = new Float64Array(space.size);
    change.set(this.dirichletChange, space.freeCount);
    return Math.sqrt(Math.max(0, dot(change, applyMatrix(batches, change))));
  }

  /** Takes the best step along a function that is zero on the Dirichlet edges, and returns the step's energy norm. */
  stepAlong(direction: Float64Array): number {
    const { batches, load } = this.discretisation;
    const slope = dot(addScaled(load.slice(), -1, applyMatrix(batches, this.coefficients)), direction);
    const energy = dot(applyMatrix(batches, direction), direction);
    if (!(energy > 0 && Number.isFinite(slope / energy))) return 0;
    addScaled(this.coefficients, slope / energy, direction);
    return Math.abs(slope) / Math.sqrt(energy);
  }

  /** Goes on from where the last call ended. Each call assembles afresh, which leaves the memory to the bound. */
  solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<DiscreteSolution> {
    return withArena(backend, async (arena) => {
      const system = await clock.time("assemble", () => condense(backend, arena, this.discretisation));

      return clock.time("solve", () =>
        this.correct(system, new Stages(backend, accuracy), accuracy.maxIterations, clock.pause),
      );
    });
  }

  private async correct(
    system: CondensedSystem,
    stages: Stages,
    maxIterations: number,
    pause: () => Promise<void>,
  ): Promise<DiscreteSolution> {
    const { coefficients, discretisation } = this;
    const { batches, load, space } = discretisation;
    const image =
      largestMagnitude(coefficients) === 0 ? new Float64Array(space.size) : applyMatrix(batches, coefficients);
    const sinks = this.sinkImage();

    const residual = new Float64Array(space.freeCount);
    let left = Infinity;
    for (let round = 0, before = Infinity; round < MOST_CORRECTIONS; round++) {
      if (sinks) this.level(image, sinks);
      for (let dof = 0; dof < residual.length; dof++) residual[dof] = load[dof] - image[dof];
      const { correction, ...progress } = await system.solve(residual, {
        goal: stages.goal,
        maxIterations: maxIterations - this.iterations,
        pause,
      });
      this.iterations += progress.iterations;
      left = stages.left(progress);
      // The best step along the correction never raises the error, whatever the backend returned.
      const change = applyMatrix(batches, correction);
      const step = dot(residual, correction) / dot(change, correction);
      if (!Number.isFinite(step)) break;
      addScaled(coefficients, step, correction);
      addScaled(image, step, change);
      const faithful = Math.abs(step - 1) < 0.01;
      if ((left <= stages.target && faithful) || this.iterations >= maxIterations || progress.initial > 0.7 * before)
        break;
      before = progress.initial;
    }
    if (sinks) this.level(image, sinks);
    const field = toModes(space, batches, coefficients);
    centre(discretisation.pieces, discretisation.coefficients.areas, field);
    const norm = Math.sqrt(Math.max(0, dot(coefficients, image)));
    return { discretisation, field, norm, iterations: this.iterations, residual: left };
  }

  /** The matrix times the constant 1, if some piece is held by sinks alone. */
  private sinkImage(): Float64Array | null {
    const { pieces, batches, space } = this.discretisation;
    if (!pieces.list.some(({ hold }) => hold === "sink")) return null;
    const ones = new Float64Array(space.size);
    for (const dofs of this.looseDofs) for (const dof of dofs) ones[dof] = 1;
    return applyMatrix(batches, ones);
  }

  /** Adds to each such piece the constant that balances its sources and sinks. A weak sink hides it from 32 bits. */
  private level(image: Float64Array, sinks: Float64Array): void {
    const { pieces, load, batches } = this.discretisation;
    const shifts = pieces.list.map(({ hold, sink }, piece) =>
      hold === "sink" ? this.looseDofs[piece].reduce((sum, dof) => sum + (load[dof] - image[dof]), 0) / sink : 0,
    );
    this.looseDofs.forEach((dofs, piece) => {
      for (const dof of dofs) this.coefficients[dof] += shifts[piece];
    });
    const done = new Uint8Array(image.length);
    for (const { members, codes, degree } of batches) {
      const size = modeCount(degree);
      for (let at = 0; at < codes.length; at++) {
        const dof = codes[at] >> 1;
        if (!done[dof]) image[dof] += shifts[pieces.ofCell[members[(at / size) | 0]]] * sinks[dof];
        done[dof] = 1;
      }
    }
  }
}
