import type { Table } from "../../../element/table.ts";
import { each, generate, MOST_STEPS } from "./generate.ts";

/** Does some of the outputs for the records `first` up to `end`. */
type Part = (
  first: number,
  end: number,
  weights: Float64Array | null,
  inputs: Float64Array | null,
  out: Float64Array,
) => void;

const MOST_PARTS = 12;
const generated = new WeakMap<Table, Map<number, Part[] | null>>();

function write(
  { terms, inputs, outputs, values }: Table,
  weighted: boolean,
  fed: boolean,
  add: boolean,
): Part[] | null {
  if (values.filter((value) => value !== 0).length > MOST_PARTS * MOST_STEPS) return null;
  const groups: string[][] = [[]];
  for (let output = 0, steps = 0; output < outputs; output++) {
    if (steps > MOST_STEPS - terms * inputs && steps > 0) {
      groups.push([]);
      steps = 0;
    }
    const sums = each(0, terms, (term) => {
      const products = each(0, inputs, (input) => {
        const value = values[(term * inputs + input) * outputs + output];
        return value === 0 ? [] : fed ? `${value} * x${input}` : `${value}`;
      });
      steps += products.length;
      return products.length === 0 ? [] : `${weighted ? `w${term} * ` : ""}(${products.join(" + ")})`;
    });
    if (sums.length > 0 || !add)
      groups[groups.length - 1].push(`out[o + ${output}] ${add ? "+=" : "="} ${sums.join(" + ") || 0};`);
  }
  const parts = groups.map((lines) =>
    generate<Part>("contractPart(first, end, weights, inputs, out)", [
      "for (let record = first; record < end; record++) {",
      `const w = record * ${terms}, x = record * ${inputs}, o = record * ${outputs};`,
      ...each(0, weighted ? terms : 0, (term) => `const w${term} = weights[w + ${term}];`),
      ...each(0, fed ? inputs : 0, (input) => `const x${input} = inputs[x + ${input}];`),
      ...lines,
      "}",
    ]),
  );
  return parts.includes(null) ? null : (parts as Part[]);
}

export function unrolledContraction(
  table: Table,
  weighted: boolean,
  fed: boolean,
  add: boolean,
): readonly Part[] | null {
  const variants = generated.get(table) ?? new Map<number, Part[] | null>();
  generated.set(table, variants);
  const key = Number(weighted) + 2 * Number(fed) + 4 * Number(add);
  if (!variants.has(key)) variants.set(key, write(table, weighted, fed, add));
  return variants.get(key) ?? null;
}
