// From the user's problem to the model of the diffusion equation.

import type { Field } from "../data/field.ts";
import type { Condition, DiffusionModel } from "../equations/diffusion/model.ts";
import type { UnsteadyModel } from "../equations/transport/unsteady/model.ts";
import { InputError } from "../errors.ts";
import { boxOf, ownerCell } from "../mesh/geometry.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { entriesByRegion, UsedRegions } from "./by-region.ts";
import { findFlaw } from "./flow-flaws.ts";
import type { BoundaryCondition, ByRegion, Problem, Value } from "./problem.ts";
import type { FieldMaker } from "./region-data.ts";
import { RegionData, steadyFields } from "./region-data.ts";
import { showPath } from "./schema.ts";
import { keysByLabel } from "./tags.ts";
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
  const tensors = used.orOne(problem.diffusion, "diffusion", notes);
  const [reactions, sources] = (["reaction", "source"] as const).map((key) =>
    entriesByRegion(mesh, problem[key] as ByRegion<Value>, key),
  );
  const velocities = entriesByRegion(mesh, problem.velocity, "velocity");
  const exacts = used.allOrNone(problem.exact as ByRegion<Value> | undefined, "exact");
  const keys = keysByLabel(mesh, "boundary", given, "boundary");

  function read(maker: FieldMaker): ReadModel & { readonly regions: readonly RegionData[] } {
    const regions = used.each(
      (label) =>
        new RegionData(
          maker,
          readTensor(tensors[label] ?? { item: 1, label: "diffusion" }, mesh.dimension),
          exacts[label],
        ),
    );
    const materials = used.each((label) =>
      regions[label].material({ reaction: reactions[label], source: sources[label], velocity: velocities[label] }),
    );
    const conditions = new Map<string, Condition>();
    const condition = (boundaryLabel: number, regionLabel: number, outer: boolean): Condition | null => {
      const key = keys[boundaryLabel] ?? (outer && given["*"] ? "*" : null);
      if (key === null) return null;
      const found = conditions.get(`${regionLabel} ${key}`) ?? regions[regionLabel].condition(given[key], key);
      conditions.set(`${regionLabel} ${key}`, found);
      if (outer || found.kind === "dirichlet") return found;
      throw new InputError(
        `${showPath(["boundary", key])} runs through the inside of ${mesh.name}, where only a Dirichlet condition can be set.`,
      );
    };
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
  for (let halfEdge = 0; halfEdge < mesh.twins.length; halfEdge++) {
    const [label, outer] = [mesh.boundaries.labels[halfEdge], mesh.twins[halfEdge] < 0];
    if (outer || label > 0) model.condition(label, mesh.regions.labels[ownerCell(mesh, halfEdge)], outer);
  }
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
