// The solution's way onto a mesh: from the initial values, or from another mesh. Each volume keeps its mass, and the
// bound pays for the jump of the potential.

import type { Doubt } from "../../../data/projection.ts";
import { projectOnCells } from "../../../data/projection.ts";
import { degreeOfMode, modeCount, triangleModes } from "../../../element/modes.ts";
import { addScaled } from "../../../element/vectors.ts";
import type { Ancestry } from "../../../mesh/bisect.ts";
import { sameCells } from "../../../mesh/bisect.ts";
import { cellArea } from "../../../mesh/geometry.ts";
import type { BrokenPolynomial } from "../../../space/batches.ts";
import { combineFields, fromParent, onChildren, toModes } from "../../../space/batches.ts";
import { cellCodes } from "../../../space/space.ts";
import type { Frame } from "./stage.ts";
import { cellSizes, liftingSizes, type Stage } from "./stage.ts";

/** A solution at the start of a step, and by cell how far its potential is from the one before. */
export interface Arrival {
  readonly frame: Frame;
  readonly jumps: Float64Array;
  readonly doubts: readonly Doubt[];
}

const CORNERS = [
  [0, 0],
  [1, 0],
  [0, 1],
];

/** The means of a function over the volumes; and at each vertex the mean of its values there. */
function valuesOf(
  {
    mesh,
    diamonds: {
      tiling: { tileOf },
      vertexUnknowns,
      areas,
      length,
    },
  }: Stage,
  { degree, modes }: BrokenPolynomial,
): Float64Array {
  const [values, counts, size] = [new Float64Array(length), new Int32Array(length), modeCount(degree)];
  const atCorners = CORNERS.map(([x, y]) => triangleModes(degree, x, y, new Float64Array(size)));
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    values[tileOf[cell]] += (cellArea(mesh, cell) * modes[cell * size]) / areas[tileOf[cell]];
    for (let k = 0; k < 3; k++) {
      const unknown = vertexUnknowns[mesh.cells[3 * cell + k]];
      if (unknown < 0) continue;
      let value = 0;
      for (let mode = 0; mode < size; mode++) value += atCorners[k][mode] * modes[cell * size + mode];
      values[unknown] += (value - values[unknown]) / ++counts[unknown];
    }
  }
  return values;
}

export async function arriveAtStart(stage: Stage, pause: () => Promise<void>): Promise<Arrival> {
  const { mesh, model } = stage;
  const projection = projectOnCells(mesh, (cell) => model.initial[mesh.regions.labels[cell]], 3);
  const { width, modes, remainders, uncertainties, doubts } = projection;
  const given = { mesh, degree: degreeOfMode(width - 1), modes };
  const frame = await stage.frame(stage.at(0), valuesOf(stage, given), pause);
  const { areas } = frame.setting.coefficients;
  const missed = cellSizes(combineFields([1, given], [-1, frame.potential]), areas).map(
    (own, cell) => own + Math.sqrt(areas[cell]) * ((remainders?.[cell] ?? 0) + (uncertainties?.[cell] ?? 0)),
  );
  return { frame, jumps: addScaled(missed, 1, liftingSizes(stage, frame)), doubts };
}

/** By cell of the finer mesh: the distance between the potentials, and where a cell was cut both Dirichlet liftings. */
function jumpsBetween(coarse: Frame, fine: Frame, ancestry: Ancestry): Float64Array {
  const { areas } = fine.setting.coefficients;
  const jumps = cellSizes(
    combineFields([1, fine.potential], [-1, onChildren(coarse.potential, fine.stage.mesh, ancestry)]),
    areas,
  );
  const [before, after] = [coarse, fine].map((frame) => liftingSizes(frame.stage, frame));
  // The coarse lifting may lie on any of the children, so each is charged with all of it.
  for (let cell = 0; cell < jumps.length; cell++)
    if (ancestry.paths[cell] > 1) jumps[cell] += after[cell] + before[ancestry.parents[cell]];
  return jumps;
}

/** Onto a refinement. The solution and the potential stay as they are, but for the finer interpolant of the Dirichlet data. */
export function arriveOnFiner(from: Frame, stage: Stage, ancestry: Ancestry): Arrival {
  const {
    mesh,
    cubic,
    diamonds: {
      vertexUnknowns,
      tiling: { count },
    },
  } = stage;
  const instant = stage.at(from.time);
  const members = sameCells(mesh.cellCount).parents;
  const groups = [{ degree: 3, members, codes: cellCodes(cubic, members, 3) }];
  const coefficients = fromParent(cubic, groups, from.potential, ancestry);
  coefficients.set(instant.setting.dirichlet.values, cubic.freeCount);
  const [potential, restricted] = [toModes(cubic, groups, coefficients), onChildren(from.field, mesh, ancestry)];
  const values = valuesOf(stage, potential);
  values.set(valuesOf(stage, restricted).subarray(0, count));
  // Vertices keep their numbers.
  from.stage.diamonds.vertexUnknowns.forEach((unknown, vertex) => {
    if (unknown >= 0 && vertexUnknowns[vertex] >= 0) values[vertexUnknowns[vertex]] = from.values[unknown];
  });
  const { fluxes, field: own } = stage.postprocess(instant, values);
  const [field, change] = [{ ...own, modes: restricted.modes }, combineFields([1, potential], [-1, restricted])];
  const frame = {
    ...instant,
    stage,
    values,
    fluxes,
    field,
    potential,
    change,
    loads: stage.loadsOf(instant, field, change),
  };
  return { frame, jumps: jumpsBetween(from, frame, ancestry), doubts: [] };
}

/** Onto a mesh of plain triangles that the last one refines. */
export async function arriveOnCoarser(
  from: Frame,
  stage: Stage,
  ancestry: Ancestry,
  pause: () => Promise<void>,
): Promise<Arrival> {
  const {
    mesh,
    diamonds: { vertexUnknowns, areas, length },
  } = stage;
  const { mesh: fine, diamonds: before } = from.stage;
  const values = new Float64Array(length);
  for (let cell = 0; cell < fine.cellCount; cell++)
    values[ancestry.parents[cell]] += (from.values[cell] * before.areas[cell]) / areas[ancestry.parents[cell]];
  // Vertices keep their order.
  for (let vertex = 0, old = 0; vertex < mesh.vertexCount; vertex++, old++) {
    while (fine.points[2 * old] !== mesh.points[2 * vertex] || fine.points[2 * old + 1] !== mesh.points[2 * vertex + 1])
      old++;
    if (vertexUnknowns[vertex] >= 0) values[vertexUnknowns[vertex]] = from.values[before.vertexUnknowns[old]] ?? 0;
  }
  const frame = await stage.frame(stage.at(from.time), values, pause);
  return { frame, jumps: jumpsBetween(frame, from, ancestry), doubts: [] };
}
