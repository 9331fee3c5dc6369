// The two checks of ../diffusion/misplacement.ts, on tetrahedra.

import { modeTotal, simplexModes } from "../../element/simplex/modes.ts";
import { partsOf } from "../../element/simplex/simplex.ts";
import { dot, sequence, unitVector } from "../../element/vectors.ts";
import { metricsOf, partPlaces } from "../../mesh/frames.ts";
import { sideMeasure } from "../../mesh/measures.ts";
import { recordSquares } from "../../space/records.ts";
import { noteWorstMisfit } from "../diffusion/misplacement.ts";
import type { SolidEquilibration } from "./approximation.ts";
import { type Piecewise, slopesOf } from "./forms.ts";
import type { SolidSetting } from "./setting.ts";

/** The energy by which a function may have changed when its mesh's points were moved here from `points`. */
export function solidDisplacementCost(
  { model, mesh, frames, cells, surface }: SolidSetting,
  points: Float64Array,
  field: Piecewise,
): number {
  const squares = recordSquares(
    metricsOf(frames, "field", () => 1),
    3,
    slopesOf(field),
  );
  // No principal conductivity is above the largest sum of a row.
  const conductivities = model.materials.map(({ tensor }) =>
    Math.max(...[0, 3, 6].map((at) => Math.abs(tensor[at]) + Math.abs(tensor[at + 1]) + Math.abs(tensor[at + 2]))),
  );
  // At least (∫ c q² + ∮ α q²) / ∫ q² on each cell, for a gradient q. That is nowhere above its root mean square times
  // the number of its modes.
  const [sinks, peak] = [new Float64Array(mesh.cellCount), modeTotal(3, field.degree - 1) ** 2];
  for (const { items, measures, sinks: own, sinkOf } of [cells, surface]) {
    for (let item = 0; item < items.count; item++) {
      const share = (measures[item] * own.modes[item * own.size]) / frames.volumes[items.cell(item)];
      sinks[items.cell(item)] += items.dimension === 3 && sinkOf(item).constant !== null ? share : peak * share;
    }
  }
  let square = 0;
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    let [steepness, furthest] = [0, 0];
    for (let corner = 4 * cell; corner < 4 * cell + 4; corner++) {
      const at = 3 * mesh.cells[corner];
      const move = Math.hypot(...sequence(3, (axis) => mesh.points[at + axis] - points[at + axis]));
      if (move > 0) steepness += (move * sideMeasure(mesh, corner)) / (3 * frames.volumes[cell]);
      furthest = Math.max(furthest, move);
    }
    square +=
      (steepness ** 2 * conductivities[mesh.regions.labels[cell]] + furthest ** 2 * sinks[cell]) * squares[cell];
  }
  return Math.sqrt(square);
}

/** The reference solution has the Dirichlet values at the vertices, and the degree of `field`. */
export function solidMisfitNotes({ setting, solution, lifting }: SolidEquilibration, field: Piecewise): string[] {
  const { complex, dirichlet } = setting;
  const atCorners = sequence(4, (corner) => simplexModes(3, field.degree, unitVector(4, corner)));
  const [size, jumps] = [atCorners[0].length, new Set(lifting.jumps.map(({ place }) => String(place)))];
  const misfits = dirichlet.sides.flatMap((side) =>
    partsOf(3, 2)[side & 3].map((corner) => {
      const [value, wanted] = [field, solution.field].map(({ modes }) =>
        dot(atCorners[corner], modes.subarray((side >> 2) * size)),
      );
      // The modes give a zero back only up to rounding.
      const isZero = Math.abs(wanted) < 1e-12 * Math.abs(value);
      return { place: [...partPlaces(complex, side >> 2, 0, corner)], value, wanted: isZero ? 0 : wanted };
    }),
  );
  return noteWorstMisfit(
    field.modes,
    size,
    misfits.filter(({ place }) => !jumps.has(String(place))),
  );
}
