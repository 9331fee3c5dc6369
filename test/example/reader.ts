// From the user's problem to c u = f.

import { boxOf } from "../../src/mesh/geometry.ts";
import { entriesByRegion, UsedRegions } from "../../src/problem/by-region.ts";
import type { Formulation, Statement } from "../../src/problem/formulation.ts";
import type { ByRegion, Value } from "../../src/problem/problem.ts";
import { steadyFields } from "../../src/problem/region-data.ts";
import { DEFAULTS } from "../../src/problem/schema.ts";
import { VectorData } from "../../src/problem/vector-data.ts";
import { exampleEquation } from "./equation.ts";

export function readExample({ problem, mesh, notes }: Statement): Formulation {
  const [used, data] = [new UsedRegions(mesh), new VectorData(steadyFields(boxOf(mesh.points, mesh.dimension)), null)];
  const reactions = used.positive(problem.reaction as ByRegion<number | string>, "reaction", notes);
  const sources = entriesByRegion(mesh, problem.source as ByRegion<Value>, "source");
  const exacts = used.allOrNone(problem.exact as ByRegion<Value>, "exact");
  const media = used.each((label) => ({
    reaction: reactions[label],
    source: data.readOne(sources[label] ?? { item: 0, label: "source" }).field,
    exact: exacts[label] && data.readOne(exacts[label]).field,
  }));
  return {
    equation: exampleEquation(media),
    degree: problem.degree ?? DEFAULTS.degree,
    chooseEstimator: () => "equilibrated",
  };
}
