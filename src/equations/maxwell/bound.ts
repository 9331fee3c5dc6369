// The upper bound for Maxwell's equations, from a proposed H. docs/maxwell.md derives it.
//
//   upperBound² = (√Σ_K ((‖χ^-½ (H - χ curl u)‖ + oscillation)² + ‖β^-½ (f - β u - curl H)‖²) + quadrature)² + lifting²

import type { Element } from "../../element/simplex/element.ts";
import { elementOf } from "../../element/simplex/element.ts";
import { componentCount } from "../../element/simplex/forms.ts";
import { modeTotal } from "../../element/simplex/modes.ts";
import { traceConstant } from "../../element/simplex/simplex.ts";
import {
  derivativeTable,
  interpolationTable,
  modeSlopeTable,
  slopeTable,
  valueTable,
} from "../../element/simplex/tables.ts";
import { addScaled, euclidean, largestMagnitude, sum } from "../../element/vectors.ts";
import { showPoint } from "../../errors.ts";
import { outwardSign } from "../../mesh/complex.ts";
import { metricsOf, partPlaces, plainDiameters, pushForward } from "../../mesh/frames.ts";
import { boxOf, boxSize, ownerCell } from "../../mesh/geometry.ts";
import { Primitive } from "../../reconstruct/stars/primitive.ts";
import { extendMisfit, facetSlots } from "../../space/boundary-values.ts";
import { type Numbering, numberBasis, toRecords } from "../../space/numbering.ts";
import {
  applyTable,
  inRuns,
  metricTraces,
  pick,
  recordProducts,
  recordSquares,
  resized,
  scaleRecords,
} from "../../space/records.ts";
import { conclude, type ErrorEstimate, type ResidualNorm, refuseTinyFlux } from "../estimate.ts";
import type { Current } from "./current.ts";
import { fieldForms, meetCurl, type ProposedField } from "./equilibrate.ts";
import { leakResistance } from "./leak.ts";
import type { MaxwellSetting } from "./setting.ts";
import { type MaxwellSolution, maxwellSquares } from "./solver.ts";

/** Makes the curl of the balanced part the current: exactly in insulators, and in conductors as far as it can be. Returns the cost. */
function repair(
  { dual, current, hasConductors, frames, mediumOf }: MaxwellSetting,
  proposed: ProposedField,
  metrics: Float64Array,
): number {
  const [{ complex, natural }, { numbering, balanced, fluxes }] = [dual, proposed];
  const { dimension, cellCount } = complex;
  const everywhere =
    current && !hasConductors ? current.primitive : new Primitive(complex, natural[dimension - 2], null);
  const lowest = meetCurl(numbering, balanced, fluxes, proposed.current, everywhere);
  addScaled(balanced, 1, lowest);
  if (current && hasConductors) {
    const rest = meetCurl(numbering, balanced, fluxes, proposed.current, current.primitive);
    for (const own of [balanced, lowest]) addScaled(own, 1, rest);
  }
  const squareOf = (order: number, vector: Float64Array, weights: Float64Array): number => {
    const own = numberBasis(complex, elementOf(dimension, order, 1));
    let square = 0;
    inRuns(cellCount, (run) => {
      square += sum(
        recordSquares(
          pick(weights, cellCount, run),
          componentCount(own.basis),
          applyTable(valueTable(own.basis), toRecords(own, vector, run)),
        ),
      );
    });
    return square;
  };
  if (!hasConductors) return Math.sqrt(squareOf(dimension - 2, lowest, metrics));
  const left = everywhere.less(proposed.current.subarray(0, complex.counts[dimension - 1]), balanced);
  const slack = metricsOf(frames, "flux", (cell) => (mediumOf(cell).reaction > 0 ? 1 / mediumOf(cell).reaction : 0));
  return Math.sqrt(squareOf(dimension - 2, lowest, metrics) + squareOf(dimension - 1, left, slack));
}

