// Estimates how far a negative β is from the first resonance: the least λ > 0 with curl χ curl v = λ |β| v.

import { type Backend, withArena } from "../../backend/backend.ts";
import { dot, largestMagnitude } from "../../element/vectors.ts";
import { type CellMatrix, residualOf } from "../../linear/cell-matrix.ts";
import { CellSystem } from "../../linear/cell-system.ts";
import { masked } from "../../space/numbering.ts";
import type { MaxwellMatrices } from "./matrix.ts";
import { maxwellPreconditioning } from "./preconditioner.ts";
import type { MaxwellSetting } from "./setting.ts";
import { REACH } from "./solver.ts";

const SHIFT = 0.25;
const ROUNDS = 8;

/**
 * Power iteration with A⁻¹ K A⁻¹ M, for A = K + SHIFT × M. That maps gradients to zero, and has its largest value at the λ
 * nearest the shift. Null if the mesh has no field with a curl.
 */
export function firstResonance(
  backend: Backend,
  setting: MaxwellSetting,
  matrices: MaxwellMatrices,
  pause: () => Promise<void>,
): Promise<number | null> {
  const [{ stiffness, mass }, { isFree }] = [setting, matrices];
  const combined = (curls: number, fields: number): CellMatrix =>
    matrices.of(
      stiffness.map((own) => curls * own),
      mass.map((own) => fields * own),
      true,
    );
  const [curlPart, massPart] = [combined(-1, 0), combined(0, -1)];
  const times = (negated: CellMatrix, x: Float64Array): Float64Array =>
    masked(residualOf(negated, new Float64Array(negated.length), x), isFree);
  return withArena(backend, async (arena) => {
    const system = new CellSystem(backend, arena, combined(1, SHIFT), maxwellPreconditioning(setting, matrices, SHIFT));
    const limits = { goal: (initial: number): number => REACH * initial, maxIterations: 300, pause };
    let x: Float64Array = Float64Array.from(isFree, (own, entry) => own * Math.sin(entry * entry + 1));
    for (let half = 0; half < 2 * ROUNDS; half++) {
      const { correction } = await system.solve(times(half % 2 === 0 ? massPart : curlPart, x), limits);
      const size = largestMagnitude(correction);
      if (!(size > 0)) return null;
      x = correction.map((own) => own / size);
    }
    return dot(x, times(curlPart, x)) / dot(x, times(massPart, x));
  });
}
