// What a painter draws. Of a flat mesh it is the triangles in a window, with fields scaled to their range there.

import type { Mesh } from "../mesh/mesh.ts";
import type { Result } from "../problem/result.ts";
import { Solution } from "../problem/solution.ts";
import { elementEdges } from "../space/batches.ts";
import { type Clipped, clip, restrict, type Window } from "./clip.ts";
import { type Cover, type Layers, layersOf, type Shown, type ShownField } from "./layers.ts";
import { lengthScale, peakedScale, valueScale } from "./scales.ts";
import type { Warp } from "./warp.ts";

export interface Scene extends Layers {
  readonly dimension: 2 | 3;
  readonly count: number;
  /** The coordinates of each triangle's corners, from the window's centre and in its pixels. */
  readonly corners: Float32Array<ArrayBuffer>;
  /**
   * For each triangle, bit k is set if the side opposite corner k is an edge of the mesh. On a solid, bits 3 to 7 are
   * the opacity of a tint, and the three higher bytes its red, green and blue.
   */
  readonly sides: Uint32Array<ArrayBuffer>;
  readonly window: { readonly centre: readonly number[]; readonly pixel: number };
}

export type FlatScene = Scene & { readonly window: Window };

function areasOf({ count, corners }: Clipped): Float64Array {
  return Float64Array.from({ length: count }, (_, triangle) => {
    const at = 6 * triangle;
    return Math.abs(
      (corners[at + 2] - corners[at]) * (corners[at + 5] - corners[at + 1]) -
        (corners[at + 4] - corners[at]) * (corners[at + 3] - corners[at + 1]),
    );
  });
}

export function buildScene(
  mesh: Mesh,
  result: Result<unknown> | null,
  shown: Shown,
  { centre, pixel, width, height }: Window,
  warp: Warp | null = null,
): FlatScene {
  const window = { centre, pixel, width, height };
  const clipped = warp?.clip(window) ?? clip(mesh, result && elementEdges(Solution.fieldOf(result)), window);
  const { count, cells, corners, sides } = clipped;
  const cover: Cover = {
    cells,
    restrict({ modes: all, degree, components, mayPeak }: ShownField): ReturnType<Cover["restrict"]> {
      const modes = restrict(clipped, all, degree, components || 1);
      if (components > 0) return { modes, scale: lengthScale(modes, 2, degree, areasOf(clipped)) };
      return { modes, scale: mayPeak ? peakedScale(modes, degree, areasOf(clipped)) : valueScale(modes, 2, degree) };
    },
    largest: (indicators: Float64Array): number => cells.reduce((most, cell) => Math.max(most, indicators[cell]), 0),
  };
  return { dimension: 2, count, corners, sides, window, ...layersOf(mesh, result, shown, cover) };
}
