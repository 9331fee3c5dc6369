// The problem -div(A grad u) + b·grad u + c u = f, with the user's names resolved.

import type { Field } from "../../data/field.ts";
import { cellOf, type Mesh } from "../../mesh/mesh.ts";

export interface ExactSolution {
  readonly value: Field;
  readonly gradient: readonly Field[];
}

export interface Flow {
  readonly velocity: readonly [Field, Field];
  /** Exactly zero where it is only rounding. */
  readonly divergence: Field;
}

export interface Material {
  /** In the plane the entries xx, xy and yy of A, and in space all nine by rows. */
  readonly tensor: readonly number[];
  readonly reaction: Field;
  readonly source: Field;
  readonly exact: ExactSolution | null;
  /** Null at rest. */
  readonly flow: Flow | null;
}

/** u = value; A grad u·n = flux; or A grad u·n = coefficient (ambient - u), plus a flux if it has one. */
export type Condition =
  | { readonly kind: "dirichlet"; readonly value: Field }
  | { readonly kind: "neumann"; readonly flux: Field }
  | { readonly kind: "robin"; readonly coefficient: Field; readonly ambient: Field; readonly flux?: Field };

/** It applies to the starting mesh and to every refinement, which keep their labels. */
export interface DiffusionModel {
  /** By region label. */
  readonly materials: readonly Material[];
  /** Whether a floating piece takes out of its source whatever is out of balance, as a dual problem does. */
  readonly balancesItself?: boolean;
  /** Why the velocity allows no bound, or null. */
  readonly flaw?: string | null;
  /** Null means no flux on the boundary, and nothing special inside. */
  condition(boundaryLabel: number, regionLabel: number, outer: boolean): Condition | null;
}

export const hasFlow = ({ materials }: DiffusionModel): boolean => materials.some(({ flow }) => flow);

export function materialOf(model: DiffusionModel, mesh: Mesh, cell: number): Material {
  return model.materials[mesh.regions.labels[cell]];
}

/** √det A, the geometric mean of the principal conductivities. */
export function conductivity({ tensor: [xx, xy, yy] }: Material): number {
  return Math.sqrt(xx) * Math.sqrt(yy - xy * (xy / xx));
}

/** Half-edges with one kind of condition. */
export interface EdgeList<Kind extends Condition["kind"]> {
  readonly halfEdges: number[];
  readonly conditions: Extract<Condition, { kind: Kind }>[];
}

export type Boundary = { readonly [Kind in Condition["kind"]]: EdgeList<Kind> };

export function sortBoundary(model: DiffusionModel, mesh: Mesh): Boundary {
  const { twins, boundaries, regions } = mesh;
  const boundary: Boundary = {
    dirichlet: { halfEdges: [], conditions: [] },
    neumann: { halfEdges: [], conditions: [] },
    robin: { halfEdges: [], conditions: [] },
  };
  for (let halfEdge = 0; halfEdge < twins.length; halfEdge++) {
    if (twins[halfEdge] >= 0 && boundaries.labels[halfEdge] === 0) continue;
    const condition = model.condition(
      boundaries.labels[halfEdge],
      regions.labels[cellOf(halfEdge)],
      twins[halfEdge] < 0,
    );
    if (!condition) continue;
    const list: { halfEdges: number[]; conditions: Condition[] } = boundary[condition.kind];
    list.halfEdges.push(halfEdge);
    list.conditions.push(condition);
    if (condition.kind !== "robin" || !condition.flux) continue;
    boundary.neumann.halfEdges.push(halfEdge);
    boundary.neumann.conditions.push({ kind: "neumann", flux: condition.flux });
  }
  return boundary;
}
