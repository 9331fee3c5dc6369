// The interval of a quantity on tetrahedra, by the formula of ../diffusion/enclosure.ts.

import type { Backend } from "../../backend/backend.ts";
import type { Clock } from "../../clock.ts";
import { type Field, productField } from "../../data/field.ts";
import { plainIntegrand } from "../../data/simplex/integrand.ts";
import { projectOn, sideItems } from "../../data/simplex/projection.ts";
import { Tally } from "../../data/tally.ts";
import { modeTotal } from "../../element/simplex/modes.ts";
import { dot, largestMagnitude, sum } from "../../element/vectors.ts";
import { showPoint } from "../../errors.ts";
import { memoByObject } from "../../memo.ts";
import { outwardSign } from "../../mesh/complex.ts";
import { sideGeometry } from "../../mesh/frames.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import { facetSlots } from "../../space/boundary-values.ts";
import { fromMeshOrder } from "../../space/broken.ts";
import { toRecords } from "../../space/numbering.ts";
import { inRuns, pick, weigh } from "../../space/records.ts";
import { type Covers, dualModel, edgeWeight, type Functional } from "../diffusion/functional.ts";
import {
  closeInterval,
  divide,
  guessedRemainder,
  productRemainder,
  withoutFiniteValue,
} from "../diffusion/interval.ts";
import type { DiffusionModel } from "../diffusion/model.ts";
import type { Layout } from "../method.ts";
import type { Enclosure, Quantity } from "../quantity.ts";
import { withBounds } from "../step.ts";
import type { SolidEquilibration } from "./approximation.ts";
import { correctionOn } from "./flux.ts";
import { addIntegrals, energySquares, fluxModes, onItems, type Piecewise, tallyResidual } from "./forms.ts";
import { type SolidMethod, solidDiffusion } from "./method.ts";
import type { SolidSetting, Support } from "./setting.ts";

function onSides({ complex, frames }: SolidSetting, sides: readonly number[]): Pick<Support, "items" | "measures"> {
  return {
    items: sideItems(complex, sides),
    measures: Float64Array.from(sides, (side) => sideGeometry(frames, side).area),
  };
}

const isCovered = ({ complex }: SolidSetting, covers: Covers, side: number): boolean =>
  covers(complex.labels[side], complex.twins[side] < 0);
const constantOn = ({ mesh }: SolidSetting): Piecewise => ({
  degree: 0,
  modes: new Float64Array(mesh.cellCount).fill(1),
});

/** Adds ∮ σ·n (data - solution) over the Dirichlet faces, with the flux of one problem and the misfit of the other. */
function addDirichletTerm(
  tally: Tally,
  { space, flux, residual }: SolidEquilibration,
  { setting, solution: { field } }: SolidEquilibration,
): void {
  const { sides, projected } = setting.dirichlet;
  const [support, width, { degree, slots }] = [
    onSides(setting, sides),
    modeTotal(2, field.degree),
    space.numbering.basis,
  ];
  const records = toRecords(
    space.numbering,
    flux,
    sides.map((side) => side >> 2),
  );
  const outflows = new Float64Array(sides.length * width).map((_, at) => {
    const item = Math.floor(at / width);
    const slot = facetSlots(3, 2, degree, degree, sides[item] & 3)[at % width];
    return (outwardSign(space.complex, sides[item]) * records[item * slots.length + slot]) / support.measures[item];
  });
  addIntegrals(tally, support, projected, outflows);
  const traces = onItems(field, support.items);
  const misfits = sides.map((side, item) => {
    tally.add(
      side >> 2,
      -support.measures[item] * dot(outflows.subarray(item * width, (item + 1) * width), traces.subarray(item * width)),
    );
    return projected.modes[item * projected.size] - traces[item * width];
  });
  // What quadrature may have missed of the sources leaves through these faces too.
  const misfit = largestMagnitude(misfits);
  residual.sources.uncertainties.forEach((uncertainty, cell) => {
    tally.allowances[cell] += misfit * uncertainty * setting.frames.volumes[cell];
  });
}

/** The integral of weight × function, where the weights are the dual problem's loads. `usesData` takes the Dirichlet data on their faces. */
function addIntegral(
  tally: Tally,
  functional: Functional,
  primal: SolidSetting,
  { cells, surface }: SolidSetting,
  field: Piecewise,
  usesData: boolean,
): Tally {
  for (const support of [cells, surface]) addIntegrals(tally, support, support.loads, onItems(field, support.items));
  if (functional.kind !== "edges") return tally;
  const { dirichlet, complex, mesh } = primal;
  const covered = [...dirichlet.sides.keys()].filter((item) =>
    isCovered(primal, functional.covers, dirichlet.sides[item]),
  );
  const support = onSides(
    primal,
    covered.map((item) => dirichlet.sides[item]),
  );
  const timesData = memoByObject((weight: Field) =>
    memoByObject((data: Field) => productField(weight.label, weight, data)),
  );
  const weights = projectOn(support.items, Math.max(field.degree, primal.degree), 1, (k) => {
    const side = dirichlet.sides[covered[k]];
    const weight = edgeWeight(functional.weights, mesh.regions.labels[side >> 2], complex.twins[side] < 0);
    return plainIntegrand(usesData ? timesData(weight)(dirichlet.fields[covered[k]]) : weight);
  });
  addIntegrals(tally, support, weights, onItems(usesData ? constantOn(primal) : field, support.items));
  return tally;
}

