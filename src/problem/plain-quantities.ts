// Quantities without an interval, which is all that there is with a velocity or a time.

import { projectCoefficients } from "../equations/diffusion/coefficients.ts";
import { checkedLoads } from "../equations/diffusion/forms.ts";
import { dualModel, plainValue } from "../equations/diffusion/functional.ts";
import type { ProjectedModel } from "../equations/diffusion/loads.ts";
import type { DiffusionModel } from "../equations/diffusion/model.ts";
import type { BrokenPolynomial } from "../space/batches.ts";
import type { ReadModel } from "./diffusion.ts";
import type { Interval } from "./intervals.ts";
import type { Problem } from "./problem.ts";
import { boundedQuantities } from "./quantities.ts";

/** By name, the quantities of a computed solution as it stands. */
export function plainQuantities(problem: Problem, model: ReadModel, field: BrokenPolynomial): Map<string, Interval> {
  const { mesh } = field;
  const note = `with ${problem.time ? "a time" : "a velocity"}, this is the computed solution's value`;
  const degrees = new Uint8Array(mesh.cellCount).fill(field.degree);
  const projected = (own: DiffusionModel): ProjectedModel => ({
    model: own,
    mesh,
    coefficients: projectCoefficients(own, mesh, degrees, null),
  });
  let primal: ProjectedModel | undefined;
  return new Map(
    boundedQuantities(problem, mesh, model).map(({ name, functional }) => {
      primal ??= projected(model);
      const value = plainValue(functional, primal, checkedLoads(projected(dualModel(model, functional)), null), field);
      return [name, { value, lower: null, upper: null, width: null, note }];
    }),
  );
}
