// Solves the plate's system by MINRES.

import type { Backend } from "../../backend/backend.ts";
import type { Clock } from "../../clock.ts";
import { valueTable } from "../../element/simplex/tables.ts";
import { middleMagnitude, sum } from "../../element/vectors.ts";
import { embed, residualOf } from "../../linear/cell-matrix.ts";
import { CellSystem } from "../../linear/cell-system.ts";
import type { Accuracy } from "../../linear/krylov.ts";
import { NO_LEVELS, OuterIteration } from "../../linear/outer.ts";
import { masked } from "../../space/numbering.ts";
import { applyTable, pick, resized } from "../../space/records.ts";
import { entriesAt, gradientsOf, numberFunctions, QUADRATIC, quadraticTable, whitney } from "./element.ts";
import { squaresIn } from "./factors.ts";
import { platePreconditioning } from "./preconditioner.ts";
import type { PlateSetting } from "./setting.ts";
import { type PlateSystem, plateSystem, shearBatch } from "./system.ts";

/** For the mass matrix, which takes about a digit in two iterations. */
const STRAIN_ACCURACY = { relative: 1e-13, maxIterations: 200 };

/** On each cell: the quadratic modes of the rotation's components, and the linear ones of the shear strain's form. */
export interface Deformation {
  readonly rotation: Float64Array;
  readonly strain: Float64Array;
}

export interface PlateSolution extends Deformation {
  /** In quadratic modes. */
  readonly deflection: Float64Array;
  /** By edge. */
  readonly mismatches: Float64Array;
  readonly norm: number;
  readonly iterations: number;
  /** The solver's own idea of its error. */
  readonly residual: number;
}

/** From two continuous quadratics, and the strain's circulation along each edge. */
export function deformationOf({ complex }: PlateSetting, rotation: Float64Array, strains: Float64Array): Deformation {
  return {
    rotation: applyTable(quadraticTable(), entriesAt(numberFunctions(complex, [2, 2]).codes, rotation)),
    strain: applyTable(valueTable(whitney()), pick(strains, strains.length, complex.parts[1])),
  };
}

export function deformationNorm({ bending, shear }: PlateSetting, { rotation, strain }: Deformation): number {
  return Math.sqrt(sum(squaresIn(bending, gradientsOf(rotation))) + sum(squaresIn(shear, strain)));
}

export class PlateSolver {
  private readonly system: PlateSystem;
  private readonly outer: OuterIteration;

  constructor(private readonly setting: PlateSetting) {
    this.system = plateSystem(setting);
    const { matrix, loads, isFree } = this.system;
    this.outer = new OuterIteration(
      new Float64Array(isFree.length),
      (now) => masked(residualOf(matrix, loads, now), isFree),
      NO_LEVELS,
    );
  }

  async solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<PlateSolution> {
    const { setting, system, outer } = this;
    const { complex } = setting;
    const residual = await outer.solve(
      backend,
      (arena) => new CellSystem(backend, arena, system.matrix, platePreconditioning(setting, system)),
      accuracy,
      clock,
    );
    await this.matchStrains(backend, clock);
    return clock.time("solve", () => {
      const [values, { slots }] = [embed(system.matrix, masked(outer.x, system.isFree)), system];
      const deformation = deformationOf(setting, values, values.subarray(slots.strain, slots.force));
      const corners = pick(values.subarray(slots.deflection, slots.strain), complex.counts[0], complex.parts[0]);
      return {
        ...deformation,
        deflection: applyTable(quadraticTable(), resized(corners, complex.cellCount, QUADRATIC)),
        mismatches: values.slice(slots.mismatch),
        norm: deformationNorm(setting, deformation),
        iterations: outer.iterations,
        residual,
      };
    });
  }

  /** In a thin plate the strain has too little energy for MINRES to settle it, so it is taken from the forces. */
  private async matchStrains(backend: Backend, clock: Clock): Promise<void> {
    const [{ setting, outer }, { unknowns, isFree }] = [this, this.system];
    const [forces, isInner] = [outer.x.subarray(unknowns.force), isFree.subarray(unknowns.force)];
    const matrix = { length: forces.length, batches: [shearBatch(setting, 0)] };
    const preconditioning = { isSmoothed: isInner, magnitude: middleMagnitude(setting.edges.strainEnergies) };
    const strains = new OuterIteration(
      new Float64Array(forces.length),
      (now) => masked(residualOf(matrix, forces, now), isInner),
      NO_LEVELS,
    );
    await strains.solve(
      backend,
      (arena) => new CellSystem(backend, arena, matrix, preconditioning),
      STRAIN_ACCURACY,
      clock,
    );
    outer.x.set(strains.x, unknowns.strain);
  }
}
