// Solves a scheme, and forms the fields of its solution.

import type { Backend } from "../../backend/backend.ts";
import type { Clock } from "../../clock.ts";
import { modeTotal } from "../../element/simplex/modes.ts";
import { rowsTable } from "../../element/simplex/tables.ts";
import { sum, unitVector } from "../../element/vectors.ts";
import { embed, residualOf } from "../../linear/cell-matrix.ts";
import { CellSystem } from "../../linear/cell-system.ts";
import type { Accuracy } from "../../linear/krylov.ts";
import { NO_LEVELS, OuterIteration } from "../../linear/outer.ts";
import { memoByObject } from "../../memo.ts";
import { masked } from "../../space/numbering.ts";
import { applyTable, resized, sideBySide } from "../../space/records.ts";
import type { ScalarElement } from "./elements.ts";
import { nullSpaces, removeLevels, removeMotions, removeSubspace } from "./null-space.ts";
import { mechanicalPreconditioning } from "./preconditioner.ts";
import type { Setting } from "./setting.ts";
import { isSplit, MechanicalSystem } from "./system.ts";
import { dilationOf, energySquares, inPlane, stressOf, tracesOf } from "./tensors.ts";

/** How far one correction in 32 bits is trusted. Slender bodies lose digits to their rotation. */
const REACH = 2e-5;

/** Modes on each cell, in the complex's order of vertices. A tensor has xx, xy, yx and yy. */
export interface State {
  readonly setting: Setting;
  readonly values: Float64Array;
  /** Of the element's `slopeDegree`. */
  readonly gradients: Float64Array;
  readonly stresses: Float64Array;
  readonly pressures: Float64Array;
  /** In a solid whose pressure is an unknown: the energy norm on each cell of what that misses of -λ div u. */
  readonly gaps: Float64Array;
  readonly norm: number;
  readonly iterations: number;
  /** The solver's own idea of its error. */
  readonly residual: number;
}

const tablesOf = memoByObject(({ shown, slopes }: ScalarElement) => ({
  values: rowsTable([unitVector(shown[0].length, 0), ...shown.slice(1)]),
  slopes: rowsTable([new Float64Array(slopes[0].length), ...slopes.slice(1)]),
}));

export class MechanicalSolver {
  private readonly system: MechanicalSystem;
  private readonly outer: OuterIteration;

  constructor(private readonly setting: Setting) {
    const system = new MechanicalSystem(setting);
    const [{ matrix, isFree, firstNode }, { restraints }] = [system, setting.nodes];
    const [x, loads, open] = [new Float64Array(isFree.length), system.loads(), nullSpaces(system)];
    restraints.isFixed.forEach((isFixed, at) => {
      if (isFixed)
        x[firstNode + at] = restraints.inFrame(at >> 1, at & 1, restraints.values[at & ~1], restraints.values[at | 1]);
    });
    const residual = (now: Float64Array): Float64Array => {
      const own = masked(residualOf(matrix, loads, now), isFree);
      for (const subspace of open) removeSubspace(subspace, own);
      return own;
    };
    [this.system, this.outer] = [system, new OuterIteration(x, residual, NO_LEVELS)];
  }

  async solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<State> {
    const { system, outer } = this;
    const given = outer.x.slice();
    const residual = await outer.solve(
      backend,
      (arena) => new CellSystem(backend, arena, system.matrix, mechanicalPreconditioning(system)),
      { ...accuracy, reach: REACH },
      clock,
    );
    for (let entry = 0; entry < given.length; entry++) if (!system.isFree[entry]) outer.x[entry] = given[entry];
    return clock.time("solve", () => this.state(residual));
  }

  private state(residual: number): State {
    const { system, setting, outer } = this;
    const [
      {
        scheme: { elements, pressure },
        complex: { cellCount },
        frames,
        model,
        materialOf,
      },
      slots,
    ] = [setting, embed(system.matrix, outer.x)];
    const recordsOf = (component: number, width: number): Float64Array => {
      const entryOf = system.entriesOf(component);
      return new Float64Array(cellCount * width).map((_, at) => slots[entryOf(Math.floor(at / width), at % width)]);
    };
    const records = elements.map((own, component) => recordsOf(component, own.slots.length));
    const [values, slopes] = (["values", "slopes"] as const).map((key) =>
      sideBySide(
        elements.map((own, k) => applyTable(tablesOf(own)[key], records[k])),
        cellCount,
      ),
    );
    const [{ degree, slopeDegree }] = elements;
    removeMotions(setting, degree, values);
    const size = modeTotal(2, slopeDegree);
    const gradients = inPlane(frames, size, slopes);
    const solved =
      system.pressures &&
      resized(applyTable(rowsTable(pressure.values), recordsOf(2, pressure.slots.length)), cellCount, size);
    const [pressures, gaps] = [tracesOf(cellCount, gradients), new Float64Array(cellCount)];
    for (let cell = 0, at = 0; cell < cellCount; cell++) {
      const material = materialOf(cell);
      for (const end = at + size; at < end; at++) {
        const elastic = model.isFluid ? 0 : -material.lame * pressures[at];
        pressures[at] = solved && isSplit(material) ? solved[at] * system.pressureUnit(cell) : elastic;
        if (!model.isFluid)
          gaps[cell] += (frames.volumes[cell] * (pressures[at] - elastic) ** 2) / dilationOf(material);
      }
    }
    if (model.isFluid) removeLevels(setting, pressures);
    const stresses = stressOf(setting, gradients, pressures);
    return {
      setting,
      values,
      gradients,
      stresses,
      pressures,
      gaps: gaps.map(Math.sqrt),
      norm: Math.sqrt(sum(energySquares(setting, gradients))),
      iterations: outer.iterations,
      residual,
    };
  }
}
