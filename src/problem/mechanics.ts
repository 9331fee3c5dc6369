// From the user's problem to elasticity or Stokes flow.

import { constantField, derivedField, type Field } from "../data/field.ts";
import { sequence } from "../element/vectors.ts";
import { mechanicalEquation } from "../equations/mechanics/equation.ts";
import { type Geometry, geometryOf, requireSquareRollers } from "../equations/mechanics/geometry.ts";
import type { Material, MechanicalModel, Support } from "../equations/mechanics/model.ts";
import {
  ELASTIC_METHODS,
  FLUID_METHODS,
  locksLagrange,
  type MechanicalMethod,
  type Scheme,
  schemeOf,
} from "../equations/mechanics/schemes.ts";
import { checkBalance } from "../equations/mechanics/setting.ts";
import { InputError, showNumber, showPoint } from "../errors.ts";
import { partsOnSide } from "../mesh/complex.ts";
import { boxOf } from "../mesh/geometry.ts";
import { cellOf, type Mesh } from "../mesh/mesh.ts";
import { straighten } from "../mesh/straighten.ts";
import { sideEnds } from "../reconstruct/stress/bodies.ts";
import { cross, type Direction } from "../space/restraints.ts";
import { entriesByRegion, UsedRegions } from "./by-region.ts";
import { conditionLookup } from "./conditions.ts";
import { readElastic } from "./elastic.ts";
import { call, number, sumOf, type Tree } from "./expression/tree.ts";
import { type Formulation, requireFlat, type Statement } from "./formulation.ts";
import type { Value, Values } from "./problem.ts";
import { type Entry, steadyFields } from "./region-data.ts";
import { DEFAULTS, showPath } from "./schema.ts";
import { type Component, deriveTrees, fieldsOf, type Slopes, VectorData } from "./vector-data.ts";

type Constants = Pick<Material, "shear" | "lame" | "across">;

/** The sine of the angle under which two rollers look like a curve. */
const GENTLE = 0.4;
const CANCELLED = 1e-11;

function constantsOf(statement: Statement, used: UsedRegions): Constants[] {
  const { problem, notes } = statement;
  if (problem.equation === "stokes")
    return used.positive(problem.viscosity, "viscosity", notes).map((shear) => ({ shear, lame: Infinity, across: 0 }));
  const isStrain = problem.plane !== "stress";
  return readElastic(statement, used, isStrain).map(({ young, poisson }) => ({
    shear: young / (2 * (1 + poisson)),
    lame: (young * poisson) / (1 + poisson) / (1 - (isStrain ? 2 : 1) * poisson),
    across: isStrain ? poisson : 0,
  }));
}

/** One region's fields. */
class Region {
  constructor(
    readonly data: VectorData,
    private readonly constants: Constants,
    private readonly pressure: Component | null,
  ) {}

  material(given: Entry<Values>): Material {
    const { data, constants, pressure } = this;
    const { exact } = data;
    return {
      ...constants,
      source: given.item === "manufactured" ? this.manufacture(given.label) : fieldsOf(data.read(given)),
      exact: exact && {
        gradient: sequence(4, (k) => data.derive("the gradient of exact", exact, [[1, k >> 1, k & 1]]).field),
        pressure: pressure?.field ?? constantField("exactPressure", 0),
      },
    };
  }

  traction(given: Entry<Values>): Field[] {
    const { data } = this;
    if (given.item !== "exact" && given.item !== "manufactured") return fieldsOf(data.read(given, true));
    return this.exactStress(given.label).map((row) =>
      derivedField(
        given.label,
        row.map((tree) => data.ofTree(given.label, tree).field),
        ([x, y], i, { nx, ny }) => x[i] * nx + y[i] * ny,
      ),
    );
  }

  /** -div σ. Where its two terms cancel it is zero, since at a singular point their rounding is not integrable. */
  private manufacture(label: string): Field[] {
    return this.exactStress(label).map((row) => {
      const terms = sequence(2, (axis) => this.data.ofTree(label, deriveTrees(row, [[-1, axis, axis]])).field);
      const [first, second] = terms.map(({ constant }) => constant);
      if (first !== null && second !== null) return constantField(label, first + second);
      return derivedField(label, terms, ([x, y], i) =>
        Math.abs(x[i] + y[i]) < CANCELLED * Math.abs(x[i]) ? 0 : x[i] + y[i],
      );
    });
  }

  private exactStress(label: string): Tree[][] {
    const [trees, { shear, lame }, { pressure }] = [this.data.exactTrees(label), this.constants, this];
    if (pressure && !pressure.tree)
      throw new InputError(`${label} needs "exactPressure" to be given as an expression.`);
    const slopes = (own: Slopes): Tree => deriveTrees(trees, own);
    const mean =
      lame < Infinity
        ? slopes([
            [lame, 0, 0],
            [lame, 1, 1],
          ])
        : call("-", 0, pressure?.tree ?? number(0));
    return sequence(2, (i) =>
      sequence(2, (j) =>
        sumOf([
          slopes([
            [shear, i, j],
            [shear, j, i],
          ]),
          ...(i === j ? [mean] : []),
        ]),
      ),
    );
  }
}

