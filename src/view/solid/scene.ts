// The scene of a solid: its skin, with fields scaled to their range in all of it, so that a moving cut keeps its colours.

import { largestMagnitude } from "../../element/vectors.ts";
import type { Skin } from "../../io/picture/skin.ts";
import { modesOnSkin } from "../../io/picture/skin-modes.ts";
import { cellMeasure } from "../../mesh/measures.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import type { Result } from "../../problem/result.ts";
import { type Cover, layersOf, type Shown, type ShownField } from "../layers.ts";
import { lengthScale, type Scale, valueScale } from "../scales.ts";
import type { Scene } from "../scene.ts";
import { ballOf } from "./camera.ts";

/** By the modes of a field. */
const scales = new WeakMap<Float64Array, Scale>();

function volumesOf(mesh: Mesh): Float64Array {
  return new Float64Array(mesh.cellCount).map((_, cell) => cellMeasure(mesh, cell));
}

export function buildSolidScene(mesh: Mesh, result: Result<unknown> | null, shown: Shown, skin: Skin): Scene {
  const { centre, radius } = ballOf(mesh.points);
  const cover: Cover = {
    cells: skin.cells,
    restrict({ modes, degree, components }: ShownField): ReturnType<Cover["restrict"]> {
      const scale =
        scales.get(modes) ??
        (components > 0 ? lengthScale(modes, 3, degree, volumesOf(mesh)) : valueScale(modes, 3, degree));
      scales.set(modes, scale);
      return { modes: modesOnSkin(skin, modes, degree, components || 1), scale };
    },
    largest: largestMagnitude,
  };
  return {
    dimension: 3,
    count: skin.count,
    corners: Float32Array.from(skin.places.map((value, at) => (value - centre[at % 3]) / radius)),
    sides: skin.sides,
    window: { centre, pixel: radius },
    ...layersOf(mesh, result, shown, cover),
  };
}
