// Solves for Nédélec's elements. In insulators the system is singular but consistent, which conjugate gradients do not mind.

import type { Backend } from "../../backend/backend.ts";
import type { Clock } from "../../clock.ts";
import { componentCount } from "../../element/simplex/forms.ts";
import { slopeTable, transposed, valueTable } from "../../element/simplex/tables.ts";
import { sum } from "../../element/vectors.ts";
import { type CellMatrix, embed, residualOf } from "../../linear/cell-matrix.ts";
import { CellSystem } from "../../linear/cell-system.ts";
import type { Accuracy } from "../../linear/krylov.ts";
import { NO_LEVELS, OuterIteration } from "../../linear/outer.ts";
import { metricsOf, pullBack } from "../../mesh/frames.ts";
import { setBoundaryValues } from "../../space/boundary-values.ts";
import { addRecords, masked, toRecords } from "../../space/numbering.ts";
import { applyTable, recordSquares, scaleRecords, weigh } from "../../space/records.ts";
import { MaxwellMatrices } from "./matrix.ts";
import { isTimeHarmonic } from "./model.ts";
import { maxwellPreconditioning } from "./preconditioner.ts";
import type { MaxwellSetting } from "./setting.ts";

/** In 32 bits, a singular system's residual is consistent only to about this part. */
export const REACH = 1e-4;

export interface MaxwellSolution {
  /** The element's coefficients; and on each cell the forms of u and of its curl. */
  readonly coefficients: Float64Array;
  readonly values: Float64Array;
  readonly curls: Float64Array;
  readonly norm: number;
  readonly iterations: number;
  /** The solver's own idea of its error. */
  readonly residual: number;
}

/** ∫ χ |curl v|² + |β| |v|² on each cell. */
export function maxwellSquares(
  dimension: number,
  stiffness: Float64Array,
  mass: Float64Array,
  values: Float64Array,
  curls: Float64Array,
): Float64Array {
  const masses = recordSquares(mass, dimension, values);
  return recordSquares(stiffness, componentCount({ dimension, order: 2 }), curls).map(
    (own, cell) => own + masses[cell],
  );
}

export class MaxwellSolver {
  readonly matrices: MaxwellMatrices;
  private readonly matrix: CellMatrix;
  private readonly outer: OuterIteration;

  constructor(private readonly setting: MaxwellSetting) {
    const {
      model,
      frames,
      mesh: { dimension, cellCount },
      stiffness,
      mass,
      mediumOf,
      dirichlet,
    } = setting;
    this.matrices = new MaxwellMatrices(setting, setting.degree);
    const { numbering, isFree } = this.matrices;
    const isDefinite = !isTimeHarmonic(model);
    this.matrix = this.matrices.of(
      stiffness,
      isDefinite ? mass : scaleRecords(mass.slice(), cellCount, (cell) => Math.sign(mediumOf(cell).reaction)),
      isDefinite,
    );
    const moments = weigh(
      metricsOf(frames, "field", () => 1),
      dimension,
      pullBack(frames, "field", setting.loads),
    );
    const loads = addRecords(
      numbering,
      applyTable(transposed(valueTable(numbering.basis)), moments),
      new Float64Array(this.matrix.length),
    );
    const x = new Float64Array(isFree.length);
    if (dirichlet) setBoundaryValues(dirichlet, numbering, x);
    this.outer = new OuterIteration(x, (now) => masked(residualOf(this.matrix, loads, now), isFree), NO_LEVELS);
  }

  async solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<MaxwellSolution> {
    const { setting, matrices, matrix, outer } = this;
    const [{ numbering, isFree }, { stiffness, mass, mesh }] = [matrices, setting];
    const given = outer.x.slice();
    const definite = isTimeHarmonic(setting.model) ? matrices.of(stiffness, mass, false) : undefined;
    const residual = await outer.solve(
      backend,
      (arena) => new CellSystem(backend, arena, matrix, { ...maxwellPreconditioning(setting, matrices), definite }),
      { ...accuracy, reach: REACH },
      clock,
    );
    return clock.time("solve", () => {
      for (let entry = 0; entry < given.length; entry++) if (!isFree[entry]) outer.x[entry] = given[entry];
      const coefficients = embed(matrix, outer.x).slice(0, numbering.size);
      const values = applyTable(valueTable(numbering.basis), toRecords(numbering, coefficients));
      const curls = applyTable(slopeTable(numbering.basis), toRecords(numbering, outer.x));
      return {
        coefficients,
        values,
        curls,
        norm: Math.sqrt(sum(maxwellSquares(mesh.dimension, stiffness, mass, values, curls))),
        iterations: outer.iterations,
        residual,
      };
    });
  }
}