/** Adds what f - curl H lets through the sides of insulators. Returns the allowance for the errors of its means, and each cell's weight in that. */
function addSideTerms(
  setting: MaxwellSetting,
  { normals }: Current,
  numbering: Numbering<Element>,
  field: Float64Array,
  oscillations: Float64Array,
  currents: Float64Array,
): { quadrature: number; unsure: Float64Array } {
  const {
    dual: { complex },
    frames,
    mediumOf,
    model,
    mesh,
  } = setting;
  const [{ dimension, cellCount, twins }, { degree }, diameters] = [complex, numbering.basis, plainDiameters(frames)];
  const [table, size] = [derivativeTable(numbering.basis), dimension + 1];
  const unsure = new Float64Array(cellCount);
  let [square, leak] = [0, 0];
  inRuns(cellCount, (run) => {
    const curls = applyTable(table, toRecords(numbering, field, run));
    for (let side = run[0] * size; side < (run[0] + run.length) * size; side++) {
      const [item, cell] = [normals.itemOf[side], Math.floor(side / size)];
      if (item < 0) continue;
      const [slots, area] = [facetSlots(dimension, dimension - 1, degree, degree, side % size), normals.areas[item]];
      const factor = outwardSign(complex, normals.sides[item]) / area;
      const miss = (k: number): number =>
        normals.modes[item * normals.size + k] -
        (k < slots.length ? factor * curls[(cell - run[0]) * table.outputs + slots[k]] : 0);
      let left = normals.remainders[item] ** 2;
      for (let k = 1; k < normals.size; k++) left += miss(k) ** 2;
      const flux = (Math.abs(miss(0)) + normals.uncertainties[item]) * area;
      const beyond = twins[side] < 0 ? cell : ownerCell(complex, twins[side]);
      square += ((flux * diameters[cell]) / dimension) ** 2 / frames.volumes[cell];
      unsure[cell] += normals.uncertainties[item] * area;
      if (mediumOf(beyond).reaction > 0) leak += flux;
      if (left === 0) continue;
      const traced = (own: number): number =>
        area * Math.sqrt((left * traceConstant(dimension)) / frames.volumes[own]) * diameters[own];
      const alongSide = Math.min(diameters[cell], diameters[beyond]) / Math.PI;
      oscillations[cell] += (alongSide * traced(cell)) / Math.sqrt(mediumOf(cell).reluctivity);
      if (mediumOf(beyond).reaction === 0) continue;
      oscillations[beyond] += (alongSide * traced(beyond)) / Math.sqrt(mediumOf(beyond).reluctivity);
      currents[beyond] += traced(beyond) / Math.sqrt(mediumOf(beyond).reaction);
    }
  });
  const leastReluctivity = Math.min(...model.media.map(({ reluctivity }) => reluctivity));
  const inside = boxSize(boxOf(mesh.points, dimension)) * Math.sqrt((size * square) / leastReluctivity);
  return { quadrature: inside + (leak > 0 ? leak * leakResistance(setting) : 0), unsure: unsure.map(Math.sqrt) };
}

/** Repairs the proposal and measures it, on the host. */
export function checkField(setting: MaxwellSetting, solution: MaxwellSolution, proposed: ProposedField): ResidualNorm {
  const [{ frames, mesh, mediumOf, sources, loads, poor, current, degree, fieldProxy, hasConductors }, { numbering }] =
    [setting, proposed];
  const [{ dimension, cellCount }, { basis }, diameters] = [mesh, numbering, plainDiameters(frames)];
  const metrics = metricsOf(frames, fieldProxy, (cell) => 1 / mediumOf(cell).reluctivity);
  const algebraic = repair(setting, proposed, metrics);
  const [field, given] = [addScaled(proposed.balanced, 1, proposed.change), fieldForms(setting, solution)];
  const [fluxes, oscillations, currents, defects] = [0, 1, 2, 3].map(() => new Float64Array(cellCount));
  inRuns(cellCount, (run) => {
    const own = (records: Float64Array): Float64Array => pick(records, cellCount, run);
    const records = toRecords(numbering, field, run);
    const left = resized(
      pushForward(frames, "flux", applyTable(slopeTable(basis), records), run),
      dimension * run.length,
      modeTotal(dimension, degree),
    );
    addScaled(
      left,
      1,
      scaleRecords(
        pushForward(frames, "field", own(solution.values), run),
        run.length,
        (item) => mediumOf(run[item]).reaction,
      ),
    );
    const aims = own(sources.modes);
    for (let item = 0, width = aims.length / run.length; poor && item < run.length; item++)
      if (poor.isPoor[run[item]]) aims.set(loads.subarray(run[item] * width, (run[item] + 1) * width), item * width);
    addScaled(left, -1, aims);
    addScaled(
      records,
      -1,
      applyTable(interpolationTable(dimension, dimension - 2, basis.degree, degree - 1), own(given)),
    );
    fluxes.set(
      recordSquares(own(metrics), componentCount(basis), applyTable(valueTable(basis), records)).map(Math.sqrt),
      run[0],
    );
    recordProducts(left, left, run.length).forEach((square, item) => {
      const [cell, { reaction, reluctivity }] = [run[item], mediumOf(run[item])];
      const norm =
        Math.sqrt(frames.volumes[cell]) * (Math.sqrt(square + sources.remainders[cell] ** 2) + sources.wobbles[cell]);
      if (poor?.isPoor[cell])
        [currents[cell], oscillations[cell]] = [
          Math.sqrt((frames.volumes[cell] * square) / reaction) + poor.onValues[cell],
          poor.onCurls[cell],
        ];
      else if (reaction > 0) currents[cell] = norm / Math.sqrt(reaction);
      else [defects[cell], oscillations[cell]] = [norm, (diameters[cell] * norm) / Math.PI / Math.sqrt(reluctivity)];
    });
  });
  const { quadrature, unsure } = current
    ? addSideTerms(setting, current, numbering, field, oscillations, currents)
    : { quadrature: 0, unsure: new Float64Array(cellCount) };
  const terms = fluxes.map((own, cell) => Math.hypot(own + oscillations[cell], currents[cell]));
  const factor = quadrature / (euclidean(unsure) || 1);
  return {
    total: euclidean(terms) + quadrature,
    indicators: terms.map((own, cell) => Math.hypot(own, factor * unsure[cell])),
    parts: {
      flux: euclidean(fluxes),
      oscillation: euclidean(oscillations),
      quadrature,
      algebraic,
      ...(hasConductors && { current: euclidean(currents) }),
      ...(current && { curlDefect: euclidean(defects) }),
    },
    doubts: [...sources.doubts, ...(current?.normals.doubts ?? [])],
  };
}

