// A scheme on one mesh, with the projected data; and the two ways in which data can leave a problem without a solution.

import { plainIntegrand } from "../../data/simplex/integrand.ts";
import { cellItems, meanSquare, type Projected, projectOn, sideItems } from "../../data/simplex/projection.ts";
import { hatModes } from "../../element/simplex/modes.ts";
import { addScaled, combine, dot, euclidean, sequence } from "../../element/vectors.ts";
import { InputError, showNumber, showPoint } from "../../errors.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import {
  AXES,
  type Body,
  cellOfSide,
  cornerPlace,
  motionsAlong,
  sideEnds,
  sideNormal,
  sideVector,
} from "../../reconstruct/stress/bodies.ts";
import type { Direction } from "../../space/restraints.ts";
import { BALANCE } from "../estimate.ts";
import { type Geometry, geometryOf } from "./geometry.ts";
import type { MechanicalModel } from "./model.ts";
import { type Nodes, type Prescribed, readPrescribed, restrainNodes } from "./prescribed.ts";
import type { Scheme } from "./schemes.ts";

export interface Setting extends Geometry {
  readonly scheme: Scheme;
  /** That of the tractions. The source has one less, and prescribed values one more. */
  readonly dataDegree: number;
  readonly sources: Projected;
  /** The sides with a traction, and their lengths. */
  readonly loaded: readonly number[];
  readonly lengths: Float64Array;
  readonly tractions: Projected;
  readonly prescribed: readonly Prescribed[];
  readonly nodes: Nodes;
  /** For each body, the part of its data that is out of balance, and is ignored: a force and a flux. */
  readonly imbalances: readonly { readonly force: number; readonly flux: number }[];
}

type Data = Omit<Setting, "imbalances">;

/** The bound lifts three more degrees of the data than the solution has, which keeps its oscillation small. */
const dataDegreeOf = ({ elements, isEquilibrable }: Scheme): number => elements[0].degree + (isEquilibrable ? 3 : 1);

const nameOf = ({ bodies }: Geometry, { centre }: Body, what: string): string =>
  bodies.length > 1 ? `the part of the ${what} round ${showPoint(...centre)}` : `the ${what}`;

/** The work of the loads on each body's free motions. */
function netForces(data: Data): number[] {
  const { bodies, bodyOf, complex, frames, sources, tractions, loaded, lengths, model } = data;
  const [works, doubts] = [bodies.map(() => new Float64Array(3)), new Float64Array(bodies.length)];
  const add = (body: number, projected: Projected, item: number, measure: number, places: Direction[]): void => {
    places.forEach((place, vertex) => {
      const hat = hatModes(places.length - 1)[vertex];
      for (let axis = 0; axis < 2; axis++)
        addScaled(
          works[body],
          measure * dot(hat, projected.modes.subarray((2 * item + axis) * projected.size)),
          motionsAlong(bodies[body], place, AXES[axis]),
        );
    });
    doubts[body] += measure * (BALANCE * Math.sqrt(meanSquare(projected, item)) + 10 * projected.wobbles[item]);
  };
  bodyOf.forEach((body, cell) => {
    if (bodies[body].motions.length > 0)
      add(
        body,
        sources,
        cell,
        frames.volumes[cell],
        sequence(3, (corner) => cornerPlace(complex, cell, corner)),
      );
  });
  for (const [item, side] of loaded.entries())
    add(bodyOf[cellOfSide(side)], tractions, item, lengths[item], sideEnds(complex, side));
  return bodies.map((body, k) => {
    if (body.motions.length === 0) return 0;
    const net = combine(
      body.motions,
      body.motions.map((motion) => dot(motion, works[k])),
    );
    if (euclidean(net) <= doubts[k]) return euclidean(net);
    const [x, y, moment] = net.map((own) => (Math.abs(own) > doubts[k] / 2 ? own : 0));
    const causes = [
      ...(x !== 0 || y !== 0 ? [`a net force of ${showPoint(x, y)}`] : []),
      ...(moment !== 0 ? [`a net moment of ${showNumber(moment * body.size)} about ${showPoint(...body.centre)}`] : []),
    ];
    throw new InputError(
      `${nameOf(data, body, model.isFluid ? "fluid" : "body")} is free to move under an unbalanced load: nothing holds ${causes.join(" and ")}. Hold it with "dirichlet" or "roller" on some boundary, or balance the loads.`,
    );
  });
}

/** What flows into each enclosed body of fluid. */
function netInflows(data: Geometry & Pick<Data, "prescribed">): number[] {
  const { bodies, bodyOf, complex, frames, prescribed, isEnclosed, model } = data;
  const [inflows, doubts] = sequence(2, () => new Float64Array(bodies.length));
  for (const { side, direction, modes, uncertainty } of prescribed) {
    const [body, normal] = [bodyOf[cellOfSide(side)], sideNormal(complex, frames, side)];
    inflows[body] -= modes[0] * dot(direction, normal);
    doubts[body] += (BALANCE * euclidean(modes) + 10 * uncertainty) * euclidean(normal);
  }
  return bodies.map((body, k) => {
    if (!model.isFluid || !isEnclosed[k]) return 0;
    if (Math.abs(inflows[k]) <= doubts[k]) return Math.abs(inflows[k]);
    throw new InputError(
      `the boundary data have a net inflow of ${showNumber(inflows[k])}${inflows[k] < 0 ? " (an outflow)" : ""}, which ${nameOf(data, body, "fluid")} cannot take up, being incompressible. Make as much flow out as in, or give the outlet a "neumann" traction.`,
    );
  });
}

export function settingOf(model: MechanicalModel, scheme: Scheme, mesh: Mesh): Setting {
  const geometry = geometryOf(model, mesh);
  const { complex, frames, supports, materialOf } = geometry;
  const dataDegree = dataDegreeOf(scheme);
  const pulls = [...supports].flatMap(([side, support]) =>
    support.kind === "traction" ? [{ side, fields: support.values }] : [],
  );
  const [loaded, prescribed] = [pulls.map(({ side }) => side), readPrescribed(geometry, dataDegree + 1)];
  const data = {
    ...geometry,
    scheme,
    dataDegree,
    sources: projectOn(cellItems(complex), dataDegree - 1, 2, (cell) => plainIntegrand(materialOf(cell).source)),
    loaded,
    lengths: Float64Array.from(loaded, (side) => Math.hypot(...sideVector(frames, side))),
    tractions: projectOn(sideItems(complex, loaded), dataDegree, 2, (item) => plainIntegrand(pulls[item].fields)),
    prescribed,
    nodes: restrainNodes(geometry, scheme.elements, prescribed),
  };
  const inflows = netInflows(data);
  return { ...data, imbalances: netForces(data).map((force, body) => ({ force, flux: inflows[body] })) };
}

/** Refuses what `settingOf` would, with no more work than that takes. */
export function checkBalance(geometry: Geometry, scheme: Scheme): void {
  const { model, mesh, bodies, isEnclosed } = geometry;
  if (bodies.some(({ motions }) => motions.length > 0)) settingOf(model, scheme, mesh);
  else if (model.isFluid && isEnclosed.includes(true))
    netInflows({ ...geometry, prescribed: readPrescribed(geometry, dataDegreeOf(scheme) + 1) });
}
