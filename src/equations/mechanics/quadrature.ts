// An allowance for errors in the integrals of the loads. They need not be in balance on a cell, so what they cost depends on
// the whole body: on its slenderness, its necks and the size of its supports.

import type { Backend } from "../../backend/backend.ts";
import type { Clock } from "../../clock.ts";
import type { Projected } from "../../data/simplex/projection.ts";
import { sequence, sum } from "../../element/vectors.ts";
import { plainDiameters } from "../../mesh/frames.ts";
import { cellOfSide, cornerPlace } from "../../reconstruct/stress/bodies.ts";
import { sideTraces } from "../../space/broken.ts";
import { pick, recordProducts, resized, scaleRecords } from "../../space/records.ts";
import { restrainNodes } from "./prescribed.ts";
import type { Setting } from "./setting.ts";
import { MechanicalSolver } from "./solver.ts";

/** Up to this part of the bound, a crude allowance will do. */
const NEGLIGIBLE = 0.003;
const ROUNDS = 2;
/** A cell's moment may be off too, by about as much as its mean makes it. */
const SAFETY = 3;
const ACCURACY = { relative: 1e-4, maxIterations: 2000 };

export interface Allowance {
  readonly total: number;
  /** By cell. Their squares sum to the square of the part that refinement can reduce. */
  readonly shares: Float64Array;
}

/** The energy norm of a beam of each body's size and area, under these forces and with these fluxes. */
function beamNorm({ bodies, model }: Setting, forces: ArrayLike<number>, fluxes: readonly number[]): number {
  const shears = model.materials.map(({ shear }) => shear);
  const squares = bodies.map(
    ({ size, area }, body) =>
      (size ** 2 / area) ** 3 *
      (forces[body] ** 2 / Math.min(...shears) + (Math.max(...shears) * (fluxes[body] ?? 0) ** 2) / size ** 2),
  );
  return Math.sqrt(sum(squares));
}

/** Errors as large as they may be, in the direction of a field, and each item's work on that. */
function worstErrors(
  projected: Projected,
  field: Float64Array,
  measures: Float64Array,
): { loads: Projected; works: Float64Array } {
  const [{ size, uncertainties }, count] = [projected, measures.length];
  const sizes = recordProducts(field, field, count).map(Math.sqrt);
  const modes = scaleRecords(resized(field, 2 * count, size), count, (item) =>
    sizes[item] > 0 ? uncertainties[item] / sizes[item] : 0,
  );
  return {
    loads: { ...projected, modes },
    works: sizes.map((own, item) => own * uncertainties[item] * measures[item]),
  };
}

/** The body's own response to the worst errors, by two steps of the power method. */
async function probe(backend: Backend, setting: Setting, clock: Clock): Promise<Float64Array> {
  const { complex, frames, scheme, bodies, bodyOf, loaded, lengths } = setting;
  const [{ cellCount }, held] = [
    complex,
    { ...setting, prescribed: [], nodes: restrainNodes(setting, scheme.elements, null) },
  ];
  // A start that shifts and turns.
  const start = sequence(cellCount, (cell) => {
    const [[x, y], { centre, size }] = [cornerPlace(complex, cell, 0), bodies[bodyOf[cell]]];
    return [0.4 - (y - centre[1]) / size, 0.7 + (x - centre[0]) / size];
  });
  let field = { values: Float64Array.from(start.flat()) as Float64Array, degree: 0, norm: 1 };
  for (let round = 0; ; round++) {
    const inside = worstErrors(setting.sources, field.values, frames.volumes);
    const outside = worstErrors(
      setting.tractions,
      pick(sideTraces(complex, field.degree, field.values), 3 * cellCount, loaded),
      lengths,
    );
    if (round === ROUNDS) {
      for (const [item, side] of loaded.entries()) inside.works[cellOfSide(side)] += outside.works[item];
      return inside.works.map((own) => (field.norm > 0 ? own / field.norm : 0));
    }
    const state = await new MechanicalSolver({ ...held, sources: inside.loads, tractions: outside.loads }).solve(
      backend,
      ACCURACY,
      clock,
    );
    field = { ...state, degree: scheme.elements[0].degree };
  }
}

/** `scale` is the size of the rest of the bound. It also counts the imbalance that the setting ignores. */
export async function quadratureAllowance(
  backend: Backend,
  setting: Setting,
  scale: number,
  clock: Clock,
): Promise<Allowance> {
  const { bodies, bodyOf, frames, sources, tractions, loaded, lengths, imbalances } = setting;
  const [forces, diameters] = [new Float64Array(bodies.length), plainDiameters(frames)];
  let lever = 1;
  frames.volumes.forEach((volume, cell) => {
    forces[bodyOf[cell]] += volume * sources.uncertainties[cell];
    lever = Math.max(lever, bodies[bodyOf[cell]].size / diameters[cell]);
  });
  for (const [item, side] of loaded.entries())
    forces[bodyOf[cellOfSide(side)]] += lengths[item] * tractions.uncertainties[item];
  const ignored = beamNorm(
    setting,
    imbalances.map(({ force }) => force),
    imbalances.map(({ flux }) => flux),
  );
  // No neck or support is narrower than the least cell.
  const crude = lever * beamNorm(setting, forces, []);
  if (crude <= NEGLIGIBLE * scale) return { total: crude + ignored, shares: new Float64Array(diameters.length) };
  const works = await probe(backend, setting, clock);
  const total = SAFETY * sum(works);
  return { total: total + ignored, shares: works.map((own) => Math.sqrt(SAFETY * own * total)) };
}
