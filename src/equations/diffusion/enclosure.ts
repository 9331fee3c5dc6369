// The guaranteed interval of a quantity; docs/quantities.md derives it. With z_h the dual solution, σ and σ* the
// equilibrated fluxes, and g and ψ the Dirichlet data of the two problems,
//
//   Q(u) = J(u_h) + residual(z_h) + ∮ σ*·n (g - u_h) + ∮ σ·n (ψ - z_h) + a product of the two errors.

import type { Backend } from "../../backend/backend.ts";
import type { Clock } from "../../clock.ts";
import { meanOf } from "../../data/projection.ts";
import { Tally } from "../../data/tally.ts";
import { dot } from "../../element/vectors.ts";
import { InputError, showPoint } from "../../errors.ts";
import { cellOf } from "../../mesh/mesh.ts";
import { type Correction, correctionProduct } from "../../reconstruct/cell-flux.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import type { Layout } from "../method.ts";
import type { Enclosure, Quantity, Share } from "../quantity.ts";
import type { Equilibration } from "./bound.ts";
import { addResidual, checkedLoads, checkedOnEdges, type Loads } from "./forms.ts";
import { addDirectPart, dualModel, type Functional, plainValue, totalWeight } from "./functional.ts";
import { junctionRemainder, type Remainder } from "./junctions.ts";
import { traceOn } from "./loads.ts";
import { type DiffusionMethod, lagrangeDiffusion } from "./method.ts";
import type { DiffusionModel } from "./model.ts";

/** All quantities of a step share the primal loads. */
const primalLoads = new WeakMap<Equilibration, Loads>();

/** Adds ∮ σ·n (data - solution) over the Dirichlet edges, with the flux of one problem and the misfit of the other. */
function addDirichletTerm(
  tally: Tally,
  { correction, patched: { residual } }: Equilibration,
  { solution }: Equilibration,
): void {
  const {
    field,
    discretisation: { mesh, coefficients },
  } = solution;
  const { halfEdges, conditions } = coefficients.boundary.dirichlet;
  const moments = field.degree + 1;
  const outflows = halfEdges.map((halfEdge, i) =>
    correction.traces
      .slice(halfEdge * moments, (halfEdge + 1) * moments)
      .map((moment, n) => moment - residual.dirichletInflows[i * moments + n]),
  );
  const data = checkedOnEdges(mesh, halfEdges, (i) => conditions[i].value, field.degree);
  tally.addProducts(data, { dimension: 1, cell: (i) => cellOf(halfEdges[i]), test: (i) => outflows[i] });
  let misfit = 0;
  halfEdges.forEach((halfEdge, i) => {
    const along = traceOn(field, halfEdge);
    tally.add(cellOf(halfEdge), -dot(outflows[i], along));
    misfit = Math.max(misfit, Math.abs(meanOf(data.fine, i) - along[0]) + (data.fine.uncertainties?.[i] ?? 0));
  });
  // What quadrature may have missed of the sources leaves through these edges too.
  residual.uncertainties?.forEach((uncertainty, cell) => {
    tally.allowances[cell] += misfit * uncertainty;
  });
}

/** What a residual has beside δ. */
function besideFlux({ bound: { parts, floor }, imbalance }: Equilibration): number {
  return parts.oscillation + parts.quadrature + imbalance + floor;
}

const correctionOf = ({ patched, correction }: Equilibration): Correction => ({
  residual: patched.residual,
  ...correction,
});

/**
 * The product of the errors. It is at most that of the bounds. And the primal error lies on a sphere round -δ/2
 * (Prager and Synge), which halves the interval where the data are resolved. Both hold, so the overlap does.
 */
function productRemainder(primal: Equilibration, dual: Equilibration): Remainder {
  const [{ estimate, parts }, star] = [primal.bound, dual.bound];
  const whole = (estimate + primal.bound.floor) * (star.estimate + star.floor);
  const centre = correctionProduct(correctionOf(primal), correctionOf(dual)) / 2;
  const radius =
    star.parts.flux * (parts.flux / 2 + Math.hypot(besideFlux(primal), parts.dirichlet)) +
    besideFlux(dual) * (estimate + primal.bound.floor);
  const [low, high] = [Math.max(-whole, centre - radius), Math.min(whole, centre + radius)];
  return {
    centre: (low + high) / 2,
    radius: Math.abs(high - low) / 2 + (estimate + parts.dirichlet) * star.parts.dirichlet,
    sides: [{ indicators: primal.bound.indicators }, { indicators: star.indicators }],
    caveat: null,
    unresolved: [],
  };
}

