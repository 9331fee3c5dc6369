// From the user's quantities to functionals of the solution.

import { constantField } from "../data/field.ts";
import type { Covers, Functional } from "../equations/diffusion/functional.ts";
import { InputError } from "../errors.ts";
import { ownerCell } from "../mesh/geometry.ts";
import type { Mesh } from "../mesh/mesh.ts";
import type { ReadModel } from "./diffusion.ts";
import type { Place, Problem, QuantityRequest, Tags, Value } from "./problem.ts";
import { showPath } from "./schema.ts";
import { knownTags, requireTags, tagsOfKey } from "./tags.ts";

export interface NamedQuantity {
  readonly name: string;
  readonly label: string;
  /** Zero where none is given. */
  readonly tolerance: number;
  readonly absoluteTolerance: number;
}

export interface BoundedQuantity extends NamedQuantity {
  readonly functional: Functional;
}

/** The keys of all kinds. */
interface Keys {
  readonly flux?: Tags;
  readonly mean?: Place;
  readonly integral?: Place;
  readonly point?: readonly number[];
  readonly weight?: Value;
  readonly tolerance?: number;
  readonly absoluteTolerance?: number;
}

const keysOf = (tags: Tags): string[] => [tags].flat().map(String);

/** For each label, whether it has one of the named tags. */
function coveredLabels(mesh: Mesh, kind: "region" | "boundary", keys: readonly string[], owner: string): boolean[] {
  const tags = keys.filter((key) => key !== "*").flatMap((key) => requireTags(mesh, kind, key, owner));
  return (kind === "region" ? mesh.regions : mesh.boundaries).sets.map((set) => set.some((tag) => tags.includes(tag)));
}

function boundaryOf(mesh: Mesh, tags: Tags, owner: string): Covers {
  const [named, hasAll] = [coveredLabels(mesh, "boundary", keysOf(tags), owner), keysOf(tags).includes("*")];
  return (label: number, outer: boolean): boolean => named[label] === true || (hasAll && outer);
}

function settlePlace(mesh: Mesh, place: Place, owner: string): { region: Tags } | { boundary: Tags } {
  if (typeof place === "object" && !Array.isArray(place)) return place as { region: Tags } | { boundary: Tags };
  const keys = keysOf(place as Tags);
  const isIn = (kind: "regions" | "boundaries", key: string): boolean =>
    key === "*" || tagsOfKey(mesh[kind].tags, key).length > 0;
  if (keys.every((key) => isIn("regions", key))) return { region: keys };
  if (keys.every((key) => isIn("boundaries", key))) return { boundary: keys };
  const stranger = keys.find((key) => !isIn("regions", key) && !isIn("boundaries", key));
  if (stranger === undefined)
    throw new InputError(`${owner} lists both regions and boundaries. Make a quantity for each kind.`);
  throw new InputError(
    `${owner} is ${JSON.stringify(stranger)}, which is not in ${mesh.name}. ${knownTags(mesh, "region")} ${knownTags(mesh, "boundary")}`,
  );
}

/** Refuses a boundary with inner sides that have no Dirichlet value. */
function outerOrFixed(mesh: Mesh, model: ReadModel, tags: Tags, owner: string, reason: string): Covers {
  const covers = boundaryOf(mesh, tags, owner);
  const { twins, boundaries, regions } = mesh;
  for (let side = 0; side < twins.length; side++) {
    const label = boundaries.labels[side];
    if (
      twins[side] < 0 ||
      !covers(label, false) ||
      model.condition(label, regions.labels[ownerCell(mesh, side)], false)
    )
      continue;
    throw new InputError(
      `${owner} runs through the inside of ${mesh.name}, ${reason}. Name an outer boundary, or an inner one with a Dirichlet value.`,
    );
  }
  return covers;
}

function functionalOf(
  mesh: Mesh,
  model: ReadModel,
  name: string,
  { flux, mean, integral, weight = 1 }: Keys,
): Functional {
  const path = (key: string): string => showPath(["quantities", name, key]);
  if (flux !== undefined)
    return { kind: "flux", covers: outerOrFixed(mesh, model, flux, path("flux"), "where no direction is outward") };
  const [given, isMean] = [mean ?? integral, mean !== undefined];
  if (given === undefined) return { kind: "energy" };
  const owner = path(isMean ? "mean" : "integral");
  const place = settlePlace(mesh, given, owner);
  const weights = model.fieldsOf(weight, path("weight"), "boundary" in place);
  if ("boundary" in place) {
    const covers =
      mesh.dimension === 3
        ? outerOrFixed(mesh, model, place.boundary, owner, "where tetrahedra give no interval")
        : boundaryOf(mesh, place.boundary, owner);
    return { kind: "edges", covers, weights, isMean };
  }
  const keys = keysOf(place.region);
  const covered = coveredLabels(mesh, "region", keys, owner);
  return {
    kind: "cells",
    weights: weights.map((own, label) => (covered[label] || keys.includes("*") ? own : constantField(own.label, 0))),
    isMean,
  };
}

/** All but the point values. */
function namedQuantities({ quantities = {} }: Problem): (NamedQuantity & { readonly request: Keys })[] {
  return Object.entries<QuantityRequest>(quantities).flatMap(([name, request]) => {
    const { point, tolerance = 0, absoluteTolerance = 0 } = request as Keys;
    return point
      ? []
      : [{ name, label: showPath(["quantities", name]), tolerance, absoluteTolerance, request: request as Keys }];
  });
}

export function boundedQuantities(problem: Problem, mesh: Mesh, model: ReadModel): BoundedQuantity[] {
  return namedQuantities(problem).map(({ request, ...rest }) => ({
    ...rest,
    functional: functionalOf(mesh, model, rest.name, request),
  }));
}

/** For an equation whose only quantity with an interval is its energy. */
export function energyQuantities(problem: Problem): NamedQuantity[] {
  const named = namedQuantities(problem);
  const other = named.find(({ request }) => (request.flux ?? request.mean ?? request.integral) !== undefined);
  if (other)
    throw new InputError(
      `${other.label} must be {"energy": true}, which is the only quantity of "${problem.equation}" with an interval, or a "point".`,
    );
  return named;
}

export function hasQuantityTolerance({ quantities = {} }: Problem): boolean {
  return Object.values(quantities as Record<string, Keys>).some(
    ({ tolerance, absoluteTolerance }) => tolerance !== undefined || absoluteTolerance !== undefined,
  );
}

/** One solve on a given mesh asks for no tolerance, unless it states one. */
export function asksTolerance(problem: Problem): boolean {
  return problem.adapt !== "none" || problem.tolerance !== undefined || hasQuantityTolerance(problem);
}
