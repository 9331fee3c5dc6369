// From the user's problem to the model of the diffusion equation.

import { derivedField, type Field, nonNegative } from "../data/field.ts";
import { differenceField, functionField, type PlaneFunction } from "../data/function-field.ts";
import type { Condition, DiffusionModel, ExactSolution, Material } from "../equations/diffusion/model.ts";
import { InputError, showList, showNumber } from "../errors.ts";
import { type Box, boundingBox } from "../mesh/geometry.ts";
import { cellOf, type Mesh } from "../mesh/mesh.ts";
import { differentiate } from "./expression/differentiate.ts";
import { expressionField } from "./expression/field.ts";
import { parseExpression } from "./expression/parse.ts";
import { call, constantOf, number, type Tree, variable } from "./expression/tree.ts";
import type { BoundaryCondition, ByRegion, Problem, Tensor, Value } from "./problem.ts";
import { showPath } from "./schema.ts";
import { keysByLabel, showTag } from "./tags.ts";

/** A value of the problem, with the place where it stands. */
interface Entry<Item> {
  readonly item: Item;
  readonly label: string;
}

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

/** Makes the fields of one region, where `exact` and `manufactured` have that region's meaning. */
class RegionData {
  readonly exactTree: Tree | null;

  constructor(
    private readonly domain: Box,
    private readonly fields: Map<PlaneFunction, Field>,
    readonly tensor: Material["tensor"],
    private readonly exact: Entry<Value> | null,
  ) {
    this.exactTree = !exact || typeof exact.item === "function" ? null : this.treeOf(exact.item, exact.label);
  }

  material(reaction: Entry<Value> | null, source: Entry<Value> | null): Material {
    const c = nonNegative(this.field(reaction ?? { item: 0, label: "reaction" }));
    const manufacture = (label: string): Field => {
      const [x, y] = this.exactFlux(label);
      const divergence = call("+", differentiate(x, "x"), differentiate(y, "y"));
      const terms = [divergence, this.exactTree as Tree].map((tree) => expressionField(label, tree, this.domain));
      if (c.constant !== null)
        return expressionField(
          label,
          call("-", call("chain", c.constant, this.exactTree as Tree), divergence),
          this.domain,
        );
      return derivedField(label, [...terms, c], ([spread, u, rate], i) => rate[i] * u[i] - spread[i]);
    };
    const f =
      source?.item === "manufactured" ? manufacture(source.label) : this.field(source ?? { item: 0, label: "source" });
    return { tensor: this.tensor, reaction: c, source: f, exact: this.exactSolution() };
  }

  condition(given: BoundaryCondition, key: string): Condition {
    const { dirichlet, neumann, robin } = given as Partial<Record<"dirichlet" | "neumann", Value>> &
      Partial<Extract<BoundaryCondition, { robin: unknown }>>;
    const place = (...keys: string[]): string => showPath(["boundary", key, ...keys]);
    const outflow = (label: string): Field => {
      const [x, y] = this.exactFlux(label);
      return expressionField(
        label,
        call("+", call("chain", variable("nx"), x), call("chain", variable("ny"), y)),
        this.domain,
      );
    };
    const read = (item: Value, ...keys: string[]): Field => this.field({ item, label: place(...keys) }, true);
    if (dirichlet !== undefined)
      return { kind: "dirichlet", value: read(dirichlet === "manufactured" ? "exact" : dirichlet, "dirichlet") };
    if (!robin)
      return {
        kind: "neumann",
        flux: neumann === "manufactured" ? outflow(place("neumann")) : read(neumann as Value, "neumann"),
      };
    const coefficient = nonNegative(read(robin.coefficient, "robin", "coefficient"));
    if (robin.ambient !== "manufactured")
      return { kind: "robin", coefficient, ambient: read(robin.ambient ?? 0, "robin", "ambient") };
    const label = place("robin", "ambient");
    const parts = [outflow(label), read("exact", "robin", "ambient"), coefficient];
    return {
      kind: "robin",
      coefficient,
      ambient: derivedField(label, parts, ([flux, u, alpha], i) => u[i] + flux[i] / alpha[i]),
    };
  }

  private treeOf(item: number | string, label: string, names: ReadonlyMap<string, Tree> = new Map()): Tree {
    return typeof item === "number" ? number(item) : parseExpression(item, label, names);
  }

