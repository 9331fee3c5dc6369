// The equilibrated flux on tetrahedra (Ern and Vohralík, 2015 and 2020). Each star gets the Raviart-Thomas field closest to
// its hat function times -A ∇u that balances that share of the residual.

import type { Backend } from "../../backend/backend.ts";
import { type Element, elementOf } from "../../element/simplex/element.ts";
import { hatProducts } from "../../element/simplex/modes.ts";
import { partsOf } from "../../element/simplex/simplex.ts";
import { hatTable, interpolationTable, valueTable, wedgeTable } from "../../element/simplex/tables.ts";
import { addScaled, combine } from "../../element/vectors.ts";
import { type Complex, cutOpen, noParts, outwardSign, type PartSet, withCells, withSides } from "../../mesh/complex.ts";
import { metricsOf, pullBack } from "../../mesh/frames.ts";
import { Drainage, meetHigherModes } from "../../reconstruct/stars/divergence.ts";
import { chunkCells, closeGaps, gapTo } from "../../reconstruct/stars/minimise.ts";
import { addStars, byCorner, partsInStars, type Stars, starsOf } from "../../reconstruct/stars/stars.ts";
import { plainVariations } from "../../reconstruct/stars/variations.ts";
import { averageRecords, familyView, type Numbering, numberBasis, toRecords } from "../../space/numbering.ts";
import { applyTable, inRuns, metricTraces, pick, recordSquares } from "../../space/records.ts";
import type { SolidResidual } from "./forms.ts";
import type { SolidSetting } from "./setting.ts";

/** The stars' iterations stop at a residual of this part of their least norm. */
const TOLERANCE = 0.05;

/** The Raviart-Thomas fields of a setting. They may jump across inner Dirichlet faces. */
export interface FluxSpace {
  readonly complex: Complex;
  readonly numbering: Numbering<Element>;
  /** The sides through which the flux is given, with their rims. */
  readonly held: PartSet;
  /** For each such side that has data, its item of the surface. */
  readonly itemOf: ReadonlyMap<number, number>;
}

export function fluxSpace({ complex: whole, dirichlet, surface: { items } }: SolidSetting, degree: number): FluxSpace {
  const [complex, fixed, sides] = [cutOpen(whole, dirichlet.sides), new Set(dirichlet.sides), [] as number[]];
  for (let side = 0; side < whole.twins.length; side++) if (whole.twins[side] < 0 && !fixed.has(side)) sides.push(side);
  const itemOf = new Map(
    Array.from({ length: items.count }, (_, item) => [4 * items.cell(item) + items.part(item), item]),
  );
  return { complex, numbering: numberBasis(complex, elementOf(3, 2, degree)), held: withSides(complex, sides), itemOf };
}

/** Sets a facet's coefficients to those of an inflow with these moments. */
function setInflow(
  numbering: Numbering,
  flux: Float64Array,
  side: number,
  moments: ArrayLike<number>,
  factor: number,
): void {
  const { incidence } = numbering;
  const [facet, outflow] = [incidence.parts[2][side], -factor * outwardSign(incidence, side)];
  const higher = familyView(numbering, flux, 2, "exact");
  const width = higher.length / incidence.counts[2];
  flux[facet] = outflow * (moments[0] ?? 0);
  for (let k = 0; k < width; k++) higher[facet * width + k] = outflow * (moments[k + 1] ?? 0);
}

/** Gives a flux on the whole mesh the inflows, or none without them. */
function setInflows(
  { surface }: SolidSetting,
  { numbering, held, itemOf, complex }: FluxSpace,
  inflows: SolidResidual["inflows"],
  flux: Float64Array,
): void {
  for (let side = 0; side < complex.twins.length; side++) {
    if (!held[2][complex.parts[2][side]]) continue;
    const item = itemOf.get(side);
    if (item === undefined) setInflow(numbering, flux, side, [], 0);
    else
      setInflow(
        numbering,
        flux,
        side,
        inflows.modes.subarray(item * inflows.size, (item + 1) * inflows.size),
        surface.measures[item],
      );
  }
}

