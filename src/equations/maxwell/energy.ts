// The interval of the energy. With zero tangential data, |||u|||² = 2 (f, u_h) - |||u_h|||² + |||u - u_h|||² for any u_h.

import { Tally } from "../../data/tally.ts";
import { fromMeshOrder } from "../../space/broken.ts";
import { recordProducts } from "../../space/records.ts";
import type { Enclosure, Quantity } from "../quantity.ts";
import type { MaxwellMethod } from "./method.ts";

export function maxwellEnergy(method: MaxwellMethod): Quantity {
  async function enclose(): Promise<Enclosure> {
    const {
      setting: { complex, frames, sources, dirichlet, model },
      outcome,
    } = method.lastStep();
    const { norm, estimate, upperBound, floor, indicators, field } = outcome;
    const [modes, tally] = [fromMeshOrder(complex, field.degree, field.modes), new Tally(complex.cellCount)];
    const [works, squares] = [sources.modes, modes].map((own) => recordProducts(own, modes, complex.cellCount));
    frames.volumes.forEach((volume, cell) => {
      tally.add(cell, 2 * volume * works[cell]);
      tally.allowances[cell] = 2 * volume * sources.wobbles[cell] * Math.sqrt(squares[cell]);
    });
    const rounding = tally.rounding + 2 * norm * floor;
    // Otherwise the triangle inequality is all there is.
    const isSharp = !dirichlet && model.media.every(({ reaction }) => reaction >= 0);
    const [low, high] = isSharp
      ? [tally.value - norm ** 2 - tally.quadrature, tally.value - norm ** 2 + estimate ** 2 + tally.quadrature]
      : [Math.max(0, norm - estimate) ** 2, (norm + estimate) ** 2];
    return {
      value: (low + high) / 2,
      radius: (high - low) / 2 + rounding,
      caveat: upperBound === null ? "this step has no upperBound" : null,
      floor: rounding,
      shares: [{ fraction: 1, indicators, method }],
      unresolved: [],
    };
  }
  return { enclose, of: (): number => method.lastStep().outcome.norm ** 2 };
}
