// Gradients and stresses, as modes of xx, xy, yx and yy on each cell.

import { derivative } from "../../element/simplex/forms.ts";
import { modeTotal } from "../../element/simplex/modes.ts";
import { mapTable } from "../../element/simplex/tables.ts";
import { memo } from "../../memo.ts";
import type { Frames } from "../../mesh/frames.ts";
import { sideTraces } from "../../space/broken.ts";
import { applyTable } from "../../space/records.ts";
import type { Direction } from "../../space/restraints.ts";
import type { Geometry } from "./geometry.ts";
import type { Material } from "./model.ts";
import type { Setting } from "./setting.ts";

/** Turns reference gradients, of any number of functions on each cell, into real ones, in place. */
export function inPlane({ inverses, volumes }: Frames, size: number, slopes: Float64Array): Float64Array {
  const width = slopes.length / volumes.length;
  for (let first = 0; first < slopes.length; first += 2 * size) {
    const row = 4 * Math.floor(first / width);
    for (let at = first; at < first + size; at++) {
      const x = slopes[at];
      slopes[at] = inverses[row] * x + inverses[row + 2] * slopes[at + size];
      slopes[at + size] = inverses[row + 1] * x + inverses[row + 3] * slopes[at + size];
    }
  }
  return slopes;
}

const slopeTable = memo((degree: number) =>
  mapTable(modeTotal(2, degree), (modes) => derivative({ dimension: 2, order: 0, degree }, modes)),
);

/** The gradient of each component, in modes of the same degree. */
export const slopesOf = (frames: Frames, degree: number, modes: Float64Array): Float64Array =>
  inPlane(frames, modeTotal(2, degree), applyTable(slopeTable(degree), modes));

/** The divergence of each row, or its curl. */
export function rowDerivatives(
  frames: Frames,
  degree: number,
  tensors: Float64Array,
  kind: "divergence" | "curl",
): Float64Array {
  const [slopes, size] = [slopesOf(frames, degree, tensors), modeTotal(2, degree)];
  return new Float64Array(tensors.length / 2).map((_, entry) => {
    const at = 4 * entry - 3 * (entry % size);
    return kind === "divergence" ? slopes[at] + slopes[at + 3 * size] : slopes[at + 2 * size] - slopes[at + size];
  });
}

/** On each side, the modes of both components of the tensor times a vector. */
export function timesOnSides(
  { complex }: Geometry,
  degree: number,
  tensors: Float64Array,
  vectorOf: (side: number) => Direction,
): Float64Array {
  const [traces, size] = [sideTraces(complex, degree, tensors), degree + 1];
  const products = new Float64Array(traces.length / 2);
  for (let side = 0, to = 0; side < complex.twins.length; side++) {
    const [x, y] = vectorOf(side);
    for (let row = 4 * side * size; row < 4 * (side + 1) * size; row += 2 * size)
      for (let at = row; at < row + size; at++) products[to++] = x * traces[at] + y * traces[at + size];
  }
  return products;
}

/** The factor of (div u)² in the energy. */
export const dilationOf = ({ shear, lame }: Material): number => shear + (lame < Infinity ? lame : 0);

/** ∫ 2μ |ε|² + λ (div u)² on each cell; of a fluid, the first term. */
export function energySquares({ frames: { volumes }, materialOf }: Geometry, gradients: Float64Array): Float64Array {
  const size = gradients.length / volumes.length / 4;
  return volumes.map((volume, cell) => {
    let [distortion, dilation] = [0, 0];
    for (let at = 4 * cell * size, end = at + size; at < end; at++) {
      distortion +=
        (gradients[at] - gradients[at + 3 * size]) ** 2 + (gradients[at + size] + gradients[at + 2 * size]) ** 2;
      dilation += (gradients[at] + gradients[at + 3 * size]) ** 2;
    }
    return volume * (materialOf(cell).shear * distortion + dilationOf(materialOf(cell)) * dilation);
  });
}

/** The stress of the mixed element has the skew part that its rotation does not reach. */
export function stressOf(
  { scheme, complex, materialOf }: Setting,
  gradients: Float64Array,
  pressures: Float64Array,
): Float64Array {
  const [{ slopeDegree }, stresses] = [scheme.elements[0], new Float64Array(gradients.length)];
  const [size, symmetric] = [modeTotal(2, slopeDegree), modeTotal(2, slopeDegree - Number(scheme.method === "mixed"))];
  for (let cell = 0; cell < complex.cellCount; cell++) {
    const { shear } = materialOf(cell);
    for (let mode = 0, at = 4 * cell * size; mode < size; mode++, at++) {
      const pressure = pressures[cell * size + mode];
      const skew = mode < symmetric ? (gradients[at + size] - gradients[at + 2 * size]) / 2 : 0;
      stresses[at] = 2 * shear * gradients[at] - pressure;
      stresses[at + size] = 2 * shear * (gradients[at + size] - skew);
      stresses[at + 2 * size] = 2 * shear * (gradients[at + 2 * size] + skew);
      stresses[at + 3 * size] = 2 * shear * gradients[at + 3 * size] - pressure;
    }
  }
  return stresses;
}

/** For each cell and each of its rows, the sum of the tensor's components with those factors. */
export function mixed(
  cellCount: number,
  tensors: Float64Array,
  rowsOf: (cell: number) => readonly (readonly number[])[],
): Float64Array {
  const size = tensors.length / cellCount / 4;
  const out = new Float64Array(cellCount * rowsOf(0).length * size);
  for (let cell = 0, to = 0; cell < cellCount; cell++) {
    for (const [xx, xy, yx, yy] of rowsOf(cell))
      for (let at = 4 * cell * size, end = at + size; at < end; at++)
        out[to++] =
          xx * tensors[at] + xy * tensors[at + size] + yx * tensors[at + 2 * size] + yy * tensors[at + 3 * size];
  }
  return out;
}

export const tracesOf = (cellCount: number, tensors: Float64Array): Float64Array =>
  mixed(cellCount, tensors, () => [[1, 0, 0, 1]]);
