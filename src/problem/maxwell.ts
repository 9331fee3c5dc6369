// From the user's problem to Maxwell's equations.

import type { Field } from "../data/field.ts";
import { sequence } from "../element/vectors.ts";
import type { EstimatorName } from "../equations/estimators/catalogue.ts";
import { maxwellEquation } from "../equations/maxwell/equation.ts";
import { isTimeHarmonic, type MaxwellModel, type Medium } from "../equations/maxwell/model.ts";
import { InputError } from "../errors.ts";
import { once } from "../memo.ts";
import { boxOf } from "../mesh/geometry.ts";
import { entriesByRegion, readConstant, UsedRegions } from "./by-region.ts";
import { checkConditions, conditionLookup } from "./conditions.ts";
import { call } from "./expression/tree.ts";
import type { Formulation, Statement } from "./formulation.ts";
import type { ByRegion, Values } from "./problem.ts";
import { type Entry, steadyFields } from "./region-data.ts";
import { DEFAULTS, showPath } from "./schema.ts";
import { deriveTrees, fieldsOf, type Slopes, VectorData } from "./vector-data.ts";

/** The curl of a field with so many components: three, two, or the one across the plane. */
function curlOf(components: number): Slopes[] {
  if (components === 1) return [[[1, 0, 1]], [[-1, 0, 0]]];
  const around = (axis: number): Slopes => [
    [1, (axis + 2) % 3, (axis + 1) % 3],
    [-1, (axis + 1) % 3, (axis + 2) % 3],
  ];
  return components === 3 ? sequence(3, around) : [around(2)];
}

function mediumOf(data: VectorData, reluctivity: number, reaction: number, given: Entry<Values>): Medium {
  const { exact, dimension } = data;
  const manufacture = (): ReturnType<VectorData["read"]> => {
    const trees = data.exactTrees(given.label);
    const curls = curlOf(dimension).map((slopes) => deriveTrees(trees, slopes));
    return curlOf(curls.length).map((slopes, axis) =>
      data.ofTree(
        given.label,
        call("+", call("chain", reluctivity, deriveTrees(curls, slopes)), call("chain", reaction, trees[axis])),
      ),
    );
  };
  const source = given.item === "manufactured" ? manufacture() : data.read(given);
  // That of a manufactured curl would be only rounding.
  const [charged, factor] = given.item === "manufactured" && exact ? [exact, reaction] : [source, 1];
  return {
    reluctivity,
    reaction,
    source: fieldsOf(source),
    hasExpressions: source.every(({ tree }) => tree),
    divergence: once(
      () =>
        data.derive(
          `the divergence of ${given.label}`,
          charged,
          sequence(dimension, (axis) => [factor, axis, axis] as const),
        ).field,
    ),
    exact: exact && {
      value: fieldsOf(exact),
      curl: fieldsOf(curlOf(dimension).map((slopes) => data.derive("the curl of exact", exact, slopes))),
    },
  };
}

function maxwellModel({ problem, boundary: given, mesh, notes }: Statement): MaxwellModel {
  const [used, maker] = [new UsedRegions(mesh), steadyFields(boxOf(mesh.points, mesh.dimension))];
  const [reluctivities, exacts] = [
    used.positive(problem.reluctivity, "reluctivity", notes),
    used.allOrNone(problem.exact, "exact"),
  ];
  const [reactions, sources] = [
    entriesByRegion(mesh, problem.reaction as ByRegion<number | string>, "reaction"),
    entriesByRegion(mesh, problem.source, "source"),
  ];
  const regions = used.each((label) => new VectorData(maker, exacts[label]));
  const media = used.each((label) => {
    const reaction = reactions[label];
    return mediumOf(
      regions[label],
      reluctivities[label],
      reaction ? readConstant(reaction, mesh.dimension) : 0,
      sources[label] ?? { item: 0, label: "source" },
    );
  });

  const condition = conditionLookup(
    mesh,
    given,
  )((key: string, region: number, outer: boolean): readonly Field[] | null => {
    const [{ dirichlet, neumann }, label] = [
      given[key] as Partial<Record<"dirichlet" | "neumann", Values>>,
      showPath(["boundary", key]),
    ];
    if (dirichlet !== undefined)
      return fieldsOf(regions[region].read({ item: dirichlet, label: `${label}.dirichlet` }, true));
    if (outer && neumann !== undefined && [neumann].flat().every((own) => own === 0)) return null;
    throw new InputError(
      `${label} must be {"dirichlet": 0} for a perfect conductor, or a field for its tangential part${outer ? ', or {"neumann": 0} for a natural boundary' : `, since it runs through the inside of ${mesh.name}`}.`,
    );
  });
  return { media, condition: checkConditions(mesh, condition) };
}

export function readMaxwell(statement: Statement): Formulation {
  const [{ problem, notes }, model] = [statement, maxwellModel(statement)];
  const [isHarmonic, hasConductors] = [isTimeHarmonic(model), model.media.some(({ reaction }) => reaction !== 0)];
  const keepsDegree = problem.equilibration === "cheap";
  if (keepsDegree && hasConductors) notes.push('"equilibration" has no effect unless "reaction" is 0 everywhere.');
  function chooseEstimator(asked: EstimatorName | undefined): EstimatorName {
    if (isHarmonic && (asked === "equilibrated" || problem.certifyLast))
      throw new InputError(
        `${problem.certifyLast ? "certifyLast is true" : 'estimator is "equilibrated"'}, but with a negative "reaction" there is no bound, only the "residual" estimator. Remove the key.`,
      );
    return asked ?? (isHarmonic ? "residual" : "equilibrated");
  }
  return {
    equation: maxwellEquation(model, keepsDegree && !hasConductors),
    degree: problem.degree ?? DEFAULTS.degree,
    chooseEstimator,
  };
}