/** The same on stars, where each inflow is times the hat function. */
function setStarInflows(
  { surface, degree }: SolidSetting,
  { itemOf }: FluxSpace,
  { inflows }: SolidResidual,
  numbering: Numbering,
  isHeld: Uint8Array,
  flux: Float64Array,
): void {
  const { runs, cells, parts } = numbering.incidence as Stars;
  for (let corner = 0; corner < 4; corner++) {
    for (let side = 4 * runs[corner]; side < 4 * runs[corner + 1]; side++) {
      if (parts[2][side] < 0 || !isHeld[parts[2][side]]) continue;
      const item = itemOf.get(4 * cells[side >> 2] + (side & 3));
      if (item === undefined) setInflow(numbering, flux, side, [], 0);
      else {
        const products = hatProducts(2, degree, partsOf(3, 2)[side & 3].indexOf(corner));
        setInflow(
          numbering,
          flux,
          side,
          combine(products, inflows.modes.subarray(item * inflows.size, (item + 1) * inflows.size)),
          surface.measures[item],
        );
      }
    }
  }
}

/** For each cell its reaction, if that is constant and takes up a residual more cheaply than a flux does; else zero. */
export function dampingOf({ cells, diameters }: SolidSetting): Float64Array {
  return diameters.map((diameter, cell) => {
    const reaction = cells.sinkOf(cell).constant ?? 0;
    return reaction * diameter ** 2 > Math.PI ** 2 ? reaction : 0;
  });
}

/** A flux in two parts: one that balances the residual, and a change that keeps the divergence where nothing damps. */
export interface StarFlux {
  readonly balanced: Float64Array;
  readonly change: Float64Array;
}

export async function fluxOnStars(
  backend: Backend,
  setting: SolidSetting,
  space: FluxSpace,
  residual: SolidResidual,
  damping: Float64Array,
  pause: () => Promise<void>,
): Promise<StarFlux> {
  const [{ degree, frames, resistance, ranks, diameters }, { complex, numbering: whole }] = [setting, space];
  const isDamped = damping.some((own) => own > 0);
  const variations = plainVariations(3, 2, degree + 1, isDamped);
  const rigid = isDamped ? withCells(complex, (cell) => damping[cell] === 0) : noParts(complex);
  const slack = metricsOf(frames, "density", (cell) => (damping[cell] > 0 ? 1 / damping[cell] : 0));
  const [sources, weights] = [pullBack(frames, "density", residual.sources.modes), metricTraces(resistance, 3)];
  const shares = frames.volumes.map((volume, cell) => volume / diameters[cell] ** 2);
  const [balanced, change] = [new Float64Array(whole.size), new Float64Array(whole.size)];
  for (const stars of starsOf(complex, chunkCells(backend, variations))) {
    const own = (records: Float64Array): Float64Array => pick(records, complex.cellCount, stars.cells);
    const [numbering, held, given] = [
      numberBasis(stars, whole.basis),
      partsInStars(stars, space.held),
      own(residual.flux),
    ];
    const targets = byCorner(stars, (corner) => hatTable(3, 2, degree + 1, degree - 1, corner), given);
    const densities = byCorner(stars, (corner) => hatTable(3, 3, degree + 1, degree, corner), own(sources));
    addScaled(
      densities,
      1,
      byCorner(stars, (corner) => wedgeTable(3, 3, degree + 1, degree - 1, corner), given),
    );

    const flux = averageRecords(numbering, targets, own(weights));
    setStarInflows(setting, space, residual, numbering, held[2], flux);
    const [defects, drainage] = [
      meetHigherModes(numbering, flux, densities),
      new Drainage(
        stars,
        held[2],
        stars.cells.map((cell) => ranks[cell]),
      ),
    ];
    drainage.forest.absorb(defects, own(shares));
    addScaled(flux, 1, drainage.flux(defects));
    addStars(stars, numbering, flux, complex, balanced);

    const terms = [
      { isSlope: false, metrics: own(resistance) },
      ...(isDamped ? [{ isSlope: true, metrics: own(slack) }] : []),
    ];
    const problem = { numbering, variations, terms, held, rigid: isDamped ? partsInStars(stars, rigid) : undefined };
    addStars(
      stars,
      numbering,
      await closeGaps(backend, problem, [gapTo(targets, numbering, flux), null], TOLERANCE, pause),
      complex,
      change,
    );
    await pause();
  }
  return { balanced, change };
}

