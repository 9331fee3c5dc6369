// Quadrature leaves small errors in the currents that pass from insulators into conductors. Each is a charge that drives
// a field of its size over β, as far as where it can leave.

import { sum } from "../../element/vectors.ts";
import { plainDiameters } from "../../mesh/frames.ts";
import { Drainage } from "../../reconstruct/stars/divergence.ts";
import { ranksOf } from "../../reconstruct/stars/forest.ts";
import type { MaxwellSetting } from "./setting.ts";

/** Bounds ‖β^-½ j‖ for a unit current j between any sides of the conductors, along a spanning forest. */
export function leakResistance({
  model,
  mesh,
  frames,
  mediumOf,
  dual: { complex, insulating },
}: MaxwellSetting): number {
  const { dimension, twins, parts } = complex;
  const isHeld = insulating[dimension - 1].slice();
  twins.forEach((twin, side) => {
    if (twin < 0) isHeld[parts[dimension - 1][side]] = 1;
  });
  const ranks = ranksOf(model.media.map(({ reaction }) => reaction));
  const { forest } = new Drainage(
    complex,
    isHeld,
    Int32Array.from(mesh.regions.labels, (label) => ranks[label]),
  );
  // It enters and leaves a cell by Whitney fields, each of a norm up to diameter / (dimension √volume).
  const weights = plainDiameters(frames).map((diameter, cell) => {
    const { reaction } = mediumOf(cell);
    return reaction > 0 ? ((2 * diameter) / dimension) ** 2 / (reaction * frames.volumes[cell]) : 0;
  });
  return 2 * Math.sqrt(sum(forest.depths(weights)));
}
