// The guaranteed interval of a quantity; docs/quantities.md derives it. With z_h the dual solution, σ and σ* the
// equilibrated fluxes, and g and ψ the Dirichlet data of the two problems,
//
//   Q(u) = J(u_h) + residual(z_h) + ∮ σ*·n (g - u_h) + ∮ σ·n (ψ - z_h) + a product of the two errors.

import type { Backend } from "../../backend/backend.ts";
import type { Clock } from "../../clock.ts";
import { meanOf } from "../../data/projection.ts";
import { Tally } from "../../data/tally.ts";
import { dot } from "../../element/vectors.ts";
import { showPoint } from "../../errors.ts";
import { cellOf } from "../../mesh/mesh.ts";
import { type Correction, correctionProduct } from "../../reconstruct/cell-flux.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import type { Layout } from "../method.ts";
import type { Enclosure, Quantity } from "../quantity.ts";
import { withBounds } from "../step.ts";
import type { Equilibration } from "./bound.ts";
import { addResidual, checkedLoads, checkedOnEdges, type Loads } from "./forms.ts";
import { addDirectPart, dualModel, type Functional, plainValue, totalWeight } from "./functional.ts";
import {
  closeInterval,
  divide,
  guessedRemainder,
  productRemainder,
  type Remainder,
  withoutFiniteValue,
} from "./interval.ts";
import { junctionRemainder } from "./junctions.ts";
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

const correctionOf = ({ patched, correction }: Equilibration): Correction => ({
  residual: patched.residual,
  ...correction,
});

function remainderOf(primal: Equilibration, dual: Equilibration): Remainder {
  if (dual.lifting.jumps.length === 0 && primal.lifting.jumps.length === 0)
    return productRemainder(primal, dual, correctionProduct(correctionOf(primal), correctionOf(dual)));
  const guess = guessedRemainder(primal, dual, "the Dirichlet data jump");
  return primal.lifting.jumps.length > 0 ? guess : { ...guess, ...junctionRemainder(primal, dual) };
}

/** `method` solves `model`, in the primal role. `label` names the quantity in messages. */
export function diffusionQuantity(
  model: DiffusionModel,
  method: DiffusionMethod,
  functional: Functional,
  label: string,
  maxIterations: number,
): Quantity {
  const dualMethod = lagrangeDiffusion(dualModel(model, functional), withBounds(maxIterations), "dual");
  let dualLoads: Loads;

  async function enclose(backend: Backend, layout: Layout, clock: Clock): Promise<Enclosure> {
    await dualMethod.step(backend, layout, clock);
    const [primal, dual] = [method.equilibration(), dualMethod.equilibration()];
    const { discretisation, field } = primal.solution;
    const loads = primalLoads.get(primal) ?? checkedLoads(discretisation, field);
    primalLoads.set(primal, loads);
    dualLoads = checkedLoads(dual.solution.discretisation, null);

    const tally = new Tally(layout.mesh.cellCount);
    addDirectPart(tally, functional, loads, dualLoads);
    addResidual(tally, loads, dual.solution.field);
    addDirichletTerm(tally, dual, primal);
    addDirichletTerm(tally, primal, dual);
    const remainder = remainderOf(primal, dual);

    const doubts = [primal, dual].flatMap(({ patched, lifting }) => [...patched.residual.doubts, ...lifting.doubts]);
    const enclosure = closeInterval(tally, remainder, [primal, dual], [method, dualMethod], doubts);
    const pole = primal.lifting.jumps.find(({ x, y }) =>
      dual.lifting.jumps.some((jump) => jump.x === x && jump.y === y),
    );
    if (pole) return withoutFiniteValue(enclosure, showPoint(pole.x, pole.y));
    const weight = totalWeight(functional, discretisation, dualLoads);
    return weight ? divide(enclosure, weight, label) : enclosure;
  }

  return {
    enclose,
    of: (field: BrokenPolynomial): number =>
      plainValue(functional, method.equilibration().solution.discretisation, dualLoads, field),
  };
}