export interface Settlement {
  /** The norm of the flux that clears the defects; what sinks take instead, and the part of its own that each piece's sink takes. */
  readonly routed: number;
  readonly imbalance: number;
  readonly taken: Float64Array;
  /** The cost of clearing any errors that quadrature may have left in the cells' totals. */
  readonly quadrature: number;
}

/** Makes a flux balance the residual exactly, whatever it was. */
export function settleFlux(
  setting: SolidSetting,
  space: FluxSpace,
  { sources, inflows }: SolidResidual,
  flux: Float64Array,
): Settlement {
  const [
    { degree, frames, ranks, pieces, pieceOf, cells, surface, resistance, diameters },
    { complex, numbering, held },
  ] = [setting, space];
  setInflows(setting, space, inflows, flux);
  const defects = meetHigherModes(
    numbering,
    flux,
    applyTable(interpolationTable(3, 3, degree + 1, degree), pullBack(frames, "density", sources.modes)),
  );
  const [sizes, totals, doubtful] = [complex.cellCount, pieces.length, pieces.length].map(
    (length) => new Float64Array(length),
  );
  for (const [{ items, measures }, { uncertainties }] of [
    [cells, sources],
    [surface, inflows],
  ] as const)
    for (let item = 0; item < items.count; item++) sizes[items.cell(item)] += measures[item] * uncertainties[item];
  pieceOf.forEach((piece, cell) => {
    totals[piece] += defects[cell];
    doubtful[piece] += sizes[cell];
  });
  const taken = totals.map((total, piece) => (pieces[piece].hold === "sink" ? total / pieces[piece].sink : 0));
  for (const { items, measures, sinks } of [cells, surface]) {
    for (let item = 0; item < items.count; item++) {
      const cell = items.cell(item);
      const amount = taken[pieceOf[cell]] * measures[item] * sinks.modes[item * sinks.size];
      defects[cell] -= amount;
      const side = 4 * cell + items.part(item);
      if (items.dimension === 2) flux[complex.parts[2][side]] += amount * outwardSign(complex, side);
    }
  }
  const drainage = new Drainage(complex, held[2], ranks);
  const { forest } = drainage;
  forest.absorb(defects, frames.volumes);
  const routed = drainage.flux(defects);
  addScaled(flux, 1, routed);
  const lowest = numberBasis(complex, elementOf(3, 2, 1));
  let [square, worst] = [0, 0];
  inRuns(complex.cellCount, (run) => {
    const forms = applyTable(valueTable(lowest.basis), toRecords(lowest, routed, run));
    for (const own of recordSquares(pick(resistance, complex.cellCount, run), 3, forms)) square += own;
  });
  // A piece without ground spreads its total over its sinks, or over its volume if it floats.
  for (const { items, measures, sinks } of [cells, surface]) {
    for (let item = 0; item < items.count; item++) {
      const piece = pieceOf[items.cell(item)];
      const { hold, sink, volume } = pieces[piece];
      const part =
        hold === "sink"
          ? sinks.modes[item * sinks.size] / sink
          : Number(hold === "floating" && items.dimension === 3) / volume;
      sizes[items.cell(item)] += doubtful[piece] * measures[item] * part;
    }
  }
  // What passes a cell enters and leaves by Whitney fields, each of a norm up to diameter / (3 √volume).
  forest.drain(sizes);
  for (let cell = 0; cell < sizes.length; cell++)
    worst += ((2 * sizes[cell] * diameters[cell]) / 3) ** 2 / frames.volumes[cell];
  const inSinks = (amounts: Float64Array): number =>
    Math.sqrt(pieces.reduce((total, { hold, sink }, k) => total + (hold === "sink" ? amounts[k] ** 2 / sink : 0), 0));
  return {
    routed: Math.sqrt(square),
    imbalance: inSinks(totals),
    taken,
    quadrature: Math.sqrt(worst) + inSinks(doubtful),
  };
}

/** The forms of δ = flux + A ∇u on some cells. */
export function correctionOn(
  { numbering, complex }: FluxSpace,
  { flux: given, field }: SolidResidual,
  flux: Float64Array,
  cells: Int32Array,
): Float64Array {
  const { degree } = numbering.basis;
  const own = applyTable(interpolationTable(3, 2, degree, field.degree - 1), pick(given, complex.cellCount, cells));
  return applyTable(valueTable(numbering.basis), addScaled(toRecords(numbering, flux, cells), -1, own));
}