function remainderOf(primal: Equilibration, dual: Equilibration): Remainder {
  if (dual.lifting.jumps.length === 0 && primal.lifting.jumps.length === 0) return productRemainder(primal, dual);
  const guess = {
    centre: 0,
    radius: primal.bound.estimate * dual.bound.estimate,
    sides: [{ indicators: primal.bound.indicators }, { indicators: dual.bound.indicators }],
    caveat: "the Dirichlet data jump",
    unresolved: [],
  };
  return primal.lifting.jumps.length > 0 ? guess : { ...guess, ...junctionRemainder(primal, dual) };
}

/** The interval of a mean, from those of the two integrals. */
function divide(enclosure: Enclosure, weight: Tally, label: string): Enclosure {
  const [total, slack] = [weight.value, weight.quadrature + weight.rounding];
  if (Math.abs(total) <= 4 * weight.rounding)
    throw new InputError(`${label} has a weight whose integral is zero, so there is no mean. Ask for the "integral".`);
  const value = enclosure.value / total;
  const isSure = Math.abs(total) > 2 * slack;
  const least = Math.abs(total) - (isSure ? slack : 0);
  const radius = (enclosure.radius + Math.abs(value) * slack) / least;
  const fraction = radius > 0 ? (Math.abs(value) * weight.quadrature) / least / radius : 0;
  return {
    value,
    radius,
    caveat: enclosure.caveat ?? (isSure ? null : "the integral of its weight cannot be told from zero"),
    floor: (enclosure.floor + Math.abs(value) * weight.rounding) / least,
    shares: [
      ...enclosure.shares.map((share) => ({ ...share, fraction: (1 - fraction) * share.fraction })),
      { fraction, indicators: weight.allowances.map(Math.sqrt), method: null },
    ],
    unresolved: enclosure.unresolved,
  };
}

/** `method` solves `model`, in the primal role. `label` names the quantity in messages. */
export function diffusionQuantity(
  model: DiffusionModel,
  method: DiffusionMethod,
  functional: Functional,
  label: string,
  maxIterations: number,
): Quantity {
  const dualMethod = lagrangeDiffusion(dualModel(model, functional), maxIterations, "dual");
  let dualLoads: Loads;

  async function enclose(backend: Backend, layout: Layout, clock: Clock): Promise<Enclosure> {
    await dualMethod.step(backend, layout, clock);
    const [primal, dual] = [method.equilibration(), dualMethod.equilibration()];
    const { discretisation, field, norm } = primal.solution;
    const loads = primalLoads.get(primal) ?? checkedLoads(discretisation, field);
    primalLoads.set(primal, loads);
    dualLoads = checkedLoads(dual.solution.discretisation, null);

    const tally = new Tally(layout.mesh.cellCount);
    addDirectPart(tally, functional, loads, dualLoads);
    addResidual(tally, loads, dual.solution.field);
    addDirichletTerm(tally, dual, primal);
    addDirichletTerm(tally, primal, dual);
    const remainder = remainderOf(primal, dual);

    // Stored in 64 bits, each solution is continuous only up to its floor.
    const floor =
      tally.rounding +
      primal.bound.floor * (dual.solution.norm + dual.bound.estimate) +
      dual.bound.floor * (norm + primal.bound.estimate);
    const radius = remainder.radius + tally.quadrature + floor;
    const partOf = (size: number): number => (size > 0 ? size / (remainder.radius + tally.quadrature) : 0);
    const shares: Share[] = [
      ...[method, dualMethod].map((own, k) => ({
        ...remainder.sides[k],
        method: own,
        fraction: partOf(remainder.radius) / 2,
      })),
      { fraction: partOf(tally.quadrature), indicators: tally.allowances.map(Math.sqrt), method: null },
    ];
    const doubts = [
      ...[primal, dual].flatMap(({ patched, lifting }) => [...patched.residual.doubts, ...lifting.doubts]),
      ...tally.doubts,
    ];
    const enclosure = {
      value: tally.value + remainder.centre,
      radius,
      caveat: remainder.caveat ?? doubts[0]?.reason ?? null,
      floor,
      shares,
      unresolved: [...remainder.unresolved, ...doubts.map(({ cell }) => cell)],
    };
    const pole = primal.lifting.jumps.find(({ x, y }) =>
      dual.lifting.jumps.some((jump) => jump.x === x && jump.y === y),
    );
    if (pole) {
      const caveat = `it has no finite value, since the Dirichlet data jump at ${showPoint(pole.x, pole.y)}`;
      return { ...enclosure, radius: Math.max(radius, Math.abs(enclosure.value)), caveat, isInfinite: true };
    }
    const weight = totalWeight(functional, discretisation, dualLoads);
    return weight ? divide(enclosure, weight, label) : enclosure;
  }

  return {
    enclose,
    of: (field: BrokenPolynomial): number =>
      plainValue(functional, method.equilibration().solution.discretisation, dualLoads, field),
  };
}
