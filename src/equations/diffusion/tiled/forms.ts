// The local functions of each method on a reference tile, and the tables of their matrices.

import { components, divergence, fieldProduct, outflowMoments, timesUnitTensor } from "../../../element/fields.ts";
import { atDegree, barycentric, expand, intervalModes, modeCount } from "../../../element/modes.ts";
import { intervalRule } from "../../../element/quadrature.ts";
import { fluxBasis } from "../../../element/raviart-thomas.ts";
import { SHAPES, type Shape } from "../../../element/shapes.ts";
import { concatenate, makeTable, packedSize, packSymmetric, type Table } from "../../../element/table.ts";
import { addScaled, combine, dot, sequence, unitVector } from "../../../element/vectors.ts";
import { memo } from "../../../memo.ts";
import { weightedMasses } from "../tables.ts";

/** `modal` is the tile's own part of a discontinuous method, and `hybrid` that method's preconditioner. */
export type FormName = "lagrange" | "crouzeix-raviart" | "modal" | "hybrid" | "mixed" | "mixed-bdm";

export interface LocalFunction {
  /** The potential's modes in the tile, and on each side. */
  readonly inside: Float64Array;
  readonly sides: readonly Float64Array[];
  /** Of a mixed method, in units of the tile's conductivity. */
  readonly flux?: Float64Array;
}

export interface Form {
  /** The level comes first, then the rest of the skeleton's slots, then the inner ones. */
  readonly functions: readonly LocalFunction[];
  readonly keep: number;
  readonly negative: number;
  /** The entry for two functions that goes with each entry of the metric, and then with each weight of the form's own. */
  readonly entries: readonly ((a: LocalFunction, b: LocalFunction) => number)[];
}

const gradients = new WeakMap<Float64Array, Float64Array>();

function gradientOn(shape: Shape, modes: Float64Array): Float64Array {
  const known = gradients.get(modes) ?? concatenate([0, 1].map((axis) => shape.derivative(modes, axis)));
  gradients.set(modes, known);
  return known;
}

/** The moments of T∇v·n on a side, for the unit tensor T of a term. */
export function sideInflow(shape: Shape, term: number, modes: Float64Array, side: number): Float64Array {
  return shape.trace(combine(components(timesUnitTensor(term, gradientOn(shape, modes))), shape.normals[side]), side);
}

const stiffness = (shape: Shape): Form["entries"] =>
  sequence(
    3,
    (term) => (a: LocalFunction, b: LocalFunction) =>
      2 * shape.area * fieldProduct(term, gradientOn(shape, a.inside), gradientOn(shape, b.inside)),
  );

function primalForm(shape: Shape, basis: readonly Float64Array[], keep: number): Form {
  const functions = basis.map((inside) => ({
    inside,
    sides: shape.normals.map((_, side) => shape.trace(inside, side)),
  }));
  return { functions, keep, negative: 0, entries: stiffness(shape) };
}

/** The level, and each mode of each side and of the inside on its own. */
function hybridFunctions({ normals }: Shape, width: number, size: number): LocalFunction[] {
  const [nothing, bare] = [new Float64Array(size), normals.map((): Float64Array => new Float64Array(width))];
  return [
    { inside: unitVector(size, 0), sides: normals.map(() => unitVector(width, 0)) },
    ...normals.flatMap((_, side) =>
      sequence(width, (mode) => ({ inside: nothing, sides: bare.with(side, unitVector(width, mode)) })),
    ),
    ...sequence(size, (mode) => ({ inside: unitVector(size, mode), sides: bare })),
  ];
}

/** (S∇u, ∇v) - ⟨S∇u·n, v - μ⟩ - ⟨S∇v·n, u - λ⟩ + τ ⟨u - λ, v - μ⟩. Its own weights are each side's τ. */
function hybridForm(shape: Shape, degree: number): Form {
  const functions = hybridFunctions(shape, degree + 1, shape.size(degree));
  const gaps = new Map(
    functions.map((own) => [own, own.sides.map((side, k) => addScaled(shape.trace(own.inside, k), -1, side))]),
  );
  const gapsOf = (own: LocalFunction): Float64Array[] => gaps.get(own) as Float64Array[];
  const diffusion = stiffness(shape).map((entry, term) => {
    const inflows = new Map(
      functions.map((own) => [
        own,
        concatenate(shape.normals.map((_, side) => sideInflow(shape, term, own.inside, side))),
      ]),
    );
    const work = (a: LocalFunction, b: LocalFunction): number =>
      gapsOf(b).reduce(
        (total, gap, side) => total + dot(gap, (inflows.get(a) as Float64Array).subarray(side * (degree + 1))),
        0,
      );
    return (a: LocalFunction, b: LocalFunction): number => entry(a, b) - work(a, b) - work(b, a);
  });
  const penalties = shape.normals.map(
    (_, side) => (a: LocalFunction, b: LocalFunction) => dot(gapsOf(a)[side], gapsOf(b)[side]),
  );
  return { functions, keep: functions.length - shape.size(degree), negative: 0, entries: [...diffusion, ...penalties] };
}

