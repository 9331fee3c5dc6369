// Makes the vector fields of one region, where `exact` and `manufactured` have that region's meaning.

import { derivedField, type Field } from "../data/field.ts";
import { differenceField } from "../data/function-field.ts";
import { sequence } from "../element/vectors.ts";
import { InputError } from "../errors.ts";
import { differentiate } from "./expression/differentiate.ts";
import { parseExpression } from "./expression/parse.ts";
import { AXES, call, NORMALS, number, sumOf, type Tree, variable } from "./expression/tree.ts";
import type { Value, Values } from "./problem.ts";
import { dimensionOf, type Entry, type FieldMaker } from "./region-data.ts";

/** One component: an expression, or else only a field. */
export interface Component {
  readonly tree: Tree | null;
  readonly field: Field;
}

/** Σ factor × the derivative of a component along an axis. */
export type Slopes = readonly (readonly [factor: number, component: number, axis: number])[];

export class VectorData {
  readonly dimension: number;
  readonly exact: readonly Component[] | null = null;

  constructor(
    private readonly maker: FieldMaker,
    exact: Entry<Values> | null,
  ) {
    this.dimension = dimensionOf(maker.domain);
    this.exact = exact && this.read(exact);
  }

  read({ item, label }: Entry<Values>, onBoundary: boolean = false): readonly Component[] {
    const { dimension, maker, exact } = this;
    if (item === "exact" || item === "manufactured") {
      if (!exact)
        throw new InputError(`${label} is "${item}", which needs the problem's key "exact" to be a list of values.`);
      return exact;
    }
    const values = Array.isArray(item) ? (item as readonly Value[]) : sequence(dimension, () => 0);
    if (values.length !== dimension)
      throw new InputError(`${label} has ${values.length} components, and the mesh has ${dimension} dimensions.`);
    return values.map((value, axis) => {
      const [own, names] = [`${label}.${axis}`, new Map(maker.names)];
      const known = exact?.[axis];
      if (known && value === "exact") return known;
      if (typeof value === "function") return { tree: null, field: maker.ofFunction(own, value, "source") };
      for (const name of onBoundary ? NORMALS.slice(0, dimension) : []) names.set(name, variable(name));
      if (known?.tree) names.set("exact", known.tree);
      return this.ofTree(own, typeof value === "number" ? number(value) : parseExpression(value, own, names));
    });
  }

  /** A scalar beside the vectors. */
  readOne({ item, label }: Entry<Value>): Component {
    const { maker } = this;
    if (typeof item === "function") return { tree: null, field: maker.ofFunction(label, item, "source") };
    return this.ofTree(label, typeof item === "number" ? number(item) : parseExpression(item, label, maker.names));
  }

  ofTree(label: string, tree: Tree): Component {
    return { tree, field: this.maker.ofTree(label, tree, "source") };
  }

  /** The exact solution's expressions. `label` is what needs them. */
  exactTrees(label: string): Tree[] {
    const trees = this.exact?.map(({ tree }) => tree);
    if (!trees || trees.includes(null))
      throw new InputError(`${label} is "manufactured", which needs "exact" to be given as expressions.`);
    return trees as Tree[];
  }

  /** By differences where a component is a function. */
  derive(label: string, components: readonly Component[], slopes: Slopes): Component {
    if (components.every(({ tree }) => tree))
      return this.ofTree(
        label,
        deriveTrees(
          components.map(({ tree }) => tree as Tree),
          slopes,
        ),
      );
    const parts = slopes.map(([, component, axis]) => {
      const { field, tree } = components[component];
      return tree
        ? this.ofTree(label, differentiate(tree, AXES[axis])).field
        : differenceField(field, axis, this.maker.domain);
    });
    return {
      tree: null,
      field: derivedField(label, parts, (values, i) =>
        slopes.reduce((total, [factor], k) => total + factor * values[k][i], 0),
      ),
    };
  }
}

export function deriveTrees(trees: readonly Tree[], slopes: Slopes): Tree {
  return sumOf(
    slopes.map(([factor, component, axis]) => call("chain", factor, differentiate(trees[component], AXES[axis]))),
  );
}

export const fieldsOf = (components: readonly Component[]): Field[] => components.map(({ field }) => field);
