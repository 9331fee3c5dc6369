// Contraction of a reference table with a batch of cells: a sparse matrix times many vectors.

import type { Table } from "../../element/table.ts";
import { contraction } from "../unrolled/contract.ts";
import { runUnrolled } from "./unrolled/generate.ts";

/** The table's nonzero values by output, each with the number of its product w[t] x[j]. */
interface Plan {
  readonly starts: Int32Array;
  readonly products: Int32Array;
  readonly values: Float64Array;
  /** The products of eight cells, interleaved. */
  readonly lanes: Float64Array;
}

const LANES = 8;
const plans = new WeakMap<Table, Plan>();

function planOf(table: Table): Plan {
  let plan = plans.get(table);
  if (plan) return plan;
  const depth = table.terms * table.inputs;
  const starts = new Int32Array(table.outputs + 1);
  const products: number[] = [];
  const values: number[] = [];
  for (let output = 0; output < table.outputs; output++) {
    for (let product = 0; product < depth; product++) {
      const value = table.values[product * table.outputs + output];
      if (value === 0) continue;
      products.push(product * LANES);
      values.push(value);
    }
    starts[output + 1] = values.length;
  }
  plan = {
    starts,
    products: Int32Array.from(products),
    values: Float64Array.from(values),
    lanes: new Float64Array(depth * LANES),
  };
  plans.set(table, plan);
  return plan;
}

const ONE = Float64Array.of(1);
const sums = new Float64Array(LANES);

/** out = table(weights, inputs) for `count` cells. Eight cells go together, so each table value is loaded once. */
export function contract(
  table: Table,
  count: number,
  weights: Float64Array | null,
  inputs: Float64Array | null,
  out: Float64Array,
  add: boolean = false,
): void {
  if (runUnrolled(() => contraction(table, weights !== null, inputs !== null, add), count, weights, inputs, out))
    return;
  const { terms, inputs: inputCount, outputs } = table;
  const { starts, products, values, lanes } = planOf(table);
  const w = weights ?? ONE;
  const x = inputs ?? ONE;
  const weightStride = weights ? terms : 0;
  const inputStride = inputs ? inputCount : 0;
  if (!add) out.fill(0, 0, count * outputs);
  for (let first = 0; first < count; first += LANES) {
    const active = Math.min(LANES, count - first);
    for (let lane = 0; lane < active; lane++) {
      const inputBase = (first + lane) * inputStride;
      for (let term = 0, at = lane; term < terms; term++) {
        const weight = w[(first + lane) * weightStride + term];
        for (let j = 0; j < inputCount; j++, at += LANES) lanes[at] = weight * x[inputBase + j];
      }
    }
    for (let output = 0, entry = 0; output < outputs; output++) {
      let s0 = 0;
      let s1 = 0;
      let s2 = 0;
      let s3 = 0;
      let s4 = 0;
      let s5 = 0;
      let s6 = 0;
      let s7 = 0;
      for (const end = starts[output + 1]; entry < end; entry++) {
        const value = values[entry];
        const at = products[entry] & 0xffffff;
        s0 += value * lanes[at];
        s1 += value * lanes[at + 1];
        s2 += value * lanes[at + 2];
        s3 += value * lanes[at + 3];
        s4 += value * lanes[at + 4];
        s5 += value * lanes[at + 5];
        s6 += value * lanes[at + 6];
        s7 += value * lanes[at + 7];
      }
      sums[0] = s0;
      sums[1] = s1;
      sums[2] = s2;
      sums[3] = s3;
      sums[4] = s4;
      sums[5] = s5;
      sums[6] = s6;
      sums[7] = s7;
      for (let lane = 0, at = first * outputs + output; lane < active; lane++, at += outputs) out[at] += sums[lane];
    }
  }
}
