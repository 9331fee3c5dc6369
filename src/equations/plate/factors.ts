// Norms as sums of squares: each cell has a small matrix F, and a field's squared norm there is Σ_modes |F field|².

import { packedSize } from "../../element/table.ts";
import { type Frames, type Meaning, writePush } from "../../mesh/frames.ts";
import { recordProducts } from "../../space/records.ts";
import type { Stiffness } from "./model.ts";

export interface Factors {
  readonly outputs: number;
  readonly inputs: number;
  /** For each cell, by rows. */
  readonly values: Float64Array;
}

/** F, or its transpose, times each mode of each cell's field. */
export function applyFactors(
  { outputs, inputs, values }: Factors,
  fields: Float64Array,
  isTransposed: boolean = false,
): Float64Array {
  const count = values.length / (outputs * inputs);
  const [rows, columns, down, across] = isTransposed ? [inputs, outputs, 1, inputs] : [outputs, inputs, inputs, 1];
  const size = fields.length / count / columns;
  const out = new Float64Array(count * rows * size);
  for (let cell = 0; cell < count; cell++) {
    for (let i = 0; i < rows; i++) {
      for (let j = 0, to = (cell * rows + i) * size; j < columns; j++) {
        const factor = values[cell * rows * columns + i * down + j * across];
        for (let k = 0, from = (cell * columns + j) * size; k < size; k++) out[to + k] += factor * fields[from + k];
      }
    }
  }
  return out;
}

/** Each cell's squared norm. */
export function squaresIn(factors: Factors, fields: Float64Array): Float64Array {
  const weighted = applyFactors(factors, fields);
  return recordProducts(weighted, weighted, factors.values.length / (factors.outputs * factors.inputs));
}

/** The packed metrics Fᵀ F. */
export function metricsFrom({ outputs, inputs, values }: Factors): Float64Array {
  const metrics = new Float64Array((values.length / (outputs * inputs)) * packedSize(inputs));
  for (let first = 0, at = 0; first < values.length; first += outputs * inputs)
    for (let i = 0; i < inputs; i++)
      for (let j = 0; j <= i; j++, at++)
        for (let row = first; row < first + outputs * inputs; row += inputs)
          metrics[at] += values[row + i] * values[row + j];
  return metrics;
}

/** Of ∫ weight |v|², for the forms of a vector field. */
export function vectorFactors(frames: Frames, proxy: Meaning, weightOf: (cell: number) => number): Factors {
  const [values, push] = [new Float64Array(4 * frames.volumes.length), new Float64Array(4)];
  frames.volumes.forEach((volume, cell) => {
    writePush(frames, proxy, cell, false, push);
    for (let k = 0, root = Math.sqrt(volume * weightOf(cell)); k < 4; k++) values[4 * cell + k] = root * push[k];
  });
  return { outputs: 2, inputs: 2, values };
}

/** The trace, the two deviators and the skew part of a tensor by rows. Their squares sum to twice the tensor's. */
export const TENSOR_PARTS: readonly (readonly number[])[] = [
  [1, 0, 0, 1],
  [1, 0, 0, -1],
  [0, 1, 1, 0],
  [0, -1, 1, 0],
];

/** C ε(φ) : ε(φ) is the sum of these times the squares of the first three parts of ∇φ. */
export function bendingWeights({ bending, poisson }: Stiffness): number[] {
  return [1 + poisson, 1 - poisson, 1 - poisson].map((own) => (bending * own) / 2);
}

/** Of ∫ Σ weight × part², for the forms of a tensor's two rows. The weights are for the first few parts. */
export function tensorFactors(frames: Frames, proxy: Meaning, weightsOf: (cell: number) => readonly number[]): Factors {
  const outputs = weightsOf(0).length;
  const [values, push] = [new Float64Array(4 * outputs * frames.volumes.length), new Float64Array(4)];
  for (let cell = 0, at = 0; cell < frames.volumes.length; cell++) {
    writePush(frames, proxy, cell, false, push);
    for (let k = 0, weights = weightsOf(cell); k < outputs; k++) {
      const [root, part] = [Math.sqrt(frames.volumes[cell] * weights[k]), TENSOR_PARTS[k]];
      for (let row = 0; row < 4; row += 2)
        for (let j = 0; j < 2; j++) values[at++] = root * (part[row] * push[j] + part[row + 1] * push[2 + j]);
    }
  }
  return { outputs, inputs: 4, values };
}
