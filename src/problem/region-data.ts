// Makes the fields of one region, where `exact` and `manufactured` have that region's meaning.

import type { Field } from "../data/field.ts";
import { derivedField, nonNegative } from "../data/field.ts";
import type { TimeFunction } from "../data/function-field.ts";
import { differenceField, functionField } from "../data/function-field.ts";
import type { Condition, ExactSolution, Flow, Material } from "../equations/diffusion/model.ts";
import type { Role } from "../equations/transport/unsteady/model.ts";
import { InputError } from "../errors.ts";
import type { Box } from "../mesh/geometry.ts";
import { differentiate } from "./expression/differentiate.ts";
import { expressionField } from "./expression/field.ts";
import { namesIn, parseExpression } from "./expression/parse.ts";
import type { Tree } from "./expression/tree.ts";
import { AXES, call, constantOf, NORMALS, number, sumOf, variable } from "./expression/tree.ts";
import { divergenceField } from "./flow.ts";
import type { BoundaryCondition, Value } from "./problem.ts";
import { showPath } from "./schema.ts";

/** A value of the problem, with the place where it stands. */
export interface Entry<Item> {
  readonly item: Item;
  readonly label: string;
}

/** Turns values into fields: of a steady problem, or of one instant. */
export interface FieldMaker {
  readonly domain: Box;
  /** The names that expressions have besides the usual ones. */
  readonly names: ReadonlyMap<string, Tree>;
  ofTree(label: string, tree: Tree, role: Role): Field;
  ofFunction(label: string, value: TimeFunction, role: Role): Field;
}

export const dimensionOf = ({ minZ }: Box): number => (minZ === undefined ? 2 : 3);

export function steadyFields(domain: Box): FieldMaker {
  const scanned = new Map<TimeFunction, Field>();
  return {
    domain,
    names: namesIn(dimensionOf(domain)),
    ofTree: (label: string, tree: Tree) => expressionField(label, tree, domain),
    ofFunction(label: string, value: TimeFunction): Field {
      // One scan serves every use of a function.
      const field = scanned.get(value) ?? functionField(label, value, domain);
      scanned.set(value, field);
      return { ...field, label };
    },
  };
}

export interface MaterialEntries {
  readonly reaction: Entry<Value> | null;
  readonly source: Entry<Value> | null;
  readonly velocity: Entry<readonly Value[]> | null;
}

export class RegionData {
  readonly exactTree: Tree | null;
  private readonly axes: readonly (typeof AXES)[number][];

  constructor(
    private readonly maker: FieldMaker,
    readonly tensor: Material["tensor"],
    private readonly exact: Entry<Value> | null,
  ) {
    this.axes = AXES.slice(0, dimensionOf(maker.domain));
    this.exactTree =
      !exact || typeof exact.item === "function" ? null : this.treeOf(exact.item, exact.label, maker.names);
  }

  material({ reaction, source, velocity }: MaterialEntries): Material {
    const c = nonNegative(this.field(reaction ?? { item: 0, label: "reaction" }, "operator"));
    const flow = velocity && this.flow(velocity);
    const f =
      source?.item === "manufactured"
        ? this.manufacture(source.label, c, flow)
        : this.field(source ?? { item: 0, label: "source" }, "source");
    return { tensor: this.tensor, reaction: c, source: f, exact: this.exactSolution(), flow };
  }

  condition(given: BoundaryCondition, key: string): Condition {
    const { dirichlet, neumann, robin } = given as Partial<Record<"dirichlet" | "neumann", Value>> &
      Partial<Extract<BoundaryCondition, { robin: unknown }>>;
    const place = (...keys: string[]): string => showPath(["boundary", key, ...keys]);
    const outflow = (label: string): Field => {
      return this.maker.ofTree(
        label,
        sumOf(this.exactFlux(label).map((own, axis) => call("chain", variable(NORMALS[axis]), own))),
        "inflow",
      );
    };
    const read = (item: Value, role: Role, ...keys: string[]): Field =>
      this.field({ item, label: place(...keys) }, role, true);
    if (dirichlet !== undefined)
      return {
        kind: "dirichlet",
        value: read(dirichlet === "manufactured" ? "exact" : dirichlet, "dirichlet", "dirichlet"),
      };
    if (!robin)
      return {
        kind: "neumann",
        flux: neumann === "manufactured" ? outflow(place("neumann")) : read(neumann as Value, "inflow", "neumann"),
      };

    const coefficient = nonNegative(read(robin.coefficient, "operator", "robin", "coefficient"));
    if (robin.ambient !== "manufactured")
      return { kind: "robin", coefficient, ambient: read(robin.ambient ?? 0, "inflow", "robin", "ambient") };
    const label = place("robin", "ambient");
    const parts = [outflow(label), read("exact", "inflow", "robin", "ambient"), coefficient];
    return {
      kind: "robin",
      coefficient,
      ambient: derivedField(label, parts, ([flux, u, alpha], i) => u[i] + flux[i] / alpha[i]),
    };
  }

