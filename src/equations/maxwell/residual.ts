// The residual estimator of Cochez-Dhondt (2007), with α = min(h / √χ, 1 / √|β|) and h a cell's diameter over the degree:
//
//   solenoidal²   = Σ α² ‖f - β u - curl χ curl u‖² + Σ α / √χ ‖[χ curl u × n]‖²
//   irrotational² = Σ h² / |β| ‖div (f - β u)‖² + Σ h / |β| ‖[(f - β u)·n]‖²
//
// On a side, χ and |β| are the larger of its two cells'.

import { meanSquare } from "../../data/simplex/projection.ts";
import { modeTotal } from "../../element/simplex/modes.ts";
import { modeSlopeTable } from "../../element/simplex/tables.ts";
import { addScaled, euclidean } from "../../element/vectors.ts";
import { plainDiameters, proxyWidth, pullBack, pushForward, sideGeometry } from "../../mesh/frames.ts";
import { ownerCell } from "../../mesh/geometry.ts";
import { sideTraces } from "../../space/broken.ts";
import { applyTable, recordProducts, resized, scaleRecords } from "../../space/records.ts";
import type { ResidualNorm } from "../estimate.ts";
import { fieldForms } from "./equilibrate.ts";
import { normalCurrents } from "./interpolant.ts";
import { projectCharges } from "./poor-conductors.ts";
import type { MaxwellSetting } from "./setting.ts";
import type { MaxwellSolution } from "./solver.ts";

export function residualEstimate(setting: MaxwellSetting, solution: MaxwellSolution): ResidualNorm {
  const {
    frames,
    mediumOf,
    sources,
    degree,
    fieldProxy,
    dual,
    mesh: { dimension, cellCount },
  } = setting;
  const { complex, natural } = dual;
  const lengths = plainDiameters(frames).map((diameter) => diameter / degree);
  const [field, induced] = [
    fieldForms(setting, solution),
    scaleRecords(pushForward(frames, "field", solution.values), cellCount, (cell) => mediumOf(cell).reaction),
  ];
  const left = addScaled(sources.modes.slice(), -1, induced);
  if (degree > 1)
    addScaled(
      left,
      -1,
      resized(
        pushForward(frames, "flux", applyTable(modeSlopeTable(dimension, dimension - 2, degree - 1), field)),
        dimension * cellCount,
        sources.size,
      ),
    );
  const charges = projectCharges(setting, degree - 1, (cell) => mediumOf(cell).reaction !== 0);
  const divergences = pushForward(
    frames,
    "density",
    applyTable(modeSlopeTable(dimension, dimension - 1, degree), pullBack(frames, "flux", induced)),
  );

  const [solenoidal, irrotational, oscillations] = [
    recordProducts(left, left, cellCount),
    new Float64Array(cellCount),
    new Float64Array(cellCount),
  ];
  const scaleOf = (length: number, reluctivity: number, reaction: number): number =>
    Math.min(length / Math.sqrt(reluctivity), 1 / Math.sqrt(reaction));
  for (let cell = 0; cell < cellCount; cell++) {
    const reaction = Math.abs(mediumOf(cell).reaction);
    const factor = frames.volumes[cell] * scaleOf(lengths[cell], mediumOf(cell).reluctivity, reaction) ** 2;
    solenoidal[cell] *= factor;
    oscillations[cell] = factor * sources.remainders[cell] ** 2;
    if (reaction > 0)
      irrotational[cell] =
        (frames.volumes[cell] * lengths[cell] ** 2 * meanSquare(charges, cell, divergences)) / reaction;
  }

  const isNatural = (side: number): boolean => natural[dimension - 1][complex.parts[dimension - 1][side]] > 0;
  const mediumAt = (side: number): ReturnType<typeof mediumOf> => mediumOf(ownerCell(complex, side));
  // Within a medium the source is taken to be continuous.
  const normals = normalCurrents(
    setting,
    dual,
    degree,
    (side) => isNatural(side) || (complex.twins[side] >= 0 && mediumAt(complex.twins[side]) !== mediumAt(side)),
  );
  const [fields, currents] = [
    sideTraces(complex, degree - 1, pushForward(frames, fieldProxy, field)),
    sideTraces(complex, degree, induced),
  ];
  const [components, width] = [proxyWidth(dimension, fieldProxy), modeTotal(dimension - 1, degree - 1)];
  complex.twins.forEach((twin, side) => {
    if (twin < 0 && !isNatural(side)) return;
    const [cell, { normal, area }, media] = [
      ownerCell(complex, side),
      sideGeometry(frames, side),
      [side, twin < 0 ? side : twin].map(mediumAt),
    ];
    const jump = (traces: Float64Array, stride: number, at: number): number =>
      traces[side * stride + at] - (twin < 0 ? 0 : traces[twin * stride + at]);
    const given = (own: number, k: number): number =>
      own >= 0 && normals.itemOf[own] >= 0 ? normals.modes[normals.itemOf[own] * normals.size + k] : 0;
    let [tangential, across] = [0, 0];
    for (let k = 0; k < width; k++) {
      let normalPart = 0;
      for (let axis = 0; axis < components; axis++) {
        const own = jump(fields, components * width, axis * width + k);
        tangential += own * own;
        if (components > 1) normalPart += normal[axis] * own;
      }
      tangential -= normalPart ** 2;
    }
    for (let k = 0; k < normals.size; k++) {
      let own = given(side, k) + given(twin, k);
      for (let axis = 0; axis < dimension; axis++)
        own -= normal[axis] * jump(currents, dimension * normals.size, axis * normals.size + k);
      across += own * own;
    }
    const [reluctivity, reaction] = [
      Math.max(...media.map((own) => own.reluctivity)),
      Math.max(...media.map((own) => Math.abs(own.reaction))),
    ];
    solenoidal[cell] +=
      (area * Math.max(0, tangential) * scaleOf(lengths[cell], reluctivity, reaction)) / Math.sqrt(reluctivity);
    if (reaction > 0) irrotational[cell] += (area * across * lengths[cell]) / reaction;
  });

  const indicators = solenoidal.map((own, cell) => Math.sqrt(own + irrotational[cell] + oscillations[cell]));
  const normOf = (squares: Float64Array): number => euclidean(squares.map(Math.sqrt));
  const parts = {
    flux: 0,
    oscillation: normOf(oscillations),
    quadrature: 0,
    algebraic: solution.residual,
    solenoidal: normOf(solenoidal),
    irrotational: normOf(irrotational),
  };
  return { total: Math.hypot(euclidean(indicators), solution.residual), indicators, parts, doubts: [] };
}
