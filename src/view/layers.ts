// The fields on a scene's triangles, scaled to the colours. The scaling is in 64 bits, so a small variation of a large
// value survives the rounding to 32.

import { modeCount } from "../element/modes.ts";
import { COLOUR_COUNT } from "../io/colour-scale.ts";
import { type FieldChoice, findField, type Polynomials, polynomialsOfField } from "../io/fields.ts";
import type { Mesh } from "../mesh/mesh.ts";
import type { Result } from "../problem/result.ts";
import { Solution } from "../problem/solution.ts";
import type { Scale } from "./scales.ts";

export type Shown = "solution" | "flux" | "indicator" | "degree" | "mesh" | FieldChoice;

export const isSameShown = (one: Shown | undefined, other: Shown | undefined): boolean =>
  JSON.stringify(one) === JSON.stringify(other);

/** `mayPeak` is set for all but the solution itself, since a derivative may be infinite at a corner. */
export interface ShownField extends Polynomials {
  readonly mayPeak: boolean;
}

/** Its value is the position on the scale, from 0 to 1. */
export interface Layer extends Polynomials<Float32Array<ArrayBuffer>> {
  readonly scale: Scale;
}

export interface Layers {
  readonly colour: Layer;
  /** For heights and contours: a field that is chosen by name, or else the solution. Null for a bare mesh. */
  readonly solution: Layer | null;
}

/** The triangles that are drawn. */
export interface Cover {
  readonly cells: Int32Array;
  /** A field's modes on the triangles, and its scale. */
  restrict(field: ShownField): { readonly modes: Float64Array; readonly scale: Scale };
  /** The indicator at the top of its scale. */
  largest(indicators: Float64Array): number;
}

/** Cells with next to no error must not use up the colours. */
const INDICATOR_DECADES = 3;

/** The field in the colours; or the solution, where they show none. */
export function polynomialsOf(result: Result<unknown>, shown: Shown): ShownField {
  const [solution, fields] = [Solution.fieldOf(result), Solution.outputsOf(result)];
  const choice = typeof shown === "object" ? shown : { field: fields[shown === "flux" ? 1 : 0].name };
  const field = findField(fields, choice, "shown.");
  const polynomials = polynomialsOfField(solution, field, choice.component);
  // "flux" is a size, even of a curl in the plane.
  const components = shown === "flux" ? polynomials.components || 1 : polynomials.components;
  return { ...polynomials, components, mayPeak: field !== fields[0] };
}

function fieldLayer(field: ShownField, cover: Cover): Layer {
  const { modes: own, scale } = cover.restrict(field);
  const [{ low, high }, size, modes] = [scale, modeCount(field.degree), new Float32Array(own.length)];
  for (let at = 0; at < modes.length; at++) {
    // Mode 0 is the constant 1, so it alone takes the shift.
    const isConstant = at % size === 0;
    if (high > low) modes[at] = Math.max(-1e6, Math.min(1e6, (own[at] - (isConstant ? low : 0)) / (high - low)));
    else if (isConstant && field.components === 0) modes[at] = 0.5;
  }
  return { ...field, modes, scale };
}

function cellLayer({ cells }: Cover, scale: Scale, levelOf: (cell: number) => number): Layer {
  return { degree: 0, components: 0, modes: Float32Array.from(cells, levelOf), scale };
}

function colourLayer(result: Result<unknown>, shown: "flux" | "indicator" | "degree", cover: Cover): Layer {
  if (shown === "flux") return fieldLayer(polynomialsOf(result, shown), cover);
  const { indicators, degrees } = result;
  if (shown === "degree") {
    const high = Math.max(3, result.degree);
    return cellLayer(cover, { kind: "whole", low: 1, high }, (cell) => (degrees[cell] - 1) / (high - 1));
  }
  const high = cover.largest(indicators);
  return cellLayer(cover, { kind: "logarithmic", low: high / 10 ** INDICATOR_DECADES, high }, (cell) =>
    indicators[cell] > 0 ? Math.max(0, 1 + Math.log10(indicators[cell] / high) / INDICATOR_DECADES) : 0,
  );
}

/** What heights and contours are of. */
export const reliefOf = (shown: Shown): Shown => (typeof shown === "object" ? shown : "solution");

export function layersOf(mesh: Mesh, result: Result<unknown> | null, shown: Shown, cover: Cover): Layers {
  const solution = result && fieldLayer(polynomialsOf(result, reliefOf(shown)), cover);
  const colour =
    !result || shown === "mesh"
      ? cellLayer(
          cover,
          { kind: "regions", low: 0, high: 0 },
          (cell) => (mesh.regions.labels[cell] % COLOUR_COUNT) / (COLOUR_COUNT - 1),
        )
      : shown === "solution" || typeof shown === "object"
        ? (solution as Layer)
        : colourLayer(result, shown, cover);
  return { colour, solution };
}
