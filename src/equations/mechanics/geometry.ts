// A model on one mesh: its bodies, and how each side of their boundaries is held.

import { InputError, showPoint } from "../../errors.ts";
import { type Complex, complexOf, cutOpen } from "../../mesh/complex.ts";
import { type Frames, framesOf } from "../../mesh/frames.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import {
  AXES,
  type Body,
  bodiesOf,
  cellOfSide,
  type Opening,
  sideEnds,
  sideNormal,
} from "../../reconstruct/stress/bodies.ts";
import type { Material, MechanicalModel, Support } from "./model.ts";

export interface Geometry {
  readonly model: MechanicalModel;
  readonly mesh: Mesh;
  /** It is cut open along inner lines that are held. */
  readonly complex: Complex;
  readonly frames: Frames;
  /** For each side on the boundary, the directions in which it is held; and its condition, if it has one. */
  readonly holds: ReadonlyMap<number, Opening>;
  readonly supports: ReadonlyMap<number, Support>;
  readonly bodies: readonly Body[];
  readonly bodyOf: Int32Array;
  /** For each body, whether the flux through all of its boundary is given. */
  readonly isEnclosed: readonly boolean[];
  materialOf(cell: number): Material;
}

function holdOf(complex: Complex, side: number, support: Support | null): Opening {
  if (support?.kind === "held") {
    const [x, y] = support.values;
    return { count: x && y ? 2 : 1, direction: AXES[x ? 0 : 1], slack: 0 };
  }
  if (support?.kind !== "roller") return { count: 0, direction: AXES[0], slack: 0 };
  const normal = sideNormal(complex, framesOf(complex), side);
  const length = Math.hypot(...normal);
  const slack = (16 * Number.EPSILON * Math.max(...sideEnds(complex, side).flat().map(Math.abs))) / length;
  const axis = normal.findIndex((own) => Math.abs(own) <= Math.min(slack, 1e-6) * length);
  return { count: 1, direction: axis < 0 ? [normal[0] / length, normal[1] / length] : AXES[1 - axis], slack };
}

const known = new WeakMap<Mesh, Geometry>();

export function geometryOf(model: MechanicalModel, mesh: Mesh): Geometry {
  if (known.get(mesh)?.model === model) return known.get(mesh) as Geometry;
  const [whole, supports] = [complexOf(mesh), new Map<number, Support>()];
  whole.twins.forEach((twin, side) => {
    const support =
      (twin < 0 || whole.labels[side] > 0) &&
      model.support(whole.labels[side], mesh.regions.labels[cellOfSide(side)], twin < 0);
    if (support) supports.set(side, support);
  });
  const [complex, frames, holds] = [cutOpen(whole, [...supports.keys()]), framesOf(whole), new Map<number, Opening>()];
  for (let side = complex.twins.indexOf(-1); side >= 0; side = complex.twins.indexOf(-1, side + 1))
    holds.set(side, holdOf(complex, side, supports.get(side) ?? null));
  const { bodies, bodyOf } = bodiesOf(complex, holds);
  const isSealed = (side: number): boolean => {
    const [{ count, direction, slack }, [x, y]] = [holds.get(side) as Opening, sideNormal(complex, frames, side)];
    return (
      count === 2 ||
      (count === 1 && Math.abs(x * direction[1] - y * direction[0]) <= (slack + 1e-12) * Math.hypot(x, y))
    );
  };
  const geometry = {
    model,
    mesh,
    complex,
    frames,
    holds,
    supports,
    bodies,
    bodyOf,
    isEnclosed: bodies.map(({ sides }) => sides.every(isSealed)),
    materialOf: (cell: number): Material => model.materials[mesh.regions.labels[cell]],
  };
  known.set(mesh, geometry);
  return geometry;
}

export function requireSquareRollers({ holds, complex }: Geometry): void {
  for (const [side, { count, direction }] of holds)
    if (count === 1 && !direction.includes(0))
      throw new InputError(
        `method is "kouhia-stenberg", whose components have different nodes, so its rollers must run along x or y. The one at ${showPoint(...sideEnds(complex, side)[0])} does not. Choose another method.`,
      );
}