function modelOf(statement: Statement): MechanicalModel {
  const { problem, boundary, mesh } = statement;
  const [used, maker] = [new UsedRegions(mesh), steadyFields(boxOf(mesh.points, 2))];
  const [constants, exacts, pressures] = [
    constantsOf(statement, used),
    used.allOrNone(problem.exact, "exact"),
    entriesByRegion(mesh, problem.exactPressure, "exactPressure"),
  ];
  if (problem.exactPressure !== undefined && problem.exact === undefined)
    statement.notes.push('"exactPressure" has no effect without "exact".');
  const regions = used.each((label) => {
    const [data, pressure] = [new VectorData(maker, exacts[label]), pressures[label]];
    return new Region(data, constants[label], pressure && data.readOne(pressure));
  });
  const sources = entriesByRegion(mesh, problem.source, "source");
  const support = conditionLookup(
    mesh,
    boundary,
  )((key: string, region: number, outer: boolean): Support => {
    const [{ dirichlet, neumann }, label] = [
      boundary[key] as Partial<Record<"dirichlet" | "neumann", Values>>,
      showPath(["boundary", key]),
    ];
    const parts: readonly (Value | null)[] | null = Array.isArray(dirichlet) ? dirichlet : null;
    if (!outer && (dirichlet === undefined || parts?.includes(null)))
      throw new InputError(
        `${label} runs through the inside of ${mesh.name}, so it must give both components as "dirichlet".`,
      );
    if (neumann !== undefined)
      return { kind: "traction", values: regions[region].traction({ item: neumann, label: `${label}.neumann` }) };
    if (dirichlet === undefined) return { kind: "roller" };
    const values = fieldsOf(
      regions[region].data.read(
        { item: parts?.map((own) => own ?? 0) ?? dirichlet, label: `${label}.dirichlet` },
        true,
      ),
    );
    return { kind: "held", values: values.map((own, axis) => (parts?.[axis] === null ? null : own)) };
  });
  return {
    isFluid: problem.equation === "stokes",
    materials: used.each((label) => regions[label].material(sources[label] ?? { item: 0, label: "source" })),
    support,
  };
}

function chooseScheme({ problem }: Statement): Scheme {
  const methods: Readonly<Record<string, readonly number[]>> =
    problem.equation === "stokes" ? FLUID_METHODS : ELASTIC_METHODS;
  const method = (problem.method ?? Object.keys(methods)[0]) as MechanicalMethod;
  const [least, most] = methods[method];
  const degree = problem.degree ?? Math.min(DEFAULTS.degree, most);
  if (degree < least || degree > most)
    throw new InputError(
      `degree is ${degree}. It is the order of convergence, and for "${method}" it must be ${least < most ? `from ${least} to ` : ""}${most}.`,
    );
  return schemeOf(method, degree);
}

function noteSupports({ bodies, holds, supports, complex, model }: Geometry, notes: string[]): void {
  if (bodies.some(({ motions }) => motions.length > 0))
    notes.push(
      `The supports leave a rigid motion free. The loads are in balance, and the ${model.isFluid ? "velocity" : "displacement"} is given without that motion.`,
    );
  const normals = new Map<number, { direction: Direction; slack: number }>();
  for (const [side, hold] of holds) {
    for (const [end, vertex] of supports.get(side)?.kind === "roller" ? partsOnSide(complex, side, 0).entries() : []) {
      const other = normals.get(vertex) ?? hold;
      const sine = Math.abs(cross(other.direction, hold.direction));
      normals.set(vertex, hold);
      if (sine <= other.slack + hold.slack || sine > GENTLE) continue;
      notes.push(
        `A roller bends slightly at ${showPoint(...sideEnds(complex, side)[end])}. Nothing slides past a corner, so it does not act as one on a curve would.`,
      );
      return;
    }
  }
}

/** A kink holds its vertex fast, however slight it is. */
function withStraightRollers(model: MechanicalModel, { mesh, notes }: Statement): Mesh {
  const { twins, boundaries, regions } = mesh;
  const isRoller = (own: number): boolean =>
    twins[own] < 0 && model.support(boundaries.labels[own], regions.labels[cellOf(own)], true)?.kind === "roller";
  const { mesh: straight, moved } = straighten(mesh, Array.from(twins.map((_, own) => own).filter(isRoller)));
  if (moved > 0)
    notes.push(
      `The points on rollers were moved onto straight lines, by ${showNumber(moved)} at most, which is taken for the rounding of their digits.`,
    );
  return straight;
}

export function readMechanics(statement: Statement): Formulation {
  requireFlat(statement);
  const [{ notes }, model, scheme] = [statement, modelOf(statement), chooseScheme(statement)];
  const mesh = withStraightRollers(model, statement);
  const geometry = geometryOf(model, mesh);
  if (scheme.method === "kouhia-stenberg") requireSquareRollers(geometry);
  checkBalance(geometry, scheme);
  if (scheme.method === "lagrange" && scheme.order < 4 && locksLagrange(model))
    notes.push(
      'With "poisson" this near 0.5, Lagrange elements below degree 4 lock, and their solver is slow. Choose the method "mixed", or degree 4.',
    );
  noteSupports(geometry, notes);
  return {
    equation: mechanicalEquation(model, scheme),
    degree: scheme.order,
    mesh,
    chooseEstimator: (asked) => asked ?? (model.isFluid || scheme.isEquilibrable ? "equilibrated" : "residual"),
  };
}