  field({ item, label }: Entry<Value>, role: Role, onBoundary: boolean = false): Field {
    const value = item === "exact" && typeof this.exact?.item === "function" ? this.exact.item : item;
    return typeof value === "function"
      ? this.maker.ofFunction(label, value, role)
      : this.maker.ofTree(label, this.treeOf(value, label, this.names(onBoundary)), role);
  }

  private names(onBoundary: boolean): Map<string, Tree> {
    const names = new Map(this.maker.names);
    for (const name of onBoundary ? NORMALS.slice(0, this.axes.length) : []) names.set(name, variable(name));
    return this.exactTree ? names.set("exact", this.exactTree) : names;
  }

  private treeOf(item: number | string, label: string, names: ReadonlyMap<string, Tree>): Tree {
    return typeof item === "number" ? number(item) : parseExpression(item, label, names);
  }

  /** Null if it is zero at all times. */
  private flow({ item, label }: Entry<readonly Value[]>): Flow | null {
    if (item.length !== 2)
      throw new InputError(`${label} has ${item.length} components. It must be two values, such as [1, "x"].`);
    const trees = item.map((own) => (typeof own === "function" ? null : this.treeOf(own, label, this.names(false))));
    if (trees.every((tree) => tree && constantOf(tree) === 0)) return null;
    const [x, y] = item.map((own) => this.field({ item: own, label }, "operator"));
    const name = `the divergence of ${label}`;
    const slopes = trees.map((tree, axis) =>
      tree
        ? this.maker.ofTree(name, differentiate(tree, AXES[axis]), "operator")
        : differenceField(axis === 0 ? x : y, axis as 0 | 1, this.maker.domain),
    );
    return {
      velocity: [x, y],
      divergence: divergenceField(name, [x, y], slopes, trees.includes(null), this.maker.domain),
    };
  }

  /** ∂u/∂t - div(A∇u) + b·∇u + c u */
  private manufacture(label: string, reaction: Field, flow: Flow | null): Field {
    const divergence = sumOf(this.exactFlux(label).map((own, axis) => differentiate(own, AXES[axis])));
    const exact = this.exactTree as Tree;
    let rest = call("-", differentiate(exact, "t"), divergence);
    const parts: Field[] = [];
    const terms: [Field, Tree][] = [
      [reaction, exact],
      ...(flow?.velocity.map((own, axis): [Field, Tree] => [own, differentiate(exact, AXES[axis])]) ?? []),
    ];
    for (const [factor, tree] of terms) {
      if (factor.constant !== null && !factor.isMomentary) rest = call("+", call("chain", factor.constant, tree), rest);
      else parts.push(factor, this.maker.ofTree(label, tree, "source"));
    }
    const known = this.maker.ofTree(label, rest, "source");
    if (parts.length === 0) return known;
    return derivedField(label, [known, ...parts], (values, i) => {
      let total = values[0][i];
      for (let k = 1; k < values.length; k += 2) total += values[k][i] * values[k + 1][i];
      return total;
    });
  }

  /** A∇u for the exact solution. */
  private exactFlux(label: string): Tree[] {
    const { exactTree } = this;
    if (!exactTree)
      throw new InputError(`${label} is "manufactured", which needs "exact" to be given as an expression.`);
    const { axes, tensor } = this;
    const slopes = axes.map((axis) => differentiate(exactTree, axis));
    const stride = axes.length === 3 ? 3 : 1;
    return axes.map((_, row) =>
      sumOf(slopes.map((slope, column) => call("chain", tensor[stride * row + column], slope))),
    );
  }

  private exactSolution(): ExactSolution | null {
    const { exact, exactTree, maker } = this;
    if (!exact) return null;
    const value = this.field(exact, "exact");
    const slope = (axis: number): Field =>
      exactTree
        ? maker.ofTree(`the gradient of ${exact.label}`, differentiate(exactTree, AXES[axis]), "exact")
        : differenceField(value, axis, maker.domain);
    return { value, gradient: this.axes.map((_, axis) => slope(axis)) };
  }
}