/** By cell, the energy of what the solution misses of the tangential data; and the cells where that is not sure. */
function liftTangential(
  { dirichlet, mesh, stiffness, mass, complex }: MaxwellSetting,
  numbering: Numbering<Element>,
  { coefficients }: MaxwellSolution,
): { norms: Float64Array; doubts: ResidualNorm["doubts"]; jump: string | null } {
  const [{ dimension, cellCount }, norms] = [mesh, new Float64Array(mesh.cellCount)];
  if (!dirichlet) return { norms, doubts: [], jump: null };
  const { cells, degree, forms, margins, isRough, roughSides, conflicts } = extendMisfit(
    dirichlet,
    numbering,
    coefficients,
  );
  maxwellSquares(
    dimension,
    pick(stiffness, cellCount, cells),
    pick(mass, cellCount, cells),
    forms,
    applyTable(modeSlopeTable(dimension, 1, degree), forms),
  ).forEach((square, k) => {
    norms[cells[k]] = Math.sqrt(square) * (isRough[k] ? 1 : margins[k]);
  });
  const doubts = roughSides.map((item) => {
    const [cell, facet] = [ownerCell(mesh, dirichlet.sides[item]), dirichlet.sides[item] % (dimension + 1)];
    return {
      cell,
      reason: `polynomials do not resolve the tangential data near ${showPoint(...partPlaces(complex, cell, dimension - 1, facet).subarray(0, dimension))}`,
    };
  });
  return {
    norms,
    doubts: [...dirichlet.doubts, ...doubts],
    jump: conflicts.length > 0 ? showPoint(...conflicts[0].places.subarray(0, dimension)) : null,
  };
}

export function combineMaxwellEstimate(
  setting: MaxwellSetting,
  numbering: Numbering<Element>,
  solution: MaxwellSolution,
  norm: ResidualNorm,
): ErrorEstimate {
  const {
    mesh: { dimension, cellCount },
    stiffness,
    degree,
    model,
    sources,
  } = setting;
  const reluctivity = Math.max(...model.media.map((own) => own.reluctivity));
  refuseTinyFlux(
    Math.max(reluctivity * largestMagnitude(solution.coefficients), largestMagnitude(sources.modes)),
    reluctivity,
  );
  // A curl is a difference of the field's coefficients.
  const sizes = recordProducts(solution.values, solution.values, cellCount);
  const levels = sum(
    metricTraces(stiffness, componentCount({ dimension, order: 2 })).map((own, cell) => own * sizes[cell]),
  );
  const allowance = 64 * degree ** 2 * Number.EPSILON * Math.hypot(Math.sqrt(levels), 4 * solution.norm);
  const lifting = liftTangential(setting, numbering, solution);
  const dirichlet = euclidean(lifting.norms);
  return conclude(norm, {
    estimate: Math.hypot(norm.total + allowance, dirichlet),
    indicators: norm.indicators.map((own, cell) => Math.hypot(own, lifting.norms[cell])),
    floor: 4 * allowance,
    parts: { dirichlet, rounding: allowance },
    doubts: [...norm.doubts, ...lifting.doubts],
    flaws: lifting.jump
      ? [`There is no upperBound: the tangential data jump at ${lifting.jump}, so the solution has infinite energy.`]
      : [],
  });
}
