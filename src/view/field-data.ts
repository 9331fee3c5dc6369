// What the field shader reads. Coordinates and values are shifted and scaled here, in 64 bits, so that a small part
// far from the origin, or a small variation of a large value, survives the rounding to 32.

import { modeCount, triangleModes } from "../element/modes.ts";
import { boundingBox } from "../mesh/geometry.ts";
import type { Mesh } from "../mesh/mesh.ts";
import type { Result } from "../problem/result.ts";
import { Solution } from "../problem/solution.ts";
import type { BrokenPolynomial } from "../space/batches.ts";

export type Quantity = "solution" | "indicator" | "degree";

/** The values at the two ends of the colour scale. */
export interface Scale {
  readonly low: number;
  readonly high: number;
  readonly logarithmic: boolean;
}

interface Geometry {
  /** x and y of each corner of each cell, from the centre of the mesh. Its longer side runs from -1 to 1. */
  readonly corners: Float32Array<ArrayBuffer>;
  /** The largest x and y among the corners. */
  readonly extent: readonly [number, number];
}

interface Levels {
  readonly degree: number;
  /** For each cell, the modes of the position on the colour scale, which runs from 0 to 1. */
  readonly modes: Float32Array<ArrayBuffer>;
  readonly scale: Scale;
}

export type FieldData = Geometry & Levels;

/** Cells with next to no error must not use up the colours. */
const INDICATOR_DECADES = 3;

function geometryOf({ points, cells }: Mesh): Geometry {
  const { minX, minY, maxX, maxY } = boundingBox(points);
  const size = Math.max(maxX - minX, maxY - minY);
  const centre = [(minX + maxX) / 2, (minY + maxY) / 2];
  const corners = new Float32Array(2 * cells.length);
  for (let at = 0; at < corners.length; at++)
    corners[at] = (2 * (points[2 * cells[at >> 1] + (at & 1)] - centre[at & 1])) / size;
  return { corners, extent: [(maxX - minX) / size, (maxY - minY) / size] };
}

/** The extremes on a lattice in each cell. A value beyond them takes the colour at the end of the scale. */
function sampledRange({ degree, modes }: BrokenPolynomial): [number, number] {
  const size = modeCount(degree);
  const divisions = 2 * degree - 1;
  const basis = new Float64Array(size);
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i <= divisions; i++) {
    for (let j = 0; i + j <= divisions; j++) {
      triangleModes(degree, i / divisions, j / divisions, basis);
      for (let at = 0; at < modes.length; at += size) {
        let value = 0;
        for (let k = 0; k < size; k++) value += modes[at + k] * basis[k];
        low = Math.min(low, value);
        high = Math.max(high, value);
      }
    }
  }
  return [low, high];
}

function solutionLevels(field: BrokenPolynomial): Levels {
  const [low, high] = sampledRange(field);
  const size = modeCount(field.degree);
  // The rounding errors of a level solution are not spread over the whole scale.
  const isLevel = high - low <= 256 * Number.EPSILON * Math.max(-low, high);
  const modes = new Float32Array(field.modes.length);
  for (let at = 0; at < modes.length; at++) {
    // Mode 0 is the constant 1, so it alone takes the shift.
    if (at % size === 0) modes[at] = isLevel ? 0.5 : (field.modes[at] - low) / (high - low);
    else if (!isLevel) modes[at] = field.modes[at] / (high - low);
  }
  return { degree: field.degree, modes, scale: { low, high, logarithmic: false } };
}

function indicatorLevels(indicators: Float64Array): Levels {
  const high = indicators.reduce((most, value) => Math.max(most, value), 0);
  const modes = Float32Array.from(indicators, (value) =>
    value > 0 ? Math.max(0, 1 + Math.log10(value / high) / INDICATOR_DECADES) : 0,
  );
  return { degree: 0, modes, scale: { low: high / 10 ** INDICATOR_DECADES, high, logarithmic: true } };
}

function degreeLevels({ degrees, degree }: Result): Levels {
  const high = Math.max(3, degree);
  return {
    degree: 0,
    modes: Float32Array.from(degrees, (own) => (own - 1) / (high - 1)),
    scale: { low: 1, high, logarithmic: false },
  };
}

const LEVELS: Readonly<Record<Quantity, (result: Result) => Levels>> = {
  solution: (result) => solutionLevels(Solution.fieldOf(result)),
  indicator: (result) => indicatorLevels(result.indicators),
  degree: degreeLevels,
};

export function fieldData(result: Result, quantity: Quantity): FieldData {
  return { ...geometryOf(result.mesh), ...LEVELS[quantity](result) };
}
