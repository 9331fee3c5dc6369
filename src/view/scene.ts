// What a painter draws: the triangles in a window, with fields scaled to the range that they have there. The scaling
// is in 64 bits, so a small variation of a large value survives the rounding to 32.

import { modeCount, triangleModes } from "../element/modes.ts";
import { COLOUR_COUNT } from "../io/colour-scale.ts";
import type { Mesh } from "../mesh/mesh.ts";
import type { Result } from "../problem/result.ts";
import { Solution } from "../problem/solution.ts";
import { elementEdges } from "../space/batches.ts";
import { type Clipped, clip, restrict, type Window } from "./clip.ts";

export type Shown = "solution" | "flux" | "indicator" | "degree" | "mesh";

/** The values at the two ends of the colour scale. Above an open one there are more. */
export interface Scale {
  readonly kind: "linear" | "open" | "logarithmic" | "whole" | "regions";
  readonly low: number;
  readonly high: number;
}

/** Polynomials whose value, or whose length if there are two, is the position on the scale, from 0 to 1. */
export interface Layer {
  readonly degree: number;
  readonly components: 1 | 2;
  readonly modes: Float32Array<ArrayBuffer>;
  readonly scale: Scale;
}

export interface Scene extends Clipped {
  readonly window: Window;
  readonly colour: Layer;
  /** For heights and contours; null for a bare mesh. */
  readonly solution: Layer | null;
}

/** Cells with next to no error must not use up the colours. */
const INDICATOR_DECADES = 3;
/** The flux may be infinite at a corner, so its scale covers only this part of the area. */
const FLUX_AREA = 0.995;
const MOST_SAMPLING = 2e7;

/** Visits the values on a lattice in each of the polynomials. */
function sample(modes: Float64Array, degree: number, visit: (values: Float64Array) => void): void {
  const size = modeCount(degree);
  const divisions = Math.max(1, Math.min(2 * degree - 1, Math.floor(Math.sqrt(MOST_SAMPLING / modes.length))));
  const [basis, values] = [new Float64Array(size), new Float64Array(modes.length / size)];
  for (let i = 0; i <= divisions; i++) {
    for (let j = 0; i + j <= divisions; j++) {
      triangleModes(degree, i / divisions, j / divisions, basis);
      for (let item = 0, at = 0; item < values.length; item++) {
        let value = 0;
        for (let k = 0; k < size; k++) value += modes[at++] * basis[k];
        values[item] = value;
      }
      visit(values);
    }
  }
}

function solutionLayer(result: Result, clipped: Clipped): Layer {
  const { degree, modes: all } = Solution.fieldOf(result);
  const own = restrict(clipped, all, degree, 1);
  let [low, high] = clipped.count > 0 ? [Infinity, -Infinity] : [0, 0];
  sample(own, degree, (values) => {
    for (let k = 0; k < values.length; k++) {
      if (values[k] < low) low = values[k];
      if (values[k] > high) high = values[k];
    }
  });
  // The rounding errors of a level solution are not spread over the whole scale.
  const isLevel = high - low <= 256 * Number.EPSILON * Math.max(-low, high);
  const [size, modes] = [modeCount(degree), new Float32Array(own.length)];
  for (let at = 0; at < modes.length; at++) {
    // Mode 0 is the constant 1, so it alone takes the shift.
    if (at % size === 0) modes[at] = isLevel ? 0.5 : (own[at] - low) / (high - low);
    else if (!isLevel) modes[at] = own[at] / (high - low);
  }
  return { degree, components: 1, modes, scale: { kind: "linear", low, high: isLevel ? low : high } };
}

function fluxLayer(result: Result, clipped: Clipped): Layer {
  const { count, corners } = clipped;
  const { degree } = Solution.fieldOf(result);
  const own = restrict(clipped, Solution.fluxOf(result), degree, 2);
  const areas = Float64Array.from({ length: count }, (_, triangle) => {
    const at = 6 * triangle;
    return Math.abs(
      (corners[at + 2] - corners[at]) * (corners[at + 5] - corners[at + 1]) -
        (corners[at + 4] - corners[at]) * (corners[at + 3] - corners[at + 1]),
    );
  });
  // The area in each eighth of an octave.
  const bins = new Map<number, number>();
  let [total, largest] = [0, 0];
  sample(own, degree, (values) => {
    for (let triangle = 0; triangle < count; triangle++) {
      const length = Math.sqrt(values[2 * triangle] ** 2 + values[2 * triangle + 1] ** 2);
      const bin = Math.ceil(8 * Math.log2(length));
      bins.set(bin, areas[triangle] + (bins.get(bin) ?? 0));
      total += areas[triangle];
      largest = Math.max(largest, length);
    }
  });
  let covered = 0;
  const top = [...bins]
    .sort(([a], [b]) => a - b)
    .find(([, area]) => {
      covered += area;
      return covered >= FLUX_AREA * total;
    });
  const high = Math.min(largest, 2 ** ((top?.[0] ?? 0) / 8));
  const modes = Float32Array.from(own, (mode) => (high > 0 ? Math.max(-1e6, Math.min(1e6, mode / high)) : 0));
  return {
    degree,
    components: 2,
    modes,
    scale: { kind: high < largest ? "open" : "linear", low: 0, high },
  };
}

function cellLayer({ cells }: Clipped, scale: Scale, levelOf: (cell: number) => number): Layer {
  return { degree: 0, components: 1, modes: Float32Array.from(cells, levelOf), scale };
}

function colourLayer(result: Result, shown: "flux" | "indicator" | "degree", clipped: Clipped): Layer {
  if (shown === "flux") return fluxLayer(result, clipped);
  const { indicators, degrees } = result;
  if (shown === "degree") {
    const high = Math.max(3, result.degree);
    return cellLayer(clipped, { kind: "whole", low: 1, high }, (cell) => (degrees[cell] - 1) / (high - 1));
  }
  const high = clipped.cells.reduce((most, cell) => Math.max(most, indicators[cell]), 0);
  return cellLayer(clipped, { kind: "logarithmic", low: high / 10 ** INDICATOR_DECADES, high }, (cell) =>
    indicators[cell] > 0 ? Math.max(0, 1 + Math.log10(indicators[cell] / high) / INDICATOR_DECADES) : 0,
  );
}

export function buildScene(
  mesh: Mesh,
  result: Result | null,
  shown: Shown,
  { centre, pixel, width, height }: Window,
): Scene {
  const window = { centre, pixel, width, height };
  const clipped = clip(mesh, result && elementEdges(Solution.fieldOf(result)), window);
  const solution = result && solutionLayer(result, clipped);
  const colour =
    !result || shown === "mesh"
      ? cellLayer(
          clipped,
          { kind: "regions", low: 0, high: 0 },
          (cell) => (mesh.regions.labels[cell] % COLOUR_COUNT) / (COLOUR_COUNT - 1),
        )
      : shown === "solution"
        ? (solution as Layer)
        : colourLayer(result, shown, clipped);
  return { ...clipped, window, colour, solution };
}
