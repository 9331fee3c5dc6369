import type { Table } from "../../element/table.ts";
import { each, MOST_STEPS, type RecordProgram } from "./program.ts";

const MOST_PARTS = 4;
const programs = new WeakMap<Table, Map<string, RecordProgram | null>>();

function write(table: Table, weighted: boolean, fed: boolean, add: boolean): RecordProgram | null {
  const { terms, inputs, outputs, values } = table;
  if (values.filter((value) => value !== 0).length > MOST_PARTS * MOST_STEPS) return null;
  const reads = [
    ...each(0, weighted ? terms : 0, (term) => `let w${term} = weights[${term}];`),
    ...each(0, fed ? inputs : 0, (input) => `let x${input} = inputs[${input}];`),
  ];
  const parts: string[][] = [[...reads]];
  for (let output = 0, steps = 0; output < outputs; output++) {
    if (steps > MOST_STEPS - terms * inputs && steps > 0) {
      parts.push([...reads]);
      steps = 0;
    }
    const sums = each(0, terms, (term) => {
      const products = each(0, inputs, (input) => {
        const value = values[(term * inputs + input) * outputs + output];
        return value === 0 ? [] : `${value.toExponential()}${fed ? ` * x${input}` : ""}`;
      });
      steps += products.length;
      return products.length === 0 ? [] : `${weighted ? `w${term} * ` : ""}(${products.join(" + ")})`;
    });
    if (sums.length > 0 || !add)
      parts[parts.length - 1].push(`out[${output}] ${add ? "+=" : "="} ${sums.join(" + ") || "0.0"};`);
  }
  return { name: "contractRecords", widths: { weights: terms, inputs, out: outputs }, parts };
}

/** `Backend.contract` with the table's nonzero values written out, or null if they are too many. */
export function contraction(table: Table, weighted: boolean, fed: boolean, add: boolean): RecordProgram | null {
  const variants = programs.get(table) ?? new Map<string, RecordProgram | null>();
  programs.set(table, variants);
  const key = [weighted, fed, add].join();
  if (!variants.has(key)) variants.set(key, write(table, weighted, fed, add));
  return variants.get(key) ?? null;
}