/** ∮ -A ∇v·n over the covered sides. */
function outflowOf(setting: SolidSetting, covers: Covers, field: Piecewise): number {
  const { complex, frames, mesh } = setting;
  const sides = [...complex.twins.keys()].filter(
    (side) => (complex.twins[side] < 0 || complex.labels[side] > 0) && isCovered(setting, covers, side),
  );
  const [flux, { items, measures }] = [fluxModes(setting, field), onSides(setting, sides)];
  const means = [0, 1, 2].map((axis) => {
    const modes = pick(
      flux,
      3 * mesh.cellCount,
      mesh.regions.labels.map((_, cell) => 3 * cell + axis),
    );
    return onItems({ degree: field.degree - 1, modes }, items);
  });
  const width = modeTotal(2, field.degree - 1);
  return sum(
    sides.map(
      (side, item) =>
        measures[item] *
        dot(
          sideGeometry(frames, side).normal,
          means.map((own) => own[item * width]),
        ),
    ),
  );
}

function correctionProduct(primal: SolidEquilibration, dual: SolidEquilibration): number {
  const {
    resistance,
    mesh: { cellCount },
  } = primal.setting;
  let product = 0;
  inRuns(cellCount, (run) => {
    const [one, other] = [primal, dual].map(({ space, residual, flux }) => correctionOn(space, residual, flux, run));
    product += dot(weigh(pick(resistance, cellCount, run), 3, one), other);
  });
  return product;
}

/** `method` solves `model`, in the primal role. `label` names the quantity in messages. */
export function solidQuantity(
  model: DiffusionModel,
  method: SolidMethod,
  functional: Functional,
  label: string,
  maxIterations: number,
): Quantity {
  const dualMethod = solidDiffusion(dualModel(model, functional), withBounds(maxIterations), "dual");
  const integralOf = (field: Piecewise, usesData: boolean): Tally => {
    const { setting } = method.equilibration();
    return addIntegral(
      new Tally(setting.mesh.cellCount),
      functional,
      setting,
      dualMethod.equilibration().setting,
      field,
      usesData,
    );
  };
  const totalWeight = (): Tally | null =>
    "isMean" in functional && functional.isMean ? integralOf(constantOn(method.equilibration().setting), false) : null;

  async function enclose(backend: Backend, layout: Layout, clock: Clock): Promise<Enclosure> {
    await dualMethod.step(backend, layout, clock);
    const [primal, dual] = [method.equilibration(), dualMethod.equilibration()];
    const { setting, residual } = primal;
    const tally = functional.kind === "flux" ? new Tally(layout.mesh.cellCount) : integralOf(residual.field, true);
    if (functional.kind === "flux") {
      const { items } = setting.surface;
      const covered = setting.surface.measures.map((_, item) =>
        Number(isCovered(setting, functional.covers, 4 * items.cell(item) + items.part(item))),
      );
      addIntegrals(tally, setting.surface, residual.inflows, covered, -1);
    }
    tallyResidual(setting, residual, dual.solution.field, tally);
    addDirichletTerm(tally, dual, primal);
    addDirichletTerm(tally, primal, dual);

    const remainder =
      primal.lifting.jumps.length > 0
        ? guessedRemainder(primal, dual, "the Dirichlet data jump")
        : dual.lifting.jumps.length > 0
          ? guessedRemainder(
              primal,
              dual,
              "its boundary touches another Dirichlet boundary, and on tetrahedra that leaves no bound",
            )
          : productRemainder(primal, dual, correctionProduct(primal, dual));
    const doubts = [primal, dual].flatMap(({ norm, lifting }) => [...norm.doubts, ...lifting.doubts]);
    const enclosure = closeInterval(tally, remainder, [primal, dual], [method, dualMethod], doubts);
    const dualJumps = new Set(dual.lifting.jumps.map(({ place }) => String(place)));
    const pole = primal.lifting.jumps.find(({ place }) => dualJumps.has(String(place)));
    if (pole) return withoutFiniteValue(enclosure, showPoint(...pole.place));
    const weight = totalWeight();
    return weight ? divide(enclosure, weight, label) : enclosure;
  }

  function of({ degree, modes }: BrokenPolynomial): number {
    const { setting } = method.equilibration();
    const field = { degree, modes: fromMeshOrder(setting.complex, degree, modes) };
    if (functional.kind === "energy") return sum(energySquares(setting, field));
    return functional.kind === "flux"
      ? outflowOf(setting, functional.covers, field)
      : integralOf(field, false).value / (totalWeight()?.value ?? 1);
  }

  return { enclose, of };
}
