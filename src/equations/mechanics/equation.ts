// Elasticity and Stokes flow, as the loop takes them.

import type { Backend } from "../../backend/backend.ts";
import type { Demand } from "../../backend/limits.ts";
import type { Clock } from "../../clock.ts";
import { addWork } from "../../data/simplex/projection.ts";
import { Tally } from "../../data/tally.ts";
import { modeTotal } from "../../element/simplex/modes.ts";
import { packedSize } from "../../element/table.ts";
import { sum } from "../../element/vectors.ts";
import type { Accuracy } from "../../linear/krylov.ts";
import { cellOfSide } from "../../reconstruct/stress/bodies.ts";
import { variationTables } from "../../reconstruct/stress/tables.ts";
import type { BrokenPolynomial, NamedField } from "../../space/batches.ts";
import { sideTraces, toMeshOrder } from "../../space/broken.ts";
import { familyOffsets } from "../../space/numbering.ts";
import { pick, resized } from "../../space/records.ts";
import type { EnergyEvidence, Equation, Solved, Solver } from "../equation.ts";
import type { ErrorEstimate } from "../estimate.ts";
import { isCheap } from "../estimators/catalogue.ts";
import type { Layout } from "../method.ts";
import { firstAccuracy, solveUntilSharp } from "../sharpen.ts";
import { boundState, boundThrough } from "./bound.ts";
import { estimateState } from "./estimators.ts";
import { cellFormOf } from "./forms.ts";
import { geometryOf } from "./geometry.ts";
import type { MechanicalModel } from "./model.ts";
import { restrainNodes } from "./prescribed.ts";
import { companionOf, type Scheme } from "./schemes.ts";
import { settingOf } from "./setting.ts";
import { MechanicalSolver, type State } from "./solver.ts";
import { needsPressure } from "./system.ts";
import { mixed } from "./tensors.ts";
import { trueErrors } from "./true-error.ts";

/** A force that the solver leaves over must be carried to the supports with its moment, which costs more than a flux does. */
const CAUTION = 100;
/** Bytes that stay live for each cell, beside the matrices. Counted low, to refuse no run that fits. */
const CELL_BYTES = 1500;

function demandOf(
  { precision }: Pick<Backend, "precision">,
  model: MechanicalModel,
  scheme: Scheme,
  { mesh }: Layout,
): Demand {
  const geometry = geometryOf(model, mesh);
  const { numberings, restraints } = restrainNodes(geometry, scheme.elements, null);
  const pressures = model.isFluid ? (familyOffsets(geometry.complex, scheme.pressure).at(-1) as number) : 0;
  const size = Math.max(
    cellFormOf(scheme, needsPressure(model)).places.length,
    scheme.isEquilibrable ? variationTables(scheme.elements[0].degree).values.inputs : 0,
  );
  return {
    dofs: numberings[0].size + numberings[1].size - sum(restraints.isFixed) + pressures,
    bytes: mesh.cellCount * (CELL_BYTES + (packedSize(size) * precision) / 8),
    longest: mesh.cellCount * (size + 2),
  };
}

function fieldOf({
  setting: { mesh, complex, scheme, materialOf, model },
  values,
  stresses,
  pressures,
}: State): BrokenPolynomial {
  const [{ degree }, { cellCount }] = [scheme.elements[0], mesh];
  const named = (name: string, components: readonly string[], modes: Float64Array): NamedField => ({
    name,
    components,
    modes: toMeshOrder(
      complex,
      degree,
      resized(modes, cellCount * Math.max(1, components.length), modeTotal(2, degree)),
    ),
  });
  const planar = [
    [1, 0, 0, 0],
    [0, 0, 0, 1],
    [0, 0.5, 0.5, 0],
  ];
  const others = model.isFluid
    ? [
        named(
          "stress",
          ["xx", "yy", "xy"],
          mixed(cellCount, stresses, () => planar),
        ),
        named("pressure", [], pressures),
      ]
    : [
        named(
          "stress",
          ["xx", "yy", "xy", "zz"],
          mixed(cellCount, stresses, (cell) => [...planar, [materialOf(cell).across, 0, 0, materialOf(cell).across]]),
        ),
      ];
  const name = model.isFluid ? "velocity" : "displacement";
  return {
    mesh,
    degree,
    modes: toMeshOrder(complex, degree, values),
    components: 2,
    mayJump: !scheme.elements.every(({ families }) => families[0].dimension === 0),
    name,
    others,
  };
}

/** Twice the work of the loads, if the solution is admissible and the prescribed values are zero. */
function workOf({ setting, values }: State): Tally | null {
  const { model, prescribed, complex, frames, scheme, sources, tractions, loaded, lengths } = setting;
  if (model.isFluid || prescribed.some(({ edge }) => edge.field.constant !== 0)) return null;
  const [{ cellCount }, tally] = [complex, new Tally(complex.cellCount)];
  const traces = pick(sideTraces(complex, scheme.elements[0].degree, values), 3 * cellCount, loaded);
  addWork(tally, sources, resized(values, 2 * cellCount, sources.size), frames.volumes);
  return addWork(tally, tractions, resized(traces, 2 * loaded.length, tractions.size), lengths, (item) =>
    cellOfSide(loaded[item]),
  );
}

export function mechanicalEquation(model: MechanicalModel, scheme: Scheme): Equation {
  function discretise({ mesh }: Layout): Solver {
    const solver = new MechanicalSolver(settingOf(model, scheme, mesh));
    let companion: { solution: State; bound: ErrorEstimate } | undefined;

    async function solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<Solved> {
      const state = await solver.solve(backend, accuracy, clock);
      let own: typeof companion;
      /** A solution with a bound of its own. */
      async function bounded(later: Backend, laterClock: Clock): Promise<NonNullable<typeof companion>> {
        if (scheme.isEquilibrable) {
          own ??= { solution: state, bound: await boundState(later, state, laterClock) };
          return own;
        }
        const second = companion ? null : new MechanicalSolver(settingOf(model, companionOf(scheme, model), mesh));
        companion ??= await solveUntilSharp(firstAccuracy(undefined, accuracy.maxIterations), async (wanted) => {
          const solution = await (second as MechanicalSolver).solve(later, wanted, laterClock);
          return { solution, bound: await boundState(later, solution, laterClock) };
        });
        return companion;
      }
      const judge: Solved["judge"] = async (later, estimator, laterClock) => {
        if (isCheap(estimator)) return estimateState(state, estimator);
        const { solution, bound } = await bounded(later, laterClock);
        return solution === state ? bound : boundThrough(state, solution, bound);
      };
      async function energy(later: Backend, _: ErrorEstimate, laterClock: Clock): Promise<EnergyEvidence> {
        const { solution, bound } = await bounded(later, laterClock);
        return { norm: solution.norm, bound, work: workOf(solution) };
      }
      return { ...state, judge, energy, field: async () => fieldOf(state), errors: () => trueErrors(state) };
    }
    return { solve };
  }

  return {
    discretise,
    demand: (backend, layout) => demandOf(backend, model, scheme, layout),
    flux: ({ others }: BrokenPolynomial) => (others as NamedField[])[0].modes,
    caution: scheme.isEquilibrable ? CAUTION : 1,
  };
}
