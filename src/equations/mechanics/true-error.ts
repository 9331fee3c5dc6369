// The distance from the exact solution.

import { mixedIntegrand, plainIntegrand } from "../../data/simplex/integrand.ts";
import { cellItems, meanSquare, type Projected, projectOn } from "../../data/simplex/projection.ts";
import { sum } from "../../element/vectors.ts";
import { resized } from "../../space/records.ts";
import type { Errors } from "../method.ts";
import type { Material } from "./model.ts";
import { removeLevels } from "./null-space.ts";
import type { State } from "./solver.ts";
import { dilationOf, mixed } from "./tensors.ts";

type Exact = NonNullable<Material["exact"]>;

/** The two parts of the distortion, and the trace. */
const partsOf = (distortion: number, dilation: number): number[][] => [
  [distortion, 0, 0, -distortion],
  [0, distortion, distortion, 0],
  [dilation, 0, 0, dilation],
];

export function trueErrors({ setting, gradients, stresses, pressures }: State): Errors {
  const {
    model: { materials },
    mesh: {
      regions: { labels },
      cellCount,
    },
    complex,
    frames: { volumes },
    scheme,
  } = setting;
  if (materials.some(({ exact }) => !exact)) return { error: null };
  // A remainder is rounded up, by more than a sharp bound's margin unless it is small.
  const degree = scheme.elements[0].slopeDegree + 2;
  const distance = (exact: Projected, computed: Float64Array): number => {
    const padded = resized(computed, exact.modes.length / exact.size, exact.size);
    return Math.sqrt(sum(volumes.map((volume, cell) => volume * meanSquare(exact, cell, padded))));
  };
  const project = (rows: readonly number[][][]): Projected => {
    const integrands = materials.map(({ exact }, label) => mixedIntegrand((exact as Exact).gradient, rows[label]));
    return projectOn(cellItems(complex), degree, rows[0].length, (cell) => integrands[labels[cell]]);
  };
  const energies = materials.map((own) => partsOf(Math.sqrt(own.shear), Math.sqrt(dilationOf(own))));
  const error = distance(
    project(energies),
    mixed(cellCount, gradients, (cell) => energies[labels[cell]]),
  );
  if (setting.model.isFluid) {
    const exact = projectOn(cellItems(complex), degree, 1, (cell) =>
      plainIntegrand((materials[labels[cell]].exact as Exact).pressure),
    );
    removeLevels(setting, exact.modes);
    return { error, pressureError: distance(exact, pressures) };
  }
  const rows = [...partsOf(Math.SQRT1_2, Math.SQRT1_2), [0, Math.SQRT1_2, -Math.SQRT1_2, 0]];
  const exact = project(
    materials.map((own) => [...partsOf(Math.SQRT2 * own.shear, Math.SQRT2 * dilationOf(own)), [0, 0, 0, 0]]),
  );
  return {
    error,
    stressError: distance(
      exact,
      mixed(cellCount, stresses, () => rows),
    ),
  };
}
