// Bounds the error of any continuous function on tetrahedra, by the formula of ../diffusion/comparison.ts.

import { projectOn } from "../../data/simplex/projection.ts";
import { Tally } from "../../data/tally.ts";
import { elementOf } from "../../element/simplex/element.ts";
import { interpolationTable, valueTable } from "../../element/simplex/tables.ts";
import { addScaled } from "../../element/vectors.ts";
import { averageRecords, numberBasis, toRecords } from "../../space/numbering.ts";
import { applyTable, recordSquares } from "../../space/records.ts";
import { bracketError, type Comparison } from "../diffusion/comparison.ts";
import type { SolidEquilibration } from "./approximation.ts";
import {
  addIntegrals,
  onItems,
  type Piecewise,
  sinkSquares,
  slopesOf,
  tallyResidual,
  withPolynomial,
} from "./forms.ts";
import { innerMask } from "./lagrange.ts";
import { centre, type SolidSetting } from "./setting.ts";

/** The squared energy norm, with what quadrature may have missed of it. */
function tallyEnergy({ mesh, stiffness, cells, surface }: SolidSetting, field: Piecewise): Tally {
  const tally = new Tally(mesh.cellCount);
  for (const [cell, square] of recordSquares(stiffness, 3, slopesOf(field)).entries()) tally.add(cell, square);
  for (const support of [cells, surface]) {
    const { items, sinks, sinkOf } = support;
    const values = onItems(field, items);
    if (sinks.size === 1) {
      for (const [item, square] of sinkSquares(support, field.degree, values).entries())
        tally.add(items.cell(item), square);
      continue;
    }
    const taken = projectOn(items, field.degree, 1, (item) =>
      withPolynomial(sinkOf(item), values, item, values.length / items.count, (sink, value) => sink * value),
    );
    addIntegrals(tally, support, taken, values);
  }
  return tally;
}

/** `given` has the reference solution's degree, and `referenceLower` is that solution's lower bound. */
export function compareOnSolid(
  { setting, solution, residual, bound }: SolidEquilibration,
  referenceLower: number,
  given: Piecewise,
): Comparison {
  const { complex, degree, dirichlet } = setting;
  const modes = addScaled(solution.field.modes.slice(), -1, given.modes);
  centre(setting, modes);

  // D = D₀ + D₁, where D₁ has only the fixed coefficients. The residual is known on any D₀, whatever the cells' degrees.
  const element = elementOf(3, 0, degree);
  const [numbering, isInner] = [numberBasis(complex, element), innerMask(complex, element, dirichlet.sides)];
  const coefficients = averageRecords(numbering, applyTable(interpolationTable(3, 0, degree, degree), modes));
  const [outer, inner] = [0, 1].map((kept) => {
    const own = coefficients.map((value, entry) => (isInner[entry] === kept ? value : 0));
    return { degree, modes: applyTable(valueTable(element), toRecords(numbering, own)) };
  });
  return bracketError(
    bound,
    referenceLower,
    tallyEnergy(setting, { degree, modes }),
    tallyEnergy(setting, outer),
    tallyResidual(setting, residual, inner),
  );
}
