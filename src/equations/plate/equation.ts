// The plate, as the loop takes it.

import type { Backend } from "../../backend/backend.ts";
import type { Demand } from "../../backend/limits.ts";
import type { Clock } from "../../clock.ts";
import { type Integrand, mixedIntegrand } from "../../data/simplex/integrand.ts";
import { cellItems, meanSquare, projectOn } from "../../data/simplex/projection.ts";
import { sum } from "../../element/vectors.ts";
import type { Accuracy } from "../../linear/krylov.ts";
import type { BrokenPolynomial, NamedField } from "../../space/batches.ts";
import { toMeshOrder } from "../../space/broken.ts";
import { scaleRecords, sideBySide } from "../../space/records.ts";
import type { Equation, Solved, Solver } from "../equation.ts";
import type { Layout } from "../method.ts";
import { boundPlate, type PlateBound } from "./bound.ts";
import { componentsOf, gradientsOf, raised } from "./element.ts";
import { applyFactors, bendingWeights, TENSOR_PARTS } from "./factors.ts";
import { momentRows, shearForce } from "./forces.ts";
import type { PlateModel } from "./model.ts";
import { type PlateSetting, plateGeometry, plateSetting } from "./setting.ts";
import { type PlateSolution, PlateSolver } from "./solver.ts";

/** Bytes that stay live for each cell. Counted low, to refuse no run that fits. */
const CELL_BYTES = 6000;

/** The unknowns that count are those of w and φ. */
function plateDemand({ method }: PlateModel, { mesh }: Layout): Demand {
  const { complex, fixed } = plateGeometry(mesh);
  const [vertices, edges] = [0, 1].map((own) => complex.counts[own] - sum(fixed[own]));
  return {
    dofs: 3 * vertices + (method === "linear" ? 0 : edges),
    bytes: mesh.cellCount * CELL_BYTES,
    longest: 3 * complex.counts[0] + 5 * complex.counts[1],
  };
}

/** The distance from the exact solution in energy, or null if the problem gives none. */
function plateError(setting: PlateSetting, { rotation, strain }: PlateSolution): number | null {
  const { model, complex, frames, sections, bending, shear, length, energy } = setting;
  const integrands: Integrand[] = [];
  for (const [label, { exact }] of model.sections.entries()) {
    if (!exact) return null;
    const root = Math.sqrt(sections[label].shear);
    const rows = bendingWeights(sections[label]).map((weight, k) => [
      ...TENSOR_PARTS[k].map((own) => own * length * Math.sqrt(weight)),
      0,
      0,
    ]);
    integrands.push(mixedIntegrand(exact, [...rows, [0, 0, 0, 0, root, 0], [0, 0, 0, 0, 0, root]]));
  }
  const exact = projectOn(cellItems(complex), 1, 5, (cell) => integrands[complex.mesh.regions.labels[cell]]);
  const computed = scaleRecords(
    sideBySide([applyFactors(bending, gradientsOf(rotation)), applyFactors(shear, strain)], complex.cellCount),
    complex.cellCount,
    (cell) => 1 / Math.sqrt(frames.volumes[cell]),
  );
  return Math.sqrt(energy * sum(frames.volumes.map((volume, cell) => volume * meanSquare(exact, cell, computed))));
}

/** The solution as users see it. The moment is -C ε(φ), which is positive where the plate sags with the load. */
function plateField(setting: PlateSetting, { deflection, rotation, strain }: PlateSolution): BrokenPolynomial {
  const { complex, length, energy } = setting;
  const shown = (modes: Float64Array, unit: number): Float64Array =>
    toMeshOrder(complex, 2, modes).map((own) => own * unit);
  const [[xx, xy], [, yy]] = momentRows(setting, rotation).map((row) => componentsOf(row, complex.cellCount));
  const moment = raised(sideBySide([xx, yy, xy], complex.cellCount));
  return {
    mesh: complex.mesh,
    degree: 2,
    modes: shown(deflection, length),
    name: "deflection",
    others: [
      { name: "moment", components: ["xx", "yy", "xy"], modes: shown(moment, -energy / length) },
      { name: "rotation", components: ["x", "y"], modes: shown(rotation, 1) },
      {
        name: "shear",
        components: ["x", "y"],
        modes: shown(raised(shearForce(setting, strain)), energy / length ** 2),
      },
    ],
  };
}

export function plateEquation(model: PlateModel): Equation {
  function discretise({ mesh }: Layout): Solver {
    const setting = plateSetting(model, mesh);
    const [solver, unit] = [new PlateSolver(setting), Math.sqrt(setting.energy)];
    async function solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<Solved> {
      const solution = await solver.solve(backend, { ...accuracy, absolute: (accuracy.absolute ?? 0) / unit }, clock);
      let found: Promise<PlateBound> | undefined;
      const bounded = (own: Backend, { pause }: Clock): Promise<PlateBound> => {
        found ??= boundPlate(own, setting, solution, pause);
        return found;
      };
      return {
        norm: unit * solution.norm,
        iterations: solution.iterations,
        residual: unit * solution.residual,
        judge: async (own, _, ownClock) => (await bounded(own, ownClock)).bound,
        field: async () => plateField(setting, solution),
        errors: () => ({ error: plateError(setting, solution) }),
        energy: async (own, _, ownClock) => (await bounded(own, ownClock)).energy(),
      };
    }
    return { solve };
  }

  return {
    discretise,
    demand: (_, layout) => plateDemand(model, layout),
    flux: ({ others }) => (others as readonly NamedField[])[0].modes,
  };
}