  field({ item, label }: Entry<Value>, onBoundary: boolean = false): Field {
    const value = item === "exact" && typeof this.exact?.item === "function" ? this.exact.item : item;
    if (typeof value === "function") {
      // One scan serves every use of a function.
      const field = this.fields.get(value) ?? functionField(label, value, this.domain);
      this.fields.set(value, field);
      return { ...field, label };
    }
    const names = new Map<string, Tree>(
      onBoundary ? (["nx", "ny"] as const).map((name) => [name, variable(name)]) : [],
    );
    if (this.exactTree) names.set("exact", this.exactTree);
    return expressionField(label, this.treeOf(value, label, names), this.domain);
  }

  /** A∇u for the exact solution. */
  private exactFlux(label: string): Tree[] {
    const { exactTree } = this;
    if (!exactTree)
      throw new InputError(`${label} is "manufactured", which needs "exact" to be given as an expression.`);
    const [xx, xy, yy] = this.tensor;
    const [x, y] = [differentiate(exactTree, "x"), differentiate(exactTree, "y")];
    return [
      call("+", call("chain", xx, x), call("chain", xy, y)),
      call("+", call("chain", xy, x), call("chain", yy, y)),
    ];
  }

  private exactSolution(): ExactSolution | null {
    const { exact, exactTree, domain } = this;
    if (!exact) return null;
    const value = this.field(exact);
    const slope = (axis: 0 | 1): Field =>
      exactTree
        ? expressionField(`the gradient of ${exact.label}`, differentiate(exactTree, axis === 0 ? "x" : "y"), domain)
        : differenceField(value, axis, domain);
    return { value, gradient: [slope(0), slope(1)] };
  }
}

export interface ReadModel extends DiffusionModel {
  /** One more value of the problem, for each region label. */
  fieldsOf(item: Value, label: string, onBoundary: boolean): Field[];
}

/** Every value is read now, so that a fault shows before any work is done. What was assumed goes into `notes`. */
export function diffusionModel(
  problem: Problem,
  given: Readonly<Record<string, BoundaryCondition>>,
  mesh: Mesh,
  notes: string[],
): ReadModel {
  const domain = boundingBox(mesh.points);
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
  if (problem.diffusion !== undefined && leftOut(tensors))
    notes.push(`"diffusion" has no value for ${leftOut(tensors)}, so it is 1 there.`);
  if (problem.exact !== undefined && leftOut(exacts))
    throw new InputError(`exact has no value for ${leftOut(exacts)}. Give one, or "*" for the rest.`);

  // A label that no cell has borrows the first real one's material.
  const fields = new Map<PlaneFunction, Field>();
  const regions = tensors.map((tensor, label) =>
    used[label] ? new RegionData(domain, fields, tensor ? readTensor(tensor) : [1, 0, 1], exacts[label]) : null,
  );
  const own = regions.map((region, label) => region?.material(reactions[label], sources[label]));
  const materials = own.map((material) => material ?? (own[used.indexOf(1)] as Material));

  const keys = keysByLabel(mesh, "boundary", given, "boundary");
  const conditions = new Map<string, Condition>();
  const condition = (boundaryLabel: number, regionLabel: number, outer: boolean): Condition | null => {
    const key = keys[boundaryLabel] ?? (outer && given["*"] ? "*" : null);
    if (key === null) return null;
    const found =
      conditions.get(`${regionLabel} ${key}`) ?? (regions[regionLabel] as RegionData).condition(given[key], key);
    conditions.set(`${regionLabel} ${key}`, found);
    if (outer || found.kind === "dirichlet") return found;
    throw new InputError(
      `${showPath(["boundary", key])} runs through the inside of ${mesh.name}, where only a Dirichlet condition can be set.`,
    );
  };
  for (let halfEdge = 0; halfEdge < mesh.twins.length; halfEdge++) {
    const [label, outer] = [mesh.boundaries.labels[halfEdge], mesh.twins[halfEdge] < 0];
    if (outer || label > 0) condition(label, mesh.regions.labels[cellOf(halfEdge)], outer);
  }
  const fieldsOf = (item: Value, label: string, onBoundary: boolean): Field[] => {
    const read = (region: RegionData | null): Field =>
      (region ?? (regions[used.indexOf(1)] as RegionData)).field({ item, label }, onBoundary);
    // Only `exact` differs between regions.
    return problem.exact === undefined ? Array(regions.length).fill(read(null)) : regions.map(read);
  };
  return { materials, condition, fieldsOf };
}
