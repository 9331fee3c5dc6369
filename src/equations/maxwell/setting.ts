// Maxwell's equations on one mesh: geometry, metrics and projected data.

import { plainIntegrand } from "../../data/simplex/integrand.ts";
import { cellItems, type Projected, projectOn } from "../../data/simplex/projection.ts";
import type { Element } from "../../element/simplex/element.ts";
import { leadingTable } from "../../element/simplex/tables.ts";
import { metricsOf, pushForward } from "../../mesh/frames.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import { type BoundaryValues, interpolateOnSides } from "../../space/boundary-values.ts";
import { type Numbering, toRecords } from "../../space/numbering.ts";
import { applyTable, inRuns } from "../../space/records.ts";
import { type Current, insulatorCurrent } from "./current.ts";
import { type DualGeometry, dualGeometry, type MaxwellGeometry, maxwellGeometry } from "./geometry.ts";
import type { MaxwellModel } from "./model.ts";
import { type PoorConductors, poorConductors } from "./poor-conductors.ts";

export interface MaxwellSetting extends MaxwellGeometry {
  readonly degree: number;
  readonly dual: DualGeometry;
  /** The metrics of curls with χ, and of fields with |β|. */
  readonly stiffness: Float64Array;
  readonly mass: Float64Array;
  readonly sources: Projected;
  /** Null without insulators. */
  readonly current: Current | null;
  readonly poor: PoorConductors | null;
  /** The modes of the source that is solved for: an interpolant in insulators and poor conductors, and else the projection. */
  readonly loads: Float64Array;
  /** Null if they are all zero. */
  readonly dirichlet: BoundaryValues | null;
}

/** The forms on each cell of a flux without divergence, which end one degree below its element. */
export function leadingForms(numbering: Numbering<Element>, vector: Float64Array): Float64Array {
  const [table, { cellCount }] = [leadingTable(numbering.basis), numbering.incidence];
  const forms = new Float64Array(cellCount * table.outputs);
  inRuns(cellCount, (run) => forms.set(applyTable(table, toRecords(numbering, vector, run)), run[0] * table.outputs));
  return forms;
}

export function maxwellSetting(model: MaxwellModel, mesh: Mesh, degree: number): MaxwellSetting {
  const geometry = maxwellGeometry(model, mesh);
  const [{ complex, frames, mediumOf, fixedSides, fixedFields }, dual] = [geometry, dualGeometry(geometry)];
  const sources = projectOn(cellItems(complex), degree, mesh.dimension, (cell) =>
    plainIntegrand(mediumOf(cell).source),
  );
  const current = geometry.hasInsulators ? insulatorCurrent(geometry, dual, sources, degree) : null;
  const poor = poorConductors(geometry, dual, sources, degree);
  const loads = current
    ? pushForward(frames, "flux", leadingForms(current.numbering, current.vector))
    : poor
      ? poor.loads
      : sources.modes;
  for (let cell = 0, width = loads.length / mesh.cellCount; loads !== sources.modes && cell < mesh.cellCount; cell++)
    if (mediumOf(cell).reaction !== 0)
      loads.set(
        (poor?.isPoor[cell] ? poor.loads : sources.modes).subarray(cell * width, (cell + 1) * width),
        cell * width,
      );
  const hasData = fixedFields.some((fields) => fields.some(({ constant }) => constant !== 0));
  return {
    ...geometry,
    degree,
    dual,
    stiffness: metricsOf(frames, geometry.curlProxy, (cell) => mediumOf(cell).reluctivity),
    mass: metricsOf(frames, "field", (cell) => Math.abs(mediumOf(cell).reaction)),
    sources,
    current,
    poor,
    loads,
    dirichlet: hasData ? interpolateOnSides(complex, fixedSides, 1, (item) => fixedFields[item]) : null,
  };
}