/**
 * -(A⁻¹σ, τ) + (div σ, v) + (div τ, u) - ⟨σ·n, μ⟩ - ⟨τ·n, λ⟩. With σ in units of k = √det A the first term has the
 * metric's adjugate, and the others the form's own weight, k. BDM is RT with the divergence one degree lower.
 */
function mixedForm(degree: number, isBdm: boolean): Form {
  const lower = isBdm && degree > 1 ? degree - 2 : degree - 1;
  const { edges, curls } = fluxBasis(degree - 1);
  const liftings = fluxBasis(lower).liftings.map((field) =>
    concatenate(components(field).map((part) => atDegree(part, degree))),
  );
  const potentials = hybridFunctions(SHAPES[0], degree, modeCount(lower));
  const nothing = { inside: potentials[1].inside, sides: potentials[potentials.length - 1].sides };
  const fluxes = [...edges, ...liftings, ...curls].map((flux) => ({ ...nothing, flux }));
  const mass =
    (term: number) =>
    (a: LocalFunction, b: LocalFunction): number =>
      a.flux && b.flux ? (term === 1 ? 1 : -1) * fieldProduct(2 - term, a.flux, b.flux) : 0;
  const coupling = ({ flux }: LocalFunction, b: LocalFunction): number =>
    flux && !b.flux
      ? b.sides.reduce(
          (total, side, k) => total - dot(outflowMoments(flux, k), side),
          dot(divergence(flux), b.inside) / 2,
        )
      : 0;
  return {
    functions: [...potentials, ...fluxes],
    keep: 1 + 3 * degree,
    negative: fluxes.length,
    entries: [...sequence(3, mass), (a: LocalFunction, b: LocalFunction) => coupling(a, b) + coupling(b, a)],
  };
}

export const formOf = memo((name: FormName, shapeNumber: number, degree: number): Form => {
  const shape = SHAPES[shapeNumber];
  const size = shape.size(degree);
  if (name === "hybrid") return hybridForm(shape, degree);
  if (name === "modal")
    return primalForm(
      shape,
      sequence(size, (mode) => unitVector(size, mode)),
      0,
    );
  if (name === "lagrange")
    return primalForm(shape, [unitVector(size, 0), ...shape.lagrange(degree)], 1 + shape.normals.length * degree);
  if (name !== "crouzeix-raviart") return mixedForm(degree, name === "mixed-bdm");
  return primalForm(
    shape,
    [unitVector(3, 0), ...sequence(3, (side) => expand(1, (x, y) => 1 - 2 * barycentric(side + 2, x, y)))],
    4,
  );
});

/**
 * A tile's matrix. Its weights are the metric and the form's own; one that ties the level to zero; the moments of the
 * reaction; and side by side those of the Robin coefficient.
 */
export const formTable = memo(
  (name: FormName, shapeNumber: number, degree: number, reactionModes: number, robinModes: number): Table => {
    const shape = SHAPES[shapeNumber];
    const { functions, entries } = formOf(name, shapeNumber, degree);
    const { length } = functions;
    const rows = [
      ...entries.map((entry) => packSymmetric(length, (i, j) => entry(functions[i], functions[j]))),
      unitVector(packedSize(length), 0),
    ];
    const highest = reactionModes > 1 || robinModes > 1 ? 2 * degree : degree;
    const [inside, along] = [shape.rule(highest + 1), intervalRule(highest + 1)];
    rows.push(
      ...weightedMasses(
        functions.map((own) => own.inside),
        reactionModes,
        inside,
        (k) => shape.modesAt(highest, inside.x[k], inside.y[k]),
      ),
    );
    // The Robin term of the method that `hybrid` stands for is on the tile's own trace.
    for (let side = 0; side < shape.normals.length; side++)
      rows.push(
        ...weightedMasses(
          functions.map((own) => (name === "hybrid" ? shape.trace(own.inside, side) : own.sides[side])),
          robinModes,
          along,
          (k) => intervalModes(highest, along.x[k], new Float64Array(highest + 1)),
        ),
      );
    return makeTable(rows.length, 1, packedSize(length), (term) => rows[term]);
  },
);

/** From a tile's slots to the modes of its potential; or, `transposed`, from moments to the loads of the slots. */
export const insideTable = memo((name: FormName, shape: number, degree: number, transposed: boolean): Table => {
  const rows = formOf(name, shape, degree).functions.map(({ inside }) => inside);
  return transposed
    ? makeTable(1, rows[0].length, rows.length, (_, mode) => rows.map((row) => row[mode]))
    : makeTable(1, rows.length, rows[0].length, (_, slot) => rows[slot]);
});
