// The methods on tiles by name, and their sizes.

import type { Backend } from "../../../backend/backend.ts";
import type { Demand } from "../../../backend/limits.ts";
import { SHAPES } from "../../../element/shapes.ts";
import { packedSize } from "../../../element/table.ts";
import { createSkeleton } from "../../../space/skeleton.ts";
import type { Layout } from "../../method.ts";
import { type DiffusionModel, sortBoundary } from "../model.ts";
import { formOf } from "./forms.ts";
import { HybridScheme, SKELETON_KINDS } from "./hybrid.ts";
import { PenaltyScheme, THETAS } from "./penalty.ts";
import type { Scheme } from "./scheme.ts";
import { tileSetting, tileSpace } from "./setting.ts";

export type TiledMethod = keyof typeof SKELETON_KINDS | keyof typeof THETAS;
export type MethodName = TiledMethod | "finite-volume";

export interface MethodChoice {
  readonly method: MethodName;
  /** The penalty over the least that is sure to be stable. */
  readonly penalty: number;
  readonly reconstruction: "patches" | "cellwise";
}

export const isPenalised = (method: string): method is keyof typeof THETAS => Object.hasOwn(THETAS, method);
const isMixed = (method: string): boolean => method.startsWith("mixed");

export function createScheme(
  model: DiffusionModel,
  { method, penalty }: MethodChoice,
  layout: Layout,
  previous: Parameters<typeof tileSetting>[3],
): Scheme {
  const setting = tileSetting(model, layout, Number(isMixed(method)), previous);
  return isPenalised(method)
    ? new PenaltyScheme(setting, THETAS[method], penalty)
    : new HybridScheme(setting, method as keyof typeof SKELETON_KINDS);
}

/** Bytes that stay live for each tile beside its matrices. Counted low, to refuse no run that fits. */
const TILE_BYTES = 600;

/** A mixed method's unknowns are those of its flux and its potential, not the multipliers. */
export function schemeDemand(
  { precision }: Pick<Backend, "precision">,
  model: DiffusionModel,
  method: TiledMethod,
  layout: Layout,
): Demand {
  const space = tileSpace(layout, sortBoundary(model, layout.mesh).dirichlet.halfEdges);
  const {
    tiling: { shapes },
    degrees,
  } = space;
  const skeleton = isPenalised(method) ? null : createSkeleton(space, SKELETON_KINDS[method]);
  let [dofs, bytes, longest] = [(isMixed(method) ? skeleton?.length : skeleton?.freeCount) ?? 0, 0, 0];
  const counts = new Int32Array(512);
  for (let tile = 0; tile < degrees.length; tile++) counts[2 * degrees[tile] + shapes[tile]]++;
  counts.forEach((count, key) => {
    if (count === 0) return;
    const [shape, degree] = [key % 2, key >> 1];
    const {
      functions: { length },
      keep,
    } = formOf(isPenalised(method) ? "hybrid" : method, shape, degree);
    dofs += count * (length - keep - (isMixed(method) ? keep - 1 : 0));
    bytes += count * (TILE_BYTES + (packedSize(length) * precision) / 8);
    longest += count * Math.max(length, 2 * keep, (SHAPES[shape].normals.length * (degree + 1) ** 2) / 2);
  });
  return { dofs, bytes, longest };
}
