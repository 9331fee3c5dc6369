// From the user's problem to the model of the diffusion equation.

import type { Field } from "../data/field.ts";
import type { Condition, DiffusionModel, Material } from "../equations/diffusion/model.ts";
import type { UnsteadyModel } from "../equations/transport/unsteady/model.ts";
import { InputError, showList, showNumber } from "../errors.ts";
import { boundingBox } from "../mesh/geometry.ts";
import { cellOf, type Mesh } from "../mesh/mesh.ts";
import { parseExpression } from "./expression/parse.ts";
import { constantOf } from "./expression/tree.ts";
import { findFlaw } from "./flow-flaws.ts";

import type { BoundaryCondition, ByRegion, Problem, Tensor, Value } from "./problem.ts";
import type { Entry, FieldMaker } from "./region-data.ts";
import { RegionData, steadyFields } from "./region-data.ts";
import { showPath } from "./schema.ts";
import { keysByLabel, showTag } from "./tags.ts";
import { Timeline } from "./timeline.ts";

/** By region label; null where the problem says nothing. */
function entriesByRegion<Item>(mesh: Mesh, given: ByRegion<Item> | undefined, name: string): (Entry<Item> | null)[] {
  if (typeof given !== "object" || Array.isArray(given)) {
    return mesh.regions.sets.map(() => (given === undefined ? null : { item: given as Item, label: name }));
  }
  const map = given as Readonly<Record<string, Item>>;
  return keysByLabel(mesh, "region", map, name).map((key) => {
    const item = map[key ?? "*"];
    return item === undefined ? null : { item, label: showPath([name, key ?? "*"]) };
  });
}

function readTensor({ item, label }: Entry<Tensor>): Material["tensor"] {
  const read = (entry: number | string): number => {
    const value = typeof entry === "number" ? entry : constantOf(parseExpression(entry, label));
    if (value === null)
      throw new InputError(
        `${label} depends on the position. It must be constant on each region; mesh the materials as regions.`,
      );
    if (!Number.isFinite(value)) throw new InputError(`${label} is ${value}. It must be a finite number.`);
    return value;
  };
  const [xx, xy, yx, yy] = typeof item === "object" ? item.flat().map(read) : [read(item), 0, 0, read(item)];
  if (Math.abs(xy - yx) > 1e-12 * (Math.abs(xx) + Math.abs(yy))) {
    throw new InputError(
      `${label} is not symmetric: it has ${xy} above the diagonal and ${yx} below. It must be symmetric and positive definite.`,
    );
  }
  if (xx > 0 && yy - xy * (xy / xx) > 1e-14 * yy && yy > 0) return [xx, xy, yy];
  const radius = Math.hypot((xx - yy) / 2, xy);
  const found =
    typeof item === "object"
      ? `its eigenvalues are ${showList([-radius, radius].map((part) => showNumber((xx + yy) / 2 + part)))}`
      : `it is ${xx}`;
  throw new InputError(`${label} is not positive definite: ${found}. Every region must conduct in every direction.`);
}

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
  const used = new Uint8Array(mesh.regions.sets.length);
  for (let cell = 0; cell < mesh.cellCount; cell++) used[mesh.regions.labels[cell]] = 1;
  const leftOut = (entries: readonly unknown[]): string =>
    showList(
      mesh.regions.sets.flatMap((set, label) =>
        used[label] && !entries[label]
          ? [set.length > 0 ? showTag(mesh.regions.tags[set[0]]) : "the untagged cells"]
          : [],
      ),
    );

  const tensors = entriesByRegion(mesh, problem.diffusion, "diffusion");
  const [reactions, sources, exacts] = (["reaction", "source", "exact"] as const).map((key) =>
    entriesByRegion(mesh, problem[key], key),
  );
  const velocities = entriesByRegion(mesh, problem.velocity, "velocity");
  if (problem.diffusion !== undefined && leftOut(tensors))
    notes.push(`"diffusion" has no value for ${leftOut(tensors)}, so it is 1 there.`);
  if (problem.exact !== undefined && leftOut(exacts))
    throw new InputError(`exact has no value for ${leftOut(exacts)}. Give one, or "*" for the rest.`);
  const keys = keysByLabel(mesh, "boundary", given, "boundary");
  // A label that no cell has borrows the first real one's data.
  const byLabel = <Item>(make: (label: number) => Item): Item[] => {
    const own = Array.from(used, (isUsed, label) => (isUsed ? make(label) : null));
    return own.map((item) => item ?? (own[used.indexOf(1)] as Item));
  };

  function read(maker: FieldMaker): ReadModel & { readonly regions: readonly RegionData[] } {
    const regions = byLabel(
      (label) => new RegionData(maker, tensors[label] ? readTensor(tensors[label]) : [1, 0, 1], exacts[label]),
    );
    const materials = byLabel((label) =>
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
      return problem.exact === undefined ? Array(regions.length).fill(readIn(0)) : byLabel(readIn);
    };
    return { materials, condition, fieldsOf, regions };
  }

  const steady = steadyFields(boundingBox(mesh.points));
  const timeline = problem.time && new Timeline(steady, problem.time.end);
  const { regions, ...model } = read(timeline?.fieldsAt(0) ?? steady);
  for (let halfEdge = 0; halfEdge < mesh.twins.length; halfEdge++) {
    const [label, outer] = [mesh.boundaries.labels[halfEdge], mesh.twins[halfEdge] < 0];
    if (outer || label > 0) model.condition(label, mesh.regions.labels[cellOf(halfEdge)], outer);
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
    initial: byLabel((label) => regions[label].field(starts[label] ?? { item: 0, label: "time.initial" }, "exact")),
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
