// A mixed method's potential, one degree above its order: on each cell the polynomial with the computed mean whose
// gradient is closest to -A⁻¹σ (Stenberg, 1991).

import { type Backend, withArena } from "../../../backend/backend.ts";
import { contract } from "../../../backend/cpu/contract.ts";
import { components, fieldProduct, gradient, timesUnitTensor } from "../../../element/fields.ts";
import { atDegree, modeCount } from "../../../element/modes.ts";
import { concatenate, makeTable, packedSize, packSymmetric, type Table } from "../../../element/table.ts";
import { addScaled, dot, largestMagnitude, sequence, unitVector, zeroNonFinite } from "../../../element/vectors.ts";
import type { TileBatch } from "../../../linear/skeleton-system.ts";
import { memo } from "../../../memo.ts";
import { pickRecords } from "../../../space/records.ts";
import { zeroModes } from "../../../space/tiles.ts";
import { type FormName, formOf } from "./forms.ts";
import type { Potentials } from "./scheme.ts";
import type { TileSetting } from "./setting.ts";

/** Metrics are in units of the conductivity, so their inverses are their adjugates. Fields are one degree up. */
const tablesOf = memo(
  (name: FormName, degree: number): Record<"means" | "target" | "stiffness" | "loads" | "descent", Table> => {
    const { functions } = formOf(name, 0, degree);
    const size = modeCount(degree + 1);
    const slopes = sequence(size - 1, (k) => gradient(unitVector(size, k + 1)));
    const target = (term: number, slot: number): ArrayLike<number> => {
      const { flux } = functions[slot];
      return flux
        ? timesUnitTensor(2 - term, concatenate(components(flux).map((part) => atDegree(part, degree + 1)))).map(
            (value) => (term === 1 ? value : -value),
          )
        : [];
    };
    return {
      means: makeTable(1, functions.length, 1, (_, slot) => [functions[slot].inside[0]]),
      target: makeTable(3, functions.length, 2 * size, target),
      stiffness: makeTable(3, 1, packedSize(size - 1), (term) =>
        packSymmetric(size - 1, (i, j) => fieldProduct(term, slopes[i], slopes[j])),
      ),
      loads: makeTable(3, 2 * size, size - 1, (term, mode) =>
        slopes.map((slope) => dot(timesUnitTensor(term, unitVector(2 * size, mode)), slope) / 2),
      ),
      descent: makeTable(1, size - 1, 2 * size, (_, k) => slopes[k].map((value) => -value)),
    };
  },
);

export async function postprocess(
  backend: Backend,
  { space: { tiling, degrees }, metrics, conductivities }: TileSetting,
  name: FormName,
  batches: readonly TileBatch[],
  slots: readonly Float64Array[],
): Promise<Potentials> {
  const modes = zeroModes(
    tiling,
    degrees.map((degree) => degree + 1),
  );
  const { stride, values } = modes;
  const deviation = new Float64Array(2 * values.length);
  for (const [index, { degree, members }] of batches.entries()) {
    const [count, size, tables] = [members.length, modeCount(degree + 1), tablesOf(name, degree)];
    const shapes = pickRecords(metrics, 3, members).map((entry, at) => entry / conductivities[members[(at / 3) | 0]]);
    const [means, rest, higher] = [1, 2 * size, size - 1].map((width) => new Float64Array(count * width));
    contract(tables.means, count, null, slots[index], means);
    contract(tables.target, count, shapes, slots[index], rest);
    await withArena(backend, async (arena) => {
      const [weights, matrices] = [arena.upload(shapes, 3), arena.reals(count, tables.stiffness.outputs)];
      backend.contract(tables.stiffness, weights, null, matrices);
      backend.eliminate(matrices, size - 1, 0);
      // The host forms the loads, which are what the rounding of the first pass has left to the second.
      for (let pass = 0; pass < 64 / backend.precision; pass++) {
        const loads = new Float64Array(higher.length);
        contract(tables.loads, count, shapes, rest, loads);
        const scale = backend.scaleFor(() => largestMagnitude(loads));
        const vectors = arena.upload(loads, size - 1, scale);
        backend.reduce(matrices, size - 1, 0, vectors);
        backend.expand(matrices, size - 1, 0, vectors);
        const [change] = await backend.read([vectors], 1 / scale);
        zeroNonFinite(change);
        addScaled(higher, 1, change);
        contract(tables.descent, count, null, change, rest, true);
      }
    });
    for (let i = 0; i < count; i++) {
      for (let k = 0, to = members[i] * stride; k < size; k++) {
        values[to + k] = k === 0 ? means[i] : higher[i * (size - 1) + k - 1];
        deviation[2 * to + k] = rest[2 * i * size + k];
        deviation[2 * to + stride + k] = rest[(2 * i + 1) * size + k];
      }
    }
  }
  return { modes, deviation };
}
