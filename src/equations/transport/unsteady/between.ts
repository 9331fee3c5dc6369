// What the data do between the two ends of a step, beyond a straight line from one to the other. It is sampled where
// it is largest, and that is taken for the whole step.

import type { Doubt } from "../../../data/projection.ts";
import { addScaled, combine, euclidean, sum } from "../../../element/vectors.ts";
import type { BrokenPolynomial } from "../../../space/batches.ts";
import { combineFields, toModes } from "../../../space/batches.ts";
import { slopeNorms } from "../../../space/evaluate.ts";
import { cellCodes } from "../../../space/space.ts";
import type { Price } from "../../diffusion/cutoffs.ts";
import { addSinkEnergies } from "../../diffusion/energy.ts";
import { priceLoads, priceQuadrature, remainderCosts } from "./load-prices.ts";
import type { Frame, Instant } from "./stage.ts";
import { cellSizes, liftedSum, type Stage } from "./stage.ts";

/** For what the samples may have missed. */
const MARGIN = 1.25;

export interface Between {
  /** Of the loads. */
  readonly price: Price;
  /** The function that the Dirichlet data add to the potential: by cell its slope's norm, and in all its sinks' norm. */
  readonly slopes: Float64Array;
  readonly sinkNorm: number;
  /** That function at each of the instants, with the margin; and how far it and its lifting travel in L². */
  readonly bends: readonly BrokenPolynomial[];
  readonly path: number;
  /** At these, the Dirichlet data were lifted. */
  readonly instants: readonly Instant[];
  readonly doubts: readonly Doubt[];
}

/** The cubic with these coefficients on the Dirichlet edges, and none elsewhere. */
function boundaryCubic({ cubic, mesh }: Stage, values: Float64Array): BrokenPolynomial {
  const coefficients = new Float64Array(cubic.size);
  coefficients.set(values, cubic.freeCount);
  const isHeld = (corner: number): boolean => cubic.vertexDofs[mesh.cells[corner]] >= cubic.freeCount;
  const members = mesh.regions.labels
    .map((_, cell) => cell)
    .filter((cell) => isHeld(3 * cell) || isHeld(3 * cell + 1) || isHeld(3 * cell + 2));
  return toModes(cubic, [{ degree: 3, members, codes: cellCodes(cubic, members, 3) }], coefficients);
}

export const sinkNormOf = ({ energy }: Stage, field: BrokenPolynomial): number =>
  Math.sqrt(sum(addSinkEnergies(new Float64Array(field.mesh.cellCount), energy.setting.coefficients, field)));

export function sampleBetween(before: Frame, after: Frame): Between {
  const { stage } = after;
  const { areas, metrics } = after.setting.coefficients;
  const [costs, slopes] = [new Float64Array(areas.length), new Float64Array(areas.length)];
  const raise = (most: Float64Array, own: Float64Array): void => {
    for (let cell = 0; cell < most.length; cell++) most[cell] = Math.max(most[cell], MARGIN * own[cell]);
  };
  const { instants: times, turns } = stage.model.oddInstants(before.time, after.time, stage.mesh);
  const [instants, doubts]: [Instant[], Doubt[]] = [times.map((time) => stage.at(time)), []];
  const bends: BrokenPolynomial[] = [];
  let [loose, sinkNorm, size] = [0, 0, 0];
  for (const instant of instants) {
    const late = (instant.time - before.time) / (after.time - before.time);
    const changes: [number, BrokenPolynomial][] = [
      [1 - late, before.change],
      [late, after.change],
    ];
    if (stage.model.varies.has("dirichlet")) {
      const bend = boundaryCubic(
        stage,
        combine(
          [instant, before, after].map(({ setting }) => setting.dirichlet.values),
          [1, late - 1, -late],
        ),
      );
      changes.push([1, bend]);
      bends.push(combineFields([MARGIN, bend]));
      raise(slopes, slopeNorms(bend, metrics));
      [sinkNorm, size] = [
        Math.max(sinkNorm, MARGIN * sinkNormOf(stage, bend)),
        Math.max(
          size,
          MARGIN *
            (euclidean(cellSizes(bend, areas)) +
              liftedSum(stage, [
                [1, instant],
                [late - 1, before],
                [-late, after],
              ])),
        ),
      ];
    }
    const loads = stage.loadsOf(
      instant,
      combineFields([1 - late, before.field], [late, after.field]),
      combineFields(...changes),
    );
    const price = priceLoads(stage, areas, [
      [1, loads],
      [late - 1, before.loads],
      [-late, after.loads],
    ]);
    const quadrature = priceQuadrature(stage, loads, areas);
    addScaled(
      price.costs,
      1,
      remainderCosts(stage, loads, areas, [
        [1 - late, before.loads],
        [late, after.loads],
      ]),
    );
    raise(costs, addScaled(price.costs, 1, quadrature.costs));
    loose = Math.max(loose, MARGIN * (price.loose + quadrature.loose));
    doubts.push(...quadrature.doubts, ...instant.lifting.doubts);
  }
  return { price: { costs, loose }, slopes, sinkNorm, path: turns * size, bends, instants, doubts };
}
