// From the user's problem to the model of the diffusion equation.

import type { Field } from "../data/field.ts";
import type { Condition, DiffusionModel } from "../equations/diffusion/model.ts";
import type { UnsteadyModel } from "../equations/transport/unsteady/model.ts";
import { InputError } from "../errors.ts";
import { memo } from "../memo.ts";
import { boxOf } from "../mesh/geometry.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { entriesByRegion, UsedRegions } from "./by-region.ts";
import { checkConditions, conditionLookup } from "./conditions.ts";
import { findFlaw } from "./flow-flaws.ts";
import type { BoundaryCondition, ByRegion, Problem, Value } from "./problem.ts";
import type { FieldMaker } from "./region-data.ts";
import { RegionData, steadyFields } from "./region-data.ts";
import { showPath } from "./schema.ts";
import { readTensor } from "./tensor.ts";
import { Timeline } from "./timeline.ts";

export interface ReadModel extends DiffusionModel {
  /** One more value of the problem, for each region label. */
  fieldsOf(item: Value, label: string, onBoundary: boolean): Field[];
  /** Set if the problem has a time. The rest is then that of the start. */
  readonly unsteady?: UnsteadyModel;
}

/** Every value is read now, so that a fault shows before any work is done. What was assumed goes into `notes`. */
export function diffusionModel(
  problem: Problem,
  given: Readonly<Record<string, BoundaryCondition>>,
  mesh: Mesh,
  notes: string[],
): ReadModel {
  const used = new UsedRegions(mesh);
  const tensors = used.orDefault(problem.diffusion, "diffusion", notes, 1);
  const [reactions, sources] = (["reaction", "source"] as const).map((key) =>
    entriesByRegion(mesh, problem[key] as ByRegion<Value>, key),
  );
  const velocities = entriesByRegion(mesh, problem.velocity, "velocity");
  const exacts = used.allOrNone(problem.exact as ByRegion<Value> | undefined, "exact");
  const lookUp = conditionLookup(mesh, given);

  function read(maker: FieldMaker): ReadModel & { readonly regions: readonly RegionData[] } {
    const regions = used.each(
      (label) => new RegionData(maker, readTensor(tensors[label], mesh.dimension), exacts[label]),
    );
    const materials = used.each((label) =>
      regions[label].material({ reaction: reactions[label], source: sources[label], velocity: velocities[label] }),
    );
    // A boundary that runs on inside the mesh has the same data on both parts.
    const conditionIn = memo((key: string, region: number) => regions[region].condition(given[key], key));
    const condition = lookUp((key, region, outer): Condition => {
      const found = conditionIn(key, region);
      if (outer || found.kind === "dirichlet") return found;
      throw new InputError(
        `${showPath(["boundary", key])} runs through the inside of ${mesh.name}, where only a Dirichlet condition can be set.`,
      );
    });
    const fieldsOf = (item: Value, label: string, onBoundary: boolean): Field[] => {
      const readIn = (region: number): Field => regions[region].field({ item, label }, "exact", onBoundary);
      // Only `exact` differs between regions.
      return problem.exact === undefined ? Array(regions.length).fill(readIn(0)) : used.each(readIn);
    };
    return { materials, condition, fieldsOf, regions };
  }

  const steady = steadyFields(boxOf(mesh.points, mesh.dimension));
  const timeline = problem.time && new Timeline(steady, problem.time.end);
  const { regions, ...model } = read(timeline?.fieldsAt(0) ?? steady);
  checkConditions(mesh, model.condition);
  const flaw = findFlaw(model, mesh);
  if (!timeline) return { ...model, flaw };

  const { end, varies } = timeline;
  const starts = entriesByRegion(
    mesh,
    problem.time?.initial ?? (problem.exact === undefined ? 0 : "exact"),
    "time.initial",
  );
  const unsteady: UnsteadyModel = {
    end,
    varies,
    initial: used.each((label) => regions[label].field(starts[label] ?? { item: 0, label: "time.initial" }, "exact")),
    at: (time: number) => ({ ...read(timeline.fieldsAt(time)), flaw }),
    flawOf: (now: DiffusionModel) =>
      flaw ??
      (now.materials.some(({ flow }) => flow?.velocity.some((own) => own.isMomentary || own.isOpaque))
        ? findFlaw(now, mesh)
        : null),
    oddInstants: (from: number, to: number, own: Mesh) => timeline.oddInstants(from, to, own),
  };
  return { ...model, flaw, unsteady };
}
