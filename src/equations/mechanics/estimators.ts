// The residual and the averaging estimator of Carstensen (2005). Each term is a stress over √(2μ), or a strain times that, so
// neither they nor their constants depend on λ. The constants are unknown.

import { elementOf } from "../../element/simplex/element.ts";
import { modeTotal } from "../../element/simplex/modes.ts";
import { interpolationTable, valueTable } from "../../element/simplex/tables.ts";
import { addScaled, dot, euclidean, sequence, sum } from "../../element/vectors.ts";
import { cutOpen } from "../../mesh/complex.ts";
import { plainDiameters } from "../../mesh/frames.ts";
import { cellOfSide } from "../../reconstruct/stress/bodies.ts";
import { averageRecords, numberBasis, toRecords } from "../../space/numbering.ts";
import { applyTable, recordProducts, resized } from "../../space/records.ts";
import { type ErrorEstimate, withoutBound } from "../estimate.ts";
import { type CheapEstimator, noBoundNote } from "../estimators/catalogue.ts";
import { concluded } from "./bound.ts";
import { forceMisfits, riseMisfits, risesOf } from "./misfits.ts";
import { liftRoughValues } from "./remainders.ts";
import type { State } from "./solver.ts";
import { mixed, rowDerivatives, tracesOf } from "./tensors.ts";

/** The mean square on each cell of the stress less its continuous average, which may jump between materials. */
function averagingSquares({ setting: { complex, frames, scheme, materialOf }, stresses }: State): Float64Array {
  const { cellCount, twins } = complex;
  const differ = (side: number): boolean => {
    const [own, other] = [side, twins[side]].map((one) => materialOf(cellOfSide(one)));
    return own.shear !== other.shear || own.lame !== other.lame;
  };
  const [{ slopeDegree }, degree] = [
    scheme.elements[0],
    scheme.method === "mixed" ? scheme.order : Math.max(1, scheme.order - 1),
  ];
  const numbering = numberBasis(
    cutOpen(
      complex,
      [...twins.keys()].filter((side) => twins[side] >= 0 && differ(side)),
    ),
    elementOf(2, 0, degree),
  );
  const [size, squares] = [modeTotal(2, Math.max(degree, slopeDegree)), new Float64Array(cellCount)];
  for (let component = 0; component < 4; component++) {
    const own = mixed(cellCount, stresses, () => [sequence(4, (k) => Number(k === component))]);
    const average = averageRecords(
      numbering,
      applyTable(interpolationTable(2, 0, degree, slopeDegree), own),
      frames.volumes,
    );
    const gap = addScaled(
      resized(applyTable(valueTable(numbering.basis), toRecords(numbering, average)), cellCount, size),
      -1,
      resized(own, cellCount, size),
    );
    addScaled(squares, 1, recordProducts(gap, gap, cellCount));
  }
  return squares;
}

export function estimateState(state: State, name: CheapEstimator): ErrorEstimate {
  const { setting, stresses, gradients } = state;
  const {
    complex: { cellCount, twins },
    frames,
    scheme,
    model,
    sources,
    tractions,
    loaded,
    lengths,
    materialOf,
  } = setting;
  const [
    {
      order,
      elements: [{ slopeDegree }],
    },
    isResidual,
    diameters,
  ] = [scheme, name === "residual", plainDiameters(frames)];
  const squaresOf = (modes: Float64Array): Float64Array => recordProducts(modes, modes, cellCount);
  /** Integrals over the cells of a stress, or of a strain. `isSlope` says that it is a derivative of one. */
  const inside = (squares: Float64Array, power: -1 | 1, isSlope: boolean = false): Float64Array =>
    squares.map(
      (own, cell) =>
        own *
        frames.volumes[cell] *
        (2 * materialOf(cell).shear) ** power *
        (isSlope ? (diameters[cell] / Math.PI / order) ** 2 : 1),
    );
  const [jumps, nonconformity, dirichlet, oscillation] = sequence(4, () => new Float64Array(cellCount));
  const addSide = (terms: Float64Array, side: number, square: number, power: -1 | 1): void => {
    terms[cellOfSide(side)] += (square * (2 * materialOf(cellOfSide(side)).shear) ** power) / order;
  };

  const misfits = forceMisfits(state);
  for (const [side, square] of recordProducts(misfits.tractions, misfits.tractions, twins.length).entries())
    if (isResidual || twins[side] < 0) addSide(jumps, side, square, -1);
  for (const [item, side] of loaded.entries())
    addSide(oscillation, side, (lengths[item] * tractions.remainders[item]) ** 2, -1);
  for (const [side, rises] of riseMisfits(state)) addSide(dirichlet, side, dot(rises, rises) / 4, 1);
  const unresolved = sources.remainders.map((own, cell) => {
    const high = (axis: number): Float64Array =>
      sources.modes.subarray(
        (2 * cell + axis) * sources.size + modeTotal(2, order - 1),
        (2 * cell + axis + 1) * sources.size,
      );
    return own ** 2 + (isResidual ? 0 : dot(high(0), high(0)) + dot(high(1), high(1)));
  });
  addScaled(oscillation, 1, inside(unresolved, -1, true));
  const flux = isResidual ? inside(squaresOf(misfits.divergences), -1, true) : inside(averagingSquares(state), -1);

  if (isResidual && ["mixed", "crouzeix-raviart", "kouhia-stenberg"].includes(scheme.method)) {
    const [rises, width] = [risesOf(state), 2 * (slopeDegree + 1)];
    twins.forEach((twin, side) => {
      if (twin < 0) return;
      const [own, other] = [side, twin].map((one) => materialOf(cellOfSide(one)).shear);
      const jump = addScaled(
        rises.slice(side * width, (side + 1) * width),
        -1,
        rises.subarray(twin * width, (twin + 1) * width),
      );
      addSide(nonconformity, side, (dot(jump, jump) * (other / (own + other)) ** 2) / 4, 1);
    });
    addScaled(nonconformity, 1, inside(squaresOf(rowDerivatives(frames, slopeDegree, gradients, "curl")), 1, true));
  }
  addScaled(nonconformity, 0.5, inside(squaresOf(mixed(cellCount, stresses, () => [[0, 1, -1, 0]])), -1));
  const divergence = model.isFluid ? inside(squaresOf(tracesOf(cellCount, gradients)), 1) : null;

  const terms = { flux, jumps, nonconformity, dirichlet, oscillation, ...(divergence && { divergence }) };
  const indicators = Object.values(terms)
    .reduce((total, own) => addScaled(total, 1, own), new Float64Array(cellCount))
    .map(Math.sqrt);
  const parts = Object.fromEntries(Object.entries(terms).map(([key, own]) => [key, Math.sqrt(sum(own))])) as Record<
    keyof typeof terms,
    number
  >;
  const algebraic = Math.hypot(state.residual, euclidean(state.gaps));
  const found = concluded(
    state,
    liftRoughValues(setting),
    indicators,
    (rounding) => Math.hypot(euclidean(indicators), algebraic, rounding),
    { ...parts, quadrature: 0, algebraic },
  );
  return withoutBound(found, noBoundNote(name));
}
